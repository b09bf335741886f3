"""Mixtures, and a pressure to match."""
import numpy as np

from cases import band_figure, spce_input
from harness import Run, lammps, pairinv, potential_error, rms, run
from scorecard import check, data_file, figure

KOB_ANDERSEN = {"A-A": (1, 1), "A-B": (1.5, 0.8), "B-B": (0.5, 0.88)}  # epsilon, sigma
MIXTURE = {"dimension": 3, "density": 1.2, "temperature": 2, "species": {"A": 0.8, "B": 0.2}}


def cut_and_shifted(epsilon, sigma):
    def bare(r):
        return 4 * epsilon * ((sigma / r) ** 12 - (sigma / r) ** 6)
    return lambda r: np.where(r < 2.5 * sigma, bare(r) - bare(2.5 * sigma), 0)


def score_mixture(result, limit):
    for pair, parameters in KOB_ANDERSEN.items():
        true, g2 = cut_and_shifted(*parameters), result.folder / f"g2-{pair}.dat"
        figure(f"potential error, {pair}",
               potential_error(result.potential(pair), true, g2, result["temperature"]),
               at_most=limit,
               remark=" + ".join(term["form"] for term in result["potential"][pair]["terms"]))
        band_figure(result, true, g2, pair)
    figure("minutes", result["wall_seconds"] / 60, at_most=15, remark=result["status"])


def invert_mixture(folder, target, limit):
    score_mixture(run("invert", folder, {"system": MIXTURE, "target": target}), limit)


def public_mixture(name, particles):
    table = str(data_file(f"public/{name}"))
    return {"g2": {pair: {"file": table, "columns": [1, column]}
                   for pair, column in {"A-A": 2, "A-B": 3, "B-B": 5}.items()},
            "particles": particles}


@check
def kob_andersen(folder):
    invert_mixture(folder / "kob-andersen",
                   public_mixture("kob-andersen/KABLJ_rdf_R1.200_T0.800_rumd3.dat", 4000), 0.1)


@check
def kob_andersen_cold(folder):
    """It must be within 0.15 kT, or else be named as glassy."""
    result = run("invert", folder / "kob-andersen-cold", {
        "system": {**MIXTURE, "temperature": 0.45},
        "target": public_mixture("kob-andersen-cold/kablj_prl_2022_rdf.dat", 10000)}, codes=(0, 4))
    is_glassy = any("glassy" in line for line in result["verdict_reasons"])
    figure("named as glassy", is_glassy)
    score_mixture(result, None if is_glassy else 0.15)


def mixture_trajectory(folder):
    folder.mkdir(parents=True, exist_ok=True)
    coefficients = "\n".join(
        f"pair_coeff {types} {epsilon} {sigma} {2.5 * sigma}"
        for types, (epsilon, sigma) in zip(("1 1", "1 2", "2 2"), KOB_ANDERSEN.values()))
    script = folder / "mixture.in"
    script.write_text(f"""
lattice sc 1.2
region box block 0 10 0 10 0 10
create_box 2 box
create_atoms 1 box
set type 1 type/subset 2 200 1
mass * 1
pair_style lj/cut 2.5
{coefficients}
neigh_modify delay 0 every 1 check yes
timestep 0.0025
velocity all create 2 1
fix move all nve
fix heat all langevin 2 2 1 2 zero yes
run 20000
dump frames all custom 100 mixture.lammpstrj type x y z
run 500000
""")
    lammps(script)
    return folder / "mixture.lammpstrj"


def mixture_target(folder):
    measured = folder / "mixture-target"
    if not (measured / "summary.yaml").exists():
        pairinv("measure", mixture_trajectory(folder / "mixture-lammps"), "--species", "A=1,B=2",
                "--output", measured)
    return Run(measured).as_target()


@check
def kob_andersen_lammps(folder):
    invert_mixture(folder / "kob-andersen-lammps", mixture_target(folder), 0.05)


def lammps_pressure(result, folder, steps, blocks=20):
    """The mean and the standard error in bar, from the exported input at half its time step."""
    folder.mkdir(parents=True, exist_ok=True)
    pairinv("export", result.folder, "--format", "lammps", "--output", folder / "pair.table")
    script = folder / "pair.table.in"
    script.write_text(script.read_text().replace("run 2000", "timestep $(dt/2)\nrun 4000").replace(
        "run ${steps}", f"fix bar all ave/time 10 {steps // blocks // 10} {steps // blocks} "
        "c_thermo_press file pressure.txt\nrun ${steps}"))
    lammps(script, "-var", "steps", steps)
    pressures = 1.01325 * np.loadtxt(folder / "pressure.txt")[:, 1]
    return pressures.mean(), pressures.std(ddof=1) / np.sqrt(len(pressures))


@check
def spce_one_bar(folder):
    sections = spce_input()
    sections["target"]["pressure_bar"] = 1
    result = run("invert", folder / "spce-one-bar", sections)
    figure("minutes", result["wall_seconds"] / 60, at_most=20)
    _, found, _, target = result.table("g2")
    figure("rms in g2", rms((found - target)[target > 0]), at_most=0.02)
    figure("cost in psi", result["pressure_cost_psi"])
    bars = result["pressure_bar"] / result["pressure"]
    figure("our pressure, bar", result["pressure_bar"],
           remark=f"+- {bars * result['pressure_error']:.2g}")
    return result


@check
def spce_pressure(folder):
    pressure, error = lammps_pressure(spce_one_bar(folder), folder / "spce-pressure-lammps", 100000)
    figure("LAMMPS from 1 bar, in its standard errors", abs(pressure - 1) / error, at_most=2,
           remark=f"{pressure:.1f} +- {error:.1f} bar")
