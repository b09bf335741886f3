"""Turns DIR/result.h5 into DIR/report.html and PDF figures. `pairinv report DIR` runs this."""
import base64
import html
import io
import re
import struct
import sys
from functools import partial
from pathlib import Path
from typing import Any, Callable

import h5py
import numpy as np
from matplotlib.figure import Figure

FITTED, TARGET, FAINT = "#0b5cad", "#d1600f", "#777777"
COMMON_G2 = 0.1  # above it, the data fix v
FORMULA_DIGITS = 5
MOST_POINTS = 2000
SHOWN_DRAWS = 12
STYLE = """
body {font: 16px/1.45 system-ui, sans-serif; max-width: 66rem; margin: 2rem auto; padding: 0 1rem}
.figures {display: grid; grid-template-columns: repeat(auto-fit, minmax(min(26rem, 100%), 1fr))}
figure {margin: 0.6rem} img {width: 100%} figcaption {font-size: 0.88rem; color: #555}
.verdict {padding: 0.3rem 1.1rem; border-left: 0.4rem solid}
.good {border-color: #24803a; background: #eef8f0}
.care {border-color: #b97a00; background: #fff8e6}
.bad {border-color: #bd2a2a; background: #fdefef}
td, th {padding: 0.15rem 1rem 0.15rem 0; text-align: left; vertical-align: top}
pre {background: #f5f5f5; padding: 0.8rem; white-space: pre-wrap}
pre, h1, td {overflow-wrap: anywhere}
"""
HEADLINES = {"trust": ("good", "Trust it"), "care": ("care", "Use it with care"),
             "distrust": ("bad", "Do not trust it"), "unfinished": ("bad", "Do not use it yet"),
             "unjudged": ("care", "No verdict"),
             "simulation": ("good", "A simulation of a given potential")}
FORMULAS = {
    "hard_core": "∞ for r < sigma",
    "gamma": "epsilon / Γ(r/sigma)",
    "exponential": "epsilon exp(−((r − center)/sigma)^order)",
    "yukawa": "epsilon exp(−((r − center)/sigma)^order) / r^exponent",
    "power_law": "epsilon / r^exponent",
    "spline": "a clamped cubic B-spline on the knots, zero from the last",
    "lennard_jones": "4 epsilon ((sigma/r)^12 − (sigma/r)^6)",
    "long_range": "epsilon / r^(d − alpha), or −epsilon ln r at alpha = d; times charge_product, "
                  "if it has one; never cut off",
}
HIGHER_ORDER = {"holes": ("R", "E", "The chance that a ball is empty."),
                "neighbours": ("r", "H", "The distance to the nearest particle."),
                "angles": ("theta", "P", "The angle between two neighbours of a particle.")}


class Run:
    """A group of a result file: the whole, or one of its states."""

    def __init__(self, group: Any, name: str = "", shared: Any = ()) -> None:
        self.file, self.name = group, name
        self.summary = {**dict(shared), **group["summary"].attrs}
        self.iterations, self.stages, self.calibration = (
            [dict(entry.attrs) for entry in group.get(key, {}).values()]
            for key in ("iterations", "stages", "calibration"))
        names = group.attrs.get("state_names", "").split()
        # A run without `states` is its own one state.
        self.states = [Run(group["states"][one], one, self.summary) for one in names] or [self]
        self.thermal = min(float(state.summary["thermal_energy"]) for state in self.states)
        dashes = 2 if "species" in self.summary else 0
        stem = "theory" if name else "potential"
        self.pairs = [key[len(stem):] for key in group
                      if key.startswith(stem) and key.count("-") == dashes]
        self.maps = [pair + "-map" for pair in self.pairs]

    def column(self, path: str) -> Any:
        return self.file[path][:]

    def axis(self, name: str, unit: str, prefix: str = "") -> str:
        value = self.summary[unit + "_unit"].replace("angstrom", "Å")
        return name if value == "reduced" else f"{name} ({prefix}{value})"

    def channels(self, stem: str) -> list[str]:
        """The endings of a function's tables, such as "" or "-A-B-cos2"."""
        return [name[len(stem):] for name in self.file
                if name.startswith(stem) and name[len(stem):] not in self.maps]

    def pair_of(self, channel: str) -> str:
        return channel if channel in self.pairs else channel.rpartition("-")[0]

    def sampled(self, channel: str) -> Any:
        """The rows of a potential where pairs are common enough for the data to speak."""
        pair = self.pair_of(channel)
        r, theory = self.column(f"potential{pair}/r"), "theory" + pair
        g2 = [np.interp(r, state.column(theory + "/r"), state.column(theory + "/g2"), left=0)
              for state in self.states if theory in state.file]
        if not g2:
            return self.column(f"potential{pair}/v") < 4 * self.thermal
        return np.max(g2, axis=0) > COMMON_G2

    def widest_band(self, channel: str) -> float:
        errors = self.column(f"potential{channel}/error")[self.sampled(channel)]
        return float(errors.max(initial=0)) / self.thermal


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
                      label=f"HNC of {state.name}" if state.name else "HNC")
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


