"""The figures of what lies within molecules."""
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from .stored import SIZES, Run, sizes
from .style import FAINT, FITTED, SHOWN_DRAWS, TARGET

SHOWN_HEIGHT = 8  # in kT above the minimum
COMMON_HEIGHT = 2.5  # up to there the density exceeds about a tenth of its peak
RARE_DENSITY = 1e-4  # of the peak


def argument(run: Run, group: str) -> tuple[Any, str]:
    """The first column of a bonded table, and the label of its axis."""
    if "r" in run.file[group]:
        return run.column(group + "/r"), run.axis("r", "length")
    return run.column(group + "/angle"), "angle (degrees)"


def draw_bonded_potential(name: str, run: Run, figure: Figure) -> None:
    x, label = argument(run, "potential-" + name)
    v, error = (run.column(f"potential-{name}/{key}") for key in ("v", "error"))
    lowest = np.nanmin(v)
    height = (v - lowest) / run.thermal
    # Higher up no data speak. A barrier between two wells is still shown.
    ends = x[height < SHOWN_HEIGHT][[0, -1]]
    if (error > 0).any():
        main, below = figure.subplots(2, sharex=True, gridspec_kw={"height_ratios": [3, 1]})
        below.fill_between(x, 0, 2 * error / run.thermal, color=FITTED, alpha=0.3, linewidth=0)
        widest = np.nan_to_num(error[height < COMMON_HEIGHT]).max() / run.thermal
        below.set(ylabel="2σ / kT", ylim=(0, 3 * widest if widest > 0 else 1))
        main.fill_between(x, v - 2 * error, v + 2 * error, color=FITTED, alpha=0.3, linewidth=0)
    else:
        main = below = figure.subplots()
    if "draws-" + name in run.file:
        main.plot(argument(run, "draws-" + name)[0], run.column(f"draws-{name}/v")[:, :SHOWN_DRAWS],
                  color=FAINT, linewidth=0.4)[0].set_label("draws")
    main.plot(x, v, color=FITTED, label="v" if main is below else "v ± 2σ")
    span = run.thermal * max(height[height < SHOWN_HEIGHT].max(), 1)
    main.set(ylabel=run.axis("v", "energy"), xlim=ends,
             ylim=(lowest - 0.08 * span, lowest + 1.08 * span))
    main.legend(frameon=False)
    below.set_xlabel(label)


def draw_distribution(name: str, run: Run, figure: Figure) -> None:
    x, label = argument(run, name)
    density, error = (run.column(f"{name}/{key}") for key in ("density", "error"))
    target = run.column(name + "/target") if "target" in run.file[name] else np.nan * x
    either = np.fmax(density, target)
    shown = np.flatnonzero(either >= RARE_DENSITY * either.max())
    x, density, error, target = (one[shown[0]:shown[-1] + 1] for one in (x, density, error, target))
    if np.isfinite(target).any():
        main, below = figure.subplots(2, sharex=True, gridspec_kw={"height_ratios": [3, 1]})
        main.plot(x, target, "o", color=TARGET, markersize=2.5, label="target")
        below.fill_between(x, -2 * error, 2 * error, color=FAINT, alpha=0.3, linewidth=0)
        below.plot(x, density - target, color=FITTED, linewidth=0.8)
        below.set_ylabel("residual")
    else:
        main = below = figure.subplots()
    main.plot(x, density, color=FITTED, linewidth=1.2, label="simulation")
    main.set_ylabel("probability density")
    main.legend(frameon=False)
    below.set_xlabel(label)


def draw_sizes(run: Run, figure: Figure) -> None:
    all_sizes = sizes(run)
    for axes, key in zip(figure.subplots(len(SIZES), sharex=True), SIZES):
        own = [size for size in all_sizes if size.key == key]
        for shift, colour, label in (-0.1, FITTED, "simulation"), (0.1, TARGET, "target"):
            values = [size.target if label == "target" else size.found for size in own]
            rows = [(place + shift, *pair) for place, pair in enumerate(values) if pair]
            if rows:
                at, value, error = np.transpose(rows)
                axes.errorbar(at, value, 2 * error, fmt="o", color=colour, capsize=3, label=label)
        axes.set(xticks=range(len(own)), xlim=(-0.5, len(own) - 0.5),
                 ylabel=run.axis(SIZES[key], "length", "square "))
        # Between two $, matplotlib would read a name as a formula.
        axes.set_xticklabels([size.kind.replace("$", r"\$") for size in own])
    figure.axes[0].legend(frameon=False)
