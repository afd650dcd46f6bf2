"""Each step of the sector method on four sectors of three stocks, whose risk rises with their number."""

from datetime import date, timedelta
from itertools import accumulate
from operator import mul

import numpy as np
import pytest

from tests.operator import weekdays
from tests.projections.selection.common import explained, floats, table, weights

ON = "SMALL 2021-07-30"
DAYS = weekdays(140, date(2021, 1, 18))
SECTORS = {"A": (0.01, 0.002), "B": (0.02, 0.002), "C": (0.03, 0.002), "D": (0.04, -0.002)}
"""Each sector's daily swing and drift."""
SWINGS = {"A1": 5, "A2": 6, "A3": 7, "B1": 8, "B2": 9, "B3": 10, "C1": 2, "C2": 3, "C3": 4, "D1": 1, "D2": 1, "D3": 1}
RULES = """
    [selection]
    method = "sectors"
    size_by = "free_float_cap"
    universe_count = 12
    turnover_months = 1
    turnover_quantile = "25%"
    min_turnover = 1_000_000
    min_liquid = 4
    relaxation = "10%"
    sector_indices = { A = "IA", B = "IB", C = "IC", D = "ID" }
    market_index = "IA"
    value_ratios = ["price_to_book"]
    value_months = 12
    momentum_days = 60
    momentum_skips_days = 10
    excluded_sectors = 1
    risk_days = 60
    min_returns = 30
    returns = "net"
    var_quantile = "5%"
    quarters = 1
    leg_sectors = 1
    top_sectors = 2
    count = 5
    from_top_sectors = "60%"
    from_each_top_sector = "20%"
    reserve = 2
"""


def closes(swing, drift=0):
    return list(accumulate((1 + drift + swing * (-1) ** number for number in range(len(DAYS))), mul, initial=100))[1:]


def build(operator, change=None, currency=None, **settings):
    """`change` takes and returns a stock's name, day, close and volume. Each stock turns over 2 million a day."""
    currencies = dict.fromkeys([*SWINGS, "IA", "IB", "IC", "ID"], "USD") | (currency or {})
    operator.load("instruments", table("instrument,currency,country", ((*each, "US") for each in currencies.items())))
    operator.add_index("SMALL", RULES, **{f"selection__{key}": value for key, value in settings.items()})
    rows = [
        (f"I{name}", *each, 0) for name, moves in SECTORS.items() for each in zip(DAYS, closes(*moves), strict=True)
    ]
    for name, swing in SWINGS.items():
        own = ((name, day, close, 2e6 / close) for day, close in zip(DAYS, closes(swing / 1000), strict=True))
        rows += filter(None, (change(*row) if change else row for row in own))
    operator.load("prices", table("instrument,date,close,volume", rows))
    stocks = ((day, name, 1000 + at, name[0], 2) for day in DAYS[:2] for at, name in enumerate(SWINGS))
    operator.load("attributes", table("date,instrument,free_float_cap,sector,price_to_book", stocks))
    return operator


def verdicts(operator, verdict, kind="instrument"):
    return {name for name, row in explained(operator, ON, kind).items() if row["verdict"] == verdict}


def test_each_top_sector_gives_its_least_risky_and_the_rest_come_from_any_sector_not_excluded(operator):
    build(operator)
    assert verdicts(operator, "kept", "sector") == {"A", "B"}
    # One each from A and B, a third from the two, and then the calmest two of all but D
    assert {name: float(weight) for name, weight in weights(operator, ON).items()} == dict.fromkeys(
        ["A1", "B1", "A2", "C1", "C2"], 0.2
    )
    assert "The reserve list: C3, A3." in operator.run(f"select {ON}").err
    assert "momentum" in explained(operator, ON)["D1"]["rule"]


def test_the_hard_constraint_refuses_and_the_soft_one_gives_way(operator):
    build(
        operator, lambda name, day, close, volume: (name, day, close, 1 if name[0] == "B" and day.month > 5 else volume)
    )
    operator.run("record attribute C3 2021-06-01 sector=B")
    operator.run("index amend SMALL 2021-07-01 --set selection.from_each_top_sector=0.4 --reason test")
    assert "under 2 eligible stocks: B." in operator.run(f"select {ON}").err
    assert weights(operator, ON).keys() == {"A1", "A2", "C1", "C2", "C3"}
    operator.run("index amend SMALL 2021-07-02 --set selection.from_top_sectors=1 --reason test")
    assert "it needs 5, and has 4 (A1, A2, A3, C3)" in operator.refused(f"select {ON}")


def test_only_the_largest_are_in_the_universe(operator):
    build(operator, universe_count=11)
    assert explained(operator, ON)["A1"]["rule"] == "rank 12 by free_float_cap is outside the top 11"


@pytest.mark.parametrize(("compounds", "threshold", "stays"), [(False, 800_000, True), (True, 810_000, False)])
def test_the_threshold_is_relaxed_in_steps(operator, compounds, threshold, stays):
    turnovers = {"C1": 850_000, "C2": 805_000}
    build(
        operator,
        lambda name, day, close, volume: (name, day, close, turnovers.get(name, 2e6) / close),
        min_liquid=11,
        relaxation_compounds=compounds,
    )
    assert f"relaxed to {threshold}," in operator.run(f"select {ON}").err
    assert ("C2" in weights(operator, ON)) is stays


