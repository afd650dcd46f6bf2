"""Keeps a split from counting twice when a vendor has already adjusted the closes for it.

A split counts if it is recorded, or if the closes that the ledger will hold move with it. Figures that
were adjusted for a split that counts are multiplied back; a split that does not count is not recorded.
"""

from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Context, Decimal
from fractions import Fraction
from functools import cached_property
from itertools import chain, compress, count
from math import log, prod
from typing import NamedTuple

from commands.importers.panel import Panel
from commands.tabular.headers import key_of
from commands.tabular.number_formats import is_no_value, parse_amount
from commands.tabular.rows import Refusal
from ledger.facts.action_terms import is_split
from ledger.values import Ratio, parse_ratio, plain
from projections.actions.splits import shares_after
from projections.index.recorded_actions import rare_actions
from projections.known.facts import Facts
from projections.market.figures import closes_in

_CLEAR_MOVE = log(1.24)
"""A smaller split cannot be told from a day's ordinary move."""
_VENDOR_ERROR = Fraction(1, 100_000)
_ROUNDED = Context(prec=20)


class ListedSplit(NamedTuple):
    ratio: Fraction
    line: int


@dataclass(frozen=True)
class JudgedSplit:
    day: date
    ratio: Fraction
    line: int | None
    """None if only the ledger has it."""
    is_recorded: bool
    is_in_figures: bool
    """The file's earlier figures are already divided by it."""
    ledger_moves: bool | None
    """Whether the ledger's closes move with it; None if they cannot tell."""

    @property
    def counts(self) -> bool:
        return self.is_recorded or not self.is_in_figures or bool(self.ledger_moves)

    @property
    def terms(self) -> Ratio:
        if self.ratio.denominator <= 100:
            return Ratio(Decimal(self.ratio.numerator), Decimal(self.ratio.denominator))
        return Ratio(Decimal(times("1", self.ratio)), Decimal(1))

    def words(self, instrument: str) -> str:
        return f"the {self.terms} split of {instrument} on {self.day}"


def times(value: str, factor: Fraction) -> str:
    product = Fraction(Decimal(value)) * factor
    return plain(_ROUNDED.divide(Decimal(product.numerator), Decimal(product.denominator)))


def factor_back(splits: list[JudgedSplit], day: date) -> Fraction:
    """What turns the file's close of a day into one that suits the ledger."""
    undone = (each.ratio for each in splits if each.day > day and each.is_in_figures and each.counts)
    return prod(undone, start=Fraction(1))


def parse_split(text: str) -> Fraction | None:
    """4, 4:1 or 4/1. Vendors write 0 or 1 for no split, and 7.000007 for seven."""
    if is_no_value(text):
        return None
    try:
        if ":" in text or "/" in text:
            new, held = parse_ratio(text.replace("/", ":"))
            ratio = Fraction(new) / Fraction(held)
        else:
            amount = parse_amount(text.replace(",", "."), "point", "not negative")
            if amount.unit:
                raise ValueError("has a unit")
            ratio = Fraction(amount.plain)
    except ValueError:
        raise ValueError("is not a ratio; write the new shares for each one held, such as 2 or 2:1") from None
    if ratio in (0, 1):
        return None
    if not 1e-6 <= ratio <= 1e6:
        raise ValueError("is too far from 1 to be a split")
    simple = ratio.limit_denominator(100)
    return simple if abs(simple - ratio) < ratio * _VENDOR_ERROR and simple != 1 else ratio


def _listed_splits(panel: Panel) -> dict[str, dict[date, ListedSplit]]:
    found: dict[str, dict[date, ListedSplit]] = {}
    if "split" in panel:
        ratios = list(chain.from_iterable(panel.table.parsed(column, parse_split) for column in panel.columns("split")))
        for entry in compress(count(), ratios):
            if (ratio := ratios[entry]) and (instrument := panel.instruments[entry]) and (day := panel.days[entry]):
                first = found.setdefault(instrument, {}).setdefault(day, ListedSplit(ratio, panel.line(entry)))
                if first.ratio != ratio:
                    panel.complain(entry, "split", f"differs from the one on {panel.file.place(first.line)}")
    return found


def _recorded_splits(facts: Facts) -> dict[str, dict[date, Fraction]]:
    """Vendors adjust for stock dividends and capital reductions as they do for splits."""
    found: dict[str, dict[date, Fraction]] = {}
    for action in (event.fact for event in facts.standing_among(rare_actions(facts)).values()):
        if action.ratio and not action.index and is_split(action.action):
            new, held = map(Fraction, action.ratio)
            ratio = shares_after(action, new, held) / held
            by_day = found.setdefault(action.instrument, {})
            by_day[action.date] = by_day.get(action.date, Fraction(1)) * ratio
    return found


