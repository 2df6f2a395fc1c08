"""Working out what kind of measurement each column is."""

from collections.abc import Hashable, Mapping, Sequence

import numpy as np
from scipy.special import ndtri
from scipy.stats import rankdata

from hmrs._data.kinds import KINDS, PILE, Kind
from hmrs._data.levels import LEVELLED, MOST_LEVELS
from hmrs._data.roles import RowRoles
from hmrs._data.table import ENOUGH_ROWS, centred, untied
from hmrs._model.laws.censored import censored_likelihood
from hmrs._model.laws.continuous import fit_continuous
from hmrs._model.laws.count import fit_count
from hmrs._model.laws.hurdle import fit_hurdle
from hmrs._model.laws.law import Noise, Rows, parameter_cost

# So many predictors explain most of a column in a sparse graph.
_MOST_PREDICTORS = 4
# Whole numbers without zeros and with a median above this are simply positive.
_LARGE_COUNT = 50
# Whole numbers are counts unless a continuous law is better by this for each row, and a few.
_NOT_COUNTS, _FEW = 0.15, 5
# The hurdle may choose its noise shape and the Tobit model may not, so it must lead by this much.
_NOT_CENSORED = 0.05


def find_kinds(
    values: np.ndarray,
    given: Mapping[int, Kind],
    names: Sequence[Hashable],
    roles: RowRoles,
) -> tuple[Kind, ...]:
    """Return each column's kind. Where its values allow several, the likelihood decides."""
    rows, groups, log_sizes = (
        np.arange(min(len(values), ENOUGH_ROWS)),
        roles.groups,
        roles.log_sizes,
    )
    kinds, leads, scores = [], {}, None
    for column, name in enumerate(names):
        seen = values[~np.isnan(values[:, column]), column]
        if column in given:
            _check_kind(given[column], seen, name)
        options = [given[column]] if column in given else _options(seen, bool(log_sizes.any()))
        at = ~np.isnan(values[rows, column])
        y = values[rows[at], column]
        if len(options) > 1 and len(np.unique(y[y > 0])) > 1:
            if options[0] == "count":
                options = options[:1] if _looks_counted(y, log_sizes[rows[at]]) else options[1:]
            if len(options) > 1:
                scores = _normal_scores(values[rows], groups[rows]) if scores is None else scores
                design = scores[_best_predictors(scores, column)][:, at]
                leads[column] = _hurdle_lead(Rows.of(y, design), groups[rows[at]])
        kinds.append(options[0])
    sides = {column: np.sign(lead - _NOT_CENSORED) for column, lead in leads.items()}
    for column, lead in leads.items():
        # A close call goes the way of the table's other zeros.
        others = (sum(sides.values()) - sides[column]) / len(sides)
        kinds[column] = "hurdle" if lead > _NOT_CENSORED * (1 - others) else "censored"
    return tuple(kinds)


def _options(seen: np.ndarray, sized: bool) -> list[Kind]:
    distinct, repeats = np.unique(seen, return_counts=True)
    if len(distinct) == 2:
        return ["binary"]
    if distinct[0] < 0:
        return ["signed"]
    if distinct[0] == 0:
        options: list[Kind] = ["hurdle", "censored"]
    else:
        options = ["censored" if repeats[0] >= PILE * repeats[1:6].max() else "positive"]
    if _are_whole(distinct) and (sized or distinct[0] == 0 or np.median(seen) <= _LARGE_COUNT):
        return ["count", *options]
    return options


def _are_whole(values: np.ndarray) -> bool:
    # Every float beyond 2 ** 53 is whole.
    return bool(np.all(values == np.round(values)) and values.max() < 1e12)


