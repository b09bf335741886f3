"""The level of g2, and targets with very many rows or channels."""
import re
import shutil
from itertools import combinations_with_replacement

import numpy as np
import pytest

from harness import ROOT, Run, pairinv, write_input

CASES = ROOT / "tests/cases"


def s_at_zero(log):
    return float(re.search(r"S\(0\) = (\S+)", log)[1])


def test_stating_the_size_of_the_box_does_not_keep_a_wrong_plateau():
    path = CASES / "plateau-kept-with-particles/input.yaml"
    for options in ((), ("--set", "target={g2: partials.dat}")):
        log = pairinv("guess", path, *options)
        assert float(re.search(r"levels off at ([\d.]+)", log)[1]) == pytest.approx(0.98, abs=2e-3)
        assert "warning" not in log and s_at_zero(log) == pytest.approx(0.15, abs=0.03)


def test_dl_poly_divides_by_the_distinct_pairs():
    log = pairinv("guess", CASES / "dlpoly-normalisation/input.yaml")
    assert s_at_zero(log) == pytest.approx(0.12, abs=0.02)


def test_the_band_allows_for_a_normalisation_that_a_short_table_leaves_open(tmp_path):
    shutil.copytree(CASES / "n-n-minus-1-short-table", tmp_path, dirs_exist_ok=True)
    assert "leaves it open" in pairinv("invert", tmp_path / "input.yaml", "--set",
                                       "optimizer.max_sweeps=40000", "--set", "sampling.chains=1")
    r, v, error = Run(tmp_path / "input-run").table("band")
    true = 4 * (r ** -12 - r ** -6 - 2.5 ** -12 + 2.5 ** -6)
    assert (abs(v - true) < 2.5 * error)[(r > 1) & (r < 2.5)].all()


def test_a_histogram_of_100000_nearly_empty_bins_has_a_soft_core(tmp_path):
    r = (np.arange(100_000) + 0.5) * 6e-5
    ideal = 300 * r ** 2
    g2 = np.interp(r, *np.loadtxt(CASES / "units-kT/g.dat", unpack=True))
    np.savetxt(tmp_path / "g.dat", np.c_[r, np.random.default_rng(1).poisson(ideal * g2) / ideal])
    log = pairinv("guess", write_input(tmp_path / "input.yaml", {
        "system": {"dimension": 3, "density": 0.75}, "target": {"g2": "g.dat"}}))
    assert "core: soft" in log and s_at_zero(log) == pytest.approx(0.154, abs=0.03)


def test_many_species_of_one_kind_start_from_the_potential_of_one(tmp_path):
    def hnc(name, species):
        pairs = list(map("-".join, combinations_with_replacement(species, 2)))
        terms = {"terms": [{"form": "lennard_jones"}]}
        table = str(CASES / "units-kT/g.dat")
        system = {"species": dict.fromkeys(species, 1 / len(species))} if species else {}
        log = pairinv("guess", write_input(tmp_path / f"{name}.yaml", {
            "system": {"dimension": 3, "density": 0.75, "temperature": 1.5, **system},
            "target": {"g2": dict.fromkeys(pairs, table) or table},
            "potential": {"cutoff": 2.5, **(dict.fromkeys(pairs, terms) or terms)}}),
            "--output", tmp_path / name)
        return log, np.loadtxt(tmp_path / name / ("hnc-A-F.dat" if species else "hnc.dat")).T

    (log, many), (_, one) = hnc("many", "ABCDEF"), hnc("one", "")
    assert "each of the 21 channels by itself" in log
    r = np.linspace(1, 2.4, 30)
    # One species has another bridge function than any mixture, and so another first potential.
    for column, few in ((1, one), (2, hnc("two", "AF")[1])):
        assert np.interp(r, many[0], many[column]) == pytest.approx(
            np.interp(r, few[0], few[column]), abs=0.05)
