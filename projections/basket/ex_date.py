"""Applies a day's corporate actions to a basket."""

from itertools import groupby

from ledger.errors import CalculationError
from ledger.facts import SidePocketTransaction, UnitChange
from ledger.wording import capitalised, listed
from projections.actions.families import effect_of, ex_price
from projections.actions.ordering import circle_in
from projections.actions.step import Step
from projections.arithmetic import ZERO
from projections.basket.action_working import explain_action, explain_unit_change
from projections.basket.going_forward import close_journal, go_forward, late_changes, open_journal
from projections.basket.leavers import apply_exit, end_notice_periods, invest, spread, spread_unspent
from projections.basket.opening import Cash, Opening
from projections.basket.recounting import catch_up_on_counts, follow_counts, has_recounts, note_newcomers
from projections.index.pricing import LocalTerms


def apply_actions(opening: Opening) -> None:
    book, units = opening.inputs.actions, opening.state.units
    steps, late = book.between(opening.eve, opening.day), late_changes(opening)
    unit_changes = list(opening.unit_changes(opening.eve, opening.day))
    open_journal(opening)
    is_due = late or unit_changes or opening.state.leaving or (opening.follows_counts and has_recounts(opening))
    if not (is_due or any(step.instrument in units for step in steps)):
        return
    opening.remember_units()
    opening.look_up(step.instrument for step in steps)
    opening.value_before_actions, opening.divisor_before_actions = opening.value(), opening.state.divisor
    newcomers = {name for step in steps if not step.dividends for name in step.fact.instruments_named}
    if newcomers:
        _refuse_circles(opening, steps)
    newcomers.update(step.instrument for step, _ in unit_changes)
    newcomers.update(book.parents.values())
    if opening.follows_counts:
        held, taken_over = set(units), dict(opening.state.taken_over)
        go_forward(opening, late)
        note_newcomers(opening, held, late)
        catch_up_on_counts(opening, late, taken_over)
        held = set(units)
    else:
        go_forward(opening, late)
    for _, of_one_date in groupby(steps, lambda step: step.date):
        spread_unspent(opening)
        _apply_ex_date(opening, list(of_one_date), newcomers)
    end_notice_periods(opening)
    spread_unspent(opening)
    if opening.follows_counts:
        note_newcomers(opening, held, [])
        follow_counts(opening)
    for step, change in unit_changes:
        _change_units(opening, change, step.positions)
    opening.settle_divisor()
    close_journal(opening)


def _apply_ex_date(opening: Opening, steps: list[Step], newcomers: set[str]) -> None:
    units, first_exit = opening.state.units, next((step for step in steps if not step.dividends and step.exit), None)
    for step in steps:
        if step is first_exit:
            opening.begin_exits()
        if step.instrument in units and step.instrument not in opening.state.proceeds:
            _apply(opening, step)
        elif step.instrument in newcomers and step.instrument not in units:
            _reprice_outsider(opening, step)
        if opening.unspent and opening.conventions.rulebook.basket.same_day_exits == "in_turn":
            _spread_in_turn(opening, step, steps)


def _refuse_circles(opening: Opening, steps: list[Step]) -> None:
    circle = circle_in([step for step in steps if step.instrument in opening.inputs.universe])
    if circle:
        raise CalculationError(
            f"{capitalised(listed(step.fact.subject for step in circle))} go in a circle: each hands out shares of "
            "the next, so none can come first.",
            f"Correct or void the wrong one, at position {listed(step.positions[0] for step in circle)}.",
        )


def _spread_in_turn(opening: Opening, done: Step, steps: list[Step]) -> None:
    leaving = [each.instrument for each in steps if each.exit]
    bought = [name for name in leaving if name in opening.state.units and name not in opening.state.proceeds]
    if bought and not opening.by_divisor and any(cash.amount for cash in opening.unspent):
        opening.warn(
            f"The proceeds of {done.instrument} on {done.date} also bought {listed(bought)}, which left that day. "
            'With basket.same_day_exits = "together" they would not.'
        )
    spread_unspent(opening)


