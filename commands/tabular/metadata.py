"""The rows that statistics offices and central banks put between a header and its data."""

import re
from collections.abc import Sequence

from commands.tabular.date_formats import may_be_date
from commands.tabular.headers import key_of
from commands.tabular.number_formats import UNIT, is_no_value, looks_like_number
from commands.tabular.rows import Row
from commands.tabular.sections import is_wordy

_ABOUT_A_NUMBER = re.compile(
    "decimal|dezimal|precision|mult|scal|dimension|faktor|factor|code|count|anzahl|id$"
    "|^(units?|einheit|amount|nominal|quantity)$"
)
_ABOUT_THE_UNIT = ("unit", "units", "einheit", "unite", "currency", "wahrung", "devise")
_FIGURES_OF_A_DATE = re.compile(r"\d\D*\d")


def metadata_rows(rows: Sequence[Row], dates: int) -> list[Row]:
    """Those of the first rows that have a label, or nothing, in the column where a later row has a date.

    A label beside a figure may be a damaged date, so it counts only if it is a known one, or more metadata follow.
    """
    count = 0
    for at, row in enumerate(rows):
        label = row.cells[dates] if dates < len(row.cells) else ""
        if may_be_date(label):
            return list(rows[:count])
        if row.fault or (_FIGURES_OF_A_DATE.search(label) and not label[:3].isalpha()):
            break
        if dates and not label and not is_wordy(row.filled[0]):
            break  # It may be an id whose date is missing.
        has_figure = any(map(looks_like_number, row.filled))
        if has_figure and is_no_value(label):
            break
        if not has_figure or label.endswith(":") or _ABOUT_A_NUMBER.search(key_of(label)):
            count = at + 1
    return []


def units_in_metadata(rows: Sequence[Row]) -> dict[int, str]:
    return {
        at: cell
        for row in rows
        if key_of(row.filled[0]) in _ABOUT_THE_UNIT
        for at, cell in enumerate(row.cells)
        if re.fullmatch(UNIT, cell)
    }
