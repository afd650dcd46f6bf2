"""What a correcting import leaves standing of the files that it corrects."""

from collections.abc import Iterable, Iterator, Sequence

from commands.append.admission import Admitted
from commands.append.drafts import Draft
from ledger.event import Event
from ledger.facts import BULKY_TOPICS, Batch, Fact, Key
from ledger.wording import counted, listed
from projections.known.facts import Facts

_Stated = dict[tuple[type[Fact], Key], set[str]]
"""The keys that some drafts speak of, each with its parts."""


def leftovers(drafts: Sequence[Draft], admitted: Iterable[Admitted], facts: Facts) -> Iterator[str]:
    """A file under the wrong ticker has days that the right one lacks, and those stay wrong."""
    corrected = [each for each in admitted if each.replaces]
    if not corrected:
        return
    names = {name for each in corrected for name in each.fact.instruments_named}
    stated: _Stated = {}
    for fact in (draft.fact for draft in drafts):
        stated.setdefault((type(fact), fact.key), set()).update(fact.parts() if isinstance(fact, Batch) else ())
    seen: set[int] = set()
    for position in sorted({position for each in corrected for position in each.replaces}):
        source = facts.log.event(position).source
        if position in seen or not source.sha256:
            continue
        command = facts.log.command_of(position, facts.position)
        events = (facts.log.event(at) for at in command if facts.log.kind_at(at).topic not in BULKY_TOPICS)
        of_the_file = [event for event in events if event.source == source]
        seen.update(event.position for event in of_the_file)
        if left := [subject for event in of_the_file for subject in _standing(event, stated, names, facts)]:
            yield (
                f"This leaves {counted(len(left), 'fact')} from {source.name} standing: {listed(left, 5)}.\n"
                f'  If that whole import was wrong: indexledger undo {position} --reason "…"'
            )


def _standing(event: Event[Fact], stated: _Stated, names: set[str], facts: Facts) -> Iterator[str]:
    """Of the instruments that are corrected."""
    fact = event.fact
    key, named = (type(fact), fact.key), fact.instruments_named
    if names and named and names.isdisjoint(named):
        return
    if not isinstance(fact, Batch):
        if key not in stated and facts.standing(type(fact)).get(fact.key) is event:
            yield fact.subject
        return
    parts = [part for part in fact.parts() if part not in stated.get(key, ()) and (part in names or part not in named)]
    held_by = facts.positions_of_parts(type(fact), fact.key) if parts else {}
    yield from (fact.subject_of(part) for part in parts if held_by.get(part) == event.position)
