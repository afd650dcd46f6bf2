"""FX fixings and interest rates, in rows or with a column for each series."""

import re
from collections.abc import Sequence
from decimal import Decimal

from commands.importers.batches import grouped
from commands.importers.fields import CLOSE, CURRENCY, DATE, VALUES, days_of, filled_in, require_figures
from commands.importers.file import File
from commands.importers.fx_amounts import (
    AMOUNT,
    Pair,
    amount_columns,
    counted_currency,
    on_the_quote,
    per_one,
    powers_of_ten,
)
from commands.importers.panel import refuse_unnamed_values
from commands.importers.unread_columns import ask_about_unread
from commands.tabular.date_formats import folded
from commands.tabular.headers import Field, Header, key_of, shown
from commands.tabular.number_formats import COMMON_CURRENCIES
from commands.tabular.rows import Refusal
from commands.tabular.table import Column, Table, header_of, read_table
from ledger.currency_signs import currencies_of
from ledger.facts import FxFixings, InterestRates
from ledger.minor_units import why_no_fixing
from ledger.values import parse_currency
from projections.known.facts import Facts

_RATE = Field(
    "rate",
    f"fx rate, exchange rate, fixing, mid, wechselkurs, taux, close, {CLOSE.others}, {VALUES}",
    "numbers",
    is_implied=True,
)
_FX_FIELDS = (
    DATE,
    Field(
        "base",
        "base currency, base ccy, from, from currency, currency denom, basis, basiswährung, devise de base",
        preferred="base cur",
    ),
    Field(
        "quote",
        f"quote currency, quote ccy, to, to currency, kurswährung, currency, {CURRENCY.others}",
        preferred="quote cur",
    ),
    Field("pair", "currency pair, ccy pair, währungspaar, paire, symbol, ticker"),
    _RATE,
    AMOUNT,
)
_PERCENT = Field(
    "percent",
    f"rate, interest rate, fixing, yield, zinssatz, zins, prozent, taux, {VALUES}, close, {CLOSE.others}",
    "numbers",
    is_small=True,
    is_implied=True,
)
_RATE_FIELDS = (
    DATE,
    Field("name", "rate name, rate type, series, series id, ticker, symbol, bezeichnung, nom"),
    _PERCENT,
)
_PAIR = re.compile(r"(?:FX)?([A-Z]{3})[/_. -]?([A-Z]{3})(=X|=| CURNCY)?")
_BASIS_POINTS = re.compile(r"\b(bps?|basis points)\b", re.IGNORECASE)
_REMARKS = re.compile(".*(flags?|status|comments?|remarks?|footnotes?)")
_SIDES = re.compile(r" ?/ ?| ?= ?(?:[.…x]+ )?| (?:in|to) | (per) ")


def read_fx(file: File, facts: Facts) -> None:
    header = header_of(file, _FX_FIELDS)
    base, quote = file.options.base, file.options.quote
    columns: Sequence[Column] = ["rate"]
    pairs: list[Pair]
    if header.candidates.keys() & {"rate", "quote", "pair"} or header.is_made_up:
        _prefer_option_to_names(header, {"base": base, "quote": quote})
        table = read_table(file, _FX_FIELDS, header)
        table.require("rate")
        pairs = _pairs_of_rows(table, base, quote)
        written = _amounts_of_rows(table, pairs)
    else:
        by_column = _pairs_of_columns(header, base, quote)
        table, columns = _wide_table(file, header, _RATE, list(by_column)), list(by_column)
        pairs = [pair for pair in by_column.values() for _ in range(len(table))]
        written = [power for at in by_column for power in [_amount_in(header.names[at])] * len(table)]
    rates: list[str] = []
    for column in columns:
        values, units = table.numbers(column, "positive")
        own = slice(len(rates), len(rates) + len(table))
        position = column if isinstance(column, int) else header.column(column)
        values = list(map(per_one, values, powers_of_ten(file, table, position, pairs[own], written[own])))
        for row, (one, other) in enumerate(pairs[own]):
            if not values[row]:
                continue
            if column == "rate" and row in units and other not in currencies_of(units[row]):
                table.complain(row, column, f"is in {units[row]}, but the quote currency is {other}")
            elif units.get(row) == "%":
                table.complain(row, column, "is a percentage")
            elif fault := why_no_fixing(one) or why_no_fixing(other):
                table.problem(row, f"{fault}.")
            elif one != other:
                continue
            elif one and Decimal(values[row]) != 1:
                table.problem(row, f"base and quote are both {one}.")
            values[row] = ""
        rates += values
    ask_about_unread(file, table, "fx", lambda row: any(rates[row :: len(table)]), settled=amount_columns(table))
    days = days_of(file, table) * len(columns)
    require_figures(table, "rate")
    keys = [(day, one) if day and one else None for day, (one, _) in zip(days, pairs, strict=True)]
    groups = grouped(
        table, keys, [other for _, other in pairs], rates, lambda key, part: f"{key[1]}/{part} on {key[0]}"
    )
    for group in sorted(groups, key=lambda group: group.key):
        fixings = {"date": group.key[0], "base": group.key[1], "rates": group.as_dict()}
        file.build(FxFixings, fixings, group.lines.first, group.lines.of)


