"""What somebody owes the index: a recommendation, a decision, an approval or a publication."""

from collections.abc import Iterator
from datetime import date

from ledger.facts import Publication, Restatement
from ledger.facts.command_words import as_typed
from ledger.facts.dropped_terms import dropped_terms
from ledger.rulebook.overlays import RiskControl
from projections.checks.window import Finding, Window, accepting
from projections.index.inputs import IndexInputs
from projections.index.limits import unequal_weights
from projections.index.published import published
from projections.known.facts import Facts
from projections.known.whole_facts import replaced_facts
from projections.market.calendars import DAY, business_days
from projections.read_model.invalidation import first_day_affected_by


def recommendations(window: Window) -> Iterator[Finding]:
    inputs = window.inputs
    supply = f"indexledger import weights FILE --index {inputs.id}"
    for close, appointment in inputs.timing.scheduled.items():
        if (
            window.covers(close)
            and (planned := inputs.plan.get(close))
            and planned.first_close != close
            and planned.target.since <= close
            and not _opened_with(inputs, appointment.selection)
            and not _is_fixed(inputs, close)
        ):
            text = (
                f"No recommendation came in time for the rebalancing of {close} (selection on "
                f"{appointment.selection}), so the previous targets are used again."
            )
            yield Finding("overdue-recommendation", close, None, text, f"{supply}, or {accepting(inputs.id)}")
    if every := window.checks.recommendation_every_days:
        latest = max(
            [inputs.rulebook.basket_start, *(each.date for each in inputs.targets if each.date <= window.last)]
        )
        if (window.last - latest).days > every and window.numbers:
            text = f"The last recommendation is of {latest}, and one is due every {every} days."
            yield Finding("overdue-recommendation", window.last, None, text, supply)
    for target in inputs.standing_targets if inputs.disregarded else ():
        if target.position in inputs.disregarded and window.covers(target.date):
            remedy = f'{supply} --correct --keep --reason "…"'
            yield Finding("disregarded", target.date, None, inputs.disregarded[target.position], remedy)
    for number, flags in window.flagged():
        for warning in flags.warnings:
            remedy = ", or ".join(filter(None, (flags.remedies.get(warning), accepting(inputs.id))))
            yield Finding("rebalancing", window.days[number], None, warning, remedy)


def _opened_with(inputs: IndexInputs, selection: date) -> bool:
    """An index that starts between a selection and its rebalancing already has that selection."""
    return inputs.opening.outline is not None and inputs.opening.date >= selection


def _is_fixed(inputs: IndexInputs, close: date) -> bool:
    """Its schedule only restores the rulebook's own weights: nobody selects, has a deadline, or ever recommended."""
    rulebook = inputs.rules.on(close)
    expects = rulebook.selection or rulebook.rebalance.deadline or rulebook.checks.recommendation_every_days
    return not expects and not inputs.standing_targets


def unequal_recommendations(window: Window) -> Iterator[Finding]:
    """Each holds up the first level that it shapes, and is a reminder before that."""
    inputs = window.inputs
    if not any(period.rulebook.checks.equal_weights for period in inputs.rules.periods):
        return
    known_from = {each.position: each.since for each in inputs.targets}
    for target in inputs.standing_targets:
        assert target.outline
        rulebook = inputs.rules.on(target.date)
        is_overtaken = target.date <= inputs.rulebook.basket_start and target.position != inputs.opening.position
        if not rulebook.checks.equal_weights or is_overtaken or target.position in inputs.disregarded:
            continue
        day = max(inputs.timing.takes_effect(target.outline), known_from.get(target.position, date.min))
        if day > window.after and (text := unequal_weights(target.outline.fact, rulebook)):
            remedy = f'indexledger correct recommendation {inputs.id} {target.date} TARGETS... --keep --reason "…"'
            yield Finding(
                "unequal-weights" if window.covers(day) else "unequal-weights-ahead", target.date, None, text, remedy
            )


def decisions(window: Window) -> Iterator[Finding]:
    inputs, disruptions = window.inputs, window.inputs.disruptions
    calendar = business_days(inputs.facts, window.rulebook.calendar)
    for span in disruptions.spans:
        name, first = span.event.fact.instrument, span.event.fact.date
        if name is None or name not in inputs.universe:
            continue
        if span.awaits_ruling and span.first <= window.last:
            text = (
                f"The fund event of {name} from {first} ({span.event.fact.cause}) is neither confirmed nor dismissed."
            )
            yield Finding(
                "ruling", first, name, text, f'indexledger record ruling {name} {first} confirm|dismiss --reason "…"'
            )
        due, last = calendar.reach(span.began, window.checks.committee_after_days), min(span.last, window.last)
        is_decided = any(not each.fact.volatility_only for each in disruptions.decisions(inputs.id, name, last))
        if due <= last and last > window.after and not is_decided and window.holds(name, max(due, window.after + DAY)):
            text = (
                f"{name} has been disrupted since {span.began}. From {due} the committee is to set a price or decline."
            )
            remedy = f'indexledger record committee-price {inputs.id} {name} {due} PRICE|decline --reason "…"'
            yield Finding("committee", due, name, text, remedy)
    if any(isinstance(each, RiskControl) and each.disruption_rules for each in window.rulebook.every_overlay):
        for number, flags in window.flagged():
            if flags.risk_gap:
                yield Finding("committee", window.days[number], None, *flags.risk_gap)


def approvals(window: Window) -> Iterator[Finding]:
    proposals = {
        each.proposal: each
        for each in reversed(window.inputs.facts.waiting)
        if first_day_affected_by(window.inputs, each.fact) <= window.last
    }
    for event in proposals.values():
        text = f"Position {event.position}, {event.fact.subject}, waits for a second actor."
        text += "".join(_dropped_by(window.inputs.facts, event.proposal))
        yield Finding("approval", event.fact.day, None, text, _reviewing(event.position))


def levels_in_waiting(window: Window) -> Iterator[Finding]:
    for event in window.inputs.facts.waiting:
        if isinstance(event.fact, Publication | Restatement) and event.fact.index == window.inputs.id:
            text = f"Position {event.position}, {event.fact.subject}, waits for a second actor."
            yield Finding("waiting-levels", event.fact.day, None, text, _reviewing(event.position))


def _reviewing(position: int) -> str:
    return f'indexledger approve {position}, or indexledger reject {position} --reason "…"'


def _dropped_by(facts: Facts, proposal: int | None) -> Iterator[str]:
    for event in (each for each in facts.waiting if each.proposal == proposal):
        for position, old in replaced_facts(facts, event.replaces, event.fact):
            if dropped := dropped_terms(old, event.fact):
                yield f" It drops {as_typed(old, dropped)} from {old.subject} (position {position})."


def publication(window: Window) -> Iterator[Finding]:
    inputs, allowed = window.inputs, window.checks.publish_within_days
    if allowed is None or not window.numbers:
        return
    last_published = published(inputs.facts, inputs.id).last_day or date.min
    oldest = inputs.days.later(max(last_published + DAY, inputs.rulebook.start_date))
    if (
        oldest <= window.last
        and business_days(inputs.facts, window.rulebook.calendar).reach(oldest, allowed) < window.today
    ):
        text = f"The level of {oldest} is still unpublished after {allowed} calculation days."
        yield Finding("overdue-publication", oldest, None, text, f"indexledger publish {inputs.id}")
