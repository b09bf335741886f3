"""The cost of a move and of a precise average, against LAMMPS and against the size of the box."""
import json
import os
import re
import subprocess

import numpy as np

from harness import (BUILD, Run, command, execute, lammps, lennard_jones, pairinv, run,
                     write_input)
from scorecard import Skipped, check, figure, spread
from validation.coarse_graining import KOB_ANDERSEN

REPEATS = 3
# The density, the temperature, and epsilon and sigma of each pair.
LIQUIDS = {"lennard_jones": (0.8, 1, [(1, 1)]),
           "kob_andersen": (1.2, 2, list(KOB_ANDERSEN.values()))}


def ratio(name, ratios, remark="", **goal):
    figure(name, np.median(ratios), **goal,
           remark=f"range {min(ratios):.3g} to {max(ratios):.3g}; {remark}")


def move_times(pattern, simd=None):
    """Nanoseconds a trial move, by the number of particles."""
    environment = {**os.environ, **({"PAIRINV_SIMD": simd} if simd else {})}
    report = execute([BUILD / "move_benchmark", f"--benchmark_filter={pattern}",
                      "--benchmark_format=json", "--benchmark_min_time=0.5"], env=environment)
    return {round(row["particles"]): row["cpu_time"] / row["moves"]
            for row in json.loads(report[report.index("{"):])["benchmarks"]}


def loop_seconds(log):
    return float(re.findall(r"Loop time of (\S+)", log)[-1])


def atom_step(folder, liquid, particles):
    """Nanoseconds, with the neighbour settings of LAMMPS's own Lennard-Jones benchmark."""
    density, temperature, pairs = LIQUIDS[liquid]
    side, steps = round(particles ** (1 / 3)), 3_000_000 // particles
    coefficients = "\n".join(f"pair_coeff {types} {epsilon} {sigma} {2.5 * sigma}" for
                             types, (epsilon, sigma) in zip(("1 1", "1 2", "2 2"), pairs))
    script = folder / "moves.in"
    script.write_text(f"""
lattice sc {density}
region box block 0 8 0 8 0 8
create_box {min(len(pairs), 2)} box
create_atoms 1 box
{"set type 1 type/subset 2 102 1" * (len(pairs) > 1)}
mass * 1
pair_style lj/cut/opt 2.5
{coefficients}
neighbor 0.3 bin
neigh_modify delay 0 every 20 check no
timestep {0.005 / temperature ** 0.5}
velocity all create {temperature} 1
fix move all nve
fix heat all langevin {temperature} {temperature} 0.5 1
run 1000
unfix heat
replicate {side // 8} {side // 8} {side // 8}
run {steps}
""")
    return 1e9 * loop_seconds(lammps(script)) / steps / particles


def compare_moves(folder, simd, goals):
    sizes = (512, 32768)
    for liquid, goal in zip(LIQUIDS, goals):
        rounds = [(move_times(f"{liquid}/(512|32768)", simd),
                   {particles: atom_step(folder, liquid, particles) for particles in sizes})
                  for _ in range(REPEATS)]
        for particles in sizes:
            ours, theirs = np.array([[side[particles] for side in pair] for pair in rounds]).T
            ratio(f"{liquid}: move / LAMMPS atom-step, N = {particles}", ours / theirs,
                  at_most=goal, remark=f"{np.median(ours):.0f} ns against {np.median(theirs):.0f}")


@check
def moves(folder):
    compare_moves(folder, None, (0.5, 0.7))


@check
def moves_avx2(folder):
    with open("/proc/cpuinfo") as processor:
        if "avx2" not in processor.read():
            raise Skipped("this processor has no AVX2")
    compare_moves(folder, "AVX2", (None, None))


def variance_of_mean(series, blocks=64):
    means = series[len(series) % blocks:].reshape(blocks, -1).mean(1)
    return means.var(ddof=1) / blocks


@check
def energy_noise(folder):
    """LAMMPS is charged for its dynamics alone, and gives its energy at every fifth step. We are
    charged for a whole default `simulate`, with its g2 and S."""
    thermostats = {"Langevin": "nve\nfix heat all langevin 0.75 0.75 0.1 {seed} zero yes",
                   "Langevin, weak": "nve\nfix heat all langevin 0.75 0.75 1 {seed} zero yes",
                   "Nose-Hoover": "nvt temp 0.75 0.75 0.2"}
    ours, theirs = [], {name: [] for name in thermostats}
    for seed in range(1, REPEATS + 1):
        result = run("simulate", folder / "energy-ours", {
            "system": {"dimension": 3, "density": 0.84, "temperature": 0.75, "particles": 1000},
            "potential": lennard_jones(), "seed": seed, "sampling": {"sweeps": 40000}}, ranks=1)
        ours.append(result["energy_per_particle_error"] ** 2 * result["cpu_seconds"])
        pairinv("export", result.folder, "--format", "lammps", "--output", folder / "energy")
        for name, thermostat in thermostats.items():
            script = folder / "energy.in"
            script.write_text(f"""
read_data energy.data
mass 1 1
pair_style lj/cut/opt 2.5
pair_coeff 1 1 1 1
pair_modify shift yes
neighbor 0.5 bin
neigh_modify delay 0 every 1 check yes
velocity all create 0.75 {seed} mom yes
timestep 0.01
fix move all {thermostat.format(seed=seed)}
run 1000
fix energy all ave/time 5 10 50 c_thermo_pe file energy.txt format " %.12g"
run 25600
""")
            seconds = loop_seconds(lammps(script))
            energies = np.loadtxt(folder / "energy.txt")[:, 1] / 1000
            theirs[name].append(variance_of_mean(energies) * seconds)
    for name, products in theirs.items():
        ratio(f"variance x CPU time of the energy, ours / LAMMPS ({name})",
              np.array(ours) / products, at_most=0.15,
              remark=f"{spread(ours)} s against {spread(products)} s")


