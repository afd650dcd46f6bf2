"""Shows how an action's terms give its theoretical price, and the units or cash that follow."""

from decimal import Decimal
from typing import cast

from ledger.facts import Action, SidePocket
from ledger.rulebook.model import Clause
from projections.arithmetic import ZERO
from projections.basket.corporate.effects import Effect
from projections.basket.opening import Opening
from projections.index.action_book import Step
from projections.index.pricing import Terms
from projections.market.fixings import FxRates
from projections.working import Working

_TOPICS = {"special_dividend": "dividend", "stock_dividend": "split"}
_Formula = tuple[str, *tuple[Decimal | int, ...]]


def explain_action(
    opening: Opening, working: Working, step: Step, price: Decimal, units: Decimal, effect: Effect
) -> None:
    kind = step.fact.action if isinstance(step.fact, Action) else "side_pocket"
    terms = "; ".join(fact.statement for fact in step.facts)
    part = working.add(
        step.fact.subject, None, terms, positions=step.positions, topic=cast(Clause, _TOPICS.get(kind, kind))
    )
    at_eve = opening.prices.price(step.instrument, opening.eve)
    part.add("price before", price, positions=opening.prices.positions_of(step.instrument, at_eve))
    worked: _Formula = _ex_price(opening, part, step, price) if effect.price != price else ("",)
    part.add("theoretical price", effect.price, *worked)
    for rate, position in effect.taxes:
        part.add("withholding tax", rate, positions=[position])
    if step.rank == 0 and effect.taxes and effect.times != effect.over:
        part.add("price less the dividend after tax", effect.over, "{} − {}", price, effect.times - effect.over)
    if effect.times != effect.over:
        now = opening.state.units.get(step.instrument, ZERO)
        part.add("units", now, "{} × {} / {}", units, effect.times, effect.over)
    if effect.cash:
        part.add("cash per unit", effect.cash, "on {} units, at the FX rate {}", units, opening.fx(step.instrument))
    if effect.child_units:
        gained = units * effect.child_units / effect.child_over
        numbers = [units, effect.child_units, effect.child_over]
        part.add(f"units of {step.child} gained", gained, "{} × {} / {}", *numbers)


def _ex_price(opening: Opening, part: Working, step: Step, price: Decimal) -> _Formula:
    fact = step.fact
    if isinstance(fact, SidePocket):
        return "{0} × {1} / ({1} + {2})", price, fact.parent_nav, fact.side_nav
    assert isinstance(fact, Action)
    if fact.is_dividend:
        numbers = (price, *(_local(opening, part, each, each.amount) for each in step.facts))
        return " − ".join(["{}"] * len(numbers)), *numbers
    assert fact.ratio is not None
    new, held = fact.ratio
    if fact.action == "spin_off":
        child_price = Terms(opening.prices, step.instrument, opening.eve).child_price(step)
        return "{} − {} × {} / {}", price, child_price, new, held
    if fact.action == "stock_dividend":
        return "{0} × {1} / ({1} + {2})", price, held, new
    if fact.action in ("split", "capital_reduction"):
        return "{} × {} / {}", price, held, new
    offer = _local(opening, part, fact, fact.price)
    if fact.action == "rights":
        disadvantage = _local(opening, part, fact, fact.amount)
        return "{0} − ({0} − {1} − {2}) × {3} / ({4} + {3})", price, offer, disadvantage, new, held
    return "({0} × {3} − {1} × {2}) / ({3} − {2})", price, offer, new, held


def _local(opening: Opening, part: Working, action: Action, amount: Decimal | None) -> Decimal:
    """An amount in the instrument's currency. A conversion is added to the working."""
    prices, name, eve = opening.prices, action.instrument, opening.eve
    local = Terms(prices, name, eve).local(amount or ZERO, action.currency)
    if amount and action.currency and local != amount:
        own = prices.currency_of(name)
        label = f"{amount:f} {action.currency} in {own}"
        if {own, action.currency} == {"GBP", "GBX"}:
            part.add(label, local, "{} × {}", amount, local / amount)
        else:
            rates = prices.fx(action.currency, eve, name), prices.fx_of(name, eve)
            routes = [route for currency in (action.currency, own) if (route := prices.route(currency, eve, name))]
            positions = [prices.facts.view(FxRates).position_of(leg) for route in routes for leg in route.legs]
            part.add(f"{label}, at the FX rates of {eve}", local, "{} × {} / {}", amount, *rates, positions=positions)
    return local
