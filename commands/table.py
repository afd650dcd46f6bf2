"""What a query answers with."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal

from ledger.validation import parsed
from ledger.values import parse_day

Cell = str | int | bool | Decimal | date | datetime | None
DayLike = str | date


@dataclass
class Table:
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    notes: list[str] = field(default_factory=list)
    """Warnings and remarks, which are no part of the result."""


def day_from(label: str, value: DayLike) -> date:
    return parsed(label, value, parse_day)


def optional_day(label: str, value: DayLike | None) -> date | None:
    return None if value is None else day_from(label, value)
