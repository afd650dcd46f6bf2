"""The log itself, as tables."""

from collections.abc import Sequence
from typing import Annotated

from commands.append.losses import losses_of_proposals
from commands.open_ledger import OpenLedger
from commands.parameters import Argument, DayLike, FirstDay, KnownAt, LastDay, Option, optional_day, switch
from commands.results import Cell, ResultTable
from commands.verbs.audit.event_search import Matcher, history_of, kind_name
from ledger.event import Event, Source
from ledger.facts import (
    BULKY_TOPICS,
    ActorAdded,
    Batch,
    Fact,
    Recommendation,
)
from ledger.sources import sources_of_parts
from ledger.wording import listed
from projections.index.inputs import inputs_of
from projections.known.actors import Actors
from projections.known.facts import Facts

_MAIN_COLUMNS = (
    "position",
    "recorded_at",
    "actor",
    "kind",
    "date",
    "subject",
    "statement",
    "state",
    "reason",
    "source",
)
_MORE_COLUMNS = ("source_sha256", "replaces", "topic", "hash")
_TO_SEE_FILES = (
    "Some events hold the values of several files. To see each file, add --instrument, --date or a position."
)


def head(ledger: OpenLedger, *, known_at: KnownAt = None) -> tuple[int, str]:
    """Show the last event's position and hash.

    Example: indexledger head --format csv
    """
    facts = ledger.facts(known_at)
    return facts.position, facts.hash


def log(
    ledger: OpenLedger,
    position: Annotated[int | None, Argument("[POSITION]", "Show the whole history of this event's fact.")] = None,
    *,
    instrument: Annotated[str | None, Option("ID", "Events about this instrument.")] = None,
    index: Annotated[str | None, Option("ID", "Events that concern this index.")] = None,
    date: Annotated[DayLike | None, Option("DATE", "Events about this day.")] = None,
    start: FirstDay = None,
    to: LastDay = None,
    kind: Annotated[str | Sequence[str], Option("KIND", "Such as closes or split.", repeated=tuple)] = (),
    actor: Annotated[str | None, Option("NAME", "Events that this actor recorded.")] = None,
    waiting: Annotated[bool, switch("Proposals that wait for approval.")] = False,
    last: Annotated[int | None, Option("N", "Only the last N.", least=1)] = None,
    known_at: KnownAt = None,
) -> ResultTable:
    """List events: who recorded what, when and why, and whether it still stands.

    Example: indexledger log --instrument AAA --date 2021-03-03
    """
    facts = ledger.facts(known_at)
    positions: Sequence[int] = range(1, facts.position + 1) if position is None else history_of(facts, position)
    day = optional_day("--date", date)
    period = day or optional_day("--from", start), day or optional_day("--to", to)
    matcher = Matcher(facts, period, [kind] if isinstance(kind, str) else kind, instrument, index, actor)
    if waiting:
        positions = [event.position for event in facts.waiting if event.position in positions]
    elif position is None:
        positions = matcher.candidates()
    rows: list[list[Cell]] = []
    hides_files, is_signed = False, facts.view(Actors).signed_from is not None
    for each in reversed(positions):
        if last is not None and len(rows) >= last:
            break
        if matcher.matches(event := facts.log.outline(each)):
            fact, by_file = matcher.narrowed(event.fact), bool(position or day or instrument)
            pieces = _by_file(facts, event, fact) if event.source.parts and by_file else [(event.source, fact)]
            signer = [_signer(facts, event)] if is_signed else []
            rows += [
                [*_row(facts, event, some, source, position is not None), *signer] for source, some in reversed(pieces)
            ]
            hides_files = hides_files or bool(event.source.parts and not by_file)
    rows = rows[:last]
    shown = {row[0] for row in rows}
    losses = losses_of_proposals(facts, [event for event in facts.waiting if event.position in shown])
    notes = [*losses, _TO_SEE_FILES] if hides_files else list(losses)
    added = ("signed_by",) if is_signed else ()
    return ResultTable(_MAIN_COLUMNS + _MORE_COLUMNS + added, rows[::-1], notes, main_columns=_MAIN_COLUMNS + added)


def _signer(facts: Facts, event: Event[Fact]) -> str | None:
    """A name is shown only if the signature holds. A filing's text stays on disk: the filing signs its hash."""
    from projections.audit.signatures import signature_fault

    actors = facts.view(Actors)
    if event.position < (actors.signed_from or 0):
        return None
    if event.fact.topic in BULKY_TOPICS and event.position < facts.position:
        event = facts.log.event(event.position + 1)
    fault = signature_fault(actors, event, facts.log.record(event.position))
    # No actor's name holds a comma.
    return f"NOBODY, for it {fault}" if fault else event.actor


def _by_file(facts: Facts, event: Event[Fact], fact: Fact) -> list[tuple[Source, Fact]]:
    """`fact` is the event's batch, or some parts of it."""
    sources = sources_of_parts(event, facts.log.event)
    assert isinstance(fact, Batch)
    by_file: dict[Source, dict[str, str]] = {}
    for part, value in fact.parts().items():
        by_file.setdefault(sources[part], {})[part] = value
    return [(source, fact.with_parts(parts)) for source, parts in by_file.items()]


def _row(facts: Facts, event: Event[Fact], fact: Fact, source: Source, in_full: bool) -> list[Cell]:
    subject, statement = fact.subject, fact.statement
    if isinstance(fact, Batch) and len(fact) == 1:
        ((part, statement),) = fact.parts().items()
        subject = fact.subject_of(part)
    elif in_full:
        statement = fact.in_full
    return [
        *(event.position, event.recorded_at, event.actor, kind_name(fact), fact.day, subject, statement),
        *(_state(facts, event, fact), event.reason, source.name, source.sha256),
        *(" ".join(map(str, event.replaces)), fact.topic, facts.log.hash_at(event.position)),
    ]


def _state(facts: Facts, event: Event[Fact], fact: Fact) -> str:
    if fact.topic in BULKY_TOPICS:
        return f"belongs to {event.position + 1}"
    if not facts.counts_from(event):
        review = facts.reviews.get(event.position)
        return f"rejected by {review.position}" if review else "waiting for approval"
    if isinstance(fact, ActorAdded) and (key := facts.view(Actors).keys.get(fact.public_key)) and key.until:
        return f"{key.ending} by {key.until}"
    if voids := facts.voids.get(event.position):
        parts = [*fact.parts()] if isinstance(fact, Batch) else []
        if own := [void.position for void in voids if not void.fact.only or set(void.fact.only).intersection(parts)]:
            partly = "" if all(facts.is_void(event.position, part) for part in parts) else "partly "
            return f"{partly}voided by {listed(own)}"
    if isinstance(fact, Batch):
        if len(facts.layers(type(fact), fact.key)) == 1:
            return "stands"
        positions = facts.positions_of_parts(type(fact), fact.key)
        standing = {positions.get(each, event.position) for each in fact.parts()}
    else:
        latest = facts.standing_for(type(fact), fact.key)
        standing = {latest.position} if latest else set()
    if later := sorted(standing - {event.position}):
        partly = "partly " if event.position in standing else ""
        return f"{partly}replaced by {listed(later)}"
    if isinstance(fact, Recommendation) and fact.index in facts.rulebooks:
        inputs = inputs_of(facts, fact.index)
        if event.position in inputs.disregarded:
            target = next(each for each in inputs.standing_targets if each.position == event.position)
            return f"disregarded: {'; '.join(inputs.verdict(target).broken[:5])}."
    return "stands"
