"""Working out the family of each column. Where its values allow several, the likelihood decides."""

from collections.abc import Hashable, Mapping, Sequence

import numpy as np
from scipy.special import ndtri
from scipy.stats import rankdata

from hmrs._compiled.centring import centred

from . import KINDS, MOST_CATEGORIES, binary, censored, count, family_of, hurdle
from .censored import censored_likelihood
from .continuous import fit_continuous
from .count import fit_count
from .distribution import NoiseOptions, RegressionData, parameter_cost
from .family import ColumnSummary, Family
from .hurdle import fit_hurdle
from .ties import untied

# So many predictors explain most of a column in a sparse graph.
_MOST_PREDICTORS = 4
# Whole numbers are counts unless a continuous distribution has a log likelihood that is higher by
# the first for each row, plus the second. Both are judgements that favour counts.
_NOT_COUNTS, _FEW = 0.15, 5
# The hurdle may choose its noise shape and the Tobit model may not, so it must lead by this much
# for each row. A judgement.
_NOT_CENSORED = 0.05


def detect_kinds(
    values: np.ndarray,
    given: Mapping[int, str],
    names: Sequence[Hashable],
    groups: np.ndarray,
    log_sizes: np.ndarray,
    most_rows: int,
) -> tuple[str, ...]:
    """Return each column's kind. Those `given` are checked. Likelihoods read the first rows."""
    head, groups, has_sizes = values[:most_rows], groups[:most_rows], bool(log_sizes.any())
    families, hurdle_leads, scores = [], {}, None
    for column, name in enumerate(names):
        seen = values[~np.isnan(values[:, column]), column]
        if column in given:
            families.append(_checked_family(given[column], seen, name))
            continue
        candidates = _candidates(seen, has_sizes)
        rows = np.flatnonzero(~np.isnan(head[:, column]))
        y = head[rows, column]
        if len(candidates) > 1 and len(np.unique(y[y > 0])) > 1:
            if candidates[0] is count.FAMILY:
                candidates = (
                    candidates[:1] if _looks_counted(y, log_sizes[rows]) else candidates[1:]
                )
            if len(candidates) > 1:
                scores = _normal_scores(head, groups) if scores is None else scores
                design = scores[_best_predictors(scores, column)][:, rows]
                hurdle_leads[column] = _hurdle_lead(RegressionData.of(y, design), groups[rows])
        families.append(candidates[0])
    votes = {column: np.sign(lead - _NOT_CENSORED) for column, lead in hurdle_leads.items()}
    for column, lead in hurdle_leads.items():
        # A close call goes the way of the table's other zeros.
        others = (sum(votes.values()) - votes[column]) / len(votes)
        families[column] = hurdle.FAMILY if lead > _NOT_CENSORED * (1 - others) else censored.FAMILY
    return tuple(family.kind for family in families)


def _candidates(seen: np.ndarray, has_sizes: bool) -> list[Family]:
    """Return the families that the values allow, the narrowest first."""
    distinct, repeats = np.unique(seen, return_counts=True)
    column = ColumnSummary(distinct, repeats, has_sizes)
    if binary.FAMILY.is_candidate(column):
        return [binary.FAMILY]
    families = [family for family in map(family_of, KINDS) if family.is_candidate(column)]
    return sorted(families, key=lambda family: not family.counted)


def _checked_family(kind: str, seen: np.ndarray, name: Hashable) -> Family:
    if kind not in KINDS:
        raise ValueError(f"The kind of {name!r} must be one of {', '.join(KINDS)}, not {kind!r}.")
    family = family_of(kind)
    if family.has_categories and len(np.unique(seen)) > MOST_CATEGORIES:
        raise ValueError(
            f"Column {name!r} has {len(np.unique(seen)):,} different values, and the kind {kind} "
            f"takes at most {MOST_CATEGORIES}. Join some levels, give the column as a condition, "
            "or leave its kind open."
        )
    need = family.unmet_need(seen)
    if need:
        allowed = " or ".join(other.kind for other in _candidates(seen, has_sizes=True))
        raise ValueError(
            f"Column {name!r} cannot be of the kind {kind}, which needs {need}. Its values allow "
            f"{allowed}. Name one of those, or leave its kind open."
        )
    return family


def _normal_scores(values: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """Return a row for each column, centred within the conditions. A gap is 0."""
    ranks = rankdata(values.T, axis=1, nan_policy="omit")
    seen = np.count_nonzero(~np.isnan(ranks), axis=1, keepdims=True)
    return centred(np.nan_to_num(ndtri(ranks / (seen + 1))), groups)


def _best_predictors(scores: np.ndarray, column: int) -> list[int]:
    """Return a few columns that predict this one, each the best for what the last ones leave."""
    n = scores.shape[1]
    chosen: list[int] = []
    residual, norms = scores[column], np.einsum("ij,ij->i", scores, scores) + 1e-9
    for _ in range(min(_MOST_PREDICTORS, n // 20)):
        gains = n / 2 * (scores @ residual) ** 2 / norms / (residual @ residual + 1e-9)
        gains[[column, *chosen]] = 0
        if gains.max() < parameter_cost(n):
            break
        chosen.append(int(np.round(gains, 6).argmax()))
        predictors = scores[chosen].T
        residual = (
            scores[column] - predictors @ np.linalg.lstsq(predictors, scores[column], rcond=None)[0]
        )
    return chosen


def _looks_counted(y: np.ndarray, log_sizes: np.ndarray) -> bool:
    """Tell counts from other whole numbers, such as a rating or the setting of a dial.

    No predictors are used: given its own effects, a count would look too regular.
    """
    n, data = len(y), RegressionData.of(y, np.empty((0, len(y))))
    counted = fit_count(data._replace(log_sizes=log_sizes)).likelihood
    # Spread evenly over its step, a whole number has a density that compares with a chance.
    spread = y + np.random.default_rng(0).random(n) - 0.5
    rivals = (
        fit_continuous(data._replace(y=spread), NoiseOptions("raw")),
        fit_hurdle(data._replace(y=spread * (y > 0)), NoiseOptions()),
    )
    return max(rival.likelihood - rival.cost for rival in rivals) < counted + _NOT_COUNTS * n + _FEW


def _hurdle_lead(data: RegressionData, groups: np.ndarray) -> float:
    """Return how much better a hurdle fits than a limit, in log likelihood for each row."""
    n, present = len(data.y), data.y > 0
    if groups.any():
        # One predictor stands for the conditions: the mean rank in each.
        means = np.bincount(groups, rankdata(data.y) / n) / np.maximum(np.bincount(groups), 1)
        data = data._replace(design=np.vstack([data.design, means[groups]]))
    limit = data.y[present].min()
    data = data._replace(y=untied(data.y, np.random.default_rng(0)) / limit)
    hurdle = fit_hurdle(data, NoiseOptions(spread=False))
    bounds = np.where(present, data.y, data.y[present].min())
    logs = np.log(bounds)
    censored = censored_likelihood(logs, data.design, ~present) - logs[present].sum()
    return float(hurdle.likelihood - hurdle.cost - parameter_cost(n) - censored) / n
