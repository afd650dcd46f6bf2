"""Writes an index's report."""

from pathlib import Path
from typing import Annotated

from commands.open_ledger import OpenLedger
from commands.parameters import (
    FirstDay,
    IndexId,
    KnownAt,
    LastDay,
    Option,
    Place,
    optional_day,
    refuse_reversed,
    switch,
)


def report(
    ledger: OpenLedger,
    index: IndexId,
    output: Annotated[
        Place | None,
        Option("FILE", "By default, INDEX.html or INDEX.clients.html. Only an earlier report is replaced."),
    ] = None,
    *,
    start: FirstDay = None,
    to: LastDay = None,
    known_at: KnownAt = None,
    for_clients: Annotated[bool, switch("Only what was published, without staff names or prices.")] = False,
) -> Path:
    """Write one self-contained HTML page: levels, returns, risk, composition, and a timeline of events.

    Example: indexledger report VENN --from 2021-01-04 --output venn.html
    """
    # Imported here, so that `import indexledger` does not wait for plotly and jinja2.
    from commands.report.client_contents import ClientContents
    from commands.report.destination import check_destination, default_name, write_report
    from commands.report.page import page
    from commands.report.staff_contents import StaffContents

    facts = ledger.facts(known_at)
    index = facts.rulebook(index).id
    path = default_name(index, for_clients) if output is None else Path(output)
    first, last = optional_day("--from", start), optional_day("--to", to)
    refuse_reversed(first, last)
    check_destination(path, ledger.location)
    with ledger.progress(f"Calculating {index}") as advance:
        if for_clients:
            text = page(ClientContents(ledger, facts, index, first, last))
        else:
            text = page(StaffContents(ledger.calculation(facts, index, advance), first, last))
    write_report(path, text, ledger.location)
    return path
