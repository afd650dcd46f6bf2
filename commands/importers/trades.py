"""A day's trades and FX quotes."""

import re
from datetime import UTC, date, datetime, time
from decimal import Decimal
from typing import NamedTuple

from commands.importers.fields import CLOSE, INSTRUMENT
from commands.importers.file import File
from commands.tabular.headers import Field
from commands.tabular.table import Table, read_table
from ledger.currency_signs import can_mean
from projections.known.currencies import Currencies
from projections.known.facts import Facts

FIELDS = (
    Field("time", "timestamp, datetime, trade time, zeit, uhrzeit, heure", "dates"),
    Field("date", "trade date, day, datum, jour", "dates"),
    Field("instrument", f"{INSTRUMENT.others}, pair"),
    Field("price", f"trade price, last, close, rate, {CLOSE.others}", "numbers"),
)
_CLOCK = re.compile(r"(?:^|(?<=[ T]))(\d{1,2})(:\d\d(?::\d\d(?:[.,]\d+)?)?) ?([AP]M)? ?(Z|UTC|[+-][\d:]+)?$", re.I)


class Tick(NamedTuple):
    time: datetime
    name: str
    """An instrument, or a pair of currencies such as EUR/USD."""
    price: Decimal
    where: str


def ticks_in(file: File, facts: Facts) -> list[Tick]:
    """In the order of time. A row without a price is no trade."""
    table = read_table(file, FIELDS)
    table.require("date" if "date" in table else "time", "instrument", "price")
    moments, names = _moments(file, table), table.ids("instrument", required=True)
    prices, units = table.numbers("price", "positive")
    currencies = facts.view(Currencies)
    for row, unit in units.items():
        name, day = file.resolve(names[row] or ""), moment.date() if (moment := moments[row]) else None
        if unit == "%":
            table.complain(row, "price", "is a percentage")
        elif name and day and (currency := currencies.find(name, day)) and not can_mean(unit, currency):
            table.complain(row, "price", f"is in {unit}, but {names[row]} is {currencies.in_words(name, day)}")
    ticks = [
        Tick(moment, name, Decimal(price), f"{file.name}, {file.place(line)}")
        for moment, name, price, line in zip(moments, names, prices, table.lines, strict=True)
        if moment and name and price
    ]
    return sorted(ticks, key=lambda tick: tick.time)


def _moments(file: File, table: Table) -> list[datetime | None]:
    """The day stands before the time, in a column of its own, or in --date."""
    column = "time" if "time" in table else "date"
    clocks = table.parsed(column, _clock, required=True)
    days: list[date | None]
    if not all(_CLOCK.match(cell) for cell in table.cells(column) if cell):
        days = table.days(column)
    elif "date" in table and column == "time":
        days = table.days("date", required=True)
    elif given := file.options.date:
        days = [given] * len(table)
    else:
        raise table.header.lacks("date", ", or give one for the whole file with --date")
    return [datetime.combine(day, clock) if day and clock else None for day, clock in zip(days, clocks, strict=True)]


def _clock(text: str) -> time:
    """Midnight for a bare day, and in UTC unless it has a zone."""
    try:
        if found := _CLOCK.search(text):
            hour, rest, half, zone = int(found[1]), found[2], (found[3] or "").upper(), (found[4] or "").upper()
            if half and not 1 <= hour <= 12:
                raise ValueError
            if half:
                hour = hour % 12 + (12 if half == "PM" else 0)
            clock = time.fromisoformat(f"{hour:02}{rest}{zone.replace('UTC', 'Z')}")
        elif ":" in text or re.search(r"\dT\d|^\d{5}[.,]", text):
            clock = datetime.fromisoformat(text).timetz()
        else:
            clock = time.min
    except ValueError:
        raise ValueError("is not a time such as 2021-03-02T15:30:00+01:00") from None
    return clock if clock.tzinfo else clock.replace(tzinfo=UTC)
