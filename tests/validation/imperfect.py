"""Inversions of spoiled, measured and other people's data, with the default settings."""
import numpy as np

from cases import KNOWN_STATES, band_figure, known_error, known_input
from harness import lennard_jones, potential_error, run, tabulated
from scorecard import check, data_file, figure

ARGON = {"g2": "public/argon/Yarnell_gr_Ar_1973.csv",
         "structure_factor": "public/argon/Yarnell_Sq_Ar_1973.csv"}
ARGON_WELL = 120  # K
# In angstroms. A result may have no well, so its depth is read where the known one lies.
ARGON_WELL_PLACE = 3.8
# S of the box's first shell stands in for S(0). The next shells differ from it by this share.
S0_SHARE = 0.02


def report(result, true, g2_file):
    band_figure(result, true, g2_file)
    figure("minutes", result["wall_seconds"] / 60, at_most=15, remark=result["status"])


def invert_spoiled(folder, name, files, goal, **data):
    liquid = name.split("/")[0]
    density, temperature = KNOWN_STATES[liquid]
    paths = {"g2": "gr.dat", "structure_factor": "sq.dat"}
    result = run("invert", folder, {
        "system": {"dimension": 3, "density": density, "temperature": temperature},
        "target": {**{key: str(data_file(f"known/{name}/{paths[key]}")) for key in files}, **data}},
        codes=(0, 4))
    figure("potential error", known_error(liquid, result.potential()), at_most=goal)
    report(result, tabulated(data_file(f"known/{liquid}/true-potential.dat")),
           data_file(f"known/{liquid}/g2.dat"))


@check
def lj_counted(folder):
    invert_spoiled(folder / "lj-counted", "lj-triple/counted", ["structure_factor"], 0.03)


@check
def lj_measured_s(folder):
    invert_spoiled(folder / "lj-measured-s", "lj-triple/measured", ["structure_factor"], 0.2)


@check
def lj_measured_g2(folder):
    invert_spoiled(folder / "lj-measured-g2", "lj-triple/measured", ["g2"], 0.2)


@check
def lj_measured_thermodynamics(folder):
    """A simulation of the liquid stands in for the measurement of its pressure."""
    liquid = run("simulate", folder / "lj-pressure", {
        "system": {**known_input("lj-triple")["system"], "particles": 1000},
        "potential": lennard_jones()})
    s0 = float(np.loadtxt(data_file("known/lj-triple/sk.dat"))[0, 1])
    for key in ("structure_factor", "g2"):
        invert_spoiled(folder / f"lj-thermodynamics-{key}", "lj-triple/measured", [key], 0.06,
                       pressure=liquid["pressure"], pressure_error=0.005, s0=s0,
                       s0_error=S0_SHARE * s0)


@check
def dzugutov_measured(folder):
    invert_spoiled(folder / "dzugutov-measured", "dzugutov/measured", ["structure_factor"], 0.12)


def argon_well(folder, files, **data):
    result = run("invert", folder, {
        "units": {"length": "angstrom", "energy": "K"},
        "system": {"dimension": 3, "density": 0.02125, "temperature": 85},
        "target": {**{key: str(data_file(ARGON[key])) for key in files}, **data}}, codes=(0, 4))
    r, v, band = result.table("band")
    depth, error = -np.interp(ARGON_WELL_PLACE, r, v), np.interp(ARGON_WELL_PLACE, r, band)
    figure(f"well from {' and '.join(files)}, K", depth,
           remark=f"+- {error:.0f}; {result['pressure_bar']:.0f} bar; {result['verdict']}")
    figure("minutes", result["wall_seconds"] / 60, at_most=15, remark=result["status"])
    return depth, error


@check
def argon_wells(folder):
    wells = [argon_well(folder / f"argon-well-{number}", files) for number, files in enumerate(
        (["g2"], ["g2", "structure_factor"], ["structure_factor"]))]
    figure("largest gap between two wells, in standard errors",
           max(abs(a - b) / np.hypot(da, db) for a, da in wells for b, db in wells), at_most=2)
    figure(f"largest gap to {ARGON_WELL} K, in standard errors",
           max(abs(depth - ARGON_WELL) / error for depth, error in wells), at_most=2)


@check
def argon_at_one_bar(folder):
    depth, _ = argon_well(folder / "argon-one-bar", ["g2", "structure_factor"], pressure_bar=1)
    figure("well, K", depth, at_least=110, at_most=135)


def invert_lennard_jones(folder, file, sections, epsilon, sigma, goal):
    """The source states no cutoff, so the truth is the whole potential."""
    def true(r):
        return 4 * epsilon * ((sigma / r) ** 12 - (sigma / r) ** 6)

    result = run("invert", folder, {
        **sections, "target": {"g2": {"file": str(data_file(file)), "columns": [1, 2]}}},
        codes=(0, 4))
    figure("potential error", potential_error(result.potential(), true, data_file(file),
                                              sections["system"]["temperature"]), at_most=goal)
    report(result, true, data_file(file))


@check
def lj_argon(folder):
    invert_lennard_jones(folder / "lj-argon", "public/lj-argon-130K/rdf-mean-p6.dat", {
        "units": {"length": "angstrom", "energy": "K"},
        "system": {"dimension": 3, "density": 0.020726, "temperature": 130}}, 119.8, 3.405, 0.1)


@check
def verlet(folder):
    invert_lennard_jones(folder / "verlet", "public/verlet/lj-radialdistribution-rho0.84-T0.75.dat",
                         {"system": {"dimension": 3, "density": 0.84, "temperature": 0.75}},
                         1, 1, None)


@check
def rods_well(folder):
    """Rods of length 1, with a well of depth 1 that ends at 1.5."""
    g2 = data_file("known/rods-well/g2.dat")
    result = run("invert", folder / "rods-well", {
        "system": {"dimension": 1, "density": 0.4491736},
        "target": {"g2": str(g2), "structure_factor": str(data_file("known/rods-well/sk.dat"))}})
    centres, g2 = np.loadtxt(g2, unpack=True)
    r = centres[g2 > 0.1]
    figure("potential error at the centres of the bins",
           abs(result.potential()(r) + (r < 1.5)).max(), at_most=0.01, remark=result["verdict"])
    edges = [term["sigma"] for term in result["potential"]["terms"] if term["form"] == "step"]
    figure("distance of the edge from its place, in bins",
           min((abs(edge - 1.5) for edge in edges), default=np.inf) / (centres[1] - centres[0]),
           at_most=1)
    figure("minutes", result["wall_seconds"] / 60, at_most=15, remark=result["status"])
