"""The forms of the corporate actions, made from the table of their terms."""

from inspect import Parameter, Signature
from typing import assert_never

from commands.parameters import DayLike, Option
from commands.verbs.record.form import Form, Given, NumberLike
from ledger.facts import Action
from ledger.facts.action_terms import KINDS, TERMS, ActionKind, ActionTerm, KindOfAction

_TYPES = {"money": NumberLike, "rate": NumberLike, "date": DayLike}
"""What Python callers may pass. Any other term is text."""


def _form(action: ActionKind, kind: KindOfAction) -> Form:
    name = action.replace("_", "-")
    signature = Signature(
        [
            Parameter("instrument", Parameter.POSITIONAL_OR_KEYWORD, annotation=str),
            Parameter("ex_date", Parameter.POSITIONAL_OR_KEYWORD, annotation=DayLike),
            *(_parameter(term, kind) for term in kind.terms),
        ]
    )

    def read(*arguments: object, **options: object) -> Given:
        values = dict(signature.bind(*arguments, **options).arguments)
        if isinstance(treatment := values.get("treatment"), str):
            values["treatment"] = treatment.replace("-", "_")
        ex_date = values.pop("ex_date")
        return Given(Action, {"action": action, "date": ex_date, **values})

    options = {term: _option(TERMS[term], kind) for term in kind.terms}
    return Form(name, kind.summary, f"{name} AAA 2021-03-04 {kind.example}", signature, options, read)


def _option(term: ActionTerm, kind: KindOfAction) -> Option:
    match term.holds:
        case "money":
            return Option("NUMBER", term.help)
        case "currency":
            return Option("CODE", term.help)
        case "ratio":
            return Option("NEW:HELD", term.help)
        case "instrument" | "index":
            return Option("ID", term.help)
        case "treatment":
            return Option("NAME", f"{term.help} {' or '.join(kind.treatments)}.")
        case "rate":
            return Option("RATE", term.help)
        case "date":
            return Option("DATE", term.help)
    assert_never(term.holds)


def _parameter(term: str, kind: KindOfAction) -> Parameter:
    annotation = _TYPES.get(TERMS[term].holds, str)
    if term in kind.arguments:
        return Parameter(term, Parameter.POSITIONAL_OR_KEYWORD, annotation=annotation)
    if term in kind.required:
        return Parameter(term, Parameter.KEYWORD_ONLY, annotation=annotation)
    return Parameter(term, Parameter.KEYWORD_ONLY, annotation=annotation | None, default=None)


ACTION_FORMS = [_form(action, kind) for action, kind in KINDS.items()]
