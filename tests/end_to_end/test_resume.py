"""Jobs that are stopped, killed, moved or starved of disk."""
import os
import random
import resource
import shutil
import signal
import time

import h5py
import pytest

from harness import BUILD, ROOT, Run, command, execute, pairinv, run, write_input
from jobs import ENDLESS, assert_identical, ranks_of, read_until, start


def stopped_run(input_file):
    with start("invert", input_file) as job:
        read_until(job, "iteration   1")
        job.terminate()
        assert job.wait() == 3
    return input_file.parent / "input-run"


def test_twenty_kills_change_no_bit(input_file, tmp_path):
    longer = ("--set", "system.particles=300", "--set", "optimizer.resolution=1e-4")
    whole = run("invert", tmp_path / "whole", input_file, *longer)
    draw = random.Random(5)
    kills = 0
    while kills < 20:
        # A fast machine may finish early; then the remaining kills go to another run.
        shutil.rmtree(tmp_path / "input-run", ignore_errors=True)
        while kills < 20:
            with start("invert", input_file, *longer, ranks=draw.choice([2, 3])) as job:
                read_until(job, "box:")
                time.sleep(draw.uniform(0, whole["wall_seconds"] / 6))
                try:
                    os.kill(draw.choice(ranks_of(job)), signal.SIGKILL)
                except (IndexError, ProcessLookupError):
                    break
                if job.wait() == 0:
                    break
                kills += 1
        assert "resumed" in pairinv("invert", input_file, *longer)
        assert_identical(Run(tmp_path / "input-run"), whole)


@pytest.mark.parametrize("number, rank", [(signal.SIGTERM, 0), (signal.SIGUSR1, 0),
                                          (signal.SIGUSR1, 1)])
def test_a_signal_to_any_rank_stops_the_job_with_a_result(input_file, number, rank):
    with start("invert", input_file, *ENDLESS, ranks=2) as job:
        read_until(job, "iteration   0")
        os.kill(ranks_of(job)[rank], number)
        read_until(job, "the same command resumes")
        assert job.wait() == 3
    assert Run(input_file.parent / "input-run")["status"] == "stopped"


def test_the_walltime_and_slurms_end_time_stop_it(input_file):
    assert "walltime" in pairinv("invert", input_file, *ENDLESS, "--set", "walltime=0:02",
                                 codes=(3,))
    ending = {**os.environ, "SLURM_JOB_END_TIME": str(int(time.time()) + 3)}
    log = pairinv("invert", input_file, *ENDLESS, codes=(3,), env=ending)
    assert "resumed" in log and "SLURM's time limit" in log


def test_a_stop_during_set_up_ends_it_and_leaves_nothing_in_the_way(input_file, result):
    over = {**os.environ, "SLURM_JOB_END_TIME": "1"}
    assert "before the first simulation" in pairinv("invert", input_file, codes=(3,), env=over)
    pairinv("invert", input_file)
    assert_identical(Run(input_file.parent / "input-run"), result)


def test_the_others_finish_the_tasks_of_a_stopped_worker(input_file, result):
    with start("invert", input_file, ranks=3) as job:
        read_until(job, "iteration   0")
        os.kill(ranks_of(job)[1], signal.SIGSTOP)
        read_until(job, "does not answer")
        try:
            assert job.wait(60) == 0
        finally:
            job.kill()
    assert_identical(Run(input_file.parent / "input-run"), result)


def test_a_search_has_the_same_bits_on_any_ranks(sections, tmp_path):
    path = write_input(tmp_path / "input.yaml", {**sections, "potential": {"cutoff": 2.5}})
    assert_identical(run("invert", tmp_path / "one", path, ranks=1),
                     run("invert", tmp_path / "three", path, ranks=3))


def test_long_messages_arrive_whole():
    execute(command(ranks=2, program=BUILD / "long_messages"), timeout=60)


def test_a_command_without_simulations_runs_once_under_a_launcher(input_file):
    assert pairinv("guess", input_file, ranks=2).count("ranks are useful") == 1


