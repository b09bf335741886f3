"""Runs pairinv as a user does, for the end-to-end tests, the validations and the benchmarks."""
import os
import subprocess
from itertools import combinations_with_replacement
from pathlib import Path

import h5py
import numpy as np
import yaml

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("PAIRINV_BUILD", ROOT / "build"))
PROGRAM = BUILD / "pairinv"
DATA = Path(os.environ.get("PAIRINV_DATA", ROOT.parent / "shared" / "data"))
MPIRUN = os.environ.get("PAIRINV_MPIRUN", "mpirun --oversubscribe --bind-to none").split()

# Containers run as root, which Open MPI refuses unless told twice.
os.environ.update(OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1")
# One rank then means one core, whatever the machine has.
os.environ["OMP_NUM_THREADS"] = "1"


def command(*arguments, ranks=1, program=PROGRAM):
    launcher = [*MPIRUN, "-n", ranks] if ranks > 1 else []
    return [str(word) for word in [*launcher, program, *arguments]]


def execute(words, codes=(0,), **options):
    """The output of a command, which must end with one of `codes`."""
    done = subprocess.run([str(word) for word in words], text=True, errors="replace",
                          stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, **options)
    assert done.returncode in codes, f"exit {done.returncode} from {words}:\n{done.stdout}"
    return done.stdout


def pairinv(*arguments, ranks=1, **options):
    return execute(command(*arguments, ranks=ranks), **options)


def lammps(script, *options):
    return execute(["lmp", "-log", "none", "-in", script.name, *options], cwd=script.parent)


def new_gsd(path):
    import gsd.hoomd
    import gsd.version
    return gsd.hoomd.open(path, "wb" if getattr(gsd.version, "version", "2")[0] == "2" else "w")


def write_input(path, sections):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(yaml.safe_dump(sections, default_flow_style=None, sort_keys=False))
    return path


class Run:
    """An output folder."""

    def __init__(self, folder):
        self.folder = Path(folder)
        self.summary = yaml.safe_load((self.folder / "summary.yaml").read_text())

    def __getitem__(self, key):
        return self.summary[key]

    def table(self, name):
        return np.loadtxt(self.folder / f"{name}.dat", unpack=True)

    def potential(self, channel=""):
        r, v = self.table("-".join(filter(None, ["potential", channel])))[:2]
        return lambda at: np.interp(at, r, v, right=0)

    def iterations(self):
        """Of one state with one channel: their summaries, and their g2 beside the target's."""
        with h5py.File(self.folder / "result.h5") as file:
            return [{**group.attrs, "g2": group["g2/g2"][:], "target": group["g2/target"][:]}
                    for group in file["iterations"].values()]

    def as_target(self, maps=False):
        def files(stem):
            ending = "-map.dat" if maps else ".dat"
            if "species" not in self.summary:
                return str(self.folder / f"{stem}{ending}")
            pairs = map("-".join, combinations_with_replacement(self["species"], 2))
            return {pair: str(self.folder / f"{stem}-{pair}{ending}") for pair in pairs}

        convention = {"convention": "faber-ziman"} if "species" in self.summary else {}
        return {"g2": files("g2"), "structure_factor": files("sk"), "particles": self["particles"],
                **convention}


def run(name, folder, sections, *options, ranks=2, codes=(0,), program=PROGRAM):
    """`invert` or `simulate` from scratch. `sections` is an input file or its content."""
    if not isinstance(sections, Path):
        sections = write_input(Path(f"{folder}.yaml"), sections)
    if name == "invert" and "PAIRINV_SEED" in os.environ:
        options = ("--set", "seed=" + os.environ["PAIRINV_SEED"], *options)
    log = execute(command(name, sections, "--output", folder, "--fresh", *options, ranks=ranks,
                          program=program), codes)
    Path(f"{folder}.log").write_text(log)
    return Run(folder)


def tabulated(path):
    r, v = np.loadtxt(path, usecols=(0, 1), unpack=True)
    return lambda at: np.interp(at, r, v, right=0)


def sampled_distances(g2_file):
    """A fine grid over the distances where g2 exceeds 0.1."""
    r, g2 = np.loadtxt(g2_file, usecols=(0, 1), unpack=True)
    fine = np.linspace(r[0], r[-1], 20 * len(r))
    return fine[np.interp(fine, r, g2) > 0.1]


def potential_error(found, true, g2_file, temperature, beyond=0):
    """The largest |v - v_true| / kT where the target's g2 exceeds 0.1."""
    r = sampled_distances(g2_file)
    r = r[r > beyond]
    return float(np.abs(found(r) - true(r)).max() / temperature)


def rms(values):
    return float(np.sqrt(np.mean(np.square(values))))


def lennard_jones(cutoff=2.5, **others):
    return {"cutoff": cutoff, "terms": [{"form": "lennard_jones", "epsilon": 1, "sigma": 1}],
            **others}


def lammps_deviations(result, folder, steps, blocks=20):
    """Runs the exported input as it is, and gives (its g2 - ours) in standard errors, by bin.

    LAMMPS's errors come from a second average of the same compute, in blocks."""
    folder.mkdir(parents=True, exist_ok=True)
    pairinv("export", result.folder, "--format", "lammps", "--output", folder / "pair.table")
    script = folder / "pair.table.in"
    script.write_text(script.read_text().replace("run ${steps}", (
        f"fix blocks all ave/time 10 {steps // blocks // 10} {steps // blocks} c_rdf[*] "
        "file blocks.rdf mode vector\nrun ${steps}")))
    lammps(script, "-var", "steps", steps)
    rows = [line.split() for line in (folder / "blocks.rdf").read_text().splitlines()]
    table = np.array([row for row in rows if len(row) == 4 and row[0] != "#"], dtype=float)
    theirs = table[:, 2].reshape(blocks, -1) * (1 - 1 / result["particles"])
    centres = table[:theirs.shape[1], 1]
    width = 2 * centres[0] * (0.1 if result["length_unit"] == "nm" else 1)  # LAMMPS uses angstroms
    ours = run("simulate", folder / "ours", {
        **state_of(result), "potential": result["potential"],
        "sampling": {"chains": 2, "sweeps": steps // 2, "bin_width": float(width)}})
    _, g2, error = ours.table("g2")[:, :len(centres)]
    gap = theirs.mean(0) - g2
    spread = np.hypot(theirs.std(0, ddof=1) / np.sqrt(blocks), error)
    return gap[g2 > 0.05], spread[g2 > 0.05]


def state_of(result, **changes):
    """The `system` and `units` sections of a finished run."""
    keys = ("dimension", "density", "temperature", "particles")
    sections = {"system": {**{key: result[key] for key in keys}, **changes}}
    if result["length_unit"] != "reduced":
        sections["units"] = {"length": result["length_unit"], "energy": result["energy_unit"]}
    return sections


def hard_ellipses(aspect, tilt, density, particles, replicas, samples):
    """Frames of aligned ellipses with the area of a unit disk, by plain Metropolis moves."""
    random = np.random.default_rng(1)
    side, across = np.sqrt(particles / density), round(np.sqrt(particles))
    turn = np.array([[np.cos(tilt), -np.sin(tilt)], [np.sin(tilt), np.cos(tilt)]])
    to_disks = turn @ np.diag([aspect ** -0.5, aspect ** 0.5])
    lattice = (np.indices((across, across)).reshape(2, -1).T + 0.5) * side / across
    points = np.repeat(lattice[None], replicas, axis=0)
    frames = []
    for sweep in range(300 + 15 * samples):
        for i in range(particles):
            trial = points[:, i] + random.uniform(-0.6, 0.6, (replicas, 2))
            gaps = points - trial[:, None]
            gaps = (gaps - side * np.round(gaps / side)) @ to_disks
            overlaps = gaps[..., 0] ** 2 + gaps[..., 1] ** 2 < 1
            overlaps[:, i] = False
            free = ~overlaps.any(axis=1)
            points[free, i] = trial[free]
        if sweep >= 300 and sweep % 15 == 0:
            frames.append(points % side)
    return np.swapaxes(frames, 0, 1).reshape(-1, particles, 2), side


def write_xyz(path, frames, side):
    with open(path, "w") as file:
        for frame in frames:
            file.write(f'{len(frame)}\nLattice="{side} 0 0 0 {side} 0 0 0 1"\n')
            file.writelines(f"X {x:.6f} {y:.6f} 0\n" for x, y in frame)
