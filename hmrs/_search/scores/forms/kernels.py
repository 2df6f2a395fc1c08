"""The usual case of `FormScore.score` and `Equations.best`, in machine code.

They serve sums of terms in continuous, count and binary columns. To anything else they answer NaN,
and the plain versions take over. Tests hold the two equal.
"""

from typing import NamedTuple

import numpy as np

from hmrs._compiled import inner, kernel
from hmrs._compiled.algebra import cholesky, copy, cross_products
from hmrs._compiled.elementary import log
from hmrs._families.binary import fit_log_odds
from hmrs._families.continuous import fit_response
from hmrs._families.negative_binomial import fit_log_rate
from hmrs._families.noise.likelihood import GAUSSIAN_LOSS
from hmrs._search.scores.shared import small_sample_cost

from .conditions import APART, NUDGED, choose_setting, nudge_cost, shift_cost
from .costs import HOPELESS, UNUSUAL, noise_size, worth_a_refit
from .stepwise import propose_terms

# A node's law. In a series, an earlier value is GIVEN, and has no equation.
PLAIN, GIVEN, CONTINUOUS, COUNT, BINARY = range(5)
# The values of `Term`, and the places in `SCALES`.
_NONE, _MAIN, _CURVE = 0, 1, 3
_LOG, _RAW = range(2)

NODE = np.dtype(
    [
        ("distribution", "i8"),
        # For each scale: a random tag, its response's place among the predictors (-1 if the
        # column does not take the scale), and the log of that response's deviation.
        ("tags", "i8", 2),
        ("responses", "i8", 2),
        ("log_spreads", "f8", 2),
        ("information", "f8"),
        ("light", "f8"),
        ("tie_fraction", "f8"),
        ("positive", "i8"),
        ("log_sum", "f8"),
    ]
)
SETTINGS = np.dtype(
    [
        # Whether the style has each of these.
        *((name, "i8") for name in ("shapes", "spread", "joint")),
        # Whether the groups are a panel's units, and whether targets are sought.
        *((name, "i8") for name in ("units", "sought")),
        # The most predictors and parents of an equation, and the width of a column's block.
        *((name, "i8") for name in ("most", "most_parents", "width")),
        *((name, "f8") for name in ("penalty", "like_noise")),
    ]
)
MEMORY = np.dtype([("key", "i8"), ("score", "f8")])


class Model(NamedTuple):
    """A table under one style. `gram` is empty unless the design keeps one."""

    values: np.ndarray
    predictors: np.ndarray
    within: np.ndarray
    gram: np.ndarray
    covariates: np.ndarray
    groups: np.ndarray
    log_sizes: np.ndarray
    # [node, condition]: whether an experiment is known to have acted on it.
    hit: np.ndarray
    # [node, condition]: its score there without its parents. NaN until the plain version fits it.
    alone: np.ndarray
    # [column, term], and costs first by scale.
    costs: np.ndarray
    widths: np.ndarray
    tags: np.ndarray
    spans: np.ndarray
    nodes: np.ndarray
    settings: np.ndarray
    # A new score overwrites whichever had its slot.
    memory: np.ndarray


