"""Facts and their terms as a user would type them, for warnings and remedies."""

import shlex
from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal

from ledger.facts.action_terms import KINDS
from ledger.facts.base import Fact
from ledger.facts.corporate_actions import Action
from ledger.facts.disruptions import CommitteeDecision, Disruption, Ruling
from ledger.facts.fund_splits import SidePocketTransaction
from ledger.facts.index_decisions import UnitChange
from ledger.facts.indices import Amendment, Recommendation
from ledger.facts.reference import Alias, Closure, CurrencyChange, Instrument, Withholding
from ledger.readable import one_line
from ledger.values import plain

_FLAGS: dict[tuple[type[Fact], str], str] = {
    (Alias, "date"): "--since",
    (Closure, "closed"): "--open",
    (Disruption, "cause"): "--kind",
    (UnitChange, "units"): "--to",
}
"""The flags that are not named after their fields."""
_MOST_TARGETS = 12


def as_typed(fact: Fact, terms: Mapping[str, object]) -> str:
    """Some of a fact's terms, such as "--other CCC --treatment replacement"."""
    return one_line(" ".join(_term(fact, term, value) for term, value in terms.items()))


def correction_of(fact: Fact, replaces: int | None = None, **changes: object) -> str:
    """The command that corrects a recorded fact to these terms.

    It spells out the other options too: --index says which action is meant, and a --ratio that is only kept would be
    refused beside a new --price.
    """
    fields, arguments = type(fact).model_fields, _terms_without_flags(fact)
    others = {
        term: value
        for term, value in fact.terms.items()
        if not fields[term].is_required() and term not in (*arguments, *changes)
    }
    words = ["indexledger correct", *map(_word, _arguments(fact)), as_typed(fact, changes), "--keep"]
    words.append(as_typed(fact, others))
    if replaces:
        words.append(f"--replaces {replaces}")
    return " ".join(filter(None, words)) + ' --reason "…"'


def _arguments(fact: Fact) -> list[object]:
    """The subcommand and its arguments. Facts that have no options to lose need no such remedy."""
    match fact:
        case Action():
            terms = (getattr(fact, term) for term in _terms_without_flags(fact))
            return [fact.action.replace("_", "-"), fact.instrument, fact.date, *terms]
        case Instrument():
            return ["instrument", fact.instrument, fact.currency]
        case CurrencyChange():
            return ["currency-change", fact.instrument, fact.date, fact.currency]
        case Alias():
            return ["alias", fact.alias, fact.instrument]
        case Closure():
            return ["closure", fact.calendar, fact.date]
        case Withholding(instrument=str(name)):
            return ["withholding", name, fact.date, fact.rate, "--instrument"]
        case Withholding():
            return ["withholding", fact.country or "all", fact.date, fact.rate]
        case Recommendation():
            return ["recommendation", fact.index, fact.date, *_targets(fact)]
        case UnitChange():
            return ["unit-change", fact.index, fact.instrument, fact.date]
        case SidePocketTransaction():
            return ["side-pocket-transaction", fact.instrument, fact.date]
        case Disruption():
            return ["disruption", fact.instrument or "all", fact.date]
        case Ruling():
            return ["ruling", fact.instrument, fact.date, "confirm" if fact.confirmed else "dismiss"]
        case CommitteeDecision():
            return ["committee-price", fact.index, fact.instrument, fact.date, fact.price or "decline"]
        case _:
            return [fact.kind(), "..."]


def _targets(fact: Recommendation) -> list[str]:
    targets = [f"{name}={plain(amount)}" for name, amount in (fact.weights or fact.units or {}).items()]
    shown = targets if len(targets) <= _MOST_TARGETS else ["TARGETS..."]
    return [*shown, "--units"] if fact.units else shown


def _terms_without_flags(fact: Fact) -> tuple[str, ...]:
    return KINDS[fact.action].arguments if isinstance(fact, Action) else ()


def _term(fact: Fact, term: str, value: object) -> str:
    if isinstance(fact, Amendment):
        return f"--set {_word(f'{term}={value}')}"
    if term in _terms_without_flags(fact):
        return f"{term} {_word(value)}"
    flag = _FLAGS.get((type(fact), term), "--" + term.replace("_", "-"))
    return flag if isinstance(value, bool) else f"{flag} {_word(value)}"


def _word(value: object) -> str:
    if isinstance(value, Decimal):
        return plain(value)
    return shlex.quote(value.isoformat() if isinstance(value, datetime) else str(value))