def peak_bytes(folder, particles):
    path = write_input(folder / "memory.yaml", {
        "system": {"dimension": 3, "density": 0.8, "particles": particles},
        "potential": lennard_jones(), "sampling": {"sweeps": 2, "equilibration": 2}})
    job = subprocess.Popen(command("simulate", path, "--fresh"), stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(job.pid, 0)
    assert status == 0
    return 1024 * usage.ru_maxrss


@check
def large_boxes(folder):
    rounds = [move_times("lennard_jones/1000") for _ in range(REPEATS)]
    ratio("move at N = 1e6 / move at N = 1e3", [ns[10 ** 6] / ns[1000] for ns in rounds], at_most=2,
          remark=f"{rounds[0][10 ** 6]:.0f} ns against {rounds[0][1000]:.0f} ns")
    figure("peak bytes a particle of a whole `simulate` at N = 1e6",
           peak_bytes(folder, 10 ** 6) / 1e6, at_most=300)


@check
def coulomb(folder):
    rounds = [(move_times("coulomb"), move_times("lennard_jones/512")) for _ in range(REPEATS)]
    ratio("Coulomb move / short-ranged move, N = 512",
          [charged[512] / short[512] for charged, short in rounds], at_most=10,
          remark=f"{rounds[0][0][512]:.0f} ns")
    ratio("exponent of its growth from N = 512 to 32768",
          [np.log(ns[32768] / ns[512]) / np.log(64) for ns, _ in rounds], at_most=0.5,
          remark=f"{rounds[0][0][4096]:.0f} ns at 4096, {rounds[0][0][32768]:.0f} ns at 32768")


@check
def charged_moves(folder):
    charged, neutral = np.array([
        [move_times(f"salt/{kind}")[512] for kind in ("charged", "neutral")]
        for _ in range(REPEATS)]).T
    ratio("move in molten NaCl / the same without charges, N = 512", charged / neutral, at_most=4,
          remark=f"{np.median(charged):.0f} ns against {np.median(neutral):.0f}")


def noise_floor(result):
    """The variance that the error bars put into Ψ, with D = 1."""
    r, _, g2_error = result.table("g2")
    k, _, s_error = result.table("sk")
    density, unit = 0.37, 2 * np.pi * np.sqrt(0.37 / 500)
    indices = np.arange(-50, 51)
    lengths = unit * np.hypot(*np.meshgrid(indices, indices)).ravel()
    counts = np.bincount((lengths[(lengths > 0) & (lengths <= 8)] / 0.1).astype(int))
    return (density * np.sum(2 * np.pi * r * 0.05 * np.exp(-r ** 2 / 16) * g2_error ** 2)
            + np.sum(counts[counts > 0] * np.exp(-k ** 2 / 4) * s_error ** 2) / 500)


@check
def critical_noise(folder):
    """LAMMPS is charged for its dynamics only; we are charged for measuring too."""
    script = folder / "critical.in"
    products = []
    for seed in range(1, REPEATS + 1):
        ours = run("simulate", folder / "critical-ours", {
            "system": {"dimension": 2, "density": 0.37, "temperature": 0.55, "particles": 500},
            "potential": lennard_jones(5), "seed": seed,
            "sampling": {"sweeps": 150000, "bin_width": 0.05, "r_max": 10, "shell_width": 0.1,
                         "k_max": 8}}, ranks=1)
        pairinv("export", ours.folder, "--format", "lammps", "--output", folder / "critical")
        script.write_text(f"""
dimension 2
read_data critical.data
mass 1 1
pair_style lj/cut/opt 5
pair_coeff 1 1 1 1
neighbor 0.8 bin
neigh_modify delay 0 every 5 check yes
velocity all create 0.55 {seed} mom yes
timestep 0.01
fix move all nvt temp 0.55 0.55 1
fix flat all enforce2d
dump frames all custom 500 critical.dump id x y z
run 700000
""")
        seconds = loop_seconds(lammps(script))
        pairinv("measure", folder / "critical.dump", "--output", folder / "critical-theirs",
                "--bin-width", 0.05, "--r-max", 10, "--shell-width", 0.1, "--k-max", 8)
        products.append((noise_floor(Run(folder / "critical-theirs")) * seconds,
                         noise_floor(ours) * ours["cpu_seconds"]))
    theirs, ours = np.array(products).T
    ratio("noise floor x CPU time, LAMMPS / ours", theirs / ours, at_least=20,
          remark=f"{np.median(theirs):.2g} s against {np.median(ours):.2g} s")
