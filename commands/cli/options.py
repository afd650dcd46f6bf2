"""What the commands share: their options, the open ledger, and how each is declared."""

import inspect
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer
from typer.core import TyperCommand, TyperGroup

from commands.cli.mistyped_options import CheckedCommand
from commands.cli.progress import terminal_progress
from ledger.errors import InputError

if TYPE_CHECKING:
    from commands.open_ledger import OpenLedger

Function = TypeVar("Function", bound=Callable[..., Any])

DEFAULT_LEDGER = "ledger.db"
FINDINGS = 3
"""The exit code of a command that worked, and found something that needs a person."""


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"
    xlsx = "xlsx"


@dataclass
class Invocation:
    command: str = "indexledger"
    """As it is recorded: without the options before it, where a password may be."""
    ledger: str | None = None
    actor: str | None = None
    sign_with: str | None = None
    appends: bool = False


def _printable_format(context: typer.Context, form: Format) -> Format:
    """Refuses before the command runs, since it may append."""
    if form == Format.xlsx and sys.stdout.isatty():
        raise InputError(
            f"A workbook cannot be shown in a terminal.\n  Send it to a file: {context.obj.command} > result.xlsx"
        )
    return form


AsFormat = Annotated[Format, typer.Option("--format", help="How to print the result.", callback=_printable_format)]


def group(summary: str, example: str, cls: type[TyperGroup] = TyperGroup) -> typer.Typer:
    return typer.Typer(
        cls=cls,
        help=summary,
        epilog=_epilog(example),
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
    )


def command(
    app: typer.Typer, example: str, name: str | None = None, cls: type[TyperCommand] = CheckedCommand, **more: Any
) -> Callable[[Function], Function]:
    return app.command(name, cls=cls, epilog=_epilog(example), **more)


def with_parameters(function: Function, parameters: Mapping[str, tuple[Any, Any]]) -> Function:
    """Shows typer a signature for a function that takes keywords: each name's annotation and default."""
    every = {"context": (typer.Context, inspect.Parameter.empty), **parameters}
    vars(function)["__signature__"] = inspect.Signature(
        [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, annotation=annotation, default=default)
            for name, (annotation, default) in every.items()
        ]
    )
    function.__annotations__ = {name: annotation for name, (annotation, _) in every.items()}
    return function


def _epilog(example: str) -> str:
    return f"Example: indexledger {example}"


@contextmanager
def opened(context: typer.Context, appends: bool = False) -> Iterator["OpenLedger"]:
    from commands.open_ledger import OpenLedger

    invocation: Invocation = context.obj
    invocation.appends = appends
    ledger = OpenLedger(
        invocation.ledger or DEFAULT_LEDGER,
        invocation.actor,
        invocation.command,
        terminal_progress,
        sign_with=invocation.sign_with,
    )
    try:
        yield ledger
    finally:
        ledger.close()
