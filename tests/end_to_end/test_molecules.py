"""Inversions of molecules, against a gas whose distributions are known in closed form."""
import numpy as np

from harness import run

DIMER = {"sites": ["A", "A"], "bonds": {"b": [[1, 2]]}}


def spring(r):
    return 60 * (r - 1) ** 2 + 200 * (r - 1) ** 3 + 900 * (r - 1) ** 4


def test_a_bond_of_any_shape_comes_back_within_its_band(tmp_path):
    edges = np.linspace(0.6, 1.4, 41)
    fine = np.linspace(edges[:-1], edges[1:], 21)[1::2]
    counts = (fine ** 2 * np.exp(-spring(fine))).mean(axis=0)
    counts = np.random.default_rng(1).poisson(2e6 * counts / counts.sum())
    r = (edges[1:] + edges[:-1]) / 2
    np.savetxt(tmp_path / "bond.dat", np.c_[r, counts, np.sqrt(counts)])
    bins = np.arange(0.025, 3, 0.05)
    np.savetxt(tmp_path / "g2.dat", np.c_[bins, np.ones_like(bins), 0.002 / bins])
    result = run("invert", tmp_path / "gas", {
        "system": {"dimension": 3, "density": 0.3, "particles": 100, "molecules": {"m": DIMER}},
        "potential": {"A-A": {"terms": [], "fixed": True}},
        "optimizer": {"max_sweeps": 20000},
        "target": {"g2": "g2.dat", "bonds": {"b": "bond.dat"}}}, ranks=1)

    at, v, band = result.table("band-bond-b")
    weights = np.interp(at, r, counts)
    gap = v - spring(at)
    gap -= np.average(gap, weights=weights)
    common = weights > 0.1 * weights.max()
    assert abs(gap[common]).max() < 0.03
    assert abs(gap / band)[common].max() < 3.5
    assert result.table("draws-bond-b").shape == (101, len(at))
    assert abs(result["end_to_end_squared-m"] - np.average(r ** 2, weights=counts)) < 0.003
