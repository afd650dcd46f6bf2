"""Holds the read model against the log.

What is damaged, or comes from another ledger or other code, is never believed, and so is no fault.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import date
from typing import Any

from ledger.errors import IndexLedgerError
from ledger.facts import BY_TOPIC, Publication, Recommendation, Restatement
from projections.audit.differences import unrestated
from projections.audit.recalculation import Fault
from projections.calculation import Calculation, repeated
from projections.index.inputs import IndexInputs
from projections.index.limits import judge
from projections.index.settled import Settled
from projections.known.entries import Wanted
from projections.known.facts import Facts
from projections.read_model.results import ResultCache, Results
from projections.read_model.sealed_file import SealedFile, Unusable
from projections.read_model.stored_index import StoredIndex
from projections.read_model.stored_results import read_results, series_in


def falsified_events(file: SealedFile, facts: Facts) -> Iterator[Fault]:
    with suppress(Unusable):
        if not _lists_the_log(StoredIndex(file), facts):
            yield Fault(None, f"The read model's list of events is not what the log holds. Delete {file.path}")


def _lists_the_log(stored: StoredIndex, facts: Facts) -> bool:
    until, published_to = min(stored.position, facts.position), date.min
    for topic in {*BY_TOPIC, *stored.shelves}:
        for group in {*stored.groups(topic), *(facts.log.groups(BY_TOPIC[topic]) if topic in BY_TOPIC else ())}:
            true = facts.log.find(wanted := Wanted(topic, until, group=group))
            if stored.find(wanted) != true or not stored.has_true_extents(topic, group):
                return False
            stored.let_go()
            if topic in (Publication.topic, Restatement.topic):
                published_to = max([published_to, *(each.last for each in true)])
    return until < stored.position or stored.published_to == published_to


def falsified_results(file: SealedFile, facts: Facts, index: str, cache: ResultCache) -> Iterator[Fault]:
    """The cache holds only what was calculated from these facts' own log."""

    def recalculating(stored: Results) -> Callable[[Callable[[Results], Any]], Any]:
        return lambda pick: pick(repeated(facts.shared_at(stored.position), index, stored, cache))

    try:
        kept = read_results(file, index, recalculating)
    except Unusable:
        return
    if not kept or kept.position > facts.position or kept.hash != facts.log.hash_at(kept.position):
        return
    if not _agrees(kept, facts.shared_at(kept.position), index, cache):
        yield Fault(None, f"The read model's rows for {index} are not what the log gives. Delete {file.path}")


def _agrees(kept: Results, facts: Facts, index: str, cache: ResultCache) -> bool:
    try:
        true, calculation = repeated(facts, index, kept, cache), Calculation(facts, index, cache)
        differing = unrestated(calculation) if kept.agreed_until > date.min else []
        return (
            _contents(true) == _contents(kept)
            and all(each.date > kept.agreed_until for each in differing)
            and _is_true(kept.settled(), calculation.inputs)
        )
    except (IndexLedgerError, ArithmeticError, LookupError, ValueError):
        return False


def _is_true(kept: Settled, inputs: IndexInputs) -> bool:
    for position, (day, verdict) in kept.verdicts.items():
        fact = inputs.facts.log.event(position).fact
        if (
            not isinstance(fact, Recommendation)
            or day != fact.date
            or verdict != judge(fact, inputs.rules.on(day), inputs.facts)
        ):
            return False
    true = inputs.settled
    until = min(kept.examined_before, true.examined_before)
    return kept.before(until).unpriced == true.before(until).unpriced


def _contents(results: Results) -> object:
    runs = {
        variant: (run.changes, {after: state() for after, state in run.snapshots.items()})
        for variant, run in results.runs.items()
    }
    return runs, {name: series for name, series in series_in(results) if series}
