"""Recognising columns of numbers that are labels: dates, indices and identifiers."""

import re

import numpy as np

DATE = re.compile(r"\d{1,4}[-/. ](\d{1,2}|[A-Za-z]{3,9})[-/. ]\d{1,4}|\d{1,2}:\d\d")

_DATE_WORDS = {"date", "datetime", "timestamp", "datum"}
_PERIOD_NAMES = {"year", "fyear", "jahr", "yyyymm", "yyyymmdd", "monat", "month", "quarter"}
_ID_WORDS = {
    *("id", "code", "key", "zip", "postcode", "uuid"),
    # The keys of NHANES, CRSP, Compustat and the SEC.
    *("seqn", "permno", "permco", "gvkey", "cik"),
}
# These are identifiers only if no value repeats. "NO" is also nitric oxide.
_LABEL_WORDS = {"index", "idx", "row", "no", "nr", "number", "sample", "subject", "patient"}
# Fewer whole numbers are a run by chance too often.
_SHORTEST_RUN = 5


def words_of(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name).lower())


def names_a_date(name: str) -> bool:
    words = words_of(name)
    # "Sales to date" is an amount.
    dated = {*words[:1], *words[-1:]} & _DATE_WORDS and "to" not in words
    return bool(dated) or "".join(words) in _PERIOD_NAMES


def label_kind(name: str, values: np.ndarray, is_unnamed: bool, is_reshaped: bool) -> str:
    """Say why a column of finite numbers is a label and no measurement, if it is."""
    if names_a_date(name):
        return "dates"
    if not len(values) or np.count_nonzero(values % 1):
        return ""
    words, distinct = words_of(name), len(np.unique(values)) == len(values)
    is_run = distinct and _SHORTEST_RUN <= len(values) == np.ptp(values) + 1
    # Among thousands of genes in a dozen samples, some counts are a shuffled run by chance.
    if is_unnamed or (is_run and (not is_reshaped or (np.diff(values) == 1).all())):
        return "an index"
    if set(words[-1:]) & _ID_WORDS or words[:1] in (["id"], ["unnamed"]):
        return "an identifier"
    numbered = words[-1:] in (["no"], ["nr"]) or (len(words) == 1 and words[0] in _LABEL_WORDS)
    return "an identifier" if distinct and name != "NO" and (numbered or name == "#") else ""


def repeats_like_counts(values: np.ndarray) -> bool:
    """Tables that were stacked repeat their index, but counts repeat more and do not rise."""
    return 0 < len(np.unique(values)) <= len(values) / 2 and bool(
        np.mean(np.diff(values) < 0) > 0.2
    )


def counts_upwards(values: np.ndarray) -> bool:
    """Say whether whole numbers rise in every row, as an identifier's often do."""
    return len(values) >= 10 and bool((np.diff(values) > 0).all() and (values % 1 == 0).all())
