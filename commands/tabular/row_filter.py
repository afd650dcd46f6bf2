"""--where: keeps some of a table's rows, and finds the column by which to choose them."""

import shlex
from collections.abc import Collection, Mapping, Sequence

from commands.tabular.body import Body
from commands.tabular.headers import Header, all_shown, shown
from commands.tabular.number_formats import looks_like_number
from commands.tabular.rows import NothingToRead
from ledger.wording import listed

_MOST_COLUMNS_OFFERED = 3


def filter_columns(header: Header, where: Mapping[str, Sequence[str]]) -> dict[int, Sequence[str]]:
    return {header.named(name, "--where")[0]: values for name, values in where.items()}


def keep_matching(body: Body, header: Header, wanted: Mapping[int, Sequence[str]]) -> None:
    for column, values in wanted.items():
        cells, folded = body.columns[column], {value.casefold() for value in values}
        matching = {cell for cell in set(cells) if cell.casefold() in folded}
        if cells and not matching:
            raise NothingToRead(
                f'no row has {listed(values)} under "{shown(header.names[column])}" (--where). '
                f"The rows have {all_shown(dict.fromkeys(cells)) or 'nothing'} there"
            )
        body.keep([cell in matching for cell in cells])


def telling_apart(header: Header, read: Collection[int], pairs: Sequence[tuple[int, int]]) -> str | None:
    """Advice on rows that clash, given their lines, if an unread column differs in each pair."""
    lines = {line for pair in pairs for line in pair}
    rows = {row.line: row.cells for row in header.sheet.rows(header.last_line, header.width) if row.line in lines}
    if any(len(cells) < len(header.names) for cells in rows.values()):
        return None
    values = {
        column: list(dict.fromkeys(cells[column] for cells in rows.values()))
        for column in range(len(header.names))
        if column not in read and sum(rows[one][column] != rows[other][column] for one, other in pairs) > len(pairs) / 2
    }
    # Other prices differ too, but choose nothing.
    words = [column for column, texts in values.items() if not any(map(looks_like_number, texts))]
    numbers = [column for column, texts in values.items() if all(text.isdigit() and len(text) < 3 for text in texts)]
    codes = sorted(words or numbers, key=lambda column: len(values[column]))
    if not codes:
        return None
    names = {column: header.names[column] or str(column + 1) for column in codes[:_MOST_COLUMNS_OFFERED]}
    differences = " and ".join(f'"{shown(name)}" ({listed(values[column], 5)})' for column, name in names.items())
    example = shlex.quote(f"{names[codes[0]]}={values[codes[0]][0]}")
    return f"The rows differ in {differences}. Choose by that, such as with --where {example}"
