"""Times as people write them, turned into dates or numbers."""

import re
import warnings
from collections.abc import Callable

import numpy as np
import pandas as pd

_AS_ISO = "Write the dates year first, as in 2021-03-04, or give numbers."
# Whole numbers in these ranges are dates. Spreadsheets count days, here from 1954 to 2091, and
# computers count seconds or milliseconds, here from 1979 to 2096.
_COUNTED_DATES = (
    (2e4, 7e4, "1899-12-30", "D"),
    (3e8, 4e9, "1970-01-01", "s"),
    (3e11, 4e12, "1970-01-01", "ms"),
)
_DAY_AND_MONTH = re.compile(r"(\d{1,2})([-/. ])(\d{1,2})\2(\d{2}|\d{4})\b")
_OF_A_YEAR: dict[str, Callable[[str, int], str]] = {
    "q": lambda year, k: f"{year}-{3 * k - 2:02}-01",
    "h": lambda year, k: f"{year}-{6 * k - 5:02}-01",
    "m": lambda year, k: f"{year}-{k:02}-01",
    "w": lambda year, k: str(pd.to_datetime(f"{year} {k} 1", format="%G %V %u", errors="coerce")),
}
_PARTS_OF_YEARS = (
    r"(?:fy)?(?P<year>\d{4})[-/:. ]?(?P<part>[qhmw])(?P<k>\d{1,2})",
    r"(?P<part>[qh])(?P<k>\d)[-/. ]?(?P<year>\d{4}|\d{2})",
    r"(?P<k>\d)(?P<part>[qh])[-/. ]?(?P<year>\d{4}|\d{2})",
)
_MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"


def read_times(given: pd.Series) -> np.ndarray:
    """Return datetime64 in UTC, or floats. What cannot be read raises ValueError."""
    given = given.reset_index(drop=True)
    blank = np.count_nonzero(given.isna())
    if blank:
        raise ValueError(
            f"The time is missing in {blank:,} of {len(given):,} rows, the first being row "
            f"{given.isna().argmax()} (from 0). Fill it in, or drop those rows."
        )
    if isinstance(given.dtype, pd.PeriodDtype):
        return _in_utc(given.dt.start_time)
    if pd.api.types.is_datetime64_any_dtype(given):
        return _in_utc(given)
    if pd.api.types.is_timedelta64_dtype(given):
        return given.dt.total_seconds().to_numpy(float)
    if pd.api.types.is_numeric_dtype(given):
        return _from_numbers(given.to_numpy(float))
    codes, texts = pd.factorize(given.astype(str).str.strip())
    return _from_text(pd.Series(texts))[codes]


def _in_utc(dates: pd.Series) -> np.ndarray:
    return pd.to_datetime(dates, utc=True).dt.tz_localize(None).to_numpy("datetime64[us]")


def _from_numbers(numbers: np.ndarray) -> np.ndarray:
    if not np.isfinite(numbers).all():
        raise ValueError("A time is infinite. Mend or drop that row.")
    low, high = numbers.min(), numbers.max()
    for digits, spelling in ((6, "%Y%m"), (8, "%Y%m%d")):
        scale = 10 ** (digits - 4)
        if 1800 * scale < low and high < 2200 * scale and not (numbers % 1).any():
            dates = pd.to_datetime(
                numbers.astype(int).astype(str), format=spelling, errors="coerce"
            )
            if not dates.hasnans:
                return _in_utc(pd.Series(dates))
    for least, most, origin, unit in _COUNTED_DATES:
        if least < low and high < most:
            dates = pd.to_datetime(numbers, unit=unit, origin=origin).round("ms")
            return _in_utc(pd.Series(dates))
    return numbers


