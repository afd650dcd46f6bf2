"""Surveys an .xls workbook, whose records are those of Microsoft's specification MS-XLS."""

import io
from collections.abc import Iterator
from struct import unpack_from

from commands.tabular.limits import check_cells
from commands.tabular.rows import Refusal
from commands.tabular.workbooks import BUILT_IN_PERCENT_FORMATS, LOCKED, Survey, chosen, shows_percent

_BOF, _EOF, _FILE_PASS, _CODE_PAGE, _BOUND_SHEET, _FORMAT, _XF = 0x809, 0x0A, 0x2F, 0x42, 0x85, 0x41E, 0xE0
_DATE_1904 = 0x22
_FORMULA, _NUMBER, _RK, _MUL_RK, _BOOL_ERR = 0x06, 0x203, 0x27E, 0xBD, 0x205
_CELLS = {_FORMULA, _NUMBER, _RK, _MUL_RK, _BOOL_ERR, 0xFD, 0x204, 0xD6}
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_EXCEL_97 = 0x600
_LEAST_SECTOR = 512


def survey_xls(data: bytes, wanted: str | None) -> dict[str, Survey]:
    stream = _workbook_stream(data)
    is_unicode = unpack_from("<H", stream, 4)[0] == _EXCEL_97
    encoding = None if is_unicode else "cp1252"
    starts, is_visible, styles, percent_formats = {}, {}, [], set(BUILT_IN_PERCENT_FORMATS)
    from_1904 = False
    for kind, record in _records(stream, 0):
        if kind == _FILE_PASS:
            raise Refusal(LOCKED)
        if kind == _CODE_PAGE and encoding:
            encoding = f"cp{unpack_from('<H', record)[0]}"
        elif kind == _BOUND_SHEET:
            name = _string(record[7:], record[6], encoding)
            starts[name] = unpack_from("<I", record)[0]
            is_visible[name] = record[4] & 3 == 0 and record[5] == 0
        elif kind == _FORMAT:
            number, length = unpack_from("<HH" if is_unicode else "<HB", record)
            percent_formats.discard(number)
            if shows_percent(_string(record[4 if is_unicode else 3 :], length, encoding)):
                percent_formats.add(number)
        elif kind == _DATE_1904:
            from_1904 = any(record)
        elif kind == _XF:
            styles.append(unpack_from("<H", record, 2)[0])
    percent_styles = {style for style, number in enumerate(styles) if number in percent_formats}
    surveys, cells = {}, 0
    # The library reads every worksheet, wanted or not.
    for name, start in starts.items():
        surveys[name] = _survey(stream, start, percent_styles, from_1904)
        cells += surveys[name].cells
        check_cells(cells, "the workbook")
    return {name: surveys[name] for name in chosen(is_visible, wanted)}


def _workbook_stream(data: bytes) -> bytes:
    from olefile import OleFileIO

    # A damaged chain of sectors may be a loop, which is followed for as long as the stated sizes say.
    if len(data) < _LEAST_SECTOR or max(unpack_from("<I16xI4xI", data, 44)) * _LEAST_SECTOR > len(data):
        raise ValueError("sectors are missing")
    with OleFileIO(io.BytesIO(data)) as container:
        if container.exists("EncryptedPackage"):
            raise Refusal(LOCKED)
        name = next(filter(container.exists, ("Workbook", "Book")), None)
        if name is None:
            raise Refusal("this is an Office document, but no workbook. Save the table as CSV or xlsx.")
        if max(container.root.size, container.get_size(name)) > len(data):
            raise ValueError("sectors are missing")
        return bytes(container.openstream(name).read())


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """Those of the workbook's or a worksheet's own part, without the charts within it."""
    depth = 0
    while at + 4 <= len(stream):
        kind, size = unpack_from("<HH", stream, at)
        if kind == _BOF:
            depth += 1
        elif not depth:
            break
        elif kind == _EOF:
            depth -= 1
            if not depth:
                return
        elif depth == 1:
            yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size
    raise ValueError("a part of it is missing")


def _string(data: bytes, length: int, encoding: str | None) -> str:
    """Without an encoding, a first byte says whether a character has one byte or two."""
    if encoding:
        return data[:length].decode(encoding, "replace")
    if data[:1] and data[0] & 1:
        return data[1 : 1 + 2 * length].decode("utf-16-le", "replace")
    return data[1 : 1 + length].decode("latin-1")


def _survey(stream: bytes, start: int, percent_styles: set[int], from_1904: bool) -> Survey:
    survey = Survey(counts_from_1904=from_1904)
    for kind, record in _records(stream, start):
        if kind not in _CELLS:
            continue
        row, first = unpack_from("<HH", record)
        for at in range((len(record) - 6) // 6 if kind == _MUL_RK else 1):
            survey.reach(row, first + at)
            if unpack_from("<H", record, 4 + 6 * at)[0] in percent_styles:
                survey.percents.add((row, first + at))
        if kind == _BOOL_ERR and record[7]:
            survey.errors[row, first] = _ERRORS.get(record[6], "#ERROR")
        elif kind == _FORMULA and record[6] == 2 and record[12:14] == b"\xff\xff":
            survey.errors[row, first] = _ERRORS.get(record[8], "#ERROR")
    return survey
