"""What disruptions and side pockets mean for a day's status and for risk control."""

from collections.abc import Mapping
from decimal import Decimal

from ledger.wording import listed
from projections.arithmetic import exact_sum
from projections.basket.opening import Move, Opening, price_held
from projections.index.pricing import Prices


def moves_of(opening: Opening, prices: Prices) -> dict[str, Move]:
    state, day = opening.state, opening.day
    return {
        name: Move(
            opening.value_of([name]),
            units * price_held(state, prices, name, day).value * prices.fx_of(name, day),
        )
        for name, units in sorted(state.units.items())
    }


def flag_disruptions(opening: Opening, prices: Prices) -> None:
    inputs, flags, day = opening.inputs, opening.flags, opening.day
    held = opening.state.units.keys() - opening.state.proceeds.keys()
    halted, halted_before = inputs.disruptions.among(held, day), inputs.disruptions.among(held, opening.eve)
    gone = inputs.disruptions.among(opening.realised.keys() - held, opening.eve)
    if not (halted or halted_before or gone):
        return
    unpriced = [name for name in halted if not inputs.disruptions.committee_price(inputs.id, name, day)]
    flags.halted, flags.indicative = tuple(halted), bool(unpriced)
    moves = {name: move for name, move in moves_of(opening, prices).items() if move.opened}
    total = exact_sum(move.opened for move in moves.values())
    flags.moves = {
        name: (moves[name].opened / total, moves[name].growth)
        for name in sorted({*halted, *halted_before})
        if name in moves
    }
    for name in gone:
        if (move := opening.realised[name]).opened:
            flags.moves[name] = move.opened / opening.value_before_actions, move.growth
    for name in halted:
        if opening.working and (span := inputs.disruptions.span(name, day)):
            disruption = span.event.fact
            opening.note(f"{disruption.subject}: {disruption.statement}", [span.event.position], "disruption")
    if unpriced and any(name not in halted for name in moves):
        _substitute(opening, prices, moves, [name for name in unpriced if name in moves])


def _substitute(opening: Opening, prices: Prices, moves: Mapping[str, Move], unpriced: list[str]) -> None:
    """For volatility alone: the limit price, or else the largest move of any component that traded."""
    inputs, flags, day = opening.inputs, opening.flags, opening.day
    traded = (move.growth for name, move in moves.items() if name not in flags.halted)
    largest = max(traded, key=lambda growth: abs(growth - 1))
    closed = {name: move.closed for name, move in moves.items()}
    true_value, undecided = exact_sum(closed.values()), []
    for name in unpriced:
        decision = inputs.disruptions.value_for_volatility(inputs.id, name, day)
        span = inputs.disruptions.span(name, day)
        alone = len(flags.halted) == 1
        price = decision.fact.price if decision else span.event.fact.limit_price if span and alone else None
        if price:
            closed[name] = opening.state.units[name] * price * prices.fx_of(name, day)
        elif alone:
            closed[name] = moves[name].opened * largest
        else:
            undecided.append(name)
    flags.risk_scale = exact_sum(closed.values()) / true_value
    if undecided:
        flags.risk_gap = (
            f"Several components of {inputs.id} are disrupted on {day}, so its volatility needs the committee's "
            f"value for {listed(undecided)}.",
            f"Supply it: indexledger record committee-price {inputs.id} "
            f'{undecided[0]} {day} PRICE --volatility-only --reason "…"',
        )


def flag_side_pockets(opening: Opening, prices: Prices) -> None:
    """Under units and a divisor, volatility follows the holdings without their side pockets."""
    sides = opening.inputs.actions.parents
    paid_out = [move for name, move in opening.realised.items() if name in sides]
    if paid_out or any(side in opening.state.units for side in sides):
        moves = moves_of(opening, prices)
        if liquid := [move for name, move in moves.items() if name not in sides]:
            gain = exact_sum((move.closed - move.opened) / opening.value_before_actions for move in paid_out)
            opening.flags.risk_factor = _growth(liquid) / (_growth(list(moves.values())) * (1 + gain))


def _growth(moves: list[Move]) -> Decimal:
    return exact_sum(move.closed for move in moves) / exact_sum(move.opened for move in moves)
