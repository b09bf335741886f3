"""Mixtures, anisotropy and a target pressure, from the command line."""
import h5py
import numpy as np
import pytest

from conftest import SYSTEM
from harness import (Run, hard_ellipses, lammps, lennard_jones, pairinv, rms, run, write_input,
                     write_xyz)
from jobs import read_until, start

BINARY = {**SYSTEM, "particles": 150, "species": {"big": 0.6, "small": 0.4}}
PAIRS = {pair: {"terms": [{"form": "lennard_jones", "epsilon": epsilon, "sigma": sigma}]}
         for pair, epsilon, sigma in (("big-big", 1, 1), ("big-small", 0.8, 0.9),
                                      ("small-small", 0.5, 0.8))}
OPEN = {"terms": [{"form": "lennard_jones"}]}
COS2 = {"form": "power_law", "epsilon": -1, "exponent": 6}


def assert_within_band(found, true, name, beyond):
    r, v, error = found.table(f"potential-{name}")
    near = (r > beyond) & (r < 2)
    assert (abs(v - true.potential(name)(r)) < 4 * error)[near].all()
    assert error[near].max() < 0.05


@pytest.fixture(scope="module")
def mixture(tmp_path_factory):
    return run("simulate", tmp_path_factory.mktemp("mixture") / "run", {
        "system": BINARY, "potential": {"cutoff": 2.5, **PAIRS}, "seed": 11,
        "sampling": {"chains": 2, "sweeps": 30000}}, ranks=1)


@pytest.fixture(scope="module")
def aligned(tmp_path_factory):
    return run("simulate", tmp_path_factory.mktemp("aligned") / "run", {
        "system": SYSTEM, "seed": 11, "sampling": {"chains": 2, "sweeps": 30000},
        "potential": lennard_jones(angular=[{"harmonic": "cos2", "terms": [COS2]}])}, ranks=1)


def test_a_mixture_with_a_held_pair_is_recovered_whatever_the_ranks_and_stops(mixture, tmp_path):
    file = write_input(tmp_path / "input.yaml", {
        "system": BINARY, "target": mixture.as_target(), "sampling": {"chains": 2},
        "optimizer": {"max_sweeps": 30000},
        "potential": {"cutoff": 2.5, "big-big": {**PAIRS["big-big"], "fixed": True},
                      "small-big": OPEN, "small-small": OPEN}})
    whole = run("invert", tmp_path / "whole", file)
    assert_within_band(whole, mixture, "big-small", 0.88)
    assert_within_band(whole, mixture, "small-small", 0.78)
    assert (whole.table("potential-big-big") == mixture.table("potential-big-big")).all()

    job = start("invert", file)
    read_until(job, "iteration   1")
    job.terminate()
    assert job.wait() == 3
    assert "resumed" in pairinv("invert", file)
    assert Run(tmp_path / "input-run")["potential"] == whole["potential"]
    pairinv("report", whole.folder)
    assert (whole.folder / "potential-big-small.pdf").exists()


def test_lammps_runs_an_exported_mixture_and_measure_reads_it_back(mixture, tmp_path):
    pairinv("export", mixture.folder, "--format", "lammps", "--output", tmp_path / "pair.table")
    script = tmp_path / "pair.table.in"
    script.write_text(script.read_text().replace(
        "run ${steps}", "dump frames all custom 200 frames type x y z\nrun ${steps}"))
    lammps(script, "-var", "steps", 200000)
    r, _, _ = mixture.table("g2-big-big")
    pairinv("measure", tmp_path / "frames", "--species", "big=1,small=2", "--bin-width", 2 * r[0],
            "--output", tmp_path / "measured")
    for pair in PAIRS:
        _, ours, our_error = mixture.table(f"g2-{pair}")[:, :150]
        _, theirs, error = Run(tmp_path / "measured").table(f"g2-{pair}")[:, :150]
        seen = ours > 0.1
        assert rms((ours - theirs)[seen] / np.hypot(error, our_error)[seen]) < 1.4

    pairinv("export", mixture.folder, "--format", "hoomd", "--output", tmp_path / "v.txt")
    r, v, _ = np.loadtxt(tmp_path / "v-big-small.txt", unpack=True)
    assert v.min() == pytest.approx(mixture.table("potential-big-small")[1].min(), abs=1e-4)


