"""Corporate actions, one to a row."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import get_args

from commands.importers import panel
from commands.importers.fields import (
    CURRENCY,
    DATE,
    INDEX,
    INSTRUMENT,
    days_of,
    filled_in,
    option,
    resolved,
)
from commands.importers.file import File
from commands.importers.price_actions import currency_of, read_price_actions
from commands.importers.reference_data import portions
from commands.tabular.headers import Field, key_of
from commands.tabular.number_formats import is_no_value
from commands.tabular.rows import Refusal
from commands.tabular.table import Table, header_of, read_table
from ledger.facts import Action
from ledger.facts.action_terms import ACTION_KINDS, TreatmentKind
from ledger.values import parse_currency, parse_name, parse_ratio
from ledger.wording import did_you_mean, listed
from projections.known.facts import Facts

EX_DATE = replace(DATE, preferred="ex date, ex dividend date, ex/eff date, ex tag, ex datum, date de détachement")
FIELDS = (
    EX_DATE,
    INSTRUMENT,
    Field("action", "action type, event, event type, type, kind, art, ereignis, maßnahme, opération"),
    Field("amount", "cash amount, gross amount, betrag, montant", "numbers"),
    CURRENCY,
    Field("ratio", "verhältnis, parité"),
    Field("price", "subscription price, preis, bezugspreis, prix", "numbers"),
    Field("other", "other instrument, new instrument, successor"),
    Field("treatment", "behandlung, traitement"),
    Field("tax", "tax rate, steuer, steuersatz, impôt", "numbers"),
    Field("announced", "announcement date, declaration date, declared, angekündigt, date d'annonce", "dates"),
    INDEX,
)
_PRICE_FILE_FIELDS = (
    EX_DATE,
    *(field for field in panel.FIELDS if field.name != "date"),
)
_KINDS = {key_of(kind): kind for kind in ACTION_KINDS} | {
    **dict.fromkeys(("cash", "cashdividend", "regulardividend", "dividende"), "dividend"),
    **dict.fromkeys(("sonderdividende", "dividendeexceptionnel"), "special_dividend"),
    **dict.fromkeys(("stocksplit", "aktiensplit"), "split"),
    **dict.fromkeys(("rightsissue", "bezugsrecht"), "rights"),
    "nationalization": "nationalisation",
}
_TREATMENTS = {key_of(kind): kind for kind in get_args(TreatmentKind)}


def read_actions(file: File, facts: Facts) -> None:
    mapped = file.options.columns.keys()
    if mapped <= {field.name for field in _PRICE_FILE_FIELDS}:
        header = header_of(file, _PRICE_FILE_FIELDS)
        has_kinds = any(key_of(name) in FIELDS[2].ranks for name in header.names)
        if header.candidates.keys() & {"dividend", "split"} and not has_kinds:
            return read_price_actions(file, facts, header, EX_DATE)
        # Among a folder of downloads, some stocks have no such columns.
        if header.candidates.keys() >= {"close", "volume"} and not has_kinds and not mapped:
            return file.warn(
                "it has closes, but no column of dividends or splits. Name one with --column dividend=HEADER."
            )
    header = header_of(file, FIELDS)
    if "action" not in header.candidates:
        raise header.lacks("action", ", or name a column of dividends with --column dividend=HEADER")
    return _read_rows(read_table(file, FIELDS, header), facts)


def _read_rows(table: Table, facts: Facts) -> None:
    file, days = table.file, days_of(table)
    if file.options.split_adjusted:
        raise Refusal("--split-adjusted is for price files. A list of actions gives amounts as they were paid.")
    given = option(file, "instrument", parse_name) or (None if "instrument" in table else file.namesake)
    names = filled_in(table, "instrument", table.ids("instrument", "instrument" in table and not given), given)
    instruments = resolved(file, names, days)
    others = [None if name and is_no_value(name) and not file.knows(name) else name for name in table.ids("other")]
    amounts, prices = table.numbers("amount", "not negative"), table.numbers("price", "not negative")
    currencies, given_currency = (
        table.codes("currency", parse_currency),
        option(file, "currency", parse_currency),
    )
    index = option(file, "index", parse_name)
    columns: dict[str, Sequence[object]] = {
        "date": days,
        "instrument": instruments,
        "action": table.parsed("action", partial(_keyword, _KINDS), required=True),
        "amount": amounts.values,
        "price": prices.values,
        "ratio": table.codes("ratio", lambda text: str(parse_ratio(text))),
        "other": [name and (file.resolve(name, day) or name) for name, day in zip(others, days, strict=True)],
        "treatment": table.codes("treatment", partial(_keyword, _TREATMENTS)),
        "announced": table.days("announced"),
        "index": filled_in(table, "index", table.ids("index"), index) if index else table.ids("index"),
    }
    taxes = portions(table, "tax")
    for row, instrument in enumerate(instruments):
        has_money = amounts.values[row] or prices.values[row]
        currency = currencies[row] or (given_currency if has_money else None)
        for field, numbers in (("amount", amounts), ("price", prices)):
            try:
                currency = currency_of(numbers.units.get(row), currency, facts.instruments.get(instrument or ""))
            except ValueError as fault:
                table.complain(row, field, fault)
        if instrument and row not in table.faulty:
            terms = {field: values[row] or None for field, values in columns.items()}
            file.build(Action, {**terms, "currency": currency, "tax": taxes[row]}, table.lines[row])


def _keyword(known: dict[str, str], text: str) -> str:
    if key_of(text) not in known:
        words = list(dict.fromkeys(known.values()))
        raise ValueError(f"is unknown.{did_you_mean(text, words)} The choices are {listed(words, 20)}")
    return known[key_of(text)]
