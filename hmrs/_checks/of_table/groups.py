"""The check for a column of labels that the fit did not use, and that explains its residuals."""

from collections.abc import Hashable, Sequence
from shlex import quote

import numpy as np
import pandas as pd

from hmrs._checks.check import LEVEL, Check
from hmrs._checks.statistics import clear_sizes, explained_by_groups
from hmrs._wording import some_of

GROUP_CHECK = "No grouping left out"
# Two variables that share this much of their variance get a false edge from some thousand rows.
_EXPLAINED = 0.02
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
    if findings:
        return Check(GROUP_CHECK, False, some_of(findings, 3, " "))
    return Check(GROUP_CHECK, True, "No column of labels clearly explains two variables.")


def _group_finding(label: str, groups: int, sizes: pd.Series) -> str:
    shares = some_of(f"{name} ({size:.0%})" for name, size in sizes.items())
    remedy = f"If it names a batch, site or experiment, add --condition {quote(label)}."
    if groups == 2:
        remedy = f"If it is a treatment, add --kind {quote(label + '=binary')}. {remedy}"
    return (
        f"The column {label!r} is not in the graph, but explains part of what the graph leaves "
        f"unexplained in {shares}. A common cause that is left out creates false edges. {remedy}"
    )
