import scorecard
from validation import hyperuniform, liquids, paper, sampler  # noqa: F401  (they list the checks)

scorecard.main("validation-results")
