"""Frames out, windows in, and the statistics beyond pairs."""
import ase.io
import numpy as np
import pytest

from conftest import SYSTEM
from harness import Run, lennard_jones, pairinv, rms, run, write_input
from validation.coarse_graining import cut_and_shifted

LARGE = {**SYSTEM, "particles": 400}
POWERS = {"cutoff": 2.5, "terms": [{"form": "power_law", "exponent": 10}, {"form": "power_law"}]}


@pytest.fixture(scope="module")
def movie(tmp_path_factory):
    return run("simulate", tmp_path_factory.mktemp("movie") / "run", {
        "system": LARGE, "potential": lennard_jones(),
        "sampling": {"chains": 2, "sweeps": 4000, "frames": 400}}, ranks=1)


def test_our_frames_give_our_g2_again(movie, tmp_path):
    pairinv("measure", movie.folder / "frames.xyz", "--output", tmp_path, "--higher-order")
    (_, ours, error), (_, again, own) = movie.table("g2"), Run(tmp_path).table("g2")
    assert Run(tmp_path)["frames"] == 400 and (tmp_path / "angles.dat").exists()
    assert rms((ours - again)[ours > 0.1] / np.hypot(error, own)[ours > 0.1]) < 1.25


@pytest.mark.parametrize("names", [("Ar", "Kr"), ("big", "small")])
def test_ase_reads_a_mixture_whatever_the_ranks(names, tmp_path):
    sections = {
        "system": {"dimension": 3, "density": 0.3, "particles": 60,
                   "species": dict(zip(names, (0.25, 0.75)))},
        "potential": {f"{a}-{b}": lennard_jones()
                      for a, b in (names[:1] * 2, names, names[1:] * 2)},
        "sampling": {"chains": 2, "sweeps": 300, "frames": 5}}
    one, two = (run("simulate", tmp_path / f"on-{ranks}", sections, ranks=ranks).folder
                / "frames.xyz" for ranks in (1, 2))
    assert one.read_bytes() == two.read_bytes()
    frames = ase.io.read(one, ":")
    assert len(frames) == 5 and frames[0].get_volume() == pytest.approx(200)
    assert list(frames[0].arrays.get("type", frames[0].symbols)).count(names[0]) == 15
    assert frames[4].get_all_distances(mic=True)[np.triu_indices(60, 1)].min() > 0.8
    pairinv("measure", one, "--species", ",".join(names), "--output", tmp_path / "measured")


def test_a_noisy_window_is_inverted_within_its_band(movie, tmp_path):
    random = np.random.default_rng(1)
    with open(tmp_path / "tracks.csv", "w") as table:
        table.write("frame,x,y\n")
        for number, frame in enumerate(ase.io.read(movie.folder / "frames.xyz", ":")):
            points = frame.positions[:, :2] + random.normal(0, 0.03, (len(frame), 2))
            table.writelines(f"{number},{10 * x:.3f},{10 * y:.3f}\n" for x, y in points)
    result = run("invert", tmp_path / "run", {
        "system": SYSTEM, "potential": POWERS, "optimizer": {"max_sweeps": 20000},
        "target": {"trajectory": {"file": "tracks.csv", "pixel_size": 0.1,
                                  "window": [[2, 26], [3, 22]]}}}, ranks=1)
    flaw, = (one for one in result["calibration"] if one["flaw"] == "position_error")
    assert abs(flaw["value"] - 0.03) < 3 * flaw["error"] < flaw["value"]
    r, v, error = result.table("band")
    assert (abs(v - cut_and_shifted(1, 1)(r)) < 3 * error)[r > 0.95].all()
    assert error[r > 1.1].max() < 0.15


def test_frames_start_an_inversion_and_show_nothing_beyond_pairs(movie, tmp_path):
    file = write_input(tmp_path / "input.yaml", {
        "system": LARGE, "target": {"trajectory": str(movie.folder / "frames.xyz")},
        "potential": POWERS, "optimizer": {"max_sweeps": 10000}})
    assert "the start is that of the frames" in pairinv("invert", file)
    # The statistics can be asked for after the run.
    assert "does not differ significantly" in pairinv("invert", file, "--set",
                                                      "sampling.higher_order=true")
    result = Run(tmp_path / "input-run")
    assert not result["differs_beyond_pairs"] and len(result.table("holes")) == 5
    pairinv("report", result.folder)
    assert (result.folder / "variance.pdf").exists()


def test_a_cloaked_lattice_differs_from_its_twin(tmp_path):
    result = run("invert", tmp_path / "run", {
        "system": {"dimension": 1, "density": 1, "particles": 100},
        "target": {"model": "cloaked_url"}, "optimizer": {"max_sweeps": 8000, "max_iterations": 2},
        "sampling": {"higher_order": True}}, ranks=1, codes=(0, 4))
    radii, twin, _, lattice, _ = result.table("holes")
    assert result["differs_beyond_pairs"] and lattice[radii > 1].max() == 0 < twin[radii > 1].max()


def test_a_box_that_jams_by_chance_is_drawn_again(tmp_path):
    """Rods jam at 0.748 +- 0.017 in this box, so about one in a hundred ends below 0.705."""
    result = run("simulate", tmp_path / "run", {
        "system": {"dimension": 1, "density": 0.705, "particles": 100},
        "potential": {"terms": [{"form": "hard_core", "sigma": 1}]},
        "sampling": {"process": "rsa", "chains": 1, "sweeps": 4, "frames": 1000}}, ranks=1)
    assert len(ase.io.read(result.folder / "frames.xyz", ":")) == 1000
