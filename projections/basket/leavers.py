"""Components that leave between rebalancings: takeovers, delistings and replacements."""

from datetime import date
from decimal import Decimal

from ledger.errors import CalculationError
from ledger.facts import Action
from projections.actions.exits import exit_of, successor_in
from projections.actions.families import ex_price
from projections.actions.step import Step
from projections.arithmetic import ONE, ZERO
from projections.basket.opening import Cash, Opening
from projections.index.pricing import LocalTerms
from projections.working import Working


def apply_exit(opening: Opening, step: Step, action: Action) -> None:
    state, instrument = opening.state, action.instrument
    units, fx, carried_at = state.units[instrument], opening.fx(instrument), opening.value_of([instrument])
    part = opening.note(f"{action.subject}: {action.statement}", step.positions, "leaving")
    successor, reinvested_on = successor_in(action), _end_of_notice(opening, action)
    per_old_share = _shares_per_old_share(opening, action)
    stated, in_shares = action.price, ZERO
    if action.ratio and (acquirer := action.other) and _pays_in_shares(opening, action, reinvested_on):
        if reinvested_on and acquirer not in state.units:
            state.leaving[acquirer] = reinvested_on
        gained = units * action.ratio.new / (action.ratio.held * per_old_share)
        opening.add_units(acquirer, gained)
        stated, in_shares = action.amount or ZERO, gained * opening.unit_value(acquirer)
        if part:
            part.add(f"units of {acquirer} gained", gained, "{} × {} / {}", units / per_old_share, *action.ratio)
    if stated is not None:
        exit_price = LocalTerms(opening.prices, instrument, opening.eve).local(stated, action.currency) / per_old_share
    else:
        exit_price = ZERO if exit_of(action).is_worthless else opening.price(instrument)
    cash = units * exit_price * fx
    opening.realise(instrument, carried_at, in_shares + cash)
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
        _require_listed(opening, step, successor)
        invest(opening, successor, cash, part)
    else:
        opening.unspent.append(Cash(action.subject, cash, step.positions, part))


def _pays_in_shares(opening: Opening, action: Action, reinvested_on: date | None) -> bool:
    if successor_in(action) or action.treatment == "pro_rata":
        return False
    return action.other in opening.state.units or reinvested_on is not None


def _shares_per_old_share(opening: Opening, action: Action) -> Decimal:
    """An exit's terms are per share held before that day's split or stock dividend."""
    steps = opening.inputs.actions.about(action.instrument, opening.day)
    factor, terms = ONE, LocalTerms(opening.prices, action.instrument, opening.eve)
    for step in steps:
        if step.date == action.date and step.is_split:
            factor /= ex_price(step, ONE, terms)
    return factor


def _require_listed(opening: Opening, step: Step, successor: str) -> None:
    if gone := opening.inputs.actions.left_the_market(successor, step.date):
        raise CalculationError(
            f"{successor} cannot replace {step.instrument} in {opening.inputs.id} on {step.date}, "
            f"after {gone.subject}.",
            f"Name another successor: indexledger record treatment {opening.inputs.id} "
            f'{step.instrument} {step.date} replacement --other OTHER --reason "…"',
        )


def invest(opening: Opening, instrument: str, cash: Decimal, part: Working | None) -> None:
    gained = opening.buy(instrument, cash)
    opening.add_units(instrument, gained)
    if part:
        part.add(f"units of {instrument} gained", gained, "{} / {}", cash, opening.unit_value(instrument))


def end_notice_periods(opening: Opening) -> None:
    """Ad hoc positions that were held through their notice period become cash."""
    for instrument in sorted(name for name, day in opening.state.leaving.items() if day <= opening.day):
        label, cash = f"the end of the notice period of {instrument}", opening.value_of([instrument])
        part = opening.note(label, (), "leaving")
        if part:
            part.add("cash", cash, "{} × {}", opening.state.units[instrument], opening.unit_value(instrument))
        opening.set_units(instrument, ZERO)
        opening.unspent.append(Cash(label, cash, (), part))


def spread_unspent(opening: Opening) -> None:
    while opening.unspent:
        spread(opening, opening.unspent.pop(0))


def spread(opening: Opening, cash: Cash, but: str = "") -> None:
    """Cash goes across the basket: through the divisor, or into the units of every component but one."""
    state = opening.state
    if opening.by_divisor and state.units:
        opening.flow(cash.label, -cash.amount, cash.positions)
        return
    if state.units and not cash.amount:
        return
    others = [name for name in state.units if name != but and name not in state.proceeds]
    value = opening.value_of(others)
    if min(value, value + cash.amount) <= 0:
        raise CalculationError(
            f"After {cash.label}, {opening.inputs.id} has no component left to carry its value on {opening.day}.",
            "Name a successor: indexledger record treatment, or end the index: indexledger index terminate",
        )
    for name in others:
        opening.set_units(name, state.units[name] * (value + cash.amount) / value)
    if cash.part:
        factor = (value + cash.amount) / value
        cash.part.add("factor on the others' units", factor, "({} + {}) / {}", value, cash.amount, value)


def _end_of_notice(opening: Opening, action: Action) -> date | None:
    """In an ad hoc situation, the day on which the position is reinvested, if that is still ahead."""
    notice = opening.conventions.rulebook.basket.ad_hoc_notice
    if action.treatment != "ad_hoc" or notice is None or opening.conventions.formula == "weights":
        return None
    days = opening.inputs.days
    day = days.later(days.on_or_before(action.announced or action.date), notice + 1)
    return day if day > opening.day else None
