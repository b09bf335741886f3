"""The draws from the posterior, and what is derived from them."""
import h5py
import numpy as np
import pytest

from harness import pairinv, run


def test_the_draws_scatter_as_the_band_says(result):
    r, v, band = result.table("band")
    radii, *draws = result.table("draws")
    assert (radii == r).all() and len(draws) == 100
    deviations = ((draws - v) / band)[:, (r > 1) & (r < 2.5)]
    assert abs(deviations.mean(axis=0)).max() < 0.4
    assert deviations.std() == pytest.approx(1, abs=0.25)
    with h5py.File(result.folder / "result.h5") as file:
        assert file["draws/v"][:].T == pytest.approx(np.array(draws), rel=1e-6, abs=1e-9)


def test_an_exported_draw_is_its_column(result, tmp_path):
    r, *draws = result.table("draws")
    kept = (r > 1) & (r < 2.4)
    for number in (1, 100):
        path = tmp_path / f"{number}.table"
        pairinv("export", result.folder, "--format", "votca", "--draw", number, "--output", path)
        exported = np.interp(r, *np.loadtxt(path, usecols=(0, 1), unpack=True))
        gaps = [abs(exported - draw)[kept].max() for draw in draws]
        assert np.argmin(gaps) == number - 1 and min(gaps) < 2e-3
    for number in (0, 101):
        assert "--draw" in pairinv("export", result.folder, "--format", "votca", "--draw", number,
                                   "--output", tmp_path / "none.table", codes=(2,))


def test_the_intervals_hold_the_true_well_and_virial_coefficient(result, target):
    r = np.linspace(0.5, 2.5, 20001)
    v = 4 * (r ** -12 - r ** -6 - 2.5 ** -12 + 2.5 ** -6)
    b2 = np.pi * (0.5 ** 2 / 2 - (np.expm1(-v) * r).sum() * (r[1] - r[0]))
    for key, true in (("well_depth", -v.min()), ("well_position", 2 ** (1 / 6)), ("b2", b2)):
        low, high = result[key + "_low"], result[key + "_high"]
        assert low < result[key] < high and high - low < 0.25 * abs(true)
        assert abs(result[key] - true) < high - low


def test_chosen_terms_give_the_mean_and_a_short_formula(sections, target, tmp_path):
    result = run("invert", tmp_path / "run", {**sections, "potential": {}})
    forms = [term["form"] for term in result["formula"]["terms"]]
    assert "spline" not in forms and len(forms) <= 3
    r, v, band = result.table("band")
    kept = (r > 1) & (r < 3)
    assert (abs(v - target.potential()(r)) < 4 * band)[kept].all()
    for key, tolerance in (("potential", 1e-3), ("formula", 0.05)):
        simulated = run("simulate", tmp_path / key, {
            "system": sections["system"], "potential": result[key], "sampling": {"sweeps": 100}},
            ranks=1)
        assert simulated.potential()(r)[kept] == pytest.approx(v[kept], abs=tolerance)
