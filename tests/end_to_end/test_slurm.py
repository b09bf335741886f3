"""The shipped job scripts, on a real SLURM of two nodes."""
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

from harness import PROGRAM, ROOT, Run, execute, write_input
from jobs import assert_identical, wait_for

NAMESPACES = ["unshare", "--net", "--pid", "--mount-proc", "--kill-child"]


class Cluster:
    def __init__(self, folder, holder):
        self.enter = ["nsenter", f"--net=/proc/{holder.pid}/ns/net"]
        self.environment = {**os.environ, "SLURM_CONF": str(folder / "slurm.conf"),
                            "PAIRINV": str(PROGRAM), "OMPI_MCA_btl": "tcp,self",
                            "OMPI_MCA_btl_tcp_if_include": "lo", "OMPI_MCA_pml": "ob1"}

    def __call__(self, *words, **options):
        return execute([*self.enter, *words], env=self.environment, timeout=120, **options).strip()

    def submit(self, script, options, *inputs):
        return self("sbatch", "--parsable", "--account=test", "--partition=short",
                    f"--chdir={inputs[0].parent}", *options, ROOT / "jobscripts" / script, *inputs)

    def states(self, job):
        return set(self("squeue", "--noheader", "--states=all", "--format=%T", "-j", job).split())

    def finish(self, job, folder):
        wait_for(lambda: not self.states(job) & {"PENDING", "RUNNING", "COMPLETING"}, "the job")
        assert self.states(job) == {"COMPLETED"}, [log.read_text() for log in folder.glob("*.out")]


@pytest.fixture(scope="module")
def slurm():
    if not shutil.which("slurmctld", path=os.environ["PATH"] + ":/usr/sbin"):
        pytest.skip("SLURM is not installed")
    if subprocess.run([*NAMESPACES, "true"], capture_output=True).returncode != 0:
        pytest.skip("namespaces are not allowed here; they need root")
    # Socket paths are limited to about 100 characters, so the folder's name is short.
    with tempfile.TemporaryDirectory(dir="/tmp") as folder, subprocess.Popen(
            [*NAMESPACES, Path(__file__).with_name("slurm_cluster.sh"), folder], text=True,
            stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        assert holder.stdout.readline() == "started\n"
        cluster = Cluster(Path(folder), holder)
        wait_for(lambda: cluster("sinfo", "--noheader", "--format=%D %t") == "2 idle", "two nodes")
        yield cluster


def test_one_node(slurm, input_file, result):
    slurm.finish(slurm.submit("one-node.sbatch", [], input_file), input_file.parent)
    found = Run(input_file.parent / "input-run")
    assert found["ranks"] == 2
    assert_identical(found, result)


def test_many_nodes(slurm, input_file, result):
    slurm.finish(slurm.submit("many-nodes.sbatch", ["--ntasks=4"], input_file), input_file.parent)
    found = Run(input_file.parent / "input-run")
    assert found["ranks"] == 4
    assert_identical(found, result)


def test_array(slurm, sections, result, tmp_path):
    inputs = [write_input(tmp_path / f"state {seed}.yaml", {**sections, "seed": seed})
              for seed in (1, 2)]
    slurm.finish(slurm.submit("array.sbatch", ["--ntasks=2", "--array=1-2"], *inputs), tmp_path)
    assert_identical(Run(tmp_path / "state 1-run"), result)
    assert Run(tmp_path / "state 2-run")["psi"] != result["psi"]


def test_a_job_at_its_time_limit_requeues_itself_and_finishes(slurm, sections, tmp_path):
    endless = {**sections, "optimizer": {"max_sweeps": 10 ** 9, "tolerance": 1e-9}}
    path = write_input(tmp_path / "input.yaml", endless)
    job = slurm.submit("requeue.sbatch", ["--ntasks=2", "--nodes=2", "--time=1"], path)
    wait_for(lambda: "Restarts=1" in slurm("scontrol", "show", "job", job)
             and slurm.states(job) == {"PENDING"}, "the requeue")
    log = tmp_path / f"slurm-{job}.out"
    assert "SLURM's time limit is near" in log.read_text()
    assert Run(tmp_path / "input-run")["status"] == "stopped"

    write_input(path, sections)  # in time: SLURM holds a requeued job for `cred_expire` seconds
    slurm.finish(job, tmp_path)
    assert "fresh run" in log.read_text() and "resumed" in log.read_text()
    assert Run(tmp_path / "input-run")["status"] == "converged"


def test_srun_without_mpi_is_noticed(slurm, input_file):
    log = slurm("srun", "--mpi=none", "--ntasks=3", PROGRAM, "invert", input_file, codes=(1,))
    assert log.count("each is MPI rank 0 of 1") == 1
