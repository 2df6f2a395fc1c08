"""The check that a variable's residuals are equally wide at every fitted value."""

import pandas as pd

from hmrs._checks.check import ALPHA, CheckDefinition, Finding, flagged

# The widest quarter's spread over the narrowest's. Below this, least squares loses little.
_UNEVEN = 1.5


def is_uneven(variables: pd.DataFrame) -> pd.Series:
    equations = max((variables.parents > 0).sum(), 1)
    return (variables.spread_ratio > _UNEVEN) & (variables.spread_p < ALPHA / equations)


def variance_check(variables: pd.DataFrame) -> Finding:
    return flagged(
        variables.spread_ratio[variables.uneven],
        len(variables),
        "No variable's residuals clearly change in spread with the fitted value.",
        "The residuals' spread changes with the fitted value, by these factors:",
    )


CHECK = CheckDefinition(
    "Even variance",
    applies=lambda fit: fit.explains_rows,
    run=lambda fit: variance_check(fit.variables),
)