def is_from_vendor(panel: Panel) -> bool:
    """Whether the file has the columns of a download that may be adjusted."""
    header = panel.table.header
    return header.has_levels or any(field in header.candidates for field in ("adjusted_close", "split", "dividend"))


def adjusted_by_shape(panel: Panel) -> bool | None:
    """Whether the headers show that the closes are adjusted for splits. None if they do not tell.

    Vendors of adjusted closes call their column "Stock Splits"; the others give a "Split Coefficient" or "Factor".
    """
    header = panel.table.header
    if "close" not in header.candidates and "adjusted_close" in header.candidates:
        return True
    if "split" not in header.candidates:
        return None
    name = key_of(header.names[header.candidates["split"][0]])
    if name.endswith(("coefficient", "factor")):
        return False
    return True if name == "stocksplits" else None


def moves_with(ratio: Fraction, move: float, is_exact: bool = False) -> bool | None:
    """Whether `move`, a close before a split over one after it, is nearer its ratio than 1. None if it cannot tell."""
    if not is_exact and abs(log(ratio)) < _CLEAR_MOVE:
        return None
    return abs(log(move / ratio)) < abs(log(move))


class SplitJudge:
    """Decides for each split, whether a price file lists it or the ledger has it, which closes are adjusted for it."""

    def __init__(self, panel: Panel, facts: Facts) -> None:
        self._panel, self._facts = panel, facts
        self.listed = _listed_splits(panel)

    @cached_property
    def recorded(self) -> dict[str, dict[date, Fraction]]:
        return self._facts.view(_recorded_splits)

    def splits_of(self, instrument: str, closes: Mapping[date, str], first_day: date) -> list[JudgedSplit]:
        """From the file's first day on, latest first. `closes` are the file's."""
        panel, days = self._panel, sorted(closes)
        listed, recorded = self.listed.get(instrument, {}), self.recorded.get(instrument, {})
        splits: list[JudgedSplit] = []
        for day in sorted({*listed, *(day for day in recorded if day > first_day)}, reverse=True):
            ratio, line = listed[day] if day in listed else (recorded[day], None)
            at = bisect_left(days, day)
            if days and at == len(days) and day not in listed:
                self._warn_of_later_split(instrument, day)
                continue
            after = float(closes[days[at]]) if at < len(days) else None
            move = float(closes[days[at - 1]]) / after if at and after else None
            # Nothing in the file can be adjusted for a split on its first day.
            is_in_figures = day > first_day and _is_in_figures(panel, instrument, day, ratio, move, bool(days))
            ledger_moves = None
            if before := closes_in(self._facts).latest(instrument, day - timedelta(1)):
                own = closes_in(self._facts).on(instrument, day)
                ledger_after = float(own) if own else after and after * factor_back(splits, day)
                # If the file has both days, it shows how the market moved, and even a small split can be told.
                market_move, is_exact = 1.0, False
                if after and before.date in closes:
                    market_move = float(closes[before.date]) / after / (1 if is_in_figures else ratio)
                    is_exact = True
                if ledger_after and before.value:
                    ledger_moves = moves_with(ratio, float(before.value) / ledger_after / market_move, is_exact)
            splits.append(JudgedSplit(day, ratio, line, day in recorded, is_in_figures, ledger_moves))
        return splits

    def _warn_of_later_split(self, instrument: str, day: date) -> None:
        file = self._panel.file
        if file.options.split_adjusted is not False and adjusted_by_shape(self._panel) is not False:
            file.warn(
                f"the ledger has a split of {instrument} on {day}, after the file's last close. If the file was "
                "downloaded since, it may be adjusted, and the split would count twice. Use one that spans that day."
            )


def _is_in_figures(
    panel: Panel, instrument: str, day: date, ratio: Fraction, move: float | None, has_closes: bool
) -> bool:
    if panel.file.options.split_adjusted is not None:
        return panel.file.options.split_adjusted
    if move and (moves := moves_with(ratio, move)) is not None:
        return not moves
    if not has_closes and "dividend" not in panel:
        return False
    if (by_shape := adjusted_by_shape(panel)) is not None:
        return by_shape
    raise Refusal(
        f"{instrument} splits on {day}, and the file does not show whether its earlier figures are "
        "adjusted for that.\n"
        "  Add --split-adjusted (as Yahoo's are) or --as-traded."
    )
