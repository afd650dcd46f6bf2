"""Makes up a header for a table that has none."""

from collections.abc import Callable, Mapping, Sequence

from commands.tabular.date_formats import looks_like_date, may_be_date
from commands.tabular.headers import Field, Header
from commands.tabular.number_formats import is_no_value, looks_like_number
from commands.tabular.rows import Row, Sheet


def is_data(row: Row) -> bool:
    return len(row.filled) > 1 and any(looks_like_date(cell) or looks_like_number(cell) for cell in row.filled)


def made_up_header(
    sheets: Sequence[Sheet], fields: Sequence[Field], mapped: Mapping[str, str], is_name: Callable[[str], bool]
) -> Header | None:
    """The columns are named by their numbers. None if no row looks like data."""
    sheet = max(sheets, key=_how_well_it_splits)
    start = next((at for at, row in enumerate(sheet.head) if is_data(row)), None)
    if start is None or any(row.fault for row in sheet.head[:start]):
        return None
    rows = [row.cells for row in sheet.head[start:] if is_data(row)]
    count = max(at for at, cell in enumerate(rows[0]) if cell) + 1
    names, line = [str(number) for number in range(1, count + 1)], sheet.head[start].line
    header = Header(
        sheet, line, line - 1, False, names, [""] * count, {}, sheet.head[:start], len(rows[0]), {}, is_made_up=True
    )
    header.candidates = {field: header.named(wanted, f"--column {field}") for field, wanted in mapped.items() if wanted}
    free = {
        at: cells
        for at in header.others(*header.candidates)
        if (cells := [row[at] for row in rows if at < len(row) and not is_no_value(row[at])])
    }
    dates = [at for at, cells in free.items() if may_be_date(cells[0])]
    instruments = [at for at, cells in free.items() if is_name(cells[0]) and not looks_like_number(cells[0])]
    rest = [at for at in free if at not in (*dates, *instruments)]
    implied = [field.name for field in fields if field.is_implied and field.name not in mapped]
    # Beside a further column, of whatever kind, the figures might be of anything.
    figures = dict.fromkeys(implied, rest) if rest and looks_like_number(free[rest[0]][0]) else {}
    for field, columns in {"date": dates, "instrument": instruments, **figures}.items():
        if len(columns) == 1 and field not in mapped and any(each.name == field for each in fields):
            header.candidates[field] = columns
    return header


def _how_well_it_splits(sheet: Sheet) -> tuple[int, int]:
    """With the wrong separator, a date sticks to the figure behind it."""
    cells = [cell for row in sheet.head if is_data(row) for cell in row.filled]
    return sum(map(may_be_date, cells)), sum(map(looks_like_number, cells))
