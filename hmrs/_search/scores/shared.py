"""The costs and limits that both scores share."""

from math import log

from hmrs._compiled import inner

# A node's first neighbours, and those that it may gain in each round. Rounds go on while any do.
# Both are judgements.
FIRST_NEIGHBOURS = 4
NEW_NEIGHBOURS = 2
# The time of a fit grows with the square of its predictors, and no graph with more can be read. A
# judgement.
_MOST_PREDICTORS = 50
# With fewer rows for each predictor, stepwise regression finds a fit in pure noise. A judgement.
_ROWS_FOR_A_PREDICTOR = 5
# A predictor with less than this fraction of its variance left is spanned by the others.
SPANNED = 1e-9
# An exact relation is taken to leave this fraction of variance, so that its logarithm is finite.
LEAST_UNEXPLAINED = 1e-14


def most_predictors(n: int) -> int:
    return min(_MOST_PREDICTORS, n // _ROWS_FOR_A_PREDICTOR)


def edge_penalty(n: int, p: int) -> float:
    """Return BIC's cost of a weight, plus the cost of naming one node among p.

    This is the extended BIC of Chen and Chen (2008), in log likelihood.
    """
    return 0.5 * log(n) + log(p)


@inner
def small_sample_cost(count: int, n: int) -> float:
    """Return AICc's term, k (k + 1) / (n - k - 1) (Hurvich and Tsai, 1989).

    The k parameters are `count` slopes, the intercept and the noise scale.
    """
    return (count + 2) * (count + 3) / max(n - count - 3, 1)
