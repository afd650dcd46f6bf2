"""What needs a person before publishing."""

from typing import Annotated

from commands.open_ledger import OpenLedger
from commands.parameters import Argument, KnownAt, LastDay, optional_day
from commands.results import Cell, ResultTable
from projections.checks.findings import findings
from projections.checks.labels import by_id, with_names
from projections.index.close_dates import date_of


def check(
    ledger: OpenLedger,
    *indices: Annotated[str, Argument("[INDEX]...", "By default, all.", default=None)],
    to: LastDay = None,
    known_at: KnownAt = None,
) -> ResultTable:
    """List what needs a person before publishing. The command exits with 3 if anything does.

    Example: indexledger check VENN
    """
    facts, last = ledger.facts(known_at), optional_day("--to", to)
    # As known at a position, what is overdue is judged by that position's day, so the answer never changes.
    now = ledger.clock() if known_at is None else facts.log.event(facts.position).recorded_at
    ids = [facts.rulebook(index).id for index in indices] or sorted(facts.rulebooks)
    rows: list[list[Cell]] = []
    with ledger.progress("Checking") as advance:
        for done, index in enumerate(ids, 1):
            found = findings(ledger.calculation(facts, index), last, date_of(now))
            rows += [
                [index, each.date, each.instrument, each.kind, with_names(facts, each), each.remedy, name]
                for name, each in by_id(index, found).items()
            ]
            advance(done, len(ids))
    return ResultTable(("index", "date", "instrument", "kind", "finding", "remedy", "id"), rows)