def thermodynamic_facts(run: Run) -> list[str]:
    facts = []
    for state in run.states:
        values, place = state.summary, f" of {state.name}" if state.name else ""
        energy, length = values["energy_unit"], values["length_unit"]
        pressure = (("pressure_bar", "bar") if "target_pressure_bar" in values
                    else ("pressure", f"{energy} / {length}^{values['dimension']}"))
        for name, (key, unit) in (("pressure", pressure), ("S(0)", ("s0", "")),
                                  ("energy per particle", ("energy_per_particle", energy))):
            unit = "" if length == "reduced" or not unit else " " + unit
            if "target_" + key in values:
                facts.append(f"The {name}{place} is {values[key]:.4g} ± "
                             f"{values[key + '_error']:.2g}{unit} against a target of "
                             f"{values['target_' + key]:.4g}{unit}.")
    # Format 2 has only the first of these keys.
    cost = run.summary.get("pressure_cost_psi", run.summary.get("thermodynamics_cost_psi"))
    if cost is not None:
        facts.append(f"Meeting {'them' if len(facts) > 1 else 'it'} raised Ψ by {cost:.2g}.")
    return facts


def verdict(run: Run) -> tuple[str, list[str]]:
    """A key of HEADLINES, and the reasons."""
    summary = run.summary
    status = summary["status"]
    warnings = [f"Warning: {line}." for line in summary.get("warnings", "").splitlines()]
    unfinished = {"running": "The run is still going, or was killed.",
                  "stopped": "The run is stopped; the same command resumes it.",
                  "failed": f"The run failed: {summary.get('failure')}."}
    if status in unfinished:
        return "unfinished", [unfinished[status], *warnings]
    if "psi" not in summary:
        drifted = "warnings" not in summary and not summary.get("equilibrated", 1)  # up to format 5
        return "simulation", ["A chain drifted when sampling began."] if drifted else warnings
    facts = ["The potential holds for this density and temperature only." if len(run.states) == 1
             else f"The potential was fitted to {len(run.states)} states; kT is the lowest.",
             *thermodynamic_facts(run)]
    if "verdict" in summary:
        return summary["verdict"], summary["verdict_reasons"].splitlines() + facts
    return "unjudged", [
        "An earlier release wrote this result. Its band covers neither flaws of the data nor "
        "shapes outside its basis. Run the same `invert` command again for a verdict.",
        f"The statistics miss the target by l2_error = {summary['l2_error']:.3g}; noise alone "
        f"gives {summary['l2_error_noise_floor']:.3g}.", *facts]


def hand_over(name: str, content: bytes) -> None:
    """pairinv reads these from the standard output, and writes the files."""
    for part in (name.encode(), content):
        sys.stdout.buffer.write(struct.pack("=Q", len(part)) + part)


def rendered(figure: Figure, kind: str) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, dpi=150)
    return buffer.getvalue()


Wanted = list[tuple[str, Callable[[Run, Figure], None], str]]  # a file's stem, a drawing, a caption


def of(channel: str) -> str:
    return f", {channel[1:]}." if channel else "."


def potential_figures(run: Run) -> Wanted:
    wanted: Wanted = [
        ("potential" + channel, partial(draw_potential, channel), "The potential" + of(channel))
        for channel in run.channels("potential")]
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
    wanted += [(name, partial(draw_higher_order, name, argument, value), caption)
               for name, (argument, value, caption) in HIGHER_ORDER.items() if name in state.file]
    if "variance" in state.file:
        wanted.append(("variance", draw_cumulants, "The cumulants of the number in a ball."))
    if len(state.file["configuration"]) > 0:
        wanted.append(("snapshot", draw_snapshot,
                       "A configuration; in 3D, a slab one mean spacing thick."))
    return wanted


def figures(wanted: Wanted, run: Run) -> str:
    parts = []
    for name, draw, caption in wanted:
        figure = Figure(figsize=(5.4, 4.2), constrained_layout=True)
        draw(run, figure)
        hand_over(str(Path(Path(run.name).name, f"{name}.pdf")), rendered(figure, "pdf"))
        image = base64.b64encode(rendered(figure, "svg")).decode()
        parts.append(f'<figure><img alt="{text(caption)}" src="data:image/svg+xml;base64,{image}">'
                     f"<figcaption>{text(caption)}</figcaption></figure>")
    return '<div class="figures">' + "".join(parts) + "</div>"


