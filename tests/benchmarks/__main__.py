import scorecard
from benchmarks import (  # noqa: F401  (they list the checks)
    convergence, limits, release, sampling, scaling)

scorecard.main(__package__, "benchmark-results")
