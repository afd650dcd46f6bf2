"""Corrections to actions that are made going forward, on the first unpublished day."""

from decimal import Decimal

from ledger.facts import Action
from ledger.facts.action_terms import is_offer
from projections.actions.rule import Effect
from projections.actions.step import Step
from projections.arithmetic import ONE, ZERO
from projections.basket.leavers import apply_exit
from projections.basket.opening import Opening
from projections.index.action_book import LateChange
from projections.index.share_counts import effects_in_turn, share_count_factor


def apply_late(opening: Opening, changes: list[LateChange]) -> None:
    if opening.conventions.formula == "weights":
        return
    state = opening.state
    for change in changes:
        reset_at = state.kept_since.get(change.instrument, state.reset_at)
        if change.instrument in state.units and change.ex_date > reset_at:
            before = opening.value()
            _make_up(opening, change)
            # The level is meant to move by this, so the day's cash flows are measured against the mended value.
            if not any(map(_trades_shares_for_cash, (*change.old, *change.new))):
                opening.late_gain += opening.value() - before
    for step in sorted(
        (step for change in changes for step in change.new), key=lambda step: (step.date, step.rank, step.instrument)
    ):
        if (action := step.exit) and step.instrument in state.units:
            apply_exit(opening, step, action)


def _trades_shares_for_cash(step: Step) -> bool:
    return isinstance(step.fact, Action) and is_offer(step.fact.action)


def _make_up(opening: Opening, change: LateChange) -> None:
    """Today's units get the difference of the ex-date's effects."""
    state, instrument = opening.state, change.instrument
    positions = tuple(position for step in (*change.old, *change.new) for position in step.positions)
    label = f"the late change to the actions of {instrument} on {change.ex_date}"
    (old, old_children), (new, new_children) = _total(opening, change.old), _total(opening, change.new)
    held, times, over = state.units[instrument], new.times * old.over, new.over * old.times
    since = share_count_factor(instrument, change.ex_date, opening.eve, opening.conventions, opening.prices)
    on_ex_date = held * old.over / old.times / since
    if instrument not in state.proceeds:
        _reprice(opening, instrument, change)
    after = opening.set_units(instrument, held * times / over)
    opening.flow(label, -on_ex_date * (new.cash - old.cash) * opening.fx(instrument), positions)
    part = opening.note(label, positions, "corrections")
    if part:
        part.add("units", after, "{} × {} / {}", held, times, over)
    if part and new.cash != old.cash:
        formula = "{} − {}, on {} units, at the FX rate {}"
        part.add("cash per unit", new.cash - old.cash, formula, new.cash, old.cash, on_ex_date, opening.fx(instrument))
    for child in sorted(old_children.keys() | new_children.keys()):
        per_unit = new_children.get(child, ZERO) - old_children.get(child, ZERO)
        _reprice(opening, child, change)
        opening.add_units(child, on_ex_date * per_unit)
        if part:
            part.add(f"units of {child} gained", on_ex_date * per_unit, "{} × {}", on_ex_date, per_unit)


def _reprice(opening: Opening, instrument: str, change: LateChange) -> None:
    """Without a close since the ex-date, the price is a theoretical one, and follows the corrected actions."""
    prices = opening.prices
    price = prices.find(instrument, opening.eve, seen_on=change.since) or prices.find(instrument, opening.eve)
    opening.reprice(instrument, price.value if price else ZERO)


def _total(opening: Opening, steps: list[Step]) -> tuple[Effect, dict[str, Decimal]]:
    """What one unit became through an ex-date's steps, and the spun-off shares that it brought."""
    times, over, cash = ONE, ONE, ZERO
    children: dict[str, Decimal] = {}
    for step, effect in effects_in_turn(steps, opening.conventions._replace(is_rebalancing=False), opening.prices):
        cash += effect.cash * times / over
        if step.child and effect.child_units:
            children[step.child] = effect.child_units * times / (effect.child_over * over)
        times, over = times * effect.times, over * effect.over
    return Effect(ZERO, times, over, cash), children
