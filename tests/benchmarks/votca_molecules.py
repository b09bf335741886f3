"""VOTCA's tutorials of hexane and propane: its own iterations, with LAMMPS, against ours."""
import shutil
from xml.etree import ElementTree

import h5py
import numpy as np

from benchmarks.convergence import LOWER_BOUND, children_seconds
from cases import votca_tutorial
from harness import Run, execute, rms, tabulated
from scorecard import check, figure
from validation.molecular_sampler import write_data
from validation.molecules import hexane_input, propane_input, votca_hexane, votca_propane

GOOD_MISFIT = 0.02
KCAL = 1 / 4.184
# A fifth of the tutorials' 200 ps has a noise well below the misfit that is sought. Only the
# bonded forces need their step of 2 fs.
SCRIPT = """
units real
atom_style molecular
special_bonds lj 0 0 0
read_data beads.data
mass 1 {masses[0]}
mass 2 {masses[1]}
pair_style table linear 2000
pair_coeff 1 1 A-A.table VOTCA
pair_coeff 1 2 A-B.table VOTCA
pair_coeff 2 2 B-B.table VOTCA
bond_style table linear 2000
bond_coeff 1 bond.table VOTCA
angle_style table linear 2000
angle_coeff 1 angle.table VOTCA
neigh_modify delay 0 every 1 check yes
velocity all create {temperature} 87287
run_style respa 2 5 bond 1 angle 1 pair 2
timestep 10
fix 1 all nve
fix 2 all langevin {temperature} {temperature} 1000 545454
run 600
dump 1 all atom 20 traj.dump
run 3400
"""
# The ends of VOTCA's tables for LAMMPS, and their bins.
TABLES = {"bond": {"table_begin": 0.1, "table_end": 0.4, "table_bins": 0.0002},
          "angle": {"table_bins": 0.25}}
PAIR_TABLE = {"table_begin": 0.2, "table_bins": 0.001}


def set_children(parent, **values):
    for name, value in values.items():
        for old in parent.findall(name):
            parent.remove(old)
        if value is not None:
            ElementTree.SubElement(parent, name).text = str(value)


