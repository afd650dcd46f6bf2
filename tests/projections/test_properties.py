"""What must hold in any simulated market."""

from copy import deepcopy
from datetime import timedelta
from fractions import Fraction
from random import Random

import pytest

from tests.operator import MONDAY, Operator
from tests.projections.model import Model, half_up
from tests.projections.paper import EVERY_FORMULA, levels
from tests.projections.scenarios import CHILDREN, EVERY_KIND, add_index, commands_of, enter, rows_of, simulate

OVERLAYS = """
    [variants.PLAIN]
    [variants.CAPPED]
    on = "PLAIN"
    overlays = [
        { kind = "risk_control", start_date = 2021-03-08, target = "90%", window = 3, disruption_rules = false },
        { kind = "decrement", start_date = 2021-03-08, rate = "3%" },
    ]
"""


@pytest.fixture
def other(tmp_path):
    """An operator with a second, empty ledger."""
    (tmp_path / "other").mkdir()
    operator = Operator(tmp_path / "other")
    operator.run("init")
    return operator


def answers(operator, options=""):
    return [operator.rows(f"{query} {options}") for query in ("levels SIM --detail", "holdings SIM")]


def entries_in_random_order(operator, scenario, random):
    """Every fact of the scenario, in files of a few rows each and single commands."""
    entries = list(commands_of(scenario))
    for kind, (header, rows) in rows_of(scenario).items():
        random.shuffle(rows)
        for part in range(3):
            file = operator.write(f"{kind}-{part}.csv", "\n".join([header, *rows[part::3]]))
            entries.append(f"import {kind} {file}")
    random.shuffle(entries)
    return entries


@pytest.mark.parametrize("seed", range(5))
def test_the_order_of_entry_changes_nothing(operator, other, seed):
    scenario = simulate(f"order {seed}")
    enter(operator, scenario)
    add_index(other, scenario)
    for entry in entries_in_random_order(other, scenario, Random(seed)):
        other.run(entry)
        other.attempt("levels SIM")  # Leaves a half-informed read model behind.
    assert answers(other) == answers(operator)


@pytest.mark.parametrize("seed", range(3))
def test_later_events_change_no_earlier_answer(operator, seed):
    scenario, random = simulate(f"known {seed}"), Random(seed)
    add_index(operator, scenario)
    entries = entries_in_random_order(operator, scenario, random)
    entries += [f"correct price KEEP {MONDAY} 77 --reason test", "record split KEEP 2021-03-06 5:1"]
    then = {}
    for entry in entries:
        operator.run(entry)
        then[operator.position] = operator.attempt("levels SIM --detail --format csv")[:2]
    assert len({out for code, out in then.values() if code == 0}) >= 3
    for position in random.sample(sorted(then), len(then)):
        assert operator.attempt(f"levels SIM --detail --format csv --known-at {position}")[:2] == then[position]


@EVERY_FORMULA
@pytest.mark.parametrize("seed", range(3))
def test_at_theoretical_prices_nothing_moves_a_gross_level(operator, seed, formula):
    stays_level_at_theoretical_prices(operator, seed, formula=formula)


@pytest.mark.parametrize("weighting", ["price", "capitalisation"])
@pytest.mark.parametrize("seed", range(3))
def test_at_theoretical_prices_no_change_of_share_count_moves_the_level(operator, seed, weighting):
    stays_level_at_theoretical_prices(operator, seed, formula="divisor", weighting=weighting)
    assert len(set(operator.levels("SIM", "divisor").values())) > 2


def stays_level_at_theoretical_prices(operator, seed, **rules):
    neutral = [kind for kind in EVERY_KIND if kind not in ("acquisition", "insolvency")]
    scenario = simulate(f"theoretical {seed}", neutral, returns="gross", rounding={}, **rules)
    for action in scenario.actions:
        action.price = None if action.kind in ("delisting", "nationalisation") else action.price
        if action.kind == "spin_off" and action.other in CHILDREN:
            action.price = Fraction(9000 if CHILDREN[action.other] == "GBX" else 90)
    for table in (scenario.closes, scenario.dollars):
        table.update({name: {day: series[day] for day in series if day == MONDAY} for name, series in table.items()})
    for day, theoretical in Model(deepcopy(scenario)).run().items():
        for name, price in theoretical.prices.items():
            scenario.closes[name][day] = half_up(price, 12)
    enter(operator, scenario)
    assert levels(operator, "SIM", "unrounded") == pytest.approx([1000] * len(scenario.days), abs=1e-8)


