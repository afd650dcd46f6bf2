"""Surveys an xlsx workbook."""

import re
from xml.etree import ElementTree
from zipfile import ZipFile

from commands.tabular.limits import check_cells
from commands.tabular.workbooks import BUILT_IN_PERCENT_FORMATS, Survey, chosen, shows_percent

_CELL = re.compile(rb"<(?:\w+:)?c\s([^>]*)>(?:<(?:\w+:)?f\b[^>]*>(?:[^<]*</(?:\w+:)?f>)?)?(?:<(?:\w+:)?v>([^<]*))?")
_ADDRESS = re.compile(rb"""\br=["']([A-Za-z]+)(\d+)["']""")
_STYLE = re.compile(rb"""\bs=["'](\d+)["']""")


def survey_xlsx(archive: ZipFile, wanted: str | None) -> dict[str, Survey]:
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {each.get("Id"): each.get("Target", "") for each in relations}
    paths, is_visible = {}, {}
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    from_1904 = any(each.get("date1904") in ("1", "true") for each in book.iterfind(".//{*}workbookPr"))
    for sheet in book.iterfind(".//{*}sheet"):
        target = next(targets[value] for key, value in sheet.attrib.items() if key.endswith("}id"))
        name = sheet.get("name", "")
        paths[name] = target[1:] if target.startswith("/") else f"xl/{target}"
        is_visible[name] = sheet.get("state", "visible") == "visible" and "chartsheets/" not in target
    percent_styles = _percent_styles(archive)
    return {name: _survey(archive.read(paths[name]), percent_styles, from_1904) for name in chosen(is_visible, wanted)}


def _percent_styles(archive: ZipFile) -> set[int]:
    if "xl/styles.xml" not in archive.namelist():
        return set()
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    formats = set(map(str, BUILT_IN_PERCENT_FORMATS)) | {
        each.get("numFmtId", "")
        for each in styles.iterfind("{*}numFmts/{*}numFmt")
        if shows_percent(each.get("formatCode", ""))
    }
    cell_styles = styles.iterfind("{*}cellXfs/{*}xf")
    return {number for number, each in enumerate(cell_styles) if each.get("numFmtId") in formats}


def _survey(xml: bytes, percent_styles: set[int], from_1904: bool) -> Survey:
    survey = Survey(counts_from_1904=from_1904)
    for cell in _CELL.finditer(xml):
        attributes = cell[1]
        if attributes.endswith(b"/") or not (address := _ADDRESS.search(attributes)):
            continue
        column = 0
        for letter in address[1].upper():
            column = 26 * column + letter - ord("A") + 1
        place = (int(address[2]) - 1, column - 1)
        survey.reach(*place)
        if b't="e"' in attributes:
            survey.errors[place] = (cell[2] or b"#ERROR").decode()
        elif percent_styles and (style := _STYLE.search(attributes)) and int(style[1]) in percent_styles:
            survey.percents.add(place)
    check_cells(survey.cells, "a worksheet")
    return survey
