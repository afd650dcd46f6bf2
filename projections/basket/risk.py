"""What disruptions and side pockets mean for a day's status and for risk control."""

from collections.abc import Collection, Iterable
from decimal import Decimal

from projections.arithmetic import ZERO, exact_sum
from projections.basket.opening import Move, Opening
from projections.basket.state import HaltedMove
from projections.basket.substitute import substitute_prices
from projections.basket.total_return import TotalReturns
from projections.index.pricing import Prices
from projections.tracing import formula_of, traced
from projections.working import RiskWorking, Working


def flag_disruptions(opening: Opening, prices: Prices, working: RiskWorking) -> None:
    """`working` is filled in if the opening has one."""
    inputs, flags, day = opening.inputs, opening.flags, opening.day
    held = opening.state.units.keys() - opening.state.proceeds.keys()
    halted, halted_before = inputs.disruptions.among(held, day), inputs.disruptions.among(held, opening.eve)
    gone = inputs.disruptions.among(opening.realised.keys() - held, opening.eve)
    if not (halted or halted_before or gone):
        return
    unpriced = [name for name in halted if not inputs.disruptions.committee_price(inputs.id, name, day)]
    flags.halted, flags.indicative = tuple(halted), bool(unpriced)
    returns = TotalReturns(opening, prices)
    total = _value_at_the_last_level(returns)
    for name in sorted({*halted, *halted_before}):
        if returns.moves[name].opened:
            flags.moves[name] = _halted_move(returns, name, total, working)
    for name in gone:
        if opening.realised[name].opened:
            flags.moves[name] = _last_move(opening, name, working)
    for name in halted:
        if opening.working and (span := inputs.disruptions.span(name, day)):
            disruption = span.event.fact
            opening.note(f"{disruption.subject}: {disruption.statement}", [span.event.position], "disruption")
    if unpriced := [name for name in unpriced if returns.moves[name].opened]:
        working.scale = substitute_prices(returns, unpriced)


def _value_at_the_last_level(returns: TotalReturns) -> Decimal:
    """The opening value without the gain or loss of the day's actions, since exposure was set before those."""
    opening, value = returns.opening, exact_sum(move.opened for move in returns.moves.values())
    has_gains = (
        any(move.closed != move.opened for move in opening.realised.values())
        or opening.late_gain
        or any(not (each.factor or each.keep_level) for _, each in opening.unit_changes(opening.eve, opening.day))
    )
    if not (has_gains and value and opening.value_before_actions):
        return value
    before = opening.value_before_actions * opening.state.divisor / opening.divisor_before_actions
    # The two values differ after a levels-only correction.
    return before * (value / opening.value())


def _halted_move(returns: TotalReturns, name: str, total: Decimal, working: RiskWorking) -> HaltedMove:
    opening, move = returns.opening, returns.moves[name]
    share, units = returns.followed.get(name), opening.units_before_actions.get(name)
    if share and units:
        opened, own = units * share.opened, Decimal(share.worth.get(name, ZERO))
        is_child = any(step.child == name for step in opening.inputs.actions.between(opening.eve, opening.day))
        received = (move.closed - units * own) / total if is_child else ZERO
        halted = HaltedMove(opened / total, share.growth, own / share.opened, received)
    else:
        opened, units, growth = move.opened, opening.state.units[name], returns.growth(name)
        halted = HaltedMove(opened / total, growth, growth)
    if opening.working:
        weight = Working("weight")
        weight.fill(halted.weight, "{} × {} / {}", units, opened / units, total)
        working.moves[name] = [weight, returns.explain(name, "growth")]
    return halted


def _last_move(opening: Opening, name: str, working: RiskWorking) -> HaltedMove:
    """Of a component that has left at this opening."""
    move = opening.realised[name]
    halted = HaltedMove(move.opened / opening.value_before_actions, move.growth, move.growth)
    if opening.working:
        steps = [step for step in opening.inputs.actions.apart_from_dividends(name, opening.day) if step.exit]
        part, positions = Working(name), [position for step in steps for position in step.positions]
        part.add("weight", halted.weight, "{} / {}", move.opened, opening.value_before_actions)
        part.add("growth, to its exit value", move.growth, "{} / {}", move.closed, move.opened, positions=positions)
        working.moves[name] = part.parts
    return halted


def flag_side_pockets(opening: Opening, prices: Prices, working: RiskWorking) -> None:
    """Under units and a divisor, volatility follows the holdings without their side pockets."""
    sides = opening.inputs.actions.parents
    paid_out = {name: move for name, move in opening.realised.items() if name in sides}
    if paid_out or any(side in opening.state.units for side in sides):
        returns = TotalReturns(opening, prices)
        if liquid := [move for name, move in returns.moves.items() if name not in sides]:
            gains = {
                name: (traced(move.closed, opening.working) - move.opened) / opening.value_before_actions
                for name, move in paid_out.items()
            }
            growth, gain = _together(returns.moves.values()).growth, exact_sum(gains.values())
            opening.flags.risk_factor = _together(liquid).growth / (growth * (1 + gain))
            if opening.working:
                working.factor = _explain_factor(returns, sides, gains)


def _together(moves: Iterable[Move]) -> Move:
    opened, closed = zip(*moves, strict=True)
    return Move(exact_sum(opened), exact_sum(closed))


def _explain_factor(returns: TotalReturns, sides: Collection[str], gains: dict[str, Decimal]) -> Working:
    opening, whole = returns.opening, _together(returns.moves.values())
    part = Working(f"factor for leaving out side pockets on {opening.day}", topic="side_pocket")
    opened, closed, gain = (traced(each, part) for each in (*whole, exact_sum(gains.values())))
    growth = closed / opened * (1 + gain) if gain else closed / opened
    for name, move in returns.moves.items():
        if name in sides and move.opened:
            opened, closed = opened - move.opened, closed - move.closed
            value = part.add(f"closing value of {name}", move.closed, "{} × {}", move.opened, returns.growth(name))
            value.parts.append(returns.explain(name, "growth"))
    for name, each in gains.items():
        part.add(f"gain on the payout of {name}", each, formula_of(each))
    part.fill(opening.flags.risk_factor, formula_of(closed / opened / growth))
    return part