def all_figures(run: Run) -> str:
    if run.states == [run]:
        return figures(potential_figures(run) + state_figures(run), run)
    return figures(potential_figures(run), run) + "".join(
        f"<h2>State {text(state.name)}</h2>"
        + figures(state_figures(state), state)
        + f"<details><summary>Summary</summary>{table(list(state.file['summary'].attrs.items()))}"
        "</details>" for state in run.states)


def text(value: object) -> str:
    return html.escape(f"{value:.6g}" if isinstance(value, float) else str(value))


def table(rows: list[tuple[object, ...]]) -> str:
    cells = ("".join(f"<td>{text(cell)}</td>" for cell in row) for row in rows)
    return "<table>" + "".join(f"<tr>{row}</tr>" for row in cells) + "</table>"


def readable(potential: str) -> str:
    """With few digits, and without the bounds of the fit."""
    plain = re.sub(r", bounds: \{[^}]*\}", "", potential)
    return re.sub(r"(?<![\w.])\d+\.\d+(e[-+]?\d+)?",
                  lambda number: f"{float(number[0]):.{FORMULA_DIGITS}g}", plain)


def features(run: Run) -> str:
    rows: list[tuple[object, ...]] = []
    for pair in run.pairs:
        for key, name in (("well_depth", run.axis("depth of the well", "energy")),
                          ("well_position", run.axis("its position", "length")),
                          ("b2", run.axis("B₂", "length", "volume in "))):
            if key + pair in run.summary:
                value, low, high = (run.summary[key + end + pair] for end in ("", "_low", "_high"))
                rows.append((pair[1:], name, f"{value:.4g}", f"{low:.4g} to {high:.4g}"))
    return "<h2>Features</h2>" + table([("", "", "value", "95 % of draws"), *rows]) if rows else ""


def page(run: Run, folder: Path) -> str:
    kind, reasons = verdict(run)
    level, headline = HEADLINES[kind]
    if kind == "simulation" and reasons:
        level = "care"
    potential = run.summary["potential"]
    formula = run.summary.get("formula", potential)
    forms: list[tuple[object, ...]] = [row for row in FORMULAS.items()
                                       if f"form: {row[0]}" in potential + formula]
    if "cos_length" in potential + formula:
        forms.append(("with cos_length", "times cos(r/cos_length + phase)"))
    if "angular" in potential:
        forms.append(("under a harmonic", "times it: cos mθ or sin mθ, or Racah's Y, as Y20 = P₂"))
    if "ellipsoid" in potential:
        forms.append(("with ellipsoid", "r stands for the inverse of that matrix times r"))
    stages = table([(f"from iteration {stage['first_iteration']}", stage["basis"], stage["reason"])
                    for stage in run.stages])
    columns = ("state", "table", "flaw", "value", "error", "probability")[len(run.states) == 1:]
    flaws = table([columns, *(tuple(flaw.get(key, "") for key in columns)
                              for flaw in run.calibration)])
    title = text(folder.resolve().name)
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>pairinv: {title}</title><style>{STYLE}</style></head><body><h1>{title}</h1>
<div class="verdict {level}"><h2>{headline}</h2>
<ul>{"".join(f"<li>{text(reason)}</li>" for reason in reasons)}</ul></div>
{all_figures(run)}
{features(run)}
<h2>Formula</h2><p>The best short formula for v(r) is the sum of these terms. summary.yaml has all
their digits.</p>{table(forms)}<pre>{text(readable(formula))}</pre>
<details><summary>The potential that was simulated</summary>
<pre>{text(readable(potential))}</pre></details>
{"<h2>Stages</h2>" + stages if run.stages else ""}
{"<h2>Flaws of the data</h2>" + flaws if run.calibration else ""}
<h2>Summary</h2>{table([row for row in run.summary.items()
                        if row[0] not in ("potential", "formula", "verdict_reasons", "warnings")])}
<h2>Input</h2><pre>{text(run.file.attrs["input"])}</pre><pre>{text(run.file.attrs["notes"])}</pre>
<p>pairinv {text(run.file.attrs["pairinv_version"])}. Each figure is beside this page as a PDF.</p>
</body></html>
"""


def main() -> None:
    folder = Path(sys.argv[1])
    # The file is read whole, so neither a file lock nor a running job matters.
    run = Run(h5py.File(io.BytesIO((folder / "result.h5").read_bytes()), "r"))
    hand_over("report.html", page(run, folder).encode(errors="replace"))


if __name__ == "__main__":
    main()
