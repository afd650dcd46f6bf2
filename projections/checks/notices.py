"""Actions that were recorded twice, and actions and amendments that came at short notice."""

from collections.abc import Iterator
from datetime import date, timedelta

from ledger.facts import Action, Amendment
from ledger.facts.action_terms import KINDS
from ledger.facts.command_words import correction_of
from ledger.wording import capitalised
from projections.actions.step import Step
from projections.checks.window import Finding, Window, accepting
from projections.market.calendars import business_days


def _actions_in(steps: list[Step]) -> Iterator[tuple[Action, int]]:
    for step in steps:
        yield from (
            (fact, position)
            for fact, position in zip(step.facts, step.positions, strict=False)
            if isinstance(fact, Action)
        )


def duplicates(window: Window) -> Iterator[Finding]:
    near = timedelta(window.checks.duplicate_days)
    seen: dict[object, tuple[Action, int]] = {}
    for action, position in _actions_in(window.inputs.actions.between(window.after - near, window.last + near)):
        if action.instrument not in window.inputs.universe:
            continue
        terms = action.instrument, action.rank, action.amount, action.ratio, action.price, action.other
        earlier, earlier_position = seen.get(terms, (None, 0))
        seen[terms] = action, position
        if earlier and action.date - earlier.date <= near:
            unpublished = [day for day in (action.date, earlier.date) if window.covers(day)]
            if unpublished and window.holds(action.instrument, unpublished[0]):
                text = (
                    f"{capitalised(action.subject)} (position {position}) is a likely duplicate: "
                    f"position {earlier_position} has the same terms on {earlier.date}."
                )
                remedy = f'indexledger void {max(position, earlier_position)} --reason "…"'
                yield Finding("duplicate", unpublished[0], action.instrument, text, remedy)


def short_notice(window: Window) -> Iterator[Finding]:
    """Notice runs from the announcement, or else from the day the event was recorded."""
    checks, inputs = window.checks, window.inputs
    live = window.rulebook.live_date or date.min
    calendar, log = business_days(inputs.facts, window.rulebook.calendar), inputs.facts.log
    if checks.action_notice_days:
        for action, position in _actions_in(inputs.actions.between(max(window.after, live), window.last)):
            needs_notice = checks.notice_for == "all" or not KINDS[action.action].is_ordinary
            announced = action.announced or log.event(position).recorded_at.date()
            is_late = needs_notice and announced > calendar.reach(action.date, -checks.action_notice_days)
            if is_late and action.treatment != "ad_hoc" and window.holds(action.instrument, action.date):
                text = (
                    f"{action.instrument}: {action.label} on {action.date} has under {checks.action_notice_days} "
                    f"days' notice; it is known since {announced}."
                )
                correction = correction_of(log.event(position).fact, announced="DATE")
                remedy = f"{accepting(inputs.id)}; or, if it was announced earlier, {correction}"
                yield Finding("short-notice", action.date, action.instrument, text, remedy)
    if checks.amendment_notice_days:
        for event in inputs.facts.of_index(Amendment, inputs.id):
            day, recorded = event.fact.date, event.recorded_at.date()
            if day > window.after and recorded > calendar.reach(day, -checks.amendment_notice_days):
                text = (
                    f"The amendment from {day} was recorded on {recorded}, with under "
                    f"{checks.amendment_notice_days} days' notice."
                )
                remedy = (
                    f'indexledger void {event.position} --reason "…", then '
                    f'indexledger index amend {inputs.id} DATE --set KEY=VALUE --reason "…"'
                )
                if window.covers(day):
                    remedy += f", or {accepting(inputs.id)}"
                yield Finding("short-notice" if window.covers(day) else "short-notice-ahead", day, None, text, remedy)
