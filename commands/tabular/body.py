"""Collects the rows below a header by column, and tells data from footers."""

import re
from array import array
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress, takewhile

from commands.tabular.date_formats import looks_like_date
from commands.tabular.headers import Field, Header, key_of
from commands.tabular.number_formats import is_no_value, looks_like_number
from commands.tabular.rows import Row, RowBlock, in_blocks
from commands.tabular.sections import Sections, is_wordy
from commands.tabular.short_rows import filled_up
from ledger.wording import counted

_TOTALS = {"total", "totals", "grandtotal", "sum", "summe", "gesamt", "gesamtsumme", "somme", "totalgeneral"}
_PROSE = re.compile(r"[#*©`(]|[^\W\d][^:]*:( |$)|[^\W\d]\S*( +\S+){2}")
_LINE_WITHOUT_DIGIT = re.compile(r"\n[^0-9]")


@dataclass
class Body:
    columns: dict[int, list[str]]
    lines: "array[int]" = field(default_factory=lambda: array("I"))
    faults: list[Row] = field(default_factory=list)
    footer: list[Row] = field(default_factory=list)
    distinct: dict[int, dict[str, str]] = field(default_factory=dict)
    """The texts of a column, each once. Only kept while no row is removed."""
    sections: Sections | None = None

    def keep(self, is_kept: Sequence[bool]) -> None:
        self.distinct.clear()
        self.lines = array("I", compress(self.lines, is_kept))
        self.columns = {column: list(compress(cells, is_kept)) for column, cells in self.columns.items()}


def read_body(
    header: Header, fields: Mapping[int, Field], is_name: Callable[[str], bool], further: Collection[int] = ()
) -> Body:
    """`further` columns are collected too. `is_name` knows the instruments, one of which may be called TOTAL."""
    columns, sheet = sorted({0, *fields, *further}), header.sheet
    numeric = {column for column, each in fields.items() if each.holds == "numbers"}
    body, odd = _collected(sheet.body(header.last_line, header.width), header, columns, numeric)
    _cut_footer(body, odd, is_name)
    # Most files are one plain table, which is read far quicker in blocks than row by row.
    if odd or _may_have_sections(body, header, fields, is_name):
        footer, sections = body.footer, Sections(header, fields, is_name)
        above = takewhile(
            lambda row: not footer or row.line < footer[0].line, sheet.rows(header.last_line, header.width)
        )
        rows = filled_up(list(sections.rows_of_data(above)), header, fields)
        body, odd = _collected(in_blocks(rows, header.width), header, columns, numeric)
        body.footer, body.sections = footer, sections
        _cut_footer(body, odd, is_name)
    body.faults = [row._replace(fault=row.fault or _wrong_width(row, header)) for row in odd]
    _drop_rows_without_values(body, fields.keys(), is_name)
    return body


def _collected(
    pieces: Iterable[Row | RowBlock], header: Header, columns: Sequence[int], numeric: Collection[int]
) -> tuple[Body, list[Row]]:
    """Beside the body, the rows that do not have the header's width."""
    body, odd = Body({column: [] for column in columns}), []
    body.distinct = {column: {} for column in body.columns if column not in numeric}

    def add(block: RowBlock) -> None:
        body.lines.extend(block.lines)
        for column, cells in body.columns.items():
            new = block.columns[column]
            # Dates and names repeat, so each is kept once.
            cells.extend(new if column in numeric else map(body.distinct[column].setdefault, new, new))

    named = len(header.names)
    for piece in pieces:
        if isinstance(piece, RowBlock) and not any(map(any, piece.columns[named:])):
            add(piece)
            continue
        for row in [piece] if isinstance(piece, Row) else piece.rows():
            if named <= len(row.cells) <= header.width and not any(row.cells[named:]):
                add(RowBlock((row.line,), [(cell,) for cell in row.cells]))
            else:
                odd.append(row)
    return body, odd


def _may_have_sections(body: Body, header: Header, fields: Mapping[int, Field], is_name: Callable[[str], bool]) -> bool:
    """A heading or a header leaves a gap or words in a column of dates or names."""
    for column, each in fields.items():
        if each.holds == "numbers" or each.is_optional:
            continue
        texts = body.distinct.get(column) or set(body.columns[column])
        if each.holds == "dates" and _begin_with_digits(texts):
            continue
        for text in texts:
            if each.holds == "dates" and not text[:1].isdigit() and not looks_like_date(text):
                return True
            if each.holds == "text" and not is_name(text) and (is_wordy(text) or text in ("", header.names[column])):
                return True
    return False


def _begin_with_digits(texts: Collection[str]) -> bool:
    return not _LINE_WITHOUT_DIGIT.search("\n".join(["", *texts, "0"]))


def _wrong_width(row: Row, header: Header) -> str:
    start, named = ",".join(row.cells)[:60], len(header.names)
    if header.is_made_up:
        return f'the row "{start}" has {counted(len(row.cells), "cell")}, but the first row has {named}.'
    count = counted(len(row.cells), "cell")
    if len(row.cells) < named:
        return f'the row "{start}" has {count}, but the header has {named}. Is it cut short?'
    return f'the row "{start}" has {count}, but the header names {named}. Quote a cell that holds the separator.'


def _cut_footer(body: Body, odd: list[Row], is_name: Callable[[str], bool]) -> None:
    while odd or body.lines:
        is_odd = bool(odd) and (not body.lines or odd[-1].line > body.lines[-1])
        row = odd[-1] if is_odd else Row(body.lines[-1], [cells[-1] for cells in body.columns.values()])
        if row.fault or (row.filled and not _is_footer(row.filled, is_odd, is_name)):
            return
        if row.filled:
            body.footer.insert(0, row)
        if is_odd:
            odd.pop()
        else:
            body.lines.pop()
            body.distinct.clear()
            for cells in body.columns.values():
                cells.pop()


def _is_footer(filled: Sequence[str], is_odd: bool, is_name: Callable[[str], bool]) -> bool:
    first, *rest = filled
    if is_name(first) or any(map(looks_like_date, filled)):
        return False
    if key_of(first) in _TOTALS:
        return bool(rest) and all(looks_like_number(cell) or is_no_value(cell) for cell in rest)
    # A sentence that holds the separator falls into several cells.
    is_sentence = not rest or (is_odd and not any(map(looks_like_number, rest)))
    return is_sentence and bool(_PROSE.match(first))


def _drop_rows_without_values(body: Body, wanted: Collection[int], is_name: Callable[[str], bool]) -> None:
    def is_blank(cell: str) -> bool:
        return is_no_value(cell) and not (cell.isalpha() and is_name(cell))

    columns = [body.columns[column] for column in wanted]
    texts = (body.distinct.get(column) or set(body.columns[column]) for column in wanted)
    if not wanted or not all(not _begin_with_digits(each) and any(map(is_blank, each)) for each in texts):
        return
    body.keep([not all(map(is_blank, cells)) for cells in zip(*columns, strict=True)])
