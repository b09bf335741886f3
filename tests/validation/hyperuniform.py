"""Targets with S -> 0, which need a long-ranged tail."""
import numpy as np

from harness import ROOT, Run, run, sampled_distances, state_of
from scorecard import Skipped, check, figure
from validation.liquids import compare_with_lammps


def invert_logarithmic(folder, dimension, g2, structure_factor):
    """The tables are written here, so the program knows nothing of where they come from."""
    r = np.arange(1, 1001) * 0.02
    k = np.arange(1, 601) * 0.05
    np.savetxt(f"{folder}-g2.dat", np.c_[r, g2(r)])
    np.savetxt(f"{folder}-sk.dat", np.c_[k, structure_factor(k)])
    result = run("invert", folder, {
        "system": {"dimension": dimension, "density": 1},
        "target": {"g2": f"{folder}-g2.dat", "structure_factor": f"{folder}-sk.dat"}})
    r = sampled_distances(f"{folder}-g2.dat")
    gap = (result.potential()(r) + 2 * np.log(r))[r <= 3]
    figure("largest gap to -2 ln r + constant", np.ptp(gap) / 2, at_most=0.03)
    figure("minutes", result["wall_seconds"] / 60, at_most=10)


@check
def dyson(folder):
    invert_logarithmic(folder / "dyson", 1, lambda r: 1 - np.sinc(r) ** 2,
                       lambda k: np.minimum(k / (2 * np.pi), 1))


@check
def ginibre(folder):
    invert_logarithmic(folder / "ginibre", 2, lambda r: -np.expm1(-np.pi * r ** 2),
                       lambda k: -np.expm1(-k ** 2 / (4 * np.pi)))


@check
def fermi_sphere(folder):
    result = run("invert", folder / "fermi", ROOT / "inputs/hyperuniform/fermi-sphere.yaml")
    figure("l2_error", result["l2_error"], remark=result["status"])
    figure("minutes", result["wall_seconds"] / 60)
    larger = run("simulate", folder / "fermi-larger", {
        **state_of(result, particles=8 * result["particles"]), "potential": result["potential"],
        "sampling": {"sweeps": 6000, "k_max": 1, "r_max": 2}})
    k, structure, error = larger.table("sk")
    q = k / (4 * np.sqrt(np.pi))
    exact = 2 / np.pi * (np.arcsin(q) + q * np.sqrt(1 - q * q))
    figure("S / exact at the smallest k", structure[0] / exact[0],
           at_least=1 - 3 * error[0] / exact[0], at_most=1 + 3 * error[0] / exact[0],
           remark=f"k = {k[0]:.3g}, N = {larger['particles']}")
    figure("exponent of S below k = 1", np.polyfit(np.log(k), np.log(structure), 1,
                                                   w=structure / error)[0],
           at_least=0.95, at_most=1.05)


@check
def coulomb_export(folder):
    if not (folder / "cloaked-url/summary.yaml").exists():
        raise Skipped("it exports the result of paper-url; run that first")
    compare_with_lammps(Run(folder / "cloaked-url"), folder / "coulomb-lammps", 20000)