def _prefer_option_to_names(header: Header, options: dict[str, str | None]) -> None:
    """Beside a column of codes, "Currency" holds their names in words. It says nothing about the other side."""
    for side, other in (("base", "quote"), ("quote", "base")):
        columns = header.candidates.get(side, [])
        if (
            options[side]
            and other in header.candidates
            and [key_of(header.names[at]) for at in columns] == ["currency"]
        ):
            cells = [cell for row in header.first_rows for cell in row.cells[columns[0] : columns[0] + 1]]
            if not any(cell.upper() in COMMON_CURRENCIES for cell in cells):
                del header.candidates[side]


def _counted_pair(text: str) -> tuple[str, int | None]:
    """The pair without its amount, and the power of ten. The currency that is counted is the one that is priced."""
    if not (between := _SIDES.search(text)):
        found = re.fullmatch(r"(10*) ?([A-Z]{6})|([A-Z]{3})(10*)([A-Z]{3})", text)
        return (found[2] or found[3] + found[5], (found[1] or found[4]).count("0")) if found else (text, None)
    one, other = map(counted_currency, (text[: between.start()], text[between.end() :]))
    if between[1] or (other.power and not one.power):
        one, other = other, one
    if other.power or (one.power is None and not between[1]):
        return text, None
    return f"{one.currency}/{other.currency}", one.power


def _amount_in(text: str) -> int | None:
    power = counted_currency(text).power
    return _counted_pair(text)[1] if power is None else power


def _currency(text: str) -> str:
    return parse_currency(counted_currency(text).currency)


def _amounts_of_rows(table: Table, pairs: Sequence[Pair]) -> list[int | None]:
    if "pair" in table and "base" not in table:
        return table.parsed("pair", _amount_in)
    for row, power in enumerate(table.parsed("quote", _amount_in)):
        if power:
            raise on_the_quote(table, table.cells("quote")[row], pairs[row], table.lines[row])
    return table.parsed("base", _amount_in)


def _pair(text: str) -> tuple[str, str]:
    text = _counted_pair(text)[0]
    if not (found := _PAIR.fullmatch(text.upper())):
        raise ValueError("is not a currency pair; write it like EUR/USD")
    return parse_currency(text[slice(*found.span(1))]), parse_currency(text[slice(*found.span(2))])


def _pairs_of_rows(table: Table, base: str | None, quote: str | None) -> list[Pair]:
    if "pair" in table and "base" not in table:
        pairs = table.codes("pair", _pair, required=True)
        for row, pair in enumerate(pairs):
            if pair and pair != (base or pair[0], quote or pair[1]):
                table.complain(row, "pair", "is not what --base and --quote say")
        return [pair or (None, None) for pair in pairs]
    bases, quotes = (
        filled_in(table, field, table.codes(field, _currency, field in table and not given), given)
        for field, given in (("base", base), ("quote", quote))
    )
    return list(zip(bases, quotes, strict=True))


