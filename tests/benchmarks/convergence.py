"""The cost of reaching an answer: against the paper's recipe, against peers, and by gradient."""
import resource
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import yaml

from benchmarks import imc, inversions, votca
from cases import POWER_AND_SPLINE, known_error, known_input, spce_input
from harness import BUILD, execute, pairinv, rms, run, state_of, write_input
from scorecard import check, figure, spread

LOWER_BOUND = " (not arrived: a lower bound)"
GOOD_ERROR = 0.03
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
    return result, result.iterations()


def seconds_to_good_potential(result, name):
    """Until it is proposed, as for the peers. Of its own simulation, the moves are taken off."""
    for iteration in result.iterations():
        table = run("simulate", result.folder.with_name("table"), {
            **state_of(result, particles=1000), "potential": yaml.safe_load(iteration["potential"]),
            "sampling": {"sweeps": 1, "equilibration": 1}}, ranks=1)
        if known_error(name, table.potential()) <= GOOD_ERROR:
            moves = iteration["sampled_sweeps"] * iteration["particles"]
            return iteration["cpu_seconds"] - moves * result["ns_per_move"] / 1e9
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

    theirs, arrived = sweeps(1, preset="paper", step=0.05)
    for gradient, goal in zip(GRADIENTS, (15, 100)):
        ours, done = zip(*(sweeps(seed, gradient=gradient) for seed in (1, 2, 3)))
        assert all(done)
        figure(f"sweeps to psi < 0.002, paper / {gradient}", theirs / np.median(ours),
               at_least=goal, remark=f"{theirs}{'' if arrived else LOWER_BOUND} against {ours}")


def arrival(errors, seconds):
    """The seconds of a peer's first good potential, or all that it was given."""
    good = np.flatnonzero(np.array(errors) <= GOOD_ERROR)
    if len(good):
        return seconds[good[0]], ""
    return seconds[-1], f"{LOWER_BOUND}, best error {min(errors):.2g},"


def against_peers(folder, name, case, cutoff, frames, budget):
    """VOTCA has `budget` seconds in all, and inverse Monte Carlo half as many for simulations."""
    def inverse_monte_carlo():
        errors, seconds = [], []
        for potential, spent in imc.iterate(folder / f"imc-{name}", name, cutoff, budget / 2, 1):
            errors.append(known_error(name, potential))
            seconds.append(spent)
            if errors[-1] <= GOOD_ERROR:
                break
        return errors, seconds

    place = votca.prepare_known(folder / f"votca-{name}", name, cutoff, 0.02, frames)
    with ThreadPoolExecutor(2) as pool:  # a core each
        ibi = pool.submit(votca.iterate, place, budget)
        newton = pool.submit(inverse_monte_carlo)
    with ThreadPoolExecutor(2) as pool:
        ours = list(pool.map(lambda seed: inversions.inversion(folder, case, seed),
                             inversions.SEEDS))
    # The potential of a step follows from the simulations before it.
    steps, ends = zip(*ibi.result())
    errors = [known_error(name, votca.simulated_potential(step)) for step in steps[1:]]
    sampling = np.cumsum([votca.simulation_seconds(step) for step in steps[:-1]])
    theirs = {"VOTCA with its scripts": arrival(errors, ends[:-1]),
              "VOTCA's simulations": arrival(errors, sampling),
              "inverse Monte Carlo's simulations": arrival(*newton.result())}
    start_up = start_up_seconds(folder / name, known_input(name))
    for moment, seconds in (
            ("our first good potential", [seconds_to_good_potential(one, name) for one in ours]),
            ("our own end", [one["cpu_seconds"] for one in ours])):
        seconds = start_up + np.array(seconds)
        for peer, (spent, bound) in theirs.items():
            figure(f"CPU time, {peer} / {moment}, our worst seed", spent / seconds.max(),
                   at_least=20 if "first" in moment and "simulations" in peer else None,
                   remark=f"{spent:.0f} s{bound} against {spread(seconds)} s")


@check
def peers_dzugutov(folder):
    against_peers(folder, "dzugutov", "dzugutov-unaided", 2.0, 1200, 240)


@check
def peers_lj(folder):
    against_peers(folder, "lj-triple", "lj-unaided", 2.5, 600, 300)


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