def test_liquidity_is_the_lower_quartile_and_a_day_without_trades_counts_zero(operator):
    def change(name, day, close, volume):
        return None if name == "C1" and day.day < 5 else (name, day, close, day.day * 10**6 / close)

    build(operator, change)
    month = [day.day * 10**6 * (day.day >= 5) for day in DAYS if date(2021, 6, 30) <= day < date(2021, 7, 30)]
    assert floats(explained(operator, ON), "liquidity")["C1"] == pytest.approx(np.percentile(month, 25))


def test_value_and_risk_count_by_how_they_predicted_the_last_quarter(operator):
    """In April, D was the dearest sector and A the cheapest, and A then beat D. So did the least risky: A."""
    build(operator)
    ratios = [("2021-04-01", name, {"A": 1, "D": 4}.get(name[0], 2)) for name in SWINGS]
    ratios += [
        ("2021-07-01", name, {"A": 7, "B": 4, "C": 1, "D": 2}[name[0]] * (name != "B3") or -3) for name in SWINGS
    ]
    operator.load("attributes", table("date,instrument,price_to_book", ratios))
    sectors = explained(operator, ON, "sector")
    relative = np.array([7 / 3, 4 / 2.5, 1 / 1.75, 2 / 2.5])
    expected = dict(zip("ABCD", (relative - relative.mean()) / relative.std(), strict=True))
    assert floats(sectors, "value_score") == pytest.approx(expected)
    assert (sectors["A"]["value_predictability"], sectors["A"]["risk_predictability"]) == ("1", "1")
    risk = floats(sectors, "risk_score")
    assert floats(sectors, "score") == pytest.approx({name: (expected[name] + risk[name]) / 2 for name in "ABCD"})


def test_returns_are_net_total_returns_in_the_index_currency(operator):
    """Three twins of D1: one splits, one pays a dividend, and one is quoted in pence while the pound doubles."""
    event = date(2021, 7, 1)
    before = closes(0.001)[DAYS.index(event) - 1]

    def change(name, day, close, volume):
        factor = {"A1": 0.5, "A2": 1 - 7 / before, "A3": 0.5}.get(name) if day >= event else 1
        if name[0] == "A":
            close = closes(0.001)[DAYS.index(day)] * factor * (100 if name == "A3" else 1)
        return name, day, close, volume * 2

    build(operator, change, {"A3": "GBX"}, excluded_sectors=0)
    operator.run(f"""
        record split A1 {event} 2:1
        record dividend A2 {event} 10
        record fx GBP USD {DAYS[0] - timedelta(7)} 1
        record fx GBP USD {event} 2
    """)
    assert "withholding" in operator.refused(f"select {ON}")
    operator.run("record withholding US 2021-01-01 30%")
    rows = explained(operator, ON)
    for column in ("semi_deviation", "modified_var", "beta"):
        found = floats(rows, column)
        assert [found["A1"], found["A2"], found["A3"]] == pytest.approx([found["D1"]] * 3)


def test_a_short_history_and_an_unexplained_jump_are_reported(operator):
    def change(name, day, close, volume):
        if name == "C1" and day < date(2021, 6, 28):
            return None
        return name, day, close / (2 if name == "C2" and day.month == 7 else 1), volume * 2

    outcome = build(operator, change).run(f"select {ON}")
    assert "under 30 daily returns, or no close in their last week: C1." in outcome.err
    assert "no action explains: C2 on 2021-07-01." in outcome.err


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("record attribute B1 2021-07-01 sector=Boats", "B1 (Boats)"),
        ("record instrument E1 USD\nrecord attribute E1 2021-07-01 price_to_book=1", "free_float_cap is missing"),
        ("index amend SMALL 2021-07-01 --set selection.market_index=WORLD --reason test", "indices WORLD"),
        ("index amend SMALL 2021-07-01 --set selection.risk_days=30 --reason test", "for: IA, IB, IC, ID."),
    ],
)
def test_what_is_missing_is_named(operator, change, words):
    build(operator).run(change)
    assert words in operator.refused(f"select {ON}")


def test_a_stale_fx_rate_is_named(operator):
    build(operator, currency={"C1": "CHF"}).run("record fx USD CHF 2021-01-04 1")
    # The last close that counts is that of 29 July, 206 days after 4 January.
    assert "USD CHF is stale on" in (said := operator.run(f"select {ON}").err)
    assert "on 2021-07-29 the fixing of 2021-01-04 stands in, which is 206 days old" in said
    operator.run("index amend SMALL 2021-07-01 --set checks.stale_fx_days=206 --reason test")
    assert "stale" not in operator.run(f"select {ON}").err


def test_of_an_issuers_lines_only_the_largest_is_ranked(operator):
    build(operator, one_line_by="free_float_cap")
    operator.run("record attribute C1 2021-01-18 issuer=Calm\nrecord attribute C2 2021-01-18 issuer=Calm")
    assert verdicts(operator, "kept") == {"A1", "B1", "A2", "C2", "C3"}
    assert "C2 is the line of its issuer" in explained(operator, ON)["C1"]["rule"]
