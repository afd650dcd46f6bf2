"""Selects an index's components, records the result, and repeats what was recorded."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from typing import Annotated, Any

from commands.append.admission import Admission, admit
from commands.append.pipeline import TO_CORRECT_A_FILE, Receipt, append, from_command
from commands.open_ledger import OpenLedger
from commands.parallel import on_all_cores
from commands.parameters import Argument, DayLike, DryRun, IndexId, KnownAt, Reason, day_from, switch
from commands.results import Cell, ResultTable
from ledger.errors import IndexLedgerError, InputError
from ledger.event import Event
from ledger.facts import Recommendation
from ledger.version import FIRST_VERSION, VERSION
from ledger.wording import listed
from projections.arithmetic import calculating, shown
from projections.audit.recalculation import Fault
from projections.index.limits import judge
from projections.index.timetable import appointments
from projections.known.facts import Facts
from projections.selection.choosing import choose
from projections.selection.recorded import contrasts, recommendation_of
from projections.selection.worksheet import Candidate, Figure, Worksheet, ranked, working_columns

SelectionDay = Annotated[DayLike, Argument("DATE", "Only facts about days up to it are read.", name="day")]
Explain = Annotated[bool, switch("Show every candidate, and the rule that kept or dropped it.")]
RepeatReview = Annotated[bool, switch("Choose the funds anew, from the facts as corrected. To record, give a reason.")]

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
    sheet = _worked_out(ledger, ledger.facts(known_at), index, day_from("date", date), repeat_review)
    table = _table(ledger, sheet, explain)
    if broken := _broken_limits(sheet):
        table.notes.insert(0, f"As a recommendation, this would be disregarded: {broken}.")
    return table


def record_selection(
    ledger: OpenLedger,
    index: IndexId,
    date: SelectionDay,
    *,
    explain: Explain = False,
    repeat_review: RepeatReview = False,
    correct: Annotated[bool, switch("Replace that day's recommendation.")] = False,
    reason: Reason = None,
    dry_run: DryRun = False,
) -> Receipt:
    """Select, and record the result as a recommendation.

    The receipt's table is the selection, or in the dry run of a correction the levels that it would change.
    """
    selected_on, tables = day_from("date", date), list[ResultTable]()

    def decide(facts: Facts) -> Admission:
        sheet = _worked_out(ledger, facts, index, selected_on, repeat_review)
        if broken := _broken_limits(sheet):
            raise InputError(
                f"The selection of {index} on {selected_on} breaks the rulebook's own limits: {broken}.\n"
                "  Bring [selection] and [limits] into line: indexledger index amend"
            )
        tables.append(_table(ledger, sheet, explain))
        return admit(from_command(ledger, [recommendation_of(sheet)]), facts, correct, TO_CORRECT_A_FILE)

    receipt = append(ledger, decide, reason, dry_run)
    table = tables[-1]
    return replace(receipt, table=receipt.table or replace(table, notes=[]), warnings=(*table.notes, *receipt.warnings))


def repeat_selections(ledger: OpenLedger, facts: Facts) -> tuple[int, list[Fault]]:
    """How many recommendations name the position of their selection, and the faults of those that it does not give."""
    events = [each for each in facts.log.events(Recommendation, facts.position) if each.fact.selected_at is not None]
    # The first release cannot read a selection that names its version, so it recorded none after such a one.
    upgraded_at = next((event.position for event in events if event.fact.product_version), facts.position)
    faults = (_repetition_fault(ledger, facts, event, upgraded_at) for event in events)
    return len(events), [fault for fault in faults if fault]


def _repetition_fault(ledger: OpenLedger, facts: Facts, event: Event[Recommendation], upgraded_at: int) -> Fault | None:
    fact, position = event.fact, event.fact.selected_at or 0
    if not fact.is_selected_before(event.position):
        return Fault(event.position, f"claims to be selected at position {position}, which does not come before it")
    if fact.repeats_review and not event.reason:
        return Fault(event.position, "repeats the review of its funds without a reason")
    version = fact.product_version or (FIRST_VERSION if event.position <= upgraded_at else VERSION)
    try:
        sheet = _worked_out(ledger, facts.at(position), fact.index, fact.date, bool(fact.repeats_review))
    except IndexLedgerError as error:
        text = f"cannot be selected again: {' '.join(str(error).split()).rstrip('.')}"
    else:
        if not (differences := list(contrasts(fact, recommendation_of(sheet)))):
            return None
        text = f"is not what the selection of {fact.index} on {fact.date} gives: it has {listed(differences, 3)}"
    if version == VERSION:
        return Fault(event.position, text)
    return Fault(event.position, f"{text}. It was selected by version {version}, and this is version {VERSION}", True)


def _worked_out(ledger: OpenLedger, facts: Facts, index: str, day: date, repeat_review: bool) -> Worksheet:
    with ledger.progress(f"Selecting {index}") as advance:

        def spread(work: Callable[[Any], Any], items: Iterable[Any], count: int) -> Iterator[Any]:
            return on_all_cores(work, items, count, advance)

        return choose(facts, index, day, spread, repeat_review)


def _broken_limits(sheet: Worksheet) -> str:
    return "; ".join(judge(recommendation_of(sheet), sheet.rulebook, sheet.facts).broken[:5])


@calculating
def _table(ledger: OpenLedger, sheet: Worksheet, explain: bool) -> ResultTable:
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