def _pairs_of_columns(header: Header, base: str | None, quote: str | None) -> dict[int, Pair]:
    columns = _series_columns(header, "rate")
    pairs: dict[int, Pair] = {}
    counted = {at: counted_currency(header.names[at]) for at in columns}
    codes = {each.currency.upper() for each in counted.values()}
    # Under "100 JPY" stands the price of the yen, and so it does under "JPY" if only the quote currency is given.
    have_amounts = any(each.power is not None for each in counted.values())
    are_bases = have_amounts or (not base and quote is not None and quote not in codes)
    if have_amounts and not quote:
        example = next(header.names[at] for at, each in counted.items() if each.power is not None)
        raise Refusal(
            f'under "{shown(example)}" stands the price of that amount, and the file does not say in what.\n'
            f"  Name that currency with --quote{f' {base}, in place of --base' if base else ''}.",
            header.line,
        )
    for at in columns:
        name = counted[at].currency
        try:
            if len(name) == 3:
                pairs[at] = (parse_currency(name), quote) if are_bases else (base, parse_currency(name))
            else:
                pairs[at] = _pair(name)
            if not name.isupper() and pairs[at][0 if are_bases and len(name) == 3 else 1] not in COMMON_CURRENCIES:
                raise ValueError("is a word, such as Low or Volume")
        except ValueError:
            if len(columns) > 1 or not (base and quote):
                raise Refusal(
                    f'the header "{shown(name)}" is neither a currency nor a pair such as EUR/USD.\n'
                    "  To read one column, add --column rate=HEADER --base CURRENCY --quote CURRENCY.",
                    header.line,
                ) from None
            pairs[at] = (base, quote)
    if any(one is None for one, _ in pairs.values()):
        raise Refusal("the file does not say which currency buys these rates. Name it with --base, such as --base EUR.")
    chosen = {at: pair for at, pair in pairs.items() if pair == (base or pair[0], quote or pair[1])}
    if not chosen or (not quote and len(chosen) < len(pairs)):
        raise Refusal("the header's currencies are not what --base and --quote say.", header.line)
    return chosen


def read_rates(file: File, facts: Facts) -> None:
    header = header_of(file, _RATE_FIELDS)
    given = file.options.name
    columns: Sequence[Column] = ["percent"]
    if header.candidates.keys() & {"name", "percent"} or header.is_made_up:
        table = read_table(file, _RATE_FIELDS, header)
        table.require("percent")
        names = table.ids("name", required="name" in table and not given)
        # The option may rename a file's only series.
        names = [given] * len(table) if given and len(set(names)) == 1 else filled_in(table, "name", names, given)
    else:
        positions = _series_columns(header, "percent")
        if given and len(positions) > 1:
            positions = [at for at in positions if header.names[at].lower() == given.lower()]
            if not positions:
                raise header.lacks("percent", f" to say which of them is {given}")
        table, columns = _wide_table(file, header, _PERCENT, positions), positions
        names = [name for at in positions for name in [given or _name_in(table, at)] * len(table)]
    _refuse_two_spellings(table, names)
    percents: list[str] = []
    for column in columns:
        if isinstance(column, int) and _BASIS_POINTS.search(header.names[column]):
            raise Refusal(f'"{header.names[column]}" is in basis points; give the rate in per cent.', header.line)
        values, units = table.numbers(column)
        for row in (row for row, unit in units.items() if unit != "%" and unit in table.cells(column)[row]):
            table.complain(row, column, "is an amount of money, not a percentage")
        percents += values
    ask_about_unread(file, table, "rates", lambda row: any(percents[row :: len(table)]))
    days = [day if table.is_wanted(day) else None for day in days_of(file, table)] * len(columns)
    require_figures(table, "percent")
    for group in grouped(table, names, days, percents, lambda name, day: f"{name} on {day}"):
        rates = {"name": group.key, "percents": dict(sorted(group.as_dict().items()))}
        file.build(InterestRates, rates, group.lines.first, group.lines.of)


def _refuse_two_spellings(table: Table, names: list[str | None]) -> None:
    """Rates are not registered, so a slip in a name would start a new series."""
    spellings: dict[str, str] = {}
    for name in filter(None, dict.fromkeys(names)):
        if (first := spellings.setdefault(folded(name).rstrip("."), name)) != name:
            table.problem(names.index(name) % len(table), f'"{name}" is also written "{first}". Spell it one way.')


def _name_in(table: Table, column: int) -> str:
    name = table.header.names[column]
    try:
        return table.id(name)
    except ValueError as fault:
        raise Refusal(
            f'the header "{shown(name)}" {fault}.\n  Or name the rate with --name.', table.header.line
        ) from None


def _is_remark(name: str) -> bool:
    """A second column of dates, or one of flags, is no series."""
    return key_of(name) in DATE.ranks or bool(_REMARKS.fullmatch(key_of(name)))


def _series_columns(header: Header, field: str) -> list[int]:
    refuse_unnamed_values(header)
    columns = [at for at in header.others("date") if header.names[at] and not _is_remark(header.names[at])]
    if not columns:
        raise header.lacks(field)
    return columns


def _wide_table(file: File, header: Header, field: Field, columns: Sequence[int]) -> Table:
    return Table(file, header, {header.column("date"): DATE} | dict.fromkeys(columns, field))
