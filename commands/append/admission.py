"""Sorts drafts into new, repeated and conflicting facts."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from commands.append.drafts import Draft
from commands.repeated_faults import Faults
from ledger.facts import Batch, Fact, IndexAdded, Instrument
from ledger.readable import one_line
from ledger.wording import did_you_mean
from projections.known.facts import Facts


class Admitted(NamedTuple):
    draft: Draft
    fact: Fact
    """The draft's fact, less what the log already holds."""
    replaces: tuple[int, ...] = ()


@dataclass
class Admission:
    admitted: list[Admitted] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    details: list[str] = field(default_factory=list)
    """What the receipt says besides, such as the terms that were kept."""
    purpose: str = ""
    """What the receipt calls the events as a whole, where a tally would say nothing."""
    is_judgement: bool = False
    new: int = 0
    repeated: int = 0
    conflicting: int = 0
    """Counted in single values: a day's closes are as many as it has."""

    def tally(self, conflicts_as: str = "conflicting") -> str:
        return f"{self.new:,} new, {self.repeated:,} repeated, {self.conflicting:,} {conflicts_as}"


def admit(drafts: Iterable[Draft], facts: Facts, correct: bool, remedy: str) -> Admission:
    """With `correct`, a conflicting draft replaces what stands. Otherwise `remedy` says how to do that."""
    sorter = _Sorter(facts, correct)
    drafts = list(drafts)
    sorter.result.problems += _unknown_names(drafts, facts)
    for draft in drafts:
        if isinstance(draft.fact, Batch):
            sorter.sort_batch(draft, draft.fact)
        else:
            sorter.sort_single(draft)
    sorter.result.problems += [*sorter.contradictions, *sorter.conflicts]
    if sorter.result.conflicting and not correct:
        sorter.result.problems[-1] += f"\n  {remedy}"
    return sorter.result


class _Sorter:
    def __init__(self, facts: Facts, correct: bool) -> None:
        self.result = Admission()
        self.conflicts, self.contradictions = Faults(), Faults()
        self._facts = facts
        self._correct = correct
        self._first: dict[Hashable, Draft] = {}
        self._batches: dict[Hashable, list[tuple[Draft, Batch]]] = {}
        self._seen: dict[Hashable, dict[str, tuple[str, Draft]]] = {}
        """Of the latest key only, since a command's drafts of one key mostly follow each other."""

    def sort_single(self, draft: Draft) -> None:
        fact, result = draft.fact, self.result
        earlier = self._first.setdefault((type(fact), fact.key), draft)
        if earlier is not draft:
            if fact.repeats(earlier.fact):
                result.repeated += 1
            else:
                self._contradicts(draft.where(), fact.subject, fact.statement, earlier.where(), earlier.fact.statement)
            return
        standing = self._facts.standing_for(type(fact), fact.key)
        completed = standing and fact.completed_by(standing.fact)
        if standing and (completed or fact).repeats(standing.fact):
            result.repeated += 1
        elif standing is None or completed:
            result.new += 1
            result.admitted.append(Admitted(draft, completed or fact))
        else:
            new, old = fact.contrasted_with(standing.fact)
            hint = fact.instead_of_correcting(standing.fact)
            self._conflicts(draft.where(), fact.subject, new, standing.position, old, hint)
            result.admitted.append(Admitted(draft, fact, (standing.position,)))

    def sort_batch(self, draft: Draft, batch: Batch) -> None:
        key, result = (type(batch), batch.key), self.result
        is_first = key not in self._batches
        standing = self._facts.derived(key, lambda: self._facts.merged(type(batch), batch.key))
        if is_first and standing is None:
            result.new += len(batch)
            result.admitted.append(Admitted(draft, batch))
        elif is_first and standing == batch:
            result.repeated += len(batch)
        else:
            parts = batch.parts() if is_first else dict(self._unseen(key, draft, batch))
            known, replaces, fresh = standing.parts() if standing else {}, set(), {}
            positions: dict[str, int] = {}
            for part, value in parts.items():
                if part not in known:
                    result.new += 1
                elif batch.same_value(value, known[part]):
                    result.repeated += 1
                    continue
                else:
                    positions = positions or self._facts.positions_of_parts(type(batch), batch.key)
                    where = "" if self._correct else draft.where(part)
                    self._conflicts(where, batch.subject_of(part), value, positions[part], known[part])
                    replaces.add(positions[part])
                fresh[part] = value
            if fresh:
                some = batch.with_parts(fresh)
                result.admitted.append(Admitted(draft.narrowed(some), some, tuple(sorted(replaces))))
        self._batches.setdefault(key, []).append((draft, batch))

    def _unseen(self, key: Hashable, draft: Draft, batch: Batch) -> Iterator[tuple[str, str]]:
        """The parts that no earlier draft of this command has."""
        if key not in self._seen:
            drafts = reversed(self._batches[key])
            self._seen = {key: {part: (value, each) for each, fact in drafts for part, value in fact.parts().items()}}
        for part, value in batch.parts().items():
            seen, earlier = self._seen[key].setdefault(part, (value, draft))
            if earlier is draft:
                yield part, value
            elif batch.same_value(value, seen):
                self.result.repeated += 1
            else:
                self._contradicts(draft.where(part), batch.subject_of(part), value, earlier.where(part), seen)

    def _conflicts(self, where: str, subject: str, new: str, position: int, old: str, hint: str | None = None) -> None:
        self.result.conflicting += 1
        if not self._correct:
            message = one_line(f"{where}{subject} is {new}, but position {position} recorded {old}.")
            self.conflicts.add(("conflict", bool(hint)), f"{message}\n  {hint}" if hint else message, _place(where))

    def _contradicts(self, where: str, subject: str, new: str, earlier: str, old: str) -> None:
        message = one_line(f"{where}{subject} is {new}, but {_place(earlier)} has {old}. Keep one.")
        self.contradictions.add("contradiction", message, _place(where))


def _place(where: str) -> str:
    return one_line(where.rstrip(": "))


def _unknown_names(drafts: list[Draft], facts: Facts) -> Faults:
    """One message for each unknown instrument or index, at the first place that names it."""
    known = facts.instruments.keys() | {each.fact.instrument for each in drafts if isinstance(each.fact, Instrument)}
    indices = facts.rulebooks.keys() | {each.fact.scope for each in drafts if isinstance(each.fact, IndexAdded)}
    checked: object = None
    unknown, faults = 0, Faults()
    for draft in drafts:
        if draft.fact.scope and draft.fact.scope not in indices:
            facts.rulebook(draft.fact.scope)
        # Day after day names the very same list of instruments.
        if (named := draft.fact.instruments_named) is not checked and not known.issuperset(checked := named):
            for name in [name for name in named if name not in known]:
                unknown += 1
                hint = did_you_mean(name, facts.instruments) if unknown <= 10 else ""
                if unknown == 1:
                    hint += f"\n  Register it: indexledger record instrument {name} CURRENCY"
                    hint += ", or import instruments FILE"
                faults.add("unknown", f'{draft.where(name)}the instrument "{name}" is not in the ledger.{hint}', name)
                known.add(name)
    return faults
