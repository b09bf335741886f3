"""Inversions of liquids whose potential is known, and of measured ones."""
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from cases import POWER_AND_SPLINE, TWO_POWERS, known_error, known_input, spce_input
from harness import (lammps, lammps_deviations, lennard_jones, pairinv, rms, run,
                     sampled_distances)
from scorecard import check, data_file, figure


def invert_known(folder, name, sections, error, minutes):
    result = run("invert", folder, sections)
    figure("potential error", known_error(name, result.potential()), at_most=error,
           remark=" + ".join(term["form"] for term in result["potential"]["terms"]))
    figure("minutes", result["wall_seconds"] / 60, at_most=minutes)


@check
def lj_listed(folder):
    invert_known(folder / "lj-listed", "lj-triple", known_input("lj-triple", potential=TWO_POWERS),
                 0.03, 5)


@check
def dzugutov_listed(folder):
    invert_known(folder / "dzugutov-listed", "dzugutov",
                 known_input("dzugutov", potential=POWER_AND_SPLINE), 0.02, 5)


@check
def lj_unaided(folder):
    invert_known(folder / "lj-unaided", "lj-triple", known_input("lj-triple"), 0.03, 15)


@check
def lj_from_g2(folder):
    invert_known(folder / "lj-g2", "lj-triple", known_input("lj-triple", ["g2"]), None, 15)


@check
def lj_from_s(folder):
    invert_known(folder / "lj-s", "lj-triple", known_input("lj-triple", ["structure_factor"]),
                 None, 15)


def wall_excess(name, table, exact):
    """The excess of ln g2 on the wall, which a fit can only match by lowering v there as much."""
    _, g2, error = exact[:, :table.shape[1]]
    wall = (g2 > 0.02) & (g2 < 0.5) & (exact[0, :table.shape[1]] < 1.1)
    weights = 1 / ((error[wall] / g2[wall]) ** 2 + (table[2, wall] / table[1, wall]) ** 2)
    figure(f"{name}: excess of ln g2 where g2 is 0.02 to 0.5",
           weights @ np.log(table[1, wall] / g2[wall]) / weights.sum(),
           remark=f"+- {weights.sum() ** -0.5:.2g}")


@check
def lj_target(folder):
    """The target came from molecular dynamics, whose time step softens the wall."""
    exact = run("simulate", folder / "lj-exact", {
        "system": {"dimension": 3, "density": 0.84, "temperature": 0.75, "particles": 1000},
        "potential": lennard_jones(), "sampling": {"sweeps": 200000, "bin_width": 0.02}})
    wall_excess("the target", np.loadtxt(data_file("known/lj-triple/g2.dat")).T[:, :60],
                exact.table("g2"))
    pairinv("export", exact.folder, "--format", "lammps", "--output", folder / "lj-wall")

    def dynamics(step):
        script = folder / f"lj-step-{step}.in"
        script.write_text(f"""
read_data lj-wall.data
mass 1 1
pair_style lj/cut/opt 2.5
pair_coeff 1 1 1 1
neigh_modify delay 0 every 1 check yes
velocity all create 0.75 1
timestep {step}
fix move all nve
fix heat all langevin 0.75 0.75 1 2 zero yes
run 2000
compute g2 all rdf 60 cutoff 1.2
fix blocks all ave/time 10 500 5000 c_g2[2] file {script.stem}.rdf mode vector
run 150000
""")
        lammps(script)
        rows = np.loadtxt(script.with_suffix(".rdf"))[:, 1]
        blocks = rows.reshape(-1, 61)[1:, 1:] * (1 - 1 / 1000)
        return np.array([exact.table("g2")[0, :60], blocks.mean(0),
                         blocks.std(0, ddof=1) / np.sqrt(len(blocks))])

    steps = (0.0025, 0.005)
    with ThreadPoolExecutor(2) as pool:
        for step, table in zip(steps, pool.map(dynamics, steps)):
            wall_excess(f"LAMMPS with a time step of {step}", table, exact.table("g2"))


@check
def dzugutov_unaided(folder):
    invert_known(folder / "dzugutov-unaided", "dzugutov", known_input("dzugutov"), 0.02, 15)


@check
def dzugutov_large(folder):
    sections = known_input("dzugutov")
    sections["system"]["particles"] = 100000
    invert_known(folder / "dzugutov-large", "dzugutov", sections, 0.02, 30)


