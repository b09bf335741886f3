"""Each binary format, as its own library writes it, against the same frames as text."""
import gzip
import os
import warnings

import h5py
import numpy as np
import pytest

from harness import (PROGRAM, Run, execute, new_gsd,
                     pairinv, write_input)

with warnings.catch_warnings():
    warnings.simplefilter("ignore")
    import gsd.hoomd
    import MDAnalysis

CELL = np.array([[8, 0, 0], [2, 8, 0], [-1, 1, 8]], dtype=float)
NAMES = ["Cu"] * 120 + ["Zr"] * 80
# Multiples of 1/8 are exact in single precision, and in the three decimals of XTC.
FRAMES = np.random.default_rng(1).integers(0, 64, size=(10, len(NAMES), 3)) / 8
FRAMES[:, 0] += 0.001  # or they would be taken for pixels
# Its multiples miss the distances between such points.
GRIDS = ("--bin-width", 0.1234567, "--k-max", 5)


def as_xyz(comment=f'Lattice="{" ".join(map(str, CELL.flat))}"'):
    return "".join(f"{len(NAMES)}\n{comment}\n" + "".join(
        f"{name} {x} {y} {z}\n" for name, (x, y, z) in zip(NAMES, frame)) for frame in FRAMES)


def write_with_mdanalysis(path):
    """It works in angstroms, and GROMACS in nm."""
    scale = 10 if path.suffix in (".xtc", ".trr") else 1
    universe = MDAnalysis.Universe.empty(len(NAMES), trajectory=True)
    universe.dimensions = MDAnalysis.lib.mdamath.triclinic_box(*scale * CELL)
    with MDAnalysis.Writer(str(path), len(NAMES), convert_units=scale > 1 or None) as writer:
        for frame in FRAMES:
            universe.atoms.positions = scale * frame
            writer.write(universe.atoms)


def write_gsd(path):
    with new_gsd(path) as file:
        for positions in FRAMES:
            frame = (getattr(gsd.hoomd, "Frame", None) or gsd.hoomd.Snapshot)()
            frame.configuration.box = [8, 8, 8, 2 / 8, -1 / 8, 1 / 8]
            frame.particles.N, frame.particles.position = len(NAMES), positions
            frame.particles.types = ["Zr", "Cu"]
            frame.particles.typeid = [int(name == "Cu") for name in NAMES]
            file.append(frame)


def write_h5md(path, boundary="periodic"):
    with h5py.File(path, "w") as file:
        group = file.create_group("particles/all")
        group["position/value"], group["position/step"] = FRAMES, np.arange(len(FRAMES))
        group["box/edges"], group["species"] = CELL, [29 if one == "Cu" else 40 for one in NAMES]
        group["box"].attrs["boundary"] = np.array(["periodic", "periodic", boundary], dtype="S")


def measured(path, *options):
    pairinv("measure", path, "--output", path.parent / "out", *GRIDS, *options)
    return Run(path.parent / "out")


@pytest.fixture(scope="module")
def twin(tmp_path_factory):
    path = tmp_path_factory.mktemp("twin") / "frames.xyz"
    path.write_text(as_xyz())
    return measured(path, "--species", "Cu,Zr")


def assert_same(found, twin):
    assert found["frames"] == len(FRAMES)
    # Cells are stored in single precision, some as lengths and angles.
    assert found["density"] == pytest.approx(len(NAMES) / 512, rel=1e-6)
    for name in ("g2-Cu-Cu", "g2-Cu-Zr", "g2-Zr-Zr"):
        assert found.table(name) == pytest.approx(twin.table(name), rel=1e-5)


@pytest.mark.parametrize("suffix", ["xtc", "trr", "dcd", "ncdf", "gsd", "h5md"])
def test_a_binary_trajectory_gives_the_g2_of_its_text_twin(suffix, twin, tmp_path):
    path = tmp_path / f"frames.{suffix}"
    {"gsd": write_gsd, "h5md": write_h5md}.get(suffix, write_with_mdanalysis)(path)
    options = {"gsd": ["--species", "Cu,Zr"], "h5md": ["--species", "Cu=29,Zr=40"]}.get(
        suffix, ["--species", "Cu,Zr", "--topology", twin.folder.parent / "frames.xyz"])
    before = os.listdir(tmp_path)
    # The content shows the format.
    assert_same(measured(path.rename(tmp_path / "frames"), *options), twin)
    assert len(os.listdir(tmp_path)) == len(before) + 1


def test_text_may_be_packed_piped_or_cut_off(twin, tmp_path):
    packed = gzip.compress(as_xyz().encode())
    (tmp_path / "frames.gz").write_bytes(packed)
    execute(["bash", "-c", '"$0" measure <(cat frames.gz) --output out --species Cu,Zr "$@"',
             PROGRAM, *GRIDS], cwd=tmp_path)
    assert_same(Run(tmp_path / "out"), twin)
    (tmp_path / "cut.gz").write_bytes(packed[:len(packed) * 55 // 100])
    assert measured(tmp_path / "cut.gz")["frames"] == 5


def test_a_box_may_be_given_or_follow_from_the_density(tmp_path):
    (tmp_path / "cube.xyz").write_text(as_xyz('Lattice="8 0 0 0 8 0 0 0 8"'))
    (tmp_path / "plain.xyz").write_text(as_xyz("i = 0, time = 0.0"))
    g2 = measured(tmp_path / "cube.xyz").table("g2")
    assert "--box" in pairinv("measure", tmp_path / "plain.xyz", "--output", tmp_path, codes=(2,))
    assert (measured(tmp_path / "plain.xyz", "--box", "8,8,8").table("g2") == g2).all()
    path = write_input(tmp_path / "input.yaml", {
        "system": {"dimension": 3, "density": 0.15}, "target": {"trajectory": "plain.xyz"}})
    assert "give its sides as `box`" in pairinv("guess", path, codes=(2,))
    assert "the trajectory's is 0.390625" in pairinv(
        "guess", path, "--set", "target.trajectory={file: plain.xyz, box: 8}", codes=(2,))


def test_a_binary_file_that_cannot_be_read_says_why(tmp_path):
    def message(path, code=2, **options):
        return pairinv("measure", path, "--output", tmp_path / "out", codes=(code,), **options)
    path = tmp_path / "frames.xtc"
    write_with_mdanalysis(path)
    assert "python3-mdanalysis" in message(path, 1, env={**os.environ, "PAIRINV_PYTHON": "false"})
    whole = path.read_bytes()
    path.write_bytes(whole[:-100])
    assert "frame 10 is cut off" in message(path, 0)
    path.write_bytes(whole[:100])
    assert "cannot be read as XTC" in message(path)
    path.write_bytes(gzip.compress(whole))
    assert "unpack it" in message(path)
    write_h5md(path, boundary="none")
    assert "not periodic along z" in message(path)
