"""Each dynamics code gives the energy of a plain sum from our export, and runs it.

PAIRINV_MD_PYTHON names a Python with HOOMD-blue and OpenMM, and PAIRINV_GMX a GROMACS 2019.
"""
import os
import re
from itertools import combinations, product

import h5py
import numpy as np
from scipy.sparse.csgraph import shortest_path
from scipy.special import erfc

from harness import execute, lammps, lennard_jones, pairinv, run
from scorecard import Skipped, check, figure

MOLAR = {"length": "nm", "energy": "kJ/mol"}
MOLAR_COULOMB = 138.935457644
KILOCALORIE = 4.184
CUTOFF = 2
BONDS = {"b": (100, 1), "c": (150, 0.9)}
ANGLE = 8, 110
DIHEDRAL = 3, 60  # 1 + cos(φ - 60°) has a large odd part, which shows a wrong sign
CHARGES = {"A": 1, "B": -1}
COULOMB = 2
RUN_STEPS = 500

CHAIN = {"sites": list("ABABAB"),
         "bonds": {"b": [[1, 2], [3, 4], [5, 6]], "c": [[2, 3], [4, 5]]},
         "angles": {"a": [[1, 2, 3], [2, 3, 4], [3, 4, 5], [4, 5, 6]]},
         "dihedrals": {"d": [[1, 2, 3, 4], [2, 3, 4, 5], [3, 4, 5, 6]]}}
# No number of bonds gives the exclusions of this one.
UNEVEN = {**CHAIN, "dihedrals": {"d": [[1, 2, 3, 4]]}}
TRIANGLE = {"sites": list("ABA"), "rigid": [[0, 0, 0], [0.6, 0, 0], [0.8, 0.6, 0]]}
CASES = {
    "chains": {"molecules": {"chain": CHAIN}},
    "uneven exclusions": {"molecules": {"chain": UNEVEN}},
    "whole exclusions": {"molecules": {"chain": {**CHAIN, "exclude": "all"}}},
    "no exclusions": {"molecules": {"chain": {**CHAIN, "exclude": 0}}},
    "charges": {"molecules": {"chain": UNEVEN}, "charged": True},
    "rigid among flexible": {"molecules": {"triangle": {**TRIANGLE, "fraction": 0.5},
                                           "chain": {**CHAIN, "fraction": 0.5}}},
    "rigid and charged": {"molecules": {"triangle": {**TRIANGLE, "fraction": 0.5}, "other": {
        **TRIANGLE, "sites": list("BAB"), "fraction": 0.5}}, "charged": True},
    "molar units": {"molecules": {"chain": CHAIN}, "charged": True, "units": MOLAR},
    "points": {"species": {"A": 0.5, "B": 0.5}, "charged": True},
}


def simulated(folder, case):
    potential = {pair: lennard_jones(CUTOFF) for pair in ("A-A", "A-B", "B-B")}
    potential["A-B"]["terms"][0]["epsilon"] = 0.5
    if "chain" in case.get("molecules", ()):
        potential["bonds"] = {name: {"terms": [{"form": "harmonic", "epsilon": k, "center": at}]}
                              for name, (k, at) in BONDS.items()}
        potential["angles"] = {"a": {"terms": [
            {"form": "harmonic_angle", "epsilon": ANGLE[0], "center": ANGLE[1]}]}}
        potential["dihedrals"] = {"d": {"terms": [
            {"form": "periodic", "order": 1, "epsilon": DIHEDRAL[0], "center": DIHEDRAL[1]}]}}
    for a, b in ("AA", "AB", "BB") if case.get("charged") else ():
        potential[f"{a}-{b}"]["terms"].append({"form": "long_range", "alpha": 2, "epsilon": COULOMB,
                                               "charge_product": CHARGES[a] * CHARGES[b]})
    parts = {key: case[key] for key in ("molecules", "species") if key in case}
    return run("simulate", folder, {
        **({"units": case["units"]} if "units" in case else {}),
        "system": {"dimension": 3, "density": 0.3, "temperature": 180 if "units" in case else 1.5,
                   "particles": 216, **parts},
        "potential": potential, "sampling": {"chains": 1, "sweeps": 200, "equilibration": 200}},
        ranks=1)


