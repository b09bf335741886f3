"""The shipped job scripts, on a real SLURM of two nodes."""
import os
import pty
import signal
import subprocess
import time

import pytest

from cluster import obstacle, two_nodes
from harness import PROGRAM, ROOT, Run, write_input
from jobs import ENDLESS, assert_identical, process_of_rank, wait_for

CORES = 3


@pytest.fixture(scope="module")
def slurm():
    if reason := obstacle():
        pytest.skip(reason)
    with two_nodes(CORES) as cluster:
        yield cluster


def script(path, text):
    path.write_text("#!/bin/sh\n" + text + "\n")
    path.chmod(0o755)
    return path


def log_of(job, folder):
    log = folder / f"slurm-{job}.out"
    return log.read_text() if log.exists() else ""


@pytest.mark.parametrize("options, ranks", [([], CORES), (["--ntasks=2"], 2),
                                            (["--cpus-per-task=2"], 1)])
def test_one_node_is_split_by_its_cores_or_as_asked(slurm, input_file, result, options, ranks):
    slurm.finish(slurm.submit("one-node.sbatch", options, input_file), input_file.parent)
    found = Run(input_file.parent / "input-run")
    assert found["ranks"] == ranks
    assert found["threads"] == (min(2, os.cpu_count()) if ranks == 1 else 1)
    assert_identical(found, result)


def test_many_nodes(slurm, input_file, result):
    slurm.finish(slurm.submit("many-nodes.sbatch", ["--ntasks=4", "--nodes=2"], input_file),
                 input_file.parent)
    found = Run(input_file.parent / "input-run")
    assert found["ranks"] == 4
    assert_identical(found, result)


def test_array(slurm, sections, result, tmp_path):
    inputs = [write_input(tmp_path / f"state {seed}.yaml", {**sections, "seed": seed})
              for seed in (1, 2)]
    slurm.finish(slurm.submit("array.sbatch", ["--ntasks=2", "--array=1-2"], *inputs), tmp_path)
    assert_identical(Run(tmp_path / "state 1-run"), result)
    assert Run(tmp_path / "state 2-run")["psi"] != result["psi"]


def test_time_limits(slurm, sections, tmp_path):
    """Three jobs share one wait, because SLURM counts in minutes."""
    endless = {**sections, "optimizer": {"max_sweeps": 10 ** 9, "tolerance": 1e-9}}
    (tmp_path / "broken").mkdir()
    script(tmp_path / "broken/squeue", "exit 1")
    starts = {"warned": "", "extended": "export SLURM_JOB_END_TIME=$(($(date +%s) + 60));",
              "blind": f"unset SLURM_JOB_END_TIME; PATH={tmp_path}/broken:$PATH;"}
    jobs = {}
    for name, start in starts.items():
        program = script(tmp_path / f"{name}.sh", f'{start} exec nice -n 19 {PROGRAM} "$@"')
        jobs[name] = slurm.submit(
            "requeue.sbatch", ["--ntasks=2", "--nodes=2", "--time=1",
                               f"--export=ALL,PAIRINV={program}"],
            write_input(tmp_path / f"{name}.yaml", endless))
    wait_for(lambda: "fresh run" in log_of(jobs["extended"], tmp_path), "the start")
    started = time.monotonic()
    slurm("scontrol", "update", f"JobId={jobs['extended']}", "TimeLimit=10")
    for name in ("warned", "blind"):
        wait_for(lambda: "fresh run" in log_of(jobs[name], tmp_path), "the start")
        write_input(tmp_path / f"{name}.yaml", sections)  # for the second start

    for name, words in (("warned", "SLURM's time limit is near"),
                        ("blind", "squeue does not give this job's time limit")):
        wait_for(lambda: slurm.restarts(jobs[name]) == 1, "the requeue")
        assert words in log_of(jobs[name], tmp_path)

    time.sleep(max(started + 61 - time.monotonic(), 0))
    assert "stopped" not in log_of(jobs["extended"], tmp_path)
    slurm("scancel", jobs["extended"])
    wait_for(lambda: slurm.states(jobs["extended"]) == {"CANCELLED"}, "the cancellation")
    for name in ("warned", "blind"):
        slurm.finish(jobs[name], tmp_path)
        assert "resumed" in log_of(jobs[name], tmp_path)
        assert Run(tmp_path / f"{name}-run")["status"] == "converged"
    assert slurm.restarts(jobs["extended"]) == 0


