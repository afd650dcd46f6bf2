"""For volatility alone, a disrupted component has another price: the committee's, its limit, or one moved by others."""

from decimal import Decimal

from ledger.wording import listed
from projections.arithmetic import ONE, exact_sum
from projections.basket.price_working import explain_price
from projections.basket.total_return import TotalReturns
from projections.working import Working


def substitute_prices(returns: TotalReturns, unpriced: list[str]) -> Working | None:
    """Sets the day's `risk_scale`, and returns its working if one is asked for."""
    opening = returns.opening
    inputs, flags, day = opening.inputs, opening.flags, opening.day
    traded = [name for name, move in returns.moves.items() if move.opened and name not in flags.halted]
    traded = [name for name in traded if name not in returns.joined]
    if not traded:
        return None
    part = opening.working and Working(f"scale for substitute prices on {day}", topic="disruption")
    closed = {name: move.closed for name, move in returns.moves.items()}
    true_value = exact_sum(closed.values())
    values = {name: _substitute_value(returns, name, traded, part) for name in unpriced}
    decided = {name: value for name, value in values.items() if value is not None}
    flags.risk_scale = exact_sum((closed | decided).values()) / true_value
    if undecided := [name for name in unpriced if name not in decided]:
        flags.risk_gap = (
            f"Several components of {inputs.id} are disrupted on {day}, so its volatility needs the committee's "
            f"value for {listed(undecided)}.",
            f"Supply it: indexledger record committee-price {inputs.id} "
            f'{undecided[0]} {day} PRICE --volatility-only --reason "…"',
        )
        return None
    if part:
        swaps = [value for name in decided for value in (closed[name], decided[name])]
        part.fill(flags.risk_scale, f"({{}}{' − {} + {}' * len(decided)}) / {{}}", true_value, *swaps, true_value)
        part.carry("value of the basket", true_value, day)
    return part


def _substitute_value(returns: TotalReturns, name: str, traded: list[str], part: Working | None) -> Decimal | None:
    """None where only the committee can say."""
    opening, prices = returns.opening, returns.prices
    inputs, day = opening.inputs, opening.day
    decision, span = inputs.disruptions.value_for_volatility(inputs.id, name, day), inputs.disruptions.span(name, day)
    assert span is not None
    is_alone, units, fx = len(opening.flags.halted) == 1, opening.state.units[name], prices.fx_of(name, day)
    price = decision.fact.price if decision else span.event.fact.limit_price if is_alone else None
    if price:
        price = prices.carried(price, name, (decision or span.event).fact.date, day)
        value = units * price * fx
        if part:
            origin, event = ("the committee's value", decision) if decision else ("its limit price", span.event)
            _explain(returns, part, name, value).add("substitute price", price, origin, positions=[event.position])
        return value
    if not is_alone:
        return None
    mover = max(filter(returns.is_known, traded), key=lambda each: abs(returns.growth(each) - 1), default=None)
    growth = returns.growth(mover) if mover else ONE
    value = returns.moves[name].opened * growth
    if part:
        fx_before = prices.fx_of(name, opening.eve)
        formula = "{} × {}" if fx == fx_before else "{} × {} × {} / {}"
        numbers = returns.opening_price(name), growth, fx_before, fx
        moved = _explain(returns, part, name, value).add(
            "substitute price", value / (units * fx), formula, *numbers, positions=[span.event.position]
        )
        returns.explain_opening_price(moved, name)
        if mover:
            moved.parts.append(returns.explain(mover, f"the largest move: growth of {mover}"))
    return value


def _explain(returns: TotalReturns, part: Working, name: str, value: Decimal) -> Working:
    """The component's true value and its substitute, which is returned."""
    state, day, closed = returns.opening.state, returns.opening.day, returns.moves[name].closed
    units, fx = state.units[name], returns.prices.fx_of(name, day)
    true_value = part.add(f"value of {name}", closed, "{} × {} × {}", units, closed / (units * fx), fx)
    explain_price(true_value, state, returns.prices, name, day)
    return part.add(f"value of {name} for volatility", value, "{} × {} × {}", units, value / (units * fx), fx)