@kernel
def score_terms(
    model: Model, node: int, scale: int, parents: np.ndarray, terms: np.ndarray
) -> float:
    """Score the equation in which each of `parents` has its term. The term may be none."""
    own, settings = model.nodes[node], model.settings[0]
    key, k, cost = own.tags[scale], 0, UNUSUAL * (scale == _RAW)
    for a in range(len(parents)):
        key ^= model.tags[parents[a], terms[a]]
        k += model.widths[parents[a], terms[a]]
        cost += model.costs[scale, parents[a], terms[a]]
    known = model.memory[key & (len(model.memory) - 1)]
    if known.key == key:
        return known.score
    n, count, extra = len(model.groups), model.hit.shape[1], len(model.covariates)
    places, response = np.full(k + 1, own.responses[scale]), own.responses[scale]
    _list_places(model, parents, terms, places)
    score, log_sum = -shift_cost(n, count) if settings.units else 0.0, own.log_sum

    left = 0.0
    gaussian = own.distribution == CONTINUOUS and not (
        settings.shapes or (settings.spread and k + extra)
    )
    if gaussian and len(model.gram) and (count == 1 or settings.units):
        left = _unexplained(model.gram, places, np.empty((k + 1, k + 1))) / n
    # The Gram matrix has too few digits for a nearly exact relation.
    if 1e-8 < left < np.inf:
        likelihood = -n * (GAUSSIAN_LOSS + own.log_spreads[scale] + np.log(left) / 2)
    else:
        design, y = np.empty((k + extra, n)), model.values[node]
        groups, log_sizes = model.groups, model.log_sizes
        for a in range(k + extra):
            copy(model.predictors[places[a]] if a < k else model.covariates[a - k], design[a])
        if count > 1 and not settings.units:
            working, hit = model.predictors[response], model.hit[node]
            shifted, states = choose_setting(working, design, groups, hit, settings.sought > 0)
            kept, groups = np.empty(n, np.intp), np.empty(n, np.intp)
            score, count, n = _apply_setting(model, node, shifted, states, kept, groups)
            if np.isnan(score):
                return score
            if n < len(y):
                whole, design, groups = design, np.empty((k + extra, n)), groups[:n]
                for a in range(k + extra):
                    _take(whole[a], kept, design[a])
                y, log_sizes, log_sum = np.empty(n), np.empty(n), 0.0
                _take(model.values[node], kept, y)
                _take(model.log_sizes, kept, log_sizes)
                for i in range(n if own.positive else 0):
                    log_sum += log(y[i])
        if own.distribution == COUNT:
            likelihood, law_cost = fit_log_rate(y, design, groups, count, log_sizes)[:2]
        else:
            seen = np.empty(n)
            _fill_response(y, own.distribution, scale, seen)
            if own.distribution == BINARY:
                likelihood, law_cost = fit_log_odds(seen, design, groups, count)[0], 0.0
            else:
                noise = settings.spread > 0, settings.shapes > 0, own.tie_fraction
                likelihood, law_cost = fit_response(seen, design, groups, count, *noise)[:2]
        cost += law_cost
    likelihood -= log_sum * (scale == _LOG)
    cost += own.positive * settings.like_noise * noise_size(likelihood, log_sum, n)
    cost += small_sample_cost(k + extra, n)
    known.key, known.score = key, score + likelihood - cost / own.information
    return known.score


@inner
def _apply_setting(
    model: Model, node: int, shifted: bool, states: np.ndarray, kept: np.ndarray, groups: np.ndarray
) -> tuple[float, int, int]:
    """List the rows that follow the equation, and each one's intercept.

    Returns the setting's part of the score, and the numbers of intercepts and of such rows.
    """
    count, score, nudges, apart, rows = len(states), 0.0, 0, 0, 0
    for g in range(count):
        if states[g] == APART:
            score, apart, states[g] = score + model.alone[node, g], apart + 1, -1
        else:
            nudges += states[g] == NUDGED
            states[g] = g if shifted else nudges * (states[g] == NUDGED)
    for i in range(len(model.groups)):
        kept[rows], groups[rows] = i, states[model.groups[i]]
        rows += groups[rows] >= 0
    if shifted:
        return score - shift_cost(rows, count - apart), count, rows
    return score - nudges * nudge_cost(len(model.groups), count), nudges + 1, rows


@inner
def _take(source: np.ndarray, rows: np.ndarray, target: np.ndarray) -> None:
    for i in range(len(target)):
        target[i] = source[np.uintp(rows[i])]


@inner
def _list_places(model: Model, parents: np.ndarray, terms: np.ndarray, places: np.ndarray) -> None:
    listed = 0
    for a in range(len(parents)):
        for offset in range(model.widths[parents[a], terms[a]]):
            start = parents[a] * model.settings[0].width + model.spans[terms[a], 0]
            places[listed], listed = start + offset, listed + 1


@inner
def _unexplained(gram: np.ndarray, places: np.ndarray, system: np.ndarray) -> float:
    """Return the squares that the other `places` leave of the last."""
    for a in range(len(places)):
        for b in range(a + 1):
            system[a, b] = gram[places[a], places[b]]
    cholesky(system, 1e-20)
    return system[-1, -1] ** 2


@inner
def _fill_response(y: np.ndarray, distribution: int, scale: int, response: np.ndarray) -> None:
    if distribution == BINARY:
        low = y[0]
        for value in y:
            low = min(low, value)
        for i in range(len(y)):
            response[i] = y[i] > low
    elif scale == _LOG:
        for i in range(len(y)):
            response[i] = log(y[i])
    else:
        copy(y, response)


