"""The currency of an attribute that is an amount of money, as far as other attributes state it."""

from datetime import date

from ledger.facts.research import attribute_name, currency_attribute
from projections.known.attribute_book import AttributeBook

AMOUNTS = frozenset(("close", "market_cap", "free_float_cap", "liquidity", "assets"))
"""These are money. Any other attribute is so only if it has a currency of its own."""
_GENERAL = ("currency", "ccy", "crncy", "curr", "währung", "waehrung", "devise", "monnaie")

Stated = tuple[date, str]
"""From when, and the code or sign as it was written."""


def own_currency(book: AttributeBook, instrument: str, name: str, day: date) -> Stated | None:
    """Such as `market_cap_currency`, for the value that is in force on a day."""
    return _beside(book, instrument, name, currency_attribute(name), day)


def general_currency(book: AttributeBook, instrument: str, name: str, day: date) -> Stated | None:
    """What a column headed Currency says, for the value that is in force on a day."""
    return max(filter(None, (_beside(book, instrument, name, each, day) for each in _GENERAL)), default=None)


def is_amount(name: str) -> bool:
    return attribute_name(name) in AMOUNTS


def _beside(book: AttributeBook, instrument: str, name: str, other: str, day: date) -> Stated | None:
    """The entry of `other` that was in force when the value was given, or else the first since."""
    stated = [entry for entry in book.history(instrument, other) if entry[0] <= day]
    if not stated:
        return None
    given_on = max((since for since, _ in book.history(instrument, name) if since <= day), default=day)
    return max((entry for entry in stated if entry[0] <= given_on), default=stated[0])
