"""Intraday levels from a file or a stream of trades and FX quotes."""

import csv
import io
import sys
from collections.abc import Iterable, Iterator, Mapping
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from itertools import chain
from typing import TYPE_CHECKING, Annotated

from commands.importers.kinds import TRADE_OPTIONS, read_trades
from commands.importers.read_options import ReadOptions, read_options
from commands.importers.trades import Tick
from commands.open_ledger import OpenLedger
from commands.parameters import Argument, DayLike, IndexId, KnownAt, Option, Place, VariantName, optional_day
from commands.results import ResultStream
from commands.wildcards import only_match
from ledger.errors import InputError
from ledger.facts.publications import Status
from ledger.validation import parsed
from ledger.values import parse_currency, parse_number
from projections.intraday import Intraday
from projections.known.facts import Facts
from projections.known.identifiers import Identifiers

if TYPE_CHECKING:
    from pandas import DataFrame

_HEADERS = {
    "time": ("time", "timestamp", "datetime"),
    "instrument": ("instrument", "symbol", "ticker", "pair"),
    "price": ("price", "last", "close", "rate"),
}
_LONGEST_DAY = timedelta(hours=24)


def indicative(
    ledger: OpenLedger,
    /,
    index: IndexId,
    trades: Annotated[
        "Place | DataFrame",
        Argument(
            "[FILE]", "time,instrument,price; an FX quote's instrument is like EUR/USD.", name="file", default="-"
        ),
    ],
    *,
    variant: VariantName = None,
    interval: Annotated[int, Option("SECONDS", "Between two levels.")] = 15,
    date: Annotated[DayLike | None, Option("DATE", "By default, that of the first trade.")] = None,
    known_at: KnownAt = None,
    **options: Annotated[object, TRADE_OPTIONS],
) -> ResultStream:
    """Value the day's opening holdings at the latest trades, through all overlays. JSON comes one object a line.

    Example: indexledger indicative AI8 trades.csv --interval 15
    """
    if not 1 <= interval <= _LONGEST_DAY.total_seconds():
        raise InputError(f"--interval {interval} must be from 1 second to a day.")
    how, needless = read_options(options | {"date": date}, TRADE_OPTIONS, "trades")
    facts = ledger.facts(known_at)
    rows = _levels(ledger, facts, index, _ticks(trades, how, facts), variant, interval, optional_day("--date", date))
    return ResultStream(("time", "level", "status"), rows, needless)


def _levels(
    ledger: OpenLedger,
    facts: Facts,
    index: str,
    ticks: Iterable[Tick],
    variant: str | None,
    interval: int,
    day: date | None,
) -> Iterator[tuple[datetime, Decimal, Status]]:
    """A level at the end of each interval of so many seconds, as soon as a later tick shows that it is over."""
    stream = iter(ticks)
    name, first = facts.rulebook(index).variant_named(variant), next(stream, None)
    if first is None:
        raise InputError("There is no trade.\n  Give rows of time,instrument,price.")
    on = day or first.time.date()
    intraday, identifiers = Intraday(ledger.calculation(facts, index), name, on), facts.view(Identifiers)
    trades: dict[str, Decimal] = {}
    quotes: dict[tuple[str, str], Decimal] = {}
    newest: dict[object, datetime] = {}
    step, midnight = timedelta(seconds=interval), first.time.replace(hour=0, minute=0, second=0, microsecond=0)
    due = midnight - (midnight - first.time) // step * step
    for tick in chain([first], stream):
        if abs(tick.time - first.time) >= _LONGEST_DAY:
            raise InputError(
                f"{tick.where}: {tick.time.isoformat()} is a day away from the first trade.\n  Give one day."
            )
        if tick.time > due:
            level = intraday.level(trades, quotes)
            while tick.time > due:
                yield due, *level
                due += step
        key = identifiers.resolve(tick.name, on) or _pair(tick)
        if tick.time >= newest.setdefault(key, tick.time):
            newest[key] = tick.time
            if isinstance(key, str):
                trades[key] = tick.price
            else:
                quotes[key] = tick.price
                quotes.pop((key[1], key[0]), None)
    yield due, *intraday.level(trades, quotes)


def _pair(tick: Tick) -> tuple[str, str]:
    base, _, quote = tick.name.partition("/")
    try:
        return parse_currency(base), parse_currency(quote)
    except ValueError:
        raise InputError(
            f'{tick.where}: "{tick.name}" is neither an instrument of the ledger nor a pair such as EUR/USD.'
        ) from None


def _ticks(given: object, options: ReadOptions, facts: Facts) -> Iterable[Tick]:
    """Standard input is taken as it comes, so it must be plain CSV. A file is read whole, as import reads it."""
    if isinstance(given, str) and given == "-":
        return _ticks_in(io.TextIOWrapper(sys.stdin.buffer, "utf-8-sig", newline=""), "standard input")
    return read_trades(only_match(given), options, facts)


def _ticks_in(lines: Iterator[str], name: str) -> Iterator[Tick]:
    try:
        header = next(lines, "")
        rows = csv.reader(chain([header], lines), delimiter=max(",;\t", key=header.count))
        columns = [cell.strip().lower() for cell in next(rows, [])]
        for row in rows:
            if any(cell.strip() for cell in row):
                if len(row) != len(columns):
                    raise InputError(
                        f"{name}, line {rows.line_num}: {len(row)} cells, but the header has {len(columns)}."
                    )
                yield _tick_from(dict(zip(columns, row, strict=True)), f"{name}, line {rows.line_num}")
    except (UnicodeError, csv.Error) as error:
        raise InputError(f"{name} is not CSV in UTF-8: {error}.") from None


def _tick_from(row: Mapping[str, object], where: str) -> Tick:
    cells = {}
    for field, headers in _HEADERS.items():
        if (header := next((each for each in headers if each in row), None)) is None:
            raise InputError(f"{where}: there is no column {field}.\n  Give the columns time,instrument,price.")
        cells[field] = str(row[header]).strip()
    price = parsed(f"{where}: price", cells["price"], parse_number)
    if price <= 0:
        raise InputError(f'{where}: price "{cells["price"]}" must be above 0.')
    try:
        time = datetime.fromisoformat(cells["time"])
    except ValueError:
        raise InputError(f'{where}: time "{cells["time"]}" is not of the form 2021-03-02T15:30:00+01:00.') from None
    return Tick(time if time.tzinfo else time.replace(tzinfo=UTC), cells["instrument"], price, where)
