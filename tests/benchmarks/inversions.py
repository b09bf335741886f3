"""Whole inversions with the default settings."""
from collections import namedtuple
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial

import numpy as np

from cases import known_error, known_input
from harness import potential_error, run
from scorecard import check, figure, spread
from validation import coarse_graining, paper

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


@cache
def inversion(folder, name, seed):
    """On one core."""
    return run("invert", folder / f"{name}-{seed}", case(folder, name).sections,
               "--set", f"seed={seed}", ranks=1, codes=(0, 4))


@check
def whole_inversions(folder):
    """Two runs at a time."""
    for name in NAMES:
        error = case(folder, name).error
        with ThreadPoolExecutor(2) as pool:
            results = list(pool.map(partial(inversion, folder, name), SEEDS))
        for label, values in (("CPU seconds", [result["cpu_seconds"] for result in results]),
                              ("error", [error(result) for result in results]),
                              ("widest band", [result["widest_band"] for result in results])):
            figure(f"{name}: {label}", np.median(values), remark=spread(values))
