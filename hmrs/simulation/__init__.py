"""Simulated data sets with known graphs."""

from numbers import Integral

from ._dataset import Dataset, Scalings
from ._linked import draw_linked
from ._paper import draw_as_released, draw_paper_model, set_in_paper_model
from ._protocol import (
    FORMS,
    HIDDEN,
    LINKED,
    MEASUREMENTS,
    PROTOCOLS,
    SCREENS,
    SERIES,
    UNRELATED,
    Protocol,
)
from ._regimes import draw_regime
from ._study import draw_study

__all__ = [
    "FORMS",
    "HIDDEN",
    "MEASUREMENTS",
    "SCREENS",
    "SERIES",
    "UNRELATED",
    "Dataset",
    "Protocol",
    "simulate",
    "simulate_released_draws",
]


def simulate(
    p: int,
    d: int,
    n: int,
    seed: int = 0,
    protocol: str | Protocol = "paper",
    *,
    do: dict[int, float] | None = None,
    n_do: int | None = None,
) -> Dataset:
    """Draw `n` rows of `p` variables, each with up to `d` parents.

    `protocol` is "paper", "released", the name of a regime (see `Protocol`) or a `Protocol`.
    The result depends on the arguments alone. Each node has its own random streams, so one seed
    gives the same graph at every `n`, and under every noise, apart from redrawn nodes. The
    regimes share one graph for a seed, which is not that of the paper's model. Series and
    "feedback_screen" add edges of feedback to it, and the unrelated regimes have no edges.

    `do` sets columns, by index, to values. The mechanisms stay those of the table without it, with
    every scaling that they took from its `n` rows. The result then has `n_do` rows (by default
    `n`) of true values, without gaps, limits or errors of recording. Series and "shares"
    refuse it.

    Examples
    --------
    >>> simulate(p=5, d=2, n=100, seed=1).X.shape
    (100, 5)
    """
    _check_sizes(p, d, n, seed)
    protocol = _as_protocol(protocol)
    scalings: Scalings = {}
    if protocol.regime == "study":
        data = draw_study(p, d, n, seed, {}, 0)
    elif protocol.regime in LINKED:
        data = draw_linked(p, d, n, seed, protocol.regime, {})
    elif protocol.regime:
        data = draw_regime(p, d, n, seed, protocol.regime, scalings, {})
    else:
        data = draw_paper_model(p, d, n, seed, protocol, scalings)
    if not do:
        return data
    drawn = n
    _check_sizes(p, d, n := n if n_do is None else n_do, seed)
    if not all(j in range(p) and 0 <= value < float("inf") for j, value in do.items()):
        raise ValueError(f"do must map columns from 0 to {p - 1} to numbers >= 0, not {do!r}.")
    if protocol.regime == "study":
        return draw_study(p, d, drawn, seed, do, n)
    if protocol.regime in LINKED:
        return draw_linked(p, d, n, seed, protocol.regime, do)
    if protocol.regime:
        return draw_regime(p, d, n, seed, protocol.regime, scalings, do)
    return set_in_paper_model(data, n, protocol, scalings, do)


def simulate_released_draws(p: int, d: int, n: int, seed: int = 42) -> Dataset:
    """Draw the very data set that the paper's released code draws for `seed`.

    Nothing is redrawn, so the values may overflow to infinity or underflow to zero.
    """
    _check_sizes(p, d, n, seed)
    return draw_as_released(p, d, n, seed)


def _check_sizes(p: int, d: int, n: int, seed: int) -> None:
    for name, value, least in (("p", p, 1), ("d", d, 0), ("n", n, 1), ("seed", seed, 0)):
        if not isinstance(value, Integral) or value < least:
            raise ValueError(f"{name} must be a whole number >= {least}, not {value!r}.")


def _as_protocol(protocol: str | Protocol) -> Protocol:
    if isinstance(protocol, Protocol):
        return protocol
    if protocol not in list(PROTOCOLS):
        raise ValueError(f"Unknown protocol {protocol!r}. Use {list(PROTOCOLS)} or a Protocol.")
    return PROTOCOLS[protocol]