def _from_text(texts: pd.Series) -> np.ndarray:
    """`texts` are distinct."""
    numbers = pd.to_numeric(texts.str.replace(",", "."), errors="coerce")
    if numbers.notna().all():
        return _from_numbers(numbers.to_numpy(float))
    lower = texts.str.lower()
    for pattern in _PARTS_OF_YEARS:
        parts = lower.str.extract(f"^{pattern}$")
        if parts.notna().all(axis=None):
            years = pd.to_datetime(parts.year, format="%y" if len(parts.year[0]) == 2 else "%Y")
            periods = zip(parts.part, years.dt.strftime("%Y"), parts.k.astype(int), strict=True)
            return _dates(
                pd.Series([_OF_A_YEAR[part](year, k) for part, year, k in periods]), texts
            )
    if lower.str.fullmatch(r"\d+:\d\d(:\d\d(\.\d+)?)?").all():
        spans = pd.to_timedelta(lower.where(lower.str.count(":") == 2, lower + ":00"))
        return spans.dt.total_seconds().to_numpy(float)
    if lower.str.fullmatch(rf"({_MONTHS})[-/ ']\d\d").all():
        return _in_utc(pd.to_datetime(lower.str.replace(r"\W", " ", regex=True), format="%b %y"))
    # Such as v1, day 14 or 24 h.
    labels = lower.str.extract(r"^([^\d]*?)[ _]?(-?\d+(?:\.\d+)?)( ?[^\d]*)$")
    if labels[1].notna().all() and labels[0].nunique() == labels[2].nunique() == 1:
        return labels[1].to_numpy(float) * (-1 if labels[1].str.startswith("-").all() else 1)
    if texts.str.match(_DAY_AND_MONTH).all():
        return _by_day_and_month(texts)
    return _dates(texts, texts)


def _by_day_and_month(texts: pd.Series) -> np.ndarray:
    """Tell 04/03/2021 by a part above 12, by its dots, or by which reading is evenly spaced."""
    parts = texts.str.extract(_DAY_AND_MONTH)
    first, second = (parts[k].astype(int) for k in (0, 2))
    if first.max() > 12 and second.max() > 12:
        raise ValueError(
            f"The times mix day first, as in {texts[first.argmax()]!r}, with month first, as in "
            f"{texts[second.argmax()]!r}. {_AS_ISO}"
        )
    if max(first.max(), second.max()) > 12 or (parts[1] == ".").all() or first.equals(second):
        return _dates(texts, texts, day_first=second.max() <= 12)
    readings = [_dates(texts, texts, day_first) for day_first in (False, True)]
    month_first_is_even, day_first_is_even = map(_is_evenly_spaced, readings)
    example = f"{texts[(first != second).argmax()]!r} is ambiguous"
    if month_first_is_even == day_first_is_even:
        raise ValueError(f"The date {example}: the day or the month may come first. {_AS_ISO}")
    leading = "day" if day_first_is_even else "month"
    warnings.warn(
        f"The date {example}. The {leading} is taken to come first, which "
        f"spaces the rows evenly. If that is wrong: {_AS_ISO}",
        stacklevel=2,
    )
    return readings[int(day_first_is_even)]


def _is_evenly_spaced(dates: np.ndarray) -> bool:
    intervals = np.diff(np.unique(dates)).astype(float)
    # Months differ in length by a tenth.
    return bool(intervals.max(initial=1) < 1.2 * intervals.min(initial=np.inf))


def _dates(texts: pd.Series, written: pd.Series, day_first: bool = False) -> np.ndarray:
    dates = pd.to_datetime(texts, format="ISO8601", utc=True, errors="coerce")
    if dates.hasnans:
        dates = pd.to_datetime(texts, format="mixed", dayfirst=day_first, utc=True, errors="coerce")
    # A date without a year would be given one.
    unread = dates.isna() | ~written.str.contains(r"\d{4}|\d\W\w+\W\d\d|^\d?\w\d")
    if unread.any():
        raise ValueError(f"The time {written[unread.argmax()]!r} is no date or number. {_AS_ISO}")
    return _in_utc(dates)
