"""The components behind a level, as a table."""

from typing import Annotated

from commands.delivery.baskets import published_basket
from commands.open_ledger import OpenLedger
from commands.parameters import (
    Argument,
    DayLike,
    IndexId,
    KnownAt,
    VariantName,
    optional_day,
    switch,
)
from commands.results import Cell, ResultTable
from projections.delivery.composition import composition_of
from projections.delivery.published_day import PublishedDay


def holdings(
    ledger: OpenLedger,
    index: IndexId,
    date: Annotated[DayLike | None, Argument("[DATE]", "By default, the last day with a level.", name="day")] = None,
    *,
    variant: VariantName = None,
    next: Annotated[
        bool, switch("The next day's opening units and divisor, after its rebalancing and actions.")
    ] = False,
    known_at: KnownAt = None,
    published: Annotated[bool, switch("As known when it was published or restated, as deliver has it.")] = False,
) -> ResultTable:
    """Show the units, prices and weights that a day's level was made of.

    Example: indexledger holdings VENN 2021-02-19
    """
    facts, day = ledger.facts(known_at), optional_day("date", date)
    name = facts.rulebook(index).variant_named(variant)
    with ledger.progress(f"Calculating {index}") as advance:
        if published:
            basket = published_basket(ledger, PublishedDay(facts, index, day), name)
            calculation, found = basket.calculation, basket.opening() if next else basket.closing()
        else:
            calculation = ledger.calculation(facts, index, advance)
            on = day or calculation.last_day(name)
            held = calculation.next_holdings(name, on) if next else calculation.holdings(name, on)
            found = composition_of(calculation.inputs, held, on)
    columns = ["instrument", "units", "price", "fx", "weight", *(["divisor", "date"] if next else [])]
    opening: list[Cell] = [found.divisor, found.date] if next else []
    rows: list[list[Cell]] = [
        [each.instrument, each.units, each.price, each.fx, each.weight, *opening] for each in found.rows
    ]
    notes = [*calculation.inputs.disregarded.values(), *found.warnings]
    notes += [f"The row without an instrument is cash: {each.name}." for each in found.rows if not each.instrument]
    if cash := calculation.inputs.cash:
        notes.append(
            f"{index} holds no instrument. On {found.date} it is cash: {cash.interest_on(found.date).in_words}."
        )
    elif (rulebook := calculation.rulebook).currency_of(name) != rulebook.currency:
        notes.append(f"This is the basket in {rulebook.currency}. The variant {name} converts its level.")
    return ResultTable(columns, rows, notes)
