"""Whether the band holds the truth, on random liquids with clean and with spoiled data."""
import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from harness import Run, rms, run, sampled_distances
from scorecard import check, figure
from validation.random_cases import SMALL_BOX, Case, spoiled_target

# The program was developed on the cases below 520 only.
REPORTED_CASES = "520-559"
TARGET_MOVES = 2e7


def simulate_case(folder, case):
    if any(folder.glob("g2*.dat")):
        return Run(folder)
    folder.mkdir(exist_ok=True)
    tables = {}
    for pair, (r, v) in case.potentials.items():
        np.savetxt(folder / f"true{pair}.dat", np.c_[r, v])
        tables[pair] = {"table": str(folder / f"true{pair}.dat")}
    moves = TARGET_MOVES * (2 if case.is_spoiled and case.kind != "histogram" else 1)
    return run("simulate", folder, {
        "system": {**case.system, "particles": case.particles}, "seed": 1000 + case.number,
        "potential": tables.get("", tables), "sampling": {"sweeps": int(moves / case.particles)}},
        ranks=1)


def errors_and_bands(case, simulation, result):
    """At even steps from where g2 exceeds 0.1 to the end of the true potential, over all pairs."""
    errors, bands = [], []
    for pair, (r, v) in case.potentials.items():
        ending = f"-{pair}" if pair else ""
        at = sampled_distances(simulation.folder / f"g2{ending}.dat")
        at = at[at < r[-1]]
        errors.append(result.potential(pair)(at) - np.interp(at, r, v))
        radii, _, band = result.table("band" + ending)[:3]
        bands.append(np.interp(at, radii, band))
    return np.concatenate(errors), np.concatenate(bands)


def invert_case(folder, case, target):
    """A refusal that offers `diagnose: false` is answered with it, as a user would."""
    try:
        return run("invert", folder, {
            "system": {**case.system, "particles": SMALL_BOX[case.system["dimension"]]},
            "target": target}, ranks=1, codes=(0, 4))
    except AssertionError as failure:
        if "diagnose" in target or "diagnose: false" not in str(failure):
            raise
        print(f"  case {case.number} was refused, and is run without the diagnosis", flush=True)
        return invert_case(folder, case, {**target, "diagnose": False})


def score_case(folder, number):
    case = Case(number)
    simulation = simulate_case(folder / f"case-{number}-target", case)
    target = spoiled_target(case, simulation) if case.is_spoiled else simulation.as_target()
    if case.kind == "g2":
        target = {"g2": target["g2"], "particles": case.particles}
    title = (f"  case {number}: {case.system['dimension']}D at {case.system['density']}, "
             f"{case.kind}{', mixture' if 'species' in case.system else ''}:")
    try:
        result = invert_case(folder / f"case-{number}", case, target)
    except AssertionError as failure:
        print(title, "no result:", str(failure).splitlines()[-1], flush=True)
        return {"spoiled": case.is_spoiled, "held": 0, "ratio": 0, "error": np.inf, "verdict": ""}
    errors, bands = errors_and_bands(case, simulation, result)
    score = {"spoiled": case.is_spoiled, "held": np.mean(abs(errors) <= 2 * bands),
             "ratio": rms(bands) / rms(errors), "error": abs(errors).max(),
             "verdict": result.summary.get("verdict", "")}
    print(title, "error {error:.3f} kT, held {held:.2f}, band over error {ratio:.2f}, {verdict}"
          .format(**score), f"({result['status']}, {result['wall_seconds']:.0f} s)", flush=True)
    return score


@check
def coverage(folder):
    """PAIRINV_CASES=0-15 chooses other cases. A case without a result holds the truth nowhere."""
    first, last = map(int, os.environ.get("PAIRINV_CASES", REPORTED_CASES).split("-"))
    with ThreadPoolExecutor(2) as pool:
        scores = list(pool.map(lambda number: score_case(folder, number), range(first, last + 1)))
    for name, spoiled in (("clean", False), ("spoiled", True)):
        part = [score for score in scores if score["spoiled"] == spoiled]
        if not part:
            continue
        figure(f"{name}: share of points within two sigma", np.mean([one["held"] for one in part]),
               at_least=0.9, at_most=0.99, remark=f"{len(part)} cases")
        figure(f"{name}: median of the largest error", np.median([one["error"] for one in part]),
               at_most=0.2 if spoiled else 0.012)
    figure("share of cases that hold 80 % of their points",
           np.mean([one["held"] >= 0.8 for one in scores]), at_least=0.9)
    figure("median of rms band over rms error", np.median([one["ratio"] for one in scores]),
           at_most=2)
    trusted = [one["error"] for one in scores if one["verdict"] == "trust"]
    figure("largest error of a trusted result", max(trusted, default=0), at_most=0.05,
           remark=f"{len(trusted)} are trusted")
