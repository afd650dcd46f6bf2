"""Corporate actions, one to a row."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from typing import assert_never, cast, get_args

from commands.importers.action_values import VALUE, spread_values, undo_split_adjustment
from commands.importers.dividend_kinds import TYPE_HEADERS, kind_in, special_rows
from commands.importers.extra_payouts import EXTRAS, SPECIAL, amounts_of, flag_column, payout_at
from commands.importers.fields import (
    CURRENCY,
    DATE,
    INDEX,
    INSTRUMENT,
    days_of,
    filled_in,
    resolved,
)
from commands.importers.file import File
from commands.importers.payouts_of_a_day import ActionRow, add_actions
from commands.importers.price_actions import PAYOUT_FIELDS, currency_of, read_price_actions
from commands.importers.reference_data import portions
from commands.importers.unread_columns import ask_about_unread
from commands.tabular.headers import Field, Header, key_of
from commands.tabular.number_formats import is_no_value
from commands.tabular.rows import NothingToRead, Refusal
from commands.tabular.table import Numbers, Table, header_of, read_table
from ledger.facts.action_terms import KINDS, TERMS, ActionKind, ActionTerm, TreatmentKind
from ledger.values import parse_currency, parse_ratio
from ledger.wording import did_you_mean, listed
from projections.known.currencies import Currencies
from projections.known.facts import Facts

EX_DATE = replace(
    DATE,
    preferred="ex date, ex dividend date, ex/eff date, ex tag, ex datum, date de détachement, exdt",
    others=f"{DATE.others}, dividend ex date",
)
ACTION = Field("action", "action type, event, event type, type, kind, art, ereignis, maßnahme, opération")


def _field(name: str, term: ActionTerm) -> Field:
    match term.holds:
        case "currency":
            return CURRENCY
        case "index":
            return INDEX
        case "money" | "rate":
            return Field(name, term.headers, "numbers", is_optional=True)
        case "date":
            return Field(name, term.headers, "dates", is_optional=True)
        case "ratio" | "instrument" | "treatment":
            return Field(name, term.headers, is_optional=True)
    assert_never(term.holds)


FIELDS = (EX_DATE, INSTRUMENT, ACTION, *(_field(name, term) for name, term in TERMS.items()), VALUE, *EXTRAS)
_PRICE_FILE_FIELDS = (EX_DATE, *PAYOUT_FIELDS)
_AMOUNT = _field("amount", TERMS["amount"])
_EXTRA_NAMES = [field.name for field in EXTRAS]
_ACTIONS = {key_of(name): kind for kind, row in KINDS.items() for name in (kind, *row.other_names)}
_TREATMENTS = {key_of(kind): kind for kind in get_args(TreatmentKind)}


def read_actions(file: File, facts: Facts) -> None:
    mapped = file.options.columns.keys()
    if mapped <= {field.name for field in _PRICE_FILE_FIELDS}:
        header = header_of(file, _PRICE_FILE_FIELDS)
        has_kinds = any(key_of(name) in ACTION.ranks for name in header.names)
        has_amounts = any(key_of(name) in _AMOUNT.ranks for name in header.names)
        has_payouts = header.candidates.keys() & {"dividend", "split", *(() if has_amounts else _EXTRA_NAMES)}
        # Beside a column of dividends that the user has named, a column of types only marks them.
        if has_payouts and (not has_kinds or "dividend" in mapped):
            return read_price_actions(file, facts, header, EX_DATE)
        # Among a folder of downloads, some stocks have no such columns.
        if header.candidates.keys() >= {"close", "volume"} and not has_kinds and not mapped:
            raise NothingToRead(
                "it has closes, but no column of dividends or splits.\n  Name one with --column dividend=HEADER"
            )
    header = header_of(file, FIELDS)
    if "action" not in header.candidates and not _lists_only_dividends(header):
        raise header.lacks("action", ", or name a column of dividends with --column dividend=HEADER")
    return _read_rows(file, read_table(file, FIELDS, header), facts)


def _lists_only_dividends(header: Header) -> bool:
    keys = [key_of(name) for name in header.names]
    says_so = any(TYPE_HEADERS.fullmatch(key) or key == "exdividenddate" for key in keys)
    return says_so and bool(header.candidates.keys() & {"amount", "value"})


def _read_rows(file: File, table: Table, facts: Facts) -> None:
    days = days_of(file, table)
    has_one_value = "value" in table and "amount" not in table
    if file.options.split_adjusted and not has_one_value:
        raise Refusal("--split-adjusted is for price files. A list of actions gives amounts as they were paid.")
    given = file.options.instrument or (None if "instrument" in table else file.namesake)
    names = filled_in(table, "instrument", table.ids("instrument", "instrument" in table and not given), given)
    instruments = resolved(file, names, days)
    file.may_be_empty = True  # On most days, a vendor's list has nothing for the instruments in the ledger.
    kinds: list[ActionKind | None] = ["dividend"] * len(table)
    if "action" in table:
        kinds = table.parsed("action", partial(_kind, file.options.codes), required=True)
    money = {name: table.numbers(name, "not negative") for name, term in TERMS.items() if term.holds == "money"}
    ratios = _ratios(table)
    if "value" in table:
        spread_values(
            table,
            [(name and kind) or None for name, kind in zip(instruments, kinds, strict=True)],
            money["amount"],
            ratios,
        )
    if has_one_value:
        undo_split_adjustment(
            file, table, list(zip(instruments, days, kinds, strict=True)), money["amount"].values, ratios
        )
    columns = {name: ratios if name == "ratio" else _column(file, table, name, days, money) for name in TERMS}
    given_currency, currencies = file.options.currency, facts.view(Currencies)
    dividends = {row for row, kind in enumerate(kinds) if kind == "dividend" and instruments[row]}
    payouts = _payouts(file, table, dividends, money["amount"].values)
    ask_about_unread(
        file,
        table,
        "actions",
        instruments.__getitem__,
        lambda row: (
            cast(str | None, columns["currency"][row]) or given_currency or currencies.find(instruments[row], days[row])
        ),
    )
    actions = []
    for row, instrument in enumerate(instruments):
        terms = {name: values[row] for name, values in columns.items()}
        has_money = any(terms[name] for name in money) or row in payouts
        currency = cast(str | None, terms["currency"]) or (given_currency if has_money else None)
        for name, numbers in money.items():
            try:
                currency = currency_of(numbers.units.get(row), currency, currencies.find(instrument, days[row]))
            except ValueError as fault:
                table.complain(row, name if name in table else "value", fault)
        if instrument and row not in table.faulty:
            terms |= {"date": days[row], "instrument": instrument, "action": kinds[row], "currency": currency}
            actions += [ActionRow(terms | changed, row) for changed in payouts.get(row, [{}])]
    add_actions(file, table, actions)


def _payouts(file: File, table: Table, rows: set[int], amounts: Sequence[str]) -> dict[int, list[dict[str, object]]]:
    """The kinds and amounts for each row of a dividend that further columns say more about."""
    flags = flag_column(file, table)
    special = special_rows(file, table, rows.__contains__, flags)
    fields = [each.name for each in EXTRAS if each.name in table and (each is not SPECIAL or flags is None)]
    extras = {name: table.numbers(name, "not negative").values for name in fields}
    found = {row: payout_at(row, amounts[row], extras, table.lines[row]) for row in sorted(rows) if extras}
    found = {row: payout for row, payout in found.items() if payout.extra}
    name = "" if (at := table.position("amount" if "amount" in table else "value")) is None else table.header.names[at]
    payouts: dict[int, list[dict[str, object]]] = {row: [{"action": "special_dividend"}] for row in special}
    for row, by_kind in zip(found, amounts_of(file, name, list(found.values())), strict=True):
        payouts[row] = [{"action": kind, "amount": amount} for kind, amount in by_kind.items()]
    return payouts


def _kind(codes: Mapping[str, ActionKind], text: str) -> ActionKind:
    kind = codes.get(key_of(text)) or _ACTIONS.get(key_of(text)) or (kind_in(text) if key_of(text) else None)
    if not kind:
        raise ValueError(
            f"is unknown.{did_you_mean(text, KINDS)} The choices are {listed(KINDS, 20)}.\n"
            f"  Say which it is with --code {shlex.quote(text[:60])}=KIND, or choose rows with --where"
        )
    return kind


def _column(
    file: File, table: Table, name: str, days: list[date | None], money: Mapping[str, Numbers]
) -> Sequence[object]:
    """A term's value in each row; None where the cell is empty."""
    holds = TERMS[name].holds
    match holds:
        case "money":
            return [value or None for value in money[name].values]
        case "currency":
            return table.codes(name, parse_currency)
        case "ratio":
            return _ratios(table)
        case "instrument":
            names = [None if each and is_no_value(each) and not file.knows(each) else each for each in table.ids(name)]
            return [(file.resolve(each, day) or each) if each else None for each, day in zip(names, days, strict=True)]
        case "treatment":
            return table.codes(name, partial(_keyword, _TREATMENTS))
        case "rate":
            return portions(table, name)
        case "date":
            return table.days(name)
        case "index":
            given = file.options.index
            return filled_in(table, name, table.ids(name), given) if given else table.ids(name)
    assert_never(holds)


def _ratios(table: Table) -> list[str | None]:
    return table.codes("ratio", lambda text: str(parse_ratio(text)))


def _keyword(known: Mapping[str, str], text: str) -> str:
    if key_of(text) not in known:
        words = list(dict.fromkeys(known.values()))
        raise ValueError(f"is unknown.{did_you_mean(text, words)} The choices are {listed(words, 20)}")
    return known[key_of(text)]
