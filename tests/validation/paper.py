"""The paper's four systems, from the files in inputs/paper."""
import os
import shutil

import numpy as np
import yaml

from harness import ROOT, Run, potential_error, run
from scorecard import check, figure

INPUTS = ROOT / "inputs" / "paper"


def prepare(folder, name):
    """The input file, with its target made if need be."""
    for path in INPUTS.glob(f"{name}*.yaml"):
        shutil.copy(path, folder)
    target = folder / f"{name}-target.yaml"
    if target.exists() and not (folder / f"{name}-target-run/summary.yaml").exists():
        run("simulate", folder / f"{name}-target-run", target)
    return folder / f"{name}.yaml"


def invert(folder, name, goal):
    result = run("invert", folder / name, prepare(folder, name))
    figure("l2_error", result["l2_error"], at_most=goal,
           remark=f"noise {result['l2_error_noise_floor']:.2g}; "
           + " + ".join(term["form"] for term in result["potential"]["terms"]))
    figure("minutes", result["wall_seconds"] / 60, at_most=15)
    return result


def error_of(result, folder, name):
    target = Run(folder / f"{name}-target-run")
    return potential_error(result.potential(), target.potential(), target.folder / "g2.dat",
                           target["temperature"])


def simulate_published(folder, name):
    result = run("invert", folder / f"{name}-published", folder / f"{name}-published.yaml",
                 codes=(4,))
    figure("l2_error of the paper's own parameters", result["l2_error"],
           remark=f"noise {result['l2_error_noise_floor']:.2g}")


@check
def paper_lj(folder):
    result = invert(folder, "lj-critical", 0.02)
    figure("potential error", error_of(result, folder, "lj-critical"), at_most=0.03)
    tails = [term["exponent"] for term in result["potential"]["terms"]
             if term["form"] == "power_law" and term["epsilon"] < 0]
    figure("exponent of the attractive tail", min(tails, default=np.nan), at_least=5.5, at_most=6.5)


@check
def paper_dzugutov(folder):
    result = invert(folder, "dzugutov", 0.015)
    figure("potential error", error_of(result, folder, "dzugutov"), at_most=0.02)


@check
def paper_rsa(folder):
    result = invert(folder, "rsa", 0.02)
    cores = [term["sigma"] for term in result["potential"]["terms"] if term["form"] == "hard_core"]
    figure("hard core", min(cores, default=np.nan), at_least=0.999, at_most=1.001,
           remark="placed at the jump of the target and then fixed; no result of the fit")
    simulate_published(folder, "rsa")


@check
def paper_url(folder):
    result = invert(folder, "cloaked-url", 0.012)
    tails = [term["epsilon"] for term in result["potential"]["terms"]
             if term["form"] == "long_range"]
    figure("amplitude over 3/pi", sum(tails) * np.pi / 3, at_least=0.99, at_most=1.01,
           remark="bounded by the small-k limit; no result of the fit")
    simulate_published(folder, "cloaked-url")


def run_preset(folder, title, sections, goal=None):
    """Returns its iterations. PAIRINV_SECONDS is its budget of CPU time."""
    budget = {"max_cpu_seconds": float(os.environ.get("PAIRINV_SECONDS", 1200))}
    result = run("invert", folder, {**sections, "optimizer": {**sections["optimizer"], **budget}},
                 codes=(0, 4))
    rows = result.iterations()
    figure(f"{title}: psi", result["psi"], at_most=goal, remark=(
        f"noise {result['psi_noise_floor']:.2g}; l2_error {result['l2_error']:.2g}; "
        f"{result['iterations']} iterations in {rows[-1]['stage'] + 1} stages; "
        f"{result['bfgs_updates']} updates; {result['cpu_seconds']:.0f} CPU seconds"))
    print("    by iteration:", *(f"{row['psi']:.2g}" for row in rows))
    return rows


def as_printed(folder, name):
    """The paper's own run; the same with its lengths held, which are its stiffest parameters; and
    the default with runs no longer than those, whose potential is judged by 1000 configurations."""
    ours = prepare(folder, name)
    sections = yaml.safe_load((folder / f"{name}-preset.yaml").read_text())
    rows = run_preset(folder / f"{name}-printed", "as printed", sections, 0.002)

    start = yaml.safe_load(rows[0]["potential"])
    if rows[-1]["psi"] > 0.002 and any("sigma" in term for term in start["terms"]):
        for term in start["terms"]:
            term["fixed"] = sorted({*term.get("fixed", []), *{"sigma", "cos_length"} & set(term)})
        run_preset(folder / f"{name}-held", "lengths held", {**sections, "potential": start})

    small = run("invert", folder / f"{name}-small", ours, "--set",
                f"optimizer.max_sweeps={max(row['sampled_sweeps'] for row in rows)}", codes=(0, 4))
    judged = run("invert", folder / f"{name}-judged", {
        **sections, "potential": {**small["potential"], "terms": [
            {**term, "fixed": True} for term in small["potential"]["terms"]]},
        "optimizer": {"preset": "paper", "max_iterations": 2}}, codes=(0, 4))
    figure("the default: psi from 1000 configurations", judged["psi"], remark=(
        f"noise {judged['psi_noise_floor']:.2g}; l2_error {judged['l2_error']:.2g}; "
        f"{small['cpu_seconds']:.0f} CPU seconds"))


@check
def preset_lj(folder):
    as_printed(folder, "lj-critical")


@check
def preset_dzugutov(folder):
    as_printed(folder, "dzugutov")


@check
def preset_rsa(folder):
    as_printed(folder, "rsa")


@check
def preset_url(folder):
    as_printed(folder, "cloaked-url")


def baselines(folder, name, seconds, has_potential=True):
    """Each method with the same budget of CPU time. A run ends the iteration that exceeds it."""
    path = prepare(folder, name)
    for method in ("bfgs", "ibi", "ihnci"):
        result = run("invert", folder / f"{name}-{method}", path, "--set",
                     f"optimizer={{method: {method}, max_cpu_seconds: {seconds}}}", codes=(0, 4))
        error = f"potential error {error_of(result, folder, name):.2g}; " if has_potential else ""
        figure(f"l2_error by {method}", result["l2_error"],
               remark=f"{error}{result['status']} after {result['cpu_seconds']:.0f} CPU seconds")


@check
def baselines_lj(folder):
    baselines(folder, "lj-critical", 120)


@check
def baselines_dzugutov(folder):
    baselines(folder, "dzugutov", 60)


@check
def baselines_rsa(folder):
    baselines(folder, "rsa", 60, has_potential=False)
