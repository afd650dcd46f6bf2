"""Corporate actions, one to a row."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from typing import assert_never, cast, get_args

from commands.importers import panel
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
from commands.importers.price_actions import currency_of, read_price_actions
from commands.importers.reference_data import portions
from commands.tabular.headers import Field, key_of
from commands.tabular.number_formats import is_no_value
from commands.tabular.rows import NothingToRead, Refusal
from commands.tabular.table import Numbers, Table, header_of, read_table
from ledger.facts import Action
from ledger.facts.action_terms import KINDS, TERMS, ActionTerm, TreatmentKind
from ledger.values import parse_currency, parse_ratio
from ledger.wording import did_you_mean, listed
from projections.known.currencies import Currencies
from projections.known.facts import Facts

EX_DATE = replace(DATE, preferred="ex date, ex dividend date, ex/eff date, ex tag, ex datum, date de détachement")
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


FIELDS = (EX_DATE, INSTRUMENT, ACTION, *(_field(name, term) for name, term in TERMS.items()))
_PRICE_FILE_FIELDS = (
    EX_DATE,
    *(field for field in panel.FIELDS if field.name != "date"),
)
_ACTIONS = {key_of(name): kind for kind, row in KINDS.items() for name in (kind, *row.other_names)}
_TREATMENTS = {key_of(kind): kind for kind in get_args(TreatmentKind)}


def read_actions(file: File, facts: Facts) -> None:
    mapped = file.options.columns.keys()
    if mapped <= {field.name for field in _PRICE_FILE_FIELDS}:
        header = header_of(file, _PRICE_FILE_FIELDS)
        has_kinds = any(key_of(name) in ACTION.ranks for name in header.names)
        if header.candidates.keys() & {"dividend", "split"} and not has_kinds:
            return read_price_actions(file, facts, header, EX_DATE)
        # Among a folder of downloads, some stocks have no such columns.
        if header.candidates.keys() >= {"close", "volume"} and not has_kinds and not mapped:
            raise NothingToRead(
                "it has closes, but no column of dividends or splits.\n  Name one with --column dividend=HEADER"
            )
    header = header_of(file, FIELDS)
    if "action" not in header.candidates:
        raise header.lacks("action", ", or name a column of dividends with --column dividend=HEADER")
    return _read_rows(file, read_table(file, FIELDS, header), facts)


def _read_rows(file: File, table: Table, facts: Facts) -> None:
    days = days_of(file, table)
    if file.options.split_adjusted:
        raise Refusal("--split-adjusted is for price files. A list of actions gives amounts as they were paid.")
    given = file.options.instrument or (None if "instrument" in table else file.namesake)
    names = filled_in(table, "instrument", table.ids("instrument", "instrument" in table and not given), given)
    instruments = resolved(file, names, days)
    file.may_be_empty = True  # On most days, a vendor's list has nothing for the instruments in the ledger.
    kinds = table.parsed("action", partial(_keyword, _ACTIONS), required=True)
    money = {name: table.numbers(name, "not negative") for name, term in TERMS.items() if term.holds == "money"}
    columns = {name: _column(file, table, name, days, money) for name in TERMS}
    given_currency = file.options.currency
    for row, instrument in enumerate(instruments):
        terms = {name: values[row] for name, values in columns.items()}
        has_money = any(terms[name] for name in money)
        currency = cast(str | None, terms["currency"]) or (given_currency if has_money else None)
        for name, numbers in money.items():
            try:
                currency = currency_of(
                    numbers.units.get(row), currency, facts.view(Currencies).find(instrument, days[row])
                )
            except ValueError as fault:
                table.complain(row, name, fault)
        if instrument and row not in table.faulty:
            terms |= {"date": days[row], "instrument": instrument, "action": kinds[row], "currency": currency}
            file.build(Action, terms, table.lines[row])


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
            return table.codes(name, lambda text: str(parse_ratio(text)))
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


def _keyword(known: Mapping[str, str], text: str) -> str:
    if key_of(text) not in known:
        words = list(dict.fromkeys(known.values()))
        raise ValueError(f"is unknown.{did_you_mean(text, words)} The choices are {listed(words, 20)}")
    return known[key_of(text)]
