"""How a report writes figures, positions and rules."""

from collections.abc import Iterable
from datetime import UTC, date, datetime
from decimal import Decimal
from itertools import groupby

from ledger.rulebook.model import Rulebook
from ledger.values import plain
from ledger.wording import plural
from projections.arithmetic import EXACT, round_result, shown

NONE = "–"
_RETURNS = {"price": "price return", "net": "net total return", "gross": "gross total return"}
_MOST_RANGES = 4
_MOST_DIGITS = 20


def digits(number: Decimal | None) -> str:
    return NONE if number is None else plain(number)


def figure(number: Decimal) -> str:
    """An input as it was typed; the result of a division to 10 significant digits."""
    if len(number.as_tuple().digits) < _MOST_DIGITS:
        return plain(number)
    return plain(shown(round_result(number, min(max(9 - number.adjusted(), 0), _MOST_DIGITS))))


def signed(number: Decimal | None) -> str:
    if number is None:
        return NONE
    return ("+" if number > 0 else "−" if number < 0 else "") + plain(number.copy_abs())


def percent(share: Decimal | None, places: int = 2) -> str:
    return change(share, places).removeprefix("+")


def change(share: Decimal | None, places: int = 2) -> str:
    return NONE if share is None else signed(round_result(share.scaleb(2, EXACT), places)) + "%"


def positions(numbers: Iterable[int]) -> str:
    """Neighbours are joined, as in "positions 4, 7–9", and many scattered ones are counted."""
    every = sorted(set(numbers))
    runs = [[number for _, number in run] for _, run in groupby(enumerate(every), lambda each: each[1] - each[0])]
    if len(runs) > _MOST_RANGES:
        return f"{len(every):,} positions from {every[0]} to {every[-1]}"
    ranges = (f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
    return f"{plural('position', len(every))} {', '.join(ranges)}"


def days(first: date, last: date | None) -> str:
    if last in (None, first):
        return str(first)
    return f"from {first}, open" if last == date.max else f"{first} to {last}"


def moment(time: datetime) -> str:
    return time.astimezone(UTC).strftime("%Y-%m-%d %H:%M:%S UTC")


def recipe(rulebook: Rulebook, variant: str) -> str:
    returns, overlays, _ = rulebook.recipe(variant)
    return ", then ".join([_RETURNS[returns], *(overlay.in_words for overlay in overlays)]).capitalize()
