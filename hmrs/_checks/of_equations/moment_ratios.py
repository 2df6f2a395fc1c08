"""The check that no prediction overshoots its variable.

The moment ratio E[X^2] / E[E[X | parents]^2] is at least 1, by Jensen's inequality (Zhao, 2026).
"""

import pandas as pd

from hmrs._checks.check import CheckDefinition, Finding, flagged

# Sampling error does not halve a ratio.
_LOW_RATIO = 0.5


def moment_ratio_check(ratios: pd.Series) -> Finding:
    return flagged(
        ratios[ratios < _LOW_RATIO],
        len(ratios),
        f"No moment ratio is below {_LOW_RATIO}.",
        "A true moment ratio is at least 1, but predictions overshoot so far that these are:",
    )


CHECK = CheckDefinition(
    "Moment ratios",
    applies=lambda fit: fit.model.link is not None,
    run=lambda fit: moment_ratio_check(fit.variables.moment_ratio),
)
