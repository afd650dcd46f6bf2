"""Opens an input, unpacks it within the size limits, and offers the sheets that it may be read as."""

import gzip
import io
import os
import sys
import zipfile
import zlib
from pathlib import Path, PurePosixPath
from typing import IO

from commands.tabular.layout import Layout
from commands.tabular.rows import Refusal, Sheets
from commands.tabular.text import text_sheets
from ledger.wording import listed

MEGABYTE = 1_000_000
MOST_BYTES = 250 * MEGABYTE
MOST_UNPACKED_BYTES = 500 * MEGABYTE
_MOST_WRAPPINGS = 3
_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".gz")
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, OverflowError, zlib.error, zipfile.BadZipFile)
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an .xls workbook, or one with a password",
    b"%PDF": "a PDF document",
    b"PAR1": "a Parquet file",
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
            return _up_to(sys.stdin.buffer, MOST_BYTES, "is")
        path = Path(given)
        if path.stat().st_size > MOST_BYTES:
            raise _too_large(MOST_BYTES, "is")
        with path.open("rb") as stream:
            return _up_to(stream, MOST_BYTES, "is")
    except FileNotFoundError:
        raise Refusal(f'there is no file "{given}".') from None
    except IsADirectoryError:
        raise Refusal(f"this is a folder. Name its files: {Path(given) / '*'}") from None
    except (OSError, ValueError) as error:
        raise Refusal(f"cannot be read: {getattr(error, 'strerror', None) or error}.") from None


def _up_to(stream: IO[bytes] | gzip.GzipFile, most: int, verb: str) -> bytes:
    pieces, size = [], 0
    while piece := stream.read(16 * MEGABYTE):
        size += len(piece)
        if size > most:
            raise _too_large(most, verb)
        pieces.append(piece)
    return b"".join(pieces)


def _too_large(most: int, verb: str) -> Refusal:
    return Refusal(f"the file {verb} more than the limit of {most / MEGABYTE:g} MB. Split it into several.")


def sheets_in(data: bytes, layout: Layout) -> Sheets:
    for _ in range(_MOST_WRAPPINGS + 1):
        if not data.startswith((b"\x1f\x8b", b"PK\x03\x04", b"PK\x05\x06")):
            for start, other in _OTHER_FORMATS.items():
                if data.startswith(start):
                    raise Refusal(f"this is {other}. Save the table as CSV or xlsx.")
            return {"": text_sheets(data, layout)}
        try:
            if data.startswith(b"\x1f\x8b"):
                data = _up_to(gzip.GzipFile(fileobj=io.BytesIO(data)), MOST_UNPACKED_BYTES, "unpacks to")
                continue
            archive = zipfile.ZipFile(io.BytesIO(data))
            if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
                raise _too_large(MOST_UNPACKED_BYTES, "unpacks to")
            if any(member.compress_type not in (0, zipfile.ZIP_DEFLATED) for member in archive.infolist()):
                raise Refusal("the archive uses an unusual compression. Unpack it first.")
            if "xl/workbook.xml" in archive.namelist():
                from commands.tabular.workbooks import worksheets

                return {name: [sheet] for name, sheet in worksheets(data, archive, layout.sheet).items()}
            if "content.xml" in archive.namelist():
                raise Refusal("this is an OpenDocument file. Save the table as CSV or xlsx.")
            with archive.open(_member(archive, layout.sheet)) as stream:
                data = _up_to(stream, MOST_UNPACKED_BYTES, "unpacks to")
        except _DAMAGE as error:
            raise Refusal(f"the archive is damaged, cut short or locked ({error}). Fetch it again.") from None
    raise Refusal("the file is packed too many times over. Unpack it first.")


def _member(archive: zipfile.ZipFile, wanted: str | None) -> str:
    names = [
        name for name in archive.namelist() if not name.endswith("/") and not PurePosixPath(name).name.startswith(".")
    ]
    chosen = [name for name in names if wanted in (name, PurePosixPath(name).name)]
    tables = chosen or [name for name in names if name.lower().endswith(_TABLE_SUFFIXES)] or names
    if not tables:
        raise Refusal("the archive is empty.")
    if len(tables) > 1:
        raise Refusal(f"the archive holds {listed(tables)}. Choose one with --sheet NAME.")
    return tables[0]
