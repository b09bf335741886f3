"""Coordinates in, configurations out, and the statistics beyond pairs."""
import time

import numpy as np

from cases import band_figure
from harness import (Run, lammps, lennard_jones, pairinv, potential_error, rms, run, write_input)
from scorecard import check, data_file, figure
from validation import paper
from validation.coarse_graining import cut_and_shifted

PLANE = {"dimension": 2, "density": 0.7, "temperature": 1}
PLANE_SIDE = 45 / np.sqrt(PLANE["density"])
WINDOW = [[5, 5 + PLANE_SIDE / np.sqrt(3)], [10, 10 + PLANE_SIDE / np.sqrt(3)]]


def lattice_holes(radius):
    length = 2 * radius
    return np.where(length < 1, 1 - length + length ** 3 / 6, np.maximum(2 - length, 0) ** 3 / 6)


def rod_holes(radius, density):
    return np.where(2 * radius < 1, 1 - 2 * radius * density,
                    (1 - density) * np.exp(-density * (2 * radius - 1) / (1 - density)))


def deviations(found, error, expected):
    """In standard errors, without the rows whose events are too rare for one."""
    kept = (error > 0) & (abs(found) > 4 * error)
    return abs(found - expected)[kept] / error[kept]


def variance_from_structure(result, radii):
    """On a line: the sum over the box's waves of S times the square of a rod's transform."""
    k, s, _ = result.table("sk")
    side = result["particles"] / result["density"]
    waves = 2 * np.pi / side * np.arange(1, int(k[-1] * side / (2 * np.pi)))
    shapes = 4 * np.sin(np.outer(radii, waves)) ** 2 / waves ** 2
    # Beyond the table S is 1, and the sum over all waves of an ideal gas is known.
    return result["density"] * (2 * radii * (1 - 2 * radii / side)
                                + 2 * shapes @ (np.interp(waves, k, s) - 1) / side)


@check
def closed_holes(folder):
    line = {"dimension": 1, "particles": 2000}
    cases = {
        "Poisson points in 3D": ({"dimension": 3, "density": 1}, {"potential": {"terms": []}}, {},
                                 lambda r: (1 - 4 * np.pi * r ** 3 / 3000) ** 1000),
        "hard rods": ({**line, "density": 0.5},
                      {"potential": {"terms": [{"form": "hard_core", "sigma": 1}]}},
                      {"sweeps": 60000}, lambda r: rod_holes(r, 0.5)),
        "the 1D cloaked URL": ({**line, "density": 1}, {},
                               {"process": "cloaked_url", "sweeps": 2000}, lattice_holes)}
    for name, (system, sections, sampling, holes) in cases.items():
        wide = {"k_max": 100} if system["dimension"] == 1 else {}
        result = run("simulate", folder / "closed-holes", {
            "system": system, **sections, "sampling": {"higher_order": True, **wide, **sampling}})
        radii, found, error = result.table("holes")
        gaps = deviations(found, error, holes(radii))
        figure(f"{name}: holes, largest gap in standard errors", gaps.max(), at_most=4,
               remark=f"rms {rms(gaps):.2f} over {len(gaps)} radii; largest gap "
                      f"{abs(found - holes(radii)).max():.1g}")
        if system["dimension"] == 1:
            radii, found, error = result.table("variance")[:3]
            expected = variance_from_structure(result, radii)
            figure("  number variance against the sum over S, largest gap in standard errors",
                   deviations(found, error, expected).max(), at_most=4,
                   remark=f"largest relative gap {abs(found / expected - 1).max():.1g}")


def twin_figures(result, differs):
    figure("l2_error", result["l2_error"], remark=f"noise {result['l2_error_noise_floor']:.2g}")
    for name in ("holes", "neighbours", "angles"):
        figure(f"{name}: significance", result[f"{name}_significance"], remark=(
            f"target - twin = {result[f'{name}_gap']:.2g} at {result[f'{name}_gap_at']:.3g}"))
    figure("it differs beyond pairs", result["differs_beyond_pairs"], at_least=differs,
           at_most=differs)
    pairinv("report", result.folder)


@check
def twin_rsa(folder):
    twin_figures(run("invert", folder / "twin-rsa", paper.prepare(folder, "rsa"), "--set",
                     "sampling.higher_order=true", "--set", "target.process=rsa"), True)


@check
def twin_url(folder):
    twin_figures(run("invert", folder / "twin-url", paper.prepare(folder, "cloaked-url"), "--set",
                     "sampling.higher_order=true"), True)


