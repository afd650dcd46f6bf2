"""Every kind of file, and the functions that read them. Bad input is reported, never raised."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from commands.append.drafts import Reading
from commands.importers.actions import read_actions
from commands.importers.file import File
from commands.importers.fx_and_rates import read_fx, read_rates
from commands.importers.outside_levels import levels_in
from commands.importers.prices import read_prices
from commands.importers.read_options import ReadOptions
from commands.importers.reference_data import read_aliases, read_instruments, read_withholding
from commands.importers.research.attributes import read_attributes
from commands.importers.research.covers import with_covers
from commands.importers.research.filings import read_filings
from commands.importers.research.manager_holdings import read_holdings
from commands.importers.trades import Tick, ticks_in
from commands.importers.weights import read_weights
from ledger.errors import InputError
from ledger.wording import listed
from projections.known.facts import Facts

READERS: dict[str, Callable[[File, Facts], None]] = {
    "instruments": read_instruments,
    "aliases": read_aliases,
    "prices": read_prices,
    "actions": read_actions,
    "fx": read_fx,
    "rates": read_rates,
    "withholding": read_withholding,
    "weights": read_weights,
    "attributes": read_attributes,
    "holdings": read_holdings,
    "filings": read_filings,
}
KINDS = tuple(READERS)


@dataclass
class LevelReading(Reading):
    """Someone else's levels. They are no facts, so there are no drafts."""

    levels: dict[date, Decimal] = field(default_factory=dict)


def read_files(
    kind: str,
    inputs: Sequence[object],
    options: ReadOptions,
    facts: Facts,
    advance: Callable[[int, int], None] | None = None,
) -> Reading:
    """Each input is a path, "-" for standard input, or a DataFrame."""
    if kind not in READERS:
        return Reading(problems=[f'There is no kind of file "{kind}". The kinds are {listed(READERS, 20)}.'])
    whole = Reading(problems=options.faults())
    if whole.problems:
        return whole
    for given in with_covers(inputs) if kind == "holdings" else inputs:
        file = File(given, options, facts)
        file.advance = advance or file.advance
        with file.until_refused():
            READERS[kind](file, facts)
        reading = file.reading()
        if not reading.drafts and not reading.problems:
            reading.warnings.append(f"{file.name}: there is nothing to record as {kind}.")
        whole.drafts += reading.drafts
        whole.problems += reading.problems
        whole.warnings += reading.warnings
        whole.how_read += reading.how_read
    return whole


def read_trades(given: object, options: ReadOptions, facts: Facts) -> list[Tick]:
    if faults := options.faults():
        raise InputError(*faults)
    file, ticks = File(given, options, facts), []
    with file.until_refused():
        ticks = ticks_in(file, facts)
    if problems := file.reading().problems:
        raise InputError(*problems)
    return ticks


def read_levels(given: object, options: ReadOptions) -> LevelReading:
    if faults := options.faults():
        return LevelReading(problems=faults)
    file, levels = File(given, options, None), {}
    with file.until_refused():
        levels = levels_in(file)
    reading = file.reading()
    return LevelReading([], reading.problems, reading.warnings, reading.how_read, levels)