def _apply(opening: Opening, step: Step) -> None:
    if step.dividends:
        _adjust(opening, step)
    elif step.exit:
        apply_exit(opening, step)
    elif isinstance(step.fact, SidePocketTransaction):
        _pay_out(opening, step, step.fact)
    else:
        _adjust(opening, step)


def _adjust(opening: Opening, step: Step) -> None:
    instrument, before = step.instrument, opening.state.units[step.instrument]
    price = opening.price(instrument)
    effect = effect_of(step, price, LocalTerms(opening.prices, instrument, opening.eve), opening.conventions)
    opening.reprice(instrument, effect.price)
    if effect.times != effect.over:
        opening.set_units(instrument, before * effect.times / effect.over)
    if effect.cash:
        opening.flow(
            step.fact.subject if opening.working else "", -before * effect.cash * opening.fx(instrument), step.positions
        )
    if not step.dividends and (child := step.child):
        opening.reprice(child, opening.prices.child_price(step, opening.eve).value)
        gained = before * effect.child_units / effect.child_over
        opening.add_units(child, gained)
        opening.note_hand_out(step, child, gained)
    if opening.working:
        explain_action(opening, opening.working, step, price, before)


def _reprice_outsider(opening: Opening, step: Step) -> None:
    """An instrument that may join later in the day does so at its theoretical price."""
    if (
        not step.exit
        and opening.prices.find(step.instrument, opening.eve)
        and step.instrument in opening.inputs.universe
    ):
        terms = LocalTerms(opening.prices, step.instrument, opening.eve)
        opening.reprice(step.instrument, ex_price(step, opening.price(step.instrument), terms))


def _pay_out(opening: Opening, step: Step, transaction: SidePocketTransaction) -> None:
    """A side pocket's proceeds buy units of its parent. A constant mix settles them at the close instead."""
    side = transaction.instrument
    if not transaction.final and opening.inputs.closes.on(side, transaction.date) is None:
        raise CalculationError(
            f"The transaction of {side} on {transaction.date} needs that day's NAV, after the payout.",
            f"Supply it: indexledger record price {side} {transaction.date} NAV",
        )
    if opening.conventions.formula == "weights":
        return
    book, carried_at, units = opening.inputs.actions, opening.value_of([side]), opening.state.units[side]
    proceeds = opening.prices.carried(transaction.proceeds, side, transaction.date, opening.eve)
    cash = units * proceeds * opening.fx(side)
    opening.reprice(side, max(opening.price(side) - proceeds, ZERO))
    if transaction.final:
        opening.set_units(side, ZERO)
    opening.realise(side, carried_at, cash if transaction.final else max(cash, carried_at))
    if part := opening.note(transaction.subject, step.positions, "side_pocket"):
        part.add("cash", cash, "{} × {} × {}", units, proceeds, opening.fx(side))
    if parent := book.heir(book.parents[side], opening.inputs.days.all[0], step.date):
        invest(opening, parent, cash, part)
    else:
        opening.unspent.append(Cash(transaction.subject, cash, step.positions, part))


def _change_units(opening: Opening, change: UnitChange, positions: tuple[int, ...]) -> None:
    before = opening.state.units.get(change.instrument, ZERO)
    after = opening.set_units(
        change.instrument, before * change.factor if change.factor is not None else change.units or ZERO
    )
    if opening.follows_counts and change.factor is None:
        opening.state.counted_from[change.instrument] = opening.day
    part = opening.note(change.subject, positions, "unit_change")
    if part:
        explain_unit_change(opening, part, change, before)
    if not (before or after):
        opening.warn(
            f"{opening.inputs.id} holds no {change.instrument} on {change.date}, so no units were changed.",
            f'indexledger void {positions[-1]} --reason "…"',
        )
    if after == before:
        return
    gained = (after - before) * opening.unit_value(change.instrument)
    if change.keep_level:
        spread(opening, [Cash(change.subject, -gained, positions, part)], but=[change.instrument])
    elif before and after:
        # The change makes up for a move in the price that no recorded action describes.
        opening.reprice(change.instrument, opening.price(change.instrument) * before / after)
