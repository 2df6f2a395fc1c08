"""The check that a variable's residuals are independent of its parents."""

import pandas as pd

from hmrs._checks.check import LEVEL, Check, flagged

# Cramér's V from which an association is usually called small, and no longer negligible.
DEPENDENT = 0.1


def is_dependent(variables: pd.DataFrame) -> pd.Series:
    edges = max(variables.parents.sum(), 1)
    return (variables.dependence > DEPENDENT) & (variables.dependence_p < LEVEL / edges)


def dependence_check(variables: pd.DataFrame) -> Check:
    return flagged(
        "Residuals free of parents",
        variables.dependence[variables.dependent],
        len(variables),
        "No variable's residuals clearly depend on a parent.",
        "Residuals still depend on a parent, so the form or the direction is wrong (Cramér's V):",
    )
