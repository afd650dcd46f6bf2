"""Which events `log` shows. The event index rules out most of them, so that few are read."""

from collections.abc import Iterator, Sequence
from datetime import date

from ledger.errors import InputError
from ledger.event import Event
from ledger.facts import (
    BULKY_TOPICS,
    BY_TOPIC,
    Action,
    Batch,
    DailyFigures,
    Fact,
    InterestRates,
    Override,
    Publication,
    Restatement,
    Review,
    Void,
)
from ledger.facts.action_terms import ACTION_KINDS
from ledger.wording import did_you_mean, listed
from projections.index.inputs import inputs_of
from projections.known.entries import BY_INDEX, MARKED, may_have_key
from projections.known.facts import Facts
from projections.known.identifiers import Identifiers
from projections.read_model.invalidation import first_day_affected_by, subjects_of

_OTHER_NAMES = {"price": "closes", "prices": "closes", "close": "closes", "volume": "volumes", "rate": "rates"}
_OTHER_NAMES |= {"actions": "action", "weights": "recommendation", "index": "rulebook", "attribute": "attributes"}
_ABOUT_OTHERS = (Override, Review, Void)


def kind_name(fact: Fact) -> str:
    return fact.action if isinstance(fact, Action) else fact.kind()


def history_of(facts: Facts, position: int) -> list[int]:
    log = facts.log
    if position > facts.position:
        raise InputError(f"There is no position {position}: the log runs from 1 to {facts.position}.")
    asked = subjects_of(log.event(position).fact, log)
    found = {position}
    # An event that replaces another is marked.
    entries = [*facts.entries(None, marks=MARKED), *(each for kind in _ABOUT_OTHERS for each in facts.entries(kind))]
    entries += [each for fact in asked for each in log.find(may_have_key(type(fact), fact.key, facts.position))]
    for each in sorted({entry.position for entry in entries}):
        event = log.outline(each)
        same = any(_about_the_same(one, other) for one in asked for other in subjects_of(event.fact, log))
        if same or found.intersection(event.replaces):
            found.update((each, *event.replaces))
    return sorted(found)


def _about_the_same(one: Fact, other: Fact) -> bool:
    if type(one) is not type(other) or one.key != other.key:
        return False
    return not (isinstance(one, Batch) and isinstance(other, Batch)) or not one.parts().keys().isdisjoint(other.parts())


class Matcher:
    def __init__(
        self,
        facts: Facts,
        period: tuple[date | None, date | None],
        kinds: Sequence[str],
        instrument: str | None,
        index: str | None,
        actor: str | None,
    ) -> None:
        self._facts, self._actor = facts, actor
        self._first, self._last = period
        self._kinds = set(_kinds(kinds))
        self._inputs = inputs_of(facts, index) if index else None
        self._instrument = instrument and facts.view(Identifiers).resolve(instrument, self._first)
        if instrument and not self._instrument:
            hint = did_you_mean(instrument, facts.instruments)
            raise InputError(f'The instrument "{instrument}" is not in the ledger.{hint}')

    def candidates(self) -> Sequence[int]:
        """Positions, among which are all that match."""
        facts, first, last = self._facts, self._first or date.min, self._last or date.max
        if not (self._first or self._last or self._kinds or self._instrument or self._inputs):
            return range(1, facts.position + 1)
        entries = [each for kind in _ABOUT_OTHERS for each in facts.entries(kind)]
        for kind in filter(self._may_be, BY_TOPIC.values()):
            group = self._inputs.id if self._inputs and issubclass(kind, BY_INDEX) else None
            entries += (
                facts.entries(kind) if kind.topic in BULKY_TOPICS else facts.entries(kind, group, None, first, last)
            )
        return sorted({entry.position for entry in entries})

    def _may_be(self, kind: type[Fact]) -> bool:
        if self._instrument and kind in (Publication, Restatement):
            return False
        return (
            not self._kinds
            or kind.kind() in self._kinds
            or (kind is Action and not self._kinds.isdisjoint(ACTION_KINDS))
        )

    def matches(self, event: Event[Fact]) -> bool:
        if self._actor not in (None, event.actor):
            return False
        about = [event.fact, *subjects_of(event.fact, self._facts.log)]
        if self._kinds and not any(self._kinds & {fact.kind(), kind_name(fact)} for fact in about):
            return False
        if self._instrument and not any(self._instrument in fact.instruments_named for fact in about):
            return False
        if (self._first or self._last) and not any(map(self._is_in_period, about)):
            return False
        inputs = self._inputs
        return (
            not inputs
            or any(fact.scope == inputs.id for fact in about)
            or first_day_affected_by(inputs, event.fact) != date.max
        )

    def narrowed(self, fact: Fact) -> Fact:
        """Of a batch, the parts that were asked for."""
        if isinstance(fact, DailyFigures) and self._instrument:
            return fact.only([self._instrument])
        if isinstance(fact, InterestRates):
            return fact.only(day.isoformat() for day in fact.percents if self._covers(day, day))
        return fact

    def _is_in_period(self, fact: Fact) -> bool:
        if isinstance(fact, InterestRates):
            return any(self._covers(day, day) for day in fact.percents)
        if isinstance(fact, Restatement):
            return any(self._covers(each.date, each.date) for each in fact.levels)
        return fact.day is not None and self._covers(fact.day, fact.last if isinstance(fact, Publication) else fact.day)

    def _covers(self, first: date, last: date) -> bool:
        return last >= (self._first or date.min) and first <= (self._last or date.max)


def _kinds(words: Sequence[str]) -> Iterator[str]:
    known = {each.replace("_", "-"): each for each in (*ACTION_KINDS, *(kind.kind() for kind in BY_TOPIC.values()))}
    for word in words:
        spelled = _OTHER_NAMES.get(word.lower(), word.lower().replace("_", "-"))
        if spelled not in known:
            raise InputError(
                f'--kind "{word}" is unknown.{did_you_mean(word, known)} The kinds: {listed(sorted(known), 99)}.'
            )
        yield known[spelled]
