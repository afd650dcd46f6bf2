"""What one person decided, and can move a level with no jump in any close."""

from collections.abc import Iterator

from ledger.event import Event
from ledger.facts import Adjustment, CommitteeDecision, Fact, UnitChange
from projections.checks.window import Finding, Window, accepting


def single_handed(window: Window) -> Iterator[Finding]:
    """Under four eyes on all, so that the publication which first counts it waits for a second actor."""
    inputs, facts = window.inputs, window.inputs.facts
    if facts.four_eyes != "all":
        return
    for position, fact, instrument in _decisions(window):
        if facts.log.event(position).proposal is None:
            text = f"Only one actor has seen {fact.subject}: {fact.statement} (position {position})."
            remedy = f'{accepting(inputs.id)}; or, if it is wrong, indexledger void {position} --reason "…"'
            yield Finding("single-handed", fact.day, instrument, text, remedy)


def _decisions(window: Window) -> Iterator[tuple[int, Fact, str | None]]:
    inputs, facts = window.inputs, window.inputs.facts
    for adjustment in facts.of_index(Adjustment, inputs.id):
        if window.covers(adjustment.fact.date):
            yield adjustment.position, adjustment.fact, None
    about_one: list[Event[UnitChange | CommitteeDecision]] = [
        *facts.of_index(UnitChange, inputs.id),
        *facts.of_index(CommitteeDecision, inputs.id),
    ]
    for event in about_one:
        if window.covers(event.fact.date):
            yield event.position, event.fact, event.fact.instrument
    for step in inputs.actions.between(window.after, window.last):
        if step.exit and window.holds(step.instrument, step.date):
            yield step.positions[0], step.recorded, step.instrument
