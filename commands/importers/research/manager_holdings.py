"""Managers' holdings: a table of them, or a 13F filing from EDGAR."""

import re
import zlib
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from functools import cache

from commands.importers.fields import INSTRUMENT, filled_in
from commands.importers.file import File
from commands.importers.read_options import parse_amendment
from commands.importers.research.documents import GZIP
from commands.importers.research.edgar import ReportedHolding
from commands.importers.research.filings import FILED
from commands.importers.research.table_units import IN_THOUSANDS, share_counts, unit_of
from commands.importers.research.thirteen_f import read_thirteen_f, report_replaced, report_unmapped
from commands.importers.unread_columns import ask_about_unread
from commands.tabular.headers import Field, key_of
from commands.tabular.number_formats import is_no_value
from commands.tabular.table import Table, read_table
from ledger.currency_signs import currencies_of
from ledger.facts import HoldingsReport
from ledger.facts.research import manager_id
from projections.arithmetic import EXACT, ZERO
from projections.known.facts import Facts

MANAGER = Field("manager", "manager id, cik, filer, verwalter, gérant")
_FIELDS = (
    replace(MANAGER, others=f"{MANAGER.others}, fund, fonds"),
    Field("period", "period of report, report date, period end, quarter end, as of, as of date, stichtag", "dates"),
    FILED,
    INSTRUMENT,
    Field("value", f"market value, wert, marktwert, valeur, {IN_THOUSANDS}", "numbers"),
    Field("amendment", "amendment type"),
    Field("put_call", "option type"),
    Field("amount_type", "sshprnamttype, sh/prn, share type"),
)
_MARKUP = re.compile(rb"[\s\0\xef\xbb\xbf\xfe\xff]*(<|-----BEGIN PRIVACY)")
_HEAD = 1000


@dataclass
class _Report:
    line: int
    instruments: dict[str, Decimal] = field(default_factory=dict)
    codes: dict[str, Decimal] = field(default_factory=dict)
    lines: dict[str, int] = field(default_factory=dict)
    rows: list[ReportedHolding] = field(default_factory=list)


def read_holdings(file: File, facts: Facts) -> None:
    if _is_markup(file.content):
        read_thirteen_f(file, file.content, facts)
    else:
        _read_table(file, facts)


def _is_markup(data: bytes) -> bool:
    try:
        head = zlib.decompressobj(wbits=31).decompress(data, _HEAD) if data.startswith(GZIP) else data[:_HEAD]
    except zlib.error:
        return False
    return bool(_MARKUP.match(head))


def _read_table(file: File, facts: Facts) -> None:
    table = read_table(file, _FIELDS)
    table.require("instrument", "value")
    given = file.options.manager
    managers = filled_in(table, "manager", managers_of(table, "manager" in table and not given), given)
    periods, filing_days = _days(table, "period", file.options.period), _days(table, "filed", file.options.filed)
    amendments: list[str | None] = table.codes("amendment", parse_amendment)
    if amendment := file.options.amendment:
        amendments = filled_in(table, "amendment", amendments, amendment)
    names, values = table.ids("instrument", required=True), _values(table)
    shares = share_counts(table)
    ask_about_unread(file, table, "holdings")
    is_option, is_principal = table.codes("put_call", _is_option), table.codes("amount_type", _is_principal)
    reports: dict[tuple[str, date, date, str | None], _Report] = {}
    for row, (manager, period, filed, name) in enumerate(zip(managers, periods, filing_days, names, strict=True)):
        if manager and period and filed and name and row not in table.faulty:
            report = reports.setdefault(
                (manager_id(manager), period, filed, amendments[row]), _Report(table.lines[row])
            )
            if not (is_option[row] or is_principal[row]):
                _add(file, report, name, values[row], period, table.lines[row])
                report.rows.append(ReportedHolding(name, values[row], shares[row], True))
    unmapped: set[str] = set()
    for (manager, period, filed, kind), report in reports.items():
        unmapped.update(code for code in report.codes if not file.resolve(code, period))
        terms = {"manager": manager, "period": period, "filed": filed, "amendment": kind}
        scale = 1000 if unit_of(file, table, report.rows, period, filed, report.line, facts) == "thousands" else 1
        holdings = {
            part: {name: EXACT.multiply(value, scale) for name, value in by_name.items()}
            for part, by_name in (("instruments", report.instruments), ("codes", report.codes))
        }
        if table.is_whole and not table.faulty:  # Otherwise a filing lacks a row, and errors about it would mislead.
            file.build(HoldingsReport, terms | holdings, report.line, report.lines.get)
    report_replaced(file, facts, (key[:3] for key in reports if not key[3]))
    report_unmapped(file, unmapped)


def managers_of(table: Table, required: bool) -> list[str | None]:
    """Managers are not registered, so a second spelling would quietly split a portfolio in two."""
    managers, spellings = table.ids("manager", required), dict[str, str]()
    for manager in filter(None, dict.fromkeys(managers)):
        first = spellings.setdefault(key_of(manager_id(manager)), manager)
        if manager_id(first) != manager_id(manager):
            table.complain(managers.index(manager), "manager", f'is also written "{first}". Keep one spelling')
    return managers


def _days(table: Table, name: str, given: date | None) -> list[date | None]:
    return filled_in(table, name, table.days(name, required=name in table and not given), given)


def _values(table: Table) -> list[Decimal]:
    values, signs = table.numbers("value", "not negative", multiples=True)
    for row, cell in enumerate(table.cells("value")):
        if is_no_value(cell):
            table.problem(row, "value is missing.")
        elif row in signs and "USD" not in currencies_of(signs[row]):
            table.complain(row, "value", f"is in {signs[row]}, and holdings are in dollars")
    return [Decimal(value or 0) for value in values]


def _add(file: File, report: _Report, name: str, value: Decimal, period: date, line: int) -> None:
    """Under --skip-unknown an unknown name is kept as a code, so that it still counts towards the portfolio's total."""
    instrument = None if _is_code(name) else file.resolve(name, period)
    is_code = _is_code(name) or (not instrument and file.options.skip_unknown)
    values, key = (report.codes, name) if is_code else (report.instruments, instrument or name)
    values[key] = EXACT.add(values.get(key, ZERO), value)
    report.lines.setdefault(key, line)


@cache
def _is_code(name: str) -> bool:
    if len(name) not in (9, 12) or name != name.upper():
        return False
    from stdnum import cusip, isin

    return bool((cusip if len(name) == 9 else isin).is_valid(name))


def _is_option(text: str) -> bool:
    if text.lower() not in ("put", "call"):
        raise ValueError("is neither put nor call; leave it empty for shares")
    return True


def _is_principal(text: str) -> bool:
    if text.upper() not in ("SH", "PRN"):
        raise ValueError("is neither SH nor PRN")
    return text.upper() == "PRN"
