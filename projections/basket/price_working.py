"""The working of prices, FX rates and an action's terms, down to the positions that they come from."""

from datetime import date
from decimal import Decimal

from ledger.facts import Action
from ledger.rulebook.model import Rulebook
from ledger.values import Ratio
from projections.actions.families import ex_price
from projections.actions.step import Step
from projections.basket.opening import Opening, price_held
from projections.basket.state import State
from projections.index.pricing import LocalTerms, Price, Prices
from projections.market.fixings import FxRates
from projections.tracing import Traced, formula_of, traced
from projections.working import Working, figure, rounded

_ORIGINS = {
    "close": "the close of {}",
    "theoretical": "theoretical, since the ex-date {}",
    "committee": "set by the committee on {}",
    "untraded": "spun off on {}, and not yet traded",
    "proceeds": "the proceeds of its exit",
}


def explain_price(part: Working, state: State, prices: Prices, name: str, day: date, label: str = "") -> None:
    """With its FX rate."""
    _add_price(part, f"price{label}", price_held(state, prices, name, day), prices, name, day)
    explain_fx(part, prices, name, day, label)


def explain_fx(part: Working, prices: Prices, name: str, day: date, label: str = "") -> None:
    currency = prices.currency_of(name, day)
    if change := prices.currencies.last_change(name, day):
        part.add(f"currency{label}", None, f"{currency} since {change.fact.date}", positions=[change.position])
    explain_rate(part, f"FX rate{label}", prices, currency, day, name)


def explain_rate(part: Working, label: str, prices: Prices, currency: str, day: date, needed_for: str) -> None:
    if route := prices.route(currency, day, needed_for):
        legs = " ".join(
            f"{'/' if leg.inverted else '×'} {leg.fixing.value:f} ({leg.base}/{leg.quote} of {leg.fixing.date})"
            for leg in route.legs
        )
        positions = [prices.facts.view(FxRates).position_of(leg) for leg in route.legs]
        shift = prices.decimal_shift(currency, prices.currency, day)
        places = prices.inputs.rules.on(day).rounding.fx
        formula = rounded(f"{Decimal(1).scaleb(shift):f} {legs}", None if places is None else max(places - shift, 0))
        part.add(label, prices.fx(currency, day, needed_for), formula, positions=positions, topic="fx")


def explain_price_at(
    part: Working, label: str, value: Decimal, opening: Opening, prices: Prices, name: str, turn: Step | None = None
) -> None:
    """The price that an opening has come to at a step's turn, or else after all of the day's steps."""
    last = prices.find(name, opening.eve)
    if last and last.value == value:
        _add_price(part, label, last, prices, name, opening.eve)
        return
    steps = opening.inputs.actions.between(opening.eve, opening.day)
    own = [
        step for step in steps[: steps.index(turn) if turn in steps else None] if name in (step.instrument, step.child)
    ]
    changes = [step for step, _ in opening.unit_changes(opening.eve, opening.day) if step.instrument == name]
    late = opening.inputs.actions.made_between(opening.eve, opening.day)
    positions = [position for step in (*own, *changes) for position in step.positions]
    positions += [cause for change in late for cause in change.causes]
    added = part.add(label, value, positions=[*(prices.positions_of(name, last) if last else ()), *positions])
    price = last.value if last else None
    for step in own:
        if step.instrument != name:
            price = prices.child_price(step, opening.eve).value
        elif price:
            price = ex_price(step, traced(price, part), TracedTerms(prices, name, opening.eve, added))
    added.formula = (formula_of(price) if price and price == value else "") or "as the day's actions set it"


