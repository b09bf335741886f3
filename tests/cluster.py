"""A real SLURM of two nodes, on this machine."""
import contextlib
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from harness import PROGRAM, ROOT, execute
from jobs import wait_for

NAMESPACES = ["unshare", "--net", "--pid", "--mount-proc", "--kill-child"]


class Cluster:
    def __init__(self, folder, holder):
        self.enter = ["nsenter", f"--net=/proc/{holder.pid}/ns/net"]
        self.environment = {**os.environ, "SLURM_CONF": str(folder / "slurm.conf"),
                            "PAIRINV": str(PROGRAM), "OMPI_MCA_btl": "tcp,self",
                            "OMPI_MCA_btl_tcp_if_include": "lo", "OMPI_MCA_pml": "ob1"}
        del self.environment["OMP_NUM_THREADS"]  # it would overrule --cpus-per-task

    def __call__(self, *words, **options):
        return execute([*self.enter, *words], env=self.environment, timeout=120, **options).strip()

    def submit(self, script, options, *inputs):
        return self("sbatch", "--parsable", "--account=test", "--partition=short",
                    f"--chdir={inputs[0].parent}", *options, ROOT / "jobscripts" / script, *inputs)

    def states(self, job):
        return set(self("squeue", "--noheader", "--states=all", "--format=%T", "-j", job).split())

    def restarts(self, job):
        return int(self("scontrol", "show", "job", job).split("Restarts=")[1].split()[0])

    def finish(self, job, folder, seconds=120):
        wait_for(lambda: not self.states(job) & {"PENDING", "RUNNING", "COMPLETING"}, "the job",
                 seconds)
        assert self.states(job) == {"COMPLETED"}, [log.read_text() for log in folder.glob("*.out")]


def obstacle():
    """Why there can be no cluster here, or None."""
    if not shutil.which("slurmctld", path=os.environ["PATH"] + ":/usr/sbin"):
        return "SLURM is not installed"
    if subprocess.run([*NAMESPACES, "true"], capture_output=True).returncode != 0:
        return "namespaces are not allowed here; they need root"
    return None


@contextlib.contextmanager
def two_nodes(cores):
    """Each claims so many cores, of two hardware threads each."""
    # Socket paths are limited to about 100 characters, so the folder's name is short.
    with tempfile.TemporaryDirectory(dir="/tmp") as folder, subprocess.Popen(
            [*NAMESPACES, Path(__file__).with_name("slurm_cluster.sh"), folder, str(cores)],
            text=True, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        assert holder.stdout.readline() == "started\n"
        cluster = Cluster(Path(folder), holder)
        wait_for(lambda: cluster("sinfo", "--noheader", "--format=%D %t") == "2 idle", "two nodes")
        yield cluster
