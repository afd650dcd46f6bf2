"""record and correct: one subcommand each for every entry, made from the entry's own signature."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from commands.cli.options import AsFormat, DryRun, Format, Reason, command, group, opened, with_parameters
from commands.cli.output import print_receipt

if TYPE_CHECKING:
    from ledger.facts import Fact

record_app = group("Record one fact.", "record dividend AAA 2021-03-04 0.82")
correct_app = group("Replace a recorded fact.", 'correct price AAA 2021-03-03 102.50 --reason "exchange notice"')

Replaces = Annotated[
    int | None, typer.Option(metavar="POSITION", help="The event that had it wrong, if its date or instrument differs.")
]
_OPTION_HELP = {
    "amount": "Cash per share.",
    "announced": "The day it was announced.",
    "country": "Two letters; it gives the withholding tax.",
    "currency": "Of the amounts, if not the instrument's.",
    "cusip": "Its CUSIP.",
    "factor": "Multiply the units by this.",
    "final": "The last one: the side pocket is dissolved.",
    "index": "For this index alone.",
    "is_instrument": "TARGET is an instrument, though it has two letters.",
    "is_manager": "SUBJECT is a manager.",
    "is_open": "It is open on that day.",
    "isin": "Its ISIN.",
    "keep_level": "Offset the change in the others, or the divisor.",
    "kind": "trading, exchange, no_close, index_dislocation, force_majeure or a fund event.",
    "lag": "A shorter lag, where the rulebook allows one.",
    "limit_price": "The exchange's price limit, if that stopped trading.",
    "name": "Its name.",
    "occurred": "The first day, if it was another.",
    "other": "The acquirer or successor.",
    "parent_nav": "The parent's NAV at the split.",
    "price": "Per share.",
    "proceeds": "Paid per unit of the side pocket.",
    "ratio": "NEW:HELD shares of the acquirer.",
    "received": "When it arrived, such as 2021-10-25T19:30+02:00.",
    "side": "The side pocket's id.",
    "side_nav": "The side pocket's NAV at the split.",
    "since": "The first day.",
    "tax": "The withholding tax on this dividend alone.",
    "to": "The new units.",
    "treatment": "add or reinvest for a spin-off; pro_rata, replacement or ad_hoc for an exit.",
    "units": "The targets are units.",
    "until": "The last day.",
    "variant": "For this variant alone.",
    "volatility_only": "The value counts for volatility alone.",
}
_SHARED = {"reason": (Reason, None), "dry_run": (DryRun, False), "form": (AsFormat, Format.table)}


def declare() -> None:
    from commands.verbs.record.entries import ENTRIES

    for kind, entry in sorted(ENTRIES.items()):
        summary, _, example = inspect.cleandoc(entry.__doc__ or "").rpartition("\n\n")
        # Unknown options are let through so that a negative number can be an argument.
        more = {"help": summary, "context_settings": {"ignore_unknown_options": True}}
        command(record_app, f"record {example}", kind, **more)(_subcommand(kind, entry, corrects=False))
        reasoned = example if "--reason" in example else f'{example} --reason "…"'
        command(correct_app, f"correct {reasoned}", kind, **more)(_subcommand(kind, entry, corrects=True))


def _subcommand(kind: str, entry: Callable[..., "Fact"], corrects: bool) -> Callable[..., None]:
    own = list(inspect.signature(entry).parameters.values())

    def run(context: typer.Context, reason: str | None, dry_run: bool, form: Format, **values: Any) -> None:
        from commands.verbs.record import recording

        replaces = values.pop("replaces", None)
        arguments = [values.pop(each.name) for each in own if each.kind is each.POSITIONAL_OR_KEYWORD]
        arguments += [word for each in own if each.kind is each.VAR_POSITIONAL for word in values.pop(each.name)]
        with opened(context, appends=True) as ledger:
            fact = entry(*arguments, **values)
            if corrects:
                print_receipt(recording.correct(ledger, fact, kind, reason, replaces, dry_run), form)
            else:
                print_receipt(recording.record(ledger, fact, kind, reason, dry_run), form)

    replacing = {"replaces": (Replaces, None)} if corrects else {}
    return with_parameters(run, {**{each.name: _declared(each) for each in own}, **replacing, **_SHARED})


def _declared(parameter: inspect.Parameter) -> tuple[Any, Any]:
    """Values stay text, so that the fact's own validation words every fault."""
    name = parameter.name
    if parameter.kind is parameter.VAR_POSITIONAL:
        return Annotated[list[str], typer.Argument(metavar=f"{name.upper()}...")], parameter.empty
    if parameter.kind is not parameter.KEYWORD_ONLY:
        return Annotated[str, typer.Argument(metavar=name.upper())], parameter.empty
    flag = "--" + name.removeprefix("is_").replace("_", "-")
    option = typer.Option(flag, help=_OPTION_HELP[name], show_default=False)
    return Annotated[bool, option] if parameter.annotation is bool else Annotated[str | None, option], parameter.default


@command(record_app, "record calendar XNYS 2060")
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


@command(record_app, 'record note "A licensee disputes the level." --category complaint --index VENN --attach mail.eml')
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
