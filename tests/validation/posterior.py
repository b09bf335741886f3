"""Whether the posterior is calibrated, and whether its mean depends on the seed."""
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations
from unittest.mock import patch

import numpy as np
import yaml
from scipy.stats import chisquare

from cases import band_figure
from harness import BUILD, Run, execute, potential_error, run, tabulated
from scorecard import check, data_file, figure
from validation import coarse_graining, imperfect, salts

# The model was developed on the cases below 1000 only.
FIRST_CASE = 1000
RANK_BINS = 10


def stand_in_cases(folder, source, count):
    """By case: whether it is spoiled, three ranks, the share held and the largest error."""
    def invert(number):
        own = folder / f"stand-in-{source}" / str(number)
        words = execute([BUILD / "stand_in", source, number, number, own]).split()
        (own / "result.txt").write_text(" ".join(words))
        # A case without a result has the truth outside all of its draws.
        return [number % 2, *((0, 0, 0, 0, np.inf) if words[1] == "failed:" else words[2:7])]

    with ThreadPoolExecutor(2) as pool:
        rows = np.array(list(pool.map(invert, range(FIRST_CASE, FIRST_CASE + count))), float)
    figure("cases without a result", np.isinf(rows[:, 5]).sum(), at_most=0, remark=f"of {count}")
    figure("cases whose first data were refused", len(list(
        (folder / f"stand-in-{source}").glob("*/refused.txt"))))
    for spoiled, name in enumerate(("clean", "spoiled")):
        part = rows[rows[:, 0] == spoiled]
        figure(f"{name}: median of the largest error", np.median(part[:, 5]),
               remark=f"{part[:, 4].mean():.1%} of points within two sigma")
    return rows


@check
def stand_in_ranks(folder):
    """Talts et al., arXiv:1804.06788: the ranks are uniform if the posterior is right."""
    rows = stand_in_cases(folder, "prior", 400)
    for place, ranks in zip(("wall", "well", "tail"), rows[:, 1:4].T):
        counts = np.histogram(ranks, RANK_BINS, (0, 100))[0]
        figure(f"p of uniform ranks at the {place}", chisquare(counts).pvalue, at_least=0.01,
               remark=str(counts))


@check
def stand_in_textbook(folder):
    figure("share of points within two sigma", stand_in_cases(folder, "textbook", 200)[:, 4].mean(),
           at_least=0.9, at_most=0.99)


def seeds_agree(folder, validation):
    name = validation.__name__.replace("_", "-")
    results = []
    for seed in "123":
        with patch.dict(os.environ, PAIRINV_SEED=seed):
            validation(folder)
        results.append(Run(shutil.copytree(folder / name, folder / f"{name}-seed-{seed}",
                                           dirs_exist_ok=True)))
    for path in sorted(results[0].folder.glob("band*.dat")):
        gaps = []
        for one, other in combinations([result.table(path.stem) for result in results], 2):
            r, v, band = one
            gaps.append(abs(v - np.interp(r, other[0], other[1]))
                        / ((band + np.interp(r, other[0], other[2])) / 2))
        worst = np.max(gaps, axis=0)
        figure(f"{path.stem}: largest gap between two seeds, in standard errors", worst.max(),
               at_most=1, remark=f"at r = {r[worst.argmax()]:.3g}; below 1 at "
                                 f"{np.mean(worst < 1):.0%} of the distances")


@check
def seeds_salt(folder):
    seeds_agree(folder, salts.salt_three_totals)


@check
def seeds_transform(folder):
    seeds_agree(folder, imperfect.lj_measured_g2)


@check
def seeds_mixture(folder):
    seeds_agree(folder, coarse_graining.kob_andersen)


@check
def seeds_water(folder):
    seeds_agree(folder, coarse_graining.spce_one_bar)


@check
def dipolar(folder):
    g2 = data_file("known/dipolar-2d/data.dat")
    true = tabulated(data_file("known/dipolar-2d/true-potential.dat"))
    sections = yaml.safe_load(data_file("known/dipolar-2d/input.yaml").read_text())
    sections["target"]["g2"] = str(g2)
    for seed in range(1, 11):
        with patch.dict(os.environ, PAIRINV_SEED=str(seed)):
            result = run("invert", folder / f"dipolar-{seed}", sections)
        figure(f"seed {seed}: potential error", potential_error(result.potential(), true, g2, 1),
               at_most=0.05, remark=f"{result['cpu_seconds']:.0f} CPU seconds")
        band_figure(result, true, g2)


def invert_case(folder, name, *options):
    return run("invert", folder / name, data_file(f"cases/{name}/input.yaml"), "--set",
               "walltime=01:00:00", *options, ranks=1, codes=(0, 4))


@check
def water_bead(folder):
    """A pressure of 1 bar needs a longer cutoff than the structure alone."""
    result = invert_case(folder, "pressure-keeps-short-cutoff")
    figure("l2_error", result["l2_error"], at_most=0.08,
           remark=f"{result['status']}, {result['verdict']}, {result['pressure_bar']:.0f} bar, "
                  f"cutoff {result['potential']['cutoff']:.2f} nm")


@check
def unit_step(folder):
    """So near its terminal density the steps may stall, and the result must show what is left."""
    result = invert_case(folder, "short-final-hides-misfit")
    sweeps = [one["sweeps"] for one in result.iterations()]
    if result["status"] == "stalled":
        figure("final sweeps over the longest run's", sweeps[-1] / max(sweeps), at_least=0.99)
    figure("l2_error", result["l2_error"],
           remark=f"noise {result['l2_error_noise_floor']:.2g}; {result['status']}; "
                  f"{result['cpu_seconds']:.0f} CPU seconds")