def plane_liquid(folder):
    """1000 LAMMPS frames of 2025 Lennard-Jones disks, made once."""
    folder = folder / "plane"
    if not (folder / "measured/summary.yaml").exists():
        folder.mkdir(exist_ok=True)
        script = folder / "plane.in"
        script.write_text(f"""
dimension 2
lattice sq {PLANE["density"]}
region box block 0 45 0 45 -0.5 0.5
create_box 1 box
create_atoms 1 box
mass 1 1
pair_style lj/cut/opt 2.5
pair_coeff 1 1 1 1
neigh_modify delay 0 every 1 check yes
timestep 0.004
velocity all create 1 1
fix move all nve
fix heat all langevin 1 1 1 1 zero yes
fix flat all enforce2d
run 10000
dump frames all custom 250 plane.dump id x y z
run 249750
""")
        lammps(script)
        pairinv("measure", folder / "plane.dump", "--output", folder / "measured")
    return folder / "plane.dump"


@check
def twin_lj(folder):
    twin_figures(run("invert", folder / "twin-lj", {
        "system": PLANE, "target": {"trajectory": str(plane_liquid(folder))},
        "sampling": {"higher_order": True}}), False)


def microscope(folder, noise, **keys):
    """The input for a table of what a window on that liquid shows."""
    rows = [line.split()[1:3] for line in plane_liquid(folder).read_text().splitlines()
            if line.count(" ") == 3 and line[0].isdigit()]
    points = np.array(rows, dtype=float)
    points += np.random.default_rng(1).normal(0, noise, points.shape)
    low, high = np.array(WINDOW).T
    inside = ((points > low) & (points < high)).all(axis=1)
    path = folder / f"microscope-{noise}.csv"
    np.savetxt(path, np.c_[points[:, ::-1], np.arange(len(points)) // 45 ** 2][inside],
               fmt="%.4f,%.4f,%d", header="y,x,frame", comments="")
    return {"system": PLANE, "target": {"trajectory": {"file": str(path), **keys}}}


def score_window(folder, name, sections, limit=None):
    result = run("invert", folder / name, sections, codes=(0, 4))
    g2 = folder / "plane/measured/g2.dat"
    figure(f"{name}: potential error",
           potential_error(result.potential(), cut_and_shifted(1, 1), g2, 1),
           at_most=limit, remark="; ".join(
               f"position error {flaw['value']:.2g} +- {flaw['error']:.1g}"
               for flaw in result["calibration"] if flaw["flaw"] == "position_error"))
    band_figure(result, cut_and_shifted(1, 1), g2)


@check
def window(folder):
    score_window(folder, "window", microscope(folder, 0), 0.06)


@check
def window_noise(folder):
    score_window(folder, "window-noise", microscope(folder, 0.02))
    score_window(folder, "window-stated-noise", microscope(folder, 0.02, position_error=0.02))


@check
def window_guess(folder):
    path = write_input(folder / "window-guess.yaml", microscope(folder, 0))
    begun = time.monotonic()
    pairinv("guess", path, "--output", folder / "window-guess")
    figure("seconds", time.monotonic() - begun, at_most=10)
    r, *columns = np.loadtxt(folder / "window-guess/hnc.dat", usecols=(0, 1, 5, 2), unpack=True)
    for name, v, limit in zip(("HNC", "score matching", "the first terms"), columns,
                              (None, 0.15, 0.15)):
        figure(f"potential error of {name}", potential_error(
            lambda at: np.interp(at, r, v), cut_and_shifted(1, 1),
            folder / "plane/measured/g2.dat", 1), at_most=limit)
    pairinv("guess", data_file("cases/microscopy-csv/input.yaml"))


@check
def own_frames(folder):
    result = run("simulate", folder / "own-frames", {
        "system": {"dimension": 3, "density": 0.8}, "potential": lennard_jones(),
        "sampling": {"frames": 500}})
    pairinv("measure", result.folder / "frames.xyz", "--output", folder / "own-frames-measured")
    (_, ours, error), (_, again, own) = (one.table("g2") for one in (
        result, Run(folder / "own-frames-measured")))
    figure("rms gap in g2, in standard errors",
           rms(((ours - again) / np.hypot(error, own + 1e-12))[ours > 0.05]),
           at_most=1.3, remark=f"frames are {result['frame_interval']} sweeps apart")


@check
def window_blurred(folder):
    score_window(folder, "window-blurred", microscope(folder, 0.05))
