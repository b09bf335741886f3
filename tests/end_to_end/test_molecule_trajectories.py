"""Trajectories of molecules, against the same measurement in numpy."""
import re
from itertools import combinations_with_replacement

import numpy as np
import pytest
import yaml

from harness import pairinv, run, write_input

CHAINS, IONS, FRAMES = 48, 16, 12
CELL = np.array([[9, 0, 0], [1.5, 9.5, 0], [-1, 0.5, 10]])  # a row for each vector
TYPES = np.array([1, 2, 2, 2, 2, 2, 2, 3] * CHAINS + [4] * IONS)
MOLECULES = np.r_[np.repeat(np.arange(CHAINS), 8), CHAINS + np.arange(IONS)] + 1
MASSES = np.array([0, 12.011, 1.008, 15.999, 22.99])
CHAIN = {"fraction": 0.75, "sites": ["A", "B", "B", "A"], "bonds": {"b": [[1, 2], [2, 3], [3, 4]]},
         "angles": {"a": [[1, 2, 3], [2, 3, 4]]}, "dihedrals": {"d": [[1, 2, 3, 4]]}, "exclude": 2}
KINDS = {"chain": CHAIN, "ion": {"fraction": 0.25, "sites": ["B"]}}
PAIRS = {"chain": [[1, 2], [3, 4], [5, 6], [7, 8]]}
SYSTEM = {"dimension": 3, "temperature": 1,
          "density": float((4 * CHAINS + IONS) / np.linalg.det(CELL))}
PAIR_NAMES = ("A-A", "A-B", "B-B")
# It saves the search for a basis.
ONE_TERM = {"terms": [{"form": "power_law"}]}
TABLES = ("bond-b", "angle-a", "dihedral-d", "hnc-A-A", "hnc-A-B", "hnc-B-B")


def make_atoms():
    """Unwrapped random walks that twist one way, so that the sign of a dihedral shows."""
    random = np.random.default_rng(1)
    turns = 0.6 * np.arange(8)
    steps = 0.45 * np.c_[np.cos(turns), np.sin(turns), np.full(8, 0.7)]
    steps = steps + random.normal(0, 0.15, (FRAMES, CHAINS, 8, 3))
    rotations = np.array([np.linalg.qr(one)[0] * np.sign(np.diag(np.linalg.qr(one)[1]))
                          for one in random.normal(size=(FRAMES * CHAINS, 3, 3))])
    rotations *= np.linalg.det(rotations)[:, None, None]
    chains = steps.cumsum(2) @ rotations.reshape(FRAMES, CHAINS, 3, 3)
    chains += random.random((FRAMES, CHAINS, 1, 3)) @ CELL
    return np.hstack([chains.reshape(FRAMES, -1, 3), random.random((FRAMES, IONS, 3)) @ CELL])


ATOMS = make_atoms()
WEIGHTS = MASSES[TYPES[:8]].reshape(4, 2, 1)
BEADS = (ATOMS[:, :8 * CHAINS].reshape(FRAMES, CHAINS, 4, 2, 3) * WEIGHTS).sum(3) / WEIGHTS.sum(1)


def write_dump(path, columns="id mol type x y z", molecules=MOLECULES):
    """Wrapped, and in another order in each frame."""
    random = np.random.default_rng(2)
    values = {"id": 3 * np.arange(len(TYPES)) + 1, "mol": molecules, "type": TYPES,
              "mass": MASSES[TYPES], "element": np.array(["", "C", "H", "O", "Na"])[TYPES]}
    with open(path, "w") as file:
        for frame in ATOMS:
            values.update(zip("xyz", (frame @ np.linalg.inv(CELL) % 1 @ CELL).T))
            file.write(f"ITEM: NUMBER OF ATOMS\n{len(frame)}\nITEM: BOX BOUNDS xy xz yz pp pp pp\n"
                       f"-1 10.5 1.5\n0 10 -1\n0 10 0.5\nITEM: ATOMS {columns}\n")
            file.writelines(" ".join(str(values[key][i]) for key in columns.split()) + "\n"
                            for i in random.permutation(len(frame)))
    return path.name


