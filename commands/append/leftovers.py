"""What a correcting import leaves standing of the files that it corrects."""

from collections.abc import Iterable, Iterator, Sequence
from operator import itemgetter

from commands.append.admission import Admitted
from commands.append.drafts import Draft
from ledger.event import Event, Source
from ledger.facts import BULKY_TOPICS, Batch, Fact, Key
from ledger.sources import named_sources, sources_of_parts
from ledger.wording import counted, listed
from projections.known.facts import Facts

_Stated = dict[tuple[type[Fact], Key], list[Fact]]
"""What the drafts say of each key."""


def leftovers(drafts: Sequence[Draft], admitted: Iterable[Admitted], facts: Facts) -> Iterator[str]:
    """A file under the wrong ticker has days that the right one lacks, and those stay wrong."""
    corrected = [each for each in admitted if each.replaces]
    if not corrected:
        return
    names = {name for each in corrected for name in each.fact.instruments_named}
    stated: _Stated = {}
    for fact in (draft.fact for draft in drafts):
        stated.setdefault((type(fact), fact.key), []).append(fact)
    for command, files in _corrected_files(corrected, facts).items():
        left: dict[Source, list[str]] = {file: [] for file in files}
        events = [facts.log.event(at) for at in command if facts.log.kind_at(at).topic not in BULKY_TOPICS]
        for event in events:
            if event.source.parts or event.source in files:
                for source, subject in _standing(event, stated, names, facts):
                    if source in left:
                        left[source].append(subject)
        imported = named_sources(event.source for event in events)
        for file, subjects in left.items():
            if subjects:
                whole = "that whole import" if imported == file.name else f"that whole import, of {imported},"
                yield (
                    f"This leaves {counted(len(subjects), 'fact')} from {file.name} standing: {listed(subjects, 5)}.\n"
                    f'  If {whole} was wrong: indexledger undo {files[file]} --reason "…"'
                )


def _corrected_files(corrected: Sequence[Admitted], facts: Facts) -> dict[range, dict[Source, int]]:
    """By the command that read them, each with the first of its positions that is corrected."""
    by_command: dict[range, dict[Source, int]] = {}
    command = range(0)
    for position, fact in sorted(((at, each.fact) for each in corrected for at in each.replaces), key=itemgetter(0)):
        event = facts.log.event(position)
        files = [event.source] if event.source.sha256 else []
        if event.source.parts and isinstance(fact, Batch):
            sources, held_by = sources_of_parts(event, facts.log.event), facts.positions_of_parts(type(fact), fact.key)
            files = [sources[part] for part in fact.parts() if held_by.get(part) == position]
        if files and position not in command:
            command = facts.log.command_of(position, facts.position)
        for file in files:
            by_command.setdefault(command, {}).setdefault(file, position)
    return by_command


def _standing(event: Event[Fact], stated: _Stated, names: set[str], facts: Facts) -> Iterator[tuple[Source, str]]:
    """Of the instruments that are corrected."""
    fact = event.fact
    key, named = (type(fact), fact.key), fact.instruments_named
    if names and named and names.isdisjoint(named):
        return
    if not isinstance(fact, Batch):
        if (
            key not in stated
            and (standing := facts.standing_for(type(fact), fact.key))
            and standing.position == event.position
        ):
            yield event.source, fact.subject
        return
    said = {part for each in stated.get(key, ()) if isinstance(each, Batch) for part in each.parts()}
    if parts := [part for part in fact.parts() if part not in said and (part in names or part not in named)]:
        sources, held_by = sources_of_parts(event, facts.log.event), facts.positions_of_parts(type(fact), fact.key)
        yield from ((sources[part], fact.subject_of(part)) for part in parts if held_by.get(part) == event.position)
