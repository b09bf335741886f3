import scorecard
from benchmarks import (  # noqa: F401  (they list the checks)
    convergence, inversions, limits, sampling, scaling, votca_molecules)

scorecard.main(__package__, "benchmark-results")
