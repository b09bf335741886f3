"""Results that must stay what commit 9cf8a79 gave. Run this file to print a build's own."""
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest
import yaml

import conftest  # noqa: F401
from harness import ROOT, pairinv, write_input

CASES = yaml.safe_load((ROOT / "tests/pinned/cases.yaml").read_text())
# That commit left the plateau 1 - S(0)/N in a g2 that came without S, which put its HNC potential
# 0.09 kT too high. The right value is that of the same fluid with both functions.
CORRECTED = {"g2": "both"}
# The listed terms must bend to meet the pressure, and the band shows by how much. The bound of that
# case is its widest band at c501353.
WIDEST_BANDS = {"fluid": 0.05, "pressure": 0.089}
RADII = [1.05, 1.2, 1.5, 1.9]


def sampled(command, name, folder):
    """By table: its second and third columns at the radii."""
    shutil.copytree(ROOT / "tests/formats", folder, dirs_exist_ok=True)
    pairinv(command, write_input(folder / "input.yaml", CASES[command][name]),
            "--output", folder / "run")
    stem = "hnc" if command == "guess" else "potential"
    tables = {path.stem: np.loadtxt(path, unpack=True)
              for path in sorted((folder / "run").glob(f"{stem}*.dat"))}
    return {key: [np.interp(RADII, table[0], column).round(5).tolist() for column in table[1:3]]
            for key, table in tables.items()}


def compared(command, name, folder):
    results = yaml.safe_load((ROOT / "tests/pinned/results.yaml").read_text())
    pinned = results[command][CORRECTED.get(name, name)]
    found = sampled(command, name, folder)
    assert found.keys() == pinned.keys()
    return [(np.array(found[key]), np.array(pinned[key])) for key in pinned]


@pytest.mark.parametrize("name", CASES["guess"])
def test_the_hnc_potential_is_as_before(name, tmp_path):
    for found, pinned in compared("guess", name, tmp_path):
        # Half of the 0.02 kT to which the first potential is fitted to it.
        assert found[0] == pytest.approx(pinned[0], abs=0.01)


@pytest.mark.parametrize("name", CASES["invert"])
def test_the_potential_is_as_before_and_its_band_no_narrower(name, tmp_path):
    for (v, band), (pinned_v, pinned_band) in compared("invert", name, tmp_path):
        assert (abs(v - pinned_v) < 3 * np.hypot(band, pinned_band)).all()
        # That commit left out the shapes outside the basis.
        assert (band > pinned_band / 2).all() and (band < WIDEST_BANDS[name]).all()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        yaml.safe_dump({command: {name: sampled(command, name, Path(scratch, command, name))
                                  for name in cases} for command, cases in CASES.items()},
                       sys.stdout, default_flow_style=None)
