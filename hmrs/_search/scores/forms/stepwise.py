"""Proposing a term for each candidate parent by least squares, from the Gram matrix alone."""

import numpy as np

from hmrs._compiled import inner, kernel
from hmrs._compiled.elementary import log
from hmrs._compiled.sweep import padded, sweep
from hmrs._search.scores.shared import LEAST_UNEXPLAINED, SPANNED


@kernel
def propose_terms(
    gram: np.ndarray,
    slots: np.ndarray,
    response: int,
    spans: np.ndarray,
    costs: np.ndarray,
    half_rows: float,
    most_predictors: int,
    most_parents: int,
) -> tuple[np.ndarray, np.ndarray]:
    """Return each candidate's term, and the log likelihood lost by giving it each other term.

    `gram` has a block of predictors for each slot, and the `response`. A term t takes those of
    the block from spans[t, 0] up to spans[t, 1], at costs[candidate, t].
    Term 0 is none, and an infinite cost of it forces a parent. At most `most_predictors` predictors
    enter, of at most `most_parents` candidates. Each step makes the one change that gains most.
    Once `most_parents` are in, the losses of the other candidates are no longer kept up.
    """
    # Of a block of `stride` predictors, the first `skipped` and those beyond the next `width` are
    # in no term that is on offer.
    count = len(slots)
    stride = 0
    skipped = 1
    width = 2
    for term in range(1, len(spans)):
        stride = max(stride, spans[term, 1])
        for k in range(count):
            if costs[k, term] < np.inf:
                skipped = min(skipped, spans[term, 0])
                width = max(width, spans[term, 1])
    width -= skipped
    last = count * width
    places = np.full(last + 1, response)
    scales = np.empty(last + 1)
    for a in range(last + 1):
        if a < last:
            places[a] = slots[a // width] * stride + a % width + skipped
        square = gram[places[a], places[a]]
        scales[a] = 1 / np.sqrt(square) if square > 1e-18 * half_rows else 0.0
    table = np.zeros(padded(last + 1))
    for a in range(last + 1):
        source = gram[places[a]]
        for b in range(a + 1):
            table[a, b] = table[b, a] = source[np.uintp(places[b])] * scales[a] * scales[b]
    inside = np.zeros(last + 1, np.bool_)
    terms = np.zeros(count, np.int64)
    losses = np.zeros((count, len(spans)))
    corner = np.zeros(padded(width + 1))
    corner_inside = np.zeros(width + 1, np.bool_)
    work = np.empty((width + 1, width + 1))
    size = 0
    parents = 0
    for _ in range(5 * count + 1):
        best = -1
        best_term = 0
        best_gain = 1e-6
        current = max(table[last, last], LEAST_UNEXPLAINED)
        for k in range(count):
            held = terms[k]
            source = table
            offset = k * width
            if held:
                # Sweeps on one candidate and the response need no other part of the table.
                for a in range(width + 1):
                    row = offset + a if a < width else last
                    corner_inside[a] = inside[row]
                    for b in range(width):
                        corner[a, b] = table[row, offset + b]
                    corner[a, width] = table[row, last]
                _sweep_to(corner, corner_inside, 0, width, 0, 0)
                source = corner
                offset = 0
            elif parents >= most_parents and costs[k, 0] < np.inf:
                continue
            for term in range(len(spans)):
                if term and costs[k, term] == np.inf:
                    continue
                start = offset + spans[term, 0] - skipped
                length = spans[term, 1] - spans[term, 0]
                unexplained = max(_unexplained_by(source, start, length, work), LEAST_UNEXPLAINED)
                gain = 0.0 if term == held else half_rows * log(current / unexplained)
                losses[k, term] = -gain
                if term == held or costs[k, term] == np.inf:
                    continue
                grown = spans[term, 1] - spans[term, 0] - spans[held, 1] + spans[held, 0]
                if costs[k, held] == np.inf:
                    gain += 1e9 - costs[k, term]
                elif grown > 0 and size + grown > most_predictors:
                    continue
                else:
                    gain += costs[k, held] - costs[k, term]
                if gain > best_gain + 1e-6:
                    best, best_term, best_gain = k, term, gain
        if best < 0:
            break
        held = terms[best]
        size += spans[best_term, 1] - spans[best_term, 0] - spans[held, 1] + spans[held, 0]
        parents += min(best_term, 1) - min(held, 1)
        terms[best] = best_term
        start, stop = spans[best_term, 0] - skipped, spans[best_term, 1] - skipped
        _sweep_to(table, inside, best * width, width, start, stop)
    return terms, losses


@inner
def _unexplained_by(table: np.ndarray, start: int, length: int, work: np.ndarray) -> float:
    """Return what so many predictors, from `start`, leave of the response, which is the last."""
    last = len(table) - 1
    unexplained = table[last, last]
    for a in range(length):
        # Gauss's elimination. work[a, a] is the pivot's inverse, and the last column the response.
        for b in range(a, length + 1):
            value = table[start + a, start + b if b < length else last]
            for c in range(a):
                value -= work[c, a] * work[c, b] * work[c, c]
            work[a, b] = value
        work[a, a] = 1 / work[a, a] if work[a, a] > SPANNED else 0.0
        unexplained -= work[a, length] ** 2 * work[a, a]
    return unexplained


@inner
def _sweep_to(
    table: np.ndarray, inside: np.ndarray, offset: int, width: int, start: int, stop: int
) -> None:
    """Sweep so that, of a candidate's predictors, just those from start to stop are inside."""
    for turn in range(2 * width):
        # The first round sweeps predictors out, and the second sweeps them in.
        leaving = turn < width
        a = turn if leaving else turn - width
        k = offset + a
        wanted = start <= a < stop
        if leaving != inside[k] or leaving == wanted or not (leaving or table[k, k] > SPANNED):
            continue
        sweep(table, k, -1.0 if leaving else 1.0)
        inside[k] = not leaving
