"""Opens an input, unpacks it within the size limits, and offers the sheets that it may be read as."""

import gzip
import io
import os
import sys
import zipfile
import zlib
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

from commands.tabular import limits
from commands.tabular.json_document import is_json
from commands.tabular.json_tables import json_sheets
from commands.tabular.layout import Layout
from commands.tabular.rows import Refusal, Sheets
from commands.tabular.text import text_of, text_sheets
from ledger.wording import listed

_MOST_WRAPPINGS = 3
_USUAL_SUFFIXES = (".csv", ".tsv", ".xlsx", ".gz")
"""In an archive these win, since a JSON file beside them mostly describes them."""
_OTHER_SUFFIXES = (".xls", ".ods", ".parquet", ".json", ".jsonl", ".ndjson")
SUFFIXES = (*_USUAL_SUFFIXES, *_OTHER_SUFFIXES, ".txt", ".zip")
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, OverflowError, zlib.error, zipfile.BadZipFile)
_OTHER_FORMATS = {
    b"%PDF": "a PDF document",
    b"\xfd7zXZ": "an xz archive",
    b"7z\xbc\xaf": "a 7z archive",
    b"BZh9": "a bzip2 archive",
}


def name_of(given: object) -> str:
    if not isinstance(given, str | os.PathLike):
        return type(given).__name__
    if given == "-":
        return "standard input"
    # A name that is not valid Unicode could not be stored.
    return os.fsencode(Path(given).name or given).decode(errors="replace")


def bytes_of(given: str | os.PathLike[str]) -> bytes:
    try:
        if given == "-":
            return _up_to(sys.stdin.buffer, limits.MOST_BYTES, "is")
        path = Path(given)
        if path.stat().st_size > limits.MOST_BYTES:
            raise limits.too_large(limits.MOST_BYTES, "is")
        with path.open("rb") as stream:
            return _up_to(stream, limits.MOST_BYTES, "is")
    except FileNotFoundError:
        raise Refusal(f'there is no file "{given}".') from None
    except IsADirectoryError:
        raise Refusal(f"this is a folder. Name its files: {Path(given) / '*'}") from None
    except (OSError, ValueError) as error:
        raise Refusal(f"cannot be read: {getattr(error, 'strerror', None) or error}.") from None


def _up_to(stream: IO[bytes] | gzip.GzipFile, most: int, verb: str) -> bytes:
    pieces, size = [], 0
    while piece := stream.read(16 * limits.MEGABYTE):
        size += len(piece)
        if size > most:
            raise limits.too_large(most, verb)
        pieces.append(piece)
    return b"".join(pieces)


def sheets_in(data: bytes, layout: Layout) -> Sheets:
    for _ in range(_MOST_WRAPPINGS + 1):
        if not data.startswith((b"\x1f\x8b", b"PK\x03\x04", b"PK\x05\x06")):
            return _unpacked_sheets(data, layout)
        try:
            if data.startswith(b"\x1f\x8b"):
                data = _up_to(gzip.GzipFile(fileobj=io.BytesIO(data)), limits.MOST_UNPACKED_BYTES, "unpacks to")
                continue
            archive = zipfile.ZipFile(io.BytesIO(data))
            limits.check_unpacked(sum(member.file_size for member in archive.infolist()))
            if any(member.compress_type not in (0, zipfile.ZIP_DEFLATED) for member in archive.infolist()):
                raise Refusal("the archive uses an unusual compression. Unpack it first.")
            if "xl/workbook.xml" in archive.namelist():
                from commands.tabular.workbooks import worksheets
                from commands.tabular.xlsx import survey_xlsx

                return worksheets(data, partial(survey_xlsx, archive, layout.sheet))
            if "content.xml" in archive.namelist():
                from commands.tabular.ods import survey_ods
                from commands.tabular.workbooks import worksheets

                return worksheets(data, partial(survey_ods, archive, layout.sheet))
            if "xl/workbook.bin" in archive.namelist():
                raise Refusal("this is an xlsb workbook. Save the table as CSV or xlsx.")
            member = _member(archive, layout.sheet)
            if layout.sheet in (member, PurePosixPath(member).name):
                layout = layout._replace(sheet=None)
            with archive.open(member) as stream:
                data = _up_to(stream, limits.MOST_UNPACKED_BYTES, "unpacks to")
        except _DAMAGE as error:
            raise Refusal(f"the archive is damaged, cut short or locked ({error}). Fetch it again.") from None
    raise Refusal("the file is packed too many times over. Unpack it first.")


def _unpacked_sheets(data: bytes, layout: Layout) -> Sheets:
    """The content tells the form, since many a file named .xls is text."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        from commands.tabular.workbooks import worksheets
        from commands.tabular.xls import survey_xls

        return worksheets(data, partial(survey_xls, data, layout.sheet))
    if data.startswith((b"PAR1", b"PARE")) and b"\0" in data:
        from commands.tabular.parquet import parquet_sheet

        return {"": [parquet_sheet(data)]}
    for start, other in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise Refusal(f"this is {other}. Save the table as CSV or xlsx.")
    text = text_of(data, layout.encoding)
    return json_sheets(text, layout.sheet) if is_json(text.content) else {"": text_sheets(text, layout.separator)}


def _member(archive: zipfile.ZipFile, wanted: str | None) -> str:
    names = [
        name for name in archive.namelist() if not name.endswith("/") and not PurePosixPath(name).name.startswith(".")
    ]
    chosen = [name for name in names if wanted in (name, PurePosixPath(name).name)]
    usual, others = (
        [name for name in names if name.lower().endswith(ends)] for ends in (_USUAL_SUFFIXES, _OTHER_SUFFIXES)
    )
    tables = chosen or usual or others or names
    if not tables:
        raise Refusal("the archive is empty.")
    if len(tables) > 1:
        raise Refusal(f"the archive holds {listed(tables)}. Choose one with --sheet NAME.")
    return tables[0]
