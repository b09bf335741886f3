"""Several states, thermodynamic data and ties, from the command line."""
import h5py
import numpy as np
import pytest
import yaml

from conftest import SYSTEM
from harness import Run, lammps, lennard_jones, pairinv, run, write_input
from jobs import read_until, start

HOT = {"density": 0.7, "temperature": 2.5, "particles": 120}
OPEN = {"cutoff": 2.5, "terms": [{"form": "lennard_jones"}]}
SHORT = {"optimizer": {"max_sweeps": 30000}, "sampling": {"chains": 2}}


def simulated(folder, system, potential):
    return run("simulate", folder, {
        "system": {**SYSTEM, **system}, "potential": potential, "seed": 12,
        "sampling": {"chains": 2, "sweeps": 15000}}, ranks=1)


def with_hot_state(target, hot):
    return {"system": SYSTEM, "potential": OPEN, **SHORT, "states": [
        {"name": "mild", "target": target.as_target()},
        {"name": "300", "system": HOT, "target": hot.as_target()}]}


def assert_within_band(found, true, name="potential", beyond=0.95):
    r, v, error = found.table(name)
    near = (r > beyond) & (r < 2)
    assert (abs(v - np.interp(r, *true.table(name)[:2])) < 4 * error)[near].all()
    assert error[near].max() < 0.1


@pytest.fixture(scope="module")
def both(target, tmp_path_factory):
    folder = tmp_path_factory.mktemp("states")
    hot = simulated(folder / "hot", HOT, lennard_jones())
    return write_input(folder / "input.yaml", with_hot_state(target, hot))


@pytest.fixture(scope="module")
def joint(both):
    return run("invert", both.parent / "joint", both)


def test_one_potential_fits_two_states(joint, target):
    assert_within_band(joint, target)
    assert joint["disagreements"] == []
    assert list(joint["states"]) == ["mild", "300"]
    for name, state in joint["states"].items():
        assert state["l2_error"] < 1.5 * state["l2_error_noise_floor"]
        assert joint.table(f"{name}/g2").shape[0] == joint.table(f"{name}/sk").shape[0] == 4
    assert joint["states"]["300"]["particles"] == HOT["particles"]
    assert not (joint.folder / "g2.dat").exists()
    with h5py.File(joint.folder / "result.h5") as file:
        assert file["states/300/g2/g2"][:] == pytest.approx(joint.table("300/g2")[1])


def test_states_resume_to_the_same_bits_on_other_ranks(both, joint):
    with start("invert", both) as job:
        read_until(job, "iteration   1")
        job.terminate()
        assert job.wait() == 3
    assert "states.1.weight: was not given" in pairinv(
        "invert", both, "--set", "states.1.weight=2", codes=(2,))
    assert "resumed" in pairinv("invert", both, ranks=3)
    assert Run(both.parent / "input-run")["potential"] == joint["potential"]


def test_guess_report_and_export_follow_the_states(both, joint, tmp_path):
    assert "300: box: 120 particles" in pairinv("guess", both, "--output", tmp_path / "guess")
    assert (tmp_path / "guess/mild/hnc.dat").exists()
    guessed = yaml.safe_load((tmp_path / "guess/guess.yaml").read_text())
    assert guessed["states"]["300"]["temperature"] == HOT["temperature"]

    pairinv("report", joint.folder)
    assert (joint.folder / "300/g2.pdf").exists() and (joint.folder / "potential.pdf").exists()
    assert "The potential was fitted to 2 states" in (joint.folder / "report.html").read_text()

    export = ("export", joint.folder, "--format", "lammps", "--output", tmp_path / "v.table")
    assert "runs the state mild" in pairinv(*export)
    assert "choose from mild 300" in pairinv(*export, "--state", "cold", codes=(2,))
    pairinv(*export, "--state", "300")
    assert "120 atoms" in lammps(tmp_path / "v.table.in", "-var", "steps", 1000)
    assert "g2.dat exists" in pairinv(*export[:-1], joint.folder / "mild/g2.dat", codes=(2,))


