"""What a user says about how a table is written, where the file does not show it."""

from collections.abc import Mapping, Sequence
from datetime import date, tzinfo
from typing import Literal, NamedTuple

DateOrder = Literal["day-first", "month-first"]
DecimalMark = Literal["point", "comma"]


class Layout(NamedTuple):
    columns: Mapping[str, str]
    """From our field to the file's header. An empty header leaves the field unread."""
    dates: DateOrder | None
    decimal: DecimalMark | None
    encoding: str | None
    separator: str | None
    sheet: str | None
    where: Mapping[str, Sequence[str]]
    """From a header to the values that the wanted rows have under it."""
    zone: tzinfo | None
    first_day: date | None
    last_day: date | None
    ignored: Sequence[str] = ()
    """The headers of columns that are to play no part."""
