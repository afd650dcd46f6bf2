"""Dividends and splits from the columns of a price file."""

import re
from collections import defaultdict
from dataclasses import replace
from datetime import date

from commands.importers.adjusted_closes import JudgedSplit, SplitJudge, factor_back, times
from commands.importers.dividend_kinds import special_rows
from commands.importers.extra_payouts import EXTRAS, SPECIAL, amounts_of, by_closes, flag_column, payout_at
from commands.importers.file import File
from commands.importers.panel import DIVIDEND, FIELDS, Panel
from commands.importers.payouts_of_a_day import ActionRow, add_actions
from commands.importers.prices import warn_of_dividend_adjustment
from commands.tabular.headers import Field, Header, key_of
from commands.tabular.rows import Refusal
from ledger.currency_signs import can_mean, currencies_of
from ledger.facts import Action
from ledger.values import parse_currency
from projections.known.currencies import Currencies
from projections.known.facts import Facts

_DIVIDEND = replace(
    DIVIDEND,
    others=f"{DIVIDEND.others}, regular dividend, ordinary dividend, income dividend, total dividend, divamt, "
    "gross dividend amount, total distribution",
)
_LIKE_DIVIDENDS = re.compile("(?!.*(date|type|yield)).*(income|distribution|div|total|ausschuttung|ertrag).*")
PAYOUT_FIELDS = (*(_DIVIDEND if field is DIVIDEND else field for field in FIELDS if field.name != "date"), *EXTRAS)


def read_price_actions(file: File, facts: Facts, header: Header, date_field: Field) -> None:
    has_extras = any(field.name in header.candidates for field in EXTRAS)
    others = (key_of(header.names[at]) for at in header.others(*header.candidates))
    is_said = "dividend" in header.candidates or "dividend" in file.options.columns
    if has_extras and not is_said and any(map(_LIKE_DIVIDENDS.fullmatch, others)):
        raise header.lacks("dividend", ", or add --column dividend= if there is none")
    unread = {"volume"} | ({"adjusted_close"} if "close" in header.candidates and not has_extras else set())
    panel = Panel(file, header, [date_field, *(field for field in PAYOUT_FIELDS if field.name not in unread)])
    warn_of_dividend_adjustment(file, header, is_certain=False)
    closes = panel.closes("close" if "close" in panel else "adjusted_close", "any").values
    amounts, units = panel.numbers("dividend", "not negative")
    flags, extras = flag_column(file, panel.table), {}
    for field in EXTRAS:
        if field.name in panel and (field is not SPECIAL or flags is None):
            extras[field.name], signs = panel.numbers(field.name, "not negative")
            units = signs | units
    paid = {entry for each in (amounts, *extras.values()) for entry, amount in enumerate(each) if amount.strip("0.")}
    codes = [code for column in panel.columns("currency") for code in panel.table.codes(column, parse_currency)]
    given, currencies = file.options.currency, facts.view(Currencies)
    paid_rows = {panel.row(entry) for entry in paid if panel.instruments[entry]}
    special = special_rows(file, panel.table, paid_rows.__contains__, flags)
    if special and not panel.is_long:
        raise Refusal(
            "a dividend is marked as special, among instruments that stand side by side.\n"
            "  Save the file with a row for each instrument and day.",
            panel.table.lines[min(special)],
        )
    panel.ask_about_unread(
        "actions",
        lambda entry: panel.instruments[entry] and (entry in paid or not closes[entry]),
        lambda entry: codes[entry] or given or currencies.find(panel.instruments[entry], panel.days[entry]),
    )
    judge = SplitJudge(panel, facts)
    file.may_be_empty, file.why_empty = True, "its columns of dividends and splits show none that counts"
    entries: defaultdict[str, list[tuple[date, int]]] = defaultdict(list)
    for entry, (day, instrument) in enumerate(zip(panel.days, panel.instruments, strict=True)):
        if day and instrument:
            entries[instrument].append((day, entry))
    adjusted = panel.numbers("adjusted_close", "any").values if extras and "close" in panel else [""] * len(closes)
    name = header.names[header.candidates["dividend"][0]] if "dividend" in panel else ""
    for instrument, dated in entries.items():
        series = {day: closes[entry] for day, entry in dated if closes[entry] and float(closes[entry]) > 0}
        splits = judge.splits_of(instrument, series, min(dated)[0])
        for split in reversed(splits):
            _add_split(file, instrument, split)
        dated.sort()
        own, own_adjusted = ([each[entry] for _, entry in dated] for each in (closes, adjusted))
        payouts, actions = {}, []
        for at, (day, entry) in enumerate(dated):
            if entry in paid:
                payout = payout_at(entry, amounts[entry], extras, panel.line(entry))
                verdict = by_closes(payout, own, own_adjusted, at) if payout.extra else None
                payouts[day, entry] = payout._replace(verdict=verdict)
        for (day, entry), by_kind in zip(payouts, amounts_of(file, name, list(payouts.values())), strict=True):
            try:
                currency = currency_of(units.get(entry), codes[entry] or given, currencies.find(instrument, day))
            except ValueError as fault:
                panel.complain(entry, "dividend", fault)
                continue
            for kind, amount in by_kind.items():
                terms = {
                    "action": "special_dividend" if entry in special and len(by_kind) == 1 else kind,
                    "amount": _per_share_held(file, instrument, day, amount, splits),
                    "currency": currency,
                }
                actions.append(ActionRow({"date": day, "instrument": instrument, **terms}, panel.row(entry)))
        add_actions(file, panel.table, actions)


def currency_of(unit: str | None, stated: str | None, own: str | None) -> str | None:
    """The currency of an action's amount. None stands for the instrument's own."""
    if unit is None:
        return stated
    if unit == "%":
        raise ValueError("is a percentage; give the amount per share")
    meanings = currencies_of(unit)
    if stated and not can_mean(unit, stated):
        raise ValueError(f"is not in {stated}, the currency given for it")
    if stated or (own and can_mean(unit, own)):
        return stated
    if len(meanings) > 1 and own:
        raise ValueError(f"is not in the instrument's {own}; name its currency with --currency")
    return meanings[0] if len(meanings) == 1 else None


def _add_split(file: File, instrument: str, split: JudgedSplit) -> None:
    if split.line is None:
        return
    words = split.words(instrument)
    if not split.counts:
        file.warn(
            f"{words} is not recorded: the closes are already adjusted for it, so it would count twice.",
            split.line,
        )
    elif split.ledger_moves is False and not split.is_recorded:
        file.problem(
            f"{words} would count twice: the ledger's closes do not move with it, "
            "so they are already adjusted.\n"
            "  Replace them with closes as traded (import prices --correct), "
            "or take the actions from their source.",
            split.line,
        )
    else:
        terms = {"action": "split", "ratio": str(split.terms)}
        file.build(Action, {"date": split.day, "instrument": instrument, **terms}, split.line)


def _per_share_held(file: File, instrument: str, day: date, amount: str, splits: list[JudgedSplit]) -> str:
    factor = factor_back(splits, day)
    if factor != 1:
        file.warn(
            f"the dividends of {instrument} are adjusted for splits, and the ledger is not. They are multiplied back."
        )
    for split in splits:
        # On a split's own day vendors quote the dividend per new share, and the ledger pays it per old one.
        if split.day == day and split.counts:
            factor *= split.ratio
            file.warn(
                f"the dividend beside {split.words(instrument)} is taken as {amount} per new share.",
                split.line,
            )
    return amount if factor == 1 else times(amount, factor)
