"""The value types that facts and rulebooks are made of, each strict about how it is written."""

import re
from collections.abc import Callable, Mapping
from datetime import date, datetime
from decimal import Context, Decimal
from typing import Annotated, Any, NamedTuple

from pydantic import BaseModel, ConfigDict, PlainSerializer, PlainValidator
from pydantic_core import core_schema

from ledger.minor_units import CODES_BY_SPELLING

MOST_DIGITS = 34
EARLIEST_DAY, LATEST_DAY = date(1800, 1, 1), date(2200, 12, 31)

_WIDE = Context(prec=4 * MOST_DIGITS)
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,2})?", re.ASCII)
_DAY = re.compile(r"\d{4}-\d\d-\d\d", re.ASCII)
_CURRENCY = re.compile(r"[A-Z]{3}")
_COUNTRY = re.compile(r"[A-Z]{2}")


class Frozen(BaseModel):
    # Schemas are built on first use, because most commands touch few of them.
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


def plain(number: Decimal) -> str:
    """The number as typed, never in scientific notation."""
    return format(number, "f")


def as_percent(share: Decimal) -> str:
    return plain(share.scaleb(2, _WIDE).normalize(_WIDE)) + "%"


def flattened(table: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Every value under its dotted key. Overlays are numbered from 0."""
    flat: dict[str, Any] = {}
    for key, value in table.items():
        if isinstance(value, list) and value and isinstance(value[0], Mapping):
            value = dict(enumerate(value))
        if isinstance(value, Mapping):
            flat |= flattened(value, f"{prefix}{key}.")
        elif value != []:
            flat[f"{prefix}{key}"] = value
    return flat


def parse_number(value: object) -> Decimal:
    text = str(value).strip()
    if isinstance(value, bool) or not _NUMBER.fullmatch(text):
        hint = "; write a decimal point and no thousands separator" if "," in text else ""
        raise ValueError(f"is not a number{hint}")
    number = Decimal(text)
    # An exponent's zeros count, since a number is stored written out, and must pass here again.
    if number.adjusted() >= MOST_DIGITS or (len(text) > MOST_DIGITS and len(number.as_tuple().digits) > MOST_DIGITS):
        raise ValueError(f"has more than {MOST_DIGITS} digits")
    return number


def parse_positive(value: object) -> Decimal:
    return _positive(parse_number(value))


def parse_share(value: object) -> Decimal:
    """A fraction, written as 0.25 or as 25%."""
    if isinstance(value, str) and value.rstrip().endswith("%"):
        return parse_number(value.rstrip()[:-1]).scaleb(-2, _WIDE)
    return parse_number(value)


def parse_day(value: object) -> date:
    if isinstance(value, datetime):
        day = value.date()
    elif isinstance(value, date):
        day = value
    elif isinstance(value, str) and _DAY.fullmatch(value):
        try:
            day = date.fromisoformat(value)
        except ValueError:
            raise ValueError("is not a day of the calendar") from None
    else:
        raise ValueError("is not a date; write it as YYYY-MM-DD")
    if not EARLIEST_DAY <= day <= LATEST_DAY:
        raise ValueError(f"lies outside the years {EARLIEST_DAY.year} to {LATEST_DAY.year}")
    return day


def parse_moment(value: object) -> datetime:
    try:
        moment = value if isinstance(value, datetime) else datetime.fromisoformat(str(value).strip())
    except ValueError:
        raise ValueError("is not a time such as 2021-03-01T19:30+01:00") from None
    parse_day(moment)
    return moment


def parse_currency(value: object) -> str:
    text = str(value).strip()
    # Upper-casing GBp would turn pence into pounds.
    code = CODES_BY_SPELLING.get(text, text.upper())
    if not _CURRENCY.fullmatch(code):
        raise ValueError("is not a currency; use three letters, such as USD, or GBX for pence")
    return code


def parse_country(value: object) -> str:
    code = str(value).strip().upper()
    if not _COUNTRY.fullmatch(code):
        raise ValueError("is not a country code; use two letters, such as US")
    # Britain has both in daily use, and a tax rate recorded under one would not be found under the other.
    return "GB" if code == "UK" else code


def parse_mic(value: object) -> str:
    code = str(value).strip().upper()
    if not re.fullmatch("[A-Z0-9]{4}", code):
        raise ValueError("is not a MIC; use four characters, such as XNYS (indexledger calendars lists them)")
    return code


def parse_name(value: object) -> str:
    if not isinstance(value, str) or not value.strip():
        raise ValueError("is empty" if isinstance(value, str) else "is not text")
    name = value.strip()
    if len(name) > 100 or "," in name or not name.isprintable():
        raise ValueError("cannot be an id; use up to 100 printable characters and no comma")
    return name


class Ratio(NamedTuple):
    new: Decimal
    held: Decimal

    def __str__(self) -> str:
        return f"{plain(self.new)}:{plain(self.held)}"

    def equals(self, other: "Ratio") -> bool:
        return _WIDE.multiply(self.new, other.held) == _WIDE.multiply(other.new, self.held)


def parse_ratio(value: object) -> Ratio:
    try:
        ratio = Ratio(*map(parse_number, str(value).split(":")))
    except (TypeError, ValueError):
        raise ValueError("is not a ratio; write NEW:HELD, such as 2:1") from None
    if min(ratio) <= 0:
        raise ValueError("must have two numbers above 0, such as 2:1")
    return ratio


def _positive(number: Decimal) -> Decimal:
    if number <= 0:
        raise ValueError("must be above 0")
    return number


def _not_negative(number: Decimal) -> Decimal:
    if number < 0:
        raise ValueError("must not be negative")
    return number


def _at_most_whole(share: Decimal) -> Decimal:
    if not 0 <= share <= 1:
        raise ValueError("must lie between 0% and 100%; write 30% or 0.30")
    return share


class _Parsed:
    """Users' values go through parsers that word their faults.

    The log's JSON was written by us and is guarded by its hash, so pydantic's own code reads it, much faster.
    """

    def __init__(self, stored: core_schema.CoreSchema, *parsers: Callable[[Any], object]) -> None:
        self._stored, self._parsers = stored, parsers

    def _parse(self, value: object) -> object:
        for parser in self._parsers:
            value = parser(value)
        return value

    def __get_pydantic_core_schema__(self, kind: type, _handler: object) -> core_schema.CoreSchema:
        as_typed = core_schema.plain_serializer_function_ser_schema(plain, return_schema=core_schema.str_schema())
        return core_schema.json_or_python_schema(
            self._stored,
            core_schema.no_info_before_validator_function(self._parse, self._stored),
            serialization=as_typed if kind is Decimal else None,
        )


_DECIMAL, _TEXT = core_schema.decimal_schema(allow_inf_nan=True), core_schema.str_schema()

Number = Annotated[Decimal, _Parsed(_DECIMAL, parse_number)]
Positive = Annotated[Decimal, _Parsed(_DECIMAL, parse_number, _positive)]
NotNegative = Annotated[Decimal, _Parsed(_DECIMAL, parse_number, _not_negative)]
Share = Annotated[Decimal, _Parsed(_DECIMAL, parse_share)]
PositiveShare = Annotated[Decimal, _Parsed(_DECIMAL, parse_share, _positive)]
Portion = Annotated[Decimal, _Parsed(_DECIMAL, parse_share, _at_most_whole)]
Day = Annotated[date, _Parsed(core_schema.date_schema(), parse_day)]
Currency = Annotated[str, _Parsed(_TEXT, parse_currency)]
Country = Annotated[str, _Parsed(_TEXT, parse_country)]
Mic = Annotated[str, _Parsed(_TEXT, parse_mic)]
Name = Annotated[str, _Parsed(_TEXT, parse_name)]
NewPerHeld = Annotated[Ratio, PlainValidator(parse_ratio), PlainSerializer(str, return_type=str)]
