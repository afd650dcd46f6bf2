"""Surveys an OpenDocument spreadsheet, in which one element may stand for millions of repeated cells."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from xml.parsers import expat
from zipfile import ZipFile

from commands.tabular import limits
from commands.tabular.rows import Refusal
from commands.tabular.workbooks import LOCKED, Survey, chosen

_CELLS = ("table:table-cell", "table:covered-table-cell")
_ERROR = re.compile(r"#[A-Z/0]+[!?]?|Err:\d+")
_MANIFEST = "META-INF/manifest.xml"


def survey_ods(archive: ZipFile, wanted: str | None) -> dict[str, Survey]:
    names = archive.namelist()
    if _MANIFEST in names and b"encryption-data" in archive.read(_MANIFEST):
        raise Refusal(LOCKED)
    if "mimetype" in names and b"spreadsheet" not in archive.read("mimetype"):
        raise Refusal("this is an OpenDocument file, but no spreadsheet. Save the table as CSV or xlsx.")
    surveyor, parser = _Surveyor(), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = surveyor.start, surveyor.end
    parser.CharacterDataHandler = surveyor.text
    with archive.open("content.xml") as content:
        parser.ParseFile(content)
    return {name: surveyor.surveys[name] for name in chosen(surveyor.is_visible, wanted)}


@dataclass
class _Cell:
    attributes: Mapping[str, str]
    columns: range
    shown: str = ""
    """The start of its text."""


class _Surveyor:
    """Goes by the usual prefixes, such as "table:", as the library does."""

    def __init__(self) -> None:
        self.surveys: dict[str, Survey] = {}
        self.is_visible: dict[str, bool] = {}
        self._survey = Survey()
        self._hidden_styles: set[str] = set()
        self._percent_styles: set[str] = set()
        self._style = ""
        self._from_1904 = False
        self._open: list[str] = []
        self._rows = range(0)
        self._cell = _Cell({}, range(0))
        self._earlier_cells = self._characters = 0

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        self._open.append(tag)
        if len(self._open) > limits.MOST_LEVELS:
            raise limits.too_deep()
        if tag in _CELLS:
            self._cell = _Cell(attributes, _next(self._cell.columns, attributes.get("table:number-columns-repeated")))
            self._count(len(attributes.get("office:string-value", "")))
        elif tag == "table:table-row":
            self._rows = _next(self._rows, attributes.get("table:number-rows-repeated"))
            self._cell = _Cell({}, range(0))
        elif tag == "text:s":
            self._count(abs(int(attributes.get("text:c", 1))))
        elif tag == "table:table":
            # The library reads every worksheet, wanted or not.
            self._earlier_cells += self._survey.cells
            self._survey, self._rows = Survey(counts_from_1904=self._from_1904), range(0)
            if (name := attributes.get("table:name")) and self._open[-2:-1] == ["office:spreadsheet"]:
                self.surveys[name] = self._survey
                self.is_visible[name] = attributes.get("table:style-name") not in self._hidden_styles
        elif tag == "table:null-date":
            self._from_1904 = attributes.get("table:date-value", "").startswith("1904")
        elif tag == "style:style":
            self._style = attributes.get("style:name", "")
            if attributes.get("style:data-style-name") in self._percent_styles:
                self._percent_styles.add(self._style)
        elif tag == "number:percentage-style":
            self._percent_styles.add(attributes.get("style:name", ""))
        elif tag == "style:table-properties" and attributes.get("table:display") == "false":
            self._hidden_styles.add(self._style)

    def text(self, text: str) -> None:
        self._count(len(text))
        if self._open[-1] == "text:p" and self._open[-2] in _CELLS:
            self._cell.shown = (self._cell.shown + text)[:20]

    def end(self, tag: str) -> None:
        self._open.pop()
        cell, survey = self._cell, self._survey
        kind = cell.attributes.get("office:value-type")
        if tag not in _CELLS or not (kind or cell.shown or "table:formula" in cell.attributes):
            return
        survey.reach(self._rows[-1], cell.columns[-1])
        limits.check_cells(self._earlier_cells + survey.cells, "the workbook")
        # An error is saved as an empty text, or as the number 0.
        if cell.attributes.get("calcext:value-type") == "error" or _ERROR.fullmatch(cell.shown):
            survey.errors.update(dict.fromkeys(product(self._rows, cell.columns), cell.shown or "#ERROR"))
        elif kind == "percentage" or cell.attributes.get("table:style-name") in self._percent_styles:
            survey.percents.update(product(self._rows, cell.columns))

    def _count(self, characters: int) -> None:
        if characters and any(tag in self._open for tag in _CELLS):
            self._characters += characters * len(self._rows) * len(self._cell.columns)
            limits.check_unpacked(self._characters)


def _next(last: range, repeats: str | None) -> range:
    if (count := int(repeats or 1)) < 1:
        raise ValueError(f"a row or cell is repeated {count} times")
    return range(last.stop, last.stop + min(count, limits.MOST_CELLS + 1))
