"""The worksheets of an xlsx workbook, as rows of text."""

import io
import re
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time
from decimal import Decimal
from functools import partial
from xml.etree import ElementTree
from zipfile import ZipFile

from python_calamine import CalamineWorkbook

from commands.tabular.rows import Exact, Refusal, Sheet, sheet_of
from ledger.values import as_percent
from ledger.wording import listed

MOST_CELLS = 20_000_000
_CELL = re.compile(rb"<(?:\w+:)?c\s([^>]*)>(?:<(?:\w+:)?f\b[^>]*>(?:[^<]*</(?:\w+:)?f>)?)?(?:<(?:\w+:)?v>([^<]*))?")
_ADDRESS = re.compile(rb"""\br=["']([A-Za-z]+)(\d+)["']""")
_STYLE = re.compile(rb"""\bs=["'](\d+)["']""")
_LITERAL = re.compile(r'"[^"]*"|\\.')
_BUILT_IN_PERCENT_FORMATS = {"9", "10"}

CellAddress = tuple[int, int]
"""Row and column, from 0."""


def worksheets(data: bytes, archive: ZipFile, wanted: str | None) -> dict[str, Sheet]:
    try:
        paths = _paths(archive, wanted)
        percent_styles = _percent_styles(archive)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = {}
        for name, path in paths.items():
            percents, errors = _survey(archive.read(path), percent_styles)
            values = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
            rows = partial(_as_text, values, percents, errors)
            sheets[name] = sheet_of(f'worksheet "{name}"', rows, expects_point=False)
    except (Refusal, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in the library's Rust code is no Exception.
        raise Refusal(f"the workbook is damaged ({error}). Save it again as xlsx or CSV.") from None
    return sheets


def _paths(archive: ZipFile, wanted: str | None) -> dict[str, str]:
    """The wanted worksheet, or else the visible ones."""
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {each.get("Id"): each.get("Target", "") for each in relations}
    paths, visible = {}, {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        target = next(targets[value] for key, value in sheet.attrib.items() if key.endswith("}id"))
        name = sheet.get("name", "")
        paths[name] = target[1:] if target.startswith("/") else f"xl/{target}"
        if sheet.get("state", "visible") == "visible" and "chartsheets/" not in target:
            visible[name] = paths[name]
    if wanted and wanted not in paths:
        raise Refusal(f'there is no worksheet "{wanted}". --sheet takes {listed(paths)}.')
    return {wanted: paths[wanted]} if wanted else visible


def _percent_styles(archive: ZipFile) -> set[int]:
    if "xl/styles.xml" not in archive.namelist():
        return set()
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    formats = _BUILT_IN_PERCENT_FORMATS | {
        each.get("numFmtId", "")
        for each in styles.iterfind("{*}numFmts/{*}numFmt")
        if "%" in _LITERAL.sub("", each.get("formatCode", ""))
    }
    cell_styles = styles.iterfind("{*}cellXfs/{*}xf")
    return {number for number, each in enumerate(cell_styles) if each.get("numFmtId") in formats}


def _survey(xml: bytes, percent_styles: set[int]) -> tuple[set[CellAddress], dict[CellAddress, str]]:
    """Finds what the library hides: that 0.0183 is shown as 1.83%, and that a cell holds an error."""
    percents, errors = set(), {}
    height = width = 0
    for cell in _CELL.finditer(xml):
        attributes = cell[1]
        if attributes.endswith(b"/") or not (address := _ADDRESS.search(attributes)):
            continue
        column = 0
        for letter in address[1].upper():
            column = 26 * column + letter - ord("A") + 1
        height, width = max(height, int(address[2])), max(width, column)
        place = (int(address[2]) - 1, column - 1)
        if b't="e"' in attributes:
            errors[place] = (cell[2] or b"#ERROR").decode()
        elif percent_styles and (style := _STYLE.search(attributes)) and int(style[1]) in percent_styles:
            percents.add(place)
    # The library allocates the whole rectangle, however empty.
    if height * width > MOST_CELLS:
        raise Refusal(f"a worksheet spans more than the limit of {MOST_CELLS:,} cells. Save it as CSV.")
    return percents, errors


def _as_text(
    values: Sequence[Sequence[object]], percents: set[CellAddress], errors: dict[CellAddress, str]
) -> Iterator[list[str]]:
    for row, cells in enumerate(values):
        yield [
            errors.get((row, column)) or _text(value, (row, column) in percents) for column, value in enumerate(cells)
        ]


def _text(value: object, is_percent: bool) -> str:
    if isinstance(value, float | int) and not isinstance(value, bool):
        return Exact(as_percent(Decimal(repr(value))) if is_percent else repr(value).removesuffix(".0"))
    if isinstance(value, datetime | date | time):
        return value.isoformat()
    return str(value).strip()
