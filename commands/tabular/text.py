"""Decodes a text file and splits it into rows."""

import codecs
import csv
import re
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import NamedTuple

from commands.tabular.rows import HEAD_ROWS, Refusal, Row, RowBlock, Sheet, in_blocks

SEPARATORS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar"}
_CHUNK = 1 << 16
_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_RARE_SPACES = "\t\v\f\x1c\x1d\x1e\x1f"
_LINE = re.compile(r"[^\n]*\n")
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?\n', re.IGNORECASE)
_MARKUP = re.compile(r"\s*<[!?a-zA-Z]")
_MARKED_UP_TABLE = re.compile(r"<(\w{1,9}:)?table\b", re.IGNORECASE)
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{3}|[^\x00-\x7fÀÁÄÅ-ÏÑ-ÖØ-Üß-ïñ-öø-üŒœ®’–\xa0]")


class Text(NamedTuple):
    content: str
    encoding: str
    is_assumed: bool
    """The encoding is only a guess."""


def text_of(data: bytes, wanted_encoding: str | None) -> Text:
    text, encoding, is_assumed = _decoded(data, wanted_encoding)
    text = text.removeprefix("\ufeff").rstrip("\x1a")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text or text.isspace():
        raise Refusal("the file is empty.")
    return Text(text, encoding, is_assumed)


def text_sheets(decoded: Text, wanted_separator: str | None) -> list[Sheet]:
    """One sheet for each separator that the file may have."""
    text, encoding, is_assumed = decoded
    if _MARKUP.match(text) and not text[:20].upper().startswith(("<TICKER>", "<DATE>")):
        if _MARKED_UP_TABLE.search(text):
            raise Refusal(
                "this is a table in HTML or XML, even if it is named .xls. "
                "Open it in a spreadsheet, and save it as xlsx or CSV."
            )
        raise Refusal("this is HTML or XML, not a table. Fetch the table as CSV or xlsx.")
    if (at := text.find("\0")) >= 0:
        raise Refusal("there is a NUL character: the file is damaged, or is not text.", text.count("\n", 0, at) + 1)
    has_last_line_end = text.endswith("\n")
    text = text if has_last_line_end else text + "\n"
    read_as = f"{encoding} (assumed)" if is_assumed else encoding
    return [
        Sheet(
            f"{read_as}, separator {SEPARATORS.get(separator, repr(separator))}",
            list(islice(_rows(text, separator), HEAD_ROWS)),
            partial(_body, text, separator),
            expects_point=separator == ",",
            encoding_is_assumed=is_assumed,
            has_last_line_end=has_last_line_end,
        )
        for separator in _separators(text, wanted_separator)
    ]


def looks_western(text: str) -> bool:
    """Other scripts and code pages, read as cp1252, come out as runs of accents and symbols."""
    return not _NOT_WESTERN.search(text)


def _decoded(data: bytes, wanted: str | None) -> tuple[str, str, bool]:
    """The text, its encoding, and whether that is only a guess."""
    marked = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    encoding = marked or wanted or _unmarked_utf16(data[:200])
    try:
        return data.decode(encoding or "utf-8"), encoding or "utf-8", False
    except UnicodeError as error:
        if not encoding:
            return data.decode("cp1252", "replace"), "cp1252", True
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        remedy = "The file is damaged." if marked else "Name the right one with --encoding."
        raise Refusal(f"the text is not in the encoding {encoding}. {remedy}", line) from None
    except (LookupError, ValueError):
        raise Refusal(f'--encoding "{wanted}" is unknown. Use a name such as cp1252 or utf-16.') from None


def _unmarked_utf16(start: bytes) -> str | None:
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return encoding
    return None


def _separators(text: str, wanted: str | None) -> list[str]:
    if wanted:
        named = {name: separator for separator, name in SEPARATORS.items()} | {"\\t": "\t", "space": " "}
        separator = named.get(wanted, wanted)
        if len(separator) != 1 or separator in '"\r\n\0':
            raise Refusal(f'--separator "{wanted}" must be one character, or the word tab.')
        return [separator]
    if (declared := _DECLARED_SEPARATOR.match(text)) and declared[1] != '"':
        return [declared[1]]
    start = text[:_CHUNK]
    return [separator for separator in SEPARATORS if separator in start] or [","]


def _rows(text: str, separator: str, start: int = 0, lines_before: int = 0) -> Iterator[Row]:
    lines = (line[0] for line in _LINE.finditer(text, start))
    # Unless it is strict, an unclosed quote silently swallows the rest of the file.
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    while True:
        line = lines_before + reader.line_num + 1
        try:
            cells = list(map(str.strip, next(reader)))
        except StopIteration:
            return
        except csv.Error:
            yield Row(line, (), 'a quote (") is not closed where its cell ends, or a cell is far too long.')
        else:
            if any(cells):
                yield Row(line, cells)


def _body(text: str, separator: str, after: int, width: int) -> Iterator[Row | RowBlock]:
    """Splits whole chunks at once, as long as no cell or every cell is in quotes."""
    start, line = 0, 0
    while start < len(text):
        # Up to the header's end, go line by line.
        least = _CHUNK if line >= after else 0
        end = text.find("\n", start + least) + 1 or len(text)
        chunk = text[start:end]
        bare, between = (_unquoted(chunk, separator), "\0") if '"' in chunk else (chunk, separator)
        if bare is None:
            rows = (row for row in _rows(text, separator, start, line) if row.line > after)
            yield from in_blocks(rows, width)
            return
        count = chunk.count("\n")
        if line >= after and (columns := split_in_bulk(bare, between, width)):
            yield RowBlock(range(line + 1, line + count + 1), columns)
        elif line >= after:
            yield from in_blocks(_rows(chunk, separator, 0, line), width)
        start, line = end, line + count


def _unquoted(chunk: str, separator: str) -> str | None:
    """With NUL, which no file has, between the cells. None unless each is in quotes, and holds no quote or line end."""
    inner = chunk[1:-2]
    if not (inner and chunk.startswith('"') and chunk.endswith('"\n')):
        return None
    lines = inner.replace('"\n"', "\n")
    if len(inner) - len(lines) != 2 * inner.count("\n"):
        return None
    bare = lines.replace(f'"{separator}"', "\0")
    return None if '"' in bare else bare + "\n"


def split_in_bulk(chunk: str, separator: str, width: int) -> list[list[str]] | None:
    """The columns of lines without quotes; None unless each has the width and a first cell."""
    # Each line end becomes a cell, and so shows whether every line has the same width.
    marked = chunk.replace("\n", f"{separator}\n{separator}")
    cells, lines = marked.split(separator), (len(marked) - len(chunk)) // 2
    if separator == " " or len(cells) != lines * (width + 1) + 1 or cells[width :: width + 1] != ["\n"] * lines:
        return None
    columns = [cells[column : -1 : width + 1] for column in range(width)]
    if not chunk.isascii() or any(space in chunk for space in _RARE_SPACES if space != separator):
        columns = [list(map(str.strip, column)) for column in columns]
    elif " " in chunk:
        _strip_spaces(columns, chunk.count(" "))
    return columns if all(columns[0]) else None


def _strip_spaces(columns: list[list[str]], spaces: int) -> None:
    """Mostly all the spaces are those before the times, in the first column."""
    for at, column in enumerate(columns):
        columns[at] = list(map(str.strip, column))
        if not at and "".join(column).count(" ") == spaces:
            return
