"""Currencies that are a hundredth of another, in which some exchanges quote."""

from typing import NamedTuple

PLACES = 2
PENCE = "GBX"


class MinorUnit(NamedTuple):
    whole: str
    name: str
    whole_name: str
    spelling: str
    """As vendors write it with a small letter."""
    can_be_fixed: bool = True
    """Version 1.0.0 took it for a currency of its own, so a ledger may have fixings of it."""


_CENTS = MinorUnit("ZAR", "cents", "rand", "ZAc")
_AGOROT = MinorUnit("ILS", "agorot", "shekels", "ILa")
MINOR_UNITS = {
    PENCE: MinorUnit("GBP", "pence", "pounds", "GBp", can_be_fixed=False),
    "ZAC": _CENTS,
    "ZAX": _CENTS,
    "ILA": _AGOROT,
    "ILX": _AGOROT,
}
CODES_BY_SPELLING = {unit.spelling: code for code, unit in reversed(MINOR_UNITS.items())}


def whole_of(currency: str) -> str:
    return MINOR_UNITS[currency].whole if currency in MINOR_UNITS else currency


def is_same_currency(one: str, other: str) -> bool:
    """A minor unit can have two codes."""
    return MINOR_UNITS.get(one, one) == MINOR_UNITS.get(other, other)


def why_no_fixing(currency: str | None) -> str | None:
    unit = MINOR_UNITS.get(currency or "")
    if unit is None or unit.can_be_fixed:
        return None
    return f"{unit.name} have no fixing of their own; record the rate of {unit.whole}"


def mix_up_in(currency: str) -> str:
    """The slip that puts a close out by a factor of 100, in words."""
    unit = next((each for each in MINOR_UNITS.values() if each.whole == whole_of(currency)), None)
    return f"{unit.whole_name} for {unit.name}" if unit else "cents for the whole currency"
