"""Numbers as people write them. The decimal mark is settled once for a whole file."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from decimal import Context, Decimal
from typing import Literal, NamedTuple

from commands.tabular.layout import DecimalMark
from commands.tabular.rows import Exact
from ledger.currency_signs import CURRENCIES_OF_SIGNS
from ledger.minor_units import MINOR_UNITS
from ledger.values import MOST_DIGITS, parse_number, plain

Bound = Literal["any", "not negative", "positive"]
EXACT = Context(prec=4 * MOST_DIGITS)

_NO_VALUE = {"", ".", "..", "-", "--", "---", "–", "—", "null", "none", "nan", "nat", "na", "nd", "<na>"}
_NO_VALUE |= {"n/a", "n.a.", "n/d", "k.a.", "#n/a", "#n/a n/a", "#na", "#nv"}
_OTHER_CURRENCIES = "AED BGN CZK EGP HUF IDR ILS MYR NGN PEN PHP QAR RON RUB SAR THB TRY VND ZAR"
COMMON_CURRENCIES = sorted({*" ".join(CURRENCIES_OF_SIGNS.values()).split(), *_OTHER_CURRENCIES.split(), *MINOR_UNITS})
"""Only these are taken for a unit, since other capitals, as in CLOSE_ADJ, are words."""
UNIT = "|".join(("%", *COMMON_CURRENCIES, *map(re.escape, CURRENCIES_OF_SIGNS)))
_MULTIPLES = {"K": 3, "k": 3, "M": 6, "B": 9, "bn": 9, "Mio.": 6, "Mrd.": 9, "Md": 9}
_AMOUNT = re.compile(
    rf"(?P<sign>[+-]?) ?(?P<before>{UNIT})? ?(?P<late_sign>[+-]?)"
    r"(?P<figures>[.,]?[0-9](?:[0-9.,' ]*[0-9])?[.,]?)(?P<exponent>[eE][+-]?[0-9]{1,2})?"
    rf" ?(?P<after>{UNIT}|{'|'.join(map(re.escape, _MULTIPLES))})?"
)


def _figures_with(mark: str, grouper: str) -> re.Pattern[str]:
    thousands = rf"[1-9]\d{{0,2}}([{grouper}' ])\d{{3}}(?:\1\d{{3}})*"
    lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if grouper == "," else ""
    return re.compile(rf"(?:\d*|{thousands}{lakhs})(?:[{mark}]\d*)?")


_FIGURES: dict[DecimalMark, re.Pattern[str]] = {
    "point": _figures_with(".", ","),
    "comma": _figures_with(",", "."),
}
_FROM_ONE = r"[1-9][0-9]{0,15}+(?:\.[0-9]{1,18}+)?+"
_UNSIGNED_LINES = re.compile(rf"(?:(?:{_FROM_ONE}|0(?:\.[0-9]{{1,18}}+)?+)?+\n)*+")
_POSITIVE_LINES = re.compile(rf"(?:(?:{_FROM_ONE}|0\.(?=0*+[1-9])[0-9]{{1,18}}+)?+\n)*+")
_GROUPED_LINES: dict[DecimalMark, re.Pattern[str]] = {
    "point": re.compile(r"(?:(?:[1-9][0-9]{0,2}(?:,[0-9]{3})++|[0-9]*+)(?:\.[0-9]++)?+\n)*+"),
    "comma": re.compile(r"(?:(?:[1-9][0-9]{0,2}(?:\.[0-9]{3})++|[0-9]*+)(?:,[0-9]++)?+\n)*+"),
}
_SHORT_MULTIPLES: dict[DecimalMark, re.Pattern[str]] = {
    "point": re.compile(r"\n([1-9][0-9]{0,2})(?:\.([0-9]{1,2}))?([KMB])(?=\n)"),
    "comma": re.compile(r"\n([1-9][0-9]{0,2})(?:,([0-9]{1,2}))?([KMB])(?=\n)"),
}
_LEADING_SIGNS = frozenset("$€£¥") & CURRENCIES_OF_SIGNS.keys()
_ENOUGH_VOTES = 50


class Amount(NamedTuple):
    plain: str
    unit: str | None
    """A per cent sign, or a currency's sign or code."""


class AmbiguousNumbers(Exception):
    def __init__(self, text: str) -> None:
        super().__init__(text)
        self.text = text


def is_no_value(text: str) -> bool:
    return text.lower() in _NO_VALUE


def has_no_id(cell: str) -> bool:
    """A dash or N/A means no value, but NA and NULL may be tickers."""
    return is_no_value(cell) and not cell.isalpha()


def looks_like_number(text: str) -> bool:
    return _match_amount(text) is not None


