"""The worksheets of a workbook, as rows of text. Calamine reads the values, once a survey has found them few enough."""

import pickle
import re
import subprocess
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time
from decimal import Decimal
from functools import partial
from math import isfinite

from commands.tabular.rows import Exact, Refusal, Sheet, Sheets, sheet_of
from ledger.values import as_percent
from ledger.wording import listed

BUILT_IN_PERCENT_FORMATS = frozenset({9, 10})
LOCKED = "the workbook has a password. Save it without one."
_LITERAL = re.compile(r'"[^"]*"|[\\_*].')
_MOST_MEMORY, _MOST_SECONDS = 6 << 30, 900
# On a damaged file the library may panic or abort, so it gets a process of its own.
_READER = """
import io, pickle, sys
sys.path, data, names, most_memory = pickle.load(sys.stdin.buffer)
from python_calamine import CalamineWorkbook
try:
    import resource
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_AS, (most_memory, most_memory))
except (ImportError, OSError, ValueError):
    pass
try:
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    result = [book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names]
except Exception as error:
    result = str(error)
pickle.dump(result, sys.stdout.buffer)
"""

CellAddress = tuple[int, int]
"""Row and column, from 0."""
_Values = Sequence[Sequence[object]]


@dataclass
class Survey:
    """What the library hides of a worksheet: that 0.0183 is shown as 1.83%, that a cell holds an error, its size."""

    percents: set[CellAddress] = field(default_factory=set)
    errors: dict[CellAddress, str] = field(default_factory=dict)
    height: int = 0
    width: int = 0
    counts_from_1904: bool = False

    def reach(self, row: int, column: int) -> None:
        self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)

    @property
    def cells(self) -> int:
        """The library allocates the whole rectangle, however empty."""
        return self.height * self.width


def shows_percent(number_format: str) -> bool:
    return "%" in _LITERAL.sub("", number_format)


def chosen(is_visible: Mapping[str, bool], wanted: str | None) -> list[str]:
    """The wanted worksheet, or else the visible ones."""
    if wanted and wanted not in is_visible:
        raise Refusal(f'there is no worksheet "{wanted}". --sheet takes {listed(is_visible)}.')
    return [wanted] if wanted else [name for name in is_visible if is_visible[name]]


def worksheets(data: bytes, survey: Callable[[], Mapping[str, Survey]]) -> Sheets:
    try:
        surveys = survey()
    except Refusal:
        raise
    except Exception as error:
        raise _damaged(str(error)) from None
    return {
        name: [_sheet(name, values, surveys[name])]
        for name, values in zip(surveys, _values(data, list(surveys)), strict=True)
    }


def _sheet(name: str, values: _Values, survey: Survey) -> Sheet:
    sheet = sheet_of(f'worksheet "{name}"', partial(_as_text, values, survey), expects_point=False)
    return sheet._replace(counts_from_1904=survey.counts_from_1904)


def _values(data: bytes, names: list[str]) -> list[_Values]:
    request = pickle.dumps((sys.path, data, names, _MOST_MEMORY))
    try:
        reader = subprocess.run(
            [sys.executable, "-I", "-c", _READER], input=request, capture_output=True, timeout=_MOST_SECONDS
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        why = getattr(error, "strerror", "it takes too long")
        raise Refusal(f"the workbook cannot be read ({why}). Save it as CSV.") from None
    result: list[_Values] | str = "its cells cannot be read" if reader.returncode else pickle.loads(reader.stdout)
    if isinstance(result, str):
        raise _damaged(result)
    return result


def _damaged(why: str) -> Refusal:
    return Refusal(f"the workbook is damaged or cut short ({why[:200]}). Fetch it again, or save it as xlsx or CSV.")


def _as_text(values: _Values, survey: Survey) -> Iterator[list[str]]:
    percents, errors = survey.percents, survey.errors
    # The library may leave out last rows and columns that hold only errors.
    height = max([len(values), *(row + 1 for row, _ in errors)])
    width = max([len(values[0]) if values else 0, *(column + 1 for _, column in errors)])
    for row in range(height):
        cells = values[row] if row < len(values) else ()
        yield [
            errors.get((row, column)) or _text(value, (row, column) in percents)
            for column, value in enumerate((*cells, *[""] * (width - len(cells))))
        ]


def _text(value: object, is_percent: bool) -> str:
    if isinstance(value, float | int) and not isinstance(value, bool):
        return Exact(
            as_percent(Decimal(repr(value))) if is_percent and isfinite(value) else repr(value).removesuffix(".0")
        )
    if isinstance(value, datetime | date | time):
        return value.isoformat()
    return str(value).strip()
