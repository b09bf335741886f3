"""Named checks that print each figure beside its goal."""
import argparse
import sys
from collections import defaultdict
from pathlib import Path
from statistics import median

from harness import DATA, ROOT

CHECKS = defaultdict(dict)
MISSES = []


class Skipped(Exception):
    pass


def check(function):
    """A benchmark may import a validation's helpers, so the checks are kept by package."""
    CHECKS[function.__module__.split(".")[0]][function.__name__.replace("_", "-")] = function
    return function


def data_file(name):
    if not (DATA / name).exists():
        raise Skipped(f"{name} is not under {DATA}; set PAIRINV_DATA")
    return DATA / name


def figure(name, value, at_most=None, at_least=None, remark=""):
    met = (at_most is None or value <= at_most) and (at_least is None or value >= at_least)
    goal = " and ".join(f"{sign} {bound:g}" for sign, bound in ((">=", at_least), ("<=", at_most))
                        if bound is not None)
    verdict = f"  [goal {goal}: {'met' if met else 'MISSED'}]" if goal else ""
    print(f"  {name}: {value:.4g}{verdict}  {remark}".rstrip(), flush=True)
    if not met:
        MISSES.append(name)


def spread(values):
    """The median, and the range if there are several values."""
    return f"{median(values):.3g}" + (
        f" ({min(values):.3g} to {max(values):.3g})" if len(values) > 1 else "")


def main(package, default_folder):
    checks = CHECKS[package]
    parser = argparse.ArgumentParser()
    parser.add_argument("names", nargs="*", metavar="NAME", help="of: " + " ".join(checks))
    parser.add_argument("--output", type=Path, default=ROOT / default_folder)
    arguments = parser.parse_args()
    for name in set(arguments.names) - set(checks):
        parser.error(f"no check is named {name}; choose from {' '.join(checks)}")
    arguments.output.mkdir(parents=True, exist_ok=True)
    for name in arguments.names or checks:
        print(name, flush=True)
        try:
            checks[name](arguments.output.resolve())
        except Skipped as reason:
            print(f"  skipped: {reason}")
        except AssertionError as failure:
            print(f"  FAILED: {failure}", flush=True)
            MISSES.append(name)
    sys.exit("missed: " + "; ".join(MISSES) if MISSES else 0)
