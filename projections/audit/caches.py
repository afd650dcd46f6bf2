"""Holds the read model against the log."""

from collections.abc import Iterator

from ledger.errors import IndexLedgerError
from projections.audit.publications import Fault
from projections.calculation import Calculation
from projections.facts import Facts
from projections.memory import Kept, Memory
from projections.read_model import ReadModel


def falsified(read_model: ReadModel, facts: Facts, index: str, memory: Memory) -> Iterator[Fault]:
    """A row of another ledger, or of other code, is never used, and so is no fault."""
    for variant, kept in read_model.contents(index):
        is_ours = kept and 0 < kept.position <= facts.position and facts.log.record(kept.position).hash == kept.hash
        if kept is None or (is_ours and not _agrees(kept, facts.at(kept.position), index, variant, memory)):
            yield Fault(None, f"The read model's row for {index} is not what the log gives. Delete {read_model.path}")


def _agrees(kept: Kept, facts: Facts, index: str, variant: str, memory: Memory) -> bool:
    try:
        calculation = Calculation(facts, index, memory)
        count = len(kept.run.levels)
        true = calculation.run_of(variant, count).first(count)
        states = {
            after: true.snapshots.get(after) or calculation.state_after(variant, after) for after in kept.run.snapshots
        }
    except (IndexLedgerError, IndexError):
        return False
    run = kept.run
    return (true.levels, true.divisors, true.marks, states) == (run.levels, run.divisors, run.marks, run.snapshots)
