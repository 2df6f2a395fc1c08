"""What the user chose for a fit."""

from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import Any, Self

import numpy as np

from hmrs._search.factors import most_factors


@dataclass(frozen=True)
class Options:
    """The parameters of `AdaptiveHMRS`, which documents them, and whether `fit` had targets."""

    prior_knowledge: Any = None
    kinds: Any = None
    n_jobs: int | None = None
    hidden: Any = "auto"
    max_lag: Any = "auto"
    period: Any = "auto"
    feedback: Any = False
    targets_given: bool = False

    @classmethod
    def of(cls, estimator: Any, targets_given: bool) -> Self:
        """Read the attributes, since a subclass may have further parameters, or fewer."""
        names = [field.name for field in fields(cls) if field.name != "targets_given"]
        return cls(
            **{name: getattr(estimator, name) for name in names}, targets_given=targets_given
        )

    def check(self, p: int) -> None:
        """Refuse a value that no table of `p` columns could take."""
        most = most_factors(p)
        if not (is_auto(self.hidden) or _is_within(self.hidden, Integral, 0, most)):
            raise ValueError(
                f"hidden must be 'auto' or a whole number from 0 to {most}, the most that "
                f"{p} columns can show, not {self.hidden!r}."
            )
        if not (is_auto(self.max_lag) or _is_within(self.max_lag, Integral, 0)):
            raise ValueError(
                f"max_lag must be 'auto' or a whole number from 0, not {self.max_lag!r}."
            )
        if not (is_auto(self.period) or self.period is None or _is_within(self.period, Real, 2)):
            raise ValueError(
                f"period must be 'auto', None or a number of steps from 2, not {self.period!r}."
            )
        if not isinstance(self.feedback, bool | np.bool_):
            raise ValueError(f"feedback must be True or False, not {self.feedback!r}.")


def is_auto(value: Any) -> bool:
    return isinstance(value, str) and value == "auto"


def _is_within(value: Any, number_type: Any, least: float, most: float = np.inf) -> bool:
    is_number = isinstance(value, number_type) and not isinstance(value, bool)
    return is_number and least <= value <= most and value < np.inf