@kernel
def choose_equations(
    model: Model, records: np.ndarray, pool: np.ndarray, required: np.ndarray, usual: np.ndarray
) -> tuple[int, np.ndarray]:
    """Answer the search's waiting `records`. Return the scale and the terms of the last.

    An empty `required` keeps every candidate. A node that is not `usual` gets NaN.
    """
    settings, n = model.settings[0], len(model.groups)
    best_scale, best_terms = 0, np.empty(0, np.int64)
    for number in range(len(records)):
        record = records[number]
        node, m = np.int64(record.node), np.int64(record.count)
        own, candidates, record.score = model.nodes[node], pool[record.start :][:m], np.nan
        if own.distribution == GIVEN:
            record.score, record.count = 0.0, 0
        if own.distribution == GIVEN or not usual[node]:
            continue
        gram, slots, first = model.gram, np.empty(m, np.int64), 0
        for a in range(m):
            slots[a] = candidates[a] if len(gram) else a
        if not len(gram):
            # The candidates' blocks are followed by the first two rows of the node's own.
            width = settings.width
            rows, gram = np.empty((m * width + 2, n)), np.empty((m * width + 2, m * width + 2))
            for a in range(len(rows)):
                column = candidates[a // width] if a < m * width else node
                copy(model.within[column * width + a % width], rows[a])
            cross_products(rows, gram)
            first = (node - m) * width

        terms, scores = np.zeros((2, m), np.int64), np.full(2, -np.inf)
        costs, losses = np.empty((m, len(model.spans))), np.empty((2, m, len(model.spans)))
        for scale in range(2):
            if own.responses[scale] < 0:
                continue
            for a in range(m):
                for term in range(len(model.spans)):
                    costs[a, term] = model.costs[scale, candidates[a], term]
                    costs[a, term] *= own.light / own.information
                if not len(required) or required[candidates[a], node]:
                    costs[a, _NONE] = np.inf
            response = own.responses[scale] - first
            found, lost = propose_terms(
                gram,
                slots,
                response,
                model.spans,
                costs,
                n / 2,
                settings.most,
                settings.most_parents,
            )
            for a in range(m):
                terms[scale, a] = found[a]
                copy(lost[a], losses[scale, a])
            scores[scale] = score_terms(model, node, scale, candidates, terms[scale])

        best, bar, unusual = -np.inf, max(scores[0], scores[1]) - HOPELESS, False
        for scale in range(2):
            score, held, doubts = scores[scale], terms[scale], losses[scale]
            unusual |= np.isnan(score)
            if unusual or not score >= bar:
                continue
            _mark_doubts(model, node, scale, candidates, held, costs, doubts)
            for _ in range(doubts.size):
                a, term = _likeliest(doubts)
                if a < 0 or unusual:
                    break
                before = held[a]
                if before != _NONE:
                    held[a] = term
                    trial = score_terms(model, node, scale, candidates, held)
                    unusual = np.isnan(trial)
                    if trial > score:
                        score = trial
                    else:
                        held[a] = before
            unusual |= settings.joint and own.distribution == CONTINUOUS and _may_join(held)
            if score > best + 1e-6:
                best, best_scale, best_terms = score, scale, held
        if not unusual and best > -np.inf:
            record.score, record.count = best, 0
            for a in range(m):
                candidates[record.count], best_terms[record.count] = candidates[a], best_terms[a]
                record.count += best_terms[a] != _NONE
    return best_scale, best_terms


@inner
def _mark_doubts(
    model: Model,
    node: int,
    scale: int,
    candidates: np.ndarray,
    held: np.ndarray,
    light_costs: np.ndarray,
    losses: np.ndarray,
) -> None:
    """Turn each of the `losses` into the net loss of that change, or inf if it is not in doubt."""
    own, penalty = model.nodes[node], model.settings[0].penalty
    for a in range(len(candidates)):
        costs = model.costs[scale, candidates[a]]
        for term in range(losses.shape[1]):
            lost, saved = losses[a, term], costs[held[a]] - costs[term]
            may_go = term != _NONE or light_costs[a, _NONE] < np.inf
            may_swap = own.distribution != CONTINUOUS and held[a] != term and term != _CURVE
            offered = own.light < 1 and held[a] != _NONE and costs[term] < np.inf
            doubted = offered and worth_a_refit(lost, saved, may_go, may_swap, penalty)
            losses[a, term] = np.rint(1e4 * (lost - saved)) if doubted else np.inf


@inner
def _likeliest(doubts: np.ndarray) -> tuple[int, int]:
    """Strike out the smallest of the doubts. Return its candidate and term, or -1 for none."""
    least, place = np.inf, (-1, -1)
    for a in range(len(doubts)):
        for term in range(doubts.shape[1]):
            if doubts[a, term] < least:
                least, place = doubts[a, term], (a, term)
    if least < np.inf:
        doubts[place] = np.inf
    return place


@inner
def _may_join(terms: np.ndarray) -> bool:
    curves = others = 0
    for term in terms:
        curves, others = curves + (term == _CURVE), others + (term > _MAIN)
    return curves > 0 and others >= 2
