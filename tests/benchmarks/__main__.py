import scorecard
from benchmarks import convergence, sampling, scaling  # noqa: F401  (they list the checks)

scorecard.main("benchmark-results")
