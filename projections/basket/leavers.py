"""Components that leave between rebalancings: takeovers, delistings and replacements."""

from collections.abc import Collection, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.errors import CalculationError
from ledger.facts import Action
from projections.actions.exits import exit_price, pays_in_shares, successor_in
from projections.actions.step import Step
from projections.arithmetic import ONE, ZERO, exact_sum
from projections.basket.action_working import explain_exit
from projections.basket.opening import Cash, Opening
from projections.basket.state import BookedExit, Notice
from projections.index.pricing import LocalTerms
from projections.index.share_counts import shares_per_old_share
from projections.working import Working


class Received(NamedTuple):
    """What one share of a deal's acquirer stands for at this opening. Cash is in the index's currency."""

    shares: dict[str, Decimal]
    cash: Decimal = ZERO


def apply_exit(
    opening: Opening, step: Step, acquirer_is_held: bool | None = None, received: Received | None = None
) -> Cash | None:
    """Returns the cash that is left to spread. The last two arguments are for an exit after its ex-date."""
    state, action, name = opening.state, step.action, step.instrument
    units, fx, carried_at = state.units[name], opening.fx(name), opening.value_of([name])
    part = opening.note(f"{action.subject}: {action.statement}", step.positions, "leaving")
    booked = opening.book(BookedExit(name, step.date, opening.day, step.positions, units))
    successor, notice, days = successor_in(action), _running_notice(opening, action), opening.inputs.days
    per_old_share = shares_per_old_share(action, max(action.date, opening.eve), opening.prices, opening.day)
    is_held = opening.holds_acquirer(action.other) if acquirer_is_held is None else acquirer_is_held
    in_shares = pays_in_shares(action, opening.conventions.rulebook) and (is_held or notice is not None)
    # One that leaves for cash on cash terms is noted too, since a correction may turn those into shares.
    if opening.follows_counts and (in_shares or not action.ratio):
        state.taken_over[name] = opening.day
    shares_worth = further_cash = ZERO
    if in_shares and action.ratio and action.other:
        acquired = units * action.ratio.new / (action.ratio.held * per_old_share)
        received = received or Received({action.other: ONE})
        for other, per_share in received.shares.items():
            booked.shares[other] = gained = acquired * per_share
            opening.add_units(other, gained)
            opening.note_hand_out(step, other, gained)
            shares_worth += gained * opening.unit_value(other)
            if notice and not is_held:
                notices = notice, state.leaving.get(other, notice)
                state.leaving[other] = max(notices, key=lambda each: (each.reinvested_on(days), each))
            if part:
                formula = "{} × {} / {}" if per_share == 1 else "{} × {} / {} × {}"
                part.add(f"units of {other} gained", gained, formula, units / per_old_share, *action.ratio, per_share)
        further_cash = acquired * received.cash
        if part and further_cash:
            part.add(f"cash from {action.other} since", further_cash, "{} × {}", acquired, received.cash)
    terms = LocalTerms(opening.prices, name, opening.eve)
    price = exit_price(step, opening.price(name), per_old_share, terms, in_shares)
    cash = units * price * fx
    if part:
        explain_exit(opening, part.add("cash", cash, "{} × {} × {}", units, price, fx), step, per_old_share, in_shares)
    if further_cash:
        cash += further_cash
        price = cash / (units * fx)
    opening.realise(name, carried_at, shares_worth + cash)
    if notice and cash and not successor:
        booked.stays, state.proceeds[name], state.leaving[name] = True, price, notice
        state.proceeds_fixed_on[name] = opening.eve
        opening.reprice(name, price)
        if part:
            end = notice.reinvested_on(days)
            part.add(f"held at these proceeds until {end if end < date.max else 'the end of the notice period'}")
        return None
    opening.set_units(name, ZERO)
    if successor:
        _require_listed(opening, step, successor)
        booked.shares[successor] = invest(opening, successor, cash, part)
        opening.note_hand_out(step, successor, booked.shares[successor])
        return None
    booked.price = price
    opening.unspent.append(Cash(action.subject, cash, step.positions, part, booked))
    return opening.unspent[-1]


