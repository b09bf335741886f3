import scorecard
from benchmarks import convergence, limits, sampling, scaling  # noqa: F401  (they list the checks)

scorecard.main("benchmark-results")