def coordinate(arms):
    """Of a bond, an angle or a dihedral, from the vectors between its sites; in radians."""
    lengths = np.linalg.norm(arms, axis=1)
    if len(arms) == 1:
        return lengths[0]
    if len(arms) == 2:
        return np.arccos(-arms[0] @ arms[1] / lengths.prod())
    far = np.cross(arms[1], arms[2])
    return np.arctan2(lengths[1] * arms[0] @ far, np.cross(arms[0], arms[1]) @ far)


def bonded_energy(name, x):
    if name in BONDS:
        return BONDS[name][0] * (x - BONDS[name][1]) ** 2 / 2
    if name == "a":
        return ANGLE[0] * (x - np.radians(ANGLE[1])) ** 2 / 2
    return DIHEDRAL[0] * (1 + np.cos(x - np.radians(DIHEDRAL[1])))


def links_of(kind):
    return [(name, np.array(sites) - 1) for key in ("bonds", "angles", "dihedrals")
            for name, rows in kind.get(key, {}).items() for sites in rows]


def excluded_in(kind):
    size, depth = len(kind["sites"]), kind.get("exclude")
    if "rigid" in kind or depth == "all":
        return list(combinations(range(size), 2))
    if depth is None:
        return [pair for _, sites in links_of(kind) for pair in combinations(sites, 2)]
    joined = np.zeros((size, size))
    for _, sites in links_of(kind):
        joined[sites[0], sites[1]] = 1
    return list(np.argwhere(shortest_path(joined, directed=False) <= depth))