def parse_in_bulk(texts: list[str], mark: DecimalMark, bound: Bound) -> list[str] | None:
    """What `parse_amount` gives, if every filled cell is only figures, a decimal mark and thousands separators."""
    lines = written = "\n".join(texts) + "\n"
    if lines.count("\n") != len(texts):
        return None
    grouper = "," if mark == "point" else "."
    if grouper in lines:
        if not _GROUPED_LINES[mark].fullmatch(lines) or Exact in set(map(type, texts)):
            return None
        lines = lines.replace(grouper, "")
    lines = lines.replace(",", ".")
    if not (_POSITIVE_LINES if bound == "positive" else _UNSIGNED_LINES).fullmatch(lines):
        return None
    return texts if lines == written else lines.split("\n")[:-1]


def multiples_in_bulk(texts: list[str], mark: DecimalMark) -> list[str] | None:
    """What `parse_amount` gives, if every cell is written like 1.25M, as some vendors' volumes are."""
    lines = "\n".join(["", *texts, ""])
    if not len(found := _SHORT_MULTIPLES[mark].findall(lines)) == len(texts) == lines.count("\n") - 1:
        return None
    return [whole + decimals.ljust(_MULTIPLES[letter], "0") for whole, decimals, letter in found]


def without_common_sign(texts: list[str]) -> tuple[list[str], str | None]:
    """The cells without the currency's sign that each begins with, as in $1.50, and that sign. Or else as they are."""
    if (sign := texts[0][:1]) not in _LEADING_SIGNS:
        return texts, None
    lines = "\n" + "\n".join(texts)
    is_common = lines.count(f"\n{sign}") == lines.count("\n") == len(texts)
    if is_common and all(bare := lines.split(f"\n{sign}")[1:]):
        return bare, sign
    return texts, None


def _match_amount(text: str) -> re.Match[str] | None:
    if len(text) > 4 * MOST_DIGITS:
        return None
    if not text.isascii():
        # NFKC would turn a footnote's raised figure into a digit.
        if any(unicodedata.category(character) == "No" for character in text):
            return None
        text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("’", "'")
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    elif text.endswith("-"):
        text = "-" + text[:-1]
    return _AMOUNT.fullmatch(text)


def evident_mark(texts: Iterable[str], expects_point: bool, are_small: bool) -> DecimalMark:
    """The decimal mark that most numbers show. In a percentage, or if they `are_small`, 1,234 has a decimal comma."""
    votes: Counter[DecimalMark] = Counter()
    doubtful: list[str] = []
    for text in texts:
        if isinstance(text, Exact) or text.isdigit() or not (found := _match_amount(text)):
            continue
        figures = found["figures"]
        fitting = [mark for mark, pattern in _FIGURES.items() if pattern.fullmatch(figures)]
        if len(fitting) == 1:
            votes[fitting[0]] += 1
        elif fitting and "." in figures and (expects_point or found["exponent"]):
            votes["point"] += 1
        elif fitting and ("." in figures or "," in figures):
            if are_small or found["after"] == "%":
                votes["point" if "." in figures else "comma"] += 1
            else:
                doubtful.append(text)
        # Whatever contradicts the mark is refused later, cell by cell.
        if abs(votes["point"] - votes["comma"]) >= _ENOUGH_VOTES:
            break
    # One clear number may be a typo, so it takes two to settle several doubtful ones.
    if votes.total() < min(len(doubtful), 2):
        raise AmbiguousNumbers(doubtful[0])
    return "comma" if votes["comma"] > votes["point"] else "point"


def parse_amount(text: str, mark: DecimalMark, bound: Bound = "any", multiples: bool = False) -> Amount:
    """With `multiples`, 1.5M is 1500000."""
    found = _match_amount(text)
    if not found or (found["sign"] and found["late_sign"]):
        raise ValueError("is not a number")
    multiple = found["after"] if found["after"] in _MULTIPLES else None
    if (multiple and not multiples) or (found["before"] and found["after"] and not multiple):
        raise ValueError("is not a number")
    mark = "point" if isinstance(text, Exact) else mark
    figures, unit = found["figures"], found["before"] or (None if multiple else found["after"])
    if not _FIGURES[mark].fullmatch(figures):
        if any(pattern.fullmatch(figures) for pattern in _FIGURES.values()):
            raise ValueError(f"is not a number with a decimal {mark}, as the file is read (--decimal)")
        raise ValueError("is not a number")
    digits = re.sub("[^0-9.]", "", figures) if mark == "point" else re.sub("[^0-9,]", "", figures)
    sign = found["sign"] or found["late_sign"]
    number = parse_number(sign + digits.replace(",", ".") + (found["exponent"] or ""))
    if multiple:
        number = number.scaleb(_MULTIPLES[multiple], EXACT)
    if bound == "positive" and number <= 0:
        raise ValueError("must be above 0")
    if bound == "not negative" and number < 0:
        raise ValueError("must not be negative")
    written = plain(number if number else number.copy_abs())
    if len(written.lstrip("-").replace(".", "")) > MOST_DIGITS:
        raise ValueError(f"has more than {MOST_DIGITS} digits")
    return Amount(written, unit)


def from_percent(percent: str | Decimal) -> Decimal:
    return Decimal(percent).scaleb(-2, EXACT)
