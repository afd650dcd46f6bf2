"""Shows an action's working, by running its own rule on traced numbers."""

from decimal import Decimal

from ledger.facts import UnitChange
from projections.actions.exits import exit_price
from projections.actions.families import effect_of, rule_for
from projections.actions.step import Step
from projections.arithmetic import ZERO
from projections.basket.opening import Opening
from projections.basket.price_working import TracedTerms, explain_fx, explain_price_at
from projections.tracing import Traced, formula_of
from projections.working import Working, rounded


def explain_action(opening: Opening, working: Working, step: Step, price: Decimal, units: Decimal) -> None:
    """`price` and `units` are those before the action."""
    rule, prices, name, conventions = rule_for(step), opening.prices, step.instrument, opening.conventions
    stated = "; ".join(fact.statement for fact in step.facts)
    part = working.add(step.fact.subject, None, stated, positions=step.positions, topic=rule.topic)
    explain_price_at(part, "price before", price, opening, prices, name, step)
    terms = TracedTerms(prices, name, opening.eve, part)
    effect = effect_of(step, Traced(price), terms, conventions)
    part.add("theoretical price", effect.price, formula_of(effect.price) or formula_of(Traced(price) - ZERO))
    # Only under a divisor does a dividend's effect name the cash that the index gets.
    paid = rule.effect(step, price, terms, conventions._replace(formula="divisor")) if step.dividends else effect
    if paid.cash:
        label = "cash per unit after tax" if terms.is_taxed else "cash per unit"
        cash = part.add(label, paid.cash, formula_of(paid.cash), positions=step.positions)
        if effect.cash:
            fx = opening.fx(name)
            total = cash.add("cash", units * effect.cash * fx, "{} × {} × {}", units, effect.cash, fx)
            explain_fx(total, prices, name, opening.eve)
    if effect.times != effect.over:
        times, over = (Traced(each) if each is effect.price else each for each in (effect.times, effect.over))
        _explain_units(opening, part, name, formula_of(Traced(units) * times / over))
    if effect.child_units:
        gained = Traced(units) * Traced(effect.child_units) / effect.child_over
        part.add(f"units of {step.child} gained", gained, formula_of(gained))


def explain_exit(opening: Opening, part: Working, step: Step, per_old_share: Decimal, in_shares: bool) -> None:
    prices, name = opening.prices, step.instrument
    before, exit_part = Traced(opening.price(name)), part.add("exit price", positions=step.positions)
    price = exit_price(step, before, per_old_share, TracedTerms(prices, name, opening.eve, exit_part), in_shares)
    exit_part.fill(price, formula_of(price))
    if price is before:
        explain_price_at(exit_part, "price before", before, opening, prices, name, step)
    explain_fx(part, prices, name, opening.eve)


def explain_unit_change(opening: Opening, part: Working, change: UnitChange, before: Decimal) -> None:
    part.formula = change.statement
    if change.factor is None:
        part.add("units", opening.state.units.get(change.instrument, ZERO), "from {}", before, positions=part.positions)
    else:
        _explain_units(opening, part, change.instrument, formula_of(Traced(before) * change.factor))


def _explain_units(opening: Opening, part: Working, name: str, formula: str) -> None:
    places = None if opening.conventions.formula == "weights" else opening.conventions.rulebook.rounding.units
    part.add("units", opening.state.units.get(name, ZERO), rounded(formula, places))
