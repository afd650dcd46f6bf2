"""Whether a change of methodology moves the level by so much that it must be confirmed."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from typing import Annotated

from pydantic import JsonValue

from commands.append.admission import Admission
from commands.append.pipeline import supposing
from commands.open_ledger import OpenLedger
from commands.parameters import switch
from ledger.errors import CalculationError
from ledger.event import Event
from ledger.facts import Amendment, Fact, Void
from ledger.rulebook.loading import differences
from ledger.values import as_percent
from projections.arithmetic import ZERO, calculating, round_result
from projections.index.inputs import inputs_of
from projections.known.facts import Facts
from projections.market.calendars import DAY

Significant = Annotated[bool, switch("Confirms that withdrawing or restoring an amendment is a significant change.")]


def move_by_amendment(ledger: OpenLedger, facts: Facts, needed: list[Fact], amendment: Amendment) -> Decimal:
    after = supposing(ledger, facts, [*needed, amendment])
    periods = inputs_of(after, amendment.index).rules.periods
    starts = next(each.first for each in periods if after.position in each.positions)

    def trials(last_day: date) -> tuple[Facts, Facts]:
        return _brought_forward(ledger, facts, needed, amendment, last_day) if starts > last_day else (facts, after)

    return _largest_move(ledger, facts, amendment.index, trials)


def confirm_withdrawal(
    ledger: OpenLedger, facts: Facts, withdrawn: Event[Amendment], admission: Admission, dry_run: bool
) -> None:
    rulebook = inputs_of(facts, withdrawn.fact.index).rules.on(withdrawn.fact.date - DAY)
    move = _move_by_withdrawal(ledger, facts, withdrawn)
    ask_to_confirm(admission, move, rulebook.corrections.significant_change, dry_run)


def confirm_return(ledger: OpenLedger, facts: Facts, amendment: Amendment, admission: Admission, dry_run: bool) -> None:
    rulebook = inputs_of(facts, amendment.index).rules.on(amendment.date - DAY)
    move = move_by_amendment(ledger, facts, [], amendment)
    ask_to_confirm(admission, move, rulebook.corrections.significant_change, dry_run)


def _move_by_withdrawal(ledger: OpenLedger, facts: Facts, withdrawn: Event[Amendment]) -> Decimal:
    """One that has not begun moves nothing. One that stops going forward is measured like its reverse."""
    index, after = withdrawn.fact.index, supposing(ledger, facts, [Void(target=withdrawn.position)])
    old, new = inputs_of(facts, index).rules, inputs_of(after, index).rules
    days = sorted({period.first for period in (*old.periods, *new.periods)})
    stops = next((day for day in days if old.on(day) != new.on(day)), None)
    if stops is None:
        return ZERO

    def trials(last_day: date) -> tuple[Facts, Facts]:
        if stops <= last_day or withdrawn.position not in old.period(last_day).positions:
            return facts, after
        reverse = Amendment(index=index, date=stops, changes=differences(old.on(stops), new.on(stops)))
        return _brought_forward(ledger, facts, [], reverse, last_day)

    return _largest_move(ledger, facts, index, trials)


def ask_to_confirm(admission: Admission, move: Decimal, limit: Decimal, dry_run: bool) -> None:
    if move > limit:
        (admission.warnings if dry_run else admission.problems).append(
            f"This moves the level by {as_percent(round_result(move, 4))}, more than {as_percent(limit)}: a "
            "significant change.\n  Confirm it with --significant."
        )


@calculating
def _largest_move(
    ledger: OpenLedger, facts: Facts, index: str, trials: Callable[[date], tuple[Facts, Facts]]
) -> Decimal:
    """Over the days that have levels. Given the last of them, `trials` gives the facts without and with the change."""
    largest = ZERO
    for variant in facts.rulebook(index).variant_names:
        try:
            dates = ledger.calculation(facts, index).levels(variant).dates
            if not dates:
                continue
            before, after = (ledger.calculation(each, index).levels(variant).series for each in trials(dates[-1]))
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
    changes: dict[str, JsonValue] = {}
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
