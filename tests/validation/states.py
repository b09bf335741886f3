"""One force field for several states."""
from pathlib import Path

import numpy as np

from harness import Run, lammps, pairinv, potential_error, run
from scorecard import Skipped, check, figure

STATES = {"gas": (0.1, 1.3), "liquid": (0.84, 0.75), "hot": (1.0, 3.0)}  # density, temperature
# LAMMPS's style and coefficients, and the same potential before its shift.
POTENTIALS = {
    "lj": ("lj/cut 2.5", "1 1", lambda r: 4 * (r ** -12.0 - r ** -6.0)),
    "morse": ("morse 2.5", "1 5 1.1", lambda r: (1 - np.exp(5 * (1.1 - r))) ** 2 - 1),
    # No few terms of the basis make this one.
    "kihara": ("lj/expand 2.3", "1 0.8 0.2",
               lambda r: 4 * ((0.8 / (r - 0.2)) ** 12 - (0.8 / (r - 0.2)) ** 6))}
# Methanols among 4000 beads, and the side of the box in nm.
SOLUTIONS = {"X_0.062": (248, 5.05691), "X_0.5": (2000, 5.72711), "X_0.938": (3752, 6.37281)}


def lammps_state(folder, potential, name):
    """An entry of `states`, with the g2 of 1000 frames."""
    density, temperature = STATES[name]
    style, coefficients, _ = POTENTIALS[potential]
    measured = folder / f"{potential}-{name}-target"
    if not (measured / "summary.yaml").exists():
        measured.mkdir(exist_ok=True)
        script = measured / "state.in"
        script.write_text(f"""
lattice sc {density}
region box block 0 10 0 10 0 10
create_box 1 box
create_atoms 1 box
mass * 1
pair_style {style}
pair_coeff * * {coefficients}
neigh_modify delay 0 every 1 check yes
timestep {0.004 / temperature ** 0.5}
velocity all create {temperature} 1
fix move all nve
fix heat all langevin {temperature} {temperature} 2 2 zero yes
run 20000
dump frames all custom 200 frames.lammpstrj type x y z
run 199800
""")
        lammps(script)
        pairinv("measure", measured / "frames.lammpstrj", "--output", measured)
    assert Run(measured)["frames"] == 1000
    return {"name": name, "system": {"density": density, "temperature": temperature},
            "target": {"g2": str(measured / "g2.dat"), "particles": 1000}}


def three_states(folder, potential):
    states = {name: lammps_state(folder, potential, name) for name in STATES}
    bare = POTENTIALS[potential][2]

    def error(result, names):
        return max(potential_error(result.potential(),
                                   lambda r: np.where(r < 2.5, bare(r) - bare(2.5), 0),
                                   states[name]["target"]["g2"], 1) for name in names)

    joint = run("invert", folder / f"{potential}-states",
                {"system": {"dimension": 3}, "states": list(states.values())})
    figure("error in epsilon, where the liquid has pairs", error(joint, ["liquid"]), at_most=0.02,
           remark=" + ".join(term["form"] for term in joint["potential"]["terms"]))
    figure("the same where any state has pairs", error(joint, STATES), at_most=0.02)
    figure("minutes", joint["wall_seconds"] / 60)
    alone = run("invert", folder / f"{potential}-liquid", {
        "system": {"dimension": 3, **states["liquid"]["system"]},
        "target": states["liquid"]["target"]})
    for place, names in (("the liquid", ["liquid"]), ("any state", STATES)):
        figure(f"from the liquid alone, where {place} has pairs", error(alone, names),
               at_least=error(joint, names))


@check
def lj_states(folder):
    three_states(folder, "lj")


@check
def morse_states(folder):
    three_states(folder, "morse")


@check
def kihara_states(folder):
    three_states(folder, "kihara")


def solution(name):
    tables = next(Path("/usr/share").glob(f"votca/**/methanol-water/{name}/re"), None)
    if tables is None:
        raise Skipped("votca-tutorials is not installed")
    methanols, side = SOLUTIONS[name]
    return {"system": {"dimension": 3, "temperature": 300, "density": 4000 / side ** 3,
                       "species": {"ME": methanols / 4000, "WT": 1 - methanols / 4000}},
            "target": {"g2": {pair: str(tables / f"{pair}.aa.rdf")
                              for pair in ("ME-ME", "ME-WT", "WT-WT")}, "particles": 4000}}


def misfit_figure(name, summary):
    figure(f"l2_error of {name}", summary["l2_error"],
           remark=f"noise {summary['l2_error_noise_floor']:.2g}")


@check
def methanol_water(folder):
    joint = run("invert", folder / "methanol-water", {
        "units": {"length": "nm"},
        "states": [{"name": name, **solution(name)} for name in SOLUTIONS]}, codes=(0, 4))
    figure("minutes", joint["wall_seconds"] / 60, at_most=30, remark=joint["status"])
    for name, state in joint["states"].items():
        misfit_figure(name, state)
        figure("  its tension, in standard errors", state["tension"])


@check
def methanol_water_alone(folder):
    for name in SOLUTIONS:
        own = run("invert", folder / f"methanol-water-{name}", {
            "units": {"length": "nm"}, **solution(name)}, codes=(0, 4))
        misfit_figure(name, own.summary)
        figure("minutes", own["wall_seconds"] / 60, remark=own["status"])
