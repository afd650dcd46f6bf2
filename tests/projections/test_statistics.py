import math
import random
import statistics
from datetime import date
from decimal import Context, Decimal, localcontext
from itertools import pairwise

import pytest

from projections.performance import Drawdown, Return, Statistics, months_before
from tests.operator import weekdays


def daily(*levels):
    return Statistics(weekdays(len(levels)), [Decimal(str(level)) for level in levels])


def dated(levels):
    return Statistics([date.fromisoformat(day) for day in levels], [Decimal(level) for level in levels.values()])


YEARS = {"2019-11-15": 80, "2019-12-31": 100, "2020-02-28": 50, "2020-12-30": 125, "2021-02-26": 120, "2021-03-31": 150}


@pytest.mark.parametrize(
    ("day", "months", "expected"),
    [("2021-03-31", 1, "2021-02-28"), ("2020-02-29", 12, "2019-02-28"), ("2021-01-15", 3, "2020-10-15")],
)
def test_months_are_counted_back_to_the_same_day_or_the_months_last(day, months, expected):
    assert str(months_before(date.fromisoformat(day), months)) == expected


def test_a_period_starts_from_the_last_level_on_or_before_its_first_day():
    series, last = dated(YEARS), date(2021, 3, 31)
    assert series.over_months(1) == Return(date(2021, 2, 26), last, Decimal("0.25"))
    assert series.over_months(12) == Return(date(2020, 2, 28), last, Decimal(2))
    assert series.year_to_date == Return(date(2020, 12, 30), last, Decimal("0.2"))
    assert series.whole.value == Decimal("0.875")
    assert series.over_months(36) is None


def test_calendar_years_join_up():
    years = dated(YEARS).calendar_years()
    assert {year: (str(each.first), each.value) for year, each in years.items()} == {
        2019: ("2019-11-15", Decimal("0.25")),
        2020: ("2019-12-31", Decimal("0.25")),
        2021: ("2020-12-30", Decimal("0.2")),
    }


def test_a_year_with_only_the_first_level_has_no_return():
    assert list(dated({"2020-12-31": 100, "2021-01-04": 101}).calendar_years()) == [2021]


def test_four_years_at_ten_per_cent_annualise_to_ten_per_cent():
    assert dated({"2016-03-01": 10000, "2020-03-01": 14641}).annualised().value == Decimal("0.1")


def test_less_than_a_year_is_not_annualised():
    assert dated({"2020-03-02": 100, "2021-03-01": 110}).annualised() is None


def test_volatility_agrees_with_the_standard_library_in_any_decimal_context():
    chance = random.Random(1)
    levels = [round(chance.uniform(90, 110), 2) for _ in range(40)]
    logs = [math.log(level / before) for before, level in pairwise(levels)]
    series = daily(*levels)
    with localcontext(Context(prec=3)):
        whole, late, rolling = series.volatility(), series.volatility(series.dates[29]), series.rolling_volatility(5)
    assert float(whole) == pytest.approx(statistics.stdev(logs) * math.sqrt(252), rel=1e-12)
    assert float(late) == pytest.approx(statistics.stdev(logs[29:]) * math.sqrt(252), rel=1e-12)
    assert list(rolling) == series.dates[5:]
    expected = [statistics.stdev(logs[first : first + 5]) * math.sqrt(252) for first in range(35)]
    assert list(map(float, rolling.values())) == pytest.approx(expected, rel=1e-12)


def test_steady_growth_has_no_volatility():
    assert daily(100, 110, 121, 133.1).volatility() == 0


def test_the_largest_drawdown_runs_from_the_last_day_at_its_peak_to_the_first_day_back():
    series = daily(100, 90, 120, 120, 90, 96, 120, 108)
    days = series.dates
    assert series.drawdowns == [Decimal(each) for each in ("0", "-0.1", "0", "0", "-0.25", "-0.2", "0", "-0.1")]
    assert series.largest_drawdown == Drawdown(Decimal("-0.25"), days[3], days[4], days[6])
    assert daily(100, 50, 99).largest_drawdown.recovery is None
    assert daily(100, 100, 101).largest_drawdown is None


def test_a_short_series_has_no_figures():
    one = daily(100)
    assert [one.whole, one.last_day, one.year_to_date, one.annualised(), one.volatility()] == [None] * 5
    assert one.calendar_years() == {}
    assert daily(100, 101).volatility() is None
