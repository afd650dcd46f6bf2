"""Amends an index's rulebook from a date, and terminates an index."""

from typing import Annotated

from commands.append.admission import Admission, admit
from commands.append.drafts import Draft
from commands.append.pipeline import TO_CORRECT, Receipt, append, from_command, supposing
from commands.calendars.resolving import calendars_for
from commands.open_ledger import OpenLedger
from commands.parameters import Argument, DayLike, DryRun, IndexId, Option, Place, Reason, day_from, switch
from commands.verbs.index.adding import Settings, read_rulebook
from commands.verbs.index.listed_instruments import new_instruments, terms_not_taken
from commands.verbs.index.significance import ask_to_confirm, move_by_amendment
from ledger.errors import InputError
from ledger.facts import Amendment, Fact, Termination
from ledger.rulebook.loading import amended, as_json, differences
from ledger.rulebook.model import Rulebook
from ledger.wording import listed
from projections.index.inputs import inputs_of
from projections.known.facts import Facts


def amend(
    ledger: OpenLedger,
    index: IndexId,
    date: Annotated[DayLike, Argument("DATE", "The first day under the new rules.", name="day")],
    settings: Settings = None,
    *,
    file: Annotated[Place | None, Option("FILE", "The whole new rulebook.")] = None,
    significant: Annotated[bool, switch("Confirms a significant change.")] = False,
    correct: Annotated[bool, switch("Replace the amendment of that date.")] = False,
    reason: Reason = None,
    dry_run: DryRun = False,
) -> Receipt:
    """Change the rulebook from a date on. Of a whole new rulebook, the keys that differ are recorded.

    Example: indexledger index amend AI8 2023-07-03 --set money_market.rate=SOFR --reason "LIBOR has ceased"
    """
    since, keys = day_from("date", date), settings or {}
    if not keys and not file:
        raise InputError("An amendment needs --set KEY=VALUE, or --file with the new rulebook.")

    def decide(facts: Facts) -> Admission:
        standing = facts.standing(Amendment).get((index, since))
        before = inputs_of(facts.without([standing.position]) if standing else facts, index).rules.on(since)
        if since <= before.basket_start:
            raise InputError(
                f"An amendment begins after the start, {before.basket_start}.\n"
                '  To correct the rulebook from its start: indexledger index add --correct FILE --reason "…"'
            )
        wanted, source = read_rulebook(file, keys) if file else (amended(before, keys), None)
        if fixed := [key for key, value in _foundations(before).items() if _foundations(wanted)[key] != value]:
            raise InputError(
                f"An amendment cannot change {listed(fixed)}.\n  Add a new index for that; or, if it is a slip: "
                'indexledger index add --correct FILE --reason "…"'
            )
        if wanted == before:
            raise InputError(f"The rulebook of {index} says this on {since} already, so there is nothing to amend.")
        changes = differences(before, wanted) if file else as_json(keys)
        amendment = Amendment(index=index, date=since, changes=changes, significant=significant)
        needed: list[Fact] = [*calendars_for(wanted, facts, ledger.clock().year), *new_instruments(wanted, facts)]
        drafts = (
            [Draft(each, source) for each in (*needed, amendment)]
            if source
            else from_command(ledger, [*needed, amendment])
        )
        admission = admit(drafts, facts, correct, TO_CORRECT)
        if wanted.instruments != before.instruments:
            admission.warnings += terms_not_taken(wanted, supposing(ledger, facts, needed))
        if admission.admitted and not admission.problems and not significant:
            move = move_by_amendment(ledger, facts, needed, amendment)
            ask_to_confirm(admission, move, before.corrections.significant_change, dry_run)
        return admission

    return append(ledger, decide, reason, dry_run)


def terminate(
    ledger: OpenLedger,
    index: IndexId,
    date: Annotated[DayLike, Argument("DATE", "The last day with a level.", name="day")],
    *,
    correct: Annotated[bool, switch("Replace the recorded last day.")] = False,
    reason: Reason = None,
    dry_run: DryRun = False,
) -> Receipt:
    """End an index.

    Example: indexledger index terminate PAIR 2024-12-31 --reason "no product refers to it"
    """
    termination = Termination(index=index, date=day_from("date", date))

    def decide(facts: Facts) -> Admission:
        if termination.date < (start := facts.rulebook(index).start_date):
            raise InputError(f"{index} starts on {start}, so it cannot end on {termination.date}.")
        return admit(from_command(ledger, [termination]), facts, correct, TO_CORRECT)

    return append(ledger, decide, reason, dry_run)


def _foundations(rulebook: Rulebook) -> dict[str, object]:
    """What every level since the start rests on."""
    basket, recipes = rulebook.basket, {name: rulebook.recipe(name) for name in sorted(rulebook.variant_names)}
    return {
        **{key: getattr(rulebook, key) for key in ("id", "currency", "start_date", "start_level")},
        **{f"basket.{key}": getattr(basket, key) for key in ("start_date", "start_level", "opening", "valuation_lag")},
        'basket.formula to or from "weights"': basket.formula == "weights",
        'basket.formula to or from "cash"': basket.is_cash,
        "a variant's currency": rulebook.conversions,
        "which variants and overlays there are": {
            name: (recipe.basket_variant, [(each.kind, each.start_date) for each in recipe.overlays])
            for name, recipe in recipes.items()
        },
    }
