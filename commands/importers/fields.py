"""The fields that several kinds of file share, with their usual English, German and French headers."""

from collections.abc import Iterable
from datetime import date
from typing import TypeVar

from commands.importers.file import File
from commands.tabular.headers import Field
from commands.tabular.table import Table
from ledger.wording import listed

T = TypeVar("T")

DATE = Field(
    "date",
    "dates, trade date, trading date, price date, nav date, quote date, observation date, effective date, "
    "as of date, as of, datetime, timestamp, time period, datum, handelstag, stichtag, date de cotation, "
    "séance, day, tag, jour, time, period",
    "dates",
)
INSTRUMENT = Field(
    "instrument",
    "instrument id, ticker, symbol, ticker symbol, emittententicker, kürzel, symbole, mnémo, ric, isin, "
    "code isin, cusip, wkn, identifier, security id, id, code, security, stock, wertpapier, titre",
)
INDEX = Field("index", "index id, indice")
CURRENCY = Field("currency", "ccy, crncy, curr, währung, waehrung, devise, monnaie")
COUNTRY = Field("country", "country code, domicile, land, pays, location, standort, lieu")
CLOSE = Field(
    "close",
    "close price, closing price, closing, official close, close/last, schlusskurs, schluss, clôture, "
    "cours de clôture, fermeture, px last, last price, last, zuletzt, letzter, dernier, dernier cours, "
    "price, "
    "kurs, preis, cours, prix, nav, net asset value, valeur liquidative",
    "numbers",
)
VALUES = "value, obs value, wert, valeur"


def filled_in(table: Table, field: str, values: list[T | None], given: T | None) -> list[T | None]:
    """The column's values, with the option of the same name (`given`) where it has none. The two must agree."""
    if given is None:
        if field not in table:
            raise table.header.lacks(field, f", or give one for the whole file with --{field}")
        return values
    row = next((row for row, value in enumerate(values) if value not in (None, given)), None)
    if row is not None:
        table.complain(row, field, f"is not {given}, which --{field} says. Leave the option out")
    return [given if value is None else value for value in values]


def days_of(file: File, table: Table) -> list[date | None]:
    given = file.options.date
    return filled_in(table, "date", table.days("date", required="date" in table), given)


def resolved(file: File, names: list[str | None], days: Iterable[date | None]) -> list[str | None]:
    """The instrument that each name means on its day. An unknown name stays, or is None if it is skipped."""
    skipped: dict[str, None] = {}

    def resolve(name: str | None, day: date | None) -> str | None:
        instrument = name and file.resolve(name, day)
        if name and not instrument and file.options.skip_unknown:
            skipped[name] = None
            return None
        return instrument or name

    distinct = dict.fromkeys(names)
    dated = {name for name in distinct if name and file.is_dated(name)}
    meanings = {name: resolve(name, None) for name in distinct if name not in dated}
    if dated:
        pairs = zip(names, days, strict=True)
        instruments = [resolve(name, day) if name in dated else meanings[name] for name, day in pairs]
    elif all(name == meaning for name, meaning in meanings.items()):
        instruments = names
    else:
        instruments = list(map(meanings.__getitem__, names))
    if skipped:
        file.warn(f"left out as unknown (--skip-unknown): {listed(skipped)}.")
    return instruments
