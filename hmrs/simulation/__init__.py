"""Simulated data sets with known graphs."""

from numbers import Integral

from ._dataset import Dataset
from ._paper import draw_as_released, draw_paper_model
from ._protocol import FORMS, MEASUREMENTS, PROTOCOLS, Protocol
from ._regimes import draw_regime

__all__ = ["FORMS", "MEASUREMENTS", "Dataset", "Protocol", "simulate", "simulate_released_draws"]


def simulate(p: int, d: int, n: int, seed: int = 0, protocol: str | Protocol = "paper") -> Dataset:
    """Draw `n` rows of `p` variables, each with up to `d` parents.

    `protocol` is "paper", "released", the name of a regime (see `Protocol`) or a `Protocol`.
    The result depends on the arguments alone. Each node has its own random streams, so one seed
    gives the same graph at every `n`, and under every noise, apart from redrawn nodes. The
    regimes share one graph for a seed, which is not that of the paper's model.

    Examples
    --------
    >>> simulate(p=5, d=2, n=100, seed=1).X.shape
    (100, 5)
    """
    _check_sizes(p, d, n, seed)
    protocol = _as_protocol(protocol)
    if protocol.regime:
        return draw_regime(p, d, n, seed, protocol.regime)
    return draw_paper_model(p, d, n, seed, protocol)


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
