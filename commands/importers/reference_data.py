"""Instruments, their aliases, and withholding tax rates."""

from collections import Counter
from dataclasses import replace
from decimal import Decimal
from functools import cache

from commands.calendars.libraries import is_known_mic
from commands.importers.fields import (
    COUNTRY,
    CURRENCY,
    DATE,
    INDEX,
    INSTRUMENT,
    days_of,
    filled_in,
    resolved,
)
from commands.importers.file import File
from commands.importers.fund_holdings import (
    cash_and_derivatives,
    descriptions,
    is_of_a_fund,
    warn_of_rows_left_out,
)
from commands.tabular.headers import Field, key_of
from commands.tabular.number_formats import from_percent, has_no_id, is_no_value
from commands.tabular.table import Table, header_of, read_table
from ledger.facts import Alias, Instrument, Withholding
from ledger.values import parse_country, parse_currency
from ledger.wording import listed
from projections.known.currencies import Currencies
from projections.known.facts import Facts

_START = replace(DATE, others=f"from, valid from, start, start date, since, gültig ab, ab, von, début, {DATE.others}")
_INSTRUMENT_FIELDS = (
    INSTRUMENT,
    # In a fund's holdings, Currency is the fund's own.
    replace(
        CURRENCY,
        preferred="market currency, trading currency, local currency, marktwährung, devise de marché",
    ),
    COUNTRY,
    Field("isin", "isin code, code isin", is_optional=True),
    Field("cusip", is_optional=True),
    Field("name", "security name, company name, company, description, bezeichnung, nom, libellé", is_optional=True),
    Field(
        "exchange",
        "primary exchange, listing exchange, stock exchange, exchange code, trading venue, venue, börse, börsenplatz, "
        "handelsplatz, bourse, place de cotation",
        preferred="mic, mic code, code mic, exchange mic, primary mic, operating mic, market identifier code",
        is_optional=True,
    ),
)
_ALIAS_FIELDS = (
    Field("alias", "ticker, symbol"),
    Field("instrument", "instrument id, id, isin"),
    _START,
    Field("until", "to, valid to, valid until, end, end date, gültig bis, bis, fin", "dates", is_optional=True),
)
_WITHHOLDING_FIELDS = (
    _START,
    COUNTRY,
    Field(
        "rate",
        "tax rate, withholding, withholding tax, withholding rate, tax, steuersatz, quellensteuer, satz, taux",
        "numbers",
        is_small=True,
    ),
    INSTRUMENT,
    INDEX,
)
_OTHER_COUNTRY_NAMES = {
    "US": "United States of America, Vereinigte Staaten, États-Unis",
    "GB": "Great Britain, Vereinigtes Königreich, Großbritannien, Royaume-Uni",
    "DE": "Deutschland, Allemagne",
    "FR": "Frankreich",
    "CH": "Schweiz, Suisse",
    "AT": "Österreich, Autriche",
    "NL": "Niederlande, Pays-Bas",
    "BE": "Belgien, Belgique",
    "IE": "Irland, Irlande",
    "IT": "Italien, Italie",
    "ES": "Spanien, Espagne",
    "SE": "Schweden, Suède",
    "DK": "Dänemark, Danemark",
    "NO": "Norwegen, Norvège",
    "FI": "Finnland, Finlande",
    "CA": "Kanada",
    "JP": "Japon",
    "KR": "Korea (South)",
    "CZ": "Czech Republic",
}


def read_instruments(file: File, facts: Facts) -> None:
    header, fields = header_of(file, _INSTRUMENT_FIELDS), list(_INSTRUMENT_FIELDS)
    if len(header.candidates.get("exchange", ())) > 1:
        file.warn("several columns fit exchange, so none is read. Name one with --column exchange=HEADER.")
        fields = [field for field in fields if field.name != "exchange"]
    # A file without tickers has its ids under ISIN or CUSIP, so that column serves twice.
    ids = header.candidates.get("instrument")
    twice = {name: header.column(name) for name in ("isin", "cusip") if ids and header.candidates.get(name) == ids}
    table = read_table(file, [field for field in fields if field.name not in twice], header)
    table.require("instrument")
    if is_of_a_fund(table.header):
        _leave_out_what_is_no_security(file, table, twice)
    given = file.options.currency
    currencies = table.codes("currency", parse_currency, required="currency" in table and not given)
    columns = {
        "instrument": table.ids("instrument", required=True),
        "currency": filled_in(table, "currency", currencies, given),
        "country": table.parsed("country", _country),
        "isin": table.codes(twice.get("isin", "isin"), _isin),
        "cusip": table.codes(twice.get("cusip", "cusip"), _cusip),
        "name": table.codes("name", table.words),
    }
    columns["currency"] = list(map(facts.view(Currencies).as_registered, columns["instrument"], columns["currency"]))
    file.build_rows(table, Instrument, columns | {"exchange": _exchanges(file, table, columns["instrument"])})


