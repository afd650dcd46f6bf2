"""Holds the read model against the log."""

from collections.abc import Iterator

from ledger.errors import IndexLedgerError
from projections.audit.recalculation import Fault
from projections.calculation import Calculation
from projections.known.facts import Facts
from projections.read_model.cache_file import ReadModel
from projections.read_model.run_cache import CachedRun, RunCache


def falsified(read_model: ReadModel, facts: Facts, index: str, cache: RunCache) -> Iterator[Fault]:
    """A row of another ledger, or of other code, is never used, and so is no fault."""
    for variant, kept in read_model.contents(index):
        is_ours = kept and 0 < kept.position <= facts.position and facts.log.record(kept.position).hash == kept.hash
        if kept is None or (is_ours and not _agrees(kept, facts.at(kept.position), index, variant, cache)):
            yield Fault(None, f"The read model's row for {index} is not what the log gives. Delete {read_model.path}")


def _agrees(kept: CachedRun, facts: Facts, index: str, variant: str, cache: RunCache) -> bool:
    try:
        calculation = Calculation(facts, index, cache)
        count = len(kept.run.levels)
        true = calculation.run_of(variant, count).first(count)
        states = {
            after: true.snapshots.get(after) or calculation.state_after(variant, after) for after in kept.run.snapshots
        }
    except (IndexLedgerError, IndexError):
        return False
    run = kept.run
    return (true.levels, true.divisors, true.flags, states) == (run.levels, run.divisors, run.flags, run.snapshots)
