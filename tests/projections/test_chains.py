"""Actions that follow from each other on one ex-date. Each is tried under every spelling of its instruments."""

from itertools import permutations

import pytest

from tests.operator import MONDAY, Operator

EVERY = pytest.mark.parametrize("formula", ["units", "divisor", "weights"])
DAY = "2021-03-02"


def levels(folder, formula, closes, weights, actions):
    """The level on the ex-date, or the refusal, whichever of A, B and C play the parts x, y and z."""
    found = set()
    for number, names in enumerate(permutations("ABC")):
        ids = dict(zip("xyz", names, strict=True))
        (own := folder / str(number)).mkdir()
        operator = Operator(own)
        operator.run("init")
        operator.instruments("A", "B", "C", "REST")
        operator.prices(**{ids.get(part, part): each for part, each in closes.items()})
        operator.add_index(basket__formula=formula, basket__same_day_exits="together")
        lines = [f"recommendation BASE {MONDAY} {weights}", *actions]
        operator.run("\n".join(f"record {line.format(**ids, day=DAY)}" for line in lines))
        outcome = operator.attempt("levels BASE --format csv")
        found.add(outcome.out.splitlines()[-1].split(",")[1] if outcome.code == 0 else outcome.err)
    return found


@EVERY
@pytest.mark.parametrize("prices", [(" --price 30", " --price 10"), ("", "")])
def test_a_spin_off_of_a_spin_off(tmp_path, formula, prices):
    closes = {"x": [80, 50], "y": [None, 20], "z": [None, 12]}
    actions = ["spin-off {x} {day} 1:1 {y}" + prices[0], "spin-off {y} {day} 1:1 {z}" + prices[1]]
    assert levels(tmp_path, formula, closes, "{x}=100%", actions) == {"1025.00"}


@EVERY
def test_a_merger_into_a_company_that_is_taken_over_for_cash(tmp_path, formula):
    closes = {"x": [80], "y": [40], "z": [10, 11]}
    actions = ["acquisition {x} {day} --other {y} --ratio 2:1", "acquisition {y} {day} --price 50"]
    # 400 + 400 leave at a quarter more, and the 1200 then gain a tenth.
    assert levels(tmp_path, formula, closes, "{x}=40% {y}=40% {z}=20%", actions) == {"1320.00"}


@EVERY
def test_a_chain_of_replacements(tmp_path, formula):
    closes = {"x": [80, 80], "y": [40, 40], "z": [10, 12]}
    actions = ["replacement {x} {day} {y}", "replacement {y} {day} {z}"]
    assert levels(tmp_path, formula, closes, "{x}=100%", actions) == {"1200.00"}


@EVERY
@pytest.mark.parametrize("deal", ["--price 15", "--other {z} --ratio 1:3 --amount 5"])
def test_a_child_that_is_taken_over_at_once_is_worth_the_deal(tmp_path, formula, deal):
    closes = {"x": [80, 65], "z": [30, 30], "REST": [10, 10]}
    actions = ["spin-off {x} {day} 1:1 {y}", "acquisition {y} {day} " + deal]
    assert levels(tmp_path, formula, closes, "{x}=40% REST=60%", actions) == {"1000.00"}


def test_a_child_without_any_price_does_not_leave_at_nothing(tmp_path):
    actions = ["spin-off {x} {day} 1:1 {y}", "delisting {y} {day}"]
    for refusal in levels(tmp_path, "units", {"x": [80, 65]}, "{x}=100%", actions):
        assert "no price yet" in refusal and "--price PRICE --keep" in refusal


def test_a_successor_is_no_held_acquirer_on_the_day_it_joins(tmp_path):
    closes = {"x": [50], "y": [50], "z": [10, 20], "REST": [10, 10]}
    actions = [
        "delisting {x} {day} --treatment replacement --other {z}",
        "acquisition {y} {day} --other {z} --ratio 5:1",
    ]
    # The 500 of y are spread over 250 of z and 250 of the rest.
    assert levels(tmp_path, "units", closes, "{x}=25% {y}=50% REST=25%", actions) == {"1500.00"}


@pytest.mark.parametrize("action", ["spin-off {} {{day}} 1:9 {}", "acquisition {} {{day}} --ratio 1:1 --other {}"])
def test_a_circle_is_an_error(tmp_path, action):
    actions = [action.format("{x}", "{y}"), action.format("{y}", "{x}")]
    for refusal in levels(tmp_path, "units", {"x": [50, 50], "y": [50, 50]}, "{x}=50% {y}=50%", actions):
        assert "circle" in refusal and "position" in refusal
