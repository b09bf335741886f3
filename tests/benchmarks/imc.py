"""Inverse Monte Carlo (Lyubartsev and Laaksonen, 1995) on a table, with LAMMPS as its sampler.

Each step solves Cov(g, n) dv = g - g_target for the change of v in every bin, where n counts the
pairs in a bin. It is told the true cutoff, and starts from the HNC potential."""
import re

import numpy as np
from scipy.interpolate import CubicSpline

from benchmarks.votca import write_start
from cases import KNOWN_STATES, known_input
from harness import lammps, pairinv, write_input
from scorecard import data_file

PARTICLES = 1000
STEPS_A_FRAME = 10
FIRST_FRAMES = 600  # several for each bin, or the covariance cannot be inverted
LEAST_G2 = 0.005  # further in, a steep wall continues the table
LARGEST_STEP = 0.5  # kT
LAST_SHARE = 0.25  # of the budget: no run is longer
SCRIPT = """
read_data fluid.data
mass 1 1
velocity all create {temperature} {seed}
pair_style table linear 2000
pair_coeff 1 1 imc.table IMC {cutoff}
neighbor 0.4 bin
neigh_modify delay 0 every 1 check yes
timestep 0.005
fix move all nvt temp {temperature} {temperature} 0.2
run 1000
compute g2 all rdf {bins}
fix frames all ave/time {every} 1 {every} c_g2[2] file frames.txt mode vector format " %.6g"
run {steps}
write_data fluid.data nocoeff
"""


def smooth_potential(r, v, cutoff):
    """Through the table, zero at the cutoff, and with an exponential wall inside."""
    curve = CubicSpline(r, v)
    force, decay = (v[0] - v[1]) / (r[1] - r[0]), 15 / r[0]

    def potential(at):
        wall = v[0] + max(force, 1) / decay * np.expm1(decay * np.clip(r[0] - at, 0, 0.5))
        return np.where(at < cutoff, np.where(at < r[0], wall, curve(at)) - curve(cutoff), 0)

    return potential


def sample(folder, potential, cutoff, temperature, bins, frames, seed):
    """g2 by frame, and the seconds of the dynamics without the histograms."""
    r = np.linspace(0.4, cutoff * (1 - 1e-9), 2000)
    v = potential(r)
    np.savetxt(folder / "imc.table", np.c_[1:len(r) + 1, r, v, -np.gradient(v, r)],
               fmt="%d %.10g %.10g %.10g", header=f"IMC\nN {len(r)}\n", comments="")
    script = folder / "imc.in"
    script.write_text(SCRIPT.format(temperature=temperature, seed=seed, cutoff=r[-1], bins=bins,
                                    every=STEPS_A_FRAME, steps=frames * STEPS_A_FRAME))
    first = float(re.findall(r"Loop time of (\S+)", lammps(script))[0])
    g2 = np.loadtxt(folder / "frames.txt")[:, 1].reshape(-1, bins + 1)[:, 1:]
    return g2 * (1 - 1 / PARTICLES), first * (1 + frames * STEPS_A_FRAME / 1000)


def iterate(folder, name, cutoff, budget, seed):
    """Yields each new potential, with the seconds of simulation that led to it."""
    density, temperature = KNOWN_STATES[name]
    write_start(folder, name)
    r, target = np.loadtxt(data_file(f"known/{name}/g2.dat"), usecols=(0, 1), unpack=True)
    width = r[1] - r[0]
    bins = round(cutoff / width)
    used = np.flatnonzero(target[:bins] > LEAST_G2)
    r, target = r[used], target[used]
    pairs = PARTICLES * density * 2 * np.pi * r ** 2 * width
    pairinv("guess", write_input(folder / "guess.yaml", known_input(name)),
            "--output", folder / "guess")
    v = np.interp(r, *np.loadtxt(folder / "guess/hnc.dat", usecols=(0, 1), unpack=True))

    frames, spent = FIRST_FRAMES, 0
    while spent < budget:
        g2, seconds = sample(folder, smooth_potential(r, v, cutoff), cutoff, temperature, bins,
                             frames, seed := seed + 100)
        g2, spent = g2[:, used], spent + seconds
        # A ridge of the size of the covariance's own noise steadies the softest directions.
        response = np.cov(g2.T) * pairs + np.diag(target) * 0.1 / np.sqrt(frames)
        step = np.linalg.solve(response, g2.mean(0) - target)
        size = abs(step[target > 0.1]).max()
        v = v + temperature * np.clip(step * min(1, LARGEST_STEP / size), -1, 1)
        yield smooth_potential(r, v, cutoff), spent
        # Runs stay short while the steps are large.
        if size < LARGEST_STEP and seconds < LAST_SHARE * budget:
            frames *= 2
