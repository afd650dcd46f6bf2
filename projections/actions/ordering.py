"""The order of actions: by ex-date, then by kind, and then whatever hands out shares before those shares' own."""

from collections.abc import Iterable, Sequence
from datetime import date
from itertools import groupby
from operator import attrgetter

from ledger.facts import Action
from projections.actions.exits import successor_in
from projections.actions.step import Step

_row = attrgetter("date", "rank")
_SPIN_OFF_TREATMENTS = {"add": 0, None: 1, "reinvest": 2}
"""Reinvesting first would hand out the other child on more shares than the index held."""


def in_order(steps: Iterable[Step]) -> list[Step]:
    ordered = sorted(steps, key=_by_id)
    if all(step.dividends for step in ordered):
        return ordered
    return [step for _, row in groupby(ordered, _row) for part in _givers_first(list(row)) for step in part]


def circle_in(steps: Sequence[Step]) -> list[Step]:
    """Those of some ordered steps that have no order, because each hands out shares of the next."""
    for _, row in groupby((step for step in steps if not step.dividends), _row):
        _, stuck = _givers_first(list(row))
        # What is stuck may only hang on a circle's end.
        while loose := [step for step in stuck if _handed_out(step) not in {each.instrument for each in stuck}]:
            stuck = [step for step in stuck if step not in loose]
        if stuck:
            return stuck
    return []


def _by_id(step: Step) -> tuple[date, int, str] | tuple[date, int, str, int, str, str, str]:
    if step.dividends:
        return step.date, step.rank, step.instrument
    fact = step.fact
    kind, treatment = (fact.action, fact.treatment) if isinstance(fact, Action) else ("", "add")
    turn = _SPIN_OFF_TREATMENTS.get(treatment, 0)
    return step.date, step.rank, step.instrument, turn, step.child or "", kind, fact.scope or ""


def _givers_first(row: list[Step]) -> tuple[list[Step], list[Step]]:
    """The steps that have an order, and those that a circle holds up."""
    if row[0].dividends or not any(map(_handed_out, row)):
        return row, []
    done: list[Step] = []
    while row:
        awaited = {_handed_out(step) for step in row}
        free = next((step for step in row if step.instrument not in awaited), None)
        if free is None:
            break
        done.append(free)
        row = [step for step in row if step is not free]
    return done, row


def _handed_out(step: Step) -> str | None:
    if action := step.exit:
        is_share_deal = action.ratio and action.treatment != "pro_rata"
        return successor_in(action) or (action.other if is_share_deal else None)
    return step.child
