"""How much sooner more ranks and more threads reach the answer."""
import os
import re

from benchmarks.replay import replay
from benchmarks.sampling import REPEATS, ratio
from cases import POWER_AND_SPLINE, known_error, known_input
from harness import Run, lennard_jones, pairinv, run, write_input
from scorecard import check, figure


@check
def two_ranks(folder):
    sections = known_input("dzugutov", potential=POWER_AND_SPLINE, sampling={"chains": 2},
                           optimizer={"max_sweeps": 8000})
    times = [[run("invert", folder / "ranks", sections, ranks=ranks)["wall_seconds"]
              for ranks in (1, 2)] for _ in range(REPEATS)]
    ratio("time on one rank / time on two", [one / two for one, two in times], at_least=1.7,
          remark=f"{times[0][0]:.0f} s on one")


def traced(folder, name, sections, chains):
    """A real inversion on two ranks, and the trace of its tasks."""
    path = write_input(folder / f"{name}-{chains}.yaml",
                       {**sections, "sampling": {"chains": chains}})
    trace = path.with_suffix(".trace")
    path.with_suffix(".log").write_text(pairinv(
        "invert", path, "--fresh", "--set", "seed=" + os.environ.get("PAIRINV_SEED", "1"), ranks=2,
        env={**os.environ, "PAIRINV_TRACE": str(trace)}))
    return Run(folder / f"{name}-{chains}-run"), trace


def describe(name, result):
    figure(f"{name}: CPU seconds", result["cpu_seconds"], remark=(
        f"{result['serial_seconds']:.2g} serial; band {result['widest_band']:.2g}; error "
        f"{known_error('dzugutov', result.potential()):.2g}; {result['iterations']} iterations"))
    figure("  trusted and equilibrated", result["verdict"] == "trust" and result["equilibrated"],
           at_least=1)


def replayed_speed_up(one_core, trace, ranks, goal):
    # Among so many ranks the master takes no task.
    seconds, parts = replay(trace, ranks - 1)
    figure(f"REPLAY: speed-up on {ranks} ranks", one_core / seconds, at_least=goal,
           remark="{:.3g} s: {:.2g} the master alone, {:.2g} searches, {:.2g} simulations".format(
               seconds, *parts))


@check
def strong_scaling(folder):
    sections = known_input("dzugutov")
    few, few_trace = traced(folder, "scaling", sections, 2)
    describe("2 chains", few)
    figure("replay of this run on its two ranks / its real time",
           replay(few_trace, 2)[0] / few["wall_seconds"], at_least=0.9, at_most=1.1)
    many, trace = traced(folder, "scaling", sections, 127)
    describe("127 chains", many)
    replayed_speed_up(few["cpu_seconds"], trace, 128, 40)


@check
def many_chains(folder):
    describe("1023 chains", traced(folder, "scaling", known_input("dzugutov"), 1023)[0])


@check
def long_job(folder):
    """An exact target, so only the budget limits the runs. One core is charged for the sampled
    sweeps alone, which it would need for the same band."""
    result, trace = traced(folder, "long-job", {
        "system": {"dimension": 2, "density": 1}, "target": {"model": "ginibre"},
        "optimizer": {"resolution": 1e-5, "max_sweeps": 18_000_000}}, 1023)
    sampled = sum(map(int, re.findall(r"  sweeps +(\d+)", trace.with_suffix(".log").read_text())))
    one_core = result["cpu_seconds"] * sampled / result["sweeps"]
    figure("CPU seconds of the sampled sweeps", one_core, at_least=3600, remark=(
        f"{result['cpu_seconds']:.0f} in all; band {result['widest_band']:.2g}; "
        f"{result['iterations']} iterations; {result['verdict']}"))
    replayed_speed_up(one_core, trace, 1024, 400)


@check
def threads(folder):
    pairs = {pair: {"terms": [{"form": "lennard_jones", "epsilon": epsilon, "sigma": sigma}]}
             for pair, epsilon, sigma in (("A-A", 1, 1), ("A-B", 1.5, 0.8), ("B-B", 0.5, 0.88))}
    for name, system, potential, sweeps in (
            ("Lennard-Jones", {"dimension": 3, "density": 0.84}, lennard_jones(), 300),
            ("in 2D", {"dimension": 2, "density": 0.7}, lennard_jones(), 400),
            ("Kob-Andersen", {"dimension": 3, "density": 1.2, "temperature": 2,
                              "species": {"A": 0.8, "B": 0.2}}, {"cutoff": 2.5, **pairs}, 150)):
        rounds = [[run("simulate", folder / f"threads-{count}", {
            "system": {**system, "particles": 200000}, "potential": potential,
            "sampling": {"sweeps": sweeps, "equilibration": 10, "threads": count}}, ranks=1)
            for count in (1, 2)] for _ in range(REPEATS)]
        ratio(f"{name}: time on one thread / on two",
              [one["wall_seconds"] / two["wall_seconds"] for one, two in rounds], at_least=1.7,
              remark=f"{rounds[0][0]['wall_seconds']:.0f} s on one")
        one, two = (result.folder for result in rounds[-1])
        figure("  tables that differ", sum(path.read_bytes() != (two / path.name).read_bytes()
                                           for path in one.glob("*.dat")), at_most=0)
