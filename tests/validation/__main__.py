import scorecard
# Importing them lists their checks.
from validation import (anisotropy, coarse_graining, coordinates, coverage,  # noqa: F401
                        hyperuniform, imperfect, liquids, mapped_trajectory, molecular_sampler,
                        molecule_exports, molecules, paper, posterior, salts, sampler, scale,
                        states)

scorecard.main(__package__, "validation-results")
