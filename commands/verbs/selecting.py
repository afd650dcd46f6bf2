"""Selects an index's components, and records the result."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from functools import partial
from typing import Annotated

from commands.append.admission import Admission, admit
from commands.append.pipeline import TO_CORRECT, Receipt, append, from_command
from commands.open_ledger import OpenLedger
from commands.parallel import on_all_cores
from commands.parameters import Argument, DayLike, DryRun, IndexId, KnownAt, Reason, day_from, switch
from commands.results import Cell, ResultTable
from ledger.errors import InputError
from projections.arithmetic import calculating, shown
from projections.index.limits import judge
from projections.index.timetable import appointments
from projections.known.facts import Facts
from projections.selection.choosing import choose
from projections.selection.recorded import recommendation_of
from projections.selection.worksheet import Candidate, Figure, Worksheet, ranked, working_columns

SelectionDay = Annotated[
    DayLike, Argument("DATE", "Only facts about days up to it are read.", name="day", default=None)
]
Explain = Annotated[bool, switch("Show every candidate, and the rule that kept or dropped it.")]
RepeatReview = Annotated[bool, switch("Choose the funds anew, from the facts as corrected. To record, give a reason.")]
Correct = Annotated[bool, switch("Replace a day's recommendation where it differs.")]

_OWN_COLUMNS = ("instrument", "weight", "score", "kind", "verdict", "rule")
_VERDICTS = ("kept", "reserve", "dropped")
_KINDS = ("instrument", "sector", "fund", "manager")


def select(
    ledger: OpenLedger,
    index: IndexId,
    date: SelectionDay,
    *,
    explain: Explain = False,
    repeat_review: RepeatReview = False,
    known_at: KnownAt = None,
) -> ResultTable:
    """Choose an index's components and weights by its rulebook's own method.

    Example: indexledger select VENN 2021-05-17 --explain
    """
    sheet = worked_out(ledger, ledger.facts(known_at), index, day_from("date", date), repeat_review)
    table = _table(ledger, sheet, explain)
    if warning := limits_warning(sheet):
        table.notes.insert(0, warning)
    return table


def record_selection(
    ledger: OpenLedger,
    index: IndexId,
    date: SelectionDay,
    *,
    explain: Explain = False,
    repeat_review: RepeatReview = False,
    correct: Correct = False,
    reason: Reason = None,
    dry_run: DryRun = False,
) -> Receipt:
    """Select, and record the result as a recommendation.

    The receipt's table is the selection, or in the dry run of a correction the levels that it would change.
    """
    selected_on, tables = day_from("date", date), list[ResultTable]()

    def decide(facts: Facts) -> Admission:
        sheet = worked_out(ledger, facts, index, selected_on, repeat_review)
        refuse_broken_limits(sheet)
        tables.append(_table(ledger, sheet, explain))
        return admit(from_command(ledger, [recommendation_of(sheet)]), facts, correct, TO_CORRECT)

    receipt = append(ledger, decide, reason, dry_run)
    table = tables[-1]
    return replace(receipt, table=receipt.table or replace(table, notes=[]), warnings=(*table.notes, *receipt.warnings))


def worked_out(
    ledger: OpenLedger, facts: Facts, index: str, day: date, repeat_review: bool, as_first_released: bool = False
) -> Worksheet:
    with ledger.progress(f"Selecting {index}") as advance:
        return choose(facts, index, day, partial(on_all_cores, advance=advance), repeat_review, as_first_released)


def _broken_limits(sheet: Worksheet) -> str:
    return "; ".join(judge(recommendation_of(sheet), sheet.rulebook, sheet.facts).broken[:5])


def limits_warning(sheet: Worksheet) -> str | None:
    broken = _broken_limits(sheet)
    return f"As a recommendation, this would be disregarded: {broken}." if broken else None


def refuse_broken_limits(sheet: Worksheet) -> None:
    if broken := _broken_limits(sheet):
        raise InputError(
            f"The selection of {sheet.inputs.id} on {sheet.day} breaks the rulebook's own limits: {broken}.\n"
            "  Bring [selection] and [limits] into line: indexledger index amend"
        )


@calculating
def _table(ledger: OpenLedger, sheet: Worksheet, explain: bool) -> ResultTable:
    for candidate in (each for each in sheet.candidates if explain and each.kind == "instrument"):
        candidate.working |= sheet.amounts.working.get(candidate.name, {})
    order = ranked(sheet.candidates, lowest_first=sheet.lowest_first)
    order.sort(key=lambda each: (_KINDS.index(each.kind), _VERDICTS.index(each.verdict)))
    shown_rows = order if explain else [each for each in order if each.weight]
    working = list(dict.fromkeys([*sheet.columns, *(working_columns(order) if explain else ())]))
    own = _OWN_COLUMNS if explain else _OWN_COLUMNS[:3]
    # An attribute may well be called score.
    columns = [*own, *(f"attribute_{name}" if name in _OWN_COLUMNS else name for name in working)]
    return ResultTable(
        columns, [_row(each, len(own), working) for each in shown_rows], [*sheet.notes, *_on_its_day(ledger, sheet)]
    )


def _row(candidate: Candidate, own: int, working: Sequence[str]) -> list[Cell]:
    figures: list[Figure] = [candidate.name, candidate.weight, candidate.score]
    figures += [candidate.kind, candidate.verdict, candidate.rule][: own - 3]
    figures += map(candidate.working.get, working)
    return [shown(each) if isinstance(each, Decimal) else each for each in figures]


def _on_its_day(ledger: OpenLedger, sheet: Worksheet) -> Iterator[str]:
    day = sheet.day
    if day > ledger.clock().date() + timedelta(1):
        yield f"{day} lies in the future, so this rests on older facts than the day itself will have."
    coming = [each.selection for each in appointments(sheet.facts, sheet.rulebook, day, day + timedelta(400))]
    if coming and day not in coming:
        later = [each for each in coming if each > day]
        following = f" The next one is {later[0]}." if later else ""
        yield f"{day} is no scheduled selection day of {sheet.inputs.id}.{following}"
