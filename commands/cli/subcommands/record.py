"""record and correct: one subcommand each for every form, made from its signature."""

import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

from commands.append.receipt import Receipt
from commands.cli.declaring import Declared, add_verb, parameters_of
from commands.cli.mistyped_options import TakesNegativeNumbers
from commands.cli.options import AsFormat, Format, command, group, opened, with_parameters
from commands.cli.output import print_receipt
from commands.verbs.record.all_forms import FORMS
from commands.verbs.record.correcting import correct
from commands.verbs.record.form import Form
from commands.verbs.record.recording import record, record_calendar, record_note

record_app = group("Record one fact.", "record dividend AAA 2021-03-04 0.82")
correct_app = group("Replace a recorded fact.", 'correct price AAA 2021-03-03 102.50 --reason "exchange notice"')


def _waive_required_options(context: typer.Context, keep: bool) -> bool:
    """Gives them a default, which satisfies typer. Only what was typed is passed on."""
    if keep:
        required = [each for each in context.command.params if each.required and each.param_type_name == "option"]
        context.default_map = {each.name: "" for each in required if each.name}
    return keep


Keep = Annotated[
    bool,
    typer.Option(
        "--keep",
        help="Carry over each option that is not given, required or not, from the fact that is replaced.",
        is_eager=True,
        callback=_waive_required_options,
    ),
]
_RECORDING: Declared = parameters_of(record) | {"output": (AsFormat, Format.table)}
_CORRECTING: Declared = {"keep": (Keep, False), **parameters_of(correct), **_RECORDING}


def _add(form: Form) -> None:
    command(record_app, f"record {form.example}", form.name, TakesNegativeNumbers, help=form.summary)(
        _subcommand(form, record, _RECORDING)
    )
    keep = " --keep" if form.options else ""
    reason = "" if "--reason" in form.example else ' --reason "…"'
    example = f"correct {form.example}{keep}{reason}"
    command(correct_app, example, form.name, TakesNegativeNumbers, help=form.summary)(
        _subcommand(form, correct, _CORRECTING)
    )


def _subcommand(form: Form, verb: Callable[..., Receipt], shared: Declared) -> Callable[..., None]:
    own = list(form.signature.parameters.values())

    def run(context: typer.Context, output: Format, **given: Any) -> None:
        values = [given.pop(each.name) for each in own if each.kind is each.POSITIONAL_OR_KEYWORD]
        values += [word for each in own if each.kind is each.VAR_POSITIONAL for word in given.pop(each.name)]
        options = {name: value for name, value in given.items() if _was_typed(context, name)}
        with opened(context, appends=True) as ledger:
            print_receipt(verb(ledger, form.name, *values, **options), output)

    return with_parameters(run, {each.name: _declared(each, form) for each in own} | shared)


def _was_typed(context: typer.Context, name: str) -> bool:
    source = context.get_parameter_source(name)
    return source is not None and source.name == "COMMANDLINE"


def _declared(parameter: inspect.Parameter, form: Form) -> tuple[object, object]:
    """Values stay text, so that the fact's own validation words every fault."""
    name = parameter.name
    if parameter.kind is parameter.VAR_POSITIONAL:
        return Annotated[list[str], typer.Argument(metavar=f"{name.upper()}...")], parameter.empty
    if parameter.kind is not parameter.KEYWORD_ONLY:
        return Annotated[str, typer.Argument(metavar=name.upper())], parameter.empty
    flag = "--" + name.removeprefix("is_").replace("_", "-")
    declared = form.options[name]
    option = typer.Option(flag, metavar=declared.metavar, help=declared.help, show_default=False)
    if parameter.annotation in (bool, bool | None):
        return Annotated[bool, option], False
    return Annotated[str | None, option], parameter.default


add_verb(record_app, "calendar", record_calendar, print_receipt, TakesNegativeNumbers)
add_verb(record_app, "note", record_note, print_receipt, TakesNegativeNumbers)
for _name in sorted(FORMS):
    _add(FORMS[_name])