def _require_listed(opening: Opening, step: Step, successor: str) -> None:
    """One that leaves on the same day, by an exit that is still to come, passes the position on."""
    book = opening.inputs.actions
    gone = book.left_the_market(successor, step.date)
    if gone and (gone.date, gone.rank) < (step.date, step.rank):
        raise CalculationError(
            f"{successor} cannot replace {step.instrument} in {opening.inputs.id} on {step.date}, "
            f"after {gone.subject}.",
            f"Name another successor: indexledger record treatment {opening.inputs.id} "
            f'{step.instrument} {step.date} replacement --other OTHER --reason "…"',
        )


def invest(opening: Opening, instrument: str, cash: Decimal, part: Working | None) -> Decimal:
    gained = opening.buy(instrument, cash)
    opening.add_units(instrument, gained)
    if part:
        part.add(f"units of {instrument} gained", gained, "{} / {}", cash, opening.unit_value(instrument))
    return gained


def end_notice_periods(opening: Opening) -> None:
    """Ad hoc positions that were held through their notice period become cash."""
    notices, days = opening.state.leaving, opening.inputs.days
    for name in sorted(name for name, notice in notices.items() if notice.reinvested_on(days) <= opening.day):
        label, cash, units = (
            f"the end of the notice period of {name}",
            opening.value_of([name]),
            opening.state.units[name],
        )
        part = opening.note(label, (), "leaving")
        if part:
            part.add("cash", cash, "{} × {}", units, opening.unit_value(name))
        booked = opening.book(BookedExit(name, None, opening.day, (), units, opening.price(name)))
        opening.set_units(name, ZERO)
        opening.unspent.append(Cash(label, cash, (), part, booked))


def spread_unspent(opening: Opening) -> None:
    unspent, opening.unspent = opening.unspent, []
    if opening.conventions.rulebook.basket.same_day_exits == "in_turn":
        for cash in unspent:
            spread(opening, [cash])
    elif unspent:
        spread(opening, unspent)


def spread(opening: Opening, sums: Sequence[Cash], but: Collection[str] = ()) -> None:
    """Cash goes across the basket, all at once: through the divisor, or into the units of the components."""
    state, total = opening.state, exact_sum(cash.amount for cash in sums)
    if opening.by_divisor and state.units:
        for cash in sums:
            opening.flow(cash.label, -cash.amount, cash.positions, cash.booked)
        return
    if state.units and not total:
        return
    others = [name for name in state.units if name not in but and name not in state.proceeds]
    value = opening.value_of(others)
    if min(value, value + total) <= 0:
        raise CalculationError(
            f"After {sums[-1].label}, {opening.inputs.id} has no component left to carry its value on {opening.day}.",
            f"Name a successor: indexledger record treatment {opening.inputs.id} INSTRUMENT DATE replacement "
            f'--other OTHER --reason "…"; or end the index: '
            f'indexledger index terminate {opening.inputs.id} DATE --reason "…"',
        )
    for cash in sums:
        if cash.booked and opening.keeps_journal:
            cash.booked.bought = {name: state.units[name] * cash.amount / value for name in others}
    for name in others:
        opening.set_units(name, state.units[name] * (value + total) / value)
    if part := sums[-1].part:
        formula = f"({{0}} + {' + '.join(f'{{{number}}}' for number in range(1, len(sums) + 1))}) / {{0}}"
        part.add(
            "factor on the others' units", (value + total) / value, formula, value, *(each.amount for each in sums)
        )


def _running_notice(opening: Opening, action: Action) -> Notice | None:
    """In an ad hoc situation whose reinvestment is still ahead."""
    days = opening.conventions.rulebook.basket.ad_hoc_notice
    if action.treatment != "ad_hoc" or days is None or opening.conventions.formula == "weights":
        return None
    notice = Notice(action.announced or action.date, days)
    return notice if notice.reinvested_on(opening.inputs.days) > opening.day else None
