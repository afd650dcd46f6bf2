"""The plain method's buffer, weights by rank and caps: on paper, and on seeded draws against a separate model."""

from contextlib import closing
from datetime import date
from decimal import Decimal
from fractions import Fraction
from random import Random

import numpy as np
import pytest
from scipy.optimize import linprog, minimize

from commands.open_ledger import OpenLedger
from ledger.errors import CalculationError
from ledger.rulebook.selection_methods import Plain
from projections.arithmetic import calculating
from projections.index.inputs import inputs_of
from projections.selection.methods import plain
from projections.selection.worksheet import Worksheet
from tests.operator import Operator
from tests.projections.selection import plain_model
from tests.projections.selection.common import explained, table, weights

ON = "TOP 2021-03-01"
BY_SIZE = '[selection]\nmethod = "plain"\nrank_by = "size"\n'
NAMES = [f"S{number:02}" for number in range(24)]
TINY = Fraction(1, 10**24)


def build(operator, rules, header="size", **stocks):
    operator.instruments(*stocks)
    operator.load("attributes", table(f"instrument,{header}", stocks.items()), "--date 2021-01-04")
    operator.add_index("TOP", BY_SIZE + rules)
    return operator


def percentages(operator):
    return {name: round(100 * weight, 18) for name, weight in weights(operator, ON).items()}


def test_weights_by_rank_are_capped_too(operator):
    build(operator, 'rank_weights = ["60%", "30%", "10%"]\ncap = "50%"', A=1, B=4, C=3, D=2)
    assert percentages(operator) == {"B": 50, "C": Decimal("37.5"), "D": Decimal("12.5")}


def test_of_equal_rank_weights_the_better_rank_fits_into_the_aggregate_cap(operator):
    rules = "rank_weights = [0.3, 0.3, 0.2, 0.1, 0.1]\naggregate_cap = { above = 0.2, total = 0.3 }"
    build(operator, rules, A=4, B=5, C=3, D=2, E=1)
    assert percentages(operator) == {"B": 30, "A": 20, "C": 20, "D": 15, "E": 15}


def test_a_member_keeps_its_place_within_the_buffer(operator):
    build(operator, "count = 3\nbuffer = { enter = 1, stay = 4 }", A=9, B=8, C=7, D=6, E=5)
    assert set(weights(operator, ON)) == {"A", "B", "C"}
    operator.run(f"record recommendation TOP 2021-02-01 D=50% E=50% C=0\nrecord recommendation {ON} C=100%")
    rows = explained(operator, ON)
    assert {name for name, row in rows.items() if row["weight"]} == {"A", "B", "D"}
    assert (rows["D"]["member"], rows["D"]["rank"]) == ("true", "4")
    assert "members keep their places" in rows["C"]["rule"] and "outside the top 4" in rows["E"]["rule"]


def test_the_aggregate_cap_holds_all_from_the_first_that_does_not_fit(operator):
    rules = 'weight_by = "size"\naggregate_cap = { above = "20%", total = "55%" }'
    build(operator, rules, A=30, B=26, C=22, D=12, E=10)
    # A fits and B does not, so C is held too, though it would fit beside A. D and E share the 30 that are left.
    assert percentages(operator) == {
        "A": 30,
        "B": 20,
        "C": 20,
        "D": round(Decimal(360) / 22, 18),
        "E": round(Decimal(300) / 22, 18),
    }
    assert "the aggregate cap holds it at 20%" in explained(operator, ON)["C"]["rule"]


def test_a_group_is_scaled_down_as_a_whole(operator):
    rules = 'weight_by = "size"\ngroup_caps = { sector = "40%" }'
    build(operator, rules, "size,sector", A="45,Energy", B="15,energy", C="30,Banks", D="10,Food")
    assert percentages(operator) == {"A": 30, "B": 10, "C": 40, "D": 20}
    row = explained(operator, ON)["B"]
    assert (row["uncapped_weight"], row["sector_weight"]) == ("0.15", "0.4") and "sector is at the cap" in row["rule"]


