"""Amends an index's rulebook from a date, and terminates an index."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import Annotated, Any

from commands.append.admission import Admission, admit
from commands.append.drafts import Draft
from commands.append.pipeline import Receipt, append, from_command, supposing
from commands.open_ledger import OpenLedger
from commands.parameters import Argument, DayLike, DryRun, IndexId, Option, Place, Reason, day_from, switch
from commands.verbs.index.adding import Settings, new_instruments, read_rulebook
from commands.verbs.index.holiday_calendars import calendars_for
from ledger.errors import CalculationError, InputError
from ledger.facts import Amendment, Fact, Termination
from ledger.rulebook.loading import amended, as_json, as_table
from ledger.rulebook.model import Rulebook
from ledger.values import as_percent
from ledger.wording import listed
from projections.arithmetic import ZERO, calculating, round_result
from projections.index.inputs import inputs_of
from projections.known.facts import Facts

_TO_CORRECT = 'To replace it, add --correct --reason "…".'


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
                "  To change the rulebook from its start, use index add --correct."
            )
        wanted, source = read_rulebook(file, keys) if file else (amended(before, keys), None)
        if fixed := [key for key, value in _foundations(before).items() if _foundations(wanted)[key] != value]:
            raise InputError(f"An amendment cannot change {listed(fixed)}.\n  Add a new index for that.")
        if wanted == before:
            raise InputError(f"The rulebook of {index} says this on {since} already, so there is nothing to amend.")
        changes = dict(_changes(as_table(before), as_table(wanted))) if file else as_json(keys)
        amendment = Amendment(index=index, date=since, changes=changes, significant=significant)
        needed: list[Fact] = [*calendars_for(wanted, facts, ledger.clock().year), *new_instruments(wanted, facts)]
        drafts = (
            [Draft(each, source) for each in (*needed, amendment)]
            if source
            else from_command(ledger, [*needed, amendment])
        )
        admission = admit(drafts, facts, correct, _TO_CORRECT)
        if admission.admitted and not admission.problems:
            move, limit = _largest_move(ledger, facts, needed, amendment), before.corrections.significant_change
            if move > limit and not significant:
                text = (
                    f"This moves the level by {as_percent(round_result(move, 4))}, more than {as_percent(limit)}: a "
                    "significant change."
                )
                (admission.warnings if dry_run else admission.problems).append(
                    f"{text}\n  Confirm it with --significant."
                )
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
        return admit(from_command(ledger, [termination]), facts, correct, _TO_CORRECT)

    return append(ledger, decide, reason, dry_run)


def _foundations(rulebook: Rulebook) -> dict[str, object]:
    """What every level since the start rests on."""
    basket, recipes = rulebook.basket, {name: rulebook.recipe(name) for name in sorted(rulebook.variant_names)}
    return {
        **{key: getattr(rulebook, key) for key in ("id", "currency", "start_date", "start_level")},
        **{f"basket.{key}": getattr(basket, key) for key in ("start_date", "start_level", "opening", "valuation_lag")},
        'basket.formula to or from "weights"': basket.formula == "weights",
        "which variants and overlays there are": {
            name: (recipe.basket_variant, [(each.kind, each.start_date) for each in recipe.overlays])
            for name, recipe in recipes.items()
        },
    }


def _changes(old: Mapping[str, Any], new: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key in sorted(old.keys() | new.keys()):
        before, after = old.get(key), new.get(key)
        if before == after:
            continue
        if isinstance(before, dict) and isinstance(after, dict) and not any("." in each for each in before | after):
            yield from _changes(before, after, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", after


@calculating
def _largest_move(ledger: OpenLedger, facts: Facts, needed: list[Fact], amendment: Amendment) -> Decimal:
    """Over the days that have levels. An amendment that starts beyond them is tried on the last one."""
    amended_facts, largest = supposing(ledger, facts, [*needed, amendment]), ZERO
    periods = inputs_of(amended_facts, amendment.index).rules.periods
    starts = next(each.first for each in periods if amended_facts.position in each.positions)
    for variant in facts.rulebook(amendment.index).variant_names:
        try:
            dates = ledger.calculation(facts, amendment.index).levels(variant).dates
            trials = facts, amended_facts
            if dates and starts > dates[-1]:
                trials = _brought_forward(ledger, facts, needed, amendment, dates[-1])
            before, after = (ledger.calculation(each, amendment.index).levels(variant).series for each in trials)
        except CalculationError:
            continue  # With no level there is none to move. `check` names what is missing.
        levels = dict(zip(before.dates, before.levels, strict=True))
        moves = (
            abs(level / levels[day] - 1) for day, level in zip(after.dates, after.levels, strict=True) if day in levels
        )
        largest = max(largest, *moves, ZERO)
    return largest


def _brought_forward(
    ledger: OpenLedger, facts: Facts, needed: list[Fact], amendment: Amendment, day: date
) -> tuple[Facts, Facts]:
    """Without and with the amendment, as if it and those that it builds on had begun on a day."""
    changes: dict[str, Any] = {}
    for each in sorted(
        (event.fact for event in facts.of_index(Amendment, amendment.index)), key=lambda each: each.date
    ):
        if each.date == day != amendment.date or day < each.date < amendment.date:
            changes |= each.changes
    without, with_it = (
        supposing(ledger, facts, [*needed, amendment.model_copy(update={"date": day, "changes": tried})])
        for tried in (changes, changes | amendment.changes)
    )
    return without, with_it
