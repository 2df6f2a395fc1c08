"""Simulated data sets with known graphs."""

from numbers import Integral
from typing import Any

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
from ._standard import STANDARD_PROTOCOLS, StandardProtocol, draw_standard_model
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
    "StandardProtocol",
    "draw",
    "draw_standard",
    "simulate",
    "simulate_released_draws",
]


def simulate(
    p: int,
    d: int,
    n: int,
    seed: int = 0,
    protocol: str | Protocol | StandardProtocol = "paper",
    *,
    do: dict[int, float] | None = None,
    n_do: int | None = None,
) -> Dataset:
    """Draw a table and its true graph.

    The result depends on the arguments alone. Outside the standard protocols, each node has its
    own random streams, so one seed gives the same graph at every `n`, and under every noise,
    apart from redrawn nodes. The regimes share one graph for a seed, which is not that of the
    paper's model. Series and "feedback_screen" add edges of feedback to it, and the unrelated
    regimes have no edges.

    Parameters
    ----------
    p : int
        The number of variables.
    d : int
        The most parents of a variable. Under a standard protocol, it is the mean number of edges
        for each variable.
    n : int
        The number of rows.
    seed : int
    protocol : str, Protocol or StandardProtocol
        By name: "paper", "released", a regime (see `Protocol`), or one of the standard
        "er_linear", "sf_linear" and "er_mlp".
    do : dict, optional
        Sets columns, by index, to values. The mechanisms stay those of the table without it, with
        every scaling that they took from its `n` rows. The result then has true values, without
        gaps, limits or errors of recording. Series and "shares" refuse it.
    n_do : int, optional
        The number of rows under `do`, by default `n`.

    Returns
    -------
    Dataset

    Examples
    --------
    >>> simulate(p=5, d=2, n=100, seed=1).X.shape
    (100, 5)
    """
    _check_sizes(p, d, n, seed)
    protocol = _as_protocol(protocol)
    do, n_do = do or {}, n if n_do is None else n_do
    if do:
        _check_sizes(p, d, n_do, seed)
    if not all(j in range(p) and 0 <= value < float("inf") for j, value in do.items()):
        raise ValueError(f"do must map columns from 0 to {p - 1} to numbers >= 0, not {do!r}.")
    if isinstance(protocol, StandardProtocol):
        return draw_standard_model(p, d, n, seed, protocol, do, n_do)
    if protocol.regime == "study":
        return draw_study(p, d, n, seed, do, n_do)
    if protocol.regime in LINKED:
        return draw_linked(p, d, n_do if do else n, seed, protocol.regime, do)
    scalings: Scalings = {}
    if protocol.regime:
        data = draw_regime(p, d, n, seed, protocol.regime, scalings, {})
        return draw_regime(p, d, n_do, seed, protocol.regime, scalings, do) if do else data
    data = draw_paper_model(p, d, n, seed, protocol, scalings)
    return set_in_paper_model(data, n_do, protocol, scalings, do) if do else data


def draw(p: int, d: int, n: int, seed: int, **settings: Any) -> Dataset:
    """Simulate from a `Protocol`. This is the `_target_` of a protocol's file that names none.

    Parameters
    ----------
    p, d, n, seed : int
        As for `simulate`.
    **settings
        The fields of `Protocol`.

    Returns
    -------
    Dataset

    Examples
    --------
    >>> draw(5, 2, 100, 0, noise="laplace").X.shape
    (100, 5)
    """
    return simulate(p, d, n, seed, Protocol(**settings))


def draw_standard(p: int, d: int, n: int, seed: int, **settings: Any) -> Dataset:
    """Simulate from a `StandardProtocol`, as the `_target_` of a protocol's file.

    Parameters
    ----------
    p, d, n, seed : int
        As for `simulate`.
    **settings
        The fields of `StandardProtocol`.

    Returns
    -------
    Dataset

    Examples
    --------
    >>> int((draw_standard(10, 1, 100, 0, graph="sf").adjacency != 0).sum())
    9
    """
    return simulate(p, d, n, seed, StandardProtocol(**settings))


def simulate_released_draws(p: int, d: int, n: int, seed: int = 42) -> Dataset:
    """Draw the very data set that the paper's released code draws for `seed`.

    Parameters
    ----------
    p, d, n, seed : int
        As for `simulate`.

    Returns
    -------
    Dataset
        Nothing is redrawn, so the values may overflow to infinity or underflow to zero.

    Examples
    --------
    >>> simulate_released_draws(p=10, d=1, n=500).X.shape
    (500, 10)
    """
    _check_sizes(p, d, n, seed)
    return draw_as_released(p, d, n, seed)


def _check_sizes(p: int, d: int, n: int, seed: int) -> None:
    for name, value, least in (("p", p, 1), ("d", d, 0), ("n", n, 1), ("seed", seed, 0)):
        if not isinstance(value, Integral) or value < least:
            raise ValueError(f"{name} must be a whole number >= {least}, not {value!r}.")


def _as_protocol(protocol: str | Protocol | StandardProtocol) -> Protocol | StandardProtocol:
    if isinstance(protocol, Protocol | StandardProtocol):
        return protocol
    named: dict[str, Protocol | StandardProtocol] = {**PROTOCOLS, **STANDARD_PROTOCOLS}
    if protocol not in list(named):
        raise ValueError(f"Unknown protocol {protocol!r}. Use {list(named)} or a Protocol.")
    return named[protocol]
