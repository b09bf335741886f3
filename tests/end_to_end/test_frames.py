"""Frames as users have them: each is read rightly, or its fault is named."""
import json
import re
import shutil
import warnings

import numpy as np
import pytest

from harness import (PROGRAM, ROOT, Run, execute, lennard_jones, new_gsd,
                     pairinv, rms, run, write_input)

with warnings.catch_warnings():
    warnings.simplefilter("ignore")
    import gsd.hoomd
    import MDAnalysis

CASES = ROOT / "tests/cases"
LIQUID = {"density": 0.7, "temperature": 1.5}
# It saves the search for a basis.
ONE_TERM = {"terms": [{"form": "power_law"}]}
PARTICLES = {1: 200, 2: 400, 3: 343}


def guess(name, *assignments, codes=(0,), potential=ONE_TERM):
    assignments += (f"potential={json.dumps(potential)}",)
    return pairinv("guess", CASES / name / "input.yaml",
                   *(word for one in assignments for word in ("--set", one)), codes=codes)


def measure(path, *options, codes=(0,)):
    """The results are in `out`, beside the file."""
    return pairinv("measure", path, "--output", path.parent / "out", "--k-max", 8, *options,
                   codes=codes)


def g2_of(path, *options):
    measure(path, *options)
    return Run(path.parent / "out").table("g2")


def number(pattern, log):
    return float(re.search(pattern, log)[1])


def side_of(frames):
    return (frames.shape[1] / LIQUID["density"]) ** (1 / frames.shape[2])


def padded(frame):
    return np.pad(frame, ((0, 0), (0, 3 - frame.shape[1])))


def write_xyz(path, frames, side=None, comment="", names=None):
    if side:
        comment = f'Lattice="{side} 0 0 0 {side} 0 0 0 {side}" {comment}'
    path.write_text("".join(f"{len(frame)}\n{comment}\n" + "".join(
        f"{name} {x:.5f} {y:.5f} {z:.5f}\n"
        for name, (x, y, z) in zip(names or "X" * len(frame), padded(frame).tolist()))
        for frame in frames))
    return path


def write_table(path, frames, header=None):
    header = header or ",".join(["frame", *"xyz"[:frames[0].shape[1]]])
    np.savetxt(path, np.vstack([np.c_[[i] * len(frame), frame] for i, frame in enumerate(frames)]),
               fmt="%.7g", delimiter="," if "," in header else " ", header=header, comments="")
    return path


def guess_of(path, dimension=3, density=LIQUID["density"], unit=None, codes=(0,), **keys):
    units = {"units": {"length": unit, "energy": "kT"}} if unit else {}
    return pairinv("guess", write_input(path.parent / "input.yaml", {
        **units, "system": {**LIQUID, "dimension": dimension, "density": density},
        "potential": ONE_TERM, "target": {"trajectory": {"file": path.name, **keys}}}), codes=codes)


@pytest.fixture(scope="module")
def liquids(tmp_path_factory):
    """By dimension: 30 frames of a Lennard-Jones fluid."""
    def frames(dimension, particles):
        result = run("simulate", tmp_path_factory.mktemp("liquid") / "run", {
            "system": {**LIQUID, "dimension": dimension, "particles": particles},
            "potential": lennard_jones(), "sampling": {"chains": 1, "sweeps": 300, "frames": 30}},
            ranks=1)
        rows = (result.folder / "frames.xyz").read_text().splitlines()
        return np.array([row.split()[1:dimension + 1] for row in rows if row.startswith("X")],
                        dtype=float).reshape(30, particles, dimension)
    return {dimension: frames(dimension, count) for dimension, count in PARTICLES.items()}


@pytest.fixture(scope="module")
def dimers():
    """The frames of molecules-taken-as-atoms, and their side."""
    rows = (CASES / "molecules-taken-as-atoms/dimers.dump").read_text().splitlines()
    return np.array([row.split()[3:] for row in rows if row[0] != "I" and row.count(" ") == 5],
                    dtype=float).reshape(9, 216, 3), 8.14325285


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_sound_frames_pass_without_a_warning(liquids, dimension, tmp_path):
    frames, side = liquids[dimension], side_of(liquids[dimension])
    random = np.random.default_rng(1)
    unwrapped = frames + side * random.integers(-3, 4, frames.shape)
    frozen = frames[0] + random.normal(0, 0.02, frames.shape)
    logs = [measure(write_xyz(tmp_path / "t.xyz", some), "--box", side)
            for some in (frames, frames[:1], frames[:2], frames[:9], unwrapped, frozen)]
    logs += [measure(write_table(tmp_path / "t.csv", some))
             for some in (frames, frames[:3], frozen)]
    # The volume of an NPT run varies.
    (tmp_path / "npt.xyz").write_text("".join(
        write_xyz(tmp_path / "t.xyz", [frame * scale], side * scale).read_text()
        for frame, scale in zip(frames, random.normal(1, 0.02, len(frames)))))
    for log in [*logs, measure(tmp_path / "npt.xyz")]:
        assert "warning" not in log and "left out" not in log, log


