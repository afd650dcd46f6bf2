"""The options that say how a file is to be read."""

from enum import StrEnum
from typing import Annotated, Any

import typer

from commands.importers.read_options import ReadOptions
from ledger.errors import InputError

_PANEL = "How to read the file"


class DateOrder(StrEnum):
    day_first = "day-first"
    month_first = "month-first"


class DecimalMark(StrEnum):
    point = "point"
    comma = "comma"


def _option(flag: str, metavar: str | None, text: str) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(flag, metavar=metavar, help=text, rich_help_panel=_PANEL)
    return option


Columns = Annotated[list[str] | None, _option("--column", "FIELD=HEADER", "Maps a header, such as close=PX_LAST.")]
Dates = Annotated[DateOrder | None, _option("--dates", None, "How to read 03/04/2021.")]
Decimals = Annotated[DecimalMark | None, _option("--decimal", None, "How to read 1,234.")]
Encoding = Annotated[str | None, _option("--encoding", "NAME", "Such as cp1252.")]
Separator = Annotated[str | None, _option("--separator", "CHARACTER", "Between cells.")]
Sheet = Annotated[str | None, _option("--sheet", "NAME", "Of a workbook.")]


def read_options(columns: list[str] | None, **how: Any) -> ReadOptions:
    return ReadOptions(columns=_mapped_columns(columns), **how)


def _mapped_columns(pairs: list[str] | None) -> dict[str, str]:
    for pair in pairs or ():
        if "=" not in pair:
            raise InputError(f'--column "{pair}" is not FIELD=HEADER, such as close=PX_LAST.')
    return {field.strip(): header.strip() for field, _, header in (pair.partition("=") for pair in pairs or ())}