def write_start(folder, files):
    lines = (files / "conf.gro").read_text().splitlines()
    count = int(lines[1])
    ends = range(1, count, 3)
    write_data(folder / "beads.data", 10 * np.array(lines[count + 2].split(), float),
               [(i // 3 + 1, 1 + i % 3 % 2, *(10 * float(line[at:at + 8]) for at in (20, 28, 36)))
                for i, line in enumerate(lines[2:count + 2])],
               {"bond": [(1, end + i, end + i + 1) for end in ends for i in (0, 1)],
                "angle": [(1, end, end + 1, end + 2) for end in ends]})
    beads = "".join(f'<bead name="{name}" type="{name[0]}" mass="1" q="0"/>'
                    for name in ("A1", "B", "A2"))
    (folder / "topology.xml").write_text(
        f'<topology><molecules><molecule name="hex" nmols="{count // 3}" nbeads="3">{beads}'
        "</molecule></molecules></topology>")
    mapping = (votca_tutorial("hexane/ibi_all") / "hexane_cg.xml").read_text()
    (folder / "mapping.xml").write_text(mapping.replace(">hexane<", ">hex<"))


def convert_held_tables(folder):
    """From GROMACS's, if the tutorial has them. Returns their names."""
    held = [name for name in TABLES if (folder / f"table_{name[0]}1.xvg").exists()]
    for name in held:
        x, v = np.loadtxt(folder / f"table_{name[0]}1.xvg", usecols=(0, 1), unpack=True)
        x *= 10 if name == "bond" else 1
        np.savetxt(folder / f"{name}.table",
                   np.c_[np.arange(len(x)) + 1, x, KCAL * v, -KCAL * np.gradient(v, x)],
                   "%d %.8g %.8g %.8g", header=f"VOTCA\nN {len(x)}\n", comments="")
    return [f"{name}.table" for name in held]


def prepare(folder, files, **dynamics):
    """The tutorial's own settings, with LAMMPS for GROMACS. Returns each distribution's range."""
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(files, folder, ignore=shutil.ignore_patterns("*.sh"))
    write_start(folder, files)
    (folder / "beads.in").write_text(SCRIPT.format(**dynamics))
    settings = ElementTree.parse(folder / "settings.xml")
    ranges = {}
    for one in settings.findall("bonded") + settings.findall("non-bonded"):
        name = one.findtext("name")
        ranges[name] = float(one.findtext("min")), float(one.findtext("max"))
        set_children(one.find("inverse"), gromacs=None, post_add=None)
        set_children(ElementTree.SubElement(one.find("inverse"), "lammps"), table=f"{name}.table",
                     scale=10, y_scale=KCAL, **TABLES.get(name, PAIR_TABLE))
    inverse = settings.find("inverse")
    set_children(inverse, gromacs=None, convergence_check=None, scriptpath=None, program="lammps",
                 map="mapping.xml", initial_configuration="maindir", filelist=" ".join(
                     ["beads.data", "beads.in", "topology.xml", *convert_held_tables(folder)]))
    set_children(ElementTree.SubElement(inverse, "lammps"), script="beads.in",
                 topol="topology.xml", traj="traj.dump")
    set_children(ElementTree.SubElement(inverse, "simulation"), tasks=1)
    settings.write(folder / "settings.xml")
    return ranges


def misfit(found, target):
    return rms(found - target) / target.max()


def votca_steps(folder, ranges):
    """Endless: the worst misfit of each step, and the CPU seconds until its end."""
    def of(step, name):
        x, found = np.loadtxt(step / f"{name}.dist.new", usecols=(0, 1), unpack=True)
        return misfit(found, tabulated(folder / f"{name}.dist.tgt")(x))

    begun = children_seconds()
    while True:
        execute(["csg_inverse", "--options", "settings.xml", "--do-iterations", 1], cwd=folder)
        step = max(folder.glob("step_*"))
        yield max(of(step, name) for name in ranges), children_seconds() - begun


def our_steps(result, ranges):
    """The same over the same ranges."""
    def worst(iteration):
        for name, (low, high) in ranges.items():
            is_bonded = name in TABLES
            group = iteration[f"{name}-{name}" if is_bonded else f"g2-{name}"]
            x = np.radians(group["angle"]) if name == "angle" else group["r"][:]
            inside = (x > low) & (x < high) & np.isfinite(group["target"][:])
            yield misfit(group["density" if is_bonded else "g2"][inside], group["target"][inside])

    with h5py.File(result.folder / "result.h5") as file:
        return [(max(worst(one)), one.attrs["cpu_seconds"]) for one in file["iterations"].values()]


def against_votca(folder, name, files, sections, **dynamics):
    """After the validation of the same name."""
    result, place = Run(folder / f"votca-{name}"), folder / f"ibi-{name}"
    ranges = prepare(place, files, temperature=sections["system"]["temperature"], **dynamics)
    steps = our_steps(result, ranges)
    first = min(seconds for worst, seconds in steps if worst <= GOOD_MISFIT)
    for number, (worst, seconds) in enumerate(votca_steps(place, ranges), 1):
        print(f"  VOTCA's step {number}: misfit {worst:.4f} after {seconds:.0f} s", flush=True)
        if worst <= GOOD_MISFIT or seconds > 10 * first:
            break
    figure("CPU time to a misfit of 2 %, ours / VOTCA's", first / seconds, at_most=0.1,
           remark=f"{first:.0f} s against {seconds:.0f} s"
                  f"{'' if worst <= GOOD_MISFIT else LOWER_BOUND}")
    figure("our misfit at the end", steps[-1][0], remark=f"{result['cpu_seconds']:.0f} s")


@check
def peers_hexane(folder):
    votca_hexane(folder)
    against_votca(folder, "hexane", *hexane_input(), masses=(29.062, 28.054))


@check
def peers_propane(folder):
    votca_propane(folder)
    against_votca(folder, "propane", *propane_input(), masses=(15.035, 14.027))
