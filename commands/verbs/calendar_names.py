"""The names that a calendar or an instrument's exchange can have."""

from typing import Annotated

from commands.calendars.libraries import (
    countries,
    description,
    is_known_mic,
    known_years,
    libraries_of,
    market_names,
    regions,
)
from commands.open_ledger import OpenLedger
from commands.parameters import Argument
from commands.results import Cell, ResultTable
from ledger.rulebook.dates import FROM_DATA, WEEKDAYS, calendar_kind

_BUILT_IN = {WEEKDAYS: "Monday to Friday", FROM_DATA: "The weekdays on which every component has a close"}


def calendars(
    ledger: OpenLedger,
    search: Annotated[str | None, Argument("[TEXT]", "Part of a name. A country's code adds its regions.")] = None,
) -> ResultTable:
    """List the calendars that a rulebook can name. Those of the kind MIC can be an instrument's exchange, too.

    Example: indexledger calendars london
    """
    wanted = (search or "").upper()
    described = _BUILT_IN | {name: description(name) for name in market_names()} | dict(sorted(countries().items()))
    if country := countries().get(wanted):
        described = {wanted: country} | dict.fromkeys(regions(wanted), country)
    rows: list[list[Cell]] = []
    for name, words in described.items():
        if wanted in f"{name} {words}".upper():
            kind = "MIC" if is_known_mic(name) else calendar_kind(name)
            rows.append([name, kind, words, *_knowledge_of(name)])
    notes = [] if rows else [f'No calendar has "{search}" in its name.']
    return ResultTable(("name", "kind", "description", "known", "library"), rows, notes)


def _knowledge_of(name: str) -> list[Cell]:
    if name in _BUILT_IN:
        return [None, None]
    years = known_years(name)
    return [f"{years[0]}-{years[-1]}", libraries_of(name)[0].release.split()[0]]
