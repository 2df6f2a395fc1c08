"""A trial with three arms and a rating of five steps, among amounts."""

import numpy as np

from ._dataset import Dataset

# The arms are in no order: each variable that they reach deals these shifts out in its own way.
_ARM_SHIFTS = (0.0, 0.4, 0.9)
_RATING_CUTS = (0.1, 0.3, 0.55, 0.8)


def draw_study(p: int, d: int, n: int, seed: int, do: dict[int, float], n_do: int) -> Dataset:
    """The arm comes first and reaches three variables. The rating is halfway, and has a child.

    The arm is 1, 2 or 3, and its edges have the weight 1. With `do`, there are `n_do` rows.
    """
    if p < 4 or d < 1:
        raise ValueError(f"The protocol 'study' needs p >= 4 and d >= 1, not p={p} and d={d}.")
    settings, rows = map(np.random.default_rng, np.random.SeedSequence([seed, p, d]).spawn(2))
    order, rating = settings.permutation(p), p // 2
    weights = np.zeros((p, p))
    for place in range(2, p):
        count = settings.integers(place == rating, min(d, place - 1) + 1)
        weights[settings.choice(np.arange(1, place), count, replace=False), place] = 1
    weights[rating, rating + 1] = 1
    weights *= settings.choice([-1, 1], (p, p)) * settings.uniform(0.5, 1, (p, p))
    shifts = np.zeros((3, p))
    for place in settings.choice(np.arange(1, p), 3, replace=False):
        shifts[:, place] = settings.permutation(_ARM_SHIFTS)
    # What acts is the step that was given, and the steps are uneven.
    heights, cuts = settings.uniform(0.1, 0.6, 5).cumsum(), None
    for place, most in ((0, 3), (rating, 5)):
        if do.get(order[place], 1) not in range(1, most + 1):
            raise ValueError(f"In this study, column {order[place]} takes 1 to {most} only.")

    # The table without `do` comes first, since the rating's cuts are its quantiles.
    tables: list[tuple[int, dict[int, float]]] = [(n, {}), (n_do, do)] if do else [(n, {})]
    for size, given in tables:
        X, signals = np.zeros((2, size, p))
        X[:, order[0]] = given.get(order[0], rows.integers(1, 4, size))
        for place, column in enumerate(order[1:], start=1):
            mean = signals @ weights[:, place] + shifts[X[:, order[0]].astype(int) - 1, place]
            if place == rating:
                latent = 4 * mean + rows.logistic(size=size)
                cuts = np.quantile(latent, _RATING_CUTS) if cuts is None else cuts
                X[:, column] = given.get(column, 1 + np.digitize(latent, cuts))
                signals[:, place] = heights[X[:, column].astype(int) - 1]
            else:
                noise = rows.uniform(-0.6, 0.6, size) if place % 2 else rows.laplace(0, 0.25, size)
                X[:, column] = given.get(column, np.exp(mean + noise))
                signals[:, place] = np.log(X[:, column])
    weights[0], places = shifts.any(axis=0), np.argsort(order)
    kinds = {int(order[0]): "categorical", int(order[rating]): "ordinal"}
    return Dataset(X, weights[np.ix_(places, places)], order, kinds=kinds)
