"""Makes a typer command of a verb, from the verb's own signature and docstring (commands/parameters.py)."""

import inspect
from collections.abc import Callable, Iterator, Mapping
from inspect import Parameter
from types import GenericAlias, NoneType, UnionType
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeVar, Union, get_args, get_origin

import typer
from typer.core import TyperCommand

from commands.cli.mistyped_options import CheckedCommand
from commands.cli.options import opened, with_parameters
from commands.cli.output import print_receipt
from commands.parameters import Argument, FieldsAsOptions, Option

if TYPE_CHECKING:
    from commands.open_ledger import OpenLedger

Result = TypeVar("Result")
Declared = dict[str, tuple[object, object]]
"""What typer is shown: each parameter's annotation and default, by its name."""
Printer = Callable[..., None]
"""Takes a verb's result. Its other parameters, such as --format, are further options of the command."""


def add_verb(
    app: typer.Typer, name: str, verb: Callable[..., object], printer: Printer, cls: type[TyperCommand] = CheckedCommand
) -> None:
    _result, *others = inspect.signature(printer).parameters.values()
    printing: Declared = {each.name: (each.annotation, each.default) for each in others}

    def run(context: typer.Context, **given: Any) -> None:
        how = {name: given.pop(name) for name in printing}
        with opened(context, appends=printer is print_receipt) as ledger:
            printer(call(verb, ledger, given), **how)

    summary, example = help_of(verb)
    app.command(name, cls=cls, help=summary, epilog=example)(with_parameters(run, parameters_of(verb) | printing))


def help_of(verb: Callable[..., object]) -> tuple[str, str]:
    """The docstring's text, and its example."""
    summary, _, example = (inspect.getdoc(verb) or "").rpartition("\n\n")
    return summary, example


def parameters_of(verb: Callable[..., object]) -> Declared:
    declared: Declared = {}
    for parameter, marker in _marked(verb):
        if isinstance(marker, FieldsAsOptions):
            declared |= {name: each for name, each in options_of(marker).items() if name not in declared}
        elif marker:
            declared[_name_of(parameter, marker)] = _for_typer(parameter, marker)
    return declared


def options_of(fields: FieldsAsOptions) -> Declared:
    every = parameters_of(fields.declaration)
    return {name: every[name] for name in fields.names}


def call(verb: Callable[..., Result], ledger: "OpenLedger", given: Mapping[str, Any], **more: object) -> Result:
    """Calls a verb with those of the parsed values that are its own. Its `**options` get every field that is given."""
    rest = dict(given)
    arguments: list[object] = [ledger]
    keywords: dict[str, object] = {}
    for parameter, marker in list(_marked(verb))[1:]:
        if isinstance(marker, FieldsAsOptions):
            for field, option in _marked(marker.declaration):
                if field.name in rest:
                    keywords[field.name] = _value(rest[field.name], option)
            continue
        value = _value(rest.pop(_name_of(parameter, marker)), marker)
        if parameter.kind is Parameter.KEYWORD_ONLY:
            keywords[parameter.name] = value
        elif parameter.kind is Parameter.VAR_POSITIONAL:
            arguments += value or ()
        else:
            arguments.append(value)
    return verb(*arguments, **keywords, **more)


def _marked(function: Callable[..., object]) -> Iterator[tuple[Parameter, Argument | Option | FieldsAsOptions | None]]:
    for parameter in inspect.signature(function).parameters.values():
        markers = (
            each for each in get_args(parameter.annotation) if isinstance(each, Argument | Option | FieldsAsOptions)
        )
        yield parameter, next(markers, None)


def _name_of(parameter: Parameter, marker: object) -> str:
    return marker.name if isinstance(marker, Argument) and marker.name else parameter.name


def _value(parsed: Any, marker: object) -> Any:
    return marker.repeated(parsed or ()) if isinstance(marker, Option) and marker.repeated else parsed


def _for_typer(parameter: Parameter, marker: Argument | Option) -> tuple[object, object]:
    kind = _parsed_type(get_args(parameter.annotation)[0])
    default = parameter.default if marker.default is Parameter.empty else marker.default
    if isinstance(marker, Argument):
        if parameter.kind is Parameter.VAR_POSITIONAL:
            kind = GenericAlias(list, kind)
        return Annotated[kind, typer.Argument(metavar=marker.metavar, help=marker.help)], default
    if marker.repeated:
        kind, default = list[str], None
    option = typer.Option(
        marker.flag or "--" + parameter.name.replace("_", "-"),
        metavar=marker.metavar,
        help=marker.help,
        min=marker.least,
        envvar=marker.envvar,
        rich_help_panel=marker.panel,
    )
    return Annotated[kind, option], default


def _parsed_type(annotation: object) -> Any:
    """Typer parses switches, whole numbers and choices. The rest stays text, so that the verb words any fault."""
    choices = get_args(annotation) if get_origin(annotation) in (Union, UnionType) else (annotation,)
    first, *others = (each for each in choices if each is not NoneType)
    return first if not others and (first in (bool, int) or get_origin(first) is Literal) else str
