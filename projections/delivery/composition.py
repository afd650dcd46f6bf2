"""The basket behind a published level, in rows that add up to the basket's level."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.errors import CalculationError, InputError
from ledger.facts import Adjustment
from ledger.version import VERSION
from projections.arithmetic import ONE, as_recorded, calculating, exact_sum, shown
from projections.audit.differences import Difference, stated
from projections.basket.holdings import Holdings
from projections.calculation import Calculation
from projections.delivery.published_day import DeliveredLevel
from projections.index.inputs import IndexInputs
from projections.index.published import Given
from projections.known.currencies import Currencies

_NEGLIGIBLE = Decimal("1e-24")
"""Of a basket's value: what the rounding of its components' last digits can add up to."""


class Row(NamedTuple):
    instrument: str | None
    """None for an amount of cash that the level counts beside the components."""
    name: str | None
    isin: str | None
    currency: str
    units: Decimal
    price: Decimal
    fx: Decimal
    weight: Decimal | None


class Composition(NamedTuple):
    date: date
    rows: list[Row]
    divisor: Decimal
    warnings: tuple[str, ...]

    @property
    def instruments(self) -> list[str]:
        return [row.instrument for row in self.rows if row.instrument]


def composition_of(inputs: IndexInputs, holdings: Holdings, priced_for: date, exact: bool = False) -> Composition:
    """As it is given out. The prices are those behind the level of `priced_for`.

    A constant mix holds its units unrounded, whatever its rulebook's rounding. They add up only if they are `exact`.
    """
    valued_on = inputs.days.all[inputs.days.number(priced_for) - inputs.days.lag]
    currencies, places, rows = inputs.facts.view(Currencies), inputs.rules.on(holdings.date).rounding.units, []
    for name, units, price, fx, weight in holdings.components:
        listed, currency = inputs.facts.instruments[name], currencies.on(name, valued_on)
        rounded = shown(units, places)
        given = shown(units) if exact and rounded != units else rounded
        rows.append(Row(name, listed.name, listed.isin, currency, given, as_recorded(price), shown(fx), shown(weight)))
    return Composition(holdings.date, rows, shown(holdings.divisor), holdings.warnings)


class PublishedBasket:
    def __init__(self, calculation: Calculation, given: DeliveredLevel) -> None:
        """The calculation is on the facts that the level came from. It is refused unless it gives that level."""
        _require_agreement(calculation, given)
        self.calculation, self.inputs = calculation, calculation.inputs
        self.variant, self.date, self.event = given.variant, given.date, given.event
        self.number = calculation.number_of(given.variant, given.date)
        self.valued_on = self.inputs.days.all[self.number]
        """The day of its closes: under a valuation lag, an earlier one than the level's."""
        self.level = calculation.run(given.variant, given.date).levels[self.number]
        """Unrounded, and under any overlays."""
        self.next_day = calculation.day_after(self.number)

    @calculating
    def closing(self) -> Composition:
        holdings = self.calculation.holdings(self.variant, self.date)
        composition = self._with_adjustments(holdings, self.valued_on)
        if self.inputs.cash:
            return composition
        values = [row.units * row.price * row.fx for row in composition.rows]
        rest = self.level * holdings.divisor - exact_sum(values)
        if abs(rest) <= exact_sum(map(abs, values)) * _NEGLIGIBLE:
            return composition
        # In a constant mix, a side pocket's payout counts in the day's return without being held.
        if self.inputs.rulebook.basket.formula != "weights" or not self.inputs.actions.parents:
            raise CalculationError(
                f"The components of {self.inputs.id} on {self.date} miss its basket's value by {shown(rest):f}.",
                f"See where: indexledger explain {self.inputs.id} {self.date} --published",
            )
        composition.rows.append(self._cash("Side pocket transactions", rest))
        return composition

    @calculating
    def opening(self) -> Composition:
        holdings = self.calculation.next_holdings(self.variant, self.date)
        return self._with_adjustments(holdings, self.inputs.days.all[self.number + 1])

    def _with_adjustments(self, holdings: Holdings, day: date) -> Composition:
        inputs, composition = self.inputs, composition_of(self.inputs, holdings, self.date, exact=True)
        adjustments = inputs.facts.of_index(Adjustment, inputs.id)
        points = exact_sum(event.fact.points for event in adjustments if event.fact.date <= day)
        if points and composition.rows:
            composition.rows.append(self._cash("Adjustments", -points * holdings.divisor))
        return composition

    def _cash(self, name: str, amount: Decimal) -> Row:
        return Row(None, name, None, self.inputs.rulebook.currency, shown(amount), ONE, ONE, None)


def _require_agreement(calculation: Calculation, given: DeliveredLevel) -> None:
    assert given.level is not None
    day = given.date
    try:
        level, _ = stated(calculation.levels(given.variant, day).between(day, day)).get(day, (None, None))
    except (CalculationError, InputError):
        level = None
    if level != Decimal(given.level):
        difference = Difference(given.variant, day, Decimal(given.level), level, None, None)
        raise contradiction(calculation.inputs.id, difference, given.event)


def contradiction(index: str, difference: Difference, event: Given) -> CalculationError:
    """For a level that this version does not get from the facts that it was published from."""
    name = index if difference.variant == index else f"{index} {difference.variant}"
    old, new = ("no level" if each is None else format(each, "f") for each in (difference.old, difference.new))
    return CalculationError(
        f"Version {event.fact.product_version} published {old} for {name} on {difference.date}, but version {VERSION} "
        f"gets {new} from the same facts. Its composition would contradict what stands published.",
        f'See indexledger verify, and then: indexledger restate {index} --reason "…"',
    )
