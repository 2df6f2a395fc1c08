"""The check that a variable's residuals are independent of its parents."""

import pandas as pd

from hmrs._checks.check import ALPHA, CheckDefinition, Finding, flagged

# Cramér's V from which an association is usually called small, and no longer negligible.
DEPENDENT = 0.1


def is_dependent(variables: pd.DataFrame) -> pd.Series:
    edges = max(variables.parents.sum(), 1)
    return (variables.dependence > DEPENDENT) & (variables.dependence_p < ALPHA / edges)


def dependence_check(variables: pd.DataFrame) -> Finding:
    return flagged(
        variables.dependence[variables.dependent],
        len(variables),
        "No variable's residuals clearly depend on a parent.",
        "Residuals still depend on a parent, so the form or the direction is wrong (Cramér's V):",
    )


CHECK = CheckDefinition(
    "Residuals free of parents",
    applies=lambda fit: fit.explains_rows,
    run=lambda fit: dependence_check(fit.variables),
)
