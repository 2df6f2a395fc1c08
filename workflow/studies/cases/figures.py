"""What a measure returns: for each column of its table, a `Mean` or a `Share`."""

from dataclasses import asdict, dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Mean:
    """A number to average over the seeds, and the decimals to show."""

    value: float
    digits: int = 3


@dataclass(frozen=True)
class Share:
    """Counts to pool over the seeds, such as the intervals that held among all intervals."""

    hits: int
    total: int

    @classmethod
    def of(cls, flags: ArrayLike) -> Self:
        return cls(int(np.count_nonzero(flags)), int(np.size(flags)))


Figures = dict[str, Mean | Share]


def as_record(figure: Mean | Share | float) -> dict[str, Any]:
    """Return a figure as JSON holds it. A plain number is a `Mean`."""
    if isinstance(figure, Share):
        return {"hits": int(figure.hits), "total": int(figure.total)}
    mean = figure if isinstance(figure, Mean) else Mean(figure)
    if not np.isfinite(mean.value):
        raise ValueError(f"A measure gave {mean.value}. Leave out a figure that has no value.")
    return asdict(mean) | {"value": float(mean.value)}
