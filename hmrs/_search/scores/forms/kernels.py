"""The usual case of `FormScore.score` and `EquationSelector.best`, in machine code.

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

from .conditions import HARD, SOFT, choose_condition_effects, shift_cost, soft_cost
from .costs import HOPELESS_GAP, UNUSUAL_SCALE_COST, noise_size, worth_a_refit
from .stepwise import propose_terms

# A node's distribution. PLAIN is any that has no compiled fit. In a series, an earlier value is
# GIVEN, and has no equation.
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
        # The fraction of a complete column's information that it holds.
        ("information", "f8"),
        # The fraction of their cost at which least squares proposes terms.
        ("proposal_fraction", "f8"),
        ("tie_fraction", "f8"),
        ("positive", "i8"),
        # The sum of the logs of its values, which is the Jacobian of the log scale.
        ("log_sum", "f8"),
    ]
)
SETTINGS = np.dtype(
    [
        # Whether the `FormOptions` allow each of these.
        *((name, "i8") for name in ("shapes", "spread", "joint")),
        # Whether the groups are a panel's units, and whether the targets of conditions are unknown.
        *((name, "i8") for name in ("units", "targets_unknown")),
        # The most predictors and parents of an equation, and the width of a column's block.
        *((name, "i8") for name in ("most_predictors", "most_parents", "width")),
        *((name, "f8") for name in ("penalty", "like_noise")),
    ]
)
MEMORY = np.dtype([("key", "i8"), ("score", "f8")])


class Model(NamedTuple):
    """A table under one set of `FormOptions`. `gram` is empty unless the design keeps one."""

    values: np.ndarray
    predictors: np.ndarray
    within: np.ndarray
    gram: np.ndarray
    covariates: np.ndarray
    groups: np.ndarray
    log_sizes: np.ndarray
    # [node, condition]: whether an experiment is known to have acted on it.
    targeted: np.ndarray
    # [node, condition]: its score there without its parents. NaN until the plain version fits it.
    hard_scores: np.ndarray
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
    variable = model.nodes[node]
    settings = model.settings[0]
    key = variable.tags[scale]
    k = 0
    cost = UNUSUAL_SCALE_COST if scale == _RAW else 0.0
    for a in range(len(parents)):
        key ^= model.tags[parents[a], terms[a]]
        k += model.widths[parents[a], terms[a]]
        cost += model.costs[scale, parents[a], terms[a]]
    cached = model.memory[key & (len(model.memory) - 1)]
    if cached.key == key:
        return cached.score
    n = len(model.groups)
    group_count = model.targeted.shape[1]
    covariate_count = len(model.covariates)
    response = variable.responses[scale]
    # The places of the k predictors, and then of the response.
    places = np.full(k + 1, response)
    _list_places(model, parents, terms, places)
    score = -shift_cost(n, group_count) if settings.units else 0.0
    log_sum = variable.log_sum

    unexplained = 0.0
    spread_may_vary = settings.spread and k + covariate_count
    gaussian = variable.distribution == CONTINUOUS and not (settings.shapes or spread_may_vary)
    if gaussian and len(model.gram) and (group_count == 1 or settings.units):
        unexplained = _unexplained(model.gram, places, np.empty((k + 1, k + 1))) / n
    # The Gram matrix has too few digits for a nearly exact relation.
    if 1e-8 < unexplained < np.inf:
        likelihood = -n * (GAUSSIAN_LOSS + variable.log_spreads[scale] + np.log(unexplained) / 2)
    else:
        design = np.empty((k + covariate_count, n))
        y = model.values[node]
        groups = model.groups
        log_sizes = model.log_sizes
        for a in range(k + covariate_count):
            copy(model.predictors[places[a]] if a < k else model.covariates[a - k], design[a])
        if group_count > 1 and not settings.units:
            working = model.predictors[response]
            targeted = model.targeted[node]
            shifted, states = choose_condition_effects(
                working, design, groups, targeted, settings.targets_unknown > 0
            )
            kept, groups = np.empty(n, np.intp), np.empty(n, np.intp)
            score, group_count, n = _apply_condition_effects(
                model, node, shifted, states, kept, groups
            )
            if np.isnan(score):
                return score
            if n < len(y):
                all_rows = design
                design = np.empty((k + covariate_count, n))
                groups = groups[:n]
                for a in range(k + covariate_count):
                    _take(all_rows[a], kept, design[a])
                y = np.empty(n)
                log_sizes = np.empty(n)
                log_sum = 0.0
                _take(model.values[node], kept, y)
                _take(model.log_sizes, kept, log_sizes)
                if variable.positive:
                    for i in range(n):
                        log_sum += log(y[i])
        if variable.distribution == COUNT:
            count_fit = fit_log_rate(y, design, groups, group_count, log_sizes)
            likelihood, distribution_cost = count_fit[:2]
        else:
            scaled = np.empty(n)
            _fill_response(y, variable.distribution, scale, scaled)
            if variable.distribution == BINARY:
                likelihood = fit_log_odds(scaled, design, groups, group_count)[0]
                distribution_cost = 0.0
            else:
                noise = settings.spread > 0, settings.shapes > 0, variable.tie_fraction
                continuous_fit = fit_response(scaled, design, groups, group_count, *noise)
                likelihood, distribution_cost = continuous_fit[:2]
        cost += distribution_cost
    if scale == _LOG:
        likelihood -= log_sum
    if variable.positive:
        cost += settings.like_noise * noise_size(likelihood, log_sum, n)
    cost += small_sample_cost(k + covariate_count, n)
    cached.key = key
    cached.score = score + likelihood - cost / variable.information
    return cached.score


@inner
def _apply_condition_effects(
    model: Model, node: int, shifted: bool, states: np.ndarray, kept: np.ndarray, groups: np.ndarray
) -> tuple[float, int, int]:
    """List the rows that follow the equation, and each one's intercept.

    Returns the conditions' part of the score, and the numbers of intercepts and of such rows.
    """
    count = len(states)
    score = 0.0
    soft_count = hard_count = rows = 0
    # Each state becomes the number of its condition's intercept, or -1 for none.
    for g in range(count):
        if states[g] == HARD:
            score += model.hard_scores[node, g]
            hard_count += 1
            states[g] = -1
        elif shifted:
            states[g] = g
        elif states[g] == SOFT:
            soft_count += 1
            states[g] = soft_count
        else:
            states[g] = 0
    for i in range(len(model.groups)):
        kept[rows] = i
        groups[rows] = states[model.groups[i]]
        rows += groups[rows] >= 0
    if shifted:
        return score - shift_cost(rows, count - hard_count), count, rows
    return score - soft_count * soft_cost(len(model.groups), count), soft_count + 1, rows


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
            places[listed] = start + offset
            listed += 1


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
    settings = model.settings[0]
    n = len(model.groups)
    best_scale = 0
    best_terms = np.empty(0, np.int64)
    for number in range(len(records)):
        record = records[number]
        node = np.int64(record.node)
        m = np.int64(record.count)
        variable = model.nodes[node]
        candidates = pool[record.start :][:m]
        record.score = np.nan
        if variable.distribution == GIVEN:
            record.score = 0.0
            record.count = 0
        if variable.distribution == GIVEN or not usual[node]:
            continue
        gram = model.gram
        slots = np.empty(m, np.int64)
        first = 0
        for a in range(m):
            slots[a] = candidates[a] if len(gram) else a
        if not len(gram):
            # The candidates' blocks are followed by the first two rows of the node's block.
            width = settings.width
            rows = np.empty((m * width + 2, n))
            gram = np.empty((m * width + 2, m * width + 2))
            for a in range(len(rows)):
                column = candidates[a // width] if a < m * width else node
                copy(model.within[column * width + a % width], rows[a])
            cross_products(rows, gram)
            first = (node - m) * width

        terms = np.zeros((2, m), np.int64)
        scores = np.full(2, -np.inf)
        costs = np.empty((m, len(model.spans)))
        losses = np.empty((2, m, len(model.spans)))
        for scale in range(2):
            if variable.responses[scale] < 0:
                continue
            for a in range(m):
                for term in range(len(model.spans)):
                    costs[a, term] = model.costs[scale, candidates[a], term]
                    costs[a, term] *= variable.proposal_fraction / variable.information
                if not len(required) or required[candidates[a], node]:
                    costs[a, _NONE] = np.inf
            response = variable.responses[scale] - first
            proposed, proposed_losses = propose_terms(
                gram,
                slots,
                response,
                model.spans,
                costs,
                n / 2,
                settings.most_predictors,
                settings.most_parents,
            )
            for a in range(m):
                terms[scale, a] = proposed[a]
                copy(proposed_losses[a], losses[scale, a])
            scores[scale] = score_terms(model, node, scale, candidates, terms[scale])

        # Least squares has proposed terms on each scale. The likelihood now prunes them.
        best = -np.inf
        cutoff = max(scores[0], scores[1]) - HOPELESS_GAP
        needs_plain = False
        for scale in range(2):
            score = scores[scale]
            chosen = terms[scale]
            doubts = losses[scale]
            needs_plain |= np.isnan(score)
            if needs_plain or not score >= cutoff:
                continue
            _mark_doubts(model, node, scale, candidates, chosen, costs, doubts)
            for _ in range(doubts.size):
                a, term = _likeliest(doubts)
                if a < 0 or needs_plain:
                    break
                before = chosen[a]
                if before != _NONE:
                    chosen[a] = term
                    trial = score_terms(model, node, scale, candidates, chosen)
                    needs_plain = np.isnan(trial)
                    if trial > score:
                        score = trial
                    else:
                        chosen[a] = before
            needs_plain |= (
                settings.joint
                and variable.distribution == CONTINUOUS
                and _may_be_single_index(chosen)
            )
            if score > best + 1e-6:
                best, best_scale, best_terms = score, scale, chosen
        if not needs_plain and best > -np.inf:
            record.score = best
            record.count = 0
            for a in range(m):
                candidates[record.count] = candidates[a]
                best_terms[record.count] = best_terms[a]
                record.count += best_terms[a] != _NONE
    return best_scale, best_terms


@inner
def _mark_doubts(
    model: Model,
    node: int,
    scale: int,
    candidates: np.ndarray,
    held: np.ndarray,
    proposal_costs: np.ndarray,
    losses: np.ndarray,
) -> None:
    """Turn each of the `losses` into the net loss of that change, or inf if it is not in doubt."""
    variable = model.nodes[node]
    penalty = model.settings[0].penalty
    for a in range(len(candidates)):
        costs = model.costs[scale, candidates[a]]
        for term in range(losses.shape[1]):
            lost = losses[a, term]
            saved = costs[held[a]] - costs[term]
            may_go = term != _NONE or proposal_costs[a, _NONE] < np.inf
            may_swap = variable.distribution != CONTINUOUS and held[a] != term and term != _CURVE
            offered = variable.proposal_fraction < 1 and held[a] != _NONE and costs[term] < np.inf
            doubted = offered and worth_a_refit(lost, saved, may_go, may_swap, penalty)
            losses[a, term] = np.rint(1e4 * (lost - saved)) if doubted else np.inf


@inner
def _likeliest(doubts: np.ndarray) -> tuple[int, int]:
    """Strike out the smallest of the doubts. Return its candidate and term, or -1 for none."""
    least = np.inf
    place = (-1, -1)
    for a in range(len(doubts)):
        for term in range(doubts.shape[1]):
            if doubts[a, term] < least:
                least = doubts[a, term]
                place = (a, term)
    if least < np.inf:
        doubts[place] = np.inf
    return place


@inner
def _may_be_single_index(terms: np.ndarray) -> bool:
    curves = others = 0
    for term in terms:
        curves += term == _CURVE
        others += term > _MAIN
    return curves > 0 and others >= 2
