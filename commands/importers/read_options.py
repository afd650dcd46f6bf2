"""What a user says about files that cannot say it themselves."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import get_args

from commands.tabular.layout import DateOrder, DecimalMark


@dataclass(frozen=True)
class ReadOptions:
    instrument: str | None = None
    index: str | None = None
    name: str | None = None
    """The name of an interest rate."""
    base: str | None = None
    quote: str | None = None
    currency: str | None = None
    date: datetime.date | str | None = None
    """For a file with no date column."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """From our field to the file's header. An empty header leaves the field unread."""
    dates: DateOrder | None = None
    decimal: DecimalMark | None = None
    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None
    split_adjusted: bool | None = None
    skip_unknown: bool = False
    manager: str | None = None
    period: datetime.date | str | None = None
    filed: datetime.date | str | None = None
    amendment: str | None = None
    unit: str | None = None
    """Of holdings: dollars or thousands."""

    def faults(self) -> list[str]:
        choices = (("--dates", self.dates, DateOrder), ("--decimal", self.decimal, DecimalMark))
        return [
            f'{flag} "{value}" is unknown; use {" or ".join(get_args(allowed))}.'
            for flag, value, allowed in choices
            if value is not None and value not in get_args(allowed)
        ]
