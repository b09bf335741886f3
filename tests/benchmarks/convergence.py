"""The cost of reaching an answer: against the paper's recipe, against VOTCA, and by gradient."""
import resource
from concurrent.futures import ThreadPoolExecutor

import h5py
import numpy as np
import yaml

from benchmarks import votca
from cases import POWER_AND_SPLINE, known_error, known_input, spce_input
from harness import BUILD, execute, pairinv, rms, run, state_of, write_input
from scorecard import check, figure

LOWER_BOUND = " (not arrived: a lower bound)"
GRADIENTS = ("finite-difference", "fluctuation")


def children_seconds():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def start_up_seconds(folder, sections):
    """The CPU time that a run does not count itself: launching, reading and writing."""
    before = children_seconds()
    result = run("invert", folder, {**sections, "optimizer": {"max_iterations": 1}}, ranks=1,
                 codes=(0, 4))
    return children_seconds() - before - result["cpu_seconds"]


def history(folder, sections):
    """The iterations of a run on one core."""
    result = run("invert", folder, sections, ranks=1, codes=(0, 3, 4))
    with h5py.File(folder / "result.h5") as file:
        return result, [{**group.attrs, "g2": group["g2/g2"][:], "target": group["g2/target"][:]}
                        for group in file["iterations"].values()]


def seconds_to_error(folder, name, sections, goal):
    """Until the end of the first simulation of a potential that is that good."""
    result, iterations = history(folder, sections)
    for iteration in iterations:
        table = run("simulate", folder / "table", {
            **state_of(result, particles=1000), "potential": yaml.safe_load(iteration["potential"]),
            "sampling": {"sweeps": 1, "equilibration": 1}}, ranks=1)
        if known_error(name, table.potential()) <= goal:
            return iteration["cpu_seconds"]
    return np.inf


@check
def paper_recipe(folder):
    common = known_input("dzugutov", objective={"length_scale": 1})
    common["system"]["particles"] = 500
    path = write_input(folder / "start.yaml", {**common, "optimizer": {"preset": "paper"}})
    pairinv("guess", path, "--output", folder / "start")
    start = yaml.safe_load((folder / "start/guess.yaml").read_text())["potential"]

    def sweeps(seed, **optimizer):
        _, iterations = history(folder / "recipe", {
            **common, "potential": {**start, "reselect": True}, "seed": seed,
            "optimizer": {"tolerance": 0.002, "max_cpu_seconds": 150, **optimizer}})
        arrived = [row["sweeps"] for row in iterations if row["psi"] < 0.002]
        return min(arrived, default=iterations[-1]["sweeps"]), bool(arrived)

    theirs, arrived = sweeps(1, preset="paper")
    for gradient, goal in zip(GRADIENTS, (15, 100)):
        ours, done = zip(*(sweeps(seed, gradient=gradient) for seed in (1, 2, 3)))
        assert all(done)
        figure(f"sweeps to psi < 0.002, paper / {gradient}", theirs / np.median(ours),
               at_least=goal, remark=f"{theirs}{'' if arrived else LOWER_BOUND} against {ours}")


def against_votca(folder, name, cutoff, variants, budget, our_budget, goals):
    theirs = np.inf
    places = [votca.prepare_known(folder / f"votca-{name}-{width}", name, cutoff, width, frames)
              for width, frames in variants]
    with ThreadPoolExecutor() as pool:  # a core each
        outcomes = list(pool.map(votca.iterate, places, [budget] * len(places), range(len(places))))
    for (width, frames), steps in zip(variants, outcomes):
        errors = np.array([[known_error(name, votca.simulated_potential(step), beyond)
                            for beyond in (0, 1.1)] for step, _ in steps])
        theirs = min([theirs] + [end for (_, end), error in zip(steps, errors) if error[0] <= 0.03])
        figure(f"VOTCA's best error, bins of {width} and {frames} frames", errors[:, 0].min(),
               remark=f"{errors[:, 1].min():.3g} beyond r = 1.1; {len(steps)} iterations")
    bound = "" if theirs < np.inf else LOWER_BOUND
    theirs = min(theirs, budget)
    start_up = start_up_seconds(folder / name, known_input(name))

    def arrival(gradient, seed):
        sections = known_input(name, seed=seed, walltime=our_budget,
                               optimizer={"gradient": gradient})
        return start_up + seconds_to_error(folder / f"{name}-{gradient}-{seed}", name, sections,
                                           0.03)

    with ThreadPoolExecutor(2) as pool:
        arrivals = [[pool.submit(arrival, gradient, seed) for seed in (1, 2, 3)]
                    for gradient in GRADIENTS]
    for gradient, goal, futures in zip(GRADIENTS, goals, arrivals):
        ours = [future.result() for future in futures]
        typical = np.median(ours)
        figure(f"CPU time to an error of 0.03, VOTCA / {gradient}",
               theirs / typical if typical < np.inf else np.nan,
               at_least=goal, remark=f"{theirs:.0f} s{bound} against {np.round(ours, 1)} s")


@check
def votca_dzugutov(folder):
    against_votca(folder, "dzugutov", 2.0, ((0.02, 400), (0.01, 1200)), 300, "00:00:30",
                  (10, 50))


@check
def votca_lj(folder):
    against_votca(folder, "lj-triple", 2.5, ((0.02, 200), (0.01, 400)), 360, "00:02:10",
                  (None, None))


@check
def votca_spce(folder):
    def misfit(step):
        found, target = (np.loadtxt(step / f"CG-CG.dist.{kind}", usecols=1)
                         for kind in ("new", "tgt"))
        return rms((found - target)[24:])

    steps = votca.iterate(votca.prepare_water(folder / "votca-spce"), 300)
    best, theirs = min((misfit(step), end) for step, end in steps)
    figure("VOTCA's best rms misfit in g2, 0.24 to 0.9 nm", best, remark=f"{len(steps)} iterations")
    start_up = start_up_seconds(folder / "spce", spce_input())
    for gradient in GRADIENTS:
        result, iterations = history(folder / "spce", {
            **spce_input(), "walltime": "00:00:20", "optimizer": {"gradient": gradient}})
        r = result.table("g2")[0]
        ours = min((start_up + row["cpu_seconds"] for row in iterations
                    if rms((row["g2"] - row["target"])[(r > 0.235) & (r < 0.905)]) <= best),
                   default=np.inf)
        figure(f"CPU time to that misfit, VOTCA / {gradient}", theirs / ours,
               remark=f"{theirs:.0f} s against {ours:.1f} s")


@check
def gradients(folder):
    """A rank runs one chain, so many chains cost the CPU time that as many ranks would."""
    few_terms = {"terms": [{"form": "power_law"}, {"form": "exponential"}]}
    for potential, particles, chains in (
            (few_terms, 500, 1), (few_terms, 4000, 1), (few_terms, 32000, 1), (few_terms, 500, 256),
            (POWER_AND_SPLINE, 500, 1), (POWER_AND_SPLINE, 4000, 1)):
        sections = known_input("dzugutov", potential=potential)
        sections["system"].update(particles=particles, start_particles=particles)
        path = write_input(folder / "gradient.yaml", sections)
        directions, differences, fluctuations, slope = map(
            float, execute([BUILD / "gradient_benchmark", path, chains]).split())
        figure(f"variance at equal CPU time, differences / fluctuations, N = {particles}, "
               f"{directions:.0f} parameters, {chains} chains", differences / fluctuations,
               remark=f"fluctuations find {slope:.2f} of the response")