def test_states_of_different_potentials_are_told_apart(target, tmp_path):
    deeper = {"cutoff": 2.5, "terms": [{"form": "lennard_jones", "epsilon": 1.4, "sigma": 1}]}
    other = simulated(tmp_path / "other", HOT, deeper)
    result = run("invert", tmp_path / "run", with_hot_state(target, other))
    found, = result["disagreements"]
    assert (found["first"], found["second"]) == ("mild", "300") and found["tension"] > 5
    # The estimate is linear, and a well of 0.4 kT is not small.
    true = target.potential()(found["r"]) - other.potential()(found["r"])
    assert found["energy"] == pytest.approx(true, rel=0.3)
    assert "mild and 300 disagree" in (tmp_path / "run.log").read_text()
    pairinv("report", result.folder)
    assert "No one potential fits mild and 300" in (result.folder / "report.html").read_text()

    (result.folder / "mild/mine.dat").write_text("kept")
    run("simulate", result.folder, {"system": SYSTEM, "potential": lennard_jones(),
                                    "sampling": {"sweeps": 100}}, ranks=1)
    assert [path.name for path in result.folder.glob("*/*")] == ["mine.dat"]


def test_a_pure_state_joins_a_mixture_and_tied_sizes_stay_equal(target, tmp_path):
    def term(epsilon):
        return {"terms": [{"form": "lennard_jones", "epsilon": epsilon, "sigma": 1}]}

    halves = {"species": {"B": 0.5, "A": 0.5}}
    true = simulated(tmp_path / "true", {"species": {"A": 0.5, "B": 0.5}},
                     {"cutoff": 2.5, "A-A": term(1), "A-B": term(0.7), "B-B": term(0.5)})
    tied = {"terms": [{"form": "lennard_jones", "tied": {"sigma": "size"}}]}
    result = run("invert", tmp_path / "run", {
        "system": SYSTEM, **SHORT,
        "potential": {"cutoff": 2.5, "A-A": tied, "A-B": tied, "B-B": tied},
        "states": [{"system": {"species": {"A": 1, "B": 0}}, "target": target.as_target()},
                   {"system": halves, "target": true.as_target()}]})
    for pair in ("A-A", "A-B", "B-B"):
        assert_within_band(result, true, f"potential-{pair}", 0.98)
    assert len({result["potential"][pair]["terms"][0]["sigma"] for pair in ("A-A", "B-B")}) == 1
    assert (result.folder / "state-1/g2-A-A.dat").exists()
    pairinv("report", result.folder)
    pairinv("export", result.folder, "--format", "lammps", "--output", tmp_path / "v.table")
    lammps(tmp_path / "v.table.in", "-var", "steps", 1000)


@pytest.mark.parametrize("gradient", ["finite-difference", "fluctuation"])
def test_an_energy_without_an_error_is_met(sections, target, gradient, tmp_path):
    wanted = target["energy_per_particle"] - 0.1
    result = run("invert", tmp_path / "run", {
        **sections, "target": {**sections["target"], "energy_per_particle": wanted},
        "optimizer": {"max_sweeps": 60000, "gradient": gradient}}, ranks=1)
    # The fitted run and the fresh one each have this error, and the tolerance is 0.002 kT.
    error = np.hypot(np.sqrt(2) * result["energy_per_particle_error"], 0.002)
    assert abs(result["energy_per_particle"] - wanted) < 4 * error < 0.02
    assert result["target_energy_per_particle"] == wanted
    assert {key for key in result.summary if "cost" in key} == {"thermodynamics_cost_psi"}


def test_s0_is_that_of_the_equation_of_state(tmp_path):
    """Hard rods have S(0) = (1 - packing fraction)^2."""
    system = {"dimension": 1, "density": 0.5, "particles": 100}
    rods = {"terms": [{"form": "hard_core", "sigma": 1, "fixed": True}]}
    made = simulated(tmp_path / "rods", system, rods)
    result = run("invert", tmp_path / "run", {
        "system": system, **SHORT, "target": {**made.as_target(), "s0": 0.25, "s0_error": 0.005},
        "potential": {"cutoff": 2, "terms": [*rods["terms"], {"form": "power_law", "exponent": 6,
                                                              "fixed": ["exponent"]}]}}, ranks=1)
    assert abs(result["s0"] - 0.25) < 4 * result["s0_error"] < 0.02
