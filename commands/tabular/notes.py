"""Tells the user how a table was read, and what of it was not."""

from collections.abc import Mapping

from commands.tabular.body import Body
from commands.tabular.headers import Field, Header, all_shown, shown
from commands.tabular.rows import Row, on_line
from commands.tabular.tabular_file import TabularFile
from ledger.wording import counted, listed


def tell_what_is_left_out(file: TabularFile, header: Header, body: Body) -> None:
    for row in body.footer:
        # With no empty line before it, it may be a damaged row of data.
        follows_data = body.lines and row.line == body.lines[-1] + 1
        tell = file.warn if follows_data else file.note
        tell(f"{_opening_words(row)} is left out as a footer.", row.line)
    if rows := header.metadata:
        file.warn(f"left out as metadata: {listed(map(_opening_words, rows))}.", rows[0].line)
    if not body.sections:
        return
    if rows := body.sections.passed:
        file.warn(f"left out as headings or subtotals: {listed(map(_opening_words, rows), 5)}.", rows[0].line)
    if rows := body.sections.joined:
        file.warn(f"the header comes again {counted(len(rows), 'time')}. All is read as one table.", rows[0].line)
    for row in body.sections.left_out:
        file.warn(f"a further table with other columns is left out ({all_shown(row.cells)}).", row.line)


def note_how_it_is_read(file: TabularFile, header: Header, fields: Mapping[int, Field], rows: int) -> None:
    where = "no header" if header.is_made_up else f"header on line {header.line}"
    size = f"{where}; {counted(rows, 'row')}" if header.sheet.place is on_line else counted(rows, "record")
    file.note(f"{header.sheet.description}; {size}.")
    by_field: dict[str, list[str]] = {}
    for at, field in fields.items():
        is_named = header.names[at] and not header.is_made_up
        by_field.setdefault(field.name, []).append(f'"{shown(header.names[at])}"' if is_named else f"column {at + 1}")
    origins = "; ".join(f"{field} from {listed(names, 5)}" for field, names in by_field.items())
    if header.is_made_up and by_field.keys() - file.layout.columns.keys():
        file.warn(f"there is no header. It is read with {origins}.")
    else:
        file.note(f"{origins}.")
    if ignored := [name for at, name in enumerate(header.names) if name and at not in fields]:
        file.note(f"not read: {listed(ignored)}.")


def _opening_words(row: Row) -> str:
    return '"' + row.filled[0].partition("\n")[0][:40] + '"'
