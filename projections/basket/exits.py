"""Components that leave between rebalancings: takeovers, delistings and replacements (methodology 3)."""

from datetime import date
from decimal import Decimal

from ledger.errors import CalculationError
from ledger.facts import Action
from projections.arithmetic import ZERO
from projections.basket.opening import Opening
from projections.basket.prices import Terms
from projections.index.actions import Step, successor_in
from projections.working import Working


def apply_exit(opening: Opening, step: Step, action: Action) -> None:
    state, instrument = opening.state, action.instrument
    units, fx, terms = (
        state.units[instrument],
        opening.fx(instrument),
        Terms(opening.prices, instrument, opening.eve),
    )
    carried_at, reinvested_on = opening.value_of([instrument]), _end_of_notice(opening, action)
    part = opening.note(f"{action.subject}: {action.statement}", step.positions, "leaving")
    successor, acquirer = successor_in(action), action.other
    in_shares = ZERO
    is_swap = not successor and action.treatment != "pro_rata" and (acquirer in state.units or reinvested_on)
    if action.ratio and acquirer and is_swap:
        if reinvested_on and acquirer not in state.units:
            state.leaving[acquirer] = reinvested_on
        gained = units * action.ratio.new / action.ratio.held
        opening.add_units(acquirer, gained)
        in_shares = gained * opening.unit_value(acquirer)
        exit_price = terms.local(action.amount or ZERO, action.currency)
        if part:
            part.add(f"units of {acquirer} gained", gained, "{} × {} / {}", units, *action.ratio)
    elif action.price is not None:
        exit_price = terms.local(action.price, action.currency)
    else:
        exit_price = ZERO if action.action == "insolvency" else opening.price(instrument)
    cash = units * exit_price * fx
    opening.revalue(in_shares + cash - carried_at)
    if part:
        part.add("cash", cash, "{} × {} × {}", units, exit_price, fx)

    if reinvested_on and cash and not successor:
        state.proceeds[instrument], state.leaving[instrument] = exit_price, reinvested_on
        opening.reprice(instrument, exit_price)
        if part:
            part.add(f"held at these proceeds until {reinvested_on}")
        return
    opening.set_units(instrument, ZERO)
    if successor:
        gained = opening.buy(successor, cash)
        opening.add_units(successor, gained)
        if part:
            part.add(f"units of {successor} gained", gained, "{} / {}", cash, opening.unit_value(successor))
    else:
        spread(opening, action.subject, cash, step.positions, part)


def reinvest_ad_hoc(opening: Opening) -> None:
    """Positions that were held through their notice period go pro rata into the others."""
    for instrument in sorted(name for name, day in opening.state.leaving.items() if day <= opening.day):
        label, cash = f"the end of the notice period of {instrument}", opening.value_of([instrument])
        part = opening.note(label, (), "leaving")
        if part:
            part.add("cash", cash, "{} × {}", opening.state.units[instrument], opening.unit_value(instrument))
        opening.set_units(instrument, ZERO)
        spread(opening, label, cash, (), part)


def spread(
    opening: Opening,
    label: str,
    cash: Decimal,
    positions: tuple[int, ...],
    part: Working | None,
    but: str = "",
) -> None:
    """Cash goes across the basket: through the divisor, or into every component's units."""
    state = opening.state
    others = [name for name in state.units if name != but and name not in state.proceeds]
    value = opening.value_of(others) if not opening.by_divisor or len(others) < 2 else None
    if value is not None and (value <= 0 or value + cash <= 0) and not (opening.by_divisor and but in state.units):
        raise CalculationError(
            f"After {label}, {opening.inputs.id} has no component left to carry its value.\n"
            f"  Name a successor: indexledger record treatment, or end the index: indexledger index terminate"
        )
    if opening.by_divisor:
        opening.flow(label, -cash, positions)
    elif cash and value:
        for name in others:
            opening.set_units(name, state.units[name] * (value + cash) / value)
        if part:
            part.add("factor on the others' units", (value + cash) / value, "({} + {}) / {}", value, cash, value)


def _end_of_notice(opening: Opening, action: Action) -> date | None:
    """In an ad hoc situation, the day on which the position is reinvested, if that is still ahead."""
    notice = opening.method.rulebook.basket.ad_hoc_notice
    if action.treatment != "ad_hoc" or notice is None or opening.method.formula == "weights":
        return None
    days = opening.inputs.days
    day = days.later(days.on_or_before(action.announced or action.date), notice + 1)
    return day if day > opening.day else None
