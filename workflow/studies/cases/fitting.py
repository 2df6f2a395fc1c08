"""Drawing a case's table, and fitting it with all that is known of its rows."""

from typing import Any

import numpy as np

from hmrs import AdaptiveHMRS
from hmrs.simulation import Dataset, Protocol, simulate

from .flaws import FLAWS

# A protocol's name, or the arguments of a `Protocol`.
ProtocolSetting = str | dict[str, Any]


def as_protocol(setting: ProtocolSetting) -> str | Protocol:
    return Protocol(**setting) if isinstance(setting, dict) else setting


def draw(
    seed: int,
    protocol: ProtocolSetting | list[ProtocolSetting] = "paper",
    p: int = 12,
    d: int = 2,
    n: int = 1000,
    flaw: str | None = None,
) -> Dataset:
    """Simulate a table, and spoil it by one of `FLAWS`. A list of protocols takes turns by seed."""
    if isinstance(protocol, list):
        protocol = protocol[seed % len(protocol)]
    data = simulate(p, d, n, seed, as_protocol(protocol))
    if flaw is None:
        return data
    if flaw not in FLAWS:
        raise ValueError(f"No flaw is called {flaw!r}. Choose from {', '.join(FLAWS)}.")
    return FLAWS[flaw](data, np.random.default_rng(seed))


def fit_adaptive(data: Dataset, **options: Any) -> AdaptiveHMRS:
    roles: dict[str, Any] = {**data.roles, "targets": data.targets}
    if "batches" in roles:
        roles["conditions"] = np.c_[roles["conditions"], roles.pop("batches")]
    options["kinds"] = data.kinds
    return AdaptiveHMRS(**options).fit(data.X, **roles)


def is_exact(truth: np.ndarray, estimate: np.ndarray) -> bool:
    return np.array_equal(truth != 0, estimate != 0)
