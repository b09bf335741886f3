"""The cost of a move and of a precise average, against LAMMPS and against the size of the box."""
import json
import os
import re
import subprocess

import numpy as np

from harness import (BUILD, Run, command, execute, lammps, lennard_jones, pairinv, run, write_input)
from scorecard import Skipped, check, figure

REPEATS = 3


def ratio(name, ratios, remark="", **goal):
    figure(name, np.median(ratios), **goal,
           remark=f"range {min(ratios):.3g} to {max(ratios):.3g}; {remark}")


def move_times(pattern, simd=None):
    """Nanoseconds a trial move, by the number of particles."""
    environment = {**os.environ, **({"PAIRINV_SIMD": simd} if simd else {})}
    report = execute([BUILD / "move_benchmark", f"--benchmark_filter={pattern}",
                      "--benchmark_format=json", "--benchmark_min_time=1"], env=environment)
    return {round(row["particles"]): row["cpu_time"] / row["particles"]
            for row in json.loads(report[report.index("{"):])["benchmarks"]}


def loop_seconds(log):
    return float(re.findall(r"Loop time of (\S+)", log)[-1])


def atom_step(folder, particles):
    """Nanoseconds, with the neighbour settings of LAMMPS's own Lennard-Jones benchmark."""
    side, steps = round(particles ** (1 / 3)), 4_000_000 // particles
    script = folder / "moves.in"
    script.write_text(f"""
lattice sc 0.8
region box block 0 8 0 8 0 8
create_box 1 box
create_atoms 1 box
mass 1 1
pair_style lj/cut/opt 2.5
pair_coeff 1 1 1 1
neighbor 0.3 bin
neigh_modify delay 0 every 20 check no
velocity all create 1 1
fix move all nve
fix heat all langevin 1 1 0.5 1
run 1000
unfix heat
replicate {side // 8} {side // 8} {side // 8}
run {steps}
""")
    return 1e9 * loop_seconds(lammps(script)) / steps / particles


def compare_moves(folder, simd, goal):
    rounds = [(move_times("lennard_jones/512", simd),
               {particles: atom_step(folder, particles) for particles in (512, 32768)})
              for _ in range(REPEATS)]
    for particles in (512, 32768):
        ours, theirs = np.array([[side[particles] for side in pair] for pair in rounds]).T
        ratio(f"move / LAMMPS atom-step, N = {particles}", ours / theirs, at_most=goal,
              remark=f"{np.median(ours):.0f} ns against {np.median(theirs):.0f} ns")


@check
def moves(folder):
    compare_moves(folder, None, 0.5)


@check
def moves_avx2(folder):
    with open("/proc/cpuinfo") as processor:
        if "avx2" not in processor.read():
            raise Skipped("this processor has no AVX2")
    compare_moves(folder, "AVX2", None)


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
    rounds = [(move_times("coulomb"), move_times("lennard_jones/512/1")) for _ in range(REPEATS)]
    ratio("Coulomb move / short-ranged move, N = 512",
          [charged[512] / short[512] for charged, short in rounds], at_most=10,
          remark=f"{rounds[0][0][512]:.0f} ns")
    ratio("exponent of its growth from N = 512 to 32768",
          [np.log(ns[32768] / ns[512]) / np.log(64) for ns, _ in rounds], at_most=0.5,
          remark=f"{rounds[0][0][4096]:.0f} ns at 4096, {rounds[0][0][32768]:.0f} ns at 32768")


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
