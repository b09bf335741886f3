"""Atoms that are mapped to beads, against VOTCA's csg_stat on the same frames and bins."""
import shutil
from pathlib import Path

import numpy as np

from harness import ROOT, execute, lammps, rms, run, write_input
from scorecard import Skipped, check, figure

TUTORIALS = Path("/usr/share/votca/csg-tutorials")
MASSES = (15.035, 14.027, 14.027, 14.027, 14.027, 15.035)


def tag(name, /, *parts, **children):
    inner = [*parts, *(tag(key, value) for key, value in children.items())]
    return f"<{name}>{' '.join(map(str, inner))}</{name}>\n"


def pairs_of(a, b):
    return f"{a}-{a}", f"{a}-{b}", f"{b}-{b}"


def measure(file, pairs):
    """An inversion writes its targets. This one has few terms, and ends at once."""
    run("invert", file.parent / "ours", file,
        "--set", "optimizer={max_iterations: 0, max_sweeps: 100}",
        *(f"--set=potential.{pair}.terms=[{{form: power_law}}]" for pair in pairs), ranks=1,
        codes=(0, 4))


def compare(folder, topology, trajectory, mapping, pairs, bond, angle, nanometres=1):
    """`nanometres` is our unit of length. VOTCA's angles are in radians."""
    if not shutil.which("csg_stat"):
        raise Skipped("VOTCA's csg_stat is not installed")
    tables = {bond: (f"bond-{bond}", nanometres), angle: (f"angle-{angle}", np.pi / 180),
              **{pair: (f"g2-{pair}", nanometres) for pair in pairs}}
    ours, settings = {}, []
    for name, (stem, unit) in tables.items():
        rows = np.loadtxt(folder / "ours" / f"{stem}.dat", usecols=(0, -1))
        # The target ends at half the shortest side of the box.
        x, ours[name] = rows[np.isfinite(rows[:, 1])].T
        bins = {"name": name, "min": x[0] * unit, "max": (x[-1] + 1e-9) * unit,
                "step": (x[1] - x[0]) * unit}
        types = dict(zip(("type1", "type2"), name.split("-"))) if name in pairs else {}
        settings.append(tag("non-bonded" if types else "bonded", **bins, **types))
    (folder / "settings.xml").write_text(tag("cg", *settings))
    execute(["csg_stat", "--top", topology, "--trj", trajectory, "--cg", mapping,
             "--options", "settings.xml"], cwd=folder)
    for name, (_, unit) in tables.items():
        theirs = np.loadtxt(folder / f"{name}.dist.new", usecols=1) * (1 if name in pairs else unit)
        # VOTCA finds neighbours only up to the centre of the last bin.
        figure(f"{name}, rms difference over the peak",
               rms((theirs - ours[name])[:-1]) / theirs.max(), at_most=1e-4)


@check
def mapped_hexane(folder):
    """The worked example, on a shorter trajectory."""
    folder = folder / "mapped-hexane"
    shutil.copytree(ROOT / "inputs/coarse-graining", folder, dirs_exist_ok=True)
    lammps(folder / "hexane.lammps", "-var", "steps", 10000)
    measure(folder / "hexane.yaml", pairs_of("A", "B"))
    atoms = "".join(f'<bead name="C{i}" type="C" mass="{mass}" q="0"/>'
                    for i, mass in enumerate(MASSES))
    (folder / "topology.xml").write_text(tag("topology", molecules=(
        f'<molecule name="HEX" nmols="216" nbeads="6">{atoms}</molecule>')))
    beads = [tag("cg_bead", tag("name", f"S{s}"), type=kind, mapping=f"M{s}",
                 beads=f"1:HEX:C{2 * s} 1:HEX:C{2 * s + 1}") for s, kind in enumerate("ABA")]
    maps = [tag("map", tag("name", f"M{s}"), tag("weights", *MASSES[2 * s:2 * s + 2]))
            for s in range(3)]
    bonded = tag("cg_bonded", tag("bond", tag("name", "b"), beads="S0 S1 S1 S2"),
                 tag("angle", tag("name", "a"), beads="S0 S1 S2"))
    (folder / "mapping.xml").write_text(tag(
        "cg_molecule", tag("name", "HEX"), tag("ident", "HEX"),
        tag("topology", tag("cg_beads", *beads), bonded), tag("maps", *maps)))
    compare(folder, "topology.xml", "hexane.dump", "mapping.xml", pairs_of("A", "B"), "b", "a",
            nanometres=0.1)


@check
def mapped_tutorials(folder):
    """The all-atom configurations of VOTCA's tutorials, with their own mapping files."""
    for name, size, pairs in (("hexane", 20, pairs_of("A", "B")),
                              ("propane", 11, pairs_of("CH3", "CH2"))):
        source, own = TUTORIALS / name / "atomistic", folder / f"mapped-tutorial-{name}"
        if not source.is_dir():
            raise Skipped(f"VOTCA's tutorials are not in {TUTORIALS}")
        frame, mapping = source / "conf.gro", str(source / f"{name}.xml")
        lines = frame.read_text().splitlines()
        count, volume = int(lines[1]) // size, np.prod(np.array(lines[-1].split(), float)[:3])
        measure(write_input(own / "input.yaml", {
            "units": {"length": "nm"},
            "system": {"dimension": 3, "density": float(3 * count / volume), "temperature": 300,
                       "molecules": mapping, "particles": 3 * count},
            "target": {"trajectory": {"file": str(frame), "mapping": mapping}}}), pairs)
        (own / "topology.xml").write_text(
            f'<topology base="{frame}"><molecules><clear/><define name="Protein" first="1" '
            f'nbeads="{size}" nmols="{count}"/></molecules></topology>')
        print(f"  {name}")
        compare(own, "topology.xml", frame, mapping, pairs, "bond", "angle")
