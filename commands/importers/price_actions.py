"""Dividends and splits from the columns of a price file."""

from collections import defaultdict
from datetime import date
from decimal import Decimal

from commands.importers.adjusted_closes import JudgedSplit, SplitJudge, factor_back, times
from commands.importers.file import File
from commands.importers.panel import FIELDS, Panel
from commands.importers.prices import warn_of_dividend_adjustment
from commands.tabular.headers import Field, Header
from commands.tabular.number_formats import can_mean, currencies_of
from ledger.facts import Action
from ledger.values import parse_currency
from projections.known.currencies import Currencies
from projections.known.facts import Facts


def read_price_actions(file: File, facts: Facts, header: Header, date_field: Field) -> None:
    unread = {"date", "volume"} | ({"adjusted_close"} if "close" in header.candidates else set())
    panel = Panel(file, header, [date_field, *(field for field in FIELDS if field.name not in unread)])
    warn_of_dividend_adjustment(file, header, is_certain=False)
    closes = panel.numbers("close" if "close" in panel else "adjusted_close", "any").values
    amounts, units = panel.numbers("dividend", "not negative")
    codes = [code for column in panel.columns("currency") for code in panel.table.codes(column, parse_currency)]
    given = file.options.currency
    judge = SplitJudge(panel, facts)
    file.may_be_empty, file.why_empty = True, "its columns of dividends and splits show none that counts"
    entries: defaultdict[str, list[tuple[date, int]]] = defaultdict(list)
    for entry, (day, instrument) in enumerate(zip(panel.days, panel.instruments, strict=True)):
        if day and instrument:
            entries[instrument].append((day, entry))
    for instrument, dated in entries.items():
        series = {day: closes[entry] for day, entry in dated if closes[entry] and float(closes[entry]) > 0}
        splits = judge.splits_of(instrument, series, min(dated)[0])
        for split in reversed(splits):
            _add_split(file, instrument, split)
        for day, entry in sorted(dated):
            if not amounts[entry] or not Decimal(amounts[entry]):
                continue
            try:
                currency = currency_of(
                    units.get(entry), codes[entry] or given, facts.view(Currencies).find(instrument, day)
                )
            except ValueError as fault:
                panel.complain(entry, "dividend", fault)
                continue
            amount = _per_share_held(file, instrument, day, amounts[entry], splits)
            terms = {"action": "dividend", "amount": amount, "currency": currency}
            file.build(Action, {"date": day, "instrument": instrument, **terms}, panel.line(entry))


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
