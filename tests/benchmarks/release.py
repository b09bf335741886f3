"""Whole inversions with the default settings, by this build and by the latest release."""
import os
from collections import namedtuple
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np

from cases import known_error, known_input
from harness import PROGRAM, Run, potential_error, run, sampled_distances
from scorecard import check, figure, spread
from validation import coarse_graining, paper
from validation.releases import released_program

SEEDS = (1, 2, 3)
NAMES = ("lj-unaided", "dzugutov-unaided", "paper-lj", "paper-url", "kob-andersen-lammps")
Case = namedtuple("Case", "sections error")


@cache
def case(folder, name):
    """Its input, and a function that gives the error of a result."""
    def mixture_error(result):
        return max(potential_error(result.potential(pair), coarse_graining.cut_and_shifted(*own),
                                   result.folder / f"g2-{pair}.dat", result["temperature"])
                   for pair, own in coarse_graining.KOB_ANDERSEN.items())

    def known(liquid):
        return Case(known_input(liquid), lambda result: known_error(liquid, result.potential()))

    return {
        "lj-unaided": lambda: known("lj-triple"),
        "dzugutov-unaided": lambda: known("dzugutov"),
        "paper-lj": lambda: Case(paper.prepare(folder, "lj-critical"),
                                 lambda result: paper.error_of(result, folder, "lj-critical")),
        # It has no true potential.
        "paper-url": lambda: Case(paper.prepare(folder, "cloaked-url"),
                                  lambda result: result["l2_error"]),
        "kob-andersen-lammps": lambda: Case(
            {"system": coarse_graining.MIXTURE, "target": coarse_graining.mixture_target(folder)},
            mixture_error)}[name]()


def widest_band(result):
    """In kT, where g2 exceeds 0.1, from the column that both releases write."""
    def widest(table):
        r, _, band = np.loadtxt(table, usecols=(0, 1, 2), unpack=True)
        g2 = table.with_name(table.name.replace("potential", "g2"))
        return np.interp(sampled_distances(g2), r, band, right=0).max()

    return max(map(widest, result.folder.glob("potential*.dat"))) / result["temperature"]


@cache
def inversion(folder, name, seed, program):
    """On one core. A finished run of the release is kept, because it takes up to 20 minutes."""
    output = folder / f"{name}-{'ours' if program == PROGRAM else 'release'}-{seed}"
    if program != PROGRAM and (output / "summary.yaml").exists() and \
            Run(output)["status"] not in ("running", "stopped"):
        return Run(output)
    return run("invert", output, case(folder, name).sections, "--set", f"seed={seed}", ranks=1,
               codes=(0, 4), program=program)


@check
def against_release(folder):
    """Two runs at a time. PAIRINV_RELEASE_SEEDS=1 gives the release one seed in place of three."""
    sides = ((released_program(folder),
              SEEDS[:int(os.environ.get("PAIRINV_RELEASE_SEEDS", len(SEEDS)))]), (PROGRAM, SEEDS))
    errors = {name: case(folder, name).error for name in NAMES}
    with ThreadPoolExecutor(2) as pool:
        runs = {name: [[pool.submit(inversion, folder, name, seed, program) for seed in seeds]
                       for program, seeds in sides] for name in NAMES}
    gains = []
    for name, error in errors.items():
        theirs, ours = (np.array([[result["cpu_seconds"], error(result), widest_band(result)]
                                  for result in (future.result() for future in side)]).T
                        for side in runs[name])
        ratios = np.median(ours, axis=1) / np.median(theirs, axis=1)
        remarks = [f"{spread(own)} against {spread(other)}" for own, other in zip(ours, theirs)]
        gains.append(1 / ratios[0])
        figure(f"{name}: CPU time, release / ours", gains[-1], at_least=1, remark=remarks[0])
        figure("  error, ours / release", ratios[1], at_most=1, remark=remarks[1])
        figure("  band, ours / release", ratios[2], at_most=1, remark=remarks[2])
    figure("geometric mean of the gains in CPU time", np.exp(np.mean(np.log(gains))), at_least=4)
