"""Closes and volumes."""

from bisect import bisect_left, bisect_right
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import pairwise

from commands.importers.adjusted_closes import (
    SplitJudge,
    adjusted_by_shape,
    factor_back,
    is_from_vendor,
    moves_with,
    times,
)
from commands.importers.daily_figures import ByDay, FileFigures, figures_of
from commands.importers.fields import require_figures
from commands.importers.file import File
from commands.importers.panel import FIELDS, Panel
from commands.tabular.headers import Header
from commands.tabular.number_formats import is_no_value
from commands.tabular.shifted_days import refuse_shifted_days
from commands.tabular.table import header_of
from ledger.currency_signs import can_mean
from ledger.facts import Closes, Volumes
from ledger.values import parse_currency, plain
from projections.known.currencies import Currencies
from projections.known.facts import Facts
from projections.market.figures import closes_in

_VENDOR_ROUNDING = 1e-5


def read_prices(file: File, facts: Facts) -> None:
    header = header_of(file, FIELDS)
    has_close = "close" in header.candidates
    panel = Panel(file, header, [field for field in FIELDS if field.name != "adjusted_close" or not has_close])
    field = "close" if "close" in panel else "adjusted_close"
    if field not in panel:
        raise header.lacks("close")
    refuse_shifted_days(panel.table, map(facts.view(Currencies).find, panel.instruments, panel.days))
    warn_of_dividend_adjustment(file, header, field == "adjusted_close" or _is_mapped_to_adjusted(header))
    values, units = panel.closes(field, "positive")
    panel.ask_about_unread(
        "prices",
        lambda entry: values[entry] and panel.instruments[entry],
        lambda entry: facts.view(Currencies).find(panel.instruments[entry], panel.days[entry]),
    )
    _check_currencies(panel, facts, field, values, units)
    closes = figures_of(panel, values, "")
    volumes: FileFigures = ByDay({})
    if "volume" in panel:
        values, units = panel.numbers("volume", "not negative", multiples=True)
        for entry in units:
            panel.complain(entry, "volume", "is not a number of shares; leave the column out with --column volume=")
        volumes = figures_of(panel, values, "the volume of ")
    judge = SplitJudge(panel, facts)
    if judge.listed or ("dividend" in panel and any(map(_is_nonzero, set(panel.cells("dividend"))))):
        file.warn("it also lists dividends or splits. To record them, run import actions on the same file.")
    if closes.days:
        _undo_split_adjustment(panel, facts, closes, volumes, judge)
    elif not volumes.days:
        require_figures(panel.table, field)
    first, last = file.layout.first_day or date.min, file.layout.last_day or date.max
    for kind, figures in ((Closes, closes), (Volumes, volumes)):
        lists = figures.lists(kind, slice(bisect_left(figures.days, first), bisect_right(figures.days, last)))
        if lists.days:
            file.figures.append(lists)


def warn_of_dividend_adjustment(file: File, header: Header, is_certain: bool) -> None:
    has = header.candidates
    if is_certain:
        file.warn("only adjusted closes are read. Any dividends that you record for them would count twice.")
    elif "close" in has and "adjusted_close" not in has and (header.has_levels or {"dividend", "split"} <= has.keys()):
        file.warn(
            "a download of this shape without Adj Close usually has closes that are adjusted for dividends, "
            "which would then count twice. With yfinance, set auto_adjust=False."
        )


def _is_mapped_to_adjusted(header: Header) -> bool:
    return any(header.names[at].lower().startswith("adj") for at in header.candidates.get("close", ()))


def _is_nonzero(text: str) -> bool:
    return not is_no_value(text) and any(digit in text for digit in "123456789")


def _check_currencies(panel: Panel, facts: Facts, field: str, values: list[str], units: dict[int, str]) -> None:
    given, currencies, fits = panel.file.options.currency, facts.view(Currencies), cache(can_mean)
    if "currency" not in panel and _all_fit({*units.values(), *filter(None, [given])}, panel, currencies):
        return
    stated = list(units.items())
    if "currency" in panel:
        codes = (code for column in panel.columns("currency") for code in panel.table.codes(column, parse_currency))
        stated += [(entry, code) for entry, code in enumerate(codes) if code and values[entry]]
    if given:
        stated += [(entry, given) for entry, value in enumerate(values) if value]
    for entry, unit in stated:
        name, day = panel.instruments[entry], panel.days[entry]
        if unit == "%":
            values[entry] = ""
            panel.complain(entry, field, "is a percentage")
        elif name and day and (currency := currencies.find(name, day)) and not fits(unit, currency):
            values[entry] = ""
            panel.complain(entry, field, f"is in {unit}, but {name} is {currencies.in_words(name, day)}")


def _all_fit(units: set[str], panel: Panel, currencies: Currencies) -> bool:
    """A quick test, without a look at each row: every unit fits every instrument, on any day."""
    names = currencies.registered.keys() & set(panel.instruments) if units else set()
    is_steady = "%" not in units and names.isdisjoint(currencies.changes)
    return is_steady and all(can_mean(unit, currencies.registered[name]) for name in names for unit in units)


def _undo_split_adjustment(
    panel: Panel, facts: Facts, closes: FileFigures, volumes: FileFigures, judge: SplitJudge
) -> None:
    file, recorded = panel.file, judge.recorded
    may_be_adjusted = file.options.split_adjusted or is_from_vendor(panel)
    if may_be_adjusted and adjusted_by_shape(panel) is None and file.options.split_adjusted is None:
        file.note("closes of this shape may be adjusted for splits. Record a split before, not after, importing them.")
    for instrument in sorted(judge.listed.keys() | (recorded.keys() & set(panel.instruments) if recorded else ())):
        if not may_be_adjusted:
            if file.options.split_adjusted is None:
                _warn_if_unmoved(file, instrument, closes, recorded[instrument])
            continue
        series = closes.series(instrument)
        if not series:
            continue
        splits = judge.splits_of(instrument, series, min(series))
        for split in splits:
            if split.is_in_figures and split.counts:
                file.warn(
                    f"the closes are adjusted for {split.words(instrument)}, and the ledger is not. "
                    "The earlier ones are multiplied back, so that the split does not count twice."
                )
        days = list(series)
        # The factor changes only on the day of a split.
        for start, end in pairwise([0, *sorted(bisect_left(days, split.day) for split in splits)]):
            if start < end and (factor := factor_back(splits, days[start])) != 1:
                for day in days[start:end]:
                    closes.put(day, instrument, _as_traded(facts, instrument, day, times(series[day], factor)))
                    if volume := volumes.get(day, instrument):
                        volumes.put(day, instrument, str(round(Fraction(volume) / factor)))


def _as_traded(facts: Facts, instrument: str, day: date, close: str) -> str:
    """The recorded close, if the two differ only by the vendor's rounding."""
    known = closes_in(facts).on(instrument, day)
    return plain(known) if known and abs(float(known) / float(Decimal(close)) - 1) < _VENDOR_ROUNDING else close


def _warn_if_unmoved(file: File, instrument: str, closes: FileFigures, splits: dict[date, Fraction]) -> None:
    days = closes.days
    for day, ratio in splits.items():
        if 0 < (at := bisect_left(days, day)) < len(days):
            before, after = (closes.get(each, instrument) for each in days[at - 1 : at + 1])
            if before and after and moves_with(ratio, float(before) / float(after)) is False:
                file.warn(
                    f"{instrument} does not move with its recorded split on {day}. "
                    "If the closes are adjusted, "
                    "the split would count twice: add --split-adjusted."
                )
