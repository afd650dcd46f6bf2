"""Market data: closes, volumes, FX fixings and interest rates."""

import re
from collections.abc import Collection, Mapping
from datetime import date
from functools import lru_cache
from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from ledger.facts.base import Batch, Key
from ledger.minor_units import MINOR_UNITS, why_no_fixing
from ledger.values import Currency, Day, Name, Number, Positive, plain

_PLAIN_NUMBERS = re.compile(r"\d+(?:\.\d+)?+(?:,\d++(?:\.\d++)?+)*+", re.ASCII)


@lru_cache(maxsize=256)
def columns_of(instruments: str) -> Mapping[str, int]:
    """Where each instrument stands in a list. Most days share one list, so it is split once."""
    return {instrument: column for column, instrument in enumerate(instruments.split(","))}


class DailyFigures(Batch):
    """One figure per instrument for one day.

    Two comma-separated lists in the same order keep the numbers as typed, take half the room of an
    object, and parse into integer arrays without making a Python object for each number.
    """

    date: Day
    instruments: Annotated[str, Field(min_length=1)]
    values: Annotated[str, Field(pattern=r"^[0-9.,]+$")]

    @classmethod
    def of(cls, day: Day, figures: Mapping[str, str]) -> Self:
        return cls.from_lists(day, ",".join(figures), ",".join(figures.values()))

    @classmethod
    def from_lists(cls, day: Day, instruments: str, values: str) -> Self:
        if not _PLAIN_NUMBERS.fullmatch(values) or instruments.count(",") != values.count(","):
            raise ValueError(f"{day}: each instrument needs one plain decimal number")
        return cls(date=day, instruments=instruments, values=values)

    @property
    def key(self) -> Key:
        return (self.date,)

    @property
    def subject(self) -> str:
        return f"{self.kind()} on {self.date}"

    @property
    def instruments_named(self) -> Collection[str]:
        return columns_of(self.instruments)

    def number_of(self, part: str) -> int:
        return columns_of(self.instruments)[part]

    def __len__(self) -> int:
        return self.values.count(",") + 1 if self.values else 0

    def parts(self) -> Mapping[str, str]:
        return dict(zip(columns_of(self.instruments), self.values.split(","), strict=True))

    def with_parts(self, parts: Mapping[str, str]) -> Self:
        return self.model_copy(update={"instruments": ",".join(parts), "values": ",".join(parts.values())})


class Closes(DailyFigures):
    topic: ClassVar[str] = "closes.v1"

    def subject_of(self, part: str) -> str:
        return f"{part} on {self.date}"


class Volumes(DailyFigures):
    topic: ClassVar[str] = "volumes.v1"

    def subject_of(self, part: str) -> str:
        return f"the volume of {part} on {self.date}"


class FxFixings(Batch):
    """One unit of `base` buys `rates[quote]` of each quote currency."""

    topic: ClassVar[str] = "fx.v1"
    date: Day
    base: Currency
    rates: dict[Currency, Positive]

    @model_validator(mode="after")
    def _names_two_whole_currencies(self) -> Self:
        if self.base in self.rates:
            raise ValueError(f"base and quote are both {self.base}")
        for currency in MINOR_UNITS:
            if (currency == self.base or currency in self.rates) and (fault := why_no_fixing(currency)):
                raise ValueError(fault)
        return self

    @property
    def key(self) -> Key:
        return (self.date, self.base)

    @property
    def subject(self) -> str:
        return f"{self.base} fixings on {self.date}"

    def subject_of(self, part: str) -> str:
        return f"{self.base}/{part} on {self.date}"

    def parts(self) -> Mapping[str, str]:
        return {quote: plain(rate) for quote, rate in self.rates.items()}

    def with_parts(self, parts: Mapping[str, str]) -> Self:
        return self.model_validate({"date": self.date, "base": self.base, "rates": parts})


class InterestRates(Batch):
    """Fixings of one interest rate, in per cent a year."""

    topic: ClassVar[str] = "rates.v1"
    name: Name
    percents: dict[Day, Number]

    @property
    def key(self) -> Key:
        return (self.name,)

    @property
    def day(self) -> date | None:
        return min(self.percents, default=None)

    @property
    def subject(self) -> str:
        return self.name

    def subject_of(self, part: str) -> str:
        return f"{self.name} on {part}"

    def parts(self) -> Mapping[str, str]:
        return {day.isoformat(): plain(percent) for day, percent in self.percents.items()}

    def with_parts(self, parts: Mapping[str, str]) -> Self:
        return self.model_validate({"name": self.name, "percents": parts})
