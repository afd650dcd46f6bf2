"""Finds events that got into the log without the reason or the approval that every command asks for."""

from collections.abc import Iterator
from datetime import date
from itertools import groupby
from typing import Any

from commands.append.approval import ALWAYS_REVIEWED, waits_by_kind
from commands.append.impact import changes_levels, may_touch, published_days_touched
from commands.append.outdated import outdated_by
from ledger.errors import IndexLedgerError, IntegrityError
from ledger.event import Event
from ledger.facts import BULKY_TOPICS, Batch, Controls, KeyChange, Publication, Restatement, Review
from ledger.wording import listed
from projections.audit.recalculation import Fault
from projections.index.published import published
from projections.known.facts import Facts

_JUDGED_BY_KIND = (Controls, KeyChange, Publication, Restatement)


def refuse_own_approvals(facts: Facts) -> None:
    """Names are compared as the first release did, less strictly than `approve` does, so that its ledgers pass."""
    for event in facts.log.events(facts.entries(Review)):
        proposers = {facts.log.event(each).actor.casefold() for each in event.fact.targets}
        if event.fact.approved and event.actor.casefold() in proposers:
            raise IntegrityError(event.position, "approves its own actor's proposal")


def bypassed_controls(facts: Facts, after: int) -> Iterator[Fault]:
    """Among the events after a position."""
    latest: date | None = None
    reviewed: set[int] = set()
    late: list[Event[Any]] = []
    for entry in facts.entries(None, after=1):
        position, is_publication = entry.position, entry.topic == Publication.topic
        if is_publication and facts.entry_counts_from(entry):
            latest = max(entry.last, latest or date.min)
        # Most events are publications, whose entries mostly say enough.
        if is_publication and not entry.mark and facts.four_eyes_for(position) != "all":
            continue
        if entry.topic in BULKY_TOPICS or (position <= after and entry.topic != Review.topic):
            continue
        event = facts.log.event(position)
        fact, waits = event.fact, waits_by_kind(event.fact, facts, position)
        if event.proposal is not None and not _may_wait(event, facts):
            yield Fault(position, "waits for an approval that it cannot need")
        elif waits and event.proposal is None:
            yield Fault(position, f"records {fact.subject} without a second actor's approval")
        elif isinstance(fact, Review):
            yield from _review_faults(event, facts, reviewed)
            reviewed.update(fact.targets)
        elif isinstance(fact, Controls) and not event.reason:
            yield Fault(position, f"changes {fact.subject} without a reason")
        elif not isinstance(fact, _JUDGED_BY_KIND) and (lacking := _lacking(event, facts)):
            is_hidden_correction = facts.four_eyes_for(position) != "off" and _displaces(event, facts)
            if event.replaces or isinstance(fact, ALWAYS_REVIEWED) or is_hidden_correction:
                yield Fault(position, f"changes {fact.subject} without {lacking}")
            elif latest and may_touch(fact, latest):
                late.append(event)
    # Events that follow each other within one command are looked at together, as the command did.
    for _, command in groupby(enumerate(late), lambda each: (each[1].position - each[0], each[1].recorded_at)):
        yield from _changing_published_levels([event for _, event in command], facts)


def _may_wait(event: Event[Any], facts: Facts) -> bool:
    """A command waits whole, so a publication without findings may wait with others."""
    four_eyes = facts.four_eyes_for(event.position)
    if isinstance(event.fact, Publication | Restatement):
        return four_eyes == "all"
    return four_eyes != "off" and not isinstance(event.fact, Review)


def _review_faults(review: Event[Review], facts: Facts, reviewed: set[int]) -> Iterator[Fault]:
    targets = [facts.log.event(each) for each in review.fact.targets]
    if not targets or any(each.position in reviewed or each.proposal is None for each in targets):
        yield Fault(review.position, "decides on an event that was not waiting")
    elif review.fact.approved:
        then = facts.at(review.position)
        for event in targets:
            if isinstance(event.fact, Publication | Restatement) and (cause := outdated_by(event, then)):
                yield Fault(review.position, f"approves {event.fact.subject}, which position {cause} had outdated")


def _lacking(event: Event[Any], facts: Facts) -> str | None:
    if facts.four_eyes_for(event.position) != "off" and event.proposal is None:
        return "a second actor's approval"
    return None if event.reason else "a reason"


def _displaces(event: Event[Any], facts: Facts) -> bool:
    """Whether it is a correction that does not say so."""
    fact = event.fact
    if event.proposal is not None:
        return False
    if not isinstance(fact, Batch):
        versions = facts.versions(type(fact), fact.key)
        at = [version.cause for version in versions].index(event.position)
        standing = versions[at - 1].event if at else None
        return standing is not None and fact.completed_by(standing.fact) != fact
    layers = facts.layers(type(fact), fact.key)
    if len(layers) == 1:
        return False
    holders = facts.derived((_holders, type(fact), fact.key), lambda: _holders(layers))
    earlier = [(at, part) for part in fact.parts() for at in holders[part][: holders[part].index(event.position)]]
    then = facts.at(event.position)
    return not all(then.is_void(at, part) for at, part in earlier)


def _holders(layers: list[Event[Any]]) -> dict[str, list[int]]:
    """For each part of a batch, the events that hold it, in the order in which they came to count."""
    holders: dict[str, list[int]] = {}
    for layer in layers:
        for part in layer.fact.parts():
            holders.setdefault(part, []).append(layer.position)
    return holders


def _changing_published_levels(events: list[Event[Any]], facts: Facts) -> Iterator[Fault]:
    """Judged by their effect, so that another version's idea of what touches a published day raises no alarm."""
    start, end = facts.at(events[0].position - 1), facts.at(events[-1].position)
    try:
        touched = published_days_touched([event.fact for event in events], start, end)
    except IndexLedgerError:
        return  # The rest of their command was still to come.
    for event, indices in zip(events, touched, strict=True):
        before, after = facts.at(event.position - 1), facts.at(event.position)
        last_days = {index: published(start, index).last_day or date.min for index in indices}
        if changed := [index for index, last in last_days.items() if changes_levels(index, last, before, after)]:
            yield Fault(
                event.position, f"changes published levels of {listed(changed)} without {_lacking(event, facts)}"
            )
            return
