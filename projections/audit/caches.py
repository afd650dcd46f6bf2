"""Holds the read model against the log."""

from collections.abc import Iterator
from datetime import date

from ledger.errors import IndexLedgerError
from projections.audit.differences import unrestated
from projections.audit.recalculation import Fault
from projections.calculation import Calculation, repeated
from projections.known.facts import Facts
from projections.read_model.results import Results
from projections.read_model.saved_results import SavedResults
from projections.read_model.stored_results import series_in


def falsified(read_model: SavedResults, facts: Facts, index: str) -> Iterator[Fault]:
    """What is damaged, or comes from another ledger or other code, is never believed, and so is no fault."""
    kept = read_model.as_saved(index)
    if kept and kept.position <= facts.position and not _agrees(kept, facts.at(kept.position), index):
        yield Fault(None, f"The read model's rows for {index} are not what the log gives. Delete {read_model.path}")


def _agrees(kept: Results, facts: Facts, index: str) -> bool:
    try:
        true = repeated(facts, index, kept)
        differing = unrestated(Calculation(facts, index)) if kept.agreed_until > date.min else []
        return _contents(true) == _contents(kept) and all(each.date > kept.agreed_until for each in differing)
    except (IndexLedgerError, ArithmeticError, LookupError, ValueError):
        return False


def _contents(results: Results) -> object:
    runs = {
        variant: (run.changes, {after: state() for after, state in run.snapshots.items()})
        for variant, run in results.runs.items()
    }
    return runs, {name: series for name, series in series_in(results) if series}