def _check_kind(kind: str, seen: np.ndarray, name: Hashable) -> None:
    if kind not in KINDS:
        raise ValueError(f"The kind of {name!r} must be one of {', '.join(KINDS)}, not {kind!r}.")
    if kind in LEVELLED and (count := len(np.unique(seen))) > MOST_LEVELS:
        raise ValueError(
            f"Column {name!r} has {count:,} different values, and the kind {kind} takes at "
            f"most {MOST_LEVELS}. Join some levels, give the column as a condition, or leave "
            "its kind open."
        )
    needs = {
        "positive": (seen.min() > 0, "values above 0"),
        "binary": (len(np.unique(seen)) == 2, "exactly two different values"),
        "count": (seen.min() >= 0 and _are_whole(seen), "whole numbers from 0 up"),
        "hurdle": (seen.min() == 0, "some zeros, and no negative values"),
        "censored": (seen.min() >= 0, "no negative values"),
    }
    met, need = needs.get(kind, (True, ""))
    if not met:
        raise ValueError(
            f"Column {name!r} cannot be of the kind {kind}, which needs {need}. Its values allow "
            f"{' or '.join(_options(seen, True))}. Name one of those, or leave its kind open."
        )


def _normal_scores(values: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """Return a row for each column, centred within the conditions. A gap is 0."""
    ranks = rankdata(values.T, axis=1, nan_policy="omit")
    seen = np.count_nonzero(~np.isnan(ranks), axis=1, keepdims=True)
    return centred(np.nan_to_num(ndtri(ranks / (seen + 1))), groups)


def _best_predictors(scores: np.ndarray, column: int) -> list[int]:
    """Return a few columns that predict this one, each the best for what the last ones left."""
    n = scores.shape[1]
    chosen: list[int] = []
    left, norms = scores[column], np.einsum("ij,ij->i", scores, scores) + 1e-9
    for _ in range(min(_MOST_PREDICTORS, n // 20)):
        gains = n / 2 * (scores @ left) ** 2 / norms / (left @ left + 1e-9)
        gains[[column, *chosen]] = 0
        if gains.max() < parameter_cost(n):
            break
        chosen.append(int(np.round(gains, 6).argmax()))
        held = scores[chosen].T
        left = scores[column] - held @ np.linalg.lstsq(held, scores[column], rcond=None)[0]
    return chosen


def _looks_counted(y: np.ndarray, log_sizes: np.ndarray) -> bool:
    """Tell counts from other whole numbers, such as a rating or the setting of a dial.

    No predictors are used: given its own effects, a count would look too regular.
    """
    n, rows = len(y), Rows.of(y, np.empty((0, len(y))))
    counted = fit_count(rows._replace(log_sizes=log_sizes)).likelihood
    # Spread evenly over its step, a whole number has a density that compares with a chance.
    spread = y + np.random.default_rng(0).random(n) - 0.5
    rivals = (
        fit_continuous(rows._replace(y=spread), Noise("raw")),
        fit_hurdle(rows._replace(y=spread * (y > 0)), Noise()),
    )
    return max(law.likelihood - law.cost for law in rivals) < counted + _NOT_COUNTS * n + _FEW


def _hurdle_lead(rows: Rows, groups: np.ndarray) -> float:
    """Return how much better a hurdle fits than a limit, in log likelihood for each row."""
    n, present = len(rows.y), rows.y > 0
    if groups.any():
        # One predictor stands for the conditions: the mean rank in each.
        means = np.bincount(groups, rankdata(rows.y) / n) / np.maximum(np.bincount(groups), 1)
        rows = rows._replace(design=np.vstack([rows.design, means[groups]]))
    limit = rows.y[present].min()
    rows = rows._replace(y=untied(rows.y, np.random.default_rng(0)) / limit)
    hurdle = fit_hurdle(rows, Noise(spread=False))
    bounds = np.where(present, rows.y, rows.y[present].min())
    logs = np.log(bounds)
    censored = censored_likelihood(logs, rows.design, ~present) - logs[present].sum()
    return float(hurdle.likelihood - hurdle.cost - parameter_cost(n) - censored) / n
