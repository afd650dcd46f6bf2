"""An index's levels, as a table."""

from datetime import date
from decimal import Decimal
from typing import Annotated

from commands.open_ledger import OpenLedger
from commands.parameters import (
    FirstDay,
    IndexId,
    KnownAt,
    LastDay,
    VariantName,
    optional_day,
    refuse_reversed,
    switch,
)
from commands.results import Cell, ResultTable
from ledger.rulebook.model import Rulebook
from projections.arithmetic import shown
from projections.calculation import Calculation
from projections.index.live_history import history_of
from projections.index.published import published
from projections.known.facts import Facts
from projections.levels import Levels


def levels(
    ledger: OpenLedger,
    index: IndexId,
    *,
    variant: VariantName = None,
    start: FirstDay = None,
    to: LastDay = None,
    published: Annotated[bool, switch("What stands published.")] = False,
    detail: Annotated[bool, switch("Add the unrounded level, the divisor and more.")] = False,
    known_at: KnownAt = None,
) -> ResultTable:
    """Show an index's levels.

    Example: indexledger levels VENN --from 2021-01-04 --format csv
    """
    facts = ledger.facts(known_at)
    rulebook = facts.rulebook(index)
    name = rulebook.variant_named(variant)
    first, last = optional_day("--from", start) or date.min, optional_day("--to", to)
    refuse_reversed(first, last)
    if published:
        table = _published(facts, rulebook, name, detail, first, last or date.max)
    else:
        with ledger.progress(f"Calculating {index}") as advance:
            calculation = ledger.calculation(facts, index, advance)
            result = calculation.levels(name, last)
        table = _calculated(result.between(first, last or date.max), rulebook, detail)
        table.notes += _remarks(calculation, result, first, last)
    if table.rows and isinstance(day := table.rows[0][0], date) and history_of(rulebook, day) != "live":
        table.notes.append(f"Levels before {rulebook.live_date} are back-tested; --detail marks each.")
    if variant is None and len(rulebook.variant_names) > 1:
        table.notes.append(f"This is the variant {name}; --variant offers {', '.join(rulebook.variant_names[1:])}.")
    if facts.settings.simulated:
        table.notes.append("This ledger holds simulated data.")
    return table


def _calculated(result: Levels, rulebook: Rulebook, detail: bool) -> ResultTable:
    series = result.series
    columns = ["date", "level", "status"]
    rows: list[list[Cell]] = [list(row) for row in zip(series.dates, result.rounded, result.statuses, strict=True)]
    if detail:
        columns += ["unrounded", "divisor", *(["exposure", "volatility"] if series.exposures else []), "history"]
        for row, day, level, divisor in zip(rows, series.dates, series.levels, result.divisors, strict=True):
            row += [shown(level), shown(divisor)]
            if series.exposures:
                row += [shown(series.exposures[day]), shown(series.volatilities[day])]
            row.append(history_of(rulebook, day))
    return ResultTable(columns, rows, list(result.warnings))


def _published(facts: Facts, rulebook: Rulebook, variant: str, detail: bool, first: date, last: date) -> ResultTable:
    record = published(facts, rulebook.id)
    standing = record.levels(variant, first, last)
    rows: list[list[Cell]] = [
        [day, Decimal(each.level), each.status, each.position, history_of(rulebook, day)]
        for day, each in standing.items()
    ]
    columns = ["date", "level", "status", "position", "history"][: None if detail else 3]
    has_any = rows or (record.last_day and (record.levels(variant, record.last_day) or record.levels(variant)))
    notes = [] if has_any else [f"Nothing is published yet. Publish: indexledger publish {rulebook.id}"]
    return ResultTable(columns, [row[: len(columns)] for row in rows], notes)


def _remarks(calculation: Calculation, result: Levels, first: date, last: date | None) -> list[str]:
    inputs, remarks = calculation.inputs, []
    for span in inputs.disruptions.of_everything:
        if span.first <= (last or date.max) and span.last >= max(first, inputs.rulebook.start_date):
            until = "until it ends" if span.last == date.max else f"to {span.last}"
            remarks.append(f"Force majeure: there is no level from {span.first} {until}.")
    if inputs.furthest_close > inputs.last_close and (last or date.max) > inputs.last_close:
        cash = inputs.cash
        end, stray = (cash.last_before_strays, cash.dates[-1]) if cash else (inputs.last_close, inputs.furthest_close)
        remarks.append(
            f"The {inputs.market_data} end on {end}, but for a stray one dated {stray}; "
            f"see indexledger check {inputs.id}"
        )
    if not result.dates:
        remarks.append(f"{inputs.id} has no level by then: it starts on {inputs.rulebook.start_date}.")
    elif max(first, last or first) >= inputs.days.later(result.dates[-1], 1):
        why = "so do its closes"
        if (inputs.terminated_on or date.max) <= inputs.last_close:
            why = "it was terminated"
        elif inputs.cash:
            why = f"there is no later fixing of {inputs.cash.interest_on(inputs.days.later(result.dates[-1], 1)).rate}"
        remarks.append(f"The levels of {inputs.id} end on {result.dates[-1]}: {why}.")
    return remarks