def test_molecules_are_not_fitted_as_atoms():
    assert "108 molecules of 2 sites" in guess("molecules-taken-as-atoms", codes=(2,))
    assert "108 molecules" in guess("molecules-taken-as-atoms",
                                    "target.trajectory={file: dimers.dump, type: 1}", codes=(2,))
    pairs = dict.fromkeys(["A-A", "A-B", "B-B"], ONE_TERM)
    assert "system.molecules" in guess("merge-types", potential=pairs, codes=(2,))
    log = guess("merge-types", "target.diagnose=false", potential=pairs)
    assert "648 particles" in log and re.search("warning: .*216 molecules of up to 3 sites", log)


def test_one_site_of_each_molecule_is_a_particle(tmp_path):
    path = shutil.copy(CASES / "merge-types/chains.gro", tmp_path / "t.gro")
    assert "molecules" not in measure(path, "--type", "B")
    measure(path, "--species", "A=A1,A=A2,B=B")
    merged = Run(tmp_path / "out").table("g2-A-A")
    assert (g2_of(path, "--type", "A1,A2", "--bin-width", 2 * merged[0, 0])[1] ==
            pytest.approx(merged[1]))
    assert "no frame has the type A3" in measure(path, "--type", "A1,A3", codes=(2,))


@pytest.mark.filterwarnings("ignore")
def test_bonds_are_found_without_numbers_and_in_binary_files(dimers, tmp_path):
    frames, side = dimers
    assert "never part" in measure(write_xyz(tmp_path / "t.xyz", frames, side), codes=(2,))
    with new_gsd(tmp_path / "t.gsd") as file:
        frame = (getattr(gsd.hoomd, "Frame", None) or gsd.hoomd.Snapshot)()
        frame.configuration.box = [side] * 3 + [0] * 3
        frame.particles.N, frame.particles.position = 216, frames[0]
        frame.bonds.N, frame.bonds.group = 108, np.arange(216).reshape(-1, 2)
        file.append(frame)
    assert "108 molecules" in measure(tmp_path / "t.gsd", codes=(2,))
    universe = MDAnalysis.Universe(str(CASES / "merge-types/chains.gro"))
    universe.atoms.write(str(tmp_path / "t.xtc"))
    assert "216 molecules" in measure(tmp_path / "t.xtc", "--topology", universe.filename,
                                      codes=(2,))


def test_molecule_numbers_that_are_only_labels_are_ignored(liquids, tmp_path):
    frames = liquids[3]
    for labels in (np.ones(343), np.arange(343) % 5, np.arange(343)):
        path = write_table(tmp_path / "t.csv", [np.c_[frame, labels] for frame in frames[-8:]],
                           "frame,x,y,z,mol")
        assert "warning" not in measure(path, "--box", side_of(frames))


def test_rows_that_are_listed_twice_are_refused(liquids, tmp_path):
    doubled = [np.vstack([frame, frame[:50]]) for frame in liquids[2][:3]]
    assert "only once" in measure(write_table(tmp_path / "t.csv", doubled), codes=(2,))


def test_a_layer_or_a_row_asks_for_its_dimension(liquids, tmp_path):
    assert "one layer, so set the dimension to 2" in guess("monolayer-read-as-3d", codes=(2,))
    assert "2D, 100 particles" in guess("monolayer-read-as-3d", "system.dimension=2",
                                        "system.density=0.3")
    random = np.random.default_rng(1)
    for dimension in (1, 2):
        frames = liquids[dimension][:3]
        rough = np.dstack([frames, random.normal(3, 0.05, frames.shape[:2])])
        for path in (write_table(tmp_path / "t.csv", rough),
                     write_xyz(tmp_path / "t.xyz", rough, side_of(frames))):
            assert f"set the dimension to {dimension}" in measure(path, codes=(2,))
            assert "was left out" in measure(path, "--dimension", dimension)
    assert "no monolayer" in measure(write_table(tmp_path / "t.csv", liquids[3][:3]),
                                     "--dimension", 2, codes=(2,))