def _add_price(part: Working, label: str, price: Price, prices: Prices, name: str, day: date) -> None:
    origin, positions = _ORIGINS[price.origin].format(price.date), prices.positions_of(name, price)
    if price.origin == "proceeds":
        exits = (
            step for step in prices.inputs.actions.apart_from_dividends(name, day) if step.exit and step.date <= day
        )
        positions = tuple(position for step in exits for position in step.positions)
    value = price.value
    if price.as_quoted:
        value, currency, converted_on = price.as_quoted
        conversion = _conversion(prices, name, converted_on, value, currency, price.value)
        conversion.label = f"{label}: {conversion.label}"
        part.parts.append(conversion)
        part, label = conversion, f"price in {currency}"
    added = part.add(label, value, origin, positions=positions, topic="prices")
    if price.origin == "theoretical":
        worked = _TracedPrices(prices, added).price(name, day)
        if formula := formula_of((worked.as_quoted or worked).value):
            added.label, added.formula = f"{label}, {origin}", formula


def _conversion(prices: Prices, name: str, day: date, amount: Decimal, currency: str, local: Decimal) -> Working:
    """Of an amount into the instrument's currency of the day."""
    own = prices.currency_of(name, day)
    part = Working(f"{figure(amount)} {currency} in {own}")
    if prices.fixed_as(currency, day) == prices.fixed_as(own, day):
        part.fill(local, "{} × {}", amount, local / amount)
    else:
        routes = [route for each in (currency, own) if (route := prices.route(each, day, name))]
        part.positions = tuple(prices.facts.view(FxRates).position_of(leg) for each in routes for leg in each.legs)
        part.label += f", at the FX rates of {day}"
        part.fill(local, "{} × {} / {}", amount, prices.fx(currency, day, name), prices.fx_of(name, day))
    return part


class TracedTerms(LocalTerms):
    """Adds each conversion, other price and tax rate that a rule asks for to the working, once."""

    def __init__(self, prices: Prices, instrument: str, eve: date, part: Working) -> None:
        super().__init__(prices, instrument, eve)
        self._part = part
        self.is_taxed = False

    def local(self, amount: Decimal | None, currency: str | None) -> Decimal:
        local = super().local(amount, currency)
        if amount and currency and local != amount:
            self._add(_conversion(self.prices, self.instrument, self.eve, amount, currency, local))
        return Traced(local)

    def ratio(self, action: Action) -> Ratio:
        return Ratio(*map(Traced, super().ratio(action)))

    def child_price(self, step: Step) -> Decimal:
        assert step.child is not None
        price = self.prices.child_price(step, self.eve)
        origin = "by the action's terms" if price.origin == "theoretical" else _ORIGINS[price.origin].format(price.date)
        positions = self.prices.positions_of(step.child, price)
        self._add(Working(f"price of {step.child}", Decimal(price.value), origin, positions))
        return super().child_price(step)

    def price_of_other(self, step: Step) -> Decimal:
        other = step.action.other
        assert other is not None
        last = self.prices.find(other, self.eve)
        positions = self.prices.positions_of(other, last) if last else step.positions
        price = Decimal(self.prices.before(other, step))
        self._add(Working(f"price of {other}", price, f"that of {self.eve}, after its own actions", positions))
        return super().price_of_other(step)

    def tax(self, step: Step, action: Action, rulebook: Rulebook) -> Decimal:
        rate, position = self.tax_with_position(step, action, rulebook)
        self._add(Working("withholding tax", rate, positions=(position,)))
        self.is_taxed = True
        return Traced(rate)

    def _add(self, part: Working) -> None:
        if part not in self._part.parts:
            self._part.parts.append(part)


class _TracedPrices(Prices):
    """A theoretical price comes with its formula, from the last close through each action since."""

    def __init__(self, plain: Prices, part: Working) -> None:
        super().__init__(plain.inputs, plain.facts)
        self._plain, self._part = plain, part

    def _gone_ex(self, step: Step, price: Price, eve: date) -> Price:
        terms = TracedTerms(self._plain, step.instrument, eve, self._part)
        value = ex_price(step, traced(price.value, self._part), terms)
        return super()._gone_ex(step, price, eve)._replace(value=value)
