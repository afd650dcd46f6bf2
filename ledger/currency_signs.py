"""The signs that stand beside amounts, and the currencies that each can mean."""

from ledger.minor_units import CODES_BY_SPELLING, PENCE, is_same_currency

_DOLLARS = "USD CAD AUD NZD HKD SGD TWD MXN BRL ARS CLP COP"
CURRENCIES_OF_SIGNS = {
    "$": _DOLLARS,
    "US$": "USD",
    "C$": "CAD",
    "CA$": "CAD",
    "A$": "AUD",
    "AU$": "AUD",
    "NZ$": "NZD",
    "HK$": "HKD",
    "S$": "SGD",
    "R$": "BRL",
    "€": "EUR",
    "£": "GBP",
    "p": PENCE,
    **CODES_BY_SPELLING,
    "¥": "JPY CNY CNH",
    "₹": "INR",
    "₩": "KRW",
    "kr": "SEK NOK DKK ISK",
    "Fr.": "CHF",
    "zł": "PLN",
}


def currencies_of(unit: str) -> list[str]:
    return CURRENCIES_OF_SIGNS.get(unit, unit).split()


def can_mean(unit: str, currency: str) -> bool:
    return any(is_same_currency(each, currency) for each in currencies_of(unit))
