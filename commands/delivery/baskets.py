"""Which facts a published day's basket comes from, and whether later ones have outdated it."""

from collections.abc import Iterator
from datetime import date

from commands.open_ledger import OpenLedger
from ledger.errors import CalculationError, InputError
from projections.delivery.composition import Composition, PublishedBasket
from projections.delivery.published_day import PublishedDay
from projections.index.inputs import inputs_of
from projections.index.published import Given
from projections.known.facts import Facts
from projections.read_model.invalidation import back_over_assumed_days, first_day_changed_after


def published_basket(ledger: OpenLedger, day: PublishedDay, variant: str) -> PublishedBasket:
    """As it was behind the level, unless a later restatement changed its figures and left the rounded level alone."""
    given = day.level_of(variant)

    def behind(event: Given) -> PublishedBasket:
        return PublishedBasket(ledger.calculation(day.facts_behind(event), day.index), given._replace(event=event))

    restatements = day.restatements_after(given.event)
    if not restatements or not _may_differ(day.facts_behind(restatements[-1]), given.event, day, day.date):
        return behind(given.event)
    basket = behind(restatements[-1])
    figures = _figures(basket.closing())
    # The earliest of those that give these figures, so that no further restatement changes the bytes.
    for event in reversed([given.event, *restatements[:-1]]):
        try:
            earlier = behind(event)
        except CalculationError:
            break  # An earlier version's fault, which the restatement mended.
        if _figures(earlier.closing()) != figures:
            break
        basket = earlier
    return basket


def outdated_by_later_facts(ledger: OpenLedger, day: PublishedDay, basket: PublishedBasket) -> Iterator[str]:
    """The files stay as they were published, so the operator must hear if the ledger knows better by now."""
    if not _may_differ(day.facts, basket.event, day, basket.next_day or day.date):
        return
    name = day.index if basket.variant == day.index else f"{day.index} {basket.variant}"
    try:
        now = PublishedBasket(ledger.calculation(day.facts, day.index), day.level_of(basket.variant))
    except CalculationError:
        yield f"{name}: the level of {day.date} is not what the facts now give.\n  See indexledger check {day.index}"
        return
    holdings = f"indexledger holdings {day.index} {day.date}"
    holdings += "" if basket.variant == day.index else f" --variant {basket.variant}"
    if _figures(now.closing()) != _figures(basket.closing()):
        yield f"{name}: closing.csv of {day.date} is as published, and the facts now give another.\n  See {holdings}"
    if (opening := _opening(basket)) is not None and opening != _opening(now):
        yield (
            f"{name}: opening.csv of {day.date} is as published, and the facts now give another.\n"
            f"  Tell its licensees: {holdings} --next"
        )


def _may_differ(facts: Facts, since: Given, day: PublishedDay, until: date) -> bool:
    """Whether anything that the facts have gained since an event reaches a day. It errs towards yes."""
    try:
        inputs = inputs_of(facts, day.index)
        return back_over_assumed_days(inputs, first_day_changed_after(inputs, since.fact.calculated_at, until)) <= until
    except (CalculationError, InputError):
        return True


def _opening(basket: PublishedBasket) -> object:
    try:
        return _figures(basket.opening()) if basket.next_day else ()
    except CalculationError:
        return None


def _figures(composition: Composition) -> object:
    rows = [(row.instrument, row.currency, row.units, row.price, row.fx) for row in composition.rows]
    return composition.date, rows, composition.divisor