def test_three_species_on_a_line_pass_the_diagnosis(tmp_path):
    system = {"dimension": 1, "density": 0.5, "particles": 90,
              "species": {"A": 0.4, "B": 0.3, "C": 0.3}}
    pairs = dict.fromkeys("A-A A-B A-C B-B B-C C-C".split(), PAIRS["big-big"])
    made = run("simulate", tmp_path / "run", {
        "system": system, "potential": {"cutoff": 2.5, **pairs}}, ranks=1)
    file = write_input(tmp_path / "input.yaml", {
        "system": system, "target": made.as_target(), "potential": dict.fromkeys(pairs, OPEN)})
    assert "B-C core: soft" in pairinv("guess", file)


def test_fresh_removes_the_files_of_other_channels_and_no_others(tmp_path):
    short = {"sampling": {"sweeps": 100}}
    first = run("simulate", tmp_path / "run", {
        "system": BINARY, "potential": {"cutoff": 2.5, **PAIRS}, **short}, ranks=1)
    (first.folder / "g2-mine.dat").write_text("kept")
    run("simulate", first.folder, {"system": SYSTEM, "potential": lennard_jones(), **short},
        ranks=1)
    assert sorted(path.name for path in first.folder.glob("g2*")) == ["g2-mine.dat", "g2.dat"]


@pytest.mark.parametrize("gradient", ["finite-difference", "fluctuation"])
def test_an_angular_term_is_recovered(aligned, gradient, tmp_path):
    angular = [{"harmonic": "cos2", "terms": [{"form": "power_law"}]}]
    result = run("invert", tmp_path / "run", {
        "system": SYSTEM, "target": aligned.as_target(maps=True), "sampling": {"chains": 2},
        "potential": {"cutoff": 2.5, **OPEN, "angular": angular},
        "optimizer": {"max_sweeps": 30000, "gradient": gradient}}, ranks=1)
    assert result["symmetry"] == "rectangular"
    assert_within_band(result, aligned, "cos2", 1)


def test_an_hdf5_grid_is_read_as_its_text_is(aligned, tmp_path):
    r, theta, g2, error = aligned.table("g2-map")
    with h5py.File(tmp_path / "map.h5", "w") as file:
        file["r"], file["theta"] = np.unique(r), np.unique(theta)
        file["g2"], file["g2_error"] = np.reshape([g2, error], (2, len(file["r"]), -1))
    for name, path in (("text", aligned.folder / "g2-map.dat"), ("binary", tmp_path / "map.h5")):
        pairinv("guess", write_input(tmp_path / "input.yaml", {
            "system": SYSTEM, "target": {"g2": str(path)}, "potential": {"cutoff": 2.5, **OPEN}}),
            "--output", tmp_path / name)
    assert len({(tmp_path / name / "hnc-cos2.dat").read_text() for name in ("text", "binary")}) == 1


def test_an_anisotropic_run_has_maps_and_no_table_to_export(aligned, tmp_path):
    pairinv("report", aligned.folder)
    assert all((aligned.folder / f"{name}-map.pdf").exists() for name in ("g2", "sk", "potential"))
    assert "depends on the direction" in pairinv(
        "export", aligned.folder, "--format", "lammps", "--output", tmp_path / "v", codes=(2,))


def test_ellipses_from_a_trajectory_keep_their_shape(tmp_path):
    write_xyz(tmp_path / "frames.xyz", *hard_ellipses(1.5, 0.4, 0.4, 64, replicas=150, samples=20))
    result = run("invert", tmp_path / "run", {
        "system": {"dimension": 2, "density": 0.4}, "anisotropy": True,
        "target": {"trajectory": str(tmp_path / "frames.xyz")},
        "optimizer": {"max_sweeps": 20000}}, ranks=1)
    assert result["aspect_ratio"] == pytest.approx(1.5, rel=0.02)
    assert result["potential"]["terms"][0]["sigma"] == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("gradient", ["finite-difference", "fluctuation"])
def test_a_pressure_is_met_at_a_cost_in_psi(sections, target, gradient, tmp_path):
    wanted = target["pressure"] + 0.15
    result = run("invert", tmp_path / "run", {
        **sections, "target": {**sections["target"], "pressure": wanted},
        "optimizer": {"max_sweeps": 60000, "gradient": gradient}}, ranks=1)
    # The fitted run and the fresh one each have this error.
    assert abs(result["pressure"] - wanted) < 4 * np.sqrt(2) * result["pressure_error"] < 0.03
    assert result["pressure_cost_psi"] > result["psi_without_pressure"]