def _leave_out_what_is_no_security(file: File, table: Table, twice: dict[str, int]) -> None:
    """Cash and derivatives are registered too where their cells allow it, as they may carry a weight."""
    ids, currencies = table.cells("instrument"), table.cells("currency")
    without_id = descriptions(table, [row for row, cell in enumerate(ids) if has_no_id(cell)])
    entries = set(zip(*map(table.cells, table.fields), strict=True))
    versions = Counter(entry[list(table.fields).index(table.header.column("instrument"))] for entry in entries)
    parsers = {"instrument": table.id, "currency": parse_currency, "country": _country, "isin": _isin, "cusip": _cusip}

    def is_unfit(row: int) -> bool:
        try:
            for field, parse in parsers.items():
                if not is_no_value(cell := table.cells(twice.get(field, field))[row]):
                    parse(cell)
        except ValueError:
            return True
        return versions[ids[row]] > 1 or (is_no_value(currencies[row]) and not file.options.currency)

    unfit = {row: ids[row] for row in sorted(cash_and_derivatives(table) - without_id.keys()) if is_unfit(row)}
    warn_of_rows_left_out(table, "having no id", without_id)
    warn_of_rows_left_out(table, "as cash or derivatives", unfit)
    file.leave_out(table.lines[row] for row in (*without_id, *unfit))


def _exchanges(file: File, table: Table, instruments: list[str | None]) -> list[str | None]:
    """Vendors fill such a column with words of their own, which are no reason to refuse the instruments."""
    cells = [cell.strip() for cell in table.cells("exchange")]
    mics = {cell: cell.upper() for cell in set(cells) if is_known_mic(cell.upper())}
    if words := sorted(cell for cell in set(cells) - mics.keys() if cell and not is_no_value(cell)):
        file.warn(
            f"left out as no MIC of an exchange with a calendar: {listed((repr(word[:40]) for word in words), 5)}.\n"
            "  Write codes such as XNYS or XLON. To list them: indexledger calendars"
        )
    named: dict[str | None, set[str]] = {}
    for name, cell in zip(instruments, cells, strict=True):
        if cell in mics:
            named.setdefault(name, set()).add(mics[cell])
    if doubtful := [name for name, found in named.items() if name and len(found) > 1]:
        file.warn(f"no exchange is recorded for {listed(doubtful, 5)}, since the file gives several.")
    agreed = {name: found.pop() for name, found in named.items() if len(found) == 1}
    return [agreed.get(name) for name in instruments]


def read_aliases(file: File, facts: Facts) -> None:
    table = read_table(file, _ALIAS_FIELDS)
    table.require("alias")
    given = file.options.instrument
    names = filled_in(table, "instrument", table.ids("instrument", "instrument" in table and not given), given)
    days = table.days("date")
    # An id means its own instrument here, even where an alias has taken it over.
    meant = resolved(file, [None if name in facts.instruments else name for name in names], days)
    instruments = [name if name in facts.instruments else each for name, each in zip(names, meant, strict=True)]
    aliases, ends = table.ids("alias", required=True), table.days("until")
    table.faulty.update(row for row, instrument in enumerate(instruments) if not instrument)
    file.build_rows(table, Alias, {"alias": aliases, "instrument": instruments, "date": days, "until": ends})


def read_withholding(file: File, facts: Facts) -> None:
    table = read_table(file, _WITHHOLDING_FIELDS)
    table.require("rate")
    days, rates = days_of(file, table), portions(table, "rate")
    targets = {}
    for field, given in (("instrument", file.options.instrument), ("index", file.options.index)):
        targets[field] = filled_in(table, field, table.ids(field), given) if given else table.ids(field)
    if "country" not in table and not any(map(any, targets.values())):
        raise table.header.lacks("country")
    countries = table.parsed("country", _country)
    instruments = resolved(file, targets["instrument"], days)
    for row, rate in enumerate(rates):
        if rate is None and is_no_value(table.cells("rate")[row]):
            table.problem(row, "rate is missing.")
        if targets["instrument"][row] and not instruments[row]:
            table.faulty.add(row)
    targets |= {"country": countries, "instrument": instruments}
    file.build_rows(table, Withholding, {"date": days, "rate": rates, **targets})


def portions(table: Table, field: str) -> list[Decimal | None]:
    """Fractions from 0 to 1, written as 30% or 0.30."""
    values, units = table.numbers(field, "not negative")
    shares: list[Decimal | None] = []
    for row, value in enumerate(values):
        share = None if not value else from_percent(value) if units.get(row) == "%" else Decimal(value)
        if share is not None and (share > 1 or units.get(row, "%") != "%"):
            table.complain(row, field, "must lie between 0% and 100%; write 30% or 0.30")
        shares.append(share)
    return shares


def _country(text: str) -> str | None:
    if len(text) == 2 and text.isalpha():  # NA is Namibia.
        return parse_country(text)
    return None if is_no_value(text) else _country_codes().get(key_of(text)) or parse_country(text)


@cache
def _country_codes() -> dict[str, str]:
    from holidays.registry import COUNTRIES

    codes = {key_of(name): names[1] for key, names in COUNTRIES.items() for name in (key, *names)}
    return codes | {key_of(name): code for code, names in _OTHER_COUNTRY_NAMES.items() for name in names.split(",")}


def _isin(text: str) -> str:
    from stdnum import isin

    if not isin.is_valid(text):
        raise ValueError("is not a valid ISIN; check its 12 characters, of which the last is a check digit")
    return str(isin.compact(text))


def _cusip(text: str) -> str:
    from stdnum import cusip

    if not cusip.is_valid(text):
        raise ValueError("is not a valid CUSIP; check its 9 characters, and that no leading zero is lost")
    return str(cusip.compact(text))
