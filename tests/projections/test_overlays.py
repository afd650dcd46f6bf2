"""The decrement, risk control and excess return, alone and in chains."""

from math import exp, log, sqrt

import pytest

from tests.projections.paper import EVERY_FORMULA, FRI, MON, THU, TUE, WED, levels, names_all, start

RISK = 'kind = "risk_control"\ntarget = "10%"\nwindow = 2\nlag = 1\n'
MONEY_MARKET = '[money_market]\nrate = "RATE"\nresets = { day = 3 }\n'


def overlaid(operator, *overlays, closes, tables="", formula="units", **settings):
    """The basket is A alone."""
    start(operator, formula, "".join(f"[[overlays]]\n{each}\n" for each in overlays) + tables, **settings)
    operator.run(f"correct recommendation BASE {MON} A=100% --reason test")
    operator.prices(A=closes)


def unrounded(operator):
    return pytest.approx(levels(operator, column="unrounded"), rel=1e-12)


@pytest.mark.parametrize(
    ("terms", "level"),
    [
        ('rate = "36%"', 1097),
        ('rate = "36.5%"\nbasis = 365', 1097),
        ('rate = "36%"\nmethod = "multiplicative"', 1096.7),
        ("points = 720", 1094),
        ("points = 730\nbasis = 365", 1094),
    ],
)
def test_each_decrement_over_a_weekend(operator, terms, level):
    overlaid(operator, f'kind = "decrement"\n{terms}', closes=[100] * 5 + [110], start_date=FRI, basket__start_date=MON)
    assert unrounded(operator) == [1000, level]


def test_a_decrement_that_exhausts_the_level_stops_the_calculation(operator):
    overlaid(operator, 'kind = "decrement"\npoints = 200_000', closes=[100] * 3)
    assert names_all(operator.refused("levels BASE"), WED, "index terminate BASE")


def test_a_variant_on_a_variant_takes_both_decrements(operator):
    variants = """
        [variants.TR]
        [variants.LESS]
        on = "TR"
        overlays = [{ kind = "decrement", points = 3600 }]
        [variants.LEAST]
        on = "LESS"
        overlays = [{ kind = "decrement", rate = "36%" }]
    """
    start(operator, toml=variants).prices(A=[100, 120])
    assert [levels(operator, f"BASE --variant {name}")[-1] for name in ("TR", "LESS", "LEAST")] == [1100, 1090, 1089]


@EVERY_FORMULA
def test_overlays_chain_over_any_basket(operator, formula):
    chain = [
        f'kind = "decrement"\npoints = 3600\nstart_date = {MON}',
        RISK + 'fee = "3.6%"\ncash = "RATE"',
        'kind = "excess_return"\ndeduction = "1%"',
    ]
    closes = [100, 110, 99, 99, 108.9]
    overlaid(
        operator, *chain, closes=closes, tables=MONEY_MARKET, formula=formula, start_date=THU, basket__start_date=MON
    )
    operator.run(f"record rate RATE {WED} 7.2\nrecord rate RATE {THU} -3.6\nrecord rate RATE {FRI} 50")
    exposure = 0.1 / sqrt(252 / 2 * (log(1090 / 1000) ** 2 + log(971 / 1090) ** 2))
    controlled = 1 + exposure * (1047.1 / 961 - 1) + (1 - exposure) * -0.0001 - 0.0001
    assert unrounded(operator) == [1000, 1000 * (controlled - 0.0002) * exp(-0.01 / 360)]


def test_a_flat_basket_gets_the_maximum_and_pays_for_leverage(operator):
    terms = RISK + 'max_exposure = "150%"\ncash = "RATE"'
    overlaid(operator, terms, closes=[100] * 4 + [110], start_date=THU, basket__start_date=MON)
    operator.run(f"record rate RATE {MON} 36")
    assert levels(operator, column="volatility") == [0, 0]
    assert unrounded(operator) == [1000, 1149.5]


def test_the_cash_rate_can_get_a_successor_with_a_spread(operator):
    terms = RISK + 'max_exposure = "50%"\ncash = "OLD"'
    overlaid(operator, terms, closes=[100] * 6, start_date=THU, basket__start_date=MON)
    operator.run(f"""
        record rate OLD {MON} 7.2
        record rate NEW {MON} 1.4
        index amend BASE 2021-03-08 --set overlays.0.cash=NEW --set overlays.0.cash_spread=1% --reason ceased
    """)
    assert unrounded(operator) == [1000, 1000.1, 1000.1 * 1.0001]


def test_a_missing_interest_rate_is_never_zero(operator):
    overlaid(operator, RISK + 'cash = "RATE"', closes=[100] * 5, start_date=THU, basket__start_date=MON)
    assert f"record rate RATE {THU}" in operator.refused("levels BASE")


def test_too_little_history_names_the_first_date_that_is_needed(operator):
    overlaid(operator, RISK, closes=[100] * 9, start_date=WED, basket__start_date=MON)
    assert names_all(operator.refused("levels BASE"), WED, "--set basket.start_date=2021-02-26")


def test_too_little_history_of_an_overlay_below_points_to_that_overlay(operator):
    overlaid(operator, 'kind = "decrement"\nrate = 0', RISK, closes=[100] * 9, start_date=THU, basket__start_date=MON)
    assert f"each overlay below by then (their start_date={MON})" in operator.refused("levels BASE")


def test_excess_return_starts_anew_after_each_reset(operator):
    overlaid(operator, 'kind = "excess_return"', closes=[100, 110, 120, 60], tables=MONEY_MARKET)
    operator.run(f"record rate RATE 2021-02-03 36\nrecord rate RATE {TUE} 72")
    assert unrounded(operator) == [1000, 1099, 1198, 1198 * (0.5 - 0.002)]
