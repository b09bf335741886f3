"""Inversions of spoiled tables, and the verdict on them."""
import h5py
import numpy as np
import pytest

from harness import ROOT, lennard_jones, pairinv, run, sampled_distances


@pytest.fixture(scope="module")
def spoiled(target, tmp_path_factory):
    """The target's g2, normalised by N(N - 1) and labelled by the upper edges of its bins."""
    r, g2 = target.table("g2")[:2]
    path = tmp_path_factory.mktemp("spoiled") / "g2.dat"
    np.savetxt(path, np.c_[r + r[0], g2 / (1 - 1 / target["particles"])])
    return str(path), float(-r[0])


def test_flaws_are_reported_and_the_band_holds_the_truth(spoiled, sections, target, tmp_path):
    path, shift = spoiled
    result = run("invert", tmp_path / "run", {**sections, "target": {"g2": path}})
    flaws = {one["flaw"]: one for one in result["calibration"]}
    assert abs(flaws["shift"]["value"] - shift) < 4 * flaws["shift"]["error"]
    assert flaws["plateau"]["value"] > 1 and flaws["plateau"]["probability"] > 0.9

    r = sampled_distances(target.folder / "g2.dat")
    radii, _, band = result.table("band")
    r = r[r < radii[-1]]
    error = abs(result.potential()(r) - target.potential()(r))
    assert (error < 4 * np.interp(r, radii, band)).all()

    assert result["verdict"] == "care" and result["widest_band"] > 0.02
    log = (tmp_path / "run.log").read_text()
    assert all(reason in log for reason in result["verdict_reasons"])
    with h5py.File(result.folder / "result.h5") as file:
        assert len(file["calibration"]) == len(flaws)
    pairinv("report", result.folder)
    page = (result.folder / "report.html").read_text()
    assert "Use it with care" in page and "Flaws of the data" in page


def test_a_reference_decides_only_where_it_is_sharper_than_the_data(sections, tmp_path):
    shares = []
    for error in (1, 1e-4):
        result = run("invert", tmp_path / str(error), {
            **sections, "optimizer": {"max_sweeps": 3000}, "potential": {
                **sections["potential"], "reference": lennard_jones(error=error)}}, codes=(0, 4))
        r, _, _, share = result.table("band")
        shares.append(np.interp(1.3, r, share))
    assert shares[0] < 0.05 and shares[1] > 0.5


def invert_case(name, folder, *options):
    return run("invert", folder, ROOT / "tests/cases" / name / "input.yaml", *options, ranks=1,
               codes=(0, 4))


def test_the_band_of_a_table_at_the_edges_of_its_bins_holds_the_truth(tmp_path):
    result = invert_case("bin-edges-outside-band", tmp_path / "run")
    r, v, band = result.table("band")
    kept = (r > 0.85) & (r < 2.2)
    true = 4 * (r ** -12 - r ** -6 - 2.5 ** -12 + 2.5 ** -6)
    assert (abs(v - true) < 3 * band)[kept].all()
    assert result["verdict"] != "trust"


def test_the_band_of_a_potential_does_not_depend_on_why_the_run_ended(tmp_path):
    stalled = invert_case("stalled-band", tmp_path / "stalled")
    limited = invert_case("stalled-band", tmp_path / "limited", "--set",
                          f"optimizer.max_iterations={stalled['iterations']}")
    assert stalled["status"] == "stalled"
    assert limited["widest_band"] == pytest.approx(stalled["widest_band"], rel=0.5)


def test_loose_data_start_from_their_own_shape(tmp_path):
    assert invert_case("water-starts-from-14-7", tmp_path / "run")["l2_error"] < 0.5
