"""FX routes, and amounts in other currencies."""

import pytest

from tests.projections.paper import MON, TUE, WED, levels, names_all, start, units


def hold(operator, currency, *fixings, **settings):
    """BASE, in USD, holds X alone, and has a level on Wednesday."""
    operator.run(f"record instrument X {currency} --country GB")
    operator.prices(X=[100] * 3)
    operator.add_index(start_date=WED, **settings)
    operator.run("\n".join([f"record recommendation BASE {MON} X=100%", *(f"record fx {each}" for each in fixings)]))


@pytest.mark.parametrize(
    ("fixings", "rate"),
    [
        pytest.param([f"GBP USD {MON} 1.3", "GBP USD 2021-03-04 9"], 1.3, id="stale, and never a later one"),
        pytest.param([f"USD GBP {WED} 0.8"], 1.25, id="inverted"),
        pytest.param([f"EUR USD {WED} 1.2", f"EUR GBP {WED} 0.8"], 1.5, id="crossed from one base"),
        pytest.param([f"GBP CHF {WED} 1.2", f"CHF USD {WED} 1.1"], 1.32, id="crossed in a row"),
        pytest.param([f"USD GBP {WED} 0.8", f"GBP USD {WED} 1.3"], 1.3, id="direct before inverted"),
        pytest.param([f"USD GBP {WED} 0.8", f"GBP USD {TUE} 1.3"], 1.25, id="fresher before direct"),
        pytest.param(
            [f"EUR USD {WED} 1.2", f"EUR GBP {WED} 0.8", f"USD GBP {WED} 0.8"], 1.25, id="inverted before crossed"
        ),
        pytest.param([f"EUR USD {WED} 1.2", f"EUR GBP {TUE} 0.8", f"GBP USD {MON} 1.3"], 1.5, id="a fresher cross"),
        pytest.param(
            [f"EUR USD {WED} 1.2", f"EUR GBP {MON} 0.8", f"GBP USD {TUE} 1.3"], 1.3, id="a cross is as old as a leg"
        ),
        pytest.param(
            [f"EUR USD {WED} 1.2", f"EUR GBP {WED} 0.8", f"GBP CHF {WED} 1.2", f"CHF USD {WED} 1.1"],
            1.32,
            id="crosses by currency code",
        ),
    ],
)
def test_the_route_to_a_rate(operator, fixings, rate):
    hold(operator, "GBP", *fixings)
    assert units(operator, column="fx") == {"X": rate}


def test_only_the_final_rate_is_rounded(operator):
    hold(operator, "GBP", f"EUR USD {WED} 1.204", f"EUR GBP {WED} 0.856", rounding__fx=2)
    assert units(operator, column="fx") == {"X": 1.41}  # Rounded legs would give 1.40.


def test_pence_take_the_rounded_rate_of_the_pound(operator):
    hold(operator, "GBX", f"GBP USD {WED} 1.385", rounding__fx=2)
    assert units(operator, column="fx") == {"X": 0.0139}


def test_a_missing_rate_stops_the_calculation(operator):
    hold(operator, "GBP", f"GBP CHF {WED} 1.2", f"CHF EUR {WED} 0.9", f"EUR USD {WED} 1.2")
    assert names_all(operator.refused("levels BASE"), "X needs", f"record fx GBP USD {WED}")


def test_a_rate_that_rounds_to_zero_stops_the_calculation(operator):
    hold(operator, "IDR", f"USD IDR {WED} 14000", rounding__fx=2)
    assert names_all(operator.refused("levels BASE"), "IDR", WED, "rounding.fx")


def test_a_foreign_dividend_is_converted_at_the_rates_of_the_day_before(base):
    base.run(f"record fx EUR USD {MON} 1.25\nrecord fx EUR USD {TUE} 2\nrecord dividend A {TUE} 16 --currency EUR")
    base.prices(A=[100, 80])
    assert units(base)["A"] == 6.25


def test_closes_are_rounded_half_up_when_read(operator):
    start(operator, rounding__price=1).prices(A=[100, "100.25", "100.249"])
    assert levels(operator) == [1000, 1001.5, 1001]
