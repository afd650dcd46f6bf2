"""Under capitalisation weighting, units follow share counts and free floats, and the divisor takes up the value."""

from collections.abc import Collection, Mapping
from datetime import date
from decimal import Decimal

from projections.arithmetic import ONE, is_residue
from projections.basket.late_counts import LateCounts, passed_on
from projections.basket.opening import Opening
from projections.basket.price_working import explain_fx, explain_price_at
from projections.basket.recount_working import explain_recounts
from projections.basket.state import Recounted
from projections.index.recounts import Recounts, factor_of
from projections.index.step_book import LateChange
from projections.working import Working, rounded


def has_recounts(opening: Opening) -> bool:
    counts, eve, day = opening.inputs.counts, opening.eve, opening.day
    late = {change.changed.instrument: change.causes for change in counts.made_between(eve, day)}
    return bool(_held(opening, {*counts.counted_between(eve, day), *(late and passed_on(opening, late))}))


def follow_counts(opening: Opening) -> None:
    """Those dated since the last close, after the day's actions."""
    eve, day = opening.eve, opening.day
    for name in _held(opening, opening.inputs.counts.counted_between(eve, day)):
        recounts = Recounts(opening.prices, day, day, opening.taken_over(name), opening.working).between(name, eve, day)
        if not recounts:
            continue
        label, positions = f"the new count of {name}", tuple(sorted({each.new.position for each in recounts}))
        factor, part = factor_of(recounts), opening.note(label, positions, "weighting")
        if part:
            explain_recounts(part, "factor", recounts)
        for each in (each for each in recounts if each.uncounted):
            opening.warn(
                f"The {each.new.subject} changed no units, because {each.uncounted} had no share count when "
                f"{name} took it over.",
                f'indexledger record attribute {each.uncounted} DATE shares=COUNT --reason "…"',
            )
        if _scale(opening, name, factor, label, positions, part):
            opening.flags.recounted += tuple(
                Recounted(name, each.new.name, each.new.date, (each.new.position,), own)
                for each in recounts
                if (own := factor_of([each])) != 1
            )


def catch_up_on_counts(opening: Opening, late: list[LateChange], taken_over: Mapping[str, date]) -> None:
    """For counts that change going forward, and those that a changed action puts in another light.

    `taken_over` is as it was at the last close. A count has no terms, so the difference is bought at that close.
    """
    eve, day, changes = opening.eve, opening.day, opening.inputs.counts.made_between(opening.eve, opening.day)
    causes: dict[str, set[int]] = {}
    for change in changes:
        causes.setdefault(change.changed.instrument, set()).update(change.causes)
    for action in late:
        for name in (name for step in (*action.old, *action.new) for name in step.fact.instruments_named):
            causes.setdefault(name, set()).update(action.causes)
    for name in sorted(causes.keys() & opening.state.taken_over.keys()):
        for acquirer in opening.inputs.actions.acquirers_of(name, day):
            causes.setdefault(acquirer, set()).update(causes[name])
    handed_on: Mapping[str, Decimal] = {}
    if changes:
        causes = passed_on(opening, causes)
        handed_on = _follow_hand_outs(opening, causes)
    for name in _held(opening, causes):
        after, working = opening.counted_from(name), opening.working
        old = Recounts(opening.prices, eve, eve, opening.taken_over(name, taken_over), working).between(
            name, after, eve
        )
        new = Recounts(opening.prices, day, day, opening.taken_over(name), working).between(name, after, eve)
        made_up = opening.counts_made_up.get(name, ONE)
        own = factor_of(new) / (factor_of(old) * made_up)
        factor = own * handed_on.get(name, ONE)
        if is_residue(factor - 1, ONE):
            continue
        label, positions = f"the late change to the counts of {name}", tuple(sorted(causes[name]))
        if part := opening.note(label, positions, "corrections"):
            whole = part
            if name in handed_on:
                whole = part.add("factor", factor, "{} × {}", own, handed_on[name])
                whole.add("for the units that came from others", handed_on[name], "as set above")
            whole = whole.add("factor", own, "{} / ({} × {})", factor_of(new), factor_of(old), made_up)
            explain_recounts(whole, f"since the close of {after}, as corrected", new)
            explain_recounts(whole, f"since the close of {after}, as booked", old)
            if made_up != 1:
                whole.add("made up with the actions", made_up, "as set above")
        if _scale(opening, name, factor, label, positions, part):
            opening.flags.recounted += (Recounted(name, None, None, positions, factor),)
            opening.scale_remembered(name, factor)


def _follow_hand_outs(opening: Opening, causes: Mapping[str, set[int]]) -> dict[str, Decimal]:
    state, counts = opening.state, LateCounts(opening, opening.day, opening.day)
    if opening.keeps_journal:
        state.past_hand_outs[opening.day] = state.handed_out
    state.handed_out = tuple(counts.follow(state.handed_out, causes))
    return counts.on_top


def note_newcomers(opening: Opening, held_before: Collection[str], late: list[LateChange]) -> None:
    """Counts from before a stock joined say nothing about its units."""
    joined, counted_from = opening.state.units.keys() - held_before, opening.state.counted_from
    if not late:
        counted_from.update(dict.fromkeys(sorted(joined), opening.eve))
    for change in late:
        # A late exit's successor is bought at the last close. All else has been followed since its ex-date.
        was_booked = any(step.exit for step in change.old)
        for step in change.new:
            since = opening.eve if step.exit and not was_booked else opening.inputs.days.before(step.date)
            counted_from.update(
                (name, since) for name in step.fact.instruments_named if name in joined - {step.instrument}
            )


def _held(opening: Opening, names: Collection[str]) -> list[str]:
    return sorted(name for name in names if name in opening.state.units and name not in opening.state.proceeds)


def _scale(
    opening: Opening, name: str, factor: Decimal, label: str, positions: tuple[int, ...], part: Working | None
) -> bool:
    """Returns whether the units had to change."""
    if is_residue(factor - 1, ONE):
        return False
    before, price, fx = opening.state.units[name], opening.price(name), opening.fx(name)
    if not price:
        opening.warn(
            f"{name} has no price yet, so its new count changed no units on {opening.day}.",
            f"indexledger record price {name} {opening.eve} CLOSE",
        )
        return False
    after = opening.set_units(name, before * factor)
    cash = (before - after) * price * fx
    opening.flow(label, -cash, positions)
    if part:
        part.add("units", after, rounded("{} × {}", opening.conventions.rulebook.rounding.units), before, factor)
        paid = part.add("cash", cash, "({} − {}) × {} × {}", before, after, price, fx)
        explain_price_at(paid, "price", price, opening, opening.prices, name)
        explain_fx(paid, opening.prices, name, opening.eve)
    return True
