"""The figures of a result."""
import re
from functools import partial
from typing import Any, Callable

import numpy as np
from matplotlib.figure import Figure

from .molecules import draw_bonded_potential, draw_distribution, draw_sizes
from .stored import COMMON_G2, Run, sizes
from .style import FAINT, FITTED, SHOWN_DRAWS, TARGET

FIGURE_INCHES = 5.4, 4.2
MOST_POINTS = 2000
HIGHER_ORDER = {"holes": ("R", "E", "The chance that a ball is empty."),
                "neighbours": ("r", "H", "The distance to the nearest particle."),
                "angles": ("theta", "P", "The angle between two neighbours of a particle.")}


def draw_potential(channel: str, run: Run, figure: Figure) -> None:
    r, v, error = (run.column(f"potential{channel}/{name}") for name in ("r", "v", "error"))
    theory, sampled = "theory" + channel, run.sampled(channel)
    # Further in, v is only what its formula happens to be, and its error is as large.
    finite = np.isfinite(v)
    seen = finite & (r >= r[np.argmax(sampled)])
    states = [state for state in run.states if theory in state.file]
    if states:
        main, below = figure.subplots(2, sharex=True, gridspec_kw={"height_ratios": [3, 1]})
        for number, state in enumerate(states):
            at, hnc = (state.column(f"{theory}/{name}") for name in ("r", "v_hnc"))
            g2 = state.column(f"theory{run.pair_of(channel)}/g2")
            met = np.interp(at, state.column(f"theory{run.pair_of(channel)}/r"), g2) > COMMON_G2
            main.plot(at, np.where(met, hnc, np.nan), "--", linewidth=1, color=f"C{number + 1}",
                      label=run.theory_name + (f" of {state.name}" if state.name else ""))
        below.fill_between(r, 0, 2 * error / run.thermal, where=seen, color=FITTED, alpha=0.3,
                           linewidth=0)
        widest = run.widest_band(channel)
        below.set(ylabel="2σ / kT", ylim=(0, 3 * widest if widest > 0 else 1))
    else:
        main = below = figure.subplots()
    main.fill_between(r[seen], (v - 2 * error)[seen], (v + 2 * error)[seen], color=FITTED,
                      alpha=0.3, linewidth=0)
    if "draws" + channel in run.file:
        at = run.column(f"draws{channel}/r")
        rows = at >= r[np.argmax(seen)]
        main.plot(at[rows], run.column(f"draws{channel}/v")[rows, :SHOWN_DRAWS], color=FAINT,
                  linewidth=0.4)[0].set_label("draws")
    shown = v[sampled & finite]
    low = min(shown.min(initial=0), -0.1 * run.thermal)
    high = max(shown.max(initial=0), run.thermal * (1 if channel in run.pairs else 0.1))
    main.plot(r[seen], v[seen], color=FITTED, label="v(r) ± 2σ")
    if not finite.all():
        main.vlines(r[np.argmax(finite)], v[np.argmax(finite)], high, color=FITTED)
    main.axhline(0, color=FAINT, linewidth=0.5)
    main.set(ylabel=run.axis("v", "energy"), ylim=(low - 0.12 * (high - low), high),
             xlim=(0.85 * r[np.argmax(seen)], r[-1]))
    main.legend(frameon=False)
    below.set_xlabel(run.axis("r", "length"))


def draw_theory(channel: str, run: Run, figure: Figure) -> None:
    r, hnc, first = (run.column(f"theory{channel}/{name}") for name in ("r", "v_hnc", "v_first"))
    met = run.column(f"theory{channel}/g2") > COMMON_G2
    axes = figure.subplots()
    axes.plot(r[met], hnc[met], "--", color=TARGET, linewidth=1, label=run.theory_name)
    axes.plot(r[met], first[met], color=FITTED, label="first potential")
    axes.set(xlabel=run.axis("r", "length"), ylabel=run.axis("v", "energy"))
    axes.legend(frameon=False)