def molecules_of(case, starts):
    """The particles of each molecule. The kinds of a case are equally common."""
    kinds = list(case.get("molecules", {}).values())
    free = {name: iter(range(starts[i], starts[i + 1])) for i, name in enumerate("AB")}
    return [(kind, np.array([next(free[name]) for name in kind["sites"]])) for kind in kinds
            for _ in range(starts[-1] // sum(len(one["sites"]) for one in kinds))]


def ewald(points, charges, r, interacts, side):
    eta, most = 7 / side, 9
    waves = 2 * np.pi / side * np.array([
        one for one in product(range(-most, most + 1), repeat=3) if any(one)])
    squares = (waves ** 2).sum(1)
    amplitudes = abs(np.exp(1j * waves @ points.T) @ charges) ** 2
    far = 2 * np.pi / side ** 3 * np.exp(-squares / (4 * eta ** 2)) / squares @ amplitudes
    near = np.triu(np.outer(charges, charges) * (erfc(eta * r) - ~interacts) / r, 1).sum()
    return near + far - eta / np.sqrt(np.pi) * charges @ charges


def plain_energy(result, case, mirrored=False):
    """Of the stored configuration. Its mirror image has the other sign of each dihedral."""
    with h5py.File(result.folder / "result.h5") as file:
        points = file["configuration"][:] * (-1 if mirrored else 1)
        starts = [*map(int, file["species_starts"][:2]), len(points)]
    side = (len(points) / result["density"]) ** (1 / 3)
    gaps = points[None] - points[:, None]
    gaps -= side * np.round(gaps / side)
    r = np.linalg.norm(gaps, axis=2) + np.eye(len(points))
    interacts = np.ones(r.shape, bool)
    energy = 0
    for kind, own in molecules_of(case, starts):
        for a, b in excluded_in(kind):
            interacts[own[a], own[b]] = interacts[own[b], own[a]] = False
        energy += sum(bonded_energy(name, coordinate(gaps[own[sites[:-1]], own[sites[1:]]]))
                      for name, sites in links_of(kind))
    charges = np.repeat(list(CHARGES.values()), np.diff(starts))
    depths = np.where(np.equal.outer(charges, charges), 4, 2)
    pairs = depths * (r ** -12 - r ** -6 - CUTOFF ** -12 + CUTOFF ** -6)
    energy += np.triu(pairs * (interacts & (r < CUTOFF)), 1).sum()
    if case.get("charged"):
        energy += COULOMB * ewald(points, charges, r, interacts, side)
    return energy


def exported(result, name, file, *options):
    folder = result.folder.parent / f"{result.folder.name}-{name}"
    folder.mkdir(exist_ok=True)
    pairinv("export", result.folder, "--format", name, "--output", folder / file, *options)
    return folder


# Each of these runs an export, and gives the first energy and the last in the result's units.
def lammps_energies(result, steps=RUN_STEPS):
    folder = exported(result, "lammps", "table")
    script = folder / "energies.in"
    script.write_text((folder / "table.in").read_text().replace(
        "run 2000", 'thermo_modify norm no\nrun 0\nprint "energy: $(pe)"').replace(
        "run ${steps}", 'run ${steps}\nprint "energy: $(pe)"'))
    log = lammps(script, "-var", "steps", steps)
    unit = 1 if result["length_unit"] == "reduced" else KILOCALORIE
    return [unit * float(one) for one in re.findall(r"^energy: (\S+)", log, re.M)]


def script_energies(name, result):
    if "PAIRINV_MD_PYTHON" not in os.environ:
        raise Skipped("set PAIRINV_MD_PYTHON to a Python with hoomd and openmm")
    script = exported(result, name, "table.dat") / "table.dat.run.py"
    log = execute([os.environ["PAIRINV_MD_PYTHON"], script, RUN_STEPS],
                  env={**os.environ, "OPENMM_CPU_THREADS": "1"})
    return [float(one) for one in re.findall(r"energy: (\S+)", log)]


def gromacs_energies(result):
    if "PAIRINV_GMX" not in os.environ:
        raise Skipped("set PAIRINV_GMX to the gmx of GROMACS 2019")
    folder = exported(result, "gromacs", "table.xvg")
    text = (folder / "grompp.mdp").read_text()
    (folder / "short.mdp").write_text(text.replace("nsteps = 20000", f"nsteps = {RUN_STEPS}"))
    prepare, dynamics = (line.split() for line in re.findall(r"^; gmx (.*)", text, re.M))
    for words in ([*prepare, "-f", "short.mdp"], [*dynamics, "-nt", 1]):
        execute([os.environ["PAIRINV_GMX"], "-nobackup", *words], cwd=folder)
    # The log has rows of names above rows of values, in columns of 15 letters.
    lines = (folder / "md.log").read_text().splitlines()
    return [float(below[(end := names.index("Potential") + 9) - 15:end])
            for names, below in zip(lines, lines[1:]) if re.search(r"  Potential\b", names)][:2]


def compare(folder, name, energies_of):
    for title, case in CASES.items():
        result = simulated(folder / ("export-" + title.replace(" ", "-")), case)
        first, last = energies_of(result)
        scale = result["particles"] * result["thermal_energy"]
        figure(f"{name}, {title}: energy's error in kT a site",
               abs(first - plain_energy(result, case)) / scale, at_most=2e-4)
        figure(f"{name}, {title}: its change in {RUN_STEPS} steps", abs(last - first) / scale,
               at_most=0.5)
        if title == "chains":
            figure(f"{name}: the error if the dihedral had the other sign",
                   abs(first - plain_energy(result, case, mirrored=True)) / scale, at_least=0.02)


@check
def export_lammps(folder):
    compare(folder, "LAMMPS", lammps_energies)


@check
def export_hoomd(folder):
    compare(folder, "HOOMD-blue", lambda result: script_energies("hoomd", result))


@check
def export_openmm(folder):
    compare(folder, "OpenMM", lambda result: script_energies("openmm", result))


@check
def export_gromacs(folder):
    compare(folder, "GROMACS", gromacs_energies)
