"""record and correct: one subcommand each for every form, made from its signature."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from commands.cli.mistyped_options import RefusesMistypedOptions
from commands.cli.options import AsFormat, DryRun, Format, Reason, command, group, opened, with_parameters
from commands.cli.output import print_receipt

if TYPE_CHECKING:
    from commands.verbs.record.form import Form

record_app = group("Record one fact.", "record dividend AAA 2021-03-04 0.82")
correct_app = group("Replace a recorded fact.", 'correct price AAA 2021-03-03 102.50 --reason "exchange notice"')

Replaces = Annotated[
    int | None, typer.Option(metavar="POSITION", help="The event that had it wrong, if its date or instrument differs.")
]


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
_CORRECTING = {"replaces": (Replaces, None), "keep": (Keep, False)}
_SHARED = {"reason": (Reason, None), "dry_run": (DryRun, False), "output": (AsFormat, Format.table)}


def declare() -> None:
    from commands.verbs.record.all_forms import FORMS

    for name, form in sorted(FORMS.items()):
        more = {"help": form.summary, "cls": RefusesMistypedOptions}
        command(record_app, f"record {form.example}", name, **more)(_subcommand(form, corrects=False))
        keep = " --keep" if form.option_help else ""
        reason = "" if "--reason" in form.example else ' --reason "…"'
        command(correct_app, f"correct {form.example}{keep}{reason}", name, **more)(_subcommand(form, corrects=True))


def _subcommand(form: "Form", corrects: bool) -> Callable[..., None]:
    own = list(form.signature.parameters.values())

    def run(
        context: typer.Context,
        reason: str | None,
        dry_run: bool,
        output: Format,
        replaces: int | None = None,
        keep: bool = False,
        **given: Any,
    ) -> None:
        from commands.verbs.record.correcting import correct
        from commands.verbs.record.recording import record

        values = [given.pop(each.name) for each in own if each.kind is each.POSITIONAL_OR_KEYWORD]
        values += [word for each in own if each.kind is each.VAR_POSITIONAL for word in given.pop(each.name)]
        options = {name: value for name, value in given.items() if _was_typed(context, name)}
        with opened(context, appends=True) as ledger:
            if corrects:
                receipt = correct(ledger, form.name, values, options, reason, replaces, keep, dry_run)
            else:
                receipt = record(ledger, form.name, values, options, reason, dry_run)
            print_receipt(receipt, output)

    declared = {each.name: _declared(each, form) for each in own}
    return with_parameters(run, {**declared, **(_CORRECTING if corrects else {}), **_SHARED})


def _was_typed(context: typer.Context, name: str) -> bool:
    source = context.get_parameter_source(name)
    return source is not None and source.name == "COMMANDLINE"


def _declared(parameter: inspect.Parameter, form: "Form") -> tuple[object, object]:
    """Values stay text, so that the fact's own validation words every fault."""
    name = parameter.name
    if parameter.kind is parameter.VAR_POSITIONAL:
        return Annotated[list[str], typer.Argument(metavar=f"{name.upper()}...")], parameter.empty
    if parameter.kind is not parameter.KEYWORD_ONLY:
        return Annotated[str, typer.Argument(metavar=name.upper())], parameter.empty
    flag = "--" + name.removeprefix("is_").replace("_", "-")
    option = typer.Option(flag, help=form.option_help[name], show_default=False)
    if parameter.annotation in (bool, bool | None):
        return Annotated[bool, option], False
    return Annotated[str | None, option], parameter.default


@command(record_app, "record calendar XNYS 2060", cls=RefusesMistypedOptions)
def calendar(
    context: typer.Context,
    name: Annotated[str, typer.Argument(metavar="CALENDAR")],
    year: Annotated[int, typer.Argument(metavar="YEAR")],
    reason: Reason = None,
    dry_run: DryRun = False,
) -> None:
    """A calendar's holidays, extended to a year. Years that are recorded already stay as they are."""
    from commands.verbs.record import recording

    with opened(context, appends=True) as ledger:
        print_receipt(recording.record_calendar(ledger, name, year, reason, dry_run))


@command(
    record_app,
    'record note "A licensee disputes the level." --category complaint --index VENN --attach mail.eml',
    cls=RefusesMistypedOptions,
)
def note(
    context: typer.Context,
    text: Annotated[str, typer.Argument(metavar="TEXT")],
    category: Annotated[str, typer.Option(help="note, complaint or message.")] = "note",
    index: Annotated[str | None, typer.Option(metavar="ID", help="The index that it is about.")] = None,
    day: Annotated[str | None, typer.Option("--date", metavar="DATE", help="The day that it is about.")] = None,
    attach: Annotated[Path | None, typer.Option(metavar="FILE", help="Its name and SHA-256 are recorded.")] = None,
    reason: Reason = None,
    dry_run: DryRun = False,
) -> None:
    """A complaint, a message or another note. It changes no level."""
    from commands.verbs.record import recording

    with opened(context, appends=True) as ledger:
        print_receipt(recording.record_note(ledger, text, category, index, day, attach, reason, dry_run))