def test_a_damaged_checkpoint_falls_back_to_the_previous_one(input_file, result):
    folder = stopped_run(input_file)
    with h5py.File(folder / "checkpoint.h5") as file:
        offset = file["state/band"].id.get_offset()
    damaged = bytearray((folder / "checkpoint.h5").read_bytes())
    damaged[offset] ^= 1
    (folder / "checkpoint.h5").write_bytes(damaged)
    assert "checkpoint.h5 is damaged" in pairinv("invert", input_file)
    assert_identical(Run(folder), result)

    for name in ("checkpoint.h5", "checkpoint.previous.h5"):
        os.truncate(folder / name, 3000)
    assert "every checkpoint" in pairinv("invert", input_file, codes=(2,))
    assert_identical(Run(folder), result)


def test_a_full_disk_loses_nothing(input_file, result):
    folder = stopped_run(input_file)
    saved = (folder / "checkpoint.h5").read_bytes()
    log = pairinv("invert", input_file, codes=(1,),
                  preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000)))
    assert "cannot write" in log and (folder / "checkpoint.h5").read_bytes() == saved
    pairinv("invert", input_file)
    assert_identical(Run(folder), result)


def test_a_changed_model_is_refused_and_a_longer_budget_continues(input_file, target, tmp_path):
    pairinv("invert", input_file, "--set", "optimizer.max_iterations=1", codes=(4,))
    log = pairinv("invert", input_file, "--set", "system.temperature=1.1", codes=(2,))
    assert "system.temperature: was 1 in the run" in log and "is now 1.1" in log
    shorter = tmp_path / "shorter.dat"
    shorter.write_text("".join((target.folder / "g2.dat").read_text().splitlines(True)[:-3]))
    assert "target.g2: was" in pairinv("invert", input_file, "--set", f"target.g2={shorter}",
                                       codes=(2,))
    assert "resumed" in pairinv("invert", input_file)
    assert Run(tmp_path / "input-run")["iterations"] > 1


def test_shorter_runs_after_long_ones_are_not_taken_for_bad_steps(input_file):
    pairinv("invert", input_file, "--set",
            "optimizer={max_sweeps: 100000, tolerance: 1.0e-9, max_iterations: 4}", codes=(4,))
    assert "did worse" not in pairinv("invert", input_file, "--set", "optimizer.max_sweeps=3000")


def test_two_jobs_cannot_share_a_folder(input_file):
    with start("invert", input_file, *ENDLESS) as job:
        try:
            read_until(job, "fresh run")
            assert "another job" in pairinv("invert", input_file, "--fresh", codes=(2,))
        finally:
            job.terminate()


def test_the_job_scripts_learn_the_plugin_of_srun_without_a_command():
    assert pairinv("--srun-mpi").strip() in ("pmix", "pmi2", "")


def test_copies_of_rank_zero_are_noticed(input_file):
    copy = {**os.environ, "SLURM_STEP_NUM_TASKS": "4", "SLURM_PROCID": "0"}
    assert "rank 0 of 1" in pairinv("invert", input_file, codes=(1,), env=copy)
    assert not (input_file.parent / "input-run").exists()


@pytest.mark.parametrize("stored", sorted((ROOT / "tests/formats").glob("version-?")))
def test_files_of_every_format_version_still_open(stored, tmp_path):
    shutil.copytree(stored, tmp_path, dirs_exist_ok=True)
    pairinv("export", tmp_path / "input-run", "--format", "votca", "--output", tmp_path / "v.pot")
    pairinv("report", tmp_path / "input-run")
    assert "resumed" in pairinv("invert", tmp_path / "input.yaml")
    assert Run(tmp_path / "input-run")["status"] == "converged"


def test_a_later_format_is_refused_by_name(input_file):
    with h5py.File(stopped_run(input_file) / "checkpoint.h5", "r+") as file:
        file.attrs.modify("format_version", 999)
    assert "format version 999" in pairinv("invert", input_file, codes=(2,))
