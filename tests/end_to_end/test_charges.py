"""A small molten salt, from its partials and from its total scattering."""
import numpy as np
import pytest

from harness import Run, lammps, pairinv, rms, run, write_input
from jobs import read_until, start
from validation.salts import write_totals

SALT = {"dimension": 3, "density": 0.6, "temperature": 0.1, "particles": 128,
        "species": {"P": 0.5, "M": 0.5}, "charges": {"P": 1, "M": -1}}
WALLS = {"P-P": 0.03, "P-M": 0.1, "M-M": 0.2}
OPEN = {"cutoff": 2, **{pair: {"terms": [{"form": "power_law", "exponent": 9, "fixed": "exponent"}]}
                        for pair in WALLS}}


def assert_within_band(found, true, widest):
    for pair in WALLS:
        r, v, error = found.table(f"band-{pair}")
        seen = np.interp(r, *true.table(f"g2-{pair}")[:2]) > 0.1
        assert (abs(v - true.potential(pair)(r)) < 4 * error)[seen].all()
        assert error[seen].max() < widest * SALT["temperature"]


@pytest.fixture(scope="module")
def salt(tmp_path_factory):
    return run("simulate", tmp_path_factory.mktemp("salt") / "run", {
        "system": SALT, "seed": 11, "sampling": {"chains": 2, "sweeps": 20000},
        "potential": {"cutoff": 2, **{
            pair: {"terms": [{"form": "power_law", "epsilon": height, "exponent": 9}]}
            for pair, height in WALLS.items()}}}, ranks=1)


def test_the_charge_is_fitted_with_the_walls_whatever_the_stops(salt, tmp_path):
    file = write_input(tmp_path / "input.yaml", {
        "system": {**SALT, "charges": {"P": 0.8, "M": -0.8}, "fit": "charges"},
        "target": salt.as_target(), "potential": OPEN, "optimizer": {"max_sweeps": 16000}})
    job = start("invert", file)
    read_until(job, "iteration   0")
    job.terminate()
    assert job.wait() == 3
    assert "The effective charges are" in pairinv("invert", file)
    result = Run(tmp_path / "input-run")
    assert abs(result["charge_scale"] - 1.25) < 4 * result["charge_scale_error"] < 0.1
    assert_within_band(result, salt, 1)


def test_wrong_charges_draw_a_warning(salt, tmp_path):
    log = pairinv("guess", write_input(tmp_path / "input.yaml", {
        "system": {**SALT, "permittivity": 3}, "target": salt.as_target(), "potential": OPEN}))
    assert "set system.fit: charges" in log


def test_two_totals_give_the_walls_their_partials_and_a_report(salt, tmp_path):
    contrasts = [{"P": 4, "M": 10}, {"P": 4, "M": -4}]
    paths = write_totals(tmp_path, "total", salt, SALT["species"], contrasts)
    file = write_input(tmp_path / "input.yaml", {
        "system": SALT, "potential": OPEN, "optimizer": {"max_sweeps": 16000},
        "target": {"total_scattering": [{"file": path, "radiation": "neutron", "lengths": lengths}
                                        for path, lengths in zip(paths, contrasts)]}})
    assert "most useful further contrast" in pairinv("guess", file)
    result = run("invert", tmp_path / "run", file, ranks=1)
    assert_within_band(result, salt, 1)
    _, found, error, target, target_error, flaws = result.table("total-2")
    assert rms((found - target - flaws) / np.hypot(error, target_error)) < 2
    r, g2, error, _, band = result.table("g2-P-M")
    at, wanted, own = salt.table("g2-P-M")
    assert (abs(g2 - np.interp(r, at, wanted)) < 5 * (error + band + own.max())).all()
    pairinv("report", result.folder)
    assert (result.folder / "total-2.pdf").exists()


def test_lammps_runs_the_exported_salt(salt, tmp_path):
    folder = tmp_path / "lammps"
    folder.mkdir()
    pairinv("export", salt.folder, "--format", "lammps", "--output", folder / "salt.table")
    script = folder / "salt.table.in"
    script.write_text(script.read_text().replace("run 2000", "run 500").replace(
        "run ${steps}", "fix energy all ave/time 5 50 250 c_thermo_pe file energy.txt\nrun 4000"))
    lammps(script)
    energies = np.loadtxt(folder / "energy.txt")[:, 1] / SALT["particles"]
    error = np.hypot(energies.std(ddof=1) / np.sqrt(len(energies)),
                     salt["energy_per_particle_error"])
    assert abs(energies.mean() - salt["energy_per_particle"]) < 4 * error < 0.01
