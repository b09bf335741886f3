"""Inversions of molecular liquids, with default settings and no terms listed."""
from pathlib import Path

import numpy as np

from cases import band_figure, votca_tutorial
from harness import lammps, pairinv, potential_error, rms, run, tabulated
from scorecard import check, data_file, figure

REDUCED = {"dimension": 3, "density": 0.85, "temperature": 1}
HEXAMER = {"sites": ["A"] * 6, "exclude": 3,
           **{key: {key[0]: [list(range(first, first + size)) for first in range(1, 8 - size)]}
              for key, size in (("bonds", 2), ("angles", 3), ("dihedrals", 4))}}
PAIRS = ("A-A", "A-B", "B-B")


def score_pair(result, known):
    true, g2 = tabulated(known / "true-potential-A-A.dat"), known / "g2-A-A.dat"
    figure("potential error, A-A", potential_error(result.potential("A-A"), true, g2, 1),
           at_most=0.05)
    band_figure(result, true, g2, "A-A")
    figure("CPU minutes", result["cpu_seconds"] / 60, at_most=10, remark=result["status"])


def score_bonded(result, known, coordinate):
    """Up to a constant, which is the mean over the distribution."""
    x, density = np.loadtxt(known / f"{coordinate}.dat", usecols=(0, 1), unpack=True)
    name = f"{coordinate}-{coordinate[0]}"
    gap = result.potential(name)(x) - tabulated(known / f"true-potential-{coordinate}.dat")(x)
    gap -= np.average(gap, weights=density)
    common = density > 0.1 * density.max()
    at, _, band = result.table(f"band-{name}")
    deviations = abs(gap / np.interp(x, at, band))[common]
    figure(f"potential error, {name}", abs(gap[common]).max(), at_most=0.05)
    figure("largest error in standard errors", deviations.max(), at_most=3,
           remark=f"{np.mean(deviations < 2):.0%} of points within two")


@check
def hexamer_melt(folder):
    known = data_file("known/hexamer-melt")
    result = run("invert", folder / "hexamer-melt", {
        "system": {**REDUCED, "molecules": {"hexamer": HEXAMER}},
        "target": {"g2": {"A-A": str(known / "g2-A-A.dat")}, "particles": 1296,
                   **{f"{name}s": {name[0]: str(known / f"{name}.dat")}
                      for name in ("bond", "angle", "dihedral")}}}, codes=(0, 4))
    for coordinate in ("bond", "angle", "dihedral"):
        score_bonded(result, known, coordinate)
    score_pair(result, known)


@check
def rigid_trimer(folder):
    known, apex = data_file("known/rigid-trimer"), np.radians(75)
    places = [[0, 0, 0], [1, 0, 0], [float(np.cos(apex)), float(np.sin(apex)), 0]]
    score_pair(run("invert", folder / "rigid-trimer", {
        "system": {**REDUCED, "molecules": {"trimer": {"sites": ["A"] * 3, "rigid": places}}},
        "target": {"g2": {"A-A": str(known / "g2-A-A.dat")}, "particles": 1029}}, codes=(0, 4)),
        known)


POLAR_PAIRS = {"A-A": 1, "A-B": 1.5, "B-B": 0.7}
POLAR = {"dimension": 3, "particles": 120, "charges": {"A": 0.6, "B": -0.6},
         "molecules": {"dimer": {"sites": ["A", "B"], "bonds": {"b": [[1, 2]]}}}}


@check
def polar_states(folder):
    """Two states and a pressure give one model, with charges. The targets are our own."""
    true = {"cutoff": 2,
            "bonds": {"b": {"terms": [{"form": "harmonic", "epsilon": 150, "center": 0.9}]}},
            **{pair: {"terms": [{"form": "power_law", "exponent": 12, "epsilon": epsilon}]}
               for pair, epsilon in POLAR_PAIRS.items()}}
    states = []
    for name, state in (("hot", {"density": 0.6, "temperature": 1.6}),
                        ("thin", {"density": 0.3, "temperature": 1})):
        made = run("simulate", folder / f"polar-{name}", {
            "system": {**POLAR, **state}, "potential": true, "seed": 11,
            "sampling": {"sweeps": 8000}}, ranks=1)
        states.append({"name": name, "system": state, "target": {
            "g2": made.as_target()["g2"], "bonds": {"b": str(made.folder / "bond-b.dat")},
            "particles": made["particles"], **({} if states else {"pressure": made["pressure"]})}})
    listed = {"cutoff": 2, "bonds": {"b": {"terms": [{"form": "harmonic"}]}},
              **dict.fromkeys(POLAR_PAIRS, {"terms": [{"form": "power_law"}]})}
    for name, sections in (("unaided", {}), ("listed", {"potential": listed, "optimizer": {
            "max_sweeps": 6000, "gradient": "finite-difference"}})):
        result = run("invert", folder / f"polar-{name}",
                     {"system": POLAR, "states": states, **sections}, codes=(0, 4))
        for pair in POLAR_PAIRS:
            g2 = made.folder / f"g2-{pair}.dat"
            figure(f"{name}: potential error, {pair}",
                   potential_error(result.potential(pair), made.potential(pair), g2, 1))
            band_figure(result, made.potential(pair), g2, pair)
        figure("CPU minutes", result["cpu_seconds"] / 60, remark=result["status"])


