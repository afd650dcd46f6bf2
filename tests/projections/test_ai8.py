"""AI8 on simulated closes, against figures worked out from its guideline: disruptions and the successor rate."""

from copy import deepcopy
from datetime import date
from random import Random

import pytest

from tests.operator import MONDAY, weekdays
from tests.projections.paper import levels, names_all, units
from tests.projections.strategy_model import FIRST, base_values, excess_return, exposure, total_return

DAYS = weekdays(36)
SHARES = {"A": 5, "B": 3, "SHV": 2}
RESETS = {date(2021, 1, 4): 0.02, date(2021, 4, 2): 0.05}
HALT = range(26, 29)


@pytest.fixture
def closes():
    random, days = Random(8), [dict.fromkeys(SHARES, 100)]
    for _ in DAYS[1:]:
        days.append({name: round(close * random.uniform(0.96, 1.04), 2) for name, close in days[-1].items()})
    return days


def add_ai8(operator, closes, halted=()):
    """The halted stocks have no close during HALT, and `closes` is changed to carry their last one."""
    operator.instruments("A", "B", "NEW")
    operator.run(f"""
        index add ai8 --set calendar=weekdays --set limits.max_weight=1 --set start_date={DAYS[FIRST]} \
            --set basket.start_date={MONDAY}
        record recommendation AI8 {MONDAY} A=50% B=30% SHV=20%
    """)
    # Two London days before each reset; the neighbours must not be taken.
    fixings = {"2020-12-29": 9, "2020-12-30": 2, "2020-12-31": 9, "2021-03-30": 9, "2021-03-31": 5, "2021-04-01": 9}
    operator.load("rates", "date,name,percent\n" + "".join(f"{day},USDLIBOR3M,{r}\n" for day, r in fixings.items()))
    series = {name: [day[name] for day in closes] for name in SHARES}
    for name in halted:
        for number in HALT:
            series[name][number], closes[number][name] = None, closes[number - 1][name]
    operator.prices(**series)


def halt(operator, name, options=""):
    operator.run(f"record disruption {name} {DAYS[HALT[0]]} --until {DAYS[HALT[-1]]} {options} --reason halt")


def assert_levels(operator, closes, measured=None, halted=(), resets=RESETS):
    values = total_return(DAYS, SHARES, closes, resets, measured, dict.fromkeys(HALT, halted))
    assert levels(operator, "AI8", "unrounded") == pytest.approx(excess_return(values, resets), rel=1e-12)
    exposures = [exposure(base_values(SHARES, measured or closes), day) for day in range(FIRST, len(DAYS))]
    assert levels(operator, "AI8", "exposure") == pytest.approx(exposures, rel=1e-12)


def with_largest_moves(closes):
    measured = deepcopy(closes)
    for day in HALT:
        moves = [closes[day][name] / closes[day - 1][name] - 1 for name in ("B", "SHV")]
        measured[day]["A"] *= 1 + max(moves, key=abs)
    return measured


def test_without_disruptions(operator, closes):
    add_ai8(operator, closes)
    assert_levels(operator, closes)


def test_a_halted_stock_moves_with_the_largest_mover_and_is_not_resized(operator, closes):
    add_ai8(operator, closes, ["A"])
    halt(operator, "A")
    assert_levels(operator, closes, with_largest_moves(closes), ["A"])
    disrupted = [day for day, status in operator.levels("AI8", "status").items() if status == "disrupted"]
    assert disrupted == [str(DAYS[number]) for number in HALT]


def test_the_largest_move_is_a_total_return(operator, closes):
    after_split = deepcopy(closes)
    for day in after_split[HALT[1] :]:
        day["B"] /= 2
    add_ai8(operator, after_split, ["A"])
    for day, carried in zip(closes, after_split, strict=True):
        day["A"] = carried["A"]
    halt(operator, "A")
    operator.run(f"record split B {DAYS[HALT[1]]} 2:1")
    assert_levels(operator, closes, with_largest_moves(closes), ["A"])


def test_a_limit_price_stands_in_for_volatility_alone(operator, closes):
    add_ai8(operator, closes, ["A"])
    halt(operator, "A", "--limit-price 70")
    measured = [day | {"A": 70} if number in HALT else day for number, day in enumerate(closes)]
    assert_levels(operator, closes, measured, ["A"])


def test_with_several_halted_the_committees_values_are_asked_for_and_used(operator, closes):
    add_ai8(operator, closes, ["A", "B"])
    halt(operator, "A")
    halt(operator, "B")
    asked = operator.refused("levels AI8")
    assert names_all(asked, "value for A, B", f"record committee-price AI8 A {DAYS[HALT[0]]} PRICE --volatility-only")
    measured = deepcopy(closes)
    for number in HALT:
        for name, value in {"A": 60 + number, "B": 130 - number}.items():
            operator.run(f"record committee-price AI8 {name} {DAYS[number]} {value} --volatility-only --reason review")
            measured[number][name] = value
    assert_levels(operator, closes, measured, ["A", "B"])


def test_with_all_halted_there_is_no_substitute(operator, closes):
    add_ai8(operator, closes, list(SHARES))
    for name in SHARES:
        halt(operator, name, "--limit-price 70")
    assert_levels(operator, closes, closes, list(SHARES))


def test_an_insolvency_after_a_halt_costs_the_position_that_was_not_resized(operator, closes):
    add_ai8(operator, closes, ["A"])
    halt(operator, "A")
    last = HALT[-1] + 1
    operator.run(f"record insolvency A {DAYS[last]}")
    closes[last]["A"] = 0
    values = total_return(
        DAYS[: last + 1], SHARES, closes, RESETS, with_largest_moves(closes), dict.fromkeys(HALT, "A")
    )
    found = levels(operator, f"AI8 --to {DAYS[last]}", "unrounded")
    assert found == pytest.approx(excess_return(values, RESETS), rel=1e-12)


def test_a_successor_rate_and_its_spread_begin_with_the_next_reset(operator, closes):
    add_ai8(operator, closes)
    operator.run("""
        record rate SOFR 2021-03-31 -0.5
        index amend AI8 2021-04-01 --set money_market.rate=SOFR --set money_market.spread=0.26161% --reason ceased
    """)
    assert_levels(operator, closes, resets=RESETS | {date(2021, 4, 2): -0.005 + 0.0026161})


def test_a_successor_rate_without_a_fixing_stops_the_calculation(operator, closes):
    add_ai8(operator, closes)
    operator.run("index amend AI8 2021-04-01 --set money_market.rate=SOFR --reason ceased")
    assert "record rate SOFR 2021-03-31" in operator.refused("levels AI8")


def test_the_etfs_successor_takes_its_value(operator, closes):
    add_ai8(operator, closes)
    operator.prices(NEW=[day["SHV"] / 4 for day in closes])
    operator.run(f"record replacement SHV {DAYS[25]} NEW --index AI8 --reason 'wound up'")
    assert units(operator, "AI8") == {"A": 5, "B": 3, "NEW": 8}
    assert_levels(operator, closes)
