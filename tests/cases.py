"""Inputs that validations and benchmarks share."""
from pathlib import Path

import numpy as np

from harness import potential_error, sampled_distances, tabulated
from scorecard import Skipped, data_file, figure

KNOWN_STATES = {"dzugutov": (0.5, 1), "lj-triple": (0.84, 0.75)}
POWER_AND_SPLINE = {"terms": [{"form": "power_law"}, {"form": "spline"}]}
TWO_POWERS = {"cutoff": 2.5,
              "terms": [{"form": "power_law", "exponent": 10}, {"form": "power_law"}]}


def known_input(name, functions=("g2", "structure_factor"), **sections):
    density, temperature = KNOWN_STATES[name]
    files = {"g2": "g2.dat", "structure_factor": "sk.dat"}
    target = {key: str(data_file(f"known/{name}/{files[key]}")) for key in functions}
    return {"system": {"dimension": 3, "density": density, "temperature": temperature},
            "target": {**target, "particles": 1000}, **sections}


def known_error(name, found, beyond=0):
    return potential_error(found, tabulated(data_file(f"known/{name}/true-potential.dat")),
                           data_file(f"known/{name}/g2.dat"), KNOWN_STATES[name][1], beyond)


def band_figure(result, true, g2_file, pair=""):
    """The band at the distances where the potential error is taken."""
    r = sampled_distances(g2_file)
    radii, _, band = result.table("-".join(filter(None, ["band", pair])))
    r = r[r < radii[-1]]
    gap = abs(result.potential(pair)(r) - true(r)) / np.interp(r, radii, band)
    figure("largest error in standard errors", gap.max(), at_most=3,
           remark=f"{np.mean(gap < 2):.0%} of points within two; widest band "
                  f"{result['widest_band']:.2g}; {result['verdict']}")


def votca_tutorial(name):
    for folder in Path("/usr/share").glob(f"votca/**/{name}"):
        return folder
    raise Skipped("votca-tutorials is not installed")


def votca_water():
    """The folder of VOTCA's SPC/E tutorial."""
    return votca_tutorial("spce/ibi_lammps")


def spce_input():
    return {"units": {"length": "nm", "energy": "kJ/mol"},
            "system": {"dimension": 3, "density": 2180 / 4.031 ** 3, "temperature": 300},
            "target": {"g2": str(votca_water() / "CG-CG.dist.tgt")}}
