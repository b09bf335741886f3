"""VOTCA's iterative Boltzmann inversion, driving LAMMPS, on one core."""
import os
import re
import shutil
import signal
import subprocess
import time

import numpy as np

from cases import KNOWN_STATES, votca_water
from harness import lennard_jones, pairinv, run
from scorecard import data_file

SETTINGS = """<cg><non-bonded><name>CG-CG</name><type1>Bead1</type1><type2>Bead1</type2>
<min>{first}</min><max>{last}</max><step>{step}</step>
<inverse><target>CG-CG.dist.tgt</target><lammps><table>CG_CG.pot</table><scale>10</scale>
<y_scale>1</y_scale><table_begin>0.05</table_begin><table_bins>0.0002</table_bins></lammps>
</inverse></non-bonded>
<inverse><kBT>{temperature}</kBT><program>lammps</program>
<lammps><script>fluid.in</script><topol>fluid.data</topol><traj>traj.dump</traj></lammps>
<initial_configuration>maindir</initial_configuration><filelist>fluid.data fluid.in</filelist>
<iterations_max>1000</iterations_max><method>ibi</method></inverse></cg>
"""
SCRIPT = """
read_data fluid.data
mass 1 1
velocity all create {temperature} 87287
pair_style table linear 2000
pair_coeff 1 1 CG_CG.pot VOTCA {cutoff}
neigh_modify delay 0 every 1 check yes
timestep 0.005
fix 1 all nve
fix 2 all langevin {temperature} {temperature} 1 545454
run 1000
dump 1 all atom 25 traj.dump
run {steps}
"""


def write_start(folder, name):
    """fluid.data: a repulsive fluid at the state of a known target."""
    density, temperature = KNOWN_STATES[name]
    shutil.rmtree(folder, ignore_errors=True)
    start = run("simulate", folder / "start", {
        "system": {"dimension": 3, "density": density, "temperature": temperature,
                   "particles": 1000},
        "potential": lennard_jones(2 ** (1 / 6)), "sampling": {"sweeps": 200}}, ranks=1)
    pairinv("export", start.folder, "--format", "lammps", "--output", folder / "fluid")


def prepare_known(folder, name, cutoff, width, frames):
    """VOTCA takes LAMMPS's lengths for angstroms, so its own are a tenth of ours."""
    temperature = KNOWN_STATES[name][1]
    write_start(folder, name)
    # VOTCA guesses an element from the mass in this file. The script then sets the mass to 1.
    data = folder / "fluid.data"
    data.write_text(data.read_text().replace("Atoms\n", "Masses\n\n1 18.0154\n\nAtoms\n"))
    r, g2 = np.loadtxt(data_file(f"known/{name}/g2.dat"), usecols=(0, 1), unpack=True)
    (folder / "CG-CG.dist.tgt").write_text("".join(f"{x / 10:g} {y:g} i\n" for x, y in zip(r, g2)))
    (folder / "settings.xml").write_text(SETTINGS.format(
        first=0.001, last=f"{(cutoff + 0.01) / 10:g}", step=width / 10, temperature=temperature))
    (folder / "fluid.in").write_text(SCRIPT.format(temperature=temperature, cutoff=cutoff,
                                                   steps=25 * frames))
    return folder


def prepare_water(folder):
    """The tutorial, with runs a fifth as long so that a few iterations fit in the budget."""
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(votca_water(), folder)
    script = folder / "spce.in"
    script.write_text(script.read_text().replace("10000", "2000").replace("90000", "18000"))
    return folder


def iterate(folder, seconds, place=0):
    """The finished steps within the budget, each with the seconds until its end."""
    core = sorted(os.sched_getaffinity(0))[place]
    begun = time.time()
    with open(folder / "votca.log", "w") as log:
        job = subprocess.Popen(
            ["taskset", "--cpu-list", str(core), "csg_inverse", "--options", "settings.xml"],
            cwd=folder, stdout=log, stderr=log, stdin=subprocess.DEVNULL, start_new_session=True)
    try:
        raise AssertionError(f"VOTCA ended with {job.wait(seconds)}; see {folder}/votca.log")
    except subprocess.TimeoutExpired:
        os.killpg(job.pid, signal.SIGKILL)
        job.wait()
    steps = [(done.parent, done.stat().st_mtime - begun)
             for done in sorted(folder.glob("step_*/done"))[1:]]
    assert steps, f"VOTCA finished no step in {seconds} s"
    return steps


def simulation_seconds(step):
    return sum(map(float, re.findall(r"Loop time of (\S+)", (step / "log.lammps").read_text())))


def simulated_potential(step):
    r, v = np.loadtxt(step / "CG_CG.pot", skiprows=3, usecols=(1, 2), unpack=True)
    return lambda at: np.interp(at, r, v, right=0)
