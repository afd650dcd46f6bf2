"""A rulebook that contradicts itself is refused, and the message names the key."""

import pytest

PLAIN = """
id = "X"
name = "X"
currency = "USD"
calendar = "weekdays"
start_date = 2021-03-01
start_level = 100
basket.formula = "units"
basket.returns = "net"
"""


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ('variants.AR.on = "NTX"\nvariants.NTR = {}', "variants.AR.on"),
        ('variants.A.on = "B"\nvariants.B.on = "A"', "variants.A.on goes in a circle"),
        ('variants.A = { on = "B", returns = "net" }\nvariants.B = {}', "variants.A"),
        ('default_variant = "PR"', "default_variant"),
        ("rebalance.fixing_lag = -1", "rebalance.fixing_lag"),
        ("rebalance = { lag = 1, shortest_lag = 2 }", "rebalance.shortest_lag"),
        ('rebalance.deadline = "20:00"', "deadline"),
        ("rebalance.schedule = { day = 1, nth = 1 }", "rebalance.schedule"),
        ("rebalance.schedule = { every_days = 14 }", "anchor"),
        ('rebalance.schedule = { nth = 5, of = "friday" }', "nth"),
        ("limits = { min_count = 3, max_count = 2 }", "min_count"),
        ('basket.weighting = "price"', 'weighting = "price" works through a divisor'),
        ('basket.weighting = "capitalization"', "capitalisation"),
        ("basket.start_divisor = 10", "start_divisor"),
        ("basket.start_date = 2021-02-01", "basket.start_date"),
        ("basket.opening = { A = 0.5 }", "basket.opening"),
        ("back_cast_before = 2021-04-01", "back_cast_before"),
        ('overlays = [{ kind = "excess_return" }]', "money_market"),
        ('overlays = [{ kind = "decrement", rate = "1%", points = 5 }]', "rate or points"),
        ('overlays = [{ kind = "decrement", rate = "1%", start_date = 2021-02-01 }]', "start_date"),
        ('overlays = [{ kind = "risk_control", target = "5%", cash_spread = "1%" }]', "cash_spread"),
        ("rounding.levle = 2", "level"),
    ],
)
def test_the_key_is_named(operator, keys, named):
    assert named in operator.refused(f"index add {operator.write('x.toml', PLAIN + keys)}")


def test_finvex_says_that_it_needs_a_start(operator):
    assert "--set start_date=… --set start_level=…" in operator.refused("index add finvex")