def draw_statistics(group: str, argument: str, name: str, run: Run, figure: Figure) -> None:
    x, y, error = (run.column(f"{group}/{key}") for key in (argument, name, "error"))
    if "target" in run.file[group] and np.isfinite(run.column(group + "/target")).any():
        main, below = figure.subplots(2, sharex=True, gridspec_kw={"height_ratios": [3, 1]})
        target = run.column(group + "/target")
        if group in run.file["target"]:
            at, given = (run.column(f"target/{group}/{key}") for key in ("argument", "value"))
            shown = np.flatnonzero(at <= x[-1])
            shown = shown[::len(shown) // MOST_POINTS + 1]
            main.plot(at[shown], given[shown], "o", color=TARGET, markersize=2.5, label="target")
        else:
            main.plot(x, target, "--", color=TARGET, linewidth=1, label="target, by transform")
        below.fill_between(x, -2 * error, 2 * error, color=FAINT, alpha=0.3, linewidth=0)
        seen = run.column(group + "/blurred") if "blurred" in run.file[group] else y
        below.plot(x, seen - target, color=FITTED, linewidth=0.8)
        below.set_ylabel("residual")
    else:
        main = below = figure.subplots()
    main.plot(x, y, color=FITTED, linewidth=1.2, label="simulation")
    if "band" in run.file[group]:
        band = 2 * np.hypot(error, run.column(group + "/band"))
        main.fill_between(x, y - band, y + band, color=FITTED, alpha=0.3, linewidth=0, label="± 2σ")
    main.set_ylabel("$g_2(r)$" if name == "g2" else "$S(k)$")
    main.legend(frameon=False)
    below.set_xlabel(run.axis(argument, "length", "" if argument == "r" else "1/"))


def draw_total(name: str, run: Run, figure: Figure) -> None:
    total = {key: column[:] for key, column in run.file[name].items()}
    k, residual = total["k"], total["F"] - total["target"]
    main, below = figure.subplots(2, sharex=True, gridspec_kw={"height_ratios": [3, 1]})
    main.plot(k, total["target"], "o", color=TARGET, markersize=2, label="target")
    main.plot(k, total["F"], color=FITTED, linewidth=1.2, label="simulation")
    main.set_ylabel("$F(Q)$")
    main.legend(frameon=False)
    spread = 2 * np.hypot(np.nan_to_num(total["error"]), total["target_error"])
    flaws = total.get("flaws", np.zeros(len(k)))
    below.fill_between(k, flaws - spread, flaws + spread, color=FAINT, alpha=0.3, linewidth=0)
    below.plot(k, residual, color=FITTED, linewidth=0.8)
    below.set(xlabel=run.axis("Q", "length", "1/"), ylabel="residual")


def draw_higher_order(name: str, argument: str, value: str, run: Run, figure: Figure) -> None:
    columns = {key: column[:] for key, column in run.file[name].items()}
    x, y, error = columns[argument], columns[value], columns["error"]
    if "target" in columns:
        main, below = figure.subplots(2, sharex=True, gridspec_kw={"height_ratios": [3, 1]})
        main.plot(x, columns["target"], "o", color=TARGET, markersize=2.5, label="target")
        spread = 2 * np.hypot(error, columns["target_error"])
        below.fill_between(x, -spread, spread, color=FAINT, alpha=0.3, linewidth=0)
        below.plot(x, columns["target"] - y, color=TARGET, linewidth=0.8)
        below.set_ylabel("difference")
    else:
        main = below = figure.subplots()
    main.plot(x, y, color=FITTED, linewidth=1.2, label="simulation")
    main.set(ylabel=value, yscale="log" if name == "holes" else "linear")
    main.legend(frameon=False)
    below.set_xlabel("θ (degrees)" if argument == "theta" else run.axis(argument, "length"))


def draw_cumulants(run: Run, figure: Figure) -> None:
    columns = {key: column[:] for key, column in run.file["variance"].items()}
    for axes, name in zip(figure.subplots(3, sharex=True), ("variance", "third", "fourth")):
        for key, colour, label in ((name, FITTED, "simulation"),
                                   ("target_" + name, TARGET, "target")):
            if key in columns:
                axes.errorbar(columns["R"], columns[key], 2 * columns[key + "_error"], color=colour,
                              linewidth=1, label=label)
        axes.set_ylabel(name)
    figure.axes[0].legend(frameon=False)
    axes.set_xlabel(run.axis("R", "length"))


def draw_harmonics(stem: str, argument: str, name: str, run: Run, figure: Figure) -> None:
    axes = figure.subplots()
    harmonics = [channel for channel in run.channels(stem) if channel not in run.pairs]
    harmonics.sort(key=lambda channel: -float(abs(run.column(f"{stem}{channel}/{name}")).max()))
    for channel in harmonics[:6]:
        group = {key: column[:] for key, column in run.file[stem + channel].items()}
        line, = axes.plot(group[argument], group[name], linewidth=1.2, label=channel[1:])
        if "target" in group:
            axes.plot(group[argument], group["target"], "o", color=line.get_color(), markersize=1.5)
    axes.set(xlabel=run.axis(argument, "length", "" if argument == "r" else "1/"), ylabel=name)
    axes.legend(frameon=False)


def plane_of(group: Any, values: Any, upright: bool) -> tuple[Any, Any, Any]:
    """A map's values in the xy plane, or if `upright` the xz plane, with both halves."""
    if "r" in group:
        r, theta = group["r"][:], group["theta"][:]
        phi = group["phi"][:] if "phi" in group else theta
        if upright:
            near, angle = phi == phi.min(), np.pi / 2 - theta
        else:
            middle = theta[np.argmin(abs(theta - np.pi / 2))]
            near, angle = (theta == middle) | ("phi" not in group), phi
        x, y = r * np.cos(angle), r * np.sin(angle)
    else:
        x, y = group["kx"][:], group["kz" if upright else "ky"][:]
        near = group["ky" if upright else "kz"][:] == 0 if "kz" in group else np.isfinite(x)
    x, y, values = x[near], y[near], values[near]
    return np.r_[x, -x], np.r_[y, -y], np.r_[values, values]


def draw_map(path: str, name: str, run: Run, figure: Figure) -> None:
    group = run.file[path]
    values = group[name][:]
    reach = 3.5 * run.states[0].summary["density"] ** (-1 / run.summary["dimension"])
    panels = [(name, values, "viridis", 0, np.quantile(values, 0.999) if name != "v" else 1)]
    if name == "v":
        size = max(-values.min(), 0.3 * run.thermal)
        panels = [(run.axis("v", "energy"), np.minimum(values, size), "RdBu_r", -size, size)]
    if "target" in group:
        gap = np.nan_to_num(values - group["target"][:])
        size = np.quantile(abs(gap), 0.995)
        panels.append((name + " − target", gap, "RdBu_r", -size, size))
    planes = [False, True][:run.summary["dimension"] - 1]
    figure.set_size_inches(5.4, 4.2 if len(planes) == len(panels) else 2.5)
    cells = iter(figure.subplots(*sorted([len(planes), len(panels)]), squeeze=False).flat)
    for upright in planes:
        for title, shown, colours, low, high in panels:
            axes = next(cells)
            x, y, z = plane_of(group, shown, upright)
            kept = np.hypot(x, y) < (reach if name == "g2" else np.inf)
            image = axes.tripcolor(x[kept], y[kept], z[kept], cmap=colours, vmin=low, vmax=high,
                                   rasterized=True)
            figure.colorbar(image, ax=axes, shrink=0.7)
            prefix, unit = ("k", "1/") if name == "S" else ("", "")
            axes.set(title=title, aspect="equal", xlabel=run.axis(prefix + "x", "length", unit),
                     ylabel=prefix + ("z" if upright else "y"))


def draw_convergence(run: Run, figure: Figure) -> None:
    axes = figure.subplots()
    psi, floor, accepted = (np.array([iteration[key] for iteration in run.iterations])
                            for key in ("psi", "psi_noise_floor", "accepted"))
    steps, kept = np.arange(len(psi)), accepted > 0
    axes.semilogy(steps[kept], psi[kept], "o-", color=FITTED, label="Ψ")
    axes.semilogy(steps, floor, "--", color=FAINT, label="noise floor")
    if not kept.all():
        axes.semilogy(steps[~kept], psi[~kept], "x", color=TARGET, label="backed out")
    for number, stage in enumerate(run.stages[1:]):
        axes.axvline(stage["first_iteration"] - 0.5, color=TARGET, linestyle=":",
                     label="re-selection or new box" if number == 0 else None)
    axes.xaxis.get_major_locator().set_params(integer=True)
    axes.set(xlabel="iteration", ylabel="Ψ")
    axes.legend(frameon=False)


def draw_snapshot(run: Run, figure: Figure) -> None:
    points = run.column("configuration")
    starts = run.column("species_starts") if "species_starts" in run.file else [0]
    species = np.searchsorted(starts, np.arange(len(points)), side="right") - 1
    spacing = run.summary["density"] ** (-1 / points.shape[1])
    side = spacing * min(len(points) ** (1 / points.shape[1]), 40)
    shown = (points[:, :2] < side).all(axis=1) & (abs(points[:, 2:]) < spacing).all(axis=1)
    points, colours = points[shown], [f"C{one}" for one in species[shown]]
    axes = figure.subplots()
    heights = points[:, 1] if points.shape[1] > 1 else np.full(len(points), side / 2)
    axes.scatter(points[:, 0], heights, s=(150 * spacing / side) ** 2, color=colours, alpha=0.7,
                 linewidths=0)
    axes.set(xlim=(0, side), ylim=(0, side), aspect="equal", xlabel=run.axis("x", "length"))


Wanted = list[tuple[str, Callable[[Run, Figure], None], str]]  # a file's stem, a drawing, a caption


def of(channel: str) -> str:
    return f", {channel[1:]}." if channel else "."


def potential_figures(run: Run) -> Wanted:
    wanted: Wanted = [
        ("potential" + channel, partial(draw_potential, channel), "The potential" + of(channel))
        for channel in run.channels("potential")]
    wanted += [("potential-" + name, partial(draw_bonded_potential, name),
                f"The potential, {name}.") for name in run.bonded]
    wanted += [("potential" + ending, partial(draw_map, "potential" + ending, "v"),
                "The potential" + of(ending))
               for ending in run.maps if "potential" + ending in run.file]
    if run.iterations:
        wanted.append(("convergence", draw_convergence, "Ψ by iteration."))
    return wanted


def state_figures(state: Run) -> Wanted:
    residuals = " Below: the residual, and two standard errors of the simulation."
    if "psi" not in state.summary or list(state.file["target"]) == []:
        residuals = ""
    wanted: Wanted = [
        (name, partial(draw_total, name), f"Total scattering, {name}. Below: the residual, and two "
         "standard errors about what the flaws of the data explain.")
        for name in state.file if re.fullmatch(r"total-\d+", name)]
    for file, stem, argument, name, title in (
            ("g2", "g2", "r", "g2", "The pair correlation function"),
            ("sk", "structure_factor", "k", "S", "The structure factor")):
        wanted += [(file + pair, partial(draw_statistics, stem + pair, argument, name),
                    title + of(pair) + residuals)
                   for pair in state.pairs if stem + pair in state.file]
        if len(state.channels(stem)) > len(state.pairs):
            wanted.append((file + "-harmonics", partial(draw_harmonics, stem, argument, name),
                           title + ": its largest harmonics. Dots are the target's."))
        wanted += [(file + ending, partial(draw_map, stem + ending, name), title + of(ending))
                   for ending in state.maps if stem + ending in state.file]
    wanted += [(name, partial(draw_distribution, name), f"The distribution, {name}.")
               for name in state.distributions]
    if sizes(state):
        wanted.append(("sizes", draw_sizes, "The mean squares of the end-to-end distance and of "
                       "the radius of gyration, with two standard errors."))
    wanted += [(name, partial(draw_higher_order, name, argument, value), caption)
               for name, (argument, value, caption) in HIGHER_ORDER.items() if name in state.file]
    if "variance" in state.file:
        wanted.append(("variance", draw_cumulants, "The cumulants of the number in a ball."))
    if len(state.file.get("configuration", ())) > 0:
        wanted.append(("snapshot", draw_snapshot,
                       "A configuration; in 3D, a slab one mean spacing thick."))
    return wanted


def draw_overview(run: Run, figure: Figure) -> None:
    """The potentials and the statistics, side by side in one figure."""
    panels = [(partial(draw_potential, channel, run), channel[1:])
              for channel in run.channels("potential")]
    panels += [(partial(draw_bonded_potential, name, run), name) for name in run.bonded]
    is_guess = not panels
    for state in run.states:
        panels += [(partial(draw_theory, pair, state), f"{state.name} {pair[1:]}")
                   for pair in state.pairs if is_guess and "theory" + pair in state.file]
        panels += [(partial(draw, state), " ".join([state.name, *name.split("-", 1)[1:]]))
                   for name, draw, _ in state_figures(state)
                   if getattr(draw, "func", None) in (draw_statistics, draw_total)]
        panels += [(partial(draw_distribution, name, state), f"{state.name} {name}")
                   for name in state.distributions]
        if sizes(state):
            panels.append((partial(draw_sizes, state), f"{state.name} sizes"))
    if not panels:
        raise ValueError("the run was stopped before it had anything to draw")
    columns = min(len(panels), 3)
    rows = -(-len(panels) // columns)
    figure.set_size_inches(0.8 * FIGURE_INCHES[0] * columns, 0.8 * FIGURE_INCHES[1] * rows)
    for (drawing, title), part in zip(panels, figure.subfigures(rows, columns, squeeze=False).flat):
        drawing(part)
        part.axes[0].set_title(title.strip())
