import scorecard
# Importing them lists their checks.
from validation import (anisotropy, coarse_graining, coverage, hyperuniform,  # noqa: F401
                        imperfect, liquids, paper, releases, salts, sampler, scale, states)

scorecard.main(__package__, "validation-results")
