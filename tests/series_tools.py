"""Small series whose equations are written out, for the tests of time."""

import numpy as np
import pandas as pd


def chain(n=400, seed=0, units=1):
    """a(t-1) -> a(t) at 0.5, a(t-1) -> b(t) at 0.8 and b(t-2) -> c(t) at -0.6, on the logs."""
    logs = np.random.default_rng(seed).normal(0, 0.3, (n + 50, units, 4))
    for t in range(2, len(logs)):
        logs[t, :, 0] += 0.5 * logs[t - 1, :, 0]
        logs[t, :, 1] += 0.8 * logs[t - 1, :, 0]
        logs[t, :, 2] -= 0.6 * logs[t - 2, :, 1]
    return pd.DataFrame(np.exp(2 + logs[50:].swapaxes(0, 1).reshape(-1, 4)), columns=list("abcd"))


CHAIN = {("a", "b", 1), ("b", "c", 2)}


def lagged_edges(edges):
    return set(zip(edges.cause, edges.effect, edges.lag, strict=True))