def write_data(path):
    bonds = [(i, i + 1) for i in range(8 * CHAINS) if i % 8 < 7]
    path.write_text("\n".join([
        "chains and ions", "", f"{len(TYPES)} atoms", f"{len(bonds)} bonds", "4 atom types",
        "1 bond types", "0 9 xlo xhi", "", "Masses", "",
        *(f"{i} {MASSES[i]} # {name}" for i, name in enumerate(["C", "H", "O", "Na+"], 1)),
        "", "Atoms # full", "",
        *(f"{3 * i + 1} 0 {TYPES[i]} 0.0 0 0 0" for i in reversed(range(len(TYPES)))),
        "", "Bonds", "",
        *(f"{n} 1 {3 * i + 1} {3 * j + 1}" for n, (i, j) in enumerate(bonds, 1)), ""]))
    return path.name


def write_gro(path):
    """Two residues in a chain, with the same names of atoms."""
    box = " ".join(map(str, CELL.ravel()[[0, 4, 8, 1, 2, 3, 5, 6, 7]]))
    labels = [(i // 4 + 1, f"X{i % 4 + 1}") for i in range(8 * CHAINS)]
    labels += [(2 * CHAINS + i + 1, "B") for i in range(IONS)]
    with open(path, "w") as file:
        for frame in ATOMS:
            file.write(f"chains\n{len(frame)}\n")
            file.writelines(f"{residue:5d}RES  {name:>5}{i:5d}{x:16.11f}{y:16.11f}{z:16.11f}\n"
                            for i, ((residue, name), (x, y, z)) in enumerate(zip(labels, frame)))
            file.write(box + "\n")
    return path.name


def write_votca(path):
    beads = "".join(
        f"<cg_bead><name>S{s}</name><type>{kind}</type><mapping>M{s}</mapping><beads>"
        f"{s // 2 + 1}:RES:X{s % 2 * 2 + 1}\n{s // 2 + 1}:RES:X{s % 2 * 2 + 2}</beads></cg_bead>"
        for s, kind in enumerate(CHAIN["sites"]))
    maps = "".join(f"<map><name>M{s}</name><weights>{a} {b}</weights></map>"
                   for s, (a, b) in enumerate(WEIGHTS[..., 0]))
    path.write_text(
        f"<cg_molecule><name>chain</name> <!-- a remark --><topology><cg_beads>{beads}</cg_beads>"
        "<cg_bonded><bond><name>b</name><beads>S0 S1 S1 S2 S2 S3</beads></bond>"
        "<angle><name>a</name><beads>S0 S1 S2 S1 S2 S3</beads></angle>"
        "<dihedral><name>d</name><beads>S0 S1 S2 S3</beads></dihedral></cg_bonded></topology>"
        f"<maps>{maps}</maps></cg_molecule>")
    return path.name


def guess(folder, trajectory, codes=(0,), pairs=PAIR_NAMES, **system):
    file = write_input(folder / "input.yaml", {
        "system": {**SYSTEM, "molecules": KINDS, **system},
        "target": {"trajectory": trajectory}, "potential": dict.fromkeys(pairs, ONE_TERM)})
    return pairinv("guess", file, "--output", folder / "input-run", codes=codes)


def target(folder, name):
    """The centres of the bins and the measured values."""
    path = folder / "input-run" / f"{name}.dat"
    return np.loadtxt(path, usecols=(0, -1), unpack=True)


def summary(folder):
    return yaml.safe_load((folder / "input-run/guess.yaml").read_text())


def edges_of(centres):
    half = (centres[1] - centres[0]) / 2
    return np.r_[centres - half, centres[-1] + half]


@pytest.fixture(scope="module")
def measured(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mapped")
    guess(folder, {"file": write_dump(folder / "dump", "id type x y z"), "mapping": PAIRS,
                   "topology": write_data(folder / "data.chains")})
    return folder


def test_bonded_distributions_are_those_of_numpy(measured):
    steps = np.diff(BEADS, axis=2)
    lengths = np.linalg.norm(steps, axis=-1)
    units = steps / lengths[..., None]
    a, b, c = np.moveaxis(units, 2, 0)
    twist = np.arctan2((a * np.cross(b, c)).sum(-1), (np.cross(a, b) * np.cross(b, c)).sum(-1))
    assert np.sin(twist).mean() > 0.3
    bend = np.arccos(-(units[:, :, 1:] * units[:, :, :-1]).sum(-1))
    for name, values in {"bond-b": lengths, "angle-a": np.degrees(bend),
                         "dihedral-d": np.degrees(twist)}.items():
        centres, density = target(measured, name)
        width = centres[1] - centres[0]
        assert width < values.std() / 3
        assert density == pytest.approx(
            np.histogram(values, edges_of(centres))[0] / values.size / width, rel=1e-4, abs=1e-9)
        assert density.sum() * width == pytest.approx(1, abs=1e-4)


def test_sizes_are_those_of_numpy(measured):
    found = summary(measured)
    for name, values in {"end_to_end": ((BEADS[:, :, 0] - BEADS[:, :, 3]) ** 2).sum(-1),
                         "gyration_radius": BEADS.var(2).sum(-1)}.items():
        assert found[f"target_{name}_squared-chain"] == pytest.approx(values.mean())
        assert found[f"target_{name}_squared_error-chain"] == pytest.approx(
            values.std() / np.sqrt(values.size), rel=0.7)


def test_g2_counts_the_pairs_that_interact(measured):
    result = run("invert", measured / "inverted", measured / "input.yaml", "--set",
                 "optimizer={max_iterations: 0, max_sweeps: 100}", ranks=1, codes=(0, 4))
    sites = np.hstack([BEADS.reshape(FRAMES, -1, 3), ATOMS[:, 8 * CHAINS:]])
    species = np.array(CHAIN["sites"] * CHAINS + ["B"] * IONS)
    i, j = np.triu_indices(len(species), 1)
    interact = (j >= 4 * CHAINS) | (i // 4 != j // 4) | (j - i > 2)
    gaps = (sites[:, i] - sites[:, j]) @ np.linalg.inv(CELL)
    distances = np.linalg.norm((gaps - gaps.round()) @ CELL, axis=-1)
    for a, b in ("AA", "AB", "BB"):
        chosen = interact & (np.char.add(species[i], species[j])[:, None] == [a + b, b + a]).any(1)
        centres, g2 = result.table(f"g2-{a}-{b}")[[0, 3]]
        # The target ends at half the least width of the tilted cell.
        centres, g2 = centres[centres < 4.3], g2[centres < 4.3]
        edges = edges_of(centres)
        ideal = ((species == a).sum() * (species == b).sum() / (1 + (a == b)) * FRAMES
                 * np.diff(4 / 3 * np.pi * edges ** 3) / np.linalg.det(CELL))
        assert g2 == pytest.approx(np.histogram(distances[:, chosen], edges)[0] / ideal, rel=1e-4)


def write_psf(path):
    bonds = [f"{i + 1:8d}{i + 2:8d}" for i in range(8 * CHAINS) if i % 8 < 7]
    path.write_text("\n".join([
        "PSF", "", "       1 !NTITLE", " REMARKS", "", f"{len(TYPES):8d} !NATOM",
        *(f"{i + 1:8d} SYS  {MOLECULES[i]:<4d} RES  X    T{kind}   {0:14.6f}{MASSES[kind]:14.4f}"
          "       0" for i, kind in enumerate(TYPES)),
        "", f"{len(bonds):8d} !NBOND: bonds",
        *("".join(bonds[i:i + 4]) for i in range(0, len(bonds), 4)), ""]))
    return path.name


@pytest.mark.parametrize("trajectory", [
    lambda at: {"file": write_dump(at / "dump", "id x y z"), "mapping": PAIRS,
                "topology": write_psf(at / "chains.psf")},
    lambda at: {"file": write_dump(at / "dump", "id mol type mass x y z"), "mapping": PAIRS},
    lambda at: {"file": write_dump(at / "dump", "id mol type mass x y z", MOLECULES - 1),
                "mapping": PAIRS},
    lambda at: {"file": write_dump(at / "dump", "id element x y z"), "mapping": PAIRS},
    lambda at: {"file": write_gro(at / "frames.gro"), "mapping": write_votca(at / "chain.xml")},
], ids=["psf", "numbered", "numbered-from-0", "consecutive-elements", "gro-and-votca"])
def test_other_files_give_the_same(measured, tmp_path, trajectory):
    guess(tmp_path, trajectory(tmp_path))
    for name in TABLES:
        (centres, ours), (same, theirs) = target(tmp_path, name), target(measured, name)
        assert centres == pytest.approx(same)
        # The masses of the elements have more digits, which moves a few sites to the next bin.
        assert np.mean(np.isclose(ours, theirs)) > 0.9


def test_a_mapping_file_is_a_topology_too(tmp_path):
    mapping = write_votca(tmp_path / "chain.xml")
    log = guess(tmp_path, {"file": write_gro(tmp_path / "frames.gro"), "mapping": mapping,
                           "type": ["X1", "X2", "X3", "X4"]},
                molecules=mapping, density=float(4 * CHAINS / np.linalg.det(CELL)))
    assert f"{CHAINS} molecules are of the kind chain, each with 8 atoms" in log
    assert len(target(tmp_path, "dihedral-d")[0]) >= 72


def test_a_data_file_gives_kinds_and_names(tmp_path):
    log = guess(tmp_path, write_dump(tmp_path / "dump"), molecules=write_data(tmp_path / "x.data"),
                density=float(len(TYPES) / np.linalg.det(CELL)),
                pairs=map("-".join, combinations_with_replacement(["C", "H", "O", "Na_"], 2)))
    assert f"{IONS} molecules are of the kind molecule_2" in log
    assert summary(tmp_path)["molecules"]["molecule"]["sites"] == list("CHHHHHHO")
    centres, density = target(tmp_path, "bond-1")
    lengths = np.linalg.norm(np.diff(ATOMS[:, :8 * CHAINS].reshape(-1, 8, 3), axis=1), axis=-1)
    assert np.average(centres, weights=density) == pytest.approx(lengths.mean(), rel=1e-3)


def chains_of(*sites):
    return {"sites": list(sites), "bonds": {"b": [[i, i + 1] for i in range(1, len(sites))]}}


@pytest.mark.parametrize("columns, options, system, cause", [
    ("id mol type", {}, {}, "48 molecules have 8 atoms.*chain has 4 sites"),
    ("id mol type", {"mapping": PAIRS}, {}, "mass of atom 1 of chain is unknown"),
    ("id mol mass", {"mapping": {"chain": [[1], [2]]}}, {}, "gives 2 sites, and chain has 4"),
    ("id mol mass", {"mapping": PAIRS}, {"density": 0.5}, "counts sites.*0.243"),
    ("id mol mass", {"mapping": PAIRS},
     {"molecules": {name: {**kind, "fraction": 0.5} for name, kind in KINDS.items()}},
     "fractions are {chain: 0.75, ion: 0.25}"),
    ("id", {}, {"molecules": {"m": chains_of(*"AAAAAAA")}}, "400 atoms make no whole number"),
    ("id", {}, {"molecules": {"m": chains_of(*"AAAAA")}}, "torn"),
    ("", {}, {"molecules": {"m": chains_of(*"AAAAAAAA")}}, "torn.*dump their `id`"),
    ("id type", {}, {"molecules": {"m": chains_of(*"AAAA")}}, "two molecules of the kind m differ"),
    ("id mol type", {"type": [1, 2, 3]}, {"molecules": {"m": chains_of(*"ABABABAB")}},
     "but the file has atoms of the types 1 2 2"),
])
def test_a_fault_is_named(tmp_path, columns, options, system, cause):
    file = write_dump(tmp_path / "dump", f"{columns} x y z")
    log = guess(tmp_path, {"file": file, **options}, codes=(2,), pairs=(), **system)
    assert re.search(cause, log, re.S)


def test_molecules_are_not_taken_as_atoms(tmp_path):
    file = write_input(tmp_path / "input.yaml", {
        "system": SYSTEM, "target": {"trajectory": write_dump(tmp_path / "dump")}})
    assert "`system.molecules`" in pairinv("guess", file, codes=(2,))


def test_our_frames_are_whole_and_read_back(tmp_path):
    system = {"dimension": 3, "density": 0.3, "temperature": 1, "particles": 150,
              "molecules": {"m": chains_of(*"ABA")}}
    repulsion = {"terms": [{"form": "power_law", "exponent": 12, "epsilon": 1}]}
    spring = {"terms": [{"form": "harmonic", "epsilon": 100, "center": 1}]}
    result = run("simulate", tmp_path / "run", {
        "system": system, "sampling": {"frames": 16, "chains": 1, "sweeps": 500},
        "potential": {"cutoff": 2, **dict.fromkeys(PAIR_NAMES, repulsion),
                      "bonds": {"b": spring}}}, ranks=1)
    rows = np.array([line.split() for line in (result.folder / "frames.xyz").open()
                     if len(line.split()) == 5]).reshape(16, 50, 3, 5)
    assert (rows[..., 0] == list("ABA")).all()
    assert (rows[..., 4].astype(int) == np.arange(1, 51)[:, None]).all()
    lengths = np.linalg.norm(np.diff(rows[..., 1:4].astype(float), axis=2), axis=-1)
    assert lengths.max() < 1.7
    guess(tmp_path, "run/frames.xyz", **system)
    centres, density = target(tmp_path, "bond-b")
    assert np.average(centres, weights=density) == pytest.approx(lengths.mean(), rel=1e-3)


@pytest.mark.parametrize("dimension, is_rigid", [(2, False), (3, True)])
def test_an_ideal_gas_in_a_changing_cell(tmp_path, dimension, is_rigid):
    random, count = np.random.default_rng(3), 150
    sides = 12 * (1 + 0.01 * np.sin(np.arange(40)))
    lengths = random.normal(0.8, 0 if is_rigid else 0.05, (len(sides), count, 1))
    with open(tmp_path / "dump", "w") as file:
        for side, length in zip(sides, lengths):
            arms = random.normal(size=(count, dimension))
            arms *= length / np.linalg.norm(arms, axis=1, keepdims=True)
            sites = side * random.random((count, 1, dimension)) + np.stack([0 * arms, arms], 1)
            file.write(f"ITEM: NUMBER OF ATOMS\n{2 * count}\nITEM: BOX BOUNDS pp pp pp\n"
                       + f"0 {side}\n" * dimension + "-0.5 0.5\n" * (3 - dimension)
                       + f"ITEM: ATOMS id {' '.join('xyz'[:dimension])}\n")
            np.savetxt(file, np.c_[1:2 * count + 1, sites.reshape(-1, dimension) % side], "%.9g")
    dumbbell = {"sites": ["A", "A"], "rigid": [[0, 0, 0], [0.8, 0, 0]]}
    kind = dumbbell if is_rigid else chains_of(*"AA")
    result = run("invert", tmp_path / "run", {
        "system": {"dimension": dimension, "density": 2 * count / 12 ** dimension,
                   "particles": 2 * count, "molecules": {"m": kind}},
        "target": {"trajectory": "dump"}, "potential": {"A-A": {"terms": [{"form": "ramp"}]}},
        "optimizer": {"max_iterations": 0, "max_sweeps": 100}}, ranks=1, codes=(0, 4))
    r, g2 = result.table("g2-A-A")[[0, 3]]
    # Each site misses itself and its partner, and no peak shows their distance.
    assert np.average(g2[r < 5], weights=r[r < 5] ** 2) == pytest.approx(1 - 1 / count, abs=0.003)
    assert g2[abs(r - 0.8) < 0.1].max() < 1.3
    assert result["target_end_to_end_squared-m"] == pytest.approx(np.mean(lengths ** 2))
