"""Where each row stands in time, counted in steps, and which rows come before it."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from hmrs._notices import Message, Option, joined, refusal

from .row_roles import RowRoles

_YEAR = 365.2425
_WEEK = 7
_DAYS_IN = {
    "year": _YEAR,
    "month": _YEAR / 12,
    "week": _WEEK,
    "day": 1,
    "hour": 1 / 24,
    "minute": 1 / 1440,
    "second": 1 / 86400,
}
# An interval within this fraction of a step is on time. Months differ in length by less.
# The other tolerances of `Clock.of` are judgements.
_ON_TIME = 0.12
# No large exchange closes on a greater fraction of its weekdays, or for more of them in a row.
_HOLIDAYS = 0.08
_LONGEST_HOLIDAY = 6
LOST = -1


@dataclass(frozen=True)
class Clock:
    """Turns times into steps. `origin` and `step` are in days if the times are dates.

    Trading days have `open_days`: the days of each week, from the origin's, that have rows.
    """

    dated: bool
    origin: float
    step: float
    open_days: tuple[int, ...] = ()

    @classmethod
    def of(cls, roles: RowRoles) -> Self:
        """The step is the shortest usual interval if the rest are its multiples, or the median."""
        assert roles.time is not None
        dated = roles.time.dtype.kind == "M"
        times = _numbers(roles.time)
        order = roles.sequence
        intervals = np.diff(times[order])[np.diff(roles.units[order]) == 0]
        intervals = intervals[intervals > 0]
        if not intervals.size:
            raise refusal(
                "No unit has rows at two times, so nothing can be lagged. Drop ",
                Option("units"),
                " if the rows are one series, or else both that and ",
                Option("time"),
                ".",
            )
        short = np.quantile(intervals, 0.1, method="lower")
        step = float(np.median(intervals[intervals < (1 + 2 * _ON_TIME) * short]))
        off_step = np.abs(intervals / step - np.round(intervals / step).clip(1)) > _ON_TIME
        if off_step.mean() > 0.1:
            step = float(np.median(intervals))
        months = step / _DAYS_IN["month"]
        if dated and abs(months / max(round(months), 1) - 1) < 0.03:
            step = round(months) * _DAYS_IN["month"]
        origin = float(times.min())
        open_days = ()
        if abs(step - 1) < 1e-6 and np.ptp(times) >= 3 * _WEEK:
            rows = np.bincount(np.round(times - origin).astype(int) % _WEEK, minlength=_WEEK)
            if _WEEK - 2 <= np.count_nonzero(rows) < _WEEK:
                open_days = tuple(np.flatnonzero(rows).tolist())
        return cls(dated, origin, step, open_days)

    def elapsed(self, time: np.ndarray) -> np.ndarray:
        """Return the steps since the origin, which need not be whole."""
        if (time.dtype.kind == "M") != self.dated:
            kind = "dates" if self.dated else "plain numbers"
            raise ValueError(f"The model was fitted to times that are {kind}. Give the same.")
        steps = (_numbers(time) - self.origin) / self.step
        if not self.open_days:
            return steps
        weeks, days = np.divmod(np.round(steps), _WEEK)
        return weeks * len(self.open_days) + np.searchsorted(self.open_days, days)

    @property
    def calendar_periods(self) -> list[float]:
        """A day, a week and a year in steps. Plain numbers may be years with a fraction."""
        if self.open_days:
            return [len(self.open_days), len(self.open_days) * _YEAR / _WEEK]
        return [days / self.step for days in ((1, _WEEK, _YEAR) if self.dated else (1,))]

    def in_words(self, steps: float = 1) -> str:
        if self.open_days:
            length = steps
            unit = "trading day"
        elif self.dated:
            days = steps * self.step
            unit = _calendar_unit(days)
            length = days / _DAYS_IN[unit]
        else:
            return f"{steps * self.step:.4g}"
        number = f"{length:.4g}"
        return f"{number} {unit}" if number == "1" else f"{number} {unit}s"


def _calendar_unit(days: float) -> str:
    """Return the longest unit that divides so many days, or else the longest that fits in them."""
    fitting = [unit for unit, length in _DAYS_IN.items() if days > 0.99 * length] or ["second"]
    for unit in fitting:
        count = days / _DAYS_IN[unit]
        if abs(count - round(count)) < 0.01:
            return unit
    return fitting[0]


def _numbers(time: np.ndarray) -> np.ndarray:
    """Return dates as days since 1970, and numbers as they are."""
    if time.dtype.kind != "M":
        return time
    return (time - np.datetime64(0, "D")) / np.timedelta64(1, "D")


class Timeline(NamedTuple):
    """Each row's unit, and its step from that unit's first row."""

    units: np.ndarray
    steps: np.ndarray
    # The intervals that are no whole number of steps, and the days that were taken as holidays.
    uneven: int
    holidays: int

    @classmethod
    def of(cls, roles: RowRoles, clock: Clock) -> Self:
        """An interval counts as its nearest whole number of steps, and at least as one."""
        assert roles.time is not None
        order = roles.sequence
        times = clock.elapsed(roles.time)
        holidays = 0
        same_unit = np.diff(roles.units[order]) == 0
        repeats = same_unit & (np.diff(_numbers(roles.time[order])) == 0)
        if repeats.any():
            raise ValueError(_repeated(roles, order[repeats.argmax()], np.count_nonzero(repeats)))
        if clock.open_days:
            # A day on which no unit has a row is a holiday, unless too many are.
            days, which = np.unique(times, return_inverse=True)
            closed = np.diff(days) - 1
            closed *= closed <= _LONGEST_HOLIDAY
            if closed.sum() <= max(_HOLIDAYS * len(days), 2):
                times = times - np.r_[0, closed.cumsum()][which]
                holidays = int(closed.sum())
        intervals = np.diff(times[order])
        whole = np.round(intervals).clip(1)
        uneven = np.count_nonzero(same_unit & (np.abs(intervals - whole) > _ON_TIME))
        counted = np.r_[0, (whole * same_unit).cumsum()]
        steps = np.empty(len(order), np.int64)
        steps[order] = counted - np.maximum.accumulate(counted * np.r_[True, ~same_unit])
        return cls(roles.units, steps, int(uneven), holidays)

    def earlier(self, lag: int) -> np.ndarray:
        """Return the row that lies so many steps before each one, or LOST."""
        keys = self.units * (self.steps.max() + lag + 1) + self.steps
        order = np.argsort(keys)
        nearest = order[np.searchsorted(keys[order], keys - lag)]
        return np.where(keys[nearest] == keys - lag, nearest, LOST)

    @property
    def lengths(self) -> np.ndarray:
        """The number of each unit's rows."""
        return np.unique(self.units, return_counts=True)[1]

    @property
    def lost(self) -> int:
        """The number of steps without a row, between each unit's first and its last."""
        last = np.full(self.units.max() + 1, -1)
        np.maximum.at(last, self.units, self.steps)
        return int((last + 1).sum() - len(self.steps))


def _repeated(roles: RowRoles, row: int, count: int) -> Message:
    assert roles.time is not None
    time = roles.time[row]
    dated = roles.time.dtype.kind == "M"
    written = np.datetime_as_string(time, "auto") if dated else f"{time:.15g}"
    remedies: list[str] = ["Keep one row for each time, such as their mean."]
    if roles.unit_labels:
        written += f" of the unit {roles.unit_labels[roles.units[row]]!r}"
    else:
        by_unit = Message(
            "If the rows are of several subjects or runs, name them in ", Option("units"), "."
        )
        remedies.insert(0, by_unit)
    if "T" in written and dated:
        remedies.append("If the clocks went back, add each time's offset, as in 02:00+01:00.")
    return joined(" ", [f"The time {written} repeats ({count:,} repeated in all).", *remedies])
