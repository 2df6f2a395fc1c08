import numpy as np
import pandas as pd
import pytest

from hmrs._data.row_roles import RowRoles
from hmrs._data.timeline import LOST, Clock, Timeline

DAYS = pd.date_range("2021-02-10", periods=40)
MONTHS = pd.date_range("2019-01-01", periods=40, freq="MS")
QUARTERS = pd.period_range("2012Q3", periods=40, freq="Q")
HOURS = pd.date_range("2021-10-30 12:00", periods=40, freq="h", tz="Europe/Berlin")
SPELLINGS = {
    "1 day": [
        DAYS,
        DAYS.date,
        pd.date_range("2021-03-10", periods=40, tz="Europe/London"),
        *map(
            DAYS.strftime, ("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%m/%d/%y", "%Y/%m/%d")
        ),
        *map(DAYS.strftime, ("%d %b %Y", "%B %d, %Y", "%d-%b-%y", "%Y%m%d", "%Y-%m-%d 00:00:00")),
        44237 + np.arange(40),
        1612915200 + 86400 * np.arange(40),
    ],
    "1 month": [
        MONTHS,
        MONTHS + pd.offsets.MonthEnd(),
        *map(MONTHS.strftime, ("%Y-%m", "%Y%m", "%b %Y", "%YM%m", "%b-%y", "%m/%Y", "%d.%m.%Y")),
        (MONTHS - pd.Timestamp("1899-12-30")).days,
    ],
    "3 months": [QUARTERS, *map(QUARTERS.strftime, ("%YQ%q", "%Y-Q%q", "Q%q %Y", "%qQ%y"))],
    "1 week": [[f"2021-W{k:02}" for k in range(1, 41)]],
    "1 hour": [HOURS, [hour.isoformat() for hour in HOURS], 44237 + np.arange(40) / 24],
    "1": [range(1980, 2020), [f"v{k}" for k in range(1, 41)], [f"day {k}" for k in range(40)]],
    "0.25": [2000 + np.arange(40) / 4],
    "300": [[f"{9 + k // 12}:{5 * (k % 12):02}" for k in range(40)]],
}


def timeline(time, units=None):
    roles = RowRoles.read(len(time), time=time, units=units)
    clock = Clock.of(roles)
    return Timeline.of(roles, clock), clock


@pytest.mark.parametrize(
    ("step", "time"), [(step, time) for step, times in SPELLINGS.items() for time in times]
)
def test_each_spelling_gives_even_steps_in_any_order(step, time):
    order = np.random.default_rng(0).permutation(40)
    line, clock = timeline(pd.Series(list(time))[order])
    assert (clock.in_words(), line.lost, line.uneven) == (step, 0, 0)
    assert line.steps.tolist() == order.tolist()


def test_a_lost_row_is_a_gap_and_no_lag_leaves_its_unit():
    line, _ = timeline([0, 1, 3, 4, 5, 6, 7], list("aaaabbb"))
    assert line.earlier(1).tolist() == [LOST, 0, LOST, 2, LOST, 4, 5]
    assert line.earlier(2).tolist() == [LOST, LOST, 1, LOST, LOST, LOST, 4]
    assert line.lost == 1


def test_the_step_is_found_though_most_rows_are_lost():
    kept = np.flatnonzero(np.random.default_rng(0).random(500) < 0.35)
    assert timeline(kept)[0].steps.tolist() == (kept - kept[0]).tolist()


def test_weekends_and_holidays_are_no_gaps_but_a_lost_trading_day_of_one_unit_is():
    days = pd.bdate_range("2021-01-04", periods=120).delete([10, 63, 64])
    line, clock = timeline(days)
    assert (line.steps.tolist(), line.holidays) == (list(range(117)), 3)
    assert clock.in_words() == "1 trading day"
    assert timeline(days.append(days.delete(30)), [0] * 117 + [1] * 116)[0].lost == 1
    # Too many to be holidays.
    assert timeline(days.delete(range(3, 117, 6)))[0].lost == 22


def test_uneven_times_go_to_the_nearest_step():
    time = np.cumsum([0, 0.8, 1.2, 1, 0.7, 2.1, 1.3, 0.9, 1, 0.3, 1.1])
    line, clock = timeline(time)
    assert clock.step == pytest.approx(1)
    assert line.steps.tolist() == [0, 1, 2, 3, 4, 6, 7, 8, 9, 10, 11]
    assert line.uneven == 5


def test_an_ambiguous_date_is_settled_by_even_spacing_and_says_so():
    with pytest.warns(UserWarning, match="ambiguous.*day is taken to come first.*year first"):
        assert timeline(MONTHS.strftime("%d/%m/%Y"))[1].in_words() == "1 month"


@pytest.mark.parametrize(
    ("time", "units", "message"),
    [
        (DAYS.shift(-9)[:12].strftime("%d/%m/%Y"), None, "ambiguous.*year first"),
        (["13/01/2021", "01/14/2021"], None, "mix day first"),
        (["2021-01-01", "soon"], None, "'soon' is no date"),
        (["3 March", "4 April"], None, "is no date"),
        (["2021Q4", "2021Q5"], None, "'2021Q5' is no date"),
        (["2021-W52", "2021-W60"], None, "'2021-W60' is no date"),
        ([1, None, 3], None, "missing in 1 of 3"),
        ([1, np.inf], None, "infinite"),
        ([1, 2, 2, 3], None, "time 2 repeats.*`units`"),
        ([1, 2, 2, 1], list("aaab"), "time 2 of the unit 'a' repeats"),
        (HOURS.tz_localize(None), None, "02.* repeats.*offset"),
        ([1, 2, 3], list("abc"), "No unit has rows at two times"),
    ],
)
def test_times_that_cannot_be_used_get_a_remedy(time, units, message):
    with pytest.raises(ValueError, match=message):
        timeline(time, units)
