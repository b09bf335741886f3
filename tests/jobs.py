"""Watching and comparing running jobs."""
import subprocess
import time
from pathlib import Path

from harness import PROGRAM, command

ENDLESS = ("--set", "optimizer.max_sweeps=1e9", "--set", "optimizer.tolerance=1e-9")


def start(*arguments, ranks=1, **options):
    return subprocess.Popen(command(*arguments, ranks=ranks), text=True, stdin=subprocess.DEVNULL,
                            stdout=subprocess.PIPE, stderr=subprocess.STDOUT, **options)


def read_until(job, text):
    for line in job.stdout:
        if text in line:
            return line
    raise AssertionError(f"the job ended without printing {text!r}")


def wait_for(condition, what, seconds=120):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)
    return value


def process_of_rank(rank, input_file):
    """Under any launcher: the process of that rank which runs this input, or None."""
    for process in Path("/proc").glob("[0-9]*"):
        try:
            words = (process / "cmdline").read_bytes().split(b"\0")
            variables = (process / "environ").read_bytes().split(b"\0")
            if (words[0] == bytes(PROGRAM) and bytes(input_file) in words
                    and f"PMIX_RANK={rank}".encode() in variables):
                return int(process.name)
        except OSError:
            continue
    return None


def ranks_of(launcher):
    """Process ids, by rank. MPICH starts them through a proxy."""
    def below(parent):
        listed = subprocess.run(["pgrep", "-l", "-P", str(parent)], capture_output=True, text=True)
        for number, name in (line.split(maxsplit=1) for line in listed.stdout.splitlines()):
            yield from [int(number)] if name == PROGRAM.name else below(number)

    return sorted(below(launcher.pid))


def assert_identical(one, other):
    """To the last bit: the summary holds every digit."""
    for key in ("psi", "l2_error", "iterations", "sweeps", "pressure", "potential"):
        assert one[key] == other[key], key
    for name in ("potential.dat", "g2.dat", "sk.dat"):
        assert (one.folder / name).read_bytes() == (other.folder / name).read_bytes(), name
