"""An action that was moved by a void and a separate record, of which one goes forward and the other is restated.

The published days then have the action twice, or not at all. Only a person can say that the two are one action.
"""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from typing import NamedTuple

from ledger.event import Event
from ledger.facts import Action, Key, UnitChange
from projections.checks.window import Finding
from projections.index.effective_versions import effective_versions, own_date
from projections.index.inputs import IndexInputs
from projections.index.published import published
from projections.index.recorded_actions import revised_cells
from projections.known.facts import Facts

_Dated = Action | UnitChange
_ONE_DIVIDEND_WITHIN = timedelta(days=21)
"""Dividends that lie further apart may be those of two months."""


class DividedCorrection(NamedTuple):
    causes: tuple[int, ...]
    finding: Finding


class _Half(NamedTuple):
    """The late events about one date, by their treatment."""

    forward: list[int]
    restated: list[int]


def divided_corrections(inputs: IndexInputs) -> Iterator[DividedCorrection]:
    """A publication has looked at all that came before it, and an override of the later event decides the matter."""
    facts, policy = inputs.facts, inputs.corrections
    if policy.restates_everything:
        return
    checked_to = latest.position if (latest := published(facts, inputs.id).latest) else 0
    for withdrawn, recorded in (
        *_moved(inputs, _actions_since(facts, checked_to)),
        *_moved(inputs, facts.counting(UnitChange)),
    ):
        void = facts.versions(type(withdrawn), withdrawn.key)[-1].cause
        old, new = _half(inputs, withdrawn, since=void), _half(inputs, recorded.fact, since=0)
        forward, restated = (old.forward, new.restated) if old.forward else (new.forward, old.restated)
        if not forward or not restated:
            continue
        causes = (*forward, *restated)
        if max(facts.counts_from(facts.log.event(each)) or 0 for each in causes) < checked_to:
            continue
        if policy.is_overridden(max(causes)):
            continue
        of_void, of_record = ("goes forward", "is restated") if old.forward else ("is restated", "goes forward")
        text = (
            f"In {inputs.id}, the void of {withdrawn.subject} (position {void}) {of_void}, but {recorded.fact.subject} "
            f"(position {recorded.position}) {of_record}. If they are one correction, published days now have it "
            f"{'twice' if old.forward else 'not at all'}, and must not be restated so."
        )
        last = max(causes)
        remedy = (
            f"{_overrides(inputs.id, restated, 'forward')}; or, to restate both, "
            f"{_overrides(inputs.id, forward, 'restate')}; or, if they are unrelated, "
            f"{_overrides(inputs.id, [last], 'forward' if last in forward else 'restate')}"
        )
        yield DividedCorrection(causes, Finding("undecided", recorded.fact.date, withdrawn.instrument, text, remedy))


def _actions_since(facts: Facts, position: int) -> list[Event[Action]]:
    """Among them are both halves of every pair with a late event or a void that came to count after the position."""
    days = [day for _, day in revised_cells(facts, facts.before_all_counted_after(position))]
    if not days or not facts.voids:
        return []
    near = facts.entries(Action, first=min(days) - _ONE_DIVIDEND_WITHIN, last=max(days) + _ONE_DIVIDEND_WITHIN)
    return facts.counting_among(sorted({*near, *facts.entries(Action, "")}))


def _moved(inputs: IndexInputs, counting: Sequence[Event[_Dated]]) -> Iterator[tuple[_Dated, Event[_Dated]]]:
    """Each withdrawn fact, with each like it that stands on another date and was not recorded as its correction."""
    facts = inputs.facts
    standing = facts.standing_among(counting)
    withdrawn: dict[Key, dict[Key, _Dated]] = {}
    for event in counting:
        fact = event.fact
        if event.position in facts.voids and fact.key not in standing and fact.index in (None, inputs.id):
            withdrawn.setdefault(_undated(fact), {})[fact.key] = fact
    for event in standing.values() if withdrawn else ():
        new = event.fact
        for old in withdrawn.get(_undated(new), {}).values():
            if isinstance(old, Action) and old.is_dividend and abs(old.date - new.date) > _ONE_DIVIDEND_WITHIN:
                continue
            if old.instrument in inputs.universe and _was_only_voided(inputs, old):
                yield old, event


def _was_only_voided(inputs: IndexInputs, fact: _Dated) -> bool:
    """A correction that moves a fact voids it too, but gets one treatment."""
    kind = type(fact)
    return inputs.facts.versions(kind, fact.key)[-1].cause + 1 not in inputs.facts.moves(kind)


def _undated(fact: _Dated) -> Key:
    return tuple(part for part in fact.key if not isinstance(part, date))


def _half(inputs: IndexInputs, fact: _Dated, since: int) -> _Half:
    kind, policy = type(fact), inputs.corrections
    causes = [each.cause for each in inputs.facts.versions(kind, fact.key)]
    late = [cause for cause in causes if cause >= since and policy.is_late(cause, fact.date)]
    forward = {cause for each in effective_versions(policy, kind, fact.key, own_date) for cause in each.causes}
    return _Half([cause for cause in late if cause in forward], [cause for cause in late if cause not in forward])


def _overrides(index: str, causes: Sequence[int], treatment: str) -> str:
    return ", then ".join(
        f'indexledger override {cause} --index {index} --treatment {treatment} --reason "…"' for cause in causes
    )
