"""Every kind of file: its reader, its help and its options, for the command line and the API alike."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from commands.append.drafts import Origin, Reading
from commands.importers.actions import read_actions
from commands.importers.file import File
from commands.importers.fx_and_rates import read_fx, read_rates
from commands.importers.gathering import Gathering
from commands.importers.outside_levels import levels_in
from commands.importers.prices import read_prices
from commands.importers.read_options import ReadOptions, table_options
from commands.importers.reference_data import read_aliases, read_instruments, read_withholding
from commands.importers.research.attributes import read_attributes
from commands.importers.research.covers import with_covers
from commands.importers.research.filings import read_filings
from commands.importers.research.manager_holdings import read_holdings
from commands.importers.trades import Tick, ticks_in
from commands.importers.weights import read_weights
from commands.parameters import FieldsAsOptions
from ledger.errors import InputError
from ledger.wording import listed
from projections.known.facts import Facts


@dataclass(frozen=True)
class FileKind:
    read: Callable[[File, Facts], None]
    summary: str
    example: str
    """What follows `indexledger import KIND`."""
    options: FieldsAsOptions
    paired: Callable[[Sequence[object]], Iterable[object]] = list
    """Joins the inputs that must be read as one."""


_DATED = ("date", "start", "to", "zone")
FILE_KINDS = {
    "instruments": FileKind(
        read_instruments,
        "Instruments: instrument,currency and perhaps country,isin,cusip,name.",
        "instruments.csv",
        table_options("currency"),
    ),
    "aliases": FileKind(
        read_aliases,
        "Other names for instruments: alias,instrument and perhaps date,until.",
        "tickers.csv",
        table_options("instrument", "skip_unknown"),
    ),
    "prices": FileKind(
        read_prices,
        "Closes: date,instrument,close; or date and a column for each instrument; or a vendor's file.",
        "AAPL.csv --instrument AAPL",
        table_options("instrument", "currency", *_DATED, "split_adjusted", "skip_unknown"),
    ),
    "actions": FileKind(
        read_actions,
        "Corporate actions: date,instrument,action and their terms; or a vendor's dividend and split columns.",
        "actions.csv",
        table_options("instrument", "index", "currency", *_DATED, "split_adjusted", "skip_unknown", "codes", "extras"),
    ),
    "fx": FileKind(
        read_fx,
        "FX fixings: date,base,quote,rate; or date and a column for each currency.",
        "eurofxref-hist.zip --base EUR",
        table_options("base", "quote", *_DATED, "per"),
    ),
    "rates": FileKind(
        read_rates,
        "Interest rates: date,name,percent; or date and a column for each rate.",
        "SOFR.csv --name SOFR",
        table_options("name", *_DATED),
    ),
    "withholding": FileKind(
        read_withholding,
        "Withholding tax rates: date,country,rate.",
        "withholding.csv",
        table_options("instrument", "index", "date", "skip_unknown"),
    ),
    "weights": FileKind(
        read_weights,
        "Recommendations: date,instrument and weight or units.",
        "weights.csv --index VENN",
        table_options("index", *_DATED, "skip_unknown"),
    ),
    "attributes": FileKind(
        read_attributes,
        "Dated attributes: date, instrument or manager, and a column for each attribute.",
        "market-caps.csv",
        table_options(*_DATED, "skip_unknown"),
    ),
    "holdings": FileKind(
        read_holdings,
        "Managers' holdings: manager,period,filed,instrument,value; or 13F filings from EDGAR.",
        "0001067983-24-000012.txt",
        table_options("manager", "period", "filed", "amendment", "unit", "skip_unknown"),
        paired=with_covers,
    ),
    "filings": FileKind(
        read_filings,
        "Annual filings: instrument,filed,form,path, each path relative to that file.",
        "filings.csv",
        table_options("skip_unknown"),
    ),
}
# These two kinds hold no facts: reconcile and indicative read them.
LEVEL_OPTIONS = table_options("index", "date", "zone")
TRADE_OPTIONS = table_options("date")


@dataclass
class LevelReading(Reading):
    """Someone else's levels. They are no facts, so there are no drafts."""

    levels: dict[date, Decimal] = field(default_factory=dict)


def kind_named(name: str) -> FileKind:
    if name not in FILE_KINDS:
        raise InputError(f'There is no kind of file "{name}". The kinds are {listed(FILE_KINDS, 20)}.')
    return FILE_KINDS[name]


def read_files(
    kind: str,
    inputs: Sequence[object],
    options: ReadOptions,
    facts: Facts,
    advance: Callable[[int, int], None] | None = None,
    may_lack_terms: bool = False,
) -> Reading:
    """Each input is a path, "-" for standard input, or a DataFrame. Bad content is reported, never raised."""
    whole, gathering, empty, has_read = Reading(), Gathering(), [], False
    for number, given in enumerate(kind_named(kind).paired(inputs)):
        file = File(given, options, facts)
        file.advance, file.may_lack_terms = advance or file.advance, may_lack_terms
        with file.until_refused():
            FILE_KINDS[kind].read(file, facts)
        reading = file.reading()
        has_facts = bool(reading.drafts or file.figures)
        has_read = has_read or file.may_be_empty or has_facts
        if not has_facts and not reading.problems:
            empty.append(f"{file.name}: there is nothing to record as {kind}: {file.why_empty}.")
        gathering.add_drafts(number, reading.drafts)
        for lists in file.figures:
            gathering.add_figures(Origin(number, file.source, file.place, lists.line_of), lists)
        whole.problems += reading.problems
        whole.warnings += reading.warnings
        whole.how_read += reading.how_read
    whole.drafts = gathering.drafts()
    # Among a folder of downloads, some may have nothing of this kind.
    (whole.warnings if has_read or whole.problems else whole.problems).extend(empty)
    return whole


def read_trades(given: object, options: ReadOptions, facts: Facts) -> list[Tick]:
    file, ticks = File(given, options, facts), []
    with file.until_refused():
        ticks = ticks_in(file, facts)
    if problems := file.reading().problems:
        raise InputError(*problems)
    return ticks


def read_levels(given: object, options: ReadOptions) -> LevelReading:
    file, levels = File(given, options, None), {}
    with file.until_refused():
        levels = levels_in(file)
    reading = file.reading()
    return LevelReading([], reading.problems, reading.warnings, reading.how_read, levels)
