"""Carries the terms that a correction does not give over from the fact that it replaces."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ledger.errors import InputError
from ledger.event import Event
from ledger.facts import Action, Fact
from ledger.facts.command_words import as_typed
from ledger.validation import build
from projections.actions.exits import exit_of, successor_in
from projections.known.facts import Facts
from projections.known.whole_facts import whole_fact


class Completed(NamedTuple):
    fact: Fact
    note: str | None = None
    """Says which terms were kept, if any were."""


def with_kept_terms(new: Fact, replaced: Event[Fact], facts: Facts) -> Completed:
    """`new` may lack terms that it needs (`build_in_part`). The result is checked as a whole."""
    old = whole_fact(facts, replaced.fact, new)
    stated = stated_terms(new)
    kept = {term: value for term, value in old.terms.items() if term not in stated and new.can_keep(term, old)}
    if not kept:
        return Completed(build(type(new), stated))
    note = f"--keep carries over {as_typed(old, kept)} from {old.subject} (position {replaced.position})."
    try:
        fact = build(type(new), kept | stated)
    except InputError as error:
        raise InputError(*error.problems, f"  {note} Give anew what has changed, or leave out --keep.") from None
    if overriding := overriding_terms(old, new, kept):
        raise InputError(
            f"--keep would carry over {as_typed(old, overriding)} from position {replaced.position}, "
            f"which overrides what is given for {new.subject}.\n"
            "  To drop that, leave out --keep. To have it all the same, give it again."
        )
    return Completed(fact, note)


def stated_terms(fact: Fact) -> dict[str, object]:
    return {name: value for name, value in fact if name in fact.model_fields_set}


def overriding_terms(old: Fact, new: Fact, kept: Mapping[str, object]) -> dict[str, object]:
    """The kept terms that an index would go by in place of something that the correction brings in."""
    if not (isinstance(old, Action) and isinstance(new, Action) and old.leaves and new.leaves):
        return {}
    overriding = set(_overriding_an_exit(old, new.model_copy(update=kept)))
    return {term: value for term, value in kept.items() if term in overriding}


def _overriding_an_exit(old: Action, merged: Action) -> Iterator[str]:
    is_paid_in_cash = successor_in(merged) or merged.treatment == "pro_rata"
    if exit_of(merged).is_worthless and not exit_of(old).is_worthless:
        yield "price"
    if merged.price is not None and old.price is None and not is_paid_in_cash:
        yield "ratio"
    if merged.ratio and not old.ratio:
        yield "price"
        if is_paid_in_cash:
            yield "treatment"
