"""The content of a delivery, as bytes (docs/deliveries.md)."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from commands.delivery.baskets import outdated_by_later_facts, published_basket
from commands.delivery.notices import CHANGE_COLUMNS, change_row
from commands.open_ledger import OpenLedger
from commands.results import Cell, csv_bytes
from ledger.errors import CalculationError
from ledger.facts import Action
from ledger.facts.action_terms import TERMS
from ledger.values import as_percent
from projections.arithmetic import shown
from projections.audit.differences import changes_in
from projections.delivery.coming import coming_actions, coming_changes
from projections.delivery.composition import Composition, PublishedBasket, Row
from projections.delivery.published_day import DeliveredLevel, PublishedDay

_TERMS = [term for term in TERMS if term != "index"]
_COMPOSITION = ("variant", "date", *Row._fields, "divisor")
_COLUMNS = {
    "levels.csv": ("variant", "date", "level", "status", "currency", "position"),
    "closing.csv": _COMPOSITION,
    "opening.csv": _COMPOSITION,
    "actions.csv": ("date", "instrument", "action", *_TERMS),
    "changes.csv": ("variant", "date", "instrument", "name", "isin", "change", "weight"),
    "restatements.csv": (*CHANGE_COLUMNS, "position", "reason"),
}


@dataclass
class Delivery:
    index: str
    date: date
    position: int
    """Of the last event that gave or withdrew a level of the day, or restated its basket."""
    hash: str
    levels: list[DeliveredLevel]
    """The rows of levels.csv."""
    files: dict[str, bytes]
    """By name. Whatever is here when the folder is written goes into it, and into its manifest."""
    description: dict[str, object]
    """What else the manifest says."""
    warnings: list[str]


def delivery_of(ledger: OpenLedger, day: PublishedDay) -> Delivery:
    levels, withheld = day.with_restated(), dict[str, str]()
    baskets = [published_basket(ledger, day, variant) for variant in day.levels]
    tables: dict[str, list[list[Cell]]] = {name: [] for name in _COLUMNS}
    tables["levels.csv"] += _level_rows(day, levels)
    tables["restatements.csv"] += _restatement_rows(day)
    concerned: set[str] = set()
    for basket in baskets:
        closing = basket.closing()
        changes = coming_changes(basket, closing.instruments)
        tables["closing.csv"] += _composition_rows(basket, closing)
        for on, name, change, weight in changes:
            listed = basket.inputs.facts.instruments[name]
            tables["changes.csv"].append([basket.variant, on, name, listed.name, listed.isin, change, weight])
        concerned.update(closing.instruments, (each.instrument for each in changes))
        try:
            if basket.next_day:
                tables["opening.csv"] += _composition_rows(basket, opening := basket.opening())
                concerned.update(opening.instruments)
        except CalculationError as error:
            # These facts are past mending, and the day's level must still go out.
            withheld["opening.csv"] = error.fault
    newest = max(baskets, key=lambda basket: basket.inputs.facts.position)
    tables["actions.csv"] += map(_action_row, coming_actions(newest.inputs, newest.valued_on, concerned))

    files = {
        name: csv_bytes(("index", *_COLUMNS[name]), ([day.index, *row] for row in rows))
        for name, rows in tables.items()
        if name not in withheld
    }
    description: dict[str, object] = {
        "simulated": day.facts.settings.simulated,
        "baskets": {basket.variant: _described(basket) for basket in baskets},
        "withheld": withheld,
    }
    warnings = [
        f"{day.index}: {name} of {day.date} is withheld, as the facts at publication give none. {why}\n"
        f"  For what they give now: indexledger holdings {day.index} {day.date} --next"
        for name, why in withheld.items()
    ]
    warnings += (warning for basket in baskets for warning in outdated_by_later_facts(ledger, day, basket))
    if first := day.earlier_day_with_notices():
        warnings.append(
            f"{day.index}: notices of restatement go with {first}, which was published together with {day.date}.\n"
            f"  Deliver it too: indexledger deliver {day.index} {first} --output DIR"
        )
    position = max(day.last_event.position, *(basket.event.position for basket in baskets))
    return Delivery(
        day.index, day.date, position, day.facts.log.hash_at(position), levels, files, description, warnings
    )


def _described(basket: PublishedBasket) -> dict[str, object]:
    return {
        "level": format(shown(basket.level), "f"),
        "currency": basket.inputs.rulebook.currency,
        "valued_on": str(basket.valued_on),
        "next_day": basket.next_day and str(basket.next_day),
        "calculated_at": basket.inputs.facts.position,
    }


def _level_rows(day: PublishedDay, levels: list[DeliveredLevel]) -> Iterator[list[Cell]]:
    for on, variant, level, status, event in levels:
        rulebook = day.facts_behind(event).rulebook(day.index)
        currency = rulebook.currency_of(variant) if variant in rulebook.variant_names else None
        yield [variant, on, None if level is None else Decimal(level), status, currency, event.position]


def _restatement_rows(day: PublishedDay) -> Iterator[list[Cell]]:
    for event in day.restatements():
        for each in changes_in(event.fact):
            yield [*change_row(each), event.position, event.reason]


def _composition_rows(basket: PublishedBasket, composition: Composition) -> Iterator[list[Cell]]:
    return ([basket.variant, composition.date, *row, composition.divisor] for row in composition.rows)


def _action_row(action: Action) -> list[Cell]:
    terms = {term: getattr(action, term) for term in _TERMS}
    terms["ratio"] = action.ratio and str(action.ratio)
    terms["tax"] = None if action.tax is None else as_percent(action.tax)
    return [action.date, action.instrument, action.action, *terms.values()]
