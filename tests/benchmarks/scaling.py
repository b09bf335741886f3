"""How well the farm uses its ranks."""
import numpy as np

from benchmarks.sampling import REPEATS, ratio
from cases import POWER_AND_SPLINE, TWO_POWERS, known_input
from harness import BUILD, command, execute, run, write_input
from scorecard import check, figure


@check
def two_ranks(folder):
    sections = known_input("dzugutov", potential=POWER_AND_SPLINE, sampling={"chains": 2},
                           optimizer={"max_sweeps": 8000})
    times = [[run("invert", folder / "ranks", sections, ranks=ranks)["wall_seconds"]
              for ranks in (1, 2)] for _ in range(REPEATS)]
    ratio("time on one rank / time on two", [one / two for one, two in times], at_least=1.7,
          remark=f"{times[0][0]:.0f} s on one")


@check
def farm(folder):
    def benchmark(mode, path, ranks):
        return execute(command(mode, path, ranks=ranks, program=BUILD / "farm_benchmark"))

    recording = folder / "farm.recording"
    recording.write_text(benchmark("record", write_input(folder / "farm.yaml", known_input(
        "lj-triple", potential=TWO_POWERS, sampling={"chains": 64},
        optimizer={"max_sweeps": 500000})), 2))
    table = np.loadtxt(recording)
    batch, pause, _, seconds, sent, received, sweeps = table.T.copy()
    master = pause[np.unique(batch, return_index=True)[1]].sum()
    ratio("busy share of 64 ranks", [float(benchmark("replay", recording, 64))
                                     for _ in range(REPEATS)], at_least=0.9,
          remark=f"{len(seconds)} tasks, {seconds.sum():.0f} s in all; "
          f"the master's fits {master:.2f} s")

    # A host whose speed drifts while it records makes equal tasks unequal, as unequal nodes would.
    for within in (batch == number for number in np.unique(batch)):
        table[within, 3] = sweeps[within] * seconds[within].sum() / sweeps[within].sum()
    steady = folder / "farm.steady"
    np.savetxt(steady, table, fmt="%.12g")
    busy = [float(benchmark("replay", steady, 64)) for _ in range(REPEATS)]
    ratio("the same at one speed a sweep", busy,
          remark=f"the recorded speeds scatter by {np.std(seconds / table[:, 3]):.0%}")

    # This job lasts seconds, so its fixed costs weigh more than in production.
    table[:, 3] *= 10
    np.savetxt(longer := folder / "farm.longer", table, fmt="%.12g")
    figure("and with tasks ten times as long", float(benchmark("replay", longer, 64)))

    # Chains follow the ranks, so tasks grow in number and keep their length. At worst the master
    # serves them one after another, at a tenth of a 100 Gbit/s link.
    a_task = float(benchmark("flood", recording, 64)) + (sent + received).mean() / 1.25e9
    figure("the master's microseconds a task", 1e6 * a_task,
           remark=f"{sent.mean() / 1e3:.0f} kB out, {received.mean() / 1e3:.0f} kB back")
    working = seconds.sum() / 64
    for ranks in (256, 1024, 4096):
        serving = a_task * len(seconds) * (ranks - 64) / 64
        figure(f"PROJECTION: busy share of {ranks} equal ranks",
               working / (working / np.median(busy) + serving))
