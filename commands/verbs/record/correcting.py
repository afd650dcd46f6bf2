"""Replaces a recorded fact."""

from typing import Annotated

from commands.append.admission import Admission, admit
from commands.append.keeping import Completed, stated_terms, with_kept_terms
from commands.append.pipeline import Receipt, append, from_command
from commands.arguments import checked
from commands.open_ledger import OpenLedger
from commands.parameters import DryRun, Option, Reason
from commands.verbs.record.all_forms import form_of
from commands.verbs.record.form import Given
from commands.verbs.record.naming import resolved, telling_the_reading
from commands.verbs.record.recording import voids_of
from ledger.errors import InputError
from ledger.event import Event
from ledger.facts import Action, Batch, Disruption, DisruptionEnd, Fact, Instrument, Void
from ledger.validation import build, build_in_part
from projections.known.facts import Facts


def correct(
    ledger: OpenLedger,
    kind: str,
    /,
    *values: object,
    reason: Reason = None,
    replaces: Annotated[
        int | None, Option("POSITION", "The event that had it wrong, if its date or instrument differs.")
    ] = None,
    dry_run: DryRun = False,
    **options: object,
) -> Receipt:
    """Takes what `record` takes. With the option keep=True, each term that is not given is carried over.

    With `replaces`, the fact stands in for one about something else, such as a dividend with the wrong date.
    """
    keep = checked("keep", options.pop("keep", False), bool)
    form = form_of(kind)
    given = form.filled_in(values, options, keep)

    def decide(facts: Facts) -> Admission:
        named = None if replaces is None else facts.log.event(replaces)
        if keep and not issubclass(given.kind, Batch):
            new, note = _completed(given, named, facts)
        else:
            new, note = resolved(build(given.kind, given.values), facts), None
        if named and not _is_about_the_same(named.fact, new):
            admission = _in_place_of(ledger, facts, named, new)
        else:
            admission = admit(from_command(ledger, [new]), facts, True, "")
            if admission.new and not admission.conflicting and not isinstance(new, Instrument):
                advice = _in_another_scope(new, facts) or (
                    f"Use indexledger record {form.name}, or name the event that had it wrong with --replaces POSITION."
                )
                admission.problems.append(
                    f"There is nothing to correct: the ledger has no value for {new.subject}.\n  {advice}"
                )
        if note:
            admission.details.append(note)
        return admission

    return append(ledger, telling_the_reading(given, decide), reason, dry_run)


def _in_place_of(ledger: OpenLedger, facts: Facts, old: Event[Fact], new: Fact) -> Admission:
    """Voids the old fact, or of a batch the parts that the new one names."""
    _check_can_replace(old, new)
    parts = [*new.parts()] if isinstance(new, Batch) and isinstance(old.fact, Batch) and len(old.fact) > 1 else []
    admission = admit(from_command(ledger, [*voids_of(facts, old.position, parts), new]), facts, True, "")
    admission.admitted = [
        each if isinstance(each.fact, Void) else each._replace(replaces=(old.position, *each.replaces))
        for each in admission.admitted
    ]
    return admission


def _check_can_replace(old: Event[Fact], new: Fact) -> None:
    if type(old.fact) is not type(new) and (type(old.fact), type(new)) != (DisruptionEnd, Disruption):
        raise InputError(
            f"Position {old.position} is {old.fact.subject}, which {new.subject} cannot replace.\n"
            "  Find the position with indexledger log. To withdraw a fact of another kind, use void."
        )


def _is_about_the_same(old: Fact, new: Fact) -> bool:
    if (type(old), old.key) != (type(new), new.key):
        return False
    return not (isinstance(old, Batch) and isinstance(new, Batch)) or new.parts().keys() <= old.parts().keys()


def _completed(given: Given, named: Event[Fact] | None, facts: Facts) -> Completed:
    # Only the given names are resolved. A kept one is an id, even if an alias has taken it over since.
    new = resolved(build_in_part(given.kind, given.values), facts)
    if named:
        _check_can_replace(named, new)
    if replaced := named or facts.standing_for(given.kind, new.key):
        return with_kept_terms(new, replaced, facts)
    try:
        return Completed(build(given.kind, stated_terms(new)))
    except InputError as error:
        advice = _in_another_scope(new, facts) or "Name the event that had it wrong with --replaces POSITION."
        raise InputError(*error.problems, f"  --keep found no such fact. {advice}") from None


def _in_another_scope(new: Fact, facts: Facts) -> str | None:
    """Points to the same action of one index alone, or of the whole market."""
    if not isinstance(new, Action):
        return None
    hints = [
        f"Position {event.position} is {event.fact.subject}: "
        + (f"give --index {event.fact.index}." if event.fact.index else "leave out --index.")
        for event in facts.standing_between(Action, new.date, new.date)
        if event.fact.key_in_any_index == new.key_in_any_index
    ]
    return " ".join(hints) or None
