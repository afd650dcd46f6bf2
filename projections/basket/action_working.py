"""Shows an action's working, by running its own rule on traced numbers."""

from decimal import Decimal

from ledger.facts import Action
from ledger.rulebook.model import Rulebook
from ledger.values import PENCE, Ratio
from projections.actions.families import rule_for
from projections.actions.step import Step
from projections.arithmetic import ZERO
from projections.basket.opening import Opening
from projections.index.pricing import LocalTerms
from projections.market.fixings import FxRates
from projections.tracing import Traced, formula_of
from projections.working import Working


def explain_action(opening: Opening, working: Working, step: Step, price: Decimal, units: Decimal) -> None:
    """`price` and `units` are those before the action."""
    rule, prices, name = rule_for(step), opening.prices, step.instrument
    stated = "; ".join(fact.statement for fact in step.facts)
    part = working.add(step.fact.subject, None, stated, positions=step.positions, topic=rule.topic)
    part.add("price before", price, positions=prices.positions_of(name, prices.price(name, opening.eve)))
    effect = rule.effect(step, Traced(price), _TracedTerms(opening, name, part), opening.conventions)
    part.add("theoretical price", effect.price, formula_of(effect.price) if effect.price != price else "")
    if effect.times != effect.over:
        times, over = (Traced(each) if each is effect.price else each for each in (effect.times, effect.over))
        part.add("units", opening.state.units.get(name, ZERO), formula_of(Traced(units) * times / over))
    if effect.cash:
        cash = part.add("cash per unit", effect.cash, formula_of(effect.cash))
        cash.add("cash", units * effect.cash * opening.fx(name), "{} × {} × {}", units, effect.cash, opening.fx(name))
    if effect.child_units:
        gained = Traced(units) * Traced(effect.child_units) / effect.child_over
        part.add(f"units of {step.child} gained", gained, formula_of(gained))


class _TracedTerms(LocalTerms):
    """Adds each conversion and tax rate that the rule asks for to the working."""

    def __init__(self, opening: Opening, instrument: str, part: Working) -> None:
        super().__init__(opening.prices, instrument, opening.eve)
        self._part = part

    def local(self, amount: Decimal | None, currency: str | None) -> Decimal:
        local = super().local(amount, currency)
        if amount and currency and local != amount:
            self._explain_conversion(amount, currency, local)
        return Traced(local)

    def ratio(self, action: Action) -> Ratio:
        return Ratio(*map(Traced, super().ratio(action)))

    def tax(self, step: Step, action: Action, rulebook: Rulebook) -> Decimal:
        rate, position = self.tax_with_position(step, action, rulebook)
        self._part.add("withholding tax", rate, positions=[position])
        return Traced(rate)

    def _explain_conversion(self, amount: Decimal, currency: str, local: Decimal) -> None:
        prices, name, eve = self.prices, self.instrument, self.eve
        own = prices.currency_of(name)
        label = f"{amount:f} {currency} in {own}"
        if any(part.label.startswith(label) for part in self._part.parts):
            return
        if {own, currency} == {"GBP", PENCE}:
            self._part.add(label, local, "{} × {}", amount, local / amount)
            return
        rates = prices.fx(currency, eve, name), prices.fx_of(name, eve)
        routes = [route for each in (currency, own) if (route := prices.route(each, eve, name))]
        positions = [prices.facts.view(FxRates).position_of(leg) for route in routes for leg in route.legs]
        self._part.add(f"{label}, at the FX rates of {eve}", local, "{} × {} / {}", amount, *rates, positions=positions)
