"""Pair potentials, with error bands, from pair correlations and structure factors.

    result = pairinv.invert({"system": {"dimension": 3, "density": 0.84, "temperature": 0.75},
                             "target": {"g2": "g2.dat"}}, output="run")
    result.plot()
    result.export("lammps", "liquid.table")

The method is that of Torquato and Wang, Phys. Rev. E 106, 044122 (2022).
"""
import sys

from . import _core
from ._calls import guess, invert, measure, schema, simulate
from ._core import BadInput
from ._listener import Iteration
from ._result import Distribution, PairCorrelation, Potential, Result, StructureFactor, load

__all__ = ["BadInput", "Distribution", "Iteration", "PairCorrelation", "Potential", "Result",
           "StructureFactor", "guess", "invert", "load", "measure", "schema", "simulate"]
__version__ = _core.version

# Binary trajectories are read by a child process, and a kernel's Python is often not on the path.
_core.prefer_python(sys.executable)
