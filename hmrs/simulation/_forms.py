"""Mechanisms for positive values that the paper's model does not cover.

Each takes its parents, as multiples of their medians, and returns its values and its weights.
"""

import numpy as np

from ._node import NodeDraws, weighted_sum

Drawn = tuple[np.ndarray, np.ndarray]


def draw_form(form: str, parents: np.ndarray, draws: NodeDraws) -> Drawn:
    """Draw a variable from a (parents, n) array, in units of its own."""
    if form == "mixed":
        form = draws.settings.choice(list(_MECHANISMS))
    if len(parents):
        relative = parents / draws.held(np.median(parents, axis=1, keepdims=True))
        values, weights = _MECHANISMS[form](relative, draws)
    else:
        values, weights = np.exp(draws.between(0.3, 0.7) * draws.noise()), np.empty(0)
    return values * 10 ** draws.between(-1, 2), weights


def _log_noise(draws: NodeDraws) -> np.ndarray:
    return draws.between(0.15, 0.4) * draws.noise()


def _saturating(parents: np.ndarray, draws: NodeDraws) -> Drawn:
    """Each parent activates or represses along a Hill curve, above a basal rate."""
    steepness = draws.weights(2, 4, len(parents))
    half_effect = draws.settings.uniform(-0.3, 0.3, (len(parents), 1))
    occupancy = 1 / (1 + np.exp(-steepness[:, None] * (np.log(parents) - half_effect)))
    return (0.15 + occupancy).prod(axis=0) * np.exp(_log_noise(draws)), steepness


def _additive(parents: np.ndarray, draws: NodeDraws) -> Drawn:
    """A total of its parents and of a positive remainder."""
    shares = draws.settings.uniform(0.5, 1.5, len(parents))
    remainder = draws.between(0.4, 1) * np.exp(draws.noise() / 2)
    return weighted_sum(parents, shares) + remainder, shares


def _spreading(parents: np.ndarray, draws: NodeDraws) -> Drawn:
    """A power law whose noise widens or narrows as the expected value rises."""
    powers = draws.weights(0.4, 1, len(parents))
    expected = weighted_sum(np.log(parents), powers)
    width = np.exp(0.35 * draws.sign() * draws.standardised(expected).clip(-3, 3))
    return np.exp(expected + width * _log_noise(draws)), powers


def _loglog(parents: np.ndarray, draws: NodeDraws) -> Drawn:
    powers = draws.weights(0.4, 1, len(parents))
    return np.exp(weighted_sum(np.log(parents), powers) + _log_noise(draws)), powers


def _semilog(parents: np.ndarray, draws: NodeDraws) -> Drawn:
    slopes = draws.weights(0.15, 0.35, len(parents))
    expected = weighted_sum(draws.in_deviations(parents), slopes).clip(-8, 8)
    return np.exp(expected + _log_noise(draws)), slopes


_MECHANISMS = {
    "saturating": _saturating,
    "additive": _additive,
    "spreading": _spreading,
    "loglog": _loglog,
    "semilog": _semilog,
}