def gap_to_measured(result, r, g2, first, last):
    within = (r >= first) & (r <= last)
    centres, found = result.table("g2")[:2]
    assert result["fresh_simulation"] and centres[-1] > last
    return rms(np.interp(r[within], centres, found) - g2[within])


def band_limited(result, last_k, r):
    """The simulated g2 of a 3D liquid at r, without its waves beyond last_k."""
    centres, g2 = result.table("g2")[:2]
    kernel = (np.sinc(last_k * (r[:, None] - centres) / np.pi)
              - np.sinc(last_k * (r[:, None] + centres) / np.pi)) * last_k / np.pi
    return 1 + kernel @ (centres * (g2 - 1)) * (centres[1] - centres[0]) / r


def invert_argon(folder, functions, gap, minutes, **sections):
    files = {"g2": data_file("public/argon/Yarnell_gr_Ar_1973.csv"),
             "structure_factor": data_file("public/argon/Yarnell_Sq_Ar_1973.csv")}
    result = run("invert", folder, {
        "units": {"length": "angstrom", "energy": "K"},
        "system": {"dimension": 3, "density": 0.02125, "temperature": 85},
        "target": {key: str(files[key]) for key in functions}, **sections})
    measured = np.genfromtxt(files["g2"], delimiter=",", encoding="utf-8-sig", unpack=True)
    figure("rms in g2 over 3 to 12 A", gap_to_measured(result, *measured[:2], 3, 12))
    last_q = np.genfromtxt(files["structure_factor"], delimiter=",")[-1, 0]
    r, g2 = measured[:2, (measured[1] > 0) & (measured[0] < 12)]
    figure("the same outside the core, with the ripples of the table's Q range",
           rms(band_limited(result, last_q, r) - g2), at_most=gap)
    r, v = result.table("potential")[:2]
    figure("well, A", r[v.argmin()], at_least=3.6, at_most=4, remark=f"{v.min():.0f} K deep")
    figure("minutes", result["wall_seconds"] / 60, at_most=minutes)
    return result


def compare_with_lammps(result, folder, steps):
    gap, error = lammps_deviations(result, folder, steps)
    figure("LAMMPS on the exported table, rms in standard errors", rms(gap / error), at_most=1.5,
           remark=f"{rms(gap):.2g} in g2, {len(gap)} bins")


@check
def argon(folder):
    result = invert_argon(folder / "argon", ["g2", "structure_factor"], 0.01, 10,
                          potential=POWER_AND_SPLINE)
    compare_with_lammps(result, folder / "argon-lammps", 20000)


@check
def argon_from_s(folder):
    invert_argon(folder / "argon-s", ["structure_factor"], 0.02, 15)


def invert_water(folder, sections):
    result = run("invert", folder, sections)
    _, found, _, target = result.table("g2")
    figure("rms in g2", rms((found - target)[target > 0]), remark=result["status"])
    figure("minutes", result["wall_seconds"] / 60)


@check
def water(folder):
    table = str(data_file("public/water/Ambient_water_xray_data.txt"))
    invert_water(folder / "water", {
        "units": {"length": "angstrom", "energy": "kJ/mol"},
        "system": {"dimension": 3, "density": 0.03336, "temperature": 295},
        "target": {"g2": table, "structure_factor": table}})


@check
def spce(folder):
    invert_water(folder / "spce", spce_input())


@check
def bands(folder):
    """Each seed makes its own target, so the scatter includes the target's noise."""
    system = {"dimension": 2, "density": 0.5, "temperature": 1.0, "particles": 150}

    def covered(seed):
        target = run("simulate", folder / f"band-target-{seed}", {
            "system": system, "potential": lennard_jones(), "seed": 1000 + seed,
            "sampling": {"sweeps": 40000}}, ranks=1)
        result = run("invert", folder / f"band-unaided-{seed}", {
            "system": system, "target": target.as_target(), "seed": seed}, ranks=1)
        r = sampled_distances(target.folder / "g2.dat")
        r = r[r < 2.4]
        radii, _, band = result.table("potential")
        gap = np.abs(result.potential()(r) - target.potential()(r))
        return np.mean(gap <= 2 * np.interp(r, radii, band))

    with ThreadPoolExecutor(2) as pool:
        shares = np.array(list(pool.map(covered, range(1, 21))))
    figure("share of points within two sigma", shares.mean(), at_least=0.9,
           remark=f"+- {shares.std(ddof=1) / np.sqrt(len(shares)):.2g} over 20 seeds")
