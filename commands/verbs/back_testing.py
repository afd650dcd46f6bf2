"""Selects on every selection day of a span, and records all of it or nothing."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Annotated, NamedTuple

from commands.append.admission import Admission, admit
from commands.append.change import change_of
from commands.append.pipeline import Receipt, append, from_command
from commands.open_ledger import Advance, OpenLedger
from commands.parallel import on_all_cores
from commands.parameters import (
    DayLike,
    DryRun,
    IndexId,
    KnownAt,
    LastDay,
    Option,
    Reason,
    day_from,
    optional_day,
    refuse_reversed,
)
from commands.results import Cell, ResultTable
from commands.verbs.selecting import Correct, limits_warning, refuse_broken_limits
from ledger.errors import InputError
from ledger.facts import Recommendation
from ledger.wording import counted, listed
from projections.index.inputs import inputs_of
from projections.known.facts import Facts
from projections.selection.back_test import changes_to, selection_days
from projections.selection.choosing import choose
from projections.selection.corpus import Spread
from projections.selection.recorded import contrasts, recommendation_of
from projections.selection.shared_views import share_views
from projections.selection.worksheet import Worksheet

Start = Annotated[
    DayLike, Option("DATE", "In place of DATE: every selection day from this day on.", flag="--from", default=None)
]

_COLUMNS = ("date", "components", "joiners", "leavers", "turnover", "status")
_MOST_NAMES_SHOWN = 4
_STEPS_IN_A_DAY = 100


class _BackTest(NamedTuple):
    table: ResultTable
    recommendations: list[Recommendation]
    conflicts: list[str]
    """For each day that has another recommendation already."""


def back_test(
    ledger: OpenLedger, index: IndexId, start: Start, *, to: LastDay = None, known_at: KnownAt = None
) -> ResultTable:
    """Select on every selection day of a span, and show each one's joiners, leavers and turnover."""
    result = _run(ledger, ledger.facts(known_at), index, _span(start, to), is_for_the_record=False)
    return replace(result.table, notes=[*result.conflicts, *result.table.notes])


def record_back_test(
    ledger: OpenLedger,
    index: IndexId,
    start: Start,
    *,
    to: LastDay = None,
    correct: Correct = False,
    reason: Reason = None,
    dry_run: DryRun = False,
) -> Receipt:
    """Select on every selection day of a span, and record all the results as recommendations, or none.

    The receipt's table is the back-test, or in the dry run of a correction the levels that it would change.
    """
    span, tables = _span(start, to), list[ResultTable]()

    def decide(facts: Facts) -> Admission:
        result = _run(ledger, facts, index, span, is_for_the_record=True)
        if result.conflicts and not correct:
            raise InputError(
                *result.conflicts[:10],
                f'  To replace {counted(len(result.conflicts), "recommendation")}, add --correct --reason "…". '
                "To let them stand, give a later --from.",
            )
        tables.append(result.table)
        return admit(from_command(ledger, result.recommendations), facts, True, "")

    receipt = append(ledger, decide, reason, dry_run)
    table = tables[-1]
    return replace(receipt, table=receipt.table or replace(table, notes=[]), warnings=(*receipt.warnings, *table.notes))


def _span(start: DayLike, to: DayLike | None) -> tuple[date, date | None]:
    first, last = day_from("--from", start), optional_day("--to", to)
    refuse_reversed(first, last)
    return first, last


def _run(
    ledger: OpenLedger, facts: Facts, index: str, span: tuple[date, date | None], is_for_the_record: bool
) -> _BackTest:
    """Each selection is made from the log as it would be with those before it, and names that position."""
    days, notes = selection_days(inputs_of(facts, index), *span)
    rows: list[list[Cell]] = []
    recommendations, conflicts, days_of_note = [], [], dict[str, list[date]]()
    with ledger.progress(f"Selecting {index} on {counted(len(days), 'day')}") as advance:
        for done, day in enumerate(days):
            sheet = choose(facts, index, day, _spread(advance, done, len(days)))
            if is_for_the_record:
                refuse_broken_limits(sheet)
            elif warning := limits_warning(sheet):
                sheet.note(warning)
            for note in sheet.notes:
                days_of_note.setdefault(note, []).append(day)
            recommendations.append(selected := recommendation_of(sheet))
            admission = admit(from_command(ledger, [selected]), facts, True, "")
            rows.append(_row(sheet, admission))
            if admission.conflicting:
                conflicts.append(_conflict(selected, facts))
            if admission.admitted:
                earlier, facts = facts, change_of(ledger, facts, admission.admitted, None).after
                share_views(earlier, facts)
            advance(done + 1, len(days))
    notes += _without_opening(facts, index)
    notes += [f"{listed(on, 2)}: {note}" for note, on in days_of_note.items()]
    return _BackTest(ResultTable(_COLUMNS, rows, notes, abridged=dict(_abridged(rows))), recommendations, conflicts)


def _spread(advance: Advance, days_done: int, days: int) -> Spread:
    """Scoring a day's filings can take minutes, so the bar moves within a day too."""

    def within_the_day(done: int, total: int) -> None:
        advance(_STEPS_IN_A_DAY * days_done + _STEPS_IN_A_DAY * done // total, _STEPS_IN_A_DAY * days)

    return partial(on_all_cores, advance=within_the_day)


def _row(sheet: Worksheet, admission: Admission) -> list[Cell]:
    weights = sheet.weights
    joiners, leavers, turnover = changes_to(weights, sheet.inputs, sheet.day)
    status = "differs" if admission.conflicting else "recorded" if admission.repeated else "new"
    return [sheet.day, len(weights), ", ".join(joiners), ", ".join(leavers), turnover, status]


def _abridged(rows: list[list[Cell]]) -> Iterator[tuple[str, str]]:
    for names in (cell for row in rows for cell in row if isinstance(cell, str)):
        yield names, listed(names.split(", "), _MOST_NAMES_SHOWN)


def _conflict(selected: Recommendation, facts: Facts) -> str:
    standing = facts.standing(Recommendation)[selected.key]
    differences = listed(contrasts(selected, standing.fact), 3) if standing.fact.weights else ""
    detail = f": it has {differences}" if differences else ""
    return f"The selection of {selected.date} is not what position {standing.position} recorded{detail}."


def _without_opening(facts: Facts, index: str) -> Iterator[str]:
    inputs = inputs_of(facts, index)
    start = inputs.rulebook.basket_start
    if not inputs.rulebook.basket.opening and all(each.date > start for each in inputs.standing_targets):
        yield (
            f"{index} starts on {start}, before all of these, so it still has no opening composition.\n"
            f"  Give an earlier --from, or first: indexledger select {index} {start} --record"
        )
