"""One command's events on their way through the stages, chained to the log but not yet in it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from commands.append.admission import Admitted
from commands.open_ledger import OpenLedger
from ledger.event import Event, Record, Sign, Source, encode
from ledger.facts import BULKY_TOPICS, Fact
from ledger.sources import FileList, in_runs
from ledger.store.interface import Mapped
from projections.known.facts import Facts


@dataclass(frozen=True)
class Change:
    before: Facts
    admitted: Sequence[Admitted]
    actor: str
    recorded_at: datetime
    reason: str | None
    waiting: tuple[int, ...] = ()
    """The positions that count only once a second actor approves them."""
    is_judgement: bool = False
    """It needs a reason and a second actor, whatever its events are."""
    sign: Sign | None = None

    @property
    def positions(self) -> range:
        return range(self.before.position + 1, self.before.position + 1 + len(self.admitted))

    @property
    def new_facts(self) -> list[Fact]:
        return [each.fact for each in self.admitted]

    @cached_property
    def after(self) -> Facts:
        return Facts(self.before.log.followed_by(self._chain, self.before.position))

    @property
    def records(self) -> Sequence[Record]:
        return Mapped(self._whole_record, range(len(self.admitted)))

    @cached_property
    def _chain(self) -> list[tuple[Event[Fact], Record]]:
        """A bulky record is let go once its hash is known. Ed25519 gives it the same signature again."""
        chain, previous, waiting = [], self.before.hash, set(self.waiting)
        for position, admitted, source in zip(self.positions, self.admitted, self._sources(), strict=True):
            event: Event[Fact] = Event.model_construct(
                position=position,
                previous=previous,
                recorded_at=self.recorded_at,
                actor=self.actor,
                source=source,
                reason=self.reason,
                replaces=admitted.replaces,
                proposal=self.waiting[0] if position in waiting else None,
                fact=admitted.fact,
            )
            record = _encoded(event, admitted, self.sign)
            chain.append((event, record._replace(state=b"") if record.topic in BULKY_TOPICS else record))
            previous = record.hash
        return chain

    def _sources(self) -> Iterator[Source]:
        # Day after day has the very same list of origins.
        lists = {id(each.draft.origins): each.draft.origins for each in self.admitted}
        origins = sorted(set().union(*lists.values()), key=lambda origin: origin.number)
        files = FileList(origin.source for origin in origins)
        numbers = {origin: files.numbers[origin.source] for origin in origins}
        parts = {key: in_runs(list(map(numbers.__getitem__, each))) for key, each in lists.items()}
        for position, (draft, _, _) in zip(self.positions, self.admitted, strict=True):
            yield files.source(position, parts[id(draft.origins)]) if draft.origins else draft.source

    def _whole_record(self, number: int) -> Record:
        event, record = self._chain[number]
        return record if record.state else _encoded(event, self.admitted[number], self.sign)


def change_of(ledger: OpenLedger, facts: Facts, admitted: Sequence[Admitted], reason: str | None) -> Change:
    # The time tells one command's events from the next one's, even if the clock is coarse or was set back.
    recorded_at = max(ledger.clock(), facts.log.event(facts.position).recorded_at + datetime.resolution)
    return Change(facts, admitted, ledger.actor, recorded_at, reason)


def _encoded(event: Event[Fact], admitted: Admitted, sign: Sign | None) -> Record:
    if event.fact.topic in BULKY_TOPICS and admitted.draft.attachment:
        event = event.model_copy(update={"fact": admitted.draft.attachment()})
    return encode(event, sign)