def test_an_uneven_density_is_named(liquids, tmp_path):
    assert re.search("warning: .*the density changes by .* along x", guess("window-gradient"))
    frames, side = liquids[3], side_of(liquids[3])
    random = np.random.default_rng(1)
    # A slab in a dense vapour, which drifts through the box.
    slab = [frame[(frame[:, 2] < side / 2) | (random.random(343) < 0.18)] + [0, 0, side * i / 30]
            for i, frame in enumerate(frames)]
    path = write_xyz(tmp_path / "t.xyz", slab, side)
    assert "across the box along z" in measure(path, codes=(2,))
    assert "warning" in measure(path, "--no-diagnosis")
    layered = [frame[frame[:, 1].argsort()] for frame in frames]
    write_xyz(path, layered, side, names="A" * 170 + "B" * 173)
    assert "along y for the species" in measure(path, "--species", "A,B", codes=(2,))
    assert "stays empty" in measure(path, f"--window=0,{side},0,{side},-4,{side}", codes=(2,))


@pytest.mark.parametrize("dimension", [2, 3])
def test_a_cell_that_does_not_fit_is_refused(liquids, dimension, tmp_path):
    frames, side = liquids[dimension][:8], side_of(liquids[dimension])
    path = write_xyz(tmp_path / "t.xyz", frames)
    for factor in (0.1, 0.5, 0.96, 1.01, 2):
        assert "give its sides as `box`" in measure(path, "--box", factor * side, codes=(2,))
    write_xyz(path, frames, comment='Properties=species:S:1:pos:R:3 pbc="F F F"')
    assert "says that it is not periodic" in guess_of(path, dimension, codes=(2,))
    assert "warning" not in measure(path, "--box", side)


def test_many_frames_show_a_wrong_cell_of_a_gas(tmp_path):
    gas = run("simulate", tmp_path / "gas", {
        "system": {**LIQUID, "dimension": 3, "density": 0.0125, "particles": 100},
        "potential": lennard_jones(), "sampling": {"chains": 1, "sweeps": 100, "frames": 60}},
        ranks=1).folder / "frames.xyz"
    gas.write_text(re.sub("Lattice.*", "", gas.read_text()))
    assert "warning" not in measure(gas, "--box", 20)
    assert "overlap the images" in measure(gas, "--box", 10, codes=(2,))


def test_a_comment_gives_the_cell_and_the_unit(tmp_path):
    log = guess("boxless-xyz-in-bohr")
    assert "converted from bohr" in log
    assert number(r"S\(0\) = (\S+)", log) == pytest.approx(0.1, abs=0.02)
    path = tmp_path / "t.xyz"
    path.write_text(re.sub("#.*", "", (CASES / "boxless-xyz-in-bohr/positions.xyz").read_text()))
    state = {"density": 0.01773155, "unit": "angstrom"}
    assert "`unit: bohr`" in guess_of(path, **state, codes=(2,))


def test_odd_frames_are_left_out(liquids, tmp_path):
    log = guess("lattice-first-frame", potential={})
    assert "left out frame 1," in log and "warning" not in log
    skipped = guess("lattice-first-frame", "target.trajectory={file: run.dump, skip: 1}",
                    potential={})
    assert re.search("terms: power_law.*", log)[0] in skipped
    assert "set `skip` to 1" in execute(
        ["bash", "-c", '"$0" measure <(cat "$1") --output out', PROGRAM,
         CASES / "lattice-first-frame/run.dump"], codes=(2,), cwd=tmp_path)
    for dimension, frames in liquids.items():
        side, path = side_of(frames), tmp_path / "t.xyz"
        gas = np.random.default_rng(1).uniform(0, side, frames[0].shape)
        clean = g2_of(write_xyz(path, frames, side))
        write_xyz(path, [gas, *frames[:20], gas, *frames[20:]], side)
        assert "left out frames 1, 22," in measure(path)
        assert (Run(tmp_path / "out").table("g2") == clean).all()
    write_xyz(path, [gas] * 20 + list(frames), side)
    assert "more than one state: frames 1 to 20" in measure(path, codes=(2,))