@EVERY_FORMULA
@pytest.mark.parametrize("seed", range(2))
def test_with_regular_dividends_price_lies_below_net_and_net_below_gross(operator, seed, formula):
    scenario = simulate(f"returns {seed}", ["dividend"], formula=formula, steps=1, rounding={})
    scenario.disruptions = []
    enter(operator, scenario, "".join(f'[variants.{kind}]\nreturns = "{kind}"\n' for kind in ("price", "net", "gross")))
    price, net, gross = (levels(operator, f"SIM --variant {kind}", "unrounded") for kind in ("price", "net", "gross"))
    assert all(low <= middle <= high for low, middle, high in zip(price, net, gross, strict=True))
    assert price[-1] < net[-1] < gross[-1]


@EVERY_FORMULA
def test_pounds_instead_of_pence_change_nothing(operator, other, formula):
    in_pence = simulate(f"pence {formula}", formula=formula, rounding={"fx": 3, "divisor": 4})
    in_pounds = deepcopy(in_pence)
    quoted = {name for name, currency in in_pence.currencies.items() if currency == "GBX"}
    for name in quoted:
        in_pounds.currencies[name] = "GBP"
        in_pounds.closes[name] = {day: close / 100 for day, close in in_pence.closes[name].items()}
    for action in in_pounds.actions:
        if (action.other if action.kind == "spin_off" else action.name) in quoted and action.currency is None:
            action.amount, action.price = (term and term / 100 for term in (action.amount, action.price))
    enter(operator, in_pence)
    enter(other, in_pounds)
    assert levels(other, "SIM", "unrounded") == levels(operator, "SIM", "unrounded")


@pytest.mark.parametrize("seed", range(6))
def test_no_level_depends_on_a_later_days_data(operator, other, seed):
    whole = simulate(f"ahead {seed}")
    cut, early = Random(seed).choice(whole.days[8:-2]), deepcopy(whole)
    for table in (early.closes, early.dollars, early.taxes):
        table.update({name: {day: series[day] for day in series if day <= cut} for name, series in table.items()})
    early.actions = [action for action in whole.actions if action.day <= cut]
    early.advice = [advice for advice in whole.advice if advice.day <= cut]
    early.disruptions = [(name, first, min(last, cut)) for name, first, last in whole.disruptions if first <= cut]
    enter(operator, whole, OVERLAYS)
    enter(other, early, OVERLAYS)
    for variant in ("PLAIN", "CAPPED"):
        query = f"levels SIM --variant {variant} --detail"
        assert other.rows(query) == [row for row in operator.rows(query) if row["date"] <= str(cut)]


@pytest.mark.parametrize("seed", range(4))
def test_exposure_stays_between_zero_and_its_maximum(operator, seed):
    random = Random(seed)
    closes = [100.0] * 9
    for daily in [0.0001] * 12 + [0.3] * 8 + [0.01] * 12:
        closes.append(round(closes[-1] * (1 + random.uniform(-daily, daily)), 4))
    most = random.choice([Fraction(1, 2), Fraction(1), Fraction(3, 2)])
    overlay = f'[[overlays]]\nkind = "risk_control"\ntarget = "5%"\nwindow = 5\nmax_exposure = "{most * 100}%"'
    operator.start_base(overlay, start_date=MONDAY + timedelta(days=9), basket__start_date=MONDAY)
    operator.prices(A=closes)
    exposures = levels(operator, "BASE", "exposure")
    assert 0 < min(exposures) < 0.2
    assert max(exposures) == most
