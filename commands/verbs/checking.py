"""What needs a person before publishing."""

from collections.abc import Sequence

from commands.open_ledger import KnownAt, OpenLedger
from commands.results import Cell, DayLike, ResultTable, optional_day
from projections.checks.findings import findings


def check(
    ledger: OpenLedger, indices: Sequence[str] = (), until: DayLike | None = None, known_at: KnownAt = None
) -> ResultTable:
    """Of the named indices, or else of all."""
    facts, last = ledger.facts(known_at), optional_day("--to", until)
    # As known at a position, what is overdue is judged by that position's day, so the answer never changes.
    today = (ledger.clock() if known_at is None else facts.log.event(facts.position).recorded_at).date()
    ids = [facts.rulebook(index).id for index in indices] or sorted(facts.rulebooks)
    rows: list[list[Cell]] = []
    with ledger.progress("Checking") as advance:
        for done, index in enumerate(ids, 1):
            found = findings(ledger.calculation(facts, index), last, today)
            rows += [[index, each.date, each.instrument, each.kind, each.text, each.remedy] for each in found]
            advance(done, len(ids))
    return ResultTable(("index", "date", "instrument", "kind", "finding", "remedy"), rows)
