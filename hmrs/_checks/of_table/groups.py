"""The check for a column of labels that the fit did not use, and that explains its residuals."""

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from hmrs._checks.check import ALPHA, CheckDefinition, Finding
from hmrs._checks.statistics import clear_sizes, explained_by_groups
from hmrs._families import MOST_CATEGORIES
from hmrs._notices import ColumnName, Message, Option, joined
from hmrs._search.scores.forms.moderation import MOST_COLUMNS, MOST_GROUPS, heterogeneity
from hmrs._wording import some_of

if TYPE_CHECKING:
    from hmrs._checks.inspection import Inspection

# Two variables that share this much of their variance get a false edge from some thousand rows.
_EXPLAINED = 0.02
# Correlations that differ by this much tell different stories, such as none and a strong one.
_DIFFERENT = 0.4
# Labels with fewer rows each, on average, are identifiers.
_LEAST_GROUP_ROWS = 3


# More findings than this would bury the first.
_MOST_FINDINGS = 3


def _run(fit: "Inspection") -> Finding:
    roles = fit.sample.rows.roles
    # Only equations of single rows draw the factors.
    factors = (
        pd.DataFrame(roles.factors, columns=fit.model.loadings.columns)
        if fit.explains_rows
        else pd.DataFrame()
    )
    return group_check(
        fit.scores, pd.DataFrame(fit.labels).iloc[roles.positions], fit.names, factors
    )


def group_check(
    scores: np.ndarray, labels: pd.DataFrame, names: Sequence[Hashable], factors: pd.DataFrame
) -> Finding:
    """It takes a factor or two variables to fail: a pattern in one's noise joins no pair."""
    findings = []
    for label, column in labels.items():
        codes, groups = pd.factorize(column)
        if not 2 <= len(groups) <= len(column) / _LEAST_GROUP_ROWS:
            continue
        tests = {}
        for name, values in zip(
            [*names, *factors], [*scores.T, *factors.to_numpy().T], strict=True
        ):
            rows = np.isfinite(values) & (codes >= 0)
            tests[name] = explained_by_groups(values[rows], codes[rows])
        sizes = clear_sizes(tests, _EXPLAINED, ALPHA / labels.shape[1])
        if len(sizes) >= 2 or sizes.index.isin(factors.columns).any():
            findings.append(_group_finding(str(label), len(groups), sizes))
        findings += _slope_findings(str(label), codes, scores, names)
    if not findings:
        return Finding(True, "No column of labels clearly explains two variables.")
    unlisted = len(findings) - _MOST_FINDINGS
    rest = f" and {unlisted:,} more" if unlisted > 0 else ""
    return Finding(False, Message(joined(" ", findings[:_MOST_FINDINGS]), rest))


def _group_finding(label: str, groups: int, sizes: pd.Series) -> Message:
    shares = some_of(f"{name} ({size:.0%})" for name, size in sizes.items())
    as_variable = Message()
    if groups <= MOST_CATEGORIES:
        kind = Option("kinds", {label: kind_for_labels(groups)})
        as_variable = Message("If it is a treatment, add ", kind, ". ")
    as_condition = Message(
        "If it names a batch, site or experiment, add ",
        Option("conditions", ColumnName(label)),
        ".",
    )
    return Message(
        f"The column {label!r} is not in the graph, but explains part of what the graph leaves "
        f"unexplained in {shares}. A common cause that is left out creates false edges. ",
        as_variable,
        as_condition,
    )


def _slope_findings(
    label: str, codes: np.ndarray, scores: np.ndarray, names: Sequence[Hashable]
) -> list[Message]:
    groups, p = codes.max() + 1, len(names)
    if groups > MOST_GROUPS or p > MOST_COLUMNS:
        return []
    statistics, ranges = heterogeneity(np.nan_to_num(scores[codes >= 0].T), codes[codes >= 0])
    clear = (chdtrc(groups - 1, statistics) < ALPHA / p**2) & (ranges > _DIFFERENT)
    pairs = some_of(f"{names[i]} and {names[j]}" for i, j in np.argwhere(np.triu(clear, 1)))
    finding = Message(
        f"The slope between {pairs} differs between the groups of {label!r}, and may average "
        "zero. To fit a slope in each group, add ",
        Option("conditions", ColumnName(label)),
        ".",
    )
    return [finding] if pairs else []


def kind_for_labels(count: int) -> str:
    """Return the kind to advise for a column of text with so many distinct labels."""
    return "binary" if count == 2 else "categorical"


CHECK = CheckDefinition(
    "No grouping left out",
    applies=lambda fit: fit.labels is not None and not fit.labels.empty,
    run=_run,
    of_table=True,
)
