"""The check for a column of labels that the fit did not use, and that explains its residuals."""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from hmrs._checks.check import LEVEL, Check
from hmrs._checks.statistics import clear_sizes, explained_by_groups
from hmrs._families import MOST_CATEGORIES
from hmrs._search.scores.forms.moderation import MOST_COLUMNS, MOST_GROUPS, heterogeneity
from hmrs._wording import flag, some_of

GROUP_CHECK = "No grouping left out"
# Two variables that share this much of their variance get a false edge from some thousand rows.
_EXPLAINED = 0.02
# Correlations that differ by this much tell different stories, such as none and a strong one.
_DIFFERENT = 0.4
# Labels with fewer rows each, on average, are identifiers.
_LEAST_GROUP_ROWS = 3


def group_check(
    scores: np.ndarray, labels: pd.DataFrame, names: Sequence[Hashable], factors: pd.DataFrame
) -> Check:
    """It takes a factor or two variables to fail: a pattern in one's noise joins no pair."""
    findings = []
    for label, column in labels.items():
        codes, groups = pd.factorize(column)
        if not 2 <= len(groups) <= len(column) / _LEAST_GROUP_ROWS:
            continue
        tests = {}
        for name, own in zip([*names, *factors], [*scores.T, *factors.to_numpy().T], strict=True):
            rows = np.isfinite(own) & (codes >= 0)
            tests[name] = explained_by_groups(own[rows], codes[rows])
        sizes = clear_sizes(tests, _EXPLAINED, LEVEL / labels.shape[1])
        if len(sizes) >= 2 or sizes.index.isin(factors.columns).any():
            findings.append(_group_finding(str(label), len(groups), sizes))
        findings += _slope_findings(str(label), codes, scores, names)
    if findings:
        return Check(GROUP_CHECK, False, some_of(findings, 3, " "))
    return Check(GROUP_CHECK, True, "No column of labels clearly explains two variables.")


def _group_finding(label: str, groups: int, sizes: pd.Series) -> str:
    shares = some_of(f"{name} ({size:.0%})" for name, size in sizes.items())
    remedy = f"If it names a batch, site or experiment, add {flag('--condition', label)}."
    if groups <= MOST_CATEGORIES:
        kind = flag("--kind", f"{label}={'binary' if groups == 2 else 'categorical'}")
        remedy = f"If it is a treatment, add {kind}. {remedy}"
    return (
        f"The column {label!r} is not in the graph, but explains part of what the graph leaves "
        f"unexplained in {shares}. A common cause that is left out creates false edges. {remedy}"
    )


def _slope_findings(
    label: str, codes: np.ndarray, scores: np.ndarray, names: Sequence[Hashable]
) -> list[str]:
    groups, p = codes.max() + 1, len(names)
    if groups > MOST_GROUPS or p > MOST_COLUMNS:
        return []
    statistics, ranges = heterogeneity(np.nan_to_num(scores[codes >= 0].T), codes[codes >= 0])
    clear = (chdtrc(groups - 1, statistics) < LEVEL / p**2) & (ranges > _DIFFERENT)
    pairs = some_of(f"{names[i]} and {names[j]}" for i, j in np.argwhere(np.triu(clear, 1)))
    finding = (
        f"The slope between {pairs} differs between the groups of {label!r}, and may average "
        f"zero. To fit a slope in each group, add {flag('--condition', label)}."
    )
    return [finding] if pairs else []