def test_groupings_that_overlap_are_met_together(operator):
    rules = 'weight_by = "size"\ngroup_caps = { sector = "60%", country = "60%" }'
    build(operator, rules, "size,sector,country", A="90,Energy,", B="5,Energy,DE", C="5,Banks,US")
    # A is registered in the US. B and C each make up the 40% that A's sector and country leave.
    assert percentages(operator) == {"A": 20, "B": 40, "C": 40}


def test_an_issuer_has_one_line_and_its_place_goes_to_the_next(operator):
    stocks = {"A1": "9,Alpha,1", "A2": "8,ALPHA,2", "B": "7,,", "C": "6,Gamma,"}
    build(operator, 'count = 2\none_line_by = "liquidity"', "size,issuer,liquidity", **stocks)
    assert set(weights(operator, ON)) == {"A2", "B"}
    assert "A2 is the line of its issuer" in explained(operator, ON)["A1"]["rule"]
    assert "only line: B" in operator.run(f"select {ON}").err


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ('group_caps = { sector = "40%" }', "group_caps.sector cannot be met: at 40% each"),
        ('group_caps = { sector = "55%" }\ncap = "40%"', "can hold only 95%"),
        ('group_caps = { sector = "50%", country = "50%" }', "cannot be met together"),
        ('aggregate_cap = { above = "20%", total = "40%" }', "26.6667% cannot be placed"),
        ('group_caps = { region = "50%" }', "region is missing on or before 2021-03-01 for: A, B, C"),
    ],
)
def test_caps_that_cannot_be_met(operator, rules, words):
    build(operator, rules, "size,sector,country", A="1,Energy,US", B="1,Energy,DE", C="1,Banks,US")
    assert words in operator.refused(f"select {ON} --record")


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ('rank_weights = [1]\nweight_by = "size"', "rank_weights and weight_by"),
        ("rank_weights = [0.5, 0.5]\ncount = 3", "count is 3, but rank_weights lists 2"),
        ("rank_weights = [0.5, 0.4]", "in rank_weights, the weights sum to 90%"),
        ("buffer = { enter = 1, stay = 3 }", "buffer needs rank_by and count"),
        ("count = 2\nbuffer = { enter = 3, stay = 4 }", "from buffer.enter to buffer.stay"),
        ("count = 2\nbuffer = { enter = 1, stay = 1 }", "from buffer.enter to buffer.stay"),
        ("aggregate_cap = { above = 0.5, total = 0.4 }", "aggregate_cap.above lies above aggregate_cap.total"),
        ("cap = 0.1\naggregate_cap = { above = 0.1, total = 0.4 }", "aggregate_cap has no effect"),
    ],
)
def test_keys_that_contradict_each_other(operator, rules, words):
    with pytest.raises(AssertionError, match=words):
        operator.add_index("TOP", BY_SIZE + rules)


@pytest.fixture(scope="module")
def drawn(tmp_path_factory):
    """For each seed a size, with ties, and groups. Every other stock is a member."""
    operator, random, columns = Operator(tmp_path_factory.mktemp("drawn")), Random(15), {}
    for seed in range(40):
        columns[f"size{seed}"] = [1 + int(random.lognormvariate(3, 1.2)) for _ in NAMES]
        columns |= {f"{each}{seed}": random.choices("PQRST", (5, 4, 3, 2, 2), k=len(NAMES)) for each in "ab"}
    operator.run("init")
    operator.instruments(*NAMES)
    rows = zip(NAMES, *columns.values(), strict=True)
    operator.load("attributes", table(",".join(["instrument", *columns]), rows), "--date 2021-01-04")
    operator.add_index("TOP")
    operator.run(f"record recommendation TOP 2021-02-01 {' '.join(f'{name}=0.08333' for name in NAMES[::2])}")
    with closing(OpenLedger(operator.ledger)) as ledger:
        inputs = inputs_of(ledger.facts(), "TOP")

        @calculating
        def select(seed, **keys):
            sheet = Worksheet(inputs, date(2021, 3, 1))
            try:
                plain.select(sheet, Plain(method="plain", rank_by=f"size{seed}", weight_by=f"size{seed}", **keys))
            except CalculationError:
                return None
            return {name: Fraction(weight) for name, weight in sheet.weights.items()}

        yield select, {name: dict(zip(NAMES, values, strict=True)) for name, values in columns.items()}