def test_a_stopped_worker_does_not_defeat_the_walltime(slurm, sections, input_file):
    folder = input_file.parent
    write_input(input_file, {**sections, "walltime": "0:04",
                             "optimizer": {"max_sweeps": 10 ** 9, "tolerance": 1e-9}})
    job = slurm.submit("requeue.sbatch", ["--ntasks=2", "--nodes=2"], input_file)
    wait_for(lambda: "fresh run" in log_of(job, folder), "the start")
    os.kill(process_of_rank(1, input_file), signal.SIGSTOP)
    wait_for(lambda: slurm.restarts(job) == 1, "the requeue")
    slurm("scancel", job)
    assert "rank 1 does not answer" in log_of(job, folder)
    assert Run(folder / "input-run")["status"] == "stopped"


def test_a_rank_that_dies_ends_the_job(slurm, input_file):
    job = slurm.submit("many-nodes.sbatch", ["--ntasks=2", "--nodes=2"], input_file, *ENDLESS)
    wait_for(lambda: "fresh run" in log_of(job, input_file.parent), "the start")
    os.kill(process_of_rank(1, input_file), signal.SIGKILL)
    wait_for(lambda: slurm.states(job) == {"FAILED"}, "the failure")


def test_a_suspended_job_loses_its_folder_and_notices(slurm, input_file, result, tmp_path):
    """Its lock stays, as that of a dead host can. The second job runs under another host name."""
    job = slurm.submit("many-nodes.sbatch", ["--ntasks=1"], input_file, *ENDLESS)
    wait_for(lambda: "iteration   0" in log_of(job, tmp_path), "the first simulation")
    holder = process_of_rank(0, input_file)
    os.kill(holder, signal.SIGSTOP)
    assert "another job" in slurm("srun", PROGRAM, "invert", input_file, codes=(2,))
    elsewhere = script(tmp_path / "elsewhere.sh", f'hostname elsewhere; exec {PROGRAM} "$@"')
    slurm("srun", "unshare", "--uts", elsewhere, "invert", input_file, "--fresh")
    os.kill(holder, signal.SIGCONT)
    os.kill(holder, signal.SIGUSR1)
    wait_for(lambda: slurm.states(job) == {"FAILED"}, "the failure")
    assert "has lost the output folder" in log_of(job, tmp_path)
    assert_identical(Run(tmp_path / "input-run"), result)


@pytest.mark.parametrize("plugin", ["pmix", "none"])
def test_commands_typed_into_an_interactive_step_run_alone(slurm, input_file, result, plugin):
    terminal, inside = pty.openpty()
    step = ["srun", f"--mpi={plugin}", "-n4", "--pty", "bash", "--norc"]
    with subprocess.Popen([*slurm.enter, *step], stdin=inside, stdout=inside, stderr=inside,
                          env=slurm.environment, cwd=input_file.parent) as shell:
        os.write(terminal, (f"{PROGRAM} --version > log && {PROGRAM} invert {input_file} >> log; "
                            "exit\n").encode())
        try:
            assert shell.wait(120) == 0
        finally:
            shell.kill()
    log = (input_file.parent / "log").read_text()
    assert "on 1 rank" in log or "ranks within this process" in log
    assert_identical(Run(input_file.parent / "input-run"), result)


@pytest.mark.parametrize("name", [path.name for path in sorted((ROOT / "jobscripts").iterdir())])
def test_an_mpi_with_a_plugin_of_its_own_gets_the_sites_default(slurm, tmp_path, name):
    program = script(tmp_path / "cray.sh",
                     '[ "$1" = --srun-mpi ] || echo "rank ${PMIX_RANK:-none}"')
    job = slurm.submit(name, ["--ntasks=1", "--array=1", f"--export=ALL,PAIRINV={program}"],
                       tmp_path / "input.yaml")
    slurm.finish(job, tmp_path)
    assert log_of(f"{job}_1", tmp_path).endswith("rank none\n")


def test_srun_without_mpi_is_noticed(slurm, input_file):
    log = slurm("srun", "--mpi=none", "--ntasks=3", PROGRAM, "invert", input_file, codes=(1,))
    assert log.count("each is MPI rank 0 of 1") == 1
