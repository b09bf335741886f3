"""Whole inversions of a small fluid, their output, and their refusals."""
import os
import pty
import subprocess

import h5py
import numpy as np
import pytest
import yaml

from harness import ROOT, command, pairinv, rms, run, sampled_distances, state_of
from jobs import assert_identical


def deviations(result, target):
    """From the true potential, in standard errors of a band that is narrow enough to test it."""
    r = sampled_distances(target.folder / "g2.dat")
    r = r[r < 2.2]
    radii, _, band = result.table("potential")
    error = np.interp(r, radii, band)
    assert error.max() < 0.1
    return (result.potential()(r) - target.potential()(r)) / error


def test_finds_the_potential_within_its_band(result, target):
    assert result["status"] == "converged" and result["fresh_simulation"]
    assert np.abs(deviations(result, target)).max() < 4
    assert result["psi"] < 4 * result["psi_noise_floor"]


def test_the_fluctuation_gradient_needs_no_further_simulations(target, sections, tmp_path):
    other = run("invert", tmp_path / "run", sections, "--set", "optimizer.gradient=fluctuation")
    assert np.abs(deviations(other, target)).max() < 4
    with h5py.File(other.folder / "result.h5") as file:
        sampled = sum(group.attrs["sampled_sweeps"] for group in file["iterations"].values())
    assert other["sweeps"] < 1.1 * sampled


@pytest.mark.parametrize("ranks", [2, 5])
def test_the_number_of_ranks_changes_no_bit(result, sections, tmp_path, ranks):
    assert_identical(run("invert", tmp_path / "run", sections, ranks=ranks), result)


def test_converges_in_a_small_box_and_finishes_in_a_large_one(sections, target, tmp_path):
    large = run("invert", tmp_path / "run", sections, "--set", "system.particles=900", "--set",
                "system.start_particles=100", "--set", "optimizer.max_sweeps=6000")
    assert large["particles"] == 900
    assert "going on with 900" in (tmp_path / "run.log").read_text()
    assert np.abs(deviations(large, target)).max() < 4


def test_the_output_is_complete_and_is_input_again(result, tmp_path):
    assert set(result.summary) >= {
        "status", "psi", "psi_noise_floor", "d_g2", "d_s", "l2_error", "iterations", "sweeps",
        "cpu_seconds", "ns_per_move", "energy_per_particle", "pressure", "potential"}
    assert result["l2_error"] ** 2 == pytest.approx(result["d_g2"] + result["d_s"])
    with h5py.File(result.folder / "result.h5") as file:
        assert file.attrs["format_version"] == 8
        assert yaml.safe_load(file.attrs["input"])["system"]["particles"] == 100
        last = file["iterations"][f"{len(file['iterations']) - 1:05}"]
        assert last.attrs["psi"] == result["psi"]
        assert last["g2/g2"][:] == pytest.approx(result.table("g2")[1])
    pairinv("guess", ROOT / "inputs/example.yaml", "--set", f"system={state_of(result)['system']}",
            "--set", f"target={result.as_target()}")
    for name, potential in (("formula", result["potential"]),
                            ("table", {"table": str(result.folder / "potential.dat")})):
        again = run("simulate", tmp_path / name, {**state_of(result), "potential": potential})
        assert abs(again["energy_per_particle"] - result["energy_per_particle"]) < 4 * np.hypot(
            again["energy_per_particle_error"], result["energy_per_particle_error"])


def test_a_log_has_a_line_an_iteration_and_a_terminal_has_a_bar(result, input_file):
    log = (result.folder.parent / "run.log").read_text()
    assert log.count("\niteration ") == result["iterations"] and "\r" not in log
    screen, terminal = pty.openpty()
    subprocess.run(command("invert", input_file), stdout=subprocess.DEVNULL, stderr=terminal,
                   check=True)
    assert b" left" in os.read(screen, 4096)


def test_a_tolerance_that_is_not_reached_gives_status_4(sections, tmp_path):
    short = run("invert", tmp_path / "run", sections, "--set", "optimizer.tolerance=1e-9",
                "--set", "optimizer.max_iterations=1", codes=(4,))
    assert short["status"] == "budget_exhausted" and np.isfinite(short.table("potential")).all()


def test_the_dyson_gas_gets_its_logarithm(tmp_path):
    dyson = run("invert", tmp_path / "run", {
        "system": {"dimension": 1, "density": 1, "particles": 60}, "target": {"model": "dyson"},
        "optimizer": {"max_sweeps": 20000}})
    r, v, _, short = dyson.table("potential")
    tail = next(term for term in dyson["potential"]["terms"] if term["form"] == "long_range")
    assert v - short == pytest.approx(-tail["epsilon"] * np.log(r), abs=1e-7)
    gap = (v + 2 * np.log(r))[(r > 0.18) & (r < 3)]
    assert rms(gap - gap.mean()) < 0.03 and "one_body_energy" in dyson.summary


def test_guess_names_the_tail_and_the_cost(tmp_path):
    log = pairinv("guess", ROOT / "inputs/paper/cloaked-url.yaml", "--output", tmp_path)
    assert "hyperuniform, alpha = 2" in log and "ranks are useful" in log
    terms = yaml.safe_load((tmp_path / "guess.yaml").read_text())["potential"]["terms"]
    assert terms[0]["epsilon"] == pytest.approx(3 / np.pi, rel=1e-3)


@pytest.mark.parametrize("old, new, message", [
    ("density", "densty", "input.yaml:1: system.densty: unknown key; did you mean `density`?"),
    ("0.5", "thick", "input.yaml:1: system.density: expected a number"),
    ("dimension: 2", "dimension: 4", "input.yaml:1: system.dimension: expected a whole number"),
    ("g2.dat", "none.dat", "input.yaml:2: target.g2: cannot read"),
    ("g2.dat", "summary.yaml", "no rows of two or more numbers"),
    ("{dimension", "[dimension", "not valid YAML"),
])
def test_bad_input_ends_every_rank_with_one_message(input_file, result, old, new, message):
    before = (result.folder / "result.h5").read_bytes()
    input_file.write_text(input_file.read_text().replace(old, new, 1))
    log = pairinv("invert", input_file, "--output", result.folder, "--fresh", ranks=3, codes=(2,),
                  timeout=60)
    assert message in log and log.count("pairinv: error") == 1
    assert (result.folder / "result.h5").read_bytes() == before
