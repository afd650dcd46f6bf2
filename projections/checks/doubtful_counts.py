"""Share counts and free floats that are missing, impossible, or unlike those before them."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

from projections.actions.step import Step
from projections.basket.state import Recounted
from projections.checks.likely_splits import likely_splits
from projections.checks.window import Finding, Window, accepting
from projections.index.shares_outstanding import share_changes
from projections.known.counts import FREE_FLOAT, SHARES, Count
from projections.working import figure

_EARLY_BY = timedelta(days=45)
"""How long before its ex-date a vendor may have counted an action's shares."""
_MOST_UNEXPLAINED = Decimal("0.1")
"""Of the action's own factor, in logarithms."""


def doubtful_counts(window: Window) -> Iterator[Finding]:
    if not window.inputs.follows_counts:
        return
    yield from _missing_or_impossible(window)
    for number, flags in window.flagged():
        for each in flags.recounted:
            yield from _judge(window, each, window.days[number])


def _missing_or_impossible(window: Window) -> Iterator[Finding]:
    inputs, reported = window.inputs, set[tuple[str, str]]()
    for numbers, components in window.stretches:
        days = [window.days[number] for number in numbers]
        days = [day for day in days if inputs.rules.on(day).basket.weighting == "capitalisation"]
        for instrument, name in ((each, name) for each in components if days for name in (SHARES, FREE_FLOAT)):
            in_force = inputs.counts.in_force(instrument, name, days[-1])
            if (instrument, name) in reported:
                continue
            if in_force and in_force.fault:
                reported.add((instrument, name))
                yield Finding(
                    "share-count", max(in_force.date, days[0]), instrument, in_force.fault, in_force.correction
                )
            elif not in_force and name == SHARES and not inputs.actions.left_the_market(instrument, days[-1]):
                reported.add((instrument, name))
                text = f"{instrument} has no share count by {days[-1]}, so its first will change no units."
                remedy = f"indexledger record attribute {instrument} {days[0]} shares=COUNT, or {accepting(inputs.id)}"
                yield Finding("missing-count", days[0], instrument, text, remedy)


def _judge(window: Window, recounted: Recounted, day: date) -> Iterator[Finding]:
    inputs, (instrument, name, counted_on, _, factor) = window.inputs, recounted
    is_large = max(factor, 1 / factor) - 1 > window.checks.jump
    changed = f"changes the units of {instrument} by a factor of {figure(round(factor, 6))}"
    if_right = f"or, if it is right, {accepting(inputs.id)}"
    if name is None:
        late = inputs.counts.made_between(inputs.days.before(day), day)
        count = next((each.new for each in reversed(late) if each.new and each.new.instrument == instrument), None)
        if count and is_large:
            text = f"The late {count.subject}, {count.text}, {changed}."
            yield Finding("share-count", day, instrument, text, f"{count.correction}; {if_right}")
        return
    history = inputs.counts.history(instrument, name, day)
    at = next(at for at, each in enumerate(history) if each.date == counted_on)
    count, old = history[at], history[at - 1] if at else None
    text, remedy = f"The {count.subject}, {count.text}, {changed}", count.correction
    if name == SHARES and old and (step := _on_the_wrong_side(window, old, count, factor)):
        if step.date > count.date:
            text += f": it seems to include {step.fact.subject} already."
            remedy = f"{_moved(count, step.date)}, or {remedy}"
        else:
            text += (
                f", which undoes {step.fact.subject}: this count seems to be from before that, "
                f"or the one of {old.date} from after it."
            )
            remedy += f", or {old.correction}"
    elif not is_large:
        return
    elif (power := round(factor.log10())) and abs(factor.log10() - power) < Decimal("0.05"):
        text += ". That is a likely slip of the decimal point, or a change of unit."
    elif name == SHARES and (splits := likely_splits(Fraction(factor), is_after_a_gap=False)):
        ratio = f"{splits[0].numerator}:{splits[0].denominator}"
        text += f", and no action explains it. That fits a missed {ratio} split."
        remedy += f", or indexledger record split {instrument} EX_DATE {ratio}"
    else:
        text += ", and no action explains it." if name == SHARES else "."
    yield Finding("share-count", day, instrument, text, f"{remedy}; {if_right}")


def _on_the_wrong_side(window: Window, old: Count, new: Count, factor: Decimal) -> Step | None:
    """An action that the new count repeats ahead of its ex-date, or takes back after it."""
    for after, until, sign in ((new.date, new.date + _EARLY_BY, 1), (old.date, new.date, -1)):
        for step, times, over in share_changes(new.instrument, after, until, window.prices, window.last):
            own = (times / over).ln()
            if abs(factor.ln() - sign * own) <= abs(own) * _MOST_UNEXPLAINED:
                return step
    return None


def _moved(count: Count, day: date) -> str:
    return (
        f"indexledger correct attribute {count.instrument} {day} {count.part}={count.text} "
        f'--replaces {count.position} --reason "…"'
    )
