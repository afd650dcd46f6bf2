"""How a report writes figures, positions and rules."""

from datetime import UTC, date, datetime
from decimal import Decimal

from commands.display.eye_columns import MOST_TYPED_DIGITS
from ledger.rulebook.model import Rulebook
from ledger.values import plain
from ledger.wording import capitalised
from projections.arithmetic import EXACT, round_result, shown

NONE = "–"
_RETURNS = {"price": "price return", "net": "net total return", "gross": "gross total return"}
_MOST_PLACES = 20


def digits(number: Decimal | None) -> str:
    return NONE if number is None else plain(number)


def figure(number: Decimal) -> str:
    """An input as it was typed; the result of a division, or a float's noise, to 10 significant digits."""
    if len(number.as_tuple().digits) <= MOST_TYPED_DIGITS:
        return plain(number)
    return plain(shown(round_result(number, min(max(9 - number.adjusted(), 0), _MOST_PLACES))))


def signed(number: Decimal | None) -> str:
    if number is None:
        return NONE
    return ("+" if number > 0 else "−" if number < 0 else "") + plain(number.copy_abs())


def percent(share: Decimal | None, places: int = 2) -> str:
    return change(share, places).removeprefix("+")


def change(share: Decimal | None, places: int = 2) -> str:
    return NONE if share is None else signed(round_result(share.scaleb(2, EXACT), places)) + "%"


def days(first: date, last: date | None) -> str:
    if last in (None, first):
        return str(first)
    return f"from {first}, open" if last == date.max else f"{first} to {last}"


def moment(time: datetime) -> str:
    return time.astimezone(UTC).strftime("%Y-%m-%d %H:%M:%S UTC")


def recipe(rulebook: Rulebook, variant: str) -> str:
    returns, overlays, _ = rulebook.recipe(variant)
    basket = rulebook.basket.interest.in_words if rulebook.basket.is_cash else _RETURNS[returns]
    return capitalised(", then ".join([basket, *(overlay.in_words for overlay in overlays)]))
