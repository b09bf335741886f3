"""Molecules in LAMMPS and in the report. validation/molecule_exports.py runs the other programs."""
import json
import shutil

import h5py
import numpy as np
import pytest

from harness import Run, pairinv
from validation.molecule_exports import (CASES, CHAIN, TRIANGLE, bonded_energy, coordinate,
                                         exported, lammps_energies, plain_energy, simulated)

DIMER = {"sites": ["B", "A"], "bonds": {"c": [[1, 2]]}}


@pytest.fixture(scope="module")
def chains(tmp_path_factory):
    return simulated(tmp_path_factory.mktemp("chains") / "run", CASES["chains"])


def refusal(result, name):
    return pairinv("export", result.folder, "--format", name, "--output", result.folder / "table",
                   codes=(2,))


@pytest.mark.parametrize("title", ["uneven exclusions", "whole exclusions", "no exclusions",
                                   "molar units", "rigid among flexible"])
def test_lammps_has_the_energy_of_a_plain_sum(title, tmp_path):
    result = simulated(tmp_path / "run", CASES[title])
    first, _ = lammps_energies(result, steps=10)
    assert first == pytest.approx(plain_energy(result, CASES[title]), abs=0.03)


def test_lammps_has_our_sign_of_a_dihedral_and_bins_each_term_alone(chains):
    first, _ = lammps_energies(chains, steps=200)
    assert first == pytest.approx(plain_energy(chains, CASES["chains"]), abs=0.03)
    assert abs(first - plain_energy(chains, CASES["chains"], mirrored=True)) > 5

    folder = chains.folder.with_name("run-lammps")
    side = (chains["particles"] / chains["density"]) ** (1 / 3)
    rows = np.array([row for row in map(str.split, (folder / "table.dump").open())
                     if len(row) == 9], dtype=float).reshape(-1, chains["particles"], 9)
    rows = np.take_along_axis(rows, rows[..., :1].argsort(1), 1)
    molecules = (rows[..., 3:6] + side * rows[..., 6:]).reshape(-1, len(CHAIN["sites"]), 3)
    for key, unit in (("bond", 1), ("angle", 180 / np.pi), ("dihedral", 180 / np.pi)):
        for name, links in CHAIN[key + "s"].items():
            values = [unit * coordinate(np.diff(one[np.array(link) - 1], axis=0))
                      for one in molecules for link in links]
            x, counts = np.loadtxt(folder / f"table.{key}-{name}", skiprows=4, usecols=(1, 2)).T
            assert counts.sum() == len(values)
            assert x @ counts / len(values) == pytest.approx(np.mean(values), abs=(x[1] - x[0]) / 4)


def test_votca_gets_radians(chains):
    folder = exported(chains, "votca", "v.pot")
    for key, name, end in (("bond", "c", None), ("angle", "a", np.pi), ("dihedral", "d", np.pi)):
        x, v = np.loadtxt(folder / f"v-{key}-{name}.pot", usecols=(0, 1), unpack=True)
        assert v[v < 50] == pytest.approx(bonded_energy(name, x[v < 50]), abs=1e-6)
        assert end is None or x[-1] == pytest.approx(end)


def test_a_draw_changes_a_bonded_table(chains, tmp_path):
    shutil.copytree(chains.folder, tmp_path / "run")
    at = np.arange(-175.0, 180, 10)
    with h5py.File(tmp_path / "run/result.h5", "r+") as file:
        file["draws-dihedral-d/angle"] = at
        file["draw_changes-dihedral-d/v_short"] = np.outer(np.sin(np.radians(at)), [0.1, 0.2])
    folder = exported(Run(tmp_path / "run"), "votca", "v.pot", "--draw", 2)
    x, v = np.loadtxt(folder / "v-dihedral-d.pot", usecols=(0, 1), unpack=True)
    assert v == pytest.approx(bonded_energy("d", x) + 0.2 * np.sin(x), abs=1e-3)


def test_a_state_exports_its_own_molecules(chains, tmp_path):
    """The state lacks a kind and three channels, and its molecule names B before A."""
    result = Run(shutil.copytree(chains.folder, tmp_path / "run"))
    stored = np.random.default_rng(1).uniform(0, 1, (60, 3))
    with h5py.File(result.folder / "result.h5", "r+") as file:
        file.attrs["state_names"] = "two"
        file["states/two/configuration"] = stored
        file.create_group("states/two/summary").attrs.update({
            **file["summary"].attrs, "particles": 60, "molecules": json.dumps({"dimer": DIMER})})
    folder = exported(result, "hoomd", 'a "b".dat', "--state", "two")
    model = json.loads((folder / 'a "b".dat.system').read_text().split("\n", 1)[1])
    kind, = model["molecules"]
    (term, _), = kind["links"]
    assert [model["species"][one] for one in kind["species"]] == DIMER["sites"]
    assert model["bonded"][term]["file"] == 'a "b"-bond-c.dat'
    assert np.array(model["positions"])[::2] == pytest.approx(stored[30:])


def test_what_a_format_cannot_hold_is_refused(tmp_path):
    rod = {**TRIANGLE, "rigid": [[0, 0, 0], [0.5, 0, 0], [1, 0, 0]], "fraction": 0.5}
    result = simulated(tmp_path / "run", {
        "molecules": {"rod": rod, "chain": {**CHAIN, "exclude": 0, "fraction": 0.5}}})
    assert "only some kinds" in refusal(result, "lammps")
    for name in ("hoomd", "openmm", "gromacs"):
        assert "rod is neither" in refusal(result, name)
    assert not list(result.folder.glob("table*"))


def test_the_report_draws_each_bonded_term_and_the_sizes(chains):
    pairinv("report", chains.folder)
    drawn = {path.stem for path in chains.folder.glob("*.pdf")}
    for name in ("bond-b", "bond-c", "angle-a", "dihedral-d"):
        assert {name, "potential-" + name} <= drawn
    assert "sizes" in drawn
    assert f"{chains['end_to_end_squared-chain']:.4g} ±" in (
        chains.folder / "report.html").read_text()
