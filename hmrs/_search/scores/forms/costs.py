"""The costs that the plain and the compiled choice of an equation share."""

from math import hypot

from hmrs._compiled import inner

SCALES = ("log", "raw")
# The cost of a raw response, and of a parent on another scale than its effect. It breaks
# near ties, so that a weight is an elasticity unless the data ask for something else. Its size is a
# judgement.
UNUSUAL_SCALE_COST = 1.0
# Where the likelihood cannot choose a direction, the paper's idea does: noise of like size on the
# log scale. This weight is too small to make a direction count as decided. It is a judgement.
LIKE_NOISE_WEIGHT = 4.0
# Least squares proposes terms at this fraction of their cost. Each costs a refit, so it is stricter
# than under one link. A judgement.
PROPOSAL_FRACTION = 0.6
# A scale that trails the other by this much before pruning is given up. A judgement.
HOPELESS_GAP = 10.0
# A term that gains this many times its cost by least squares is not worth refitting without. A
# judgement.
_CERTAIN = 2


@inner
def noise_size(likelihood: float, log_sum: float, n: int) -> float:
    """Return about how far the noise's log entropy lies from 0, on the log scale."""
    return hypot(1.0, (likelihood + log_sum) / n)


@inner
def worth_a_refit(lost: float, saved: float, may_go: bool, may_swap: bool, penalty: float) -> bool:
    """Whether to try a change of term that `saved` some cost, and `lost` some fit by least squares.

    On the working response of a discrete column, that cannot tell a log from a raw cause.
    """
    if saved > UNUSUAL_SCALE_COST + 1e-9:
        return may_go and lost < _CERTAIN * saved
    return may_swap and lost < penalty
