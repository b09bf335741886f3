"""Large boxes, and jobs that outlast their time limit."""
import os
import shutil
import subprocess

import numpy as np

from cases import known_error, known_input
from cluster import obstacle, two_nodes
from harness import Run, command, lennard_jones, rms, run, write_input
from scorecard import Skipped, check, data_file, figure


@check
def long_waves(folder):
    """The reference is the S of LAMMPS for 1000 particles, which is level below k = 1.1."""
    k, s, error = np.loadtxt(data_file("known/lj-triple/sk.dat"), unpack=True)
    weights = (k < 1.1) / error ** 2
    limit, limit_error = weights @ s / weights.sum(), weights.sum() ** -0.5
    for seed in (1, 2, 3):
        result = run("simulate", folder / f"long-waves-{seed}", {
            "system": {"dimension": 3, "density": 0.84, "temperature": 0.75, "particles": 125000},
            "potential": lennard_jones(), "seed": seed,
            "sampling": {"sweeps": 3000, "threads": 2}}, ranks=1)
        k, s, error = result.table("sk")[:3]
        gaps = ((s - limit) / np.hypot(error, limit_error))[k < 0.8]
        figure(f"seed {seed}: S below k = 0.8 against its limit, rms in standard errors", rms(gaps),
               at_most=1.5, remark=f"{len(gaps)} shells, at most {abs(gaps).max():.2g}; the first "
               f"is {s[0]:.4f} +- {error[0]:.4f} against {limit:.4f}; "
               f"{result['wall_seconds']:.0f} s")
        figure("  equilibrated", result["equilibrated"], at_least=1)


@check
def dzugutov_million(folder):
    sections = known_input("dzugutov", sampling={"threads": 2})
    sections["system"]["particles"] = 10 ** 6
    path = write_input(folder / "million.yaml", sections)
    with open(folder / "million.log", "w") as log:
        job = subprocess.Popen(command("invert", path, "--fresh"), stdout=log)
        _, status, usage = os.wait4(job.pid, 0)
    assert status == 0, f"status {status}"
    result = Run(folder / "million-run")
    figure("potential error", known_error("dzugutov", result.potential()), at_most=0.02,
           remark=f"{result['verdict']}; equilibrated {result['equilibrated']}")
    figure("minutes", result["wall_seconds"] / 60, at_most=30)
    figure("peak bytes a particle", 1024 * usage.ru_maxrss / result["particles"], at_most=300)


@check
def requeue(folder):
    """64 ranks share this machine's cores, so each chain outlasts the limit of a minute."""
    if reason := obstacle():
        raise Skipped(reason)
    folder = folder / "requeue"
    sections = {"system": {"dimension": 3, "density": 0.8, "particles": 500},
                "potential": lennard_jones(),
                "sampling": {"chains": 64, "sweeps": 10000 * os.cpu_count(), "save_interval": 0.2}}
    whole = run("simulate", folder / "whole", sections)
    path = write_input(folder / "limited.yaml", sections)
    # The job script runs `invert`.
    program = folder / "simulate.sh"
    program.write_text('#!/bin/sh\n[ "$1" = invert ] && shift && set -- simulate "$@"\n'
                       f'exec {command()[0]} "$@"\n')
    program.chmod(0o755)
    shutil.rmtree(folder / "limited-run", ignore_errors=True)
    with two_nodes(16) as slurm:
        job = slurm.submit("requeue.sbatch", ["--ntasks=64", "--time=1",
                                              f"--export=ALL,PAIRINV={program}"], path)
        slurm.finish(job, folder, seconds=900)
        figure("requeues", slurm.restarts(job), at_least=1)
    figure("tables that differ from those of an unbroken run", sum(
        (whole.folder / name).read_bytes() != (folder / "limited-run" / name).read_bytes()
        for name in ("g2.dat", "sk.dat")), at_most=0)
