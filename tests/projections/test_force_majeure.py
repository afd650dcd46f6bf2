"""Where force majeure ends a rebalancing. It goes from 5 of A to none in five steps, from Tuesday's close."""

import pytest

from tests.operator import weekdays
from tests.projections.calculator import followed, line
from tests.projections.paper import FRI, HELD_FORMULAS, NEXT_MON, SAT, SUN, THU, TUE, WED, names_all, start, units

NEXT_TUE, NEXT_WED, LAST = (str(weekdays(12)[number]) for number in (6, 7, 11))


def rebalancing(operator, first, last, formula="units", **settings):
    rules = {"rebalance__days": 5, "rebalance__force_majeure": "ends", "rebalance__schedule": "{ day = 2 }"}
    rules = {key: value for key, value in (rules | settings).items() if value}
    start(operator, formula, **rules).prices(A=[100] * 12, B=[50] * 12)
    operator.run(f"record recommendation BASE {TUE} B=100%\nlevels BASE")
    operator.run(f"record disruption all {first} --until {last} --reason flood")
    return operator


@HELD_FORMULAS
@pytest.mark.parametrize(
    ("first", "last", "steps"),
    [
        (WED, WED, 0),
        (TUE, WED, 0),
        (TUE, NEXT_WED, 0),
        (THU, THU, 1),
        (THU, NEXT_MON, 1),
        (FRI, SUN, 2),
        (SAT, NEXT_MON, 3),
        (NEXT_TUE, NEXT_WED, 4),
    ],
)
def test_on_a_rebalancing_day_no_further_step_is_taken(operator, formula, first, last, steps):
    assert units(rebalancing(operator, first, last, formula)) == {"A": 5 - steps, "B": 10 + 2 * steps}
    when = f"after {steps} of its 5 steps" if steps else "before it began"
    assert names_all(operator.attempt("check BASE").out.replace("\n", " "), "Force majeure on", when)


@pytest.mark.parametrize(("first", "last"), [(SAT, SUN), (TUE, TUE), (NEXT_WED, NEXT_WED)])
def test_on_other_days_it_ends_nothing(operator, first, last):
    assert units(rebalancing(operator, first, last)) == {"B": 20}
    assert "ended" not in operator.attempt("check BASE").out


def test_on_a_holiday_it_ends_nothing(operator):
    rebalancing(operator, THU, THU).run(f"record closure weekdays {THU} --reason holiday")
    assert units(operator) == {"B": 20}


def test_by_default_the_steps_wait(operator):
    assert units(rebalancing(operator, THU, FRI, rebalance__force_majeure=None)) == {"B": 20}


def test_without_a_schedule_and_in_one_step(operator):
    rebalancing(operator, WED, WED, rebalance__schedule=None, rebalance__days=1)
    assert units(operator) == {"A": 5, "B": 10}
    assert operator.position in line(followed(operator, THU), f"Force majeure on {WED}").positions


def test_the_next_rebalancing_is_carried_out(operator):
    rebalancing(operator, THU, THU, rebalance__schedule=None).run(f"record recommendation BASE {FRI} A=100%")
    assert units(operator, f"BASE {LAST}") == {"A": 10}
