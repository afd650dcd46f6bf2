"""The facts that stand as known at one position of the log."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from datetime import date
from functools import cached_property
from typing import Any, Generic, NamedTuple, TypeVar

from ledger.errors import InputError
from ledger.event import Event
from ledger.facts import Batch, Controls, DailyFigures, Fact, IndexAdded, Instrument, Key, LedgerCreated, Review, Void
from ledger.facts.control import FourEyes
from ledger.rulebook.model import Rulebook
from ledger.wording import did_you_mean, listed
from projections.known.entries import BY_INDEX, MARKED, Entry, Mark, Wanted, may_have_key
from projections.known.log import Log

F = TypeVar("F", bound=Fact)
B = TypeVar("B", bound=Batch)
T = TypeVar("T")

_MOST_SHARED = 4


class Version(NamedTuple, Generic[F]):
    """What stood for a key after the event at `cause`: nothing, if that voided the only fact."""

    cause: int
    event: Event[F] | None


class Facts:
    def __init__(self, log: Log, position: int | None = None, ignored: frozenset[int] = frozenset()) -> None:
        self.log = log
        self.position = len(log) if position is None else position
        self.ignored = ignored
        self._derived: dict[Hashable, Any] = {}
        self._others: dict[tuple[int, frozenset[int]], Facts] = {}

    def at(self, position: int) -> "Facts":
        return self if position == self.position else Facts(self.log, position)

    def shared_at(self, position: int) -> "Facts":
        """Like `at`, for a position that is asked for again and again. The last few keep what they derived."""
        return self if position == self.position else self._shared(position, frozenset())

    def shared_without(self, positions: frozenset[int]) -> "Facts":
        return self._shared(self.position, self.ignored | positions)

    def _shared(self, position: int, ignored: frozenset[int]) -> "Facts":
        other = self._others.pop((position, ignored), None) or Facts(self.log, position, ignored)
        self._others[position, ignored] = other
        if len(self._others) > _MOST_SHARED:
            # Its views refer back to it, and would otherwise wait for the garbage collector.
            self._others.pop(next(iter(self._others)))._derived = {}
        return other

    def without(self, positions: Iterable[int]) -> "Facts":
        """The facts as they would stand had these events never been recorded."""
        return Facts(self.log, self.position, self.ignored | frozenset(positions))

    def with_views(self, views: Mapping[Hashable, object]) -> "Facts":
        """The same facts, but for some things that are otherwise derived from them."""
        changed = Facts(self.log, self.position, self.ignored)
        changed._derived = dict(views)
        return changed

    def adopt(self, other: "Facts", names: Iterable[Hashable]) -> None:
        """Takes over what other facts have worked out. The caller knows that it is the same for these."""
        self._derived.update((name, other._derived[name]) for name in names if name in other._derived)

    def derived(self, name: Hashable, derive: Callable[[], T]) -> T:
        """Works something out once for these facts, however many indices need it."""
        if name not in self._derived:
            self._derived[name] = derive()
        result: T = self._derived[name]
        return result

    def forget(self, index: str) -> None:
        """Lets go of what was derived for one index."""
        self._derived = {key: each for key, each in self._derived.items() if type(key) is not tuple or index not in key}
        for other in self._others.values():
            other.forget(index)

    def view(self, kind: Callable[["Facts"], T]) -> T:
        return self.derived(kind, lambda: kind(self))

    @property
    def hash(self) -> str:
        return self.log.hash_at(self.position)

    @property
    def settings(self) -> LedgerCreated:
        created: LedgerCreated = self.log.event(1).fact
        return created

    def entries(
        self,
        kind: type[Fact] | None,
        group: str | None = None,
        marks: tuple[Mark, ...] | None = None,
        first: date = date.min,
        last: date = date.max,
        after: int = 0,
    ) -> list[Entry]:
        """In the order of the log, whether or not they count. They cost far less than their events."""
        return self.log.find(Wanted(kind.topic if kind else None, self.position, after, group, marks, first, last))

    # Which events count

    @cached_property
    def may_have_proposals(self) -> bool:
        return self.settings.four_eyes or bool(self.entries(Controls))

    @property
    def four_eyes(self) -> FourEyes:
        return self.four_eyes_for(self.position + 1)

    def four_eyes_for(self, position: int) -> FourEyes:
        """As it stood when an event was recorded."""
        earlier = (each for each in reversed(self.counting(Controls)) if (self.counts_from(each) or 0) < position)
        return next((each.fact.four_eyes for each in earlier), "corrections" if self.settings.four_eyes else "off")

    @cached_property
    def reviews(self) -> dict[int, Event[Review]]:
        events = self.log.events(self.entries(Review))
        return {target: event for event in events for target in event.fact.targets}

    @cached_property
    def waiting(self) -> list[Event[Any]]:
        """The proposals that nobody has approved or rejected yet."""
        proposed = self.entries(None, marks=("proposed",)) if self.may_have_proposals else []
        return self.log.events(entry for entry in proposed if entry.position not in self.reviews)

    def counts_from(self, event: Event[Fact]) -> int | None:
        """An event's own position, or under four eyes that of its approval. None while it does not count."""
        return self._counts_from(event.position, event.proposal is not None)

    def entry_counts_from(self, entry: Entry) -> int | None:
        return self._counts_from(entry.position, entry.mark == "proposed")

    def _counts_from(self, position: int, is_proposed: bool) -> int | None:
        if position in self.ignored:
            return None
        if not is_proposed:
            return position
        review = self.reviews.get(position)
        return review.position if review and review.fact.approved else None

    def before_all_counted_after(self, position: int) -> int:
        """This position, or an earlier one if something that was proposed before it was reviewed after it."""
        reviews = self.log.events(self.entries(Review, after=position))
        return min([position, *(target - 1 for each in reviews for target in each.fact.targets)])

    def _in_order(self, events: list[Event[F]]) -> list[Event[F]]:
        if not self.ignored and not self.may_have_proposals:
            return events
        counting = [event for event in events if self.counts_from(event)]
        return sorted(counting, key=lambda event: self.counts_from(event) or 0)

    def counting_entries(self, entries: list[Entry]) -> list[Entry]:
        """Those that count, in the order in which they came to."""
        if not self.ignored and not self.may_have_proposals:
            return entries
        return sorted(filter(self.entry_counts_from, entries), key=lambda entry: self.entry_counts_from(entry) or 0)

    def counting_among(self, entries: Iterable[Entry]) -> list[Event[Any]]:
        """In the order in which they came to count, whether or not they were replaced or voided since."""
        return self._in_order(self.log.events(entries))

    def counting(self, kind: type[F]) -> list[Event[F]]:
        """All of a kind. What comes every evening is asked for by its dates instead."""
        return self.derived(("counting", kind), lambda: self.counting_among(self.entries(kind)))

    @cached_property
    def voids(self) -> dict[int, list[Event[Void]]]:
        by_target: dict[int, list[Event[Void]]] = {}
        for event in self.counting(Void):
            by_target.setdefault(event.fact.target, []).append(event)
        return by_target

    def is_void(self, position: int, part: str | None = None) -> bool:
        return any(not void.fact.only or part in void.fact.only for void in self.voids.get(position, ()))

    # Single facts

    def standing(self, kind: type[F]) -> dict[Key, Event[F]]:
        return self.derived(("standing", kind), lambda: self.standing_among(self.counting(kind)))

    def standing_among(self, counting: Iterable[Event[F]]) -> dict[Key, Event[F]]:
        """With each event must come all that have its key."""
        return {each.fact.key: each for each in counting if each.position not in self.voids}

    def standing_between(self, kind: type[F], first: date, last: date) -> list[Event[F]]:
        """Of a kind whose day is part of its key."""
        return list(self.standing_among(self.counting_among(self.entries(kind, first=first, last=last))).values())

    def standing_for(self, kind: type[F], key: Key) -> Event[F] | None:
        return next((each for each in reversed(self.with_key(kind, key)) if each.position not in self.voids), None)

    def of_index(self, kind: type[F], index: str | None) -> list[Event[F]]:
        """The standing facts of one index; with None, those that belong to no index."""
        if index and issubclass(kind, BY_INDEX):
            ever = self.ever_of_index(kind, index)
            return self.derived(("of index", kind, index), lambda: list(self.standing_among(ever).values()))
        return self.derived(("by scope", kind), lambda: _by_scope(self.standing(kind).values())).get(index, [])

    def ever_of_index(self, kind: type[F], index: str) -> list[Event[F]]:
        """Also those that were replaced or voided since."""
        if issubclass(kind, BY_INDEX):
            return self.derived(("ever", kind, index), lambda: self.counting_among(self.entries(kind, index)))
        return self.derived(("ever by scope", kind), lambda: _by_scope(self.counting(kind))).get(index, [])

    def versions(self, kind: type[F], key: Key, part: str | None = None) -> list[Version[F]]:
        """What stood for a key, or for one part of a batch, step by step."""
        events = self.with_key(kind, key)
        if part:
            events = [event for event in events if isinstance(event.fact, Batch) and part in event.fact.parts()]
        voids = [void for event in events for void in self.voids.get(event.position, ())]
        if part:
            voids = [void for void in voids if not void.fact.only or part in void.fact.only]
        by_position = {event.position: event for event in events}
        alive: list[Event[F]] = []
        versions: list[Version[F]] = []
        steps: list[Event[Fact]] = [*events, *voids]
        for step in sorted(steps, key=lambda event: (self.counts_from(event), event.position)):
            if isinstance(step.fact, Void):
                alive = [event for event in alive if event.position != step.fact.target]
            else:
                alive.append(by_position[step.position])
            versions.append(Version(step.position, alive[-1] if alive else None))
        return versions

    def is_only_version(self, event: Event[Fact]) -> bool:
        """No other fact of its key would stand if it were voided."""
        others = (each for each in self.with_key(type(event.fact), event.fact.key) if each.position != event.position)
        return all(self.is_void(each.position) for each in others)

    def moves(self, kind: type[Fact]) -> dict[int, tuple[Key, Key]]:
        """The corrections that gave a fact another key, such as another date, by position: the old and new key.

        Each follows the void of what it replaces.
        """

        def find() -> dict[int, tuple[Key, Key]]:
            found = {}
            after_voids = {each.position + 1 for each in self.entries(Void)}
            marked = self.entries(kind, marks=MARKED) if after_voids else []
            for event in self.counting_among(each for each in marked if each.position in after_voids):
                void = self.log.event(event.position - 1).fact
                if void.target in event.replaces:
                    old = self.log.event(void.target).fact
                    if type(old) is kind and old.key != event.fact.key:
                        found[event.position] = old.key, event.fact.key
            return found

        return self.derived(("moves", kind), find)

    def lineage(self, kind: type[Fact], key: Key, part: str | None = None) -> list[Key]:
        """The key, and all that corrections have moved its fact, or that part of a batch, from or to."""
        keys = [key]
        moves = [pair for at, pair in self.moves(kind).items() if not part or part in self.log.event(at).fact.parts()]
        for each in keys:
            linked = (other for pair in moves if each in pair for other in pair)
            keys += dict.fromkeys([other for other in linked if other not in keys])
        return keys

    def with_key(self, kind: type[F], key: Key) -> list[Event[F]]:
        """In the order in which they came to count, whether or not they were replaced or voided since."""
        return self._by_key(may_have_key(kind, key, self.position)).get(key, [])

    def _by_key(self, wanted: Wanted) -> dict[Key, list[Event[Any]]]:
        def group() -> dict[Key, list[Event[Any]]]:
            groups: dict[Key, list[Event[Any]]] = {}
            for event in self.counting_among(self.log.find(wanted)):
                groups.setdefault(event.fact.key, []).append(event)
            return groups

        return self.derived(wanted, group)

    # Batches

    def days_with(self, kind: type[DailyFigures]) -> dict[date, list[Entry]]:
        def by_day() -> dict[date, list[Entry]]:
            days: dict[date, list[Entry]] = {}
            for entry in self.entries(kind):
                days.setdefault(entry.first, []).append(entry)
            return days

        return self.derived(("by day", kind), by_day)

    def keys(self, kind: type[Batch]) -> Iterable[Key]:
        return self._by_key(Wanted(kind.topic, self.position)).keys()

    def layers(self, kind: type[B], key: Key) -> list[Event[B]]:
        """The events that hold parts of one key, oldest first."""
        if issubclass(kind, DailyFigures) and isinstance(day := key[0], date):
            return self.counting_among(self.days_with(kind).get(day, ()))
        return self.with_key(kind, key)

    def merged(self, kind: type[B], key: Key) -> B | None:
        """All the standing parts of a key as one batch."""
        return self.merged_from(self.layers(kind, key))

    def merged_from(self, layers: list[Event[B]]) -> B | None:
        """Like `merged`, for a caller that has the key's layers."""
        if len(layers) == 1 and layers[0].position not in self.voids:
            return layers[0].fact
        parts = {
            part: value
            for layer in layers
            for part, value in layer.fact.parts().items()
            if layer.position not in self.voids or not self.is_void(layer.position, part)
        }
        return layers[0].fact.with_parts(parts) if parts else None

    def positions_of_parts(self, kind: type[Batch], key: Key) -> dict[str, int]:
        return {
            part: layer.position
            for layer in self.layers(kind, key)
            for part in layer.fact.parts()
            if not self.is_void(layer.position, part)
        }

    # What nearly everything needs

    @cached_property
    def instruments(self) -> dict[str, Instrument]:
        return {event.fact.instrument: event.fact for event in self.standing(Instrument).values()}

    @cached_property
    def rulebooks(self) -> dict[str, Rulebook]:
        """Each index's rulebook as it was added, before any amendment."""
        return {event.fact.scope: event.fact.rulebook for event in self.standing(IndexAdded).values()}

    def rulebook(self, index: str) -> Rulebook:
        if index in self.rulebooks:
            return self.rulebooks[index]
        if not self.rulebooks:
            raise InputError(f'There is no index "{index}", nor any other yet.\n  Add one: indexledger index add')
        hint = did_you_mean(index, self.rulebooks)
        raise InputError(f'There is no index "{index}". The ledger has {listed(sorted(self.rulebooks))}.{hint}')


def _by_scope(events: Iterable[Event[F]]) -> dict[str | None, list[Event[F]]]:
    groups: dict[str | None, list[Event[F]]] = {}
    for event in events:
        groups.setdefault(event.fact.scope, []).append(event)
    return groups
