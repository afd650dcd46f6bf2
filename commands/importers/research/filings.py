"""A list of annual filings, and the documents that it names."""

import os
import re
import weakref
from collections.abc import Callable
from dataclasses import replace
from datetime import date
from pathlib import Path
from tempfile import TemporaryFile

from commands.importers.fields import INSTRUMENT, resolved
from commands.importers.file import File
from commands.importers.research.visible import Extract, Unreadable, extract
from commands.parallel import on_all_cores
from commands.tabular.headers import Field
from commands.tabular.rows import Refusal
from commands.tabular.table import Table, read_table
from ledger.facts import AnnualFiling, FilingText
from ledger.values import parse_name
from ledger.wording import listed
from projections.known.facts import Facts

FILED = Field("filed", "filing date, date filed, filed on, filed at, filed as of date, eingereicht", "dates")
_FIELDS = (
    INSTRUMENT,
    replace(FILED, others=f"{FILED.others}, date"),
    Field("form", "form type, type, formular, formulaire"),
    Field("path", "file, file name, file path, document, pfad, datei, chemin, fichier"),
)
_ANNUAL_FORMS = ("10-K", "20-F", "40-F")
_FORM = re.compile(r"(?:FORM)? ?(\d\d)[ \u2010-\u2015-]?([A-Z].*)")


def read_filings(file: File, facts: Facts) -> None:
    table = read_table(file, _FIELDS)
    table.require(*(field.name for field in _FIELDS))
    days, forms = table.days("filed", required=True), table.codes("form", _form, required=True)
    instruments = resolved(file, table.ids("instrument", required=True), days)
    folder = Path(file.given).parent if isinstance(file.given, str | os.PathLike) else Path()
    paths = table.parsed("path", lambda text: _located(folder, text), required=True)
    if others := sorted({form for form in forms if form and form not in _ANNUAL_FORMS}):
        file.warn(f"{listed(others)} will count only where a rulebook's selection.forms names them.")
    rows = [
        (row, instrument, day, form, path)
        for row, (instrument, day, form, path) in enumerate(zip(instruments, days, forms, paths, strict=True))
        if instrument and day and form and path and row not in table.faulty
    ]
    spool = _Spool()
    extracts = on_all_cores(extract, (path for *_, path in rows), len(rows), file.advance)
    for (row, instrument, day, form, _), found in zip(rows, extracts, strict=True):
        if isinstance(found, Unreadable):
            table.problem(row, f'"{table.cells("path")[row]}" {found.why}')
        else:
            _warn_of_doubts(table, row, found, day, form)
            filing = AnnualFiling(instrument=instrument, filed=day, form=form, document=found.document)
            file.add(filing, table.lines[row], attachment=spool.keep(found))


def _form(text: str) -> str:
    found = _FORM.fullmatch(text.upper())
    return parse_name(f"{found[1]}-{found[2]}" if found else text.upper())


def _located(folder: Path, text: str) -> Path:
    """A list that was made on Windows has backslashes."""
    try:
        if "\\" in text and not (folder / text).exists():
            return folder / text.replace("\\", "/")
    except OSError as error:
        raise ValueError(f"cannot be read: {error.strerror}") from None
    return folder / text


def _warn_of_doubts(table: Table, row: int, found: Extract, day: date, form: str) -> None:
    name, line = table.cells("path")[row], table.lines[row]
    if found.filed not in (None, day):
        table.file.warn(f'"{name}" says that it was filed on {found.filed}, and is recorded for {day}.', line)
    if found.form and found.form != form:
        table.file.warn(f'"{name}" says that it is a {found.form}, and is recorded as a {form}.', line)
    if found.seems_cut_short:
        table.file.warn(f'"{name}" has no end to its HTML, so it may be cut short.', line)


class _Spool:
    """Keeps texts on disk until they are appended, so that memory does not grow with their number."""

    def __init__(self) -> None:
        try:
            self._file = TemporaryFile()  # noqa: SIM115 (it lives as long as the drafts that read from it)
        except OSError as error:
            raise _no_room(error) from None
        weakref.finalize(self, self._file.close)

    def keep(self, found: Extract) -> Callable[[], FilingText]:
        document, start = found.document, self._file.seek(0, os.SEEK_END)
        try:
            size = self._file.write(found.packed_text.encode("ascii"))
            self._file.flush()
        except OSError as error:
            raise _no_room(error) from None

        def fetch() -> FilingText:
            self._file.seek(start)
            return FilingText(document=document, text=self._file.read(size).decode("ascii"))

        return fetch


def _no_room(error: OSError) -> Refusal:
    return Refusal(f"the texts cannot be kept in a temporary file: {error.strerror}. Set TMPDIR to a folder with room.")
