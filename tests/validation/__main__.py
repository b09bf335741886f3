import scorecard
# Importing them lists their checks.
from validation import (anisotropy, coarse_graining, hyperuniform, liquids, paper,  # noqa: F401
                        releases, sampler, states)

scorecard.main("validation-results")