def tutorial_input(files, temperature, molecule):
    lines = (files / "conf.gro").read_text().splitlines()
    sites = int(lines[1])
    volume = float(np.prod([float(side) for side in lines[sites + 2].split()]))
    return {"units": {"length": "nm", "energy": "kJ/mol"},
            "system": {"dimension": 3, "density": sites / volume, "temperature": temperature,
                       "molecules": molecule},
            "target": {"g2": {pair: str(files / f"{pair}.dist.tgt") for pair in PAIRS},
                       "particles": sites}}


def lammps_rows(path, width):
    rows = [line.split() for line in path.read_text().splitlines()]
    return np.array([row for row in rows if len(row) == width and row[0] != "#"], dtype=float)


def misfit_figure(name, x, found, target_file, scale=1):
    """Where both have rows; `scale` takes our argument to that of the file."""
    at, target = np.loadtxt(target_file, usecols=(0, 1), unpack=True)
    shown = (x * scale > at[0]) & (x * scale < at[-1])
    gap = found[shown] - np.interp(x[shown] * scale, at, target)
    figure(f"LAMMPS against the target, {name}, rms over the peak", rms(gap) / target.max(),
           at_most=0.02)


def score_tutorial(result, files, bonded=(), steps=40000):
    """LAMMPS runs our export, in angstroms and degrees."""
    figure("CPU minutes", result["cpu_seconds"] / 60,
           remark=f"{result['status']}; {result['verdict']}")
    table = result.folder.with_suffix(".table")
    for earlier in table.parent.glob(table.name + "*"):
        earlier.unlink()
    pairinv("export", result.folder, "--format", "lammps", "--output", table)
    lammps(Path(f"{table}.in"), "-var", "steps", steps)
    rows = lammps_rows(Path(f"{table}.rdf"), 2 + 2 * len(PAIRS))
    g2 = rows.reshape(-1, int(rows[:, 0].max()), rows.shape[1]).mean(axis=0).T
    for pair, found in zip(PAIRS, g2[2::2]):
        misfit_figure(pair, g2[1], found, files / f"{pair}.dist.tgt", 0.1)
    for name, scale in bonded:
        _, x, _, share = lammps_rows(Path(f"{table}.{name}-{name}"), 4).T
        misfit_figure(name, x, share / (scale * (x[1] - x[0])), files / f"{name}.dist.tgt", scale)


def hexane_input():
    files = votca_tutorial("hexane/ibi_all")
    sections = tutorial_input(files, 300, {"hexane": str(files / "hexane_cg.xml")})
    sections["target"].update({f"{name}s": {name: str(files / f"{name}.dist.tgt")}
                               for name in ("bond", "angle")})
    return files, sections


def propane_input():
    """The tutorial holds the bonded potentials, as GROMACS's tables."""
    files = votca_tutorial("propane/ibi")
    sections = tutorial_input(files, 200, {"propane": {
        "sites": ["A", "B", "A"], "bonds": {"bond": [[1, 2], [2, 3]]},
        "angles": {"angle": [[1, 2, 3]]}}})
    sections["potential"] = {
        f"{name}s": {name: {"table": str(files / f"table_{name[0]}1.xvg"), "fixed": True}}
        for name in ("bond", "angle")}
    return files, sections


@check
def votca_hexane(folder):
    files, sections = hexane_input()
    result = run("invert", folder / "votca-hexane", sections, codes=(0, 4))
    score_tutorial(result, files, (("bond", 0.1), ("angle", np.pi / 180)))


@check
def votca_propane(folder):
    files, sections = propane_input()
    score_tutorial(run("invert", folder / "votca-propane", sections, codes=(0, 4)), files)
