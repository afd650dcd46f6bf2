"""Changes to past actions that are made on the first unpublished day, by making up the difference."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from itertools import groupby

from ledger.wording import listed
from projections.actions.exits import exit_of
from projections.actions.ordering import in_order
from projections.arithmetic import ZERO, exact_sum, is_residue
from projections.basket.course import Course, as_decimal
from projections.basket.late_cash import settle_cash, settle_deal_at_its_divisor
from projections.basket.leavers import Received, apply_exit
from projections.basket.opening import Cash, Opening
from projections.basket.shortfall import Shortfall
from projections.index.step_book import LateChange
from projections.working import Working, rounded


def late_changes(opening: Opening) -> list[LateChange]:
    """Those that are to be made at this opening."""
    inputs, eve, day = opening.inputs, opening.eve, opening.day
    if not inputs.corrections.may_go_forward:
        return []
    changes = (*inputs.actions.made_between(eve, day), *inputs.unit_changes.made_between(eve, day))
    return sorted(changes, key=lambda change: change.since)


def open_journal(opening: Opening) -> None:
    """It is kept from the ex-date of a change that goes forward, up to the day on which the change is made."""
    state = opening.state
    ex_dates = _pending_ex_dates(opening, opening.eve)
    opening.keeps_journal = bool(ex_dates) and opening.conventions.formula != "weights"
    if state.reset_at == opening.eve and not state.kept_since:
        state.clear_journal()
    if any(opening.eve < ex_date for ex_date in ex_dates):
        opening.remember_units()


def close_journal(opening: Opening) -> None:
    if opening.keeps_journal and not _pending_ex_dates(opening, opening.day):
        opening.state.clear_journal()


def _pending_ex_dates(opening: Opening, after: date) -> list[date]:
    changes = (*opening.inputs.actions.made_after(after), *opening.inputs.unit_changes.late)
    return [change.ex_date for change in changes if change.ex_date <= opening.day and change.since > after]


def go_forward(opening: Opening, changes: list[LateChange]) -> None:
    for _, of_one_day in groupby(changes, lambda change: change.since):
        if own := [each for each in of_one_day if any(map(opening.concerns, (*each.old, *each.new)))]:
            _make_up(opening, own)


def _make_up(opening: Opening, changes: list[LateChange]) -> None:
    state, positions = opening.state, tuple(sorted({cause for change in changes for cause in change.causes}))
    label = f"the late change to {listed(sorted({change.instrument for change in changes}))}"
    part = opening.note(label, positions, "corrections")
    if part:
        for change in changes:
            sources = (position for step in (*change.old, *change.new) for position in step.positions)
            part.add(f"{change.instrument} on {change.ex_date}", None, change.in_words, positions=sources)
    shortfall = Shortfall(opening, changes, part)
    state.past_units = state.past_units | shortfall.follow()
    gained = _set_units(opening, shortfall, changes, _paid_for(opening, shortfall, changes), part)
    moved = gained.keys() | settle_cash(opening, shortfall, gained, Cash(label, ZERO, positions, part))
    opening.remember_units()
    left = _carry_out_exits(opening, shortfall)
    outdated = shortfall.outdated()
    if outdated & (left - shortfall.revised):
        opening.remember_units()
    state.booked_exits = [each for each in state.booked_exits if each.instrument not in outdated]
    for change in changes:
        cell = change.instrument, change.ex_date
        is_late_exit = any(step.exit for step in change.new) and not any(step.exit for step in change.old)
        if change.instrument not in left and (is_late_exit or shortfall.was_reset(change)):
            opening.flags.not_made_up += (cell,)
        elif (moved | (left - shortfall.revised)).isdisjoint(shortfall.reached_by(change)):
            opening.flags.made_no_difference += (cell,)
    if part:
        part.parts = [each for each in part.parts if each.parts or each.formula]


def _paid_for(opening: Opening, shortfall: Shortfall, changes: Sequence[LateChange]) -> set[str]:
    """The instruments whose change in units is an offer's, and paid for through the divisor.

    Where counts have since bought other units than they should have, the offer's units and cash are one exchange with
    theirs, and so count at one divisor.
    """
    if opening.conventions.weighting == "price":
        return set()
    booked, corrected = shortfall.booked, shortfall.corrected
    offered = {each.instrument for each in changes if any(s.is_offer for s in (*each.old, *each.new))}
    recounted = offered & (booked.recounted | corrected.recounted)
    for name in sorted(name for name in recounted if booked.proceeds.get(name) != corrected.proceeds.get(name)):
        offered.remove(name)
        booked.count_as_proceeds(name)
        corrected.count_as_proceeds(name)
    return offered


def _set_units(
    opening: Opening, shortfall: Shortfall, changes: Sequence[LateChange], paid_for: set[str], part: Working | None
) -> dict[str, Decimal]:
    """Returns the value that each instrument gains whose units change."""
    state, due = opening.state, shortfall.units_due(opening.state.units, shortfall.corrected)
    children = {step.child for change in changes for step in (*change.old, *change.new) if step.child}
    names = sorted({*due, *children, *(change.instrument for change in changes)})
    # What an offer changes is paid for. Anything else is meant to move the level, so the day's flows start from it.
    gaining = set(names) - paid_for
    before = opening.value_of(gaining & state.units.keys())
    carried_at = {name: (state.units[name], opening.unit_value(name)) for name in sorted(gaining & state.units.keys())}
    for name in shortfall.revised:
        state.proceeds.pop(name, None)
        state.leaving.pop(name, None)
    for name in names:
        if (name in state.units or due.get(name)) and name not in state.proceeds:
            # Without a close since the ex-date, the price is a theoretical one, and follows the corrected actions.
            price = opening.prices.find(name, opening.eve, seen_on=opening.day) or opening.prices.find(
                name, opening.eve
            )
            opening.reprice(name, price.value if price else ZERO)
    moved = {}
    for name, units in due.items():
        held = state.units.get(name, ZERO)
        after = opening.set_units(name, as_decimal(units))
        if not is_residue(after - held, held):
            moved[name] = (after - held) * opening.unit_value(name) if name in gaining else ZERO
        if part and after:
            corrected, booked, factor = (
                shortfall.corrected.units(name),
                shortfall.booked.units(name),
                shortfall.factor(name, shortfall.corrected),
            )
            numbers = as_decimal(corrected), held, as_decimal(booked), as_decimal(factor)
            formula = rounded("{} + ({} − {}) × {}", opening.conventions.rulebook.rounding.units)
            part.add(f"units of {name}: as corrected, and those gained otherwise", after, formula, *numbers)
        elif part:
            part.add(f"units of {name}", ZERO, "it is not held as corrected")
    if opening.conventions.weighting:
        # Cash can stand against a new theoretical price here, and then counts at the same divisor.
        for name, (held, unit_value) in carried_at.items():
            if revalued := held * (opening.unit_value(name) - unit_value):
                moved[name] = moved.get(name, ZERO) + revalued
    opening.late_gain += opening.value_of(gaining & state.units.keys()) - before
    return moved


def _carry_out_exits(opening: Opening, shortfall: Shortfall) -> set[str]:
    """Returns the instruments whose new exits have an effect."""
    state, left = opening.state, set(shortfall.revised)
    opening.begin_exits()
    for step in in_order(shortfall.exits.values()):
        name = step.instrument
        # A stock that still trades keeps what a rebalancing has given it since.
        is_overtaken = not exit_of(step.action).leaves_the_market and step.date <= opening.last_rebalanced(name)
        if name in state.units and name not in state.proceeds and not is_overtaken:
            course = shortfall.acquirers.get(name)
            received = _received(opening, course) if course else None
            cash = apply_exit(opening, step, shortfall.acquirer_was_held.get(name), received)
            if opening.by_divisor and cash and received and received.cash:
                settle_deal_at_its_divisor(opening, step, cash)
            left.add(name)
    return left


def _received(opening: Opening, course: Course) -> Received:
    shares = {name: as_decimal(units) for name, units in sorted(course.own.items()) if units}
    for name in shares.keys() - opening.state.units.keys():
        if price := opening.prices.find(name, opening.eve, seen_on=opening.day):
            opening.reprice(name, price.value)
    return Received(shares, exact_sum(as_decimal(cash) * opening.fx(name) for name, cash in course.proceeds.items()))
