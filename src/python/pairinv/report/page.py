"""The report as one HTML page, with its figures beside it as PDF files."""
import base64
import html
import io
import re
from pathlib import Path

from matplotlib.figure import Figure

from .figures import FIGURE_INCHES, Wanted, potential_figures, state_figures
from .stored import SIZES, Run, sizes
from .verdict import HEADLINES, verdict

FORMULA_DIGITS = 5
VERDICT_STYLE = """
.verdict {padding: 0.3rem 1.1rem; border-left: 0.4rem solid; color: black}
.verdict.good {border-color: #24803a; background: #eef8f0}
.verdict.care {border-color: #b97a00; background: #fff8e6}
.verdict.bad {border-color: #bd2a2a; background: #fdefef}"""
STYLE = VERDICT_STYLE + """
body {font: 16px/1.45 system-ui, sans-serif; max-width: 66rem; margin: 2rem auto; padding: 0 1rem}
.figures {display: grid; grid-template-columns: repeat(auto-fit, minmax(min(26rem, 100%), 1fr))}
figure {margin: 0.6rem} img {width: 100%} figcaption {font-size: 0.88rem; color: #555}
td, th {padding: 0.15rem 1rem 0.15rem 0; text-align: left; vertical-align: top}
pre {background: #f5f5f5; padding: 0.8rem; white-space: pre-wrap}
pre, h1, td {overflow-wrap: anywhere}
"""
FORMULAS = {
    "hard_core": "∞ for r < sigma",
    "gamma": "epsilon / Γ(r/sigma)",
    "exponential": "epsilon exp(−((r − center)/sigma)^order)",
    "yukawa": "epsilon exp(−((r − center)/sigma)^order) / r^exponent",
    "power_law": "epsilon / r^exponent",
    "spline": "a clamped cubic B-spline on the knots, zero from the last",
    "lennard_jones": "4 epsilon ((sigma/r)^12 − (sigma/r)^6)",
    "harmonic": "epsilon (r − center)² / 2",
    "harmonic_angle": "epsilon (θ − center)² / 2, with the difference in radians",
    "fene": "−epsilon sigma² ln(1 − r²/sigma²) / 2",
    "periodic": "epsilon (1 + cos(order (θ − center)))",
    "long_range": "epsilon / r^(d − alpha), or −epsilon ln r at alpha = d; times charge_product, "
                  "if it has one; never cut off",
}

Files = dict[str, bytes]


def rendered(figure: Figure, kind: str) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, dpi=150)
    return buffer.getvalue()


def figures(wanted: Wanted, run: Run, files: Files) -> str:
    parts = []
    for name, draw, caption in wanted:
        figure = Figure(figsize=FIGURE_INCHES, constrained_layout=True)
        draw(run, figure)
        files[str(Path(Path(run.name).name, f"{name}.pdf"))] = rendered(figure, "pdf")
        image = base64.b64encode(rendered(figure, "svg")).decode()
        parts.append(f'<figure><img alt="{text(caption)}" src="data:image/svg+xml;base64,{image}">'
                     f"<figcaption>{text(caption)}</figcaption></figure>")
    return '<div class="figures">' + "".join(parts) + "</div>"


def all_figures(run: Run, files: Files) -> str:
    if run.states == [run]:
        return figures(potential_figures(run) + state_figures(run), run, files)
    return figures(potential_figures(run), run, files) + "".join(
        f"<h2>State {text(state.name)}</h2>"
        + figures(state_figures(state), state, files)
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


def size_table(run: Run) -> str:
    rows: list[tuple[object, ...]] = [
        (state.name, size.kind, run.axis(SIZES[size.key], "length", "square "),
         *("{:.4g} ± {:.2g}".format(*one) if one else "" for one in (size.found, size.target)))
        for state in run.states for size in sizes(state)]
    head = ("", "", "", "simulation", "target")
    return "<h2>Size of the molecules</h2>" + table([head, *rows]) if rows else ""


def verdict_box(run: Run) -> str:
    kind, reasons = verdict(run)
    level, headline = HEADLINES[kind]
    if kind == "simulation" and reasons:
        level = "care"
    items = "".join(f"<li>{text(reason)}</li>" for reason in reasons)
    return f'<div class="verdict {level}"><h2>{headline}</h2>\n<ul>{items}</ul></div>'


def page(run: Run, folder: Path, files: Files) -> str:
    potential = run.summary["potential"]
    formula = run.summary.get("formula", potential)
    forms: list[tuple[object, ...]] = [row for row in FORMULAS.items()
                                       if re.search(rf"form: {row[0]}\b", potential + formula)]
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
{verdict_box(run)}
{all_figures(run, files)}
{features(run)}{size_table(run)}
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


def report_files(run: Run, folder: Path) -> Files:
    """By their names within the folder."""
    files: Files = {}
    files["report.html"] = page(run, folder, files).encode(errors="replace")
    return files