def test_a_crystal_gets_a_warning(tmp_path):
    sites = np.indices((7, 7, 7)).reshape(3, -1).T
    frames = sites + np.random.default_rng(1).normal(0, 0.08, (3, 343, 3))
    assert re.search("warning: .*lattice", measure(write_xyz(tmp_path / "t.xyz", frames, 7)))


def test_whole_pixels_give_the_g2_of_an_error_of_the_positions(liquids, tmp_path):
    log = guess("whole-pixels")
    assert "core: soft" in log and "whole pixels" in log and "`position_error` of 0.051" in log
    assert "in steps of 0.1." in measure(write_table(tmp_path / "t.csv", liquids[1].round(1)))
    frames, side = liquids[2], side_of(liquids[2])
    pixel = side / 200
    blurred = frames + np.random.default_rng(1).normal(0, pixel / np.sqrt(6), frames.shape)
    _, expected, error = g2_of(write_table(tmp_path / "t.csv", blurred), "--box", side)
    _, found, own = g2_of(write_table(tmp_path / "t.csv", np.round(frames / pixel)), "--box", side,
                          "--pixel-size", pixel)
    seen = expected > 0.1
    assert rms((found - expected)[seen] / np.hypot(error, own)[seen]) < 1.25


def test_a_window_is_in_the_coordinates_of_the_box():
    log = guess("scaled-dump-window")
    assert number(r"density (\S+)", log) == pytest.approx(0.7, rel=0.02) and "warning" not in log


def test_the_advised_z_step_gives_the_true_density():
    advice = guess("confocal-z-step", codes=(2,))
    assert number(r"about \[0.1, \S+, (\S+)\]", advice) == pytest.approx(0.15, rel=0.04)
    assert "`pixel_size` for each axis" in guess("confocal-z-step", "system.density=1.05",
                                                 codes=(2,))
    assert "warning" not in guess("confocal-z-step", "target.trajectory.pixel_size=[0.1,0.1,0.15]")


def test_a_wrong_density_names_its_cause(liquids, tmp_path):
    frames, side = liquids[3][:4], side_of(liquids[3])
    path = write_xyz(tmp_path / "t.xyz", 10 * frames, 10 * side, names="A" * 100 + "B" * 243)
    assert "set `unit: angstrom`" in guess_of(path, unit="nm", codes=(2,))
    assert "set `type: A`" in guess_of(path, density=0.7e-3 * 100 / 343, codes=(2,))
    assert "delete `type`" in guess_of(path, density=0.7e-3, type="B", codes=(2,))
    assert "not a mass" in guess_of(path, density=1.4, codes=(2,))
    write_table(tmp_path / "t.csv", frames, "frame,x (px),y (px),z (px)")
    assert "give `pixel_size`" in guess_of(tmp_path / "t.csv", unit="um", codes=(2,))


def test_an_empty_frame_does_no_harm(liquids, tmp_path):
    assert "measured 3 frames" in guess("empty-first-frame")
    assert "left out frame 1, without" in guess("empty-first-frame", "target.trajectory.skip=0")
    frames = liquids[3]
    path = write_xyz(tmp_path / "t.xyz", [frames[0][:0], *frames[:2]])
    assert "measured 2 frames" in measure(path, "--box", side_of(frames))


def test_a_file_for_each_step_is_read_in_the_order_of_the_steps(liquids, tmp_path):
    frames, side = liquids[2][:12], side_of(liquids[2])
    whole = g2_of(write_xyz(tmp_path / "all.xyz", frames, side), "--skip", 3)
    files = [write_xyz(tmp_path / f"step.{50 * i}.xyz", [frame], side)
             for i, frame in enumerate(frames)]
    assert (g2_of(tmp_path / "step.*.xyz", "--skip", 3) == whole).all()
    pairinv("measure", *sorted(files), "--output", tmp_path / "listed", "--skip", 3)
    assert (Run(tmp_path / "listed").table("g2") == whole).all()
    assert "measured 2 frames" in guess_of(files[0], 2, file=["step.50.xyz", "step.0.xyz"])
    assert "no file matches" in measure(tmp_path / "dump.*", codes=(2,))
    whole = g2_of(write_table(tmp_path / "all.csv", frames))
    for i, frame in enumerate(frames):
        write_table(tmp_path / f"image{i}.csv", [frame], "area,x,y")
    assert (g2_of(tmp_path / "image*.csv") == whole).all()