def groups_of(column):
    return [[name for name in column if column[name] == group] for group in sorted(set(column.values()))]


def percent(random, least, most):
    return Decimal(random.randint(least, most)) / 100


def agree(found, expected):
    if found is None or expected is None:
        return found is expected
    return found.keys() == expected.keys() and all(abs(found[name] - expected[name]) < TINY for name in found)


@pytest.mark.parametrize("seed", range(40))
def test_the_buffer_and_both_caps_agree_with_the_model(drawn, seed):
    (select, columns), random = drawn, Random(seed)
    sizes, count = columns[f"size{seed}"], random.randint(10, 20)
    enter, stay = random.randint(0, count), random.randint(count, 26)
    cap, above, total = percent(random, 9, 25), percent(random, 4, 8), percent(random, 25, 60)
    keys = {"buffer": {"enter": enter, "stay": stay}, "aggregate_cap": {"above": above, "total": total}}
    order = sorted(NAMES, key=lambda name: -sizes[name])
    chosen = {name: sizes[name] for name in plain_model.buffered(order, NAMES[::2], count, enter, stay)}
    expected = plain_model.capped(chosen, *map(Fraction, (cap, above, total)))
    assert agree(select(seed, count=count, cap=cap, **keys), expected)


@pytest.mark.parametrize("seed", range(40))
def test_one_grouping_agrees_with_the_model(drawn, seed):
    (select, columns), random = drawn, Random(seed)
    cap, group_cap = percent(random, 5, 20), percent(random, 20, 35)
    groups = groups_of(columns[f"a{seed}"])
    expected = plain_model.capped_in_groups(columns[f"size{seed}"], Fraction(cap), groups, Fraction(group_cap))
    assert agree(select(seed, cap=cap, group_caps={f"a{seed}": group_cap}), expected)


@pytest.mark.parametrize("seed", range(25))
def test_weights_respect_every_cap_and_sum_to_one(drawn, seed):
    (select, columns), random = drawn, Random(seed)
    cap, above, total = percent(random, 9, 20), percent(random, 6, 8), percent(random, 20, 50)
    group_caps = {f"{each}{seed}": percent(random, 23, 35) for each in "ab"}
    limits = [(names, limit) for each, limit in group_caps.items() for names in groups_of(columns[each])]
    rows, bounds = np.array([[each in names for each in NAMES] for names, _ in limits]), [float(b) for _, b in limits]
    found = select(seed, cap=cap, group_caps=group_caps)
    assert bool(found) == linprog([0] * 24, rows, bounds, [[1] * 24], [1], (1e-6, float(cap))).success
    if not found:
        return
    sizes = np.array(list(columns[f"size{seed}"].values())) / sum(columns[f"size{seed}"].values())
    nearest = minimize(
        lambda each: each @ np.log(each / sizes),
        np.full(24, 1 / 24),
        jac=lambda each: 1 + np.log(each / sizes),
        bounds=[(1e-9, float(cap))] * 24,
        constraints=[
            {"type": "eq", "fun": lambda each: each.sum() - 1},
            {"type": "ineq", "fun": lambda each: bounds - rows @ each},
        ],
        tol=1e-13,
    )
    assert list(map(float, found.values())) == pytest.approx(nearest.x, abs=1e-5)
    limited = select(seed, cap=cap, group_caps=group_caps, aggregate_cap={"above": above, "total": total})
    for each in filter(None, (found, limited)):
        assert abs(sum(each.values()) - 1) < TINY and 0 < min(each.values()) <= max(each.values()) <= cap
        assert all(sum(map(each.get, names)) <= Fraction(limit) + TINY for names, limit in limits)
    assert sum(weight for weight in (limited or {}).values() if weight > above) <= Fraction(total) + TINY
