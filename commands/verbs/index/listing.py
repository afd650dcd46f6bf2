"""The ledger's indices, and one index's rulebook and coming dates."""

from datetime import date, timedelta
from typing import Annotated

from commands.open_ledger import OpenLedger
from commands.parameters import DayLike, IndexId, KnownAt, Option, optional_day
from commands.results import Cell, ResultTable
from ledger.rulebook.loading import as_table
from ledger.values import as_percent, flattened
from projections.index.inputs import IndexInputs, inputs_of
from projections.index.published import published
from projections.index.timetable import appointments
from projections.market.calendars import business_days

_COMING = 4
_LONGEST_WAIT = timedelta(days=4 * 366)


def list_indices(ledger: OpenLedger, *, known_at: KnownAt = None) -> ResultTable:
    """List the ledger's indices.

    Example: indexledger index list
    """
    facts = ledger.facts(known_at)
    rows: list[list[Cell]] = []
    for index in sorted(facts.rulebooks):
        inputs = inputs_of(facts, index)
        rulebook = inputs.rules.periods[-1].rulebook
        variants, last_published = (
            " ".join(rulebook.variant_names if rulebook.variants else ()),
            published(facts, index).last_day,
        )
        rows.append(
            [
                index,
                rulebook.name,
                rulebook.currency,
                variants,
                rulebook.start_date,
                last_published,
                inputs.terminated_on,
            ]
        )
    notes = [] if rows else ["There is no index yet. Add one: indexledger index add NAME|FILE"]
    return ResultTable(("id", "name", "currency", "variants", "start_date", "published_to", "terminated"), rows, notes)


def show_index(
    ledger: OpenLedger,
    index: IndexId,
    *,
    on: Annotated[DayLike | None, Option("DATE", "By default, the day of the last close.")] = None,
    known_at: KnownAt = None,
) -> ResultTable:
    """Show the rulebook in force, the recommendations, and the coming selection, fixing and rebalancing days.

    Example: indexledger index show FINVEX --on 2020-01-02
    """
    inputs = inputs_of(ledger.facts(known_at), index)
    day = optional_day("--on", on) or max(inputs.last_close, inputs.rulebook.basket_start)
    rulebook = inputs.rules.on(day)
    keys = flattened(as_table(rulebook)) | {
        f"basket.opening.{name}": as_percent(weight) for name, weight in (rulebook.basket.opening or {}).items()
    }
    rows: list[list[Cell]] = [[key, _spelled(value)] for key, value in keys.items()]
    return ResultTable(("key", "value"), rows + _history(inputs) + _coming(inputs, day))


def _spelled(value: object) -> Cell:
    if isinstance(value, list):
        return ", ".join(str(_spelled(each)) for each in value)
    return str(value).lower() if isinstance(value, bool) else str(value)


def _history(inputs: IndexInputs) -> list[list[Cell]]:
    log = inputs.facts.log
    rows: list[list[Cell]] = [
        [f"amendment.{position}", f"from {log.event(position).fact.date}: {log.event(position).fact.statement}"]
        for position in inputs.rules.periods[-1].positions[1:]
    ]
    for target in inputs.standing_targets:
        verdict = inputs.verdict(target)
        state = f"disregarded: {'; '.join(verdict.broken)}" if verdict.broken else "accepted"
        unchecked = f"; unchecked: {'; '.join(verdict.unchecked)}" if verdict.unchecked else ""
        rows.append([f"recommendation.{target.date}", f"position {target.position}, {state}{unchecked}"])
        if (fact := target.recommendation) and fact.reserve:
            rows.append([f"reserve.{target.date}", ", ".join(fact.reserve)])
        if fact and fact.funds and (fact.funds_from is None or target is inputs.standing_targets[-1]):
            rows += [[f"funds.{target.date}.{sleeve}", ", ".join(funds)] for sleeve, funds in fact.funds.items()]
    return rows + ([["terminated", inputs.terminated_on]] if inputs.terminated_on else [])


def _coming(inputs: IndexInputs, day: date) -> list[list[Cell]]:
    coming = [
        appointment
        for period in inputs.rules.periods
        for appointment in appointments(
            inputs.facts,
            period.rulebook,
            max(day, period.first),
            min(
                day + _LONGEST_WAIT,
                period.last,
                inputs.terminated_on or date.max,
                business_days(inputs.facts, period.rulebook.calendar).last_known,
            ),
        )
    ]
    return [
        [f"coming.{number}.{name}", scheduled]
        for number, appointment in enumerate(coming[:_COMING], 1)
        for name, scheduled in appointment._asdict().items()
    ]
