"""The fields that several kinds of file share, with their usual English, German and French headers."""

from collections.abc import Iterable
from datetime import date
from typing import TypeVar

from commands.importers.file import File
from commands.tabular.headers import Field, all_shown, shown
from commands.tabular.number_formats import is_no_value, looks_like_number
from commands.tabular.rows import NothingToRead
from commands.tabular.shifted_days import refuse_shifted_days
from commands.tabular.table import Table
from ledger.wording import listed

T = TypeVar("T")

DATE = Field(
    "date",
    "dates, trade date, trading date, price date, nav date, quote date, observation date, effective date, "
    "as of date, as of, datetime, timestamp, time period, datum, handelstag, stichtag, date de cotation, "
    "séance, day, tag, jour, time, period, exchange date, business date, valuation date, holdings date, "
    "portfolio date, report date, session date, fixing date, rate date, handelsdatum, kursdatum, dlycaldt, traddt",
    "dates",
)
INSTRUMENT = Field(
    "instrument",
    "instrument id, ticker, symbol, ticker symbol, emittententicker, kürzel, symbole, mnémo, ric, isin, "
    "code isin, cusip, wkn, identifier, security id, id, code, security, stock, wertpapier, titre, holding ticker, "
    "holding symbol, stock ticker, stock symbol, issuer ticker, security ticker, security symbol, stock code, "
    "permno, tckrsymb, scheme code",
)
INDEX = Field("index", "index id, indice", is_optional=True)
CURRENCY = Field("currency", "ccy, crncy, curr, währung, waehrung, devise, monnaie", is_optional=True)
COUNTRY = Field("country", "country code, domicile, land, pays, location, standort, lieu", is_optional=True)
CLOSE = Field(
    "close",
    "close price, closing price, closing, official close, close/last, schlusskurs, schluss, clôture, "
    "cours de clôture, fermeture, px last, last price, last, zuletzt, letzter, dernier, dernier cours, "
    "price, "
    "kurs, preis, cours, prix, nav, net asset value, valeur liquidative, clot, clôt, prc, dlyprc, "
    "price close, clspric, trdprc 1",
    "numbers",
    is_implied=True,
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
    refuse_shifted_days(table)
    return filled_in(table, "date", table.days("date", required="date" in table), given)


def require_figures(table: Table, field: str) -> None:
    """If the field's columns are empty, names them, and the others that have figures."""
    header, columns = table.header, [at for at, each in table.fields.items() if each.name == field]
    if not table.is_whole or any(not is_no_value(cell) for at in columns for cell in table.cells(at)):
        return
    filled = {at for row in header.first_rows for at, cell in enumerate(row.cells) if looks_like_number(cell)}
    others = [name for at, name in enumerate(header.names) if at in filled and at not in table.fields]
    empty = listed(f'"{shown(header.names[at])}"' for at in columns)
    advice = (
        f".\n  There are figures under {all_shown(others)}. To read one, add --column {field}=HEADER" if others else ""
    )
    raise NothingToRead(f"no row has a value under {empty}{advice}")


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
        file.why_empty = f"--skip-unknown leaves out {listed(skipped, 5)}. Register the instruments first"
    return instruments
