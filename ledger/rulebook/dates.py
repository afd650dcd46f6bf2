"""Calendars and recurring dates, as a rulebook writes them."""

import re
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from ledger.values import Day, Frozen, Name

WEEKDAYS = "weekdays"
FROM_DATA = "data"
DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday")
_PAYMENT_SYSTEMS = ("TARGET", "XECB", "ECB", "TAR", "XFED", "FED", "USNY", "SIFMA", "XSIF", "USGS")
"""With the American bond market, whose days say as little about stocks."""

Count = Annotated[int, Field(ge=0, le=1000, strict=True)]


def calendar_name(name: str) -> str:
    return name.lower() if name.lower() in (WEEKDAYS, FROM_DATA) else name.upper()


def calendar_kind(name: str) -> Literal["built-in", "country", "region", "payments", "exchange"]:
    if name in (WEEKDAYS, FROM_DATA):
        return "built-in"
    if re.fullmatch("[A-Z]{2}(-.*)?", name):
        return "region" if "-" in name else "country"
    return "payments" if name in _PAYMENT_SYSTEMS else "exchange"


class CalendarRule(Frozen):
    """Open on the days when all of some calendars are open, or when any of them is."""

    all: tuple[Name, ...] = ()
    any: tuple[Name, ...] = ()

    @model_validator(mode="after")
    def _has_one_list(self) -> Self:
        if bool(self.all) == bool(self.any):
            raise ValueError('give one name, { all = ["FR", "DE-NW"] } or { any = ["XLON", "XPAR"] }')
        if FROM_DATA in self.names and len(self.names) > 1:
            raise ValueError(f'"{FROM_DATA}" cannot be combined with another calendar')
        return self

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(calendar_name(name) for name in self.all or self.any)

    @property
    def is_from_data(self) -> bool:
        return self.names == (FROM_DATA,)

    def __str__(self) -> str:
        return (" and " if self.all else " or ").join(self.names)


def _from_names(value: object) -> object:
    if isinstance(value, str):
        return {"all": [value]}
    return {"all": value} if isinstance(value, list) else value


Calendar = Annotated[CalendarRule, BeforeValidator(_from_names)]


class DateRule(Frozen):
    """Every so many days from an anchor, a day of the month, or the nth such day of the month."""

    every_days: Annotated[Count, Field(ge=1)] | None = None
    anchor: Day | None = None
    months: tuple[Annotated[Count, Field(ge=1, le=12)], ...] | None = None
    day: Annotated[Count, Field(ge=1, le=31)] | None = None
    nth: Annotated[int, Field(ge=-23, le=23, strict=True)] | None = None
    of: Literal["business day", "weekday", "monday", "tuesday", "wednesday", "thursday", "friday"] = "business day"
    roll: Literal["following", "preceding", "modified_following"] = "following"
    calendar: Calendar | None = None

    @model_validator(mode="after")
    def _is_one_rule(self) -> Self:
        if [self.every_days, self.day, self.nth].count(None) != 2:
            raise ValueError("give exactly one of every_days, day and nth")
        if (self.every_days is None) != (self.anchor is None):
            raise ValueError("every_days and anchor go together")
        if self.every_days and self.months is not None:
            raise ValueError("every_days takes no months")
        if self.months == ():
            raise ValueError("months is empty; leave it out for every month")
        if self.nth is None and self.of != "business day":
            raise ValueError("of says what nth counts, so it needs nth")
        if self.nth == 0 or (self.of in DAY_NAMES and abs(self.nth or 0) > 4):
            raise ValueError("nth must exist in every month: 1 is the first, and -1 the last")
        return self
