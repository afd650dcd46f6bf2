"""Changes that go forward and find nothing to change. None passes in silence, and some need a decision."""

from collections.abc import Iterable, Iterator
from datetime import date
from itertools import groupby, pairwise
from typing import NamedTuple

from ledger.errors import CalculationError
from ledger.facts import Action, Disruption, Recommendation, UnitChange
from ledger.wording import capitalised
from projections.actions.exits import exit_of
from projections.calculation import Calculation
from projections.checks.window import Finding
from projections.index.effective_versions import effective_versions, own_date
from projections.index.inputs import IndexInputs
from projections.index.known_targets import revised_recommendations
from projections.index.recorded_actions import revised_beyond_dividends, revised_cells
from projections.index.step_book import LateChange
from projections.index.targets import Target
from projections.known.recommendations import recommendations_of
from projections.market.calendars import DAY


class WithoutEffect(NamedTuple):
    causes: tuple[int, ...]
    since: date
    instrument: str | None
    text: str
    remedy: str = ""
    """Given where no rule says what should follow, so that somebody has to decide."""


def without_effect(calculation: Calculation, ex_dates: Iterable[date]) -> Iterator[WithoutEffect]:
    """Changes to the actions of other ex-dates may be left out."""
    inputs = calculation.inputs
    if not inputs.corrections.restates_everything:
        for change in (*_late_actions(calculation, ex_dates), *inputs.unit_changes.late):
            yield from _of_actions(calculation, change)
        yield from _of_counts(calculation)
        yield from _of_recommendations(inputs)
        yield from _of_disruptions(calculation)


def undecided(calculation: Calculation) -> Iterator[Finding]:
    inputs = calculation.inputs
    for each in without_effect(calculation, _ex_dates_to_decide(inputs)):
        if each.remedy and not _is_decided(inputs, each):
            yield Finding("undecided", each.since, each.instrument, each.text, remedy_for(inputs.id, each))


def remedy_for(index: str, change: WithoutEffect) -> str:
    override = f"indexledger override {change.causes[-1]} --index {index} --treatment"
    return f'{override} restate --reason "…"; or, to leave it so, {override} forward --reason "…"; or {change.remedy}'


def _is_decided(inputs: IndexInputs, change: WithoutEffect) -> bool:
    """By choosing the treatment, or by setting the composition afterwards."""
    facts = inputs.facts
    later = (each.entry for each in recommendations_of(facts, inputs.id).standing if each.position > change.causes[-1])
    answers = [*facts.log.events(later), *facts.of_index(UnitChange, inputs.id)]
    return any(map(inputs.corrections.is_overridden, change.causes)) or any(
        event.position > change.causes[-1] and change.instrument in (None, *event.fact.instruments_named)
        for event in answers
    )


def _ex_dates_to_decide(inputs: IndexInputs) -> Iterator[date]:
    """A change to dividends alone needs no decision, except in a constant mix."""
    if inputs.corrections.may_go_forward:
        is_mix = inputs.rulebook.basket.formula == "weights"
        cells = revised_cells(inputs.facts) if is_mix else inputs.facts.view(revised_beyond_dividends)
        yield from (day for name, day in cells if name in inputs.universe)


def _late_actions(calculation: Calculation, ex_dates: Iterable[date]) -> list[LateChange]:
    """Those of the ex-dates, and any that cannot be judged without an error."""
    inputs, book = calculation.inputs, calculation.inputs.actions
    if not inputs.corrections.may_go_forward or all(
        name not in inputs.universe for name, _ in revised_cells(inputs.facts)
    ):
        return []
    try:
        count = len(calculation.run(inputs.rulebook.variant_names[0]).levels)
    except CalculationError:
        count = 0
    still_to_make = book.made_after(inputs.days.all[count - 1] if count else date.min)
    return book.changes_to((*ex_dates, *(change.ex_date for change in still_to_make)))


def _of_actions(calculation: Calculation, change: LateChange) -> Iterator[WithoutEffect]:
    inputs, name = calculation.inputs, change.instrument
    if name not in inputs.universe:
        return
    variant = next(
        (step.fact.variant for step in (*change.old, *change.new) if isinstance(step.fact, UnitChange)), None
    )
    variant = variant or inputs.rulebook.variant_names[0]
    run, number, ex_date = (
        calculation.run(variant),
        inputs.days.number(change.since),
        inputs.days.number(change.ex_date),
    )
    if not 0 < ex_date <= number <= len(run.levels) or number >= len(inputs.days.all):
        return
    was_held = any(name in run.components_on(at) for at in (ex_date - 1, ex_date))
    flags, components = calculation.opened(variant, number)
    what = f"The change to {name} on {change.ex_date}, {change.in_words}, goes forward in {inputs.id}"
    unmoved = WithoutEffect(change.causes, change.since, name, "")
    recommend = f"indexledger record recommendation {inputs.id} {change.since - DAY} TARGETS..."
    is_mix = inputs.rulebook.basket.formula == "weights"
    is_reset = (name, change.ex_date) in flags.not_made_up
    if is_reset and name in components and (close := _bought_at_an_earlier_price(inputs, change, is_mix)):
        text = f"{what}, but its units were set at the close of {close}, by a price from before that ex-date."
        yield unmoved._replace(text=text, remedy=recommend)
        return
    if not was_held or not (is_reset or (name, change.ex_date) in flags.made_no_difference):
        return
    if (name, change.ex_date) in flags.made_no_difference:
        yield unmoved._replace(text=f"{what}, but the units and the cash come to the same, so nothing changes.")
        return
    of_the_day = inputs.actions.made_between(change.since - DAY, change.since)
    had_left = any(step.exit for step in change.old)
    leaves = any(step.exit for each in of_the_day if each.instrument == name for step in each.new)
    if had_left and not leaves:
        if name not in components:
            yield unmoved._replace(text=f"{what}, but a rebalancing has since gone without {name}.", remedy=recommend)
        elif is_mix and any(step.exit and not _is_at_its_price(step.action) for step in change.old):
            text = f"{what}, and {name} has its weight back, but what the exit gained or lost stays in the level."
            yield unmoved._replace(text=text, remedy=recommend)
        elif not is_mix and name in run.components_on(number - 1):
            yield unmoved._replace(text=f"{what}, but the index holds {name} anyway, so nothing is left to change.")
        return
    if is_mix:
        yield unmoved._replace(text=f"{what}, but a constant mix has no units to change.", remedy=recommend)
    elif leaves and not had_left and name not in components:
        yield unmoved._replace(text=f"{what}, but {name} has left the index since, so nothing is left to change.")
    else:
        yield unmoved._replace(text=f"{what}, but a rebalancing has reset that holding, so nothing is left to change.")


def _is_at_its_price(action: Action) -> bool:
    return action.price is None and not action.ratio and not exit_of(action).is_worthless


def _bought_at_an_earlier_price(inputs: IndexInputs, change: LateChange, is_mix: bool) -> date | None:
    """The close of a rebalancing that went by a stale close, or by a fixing, and so did not reset the holding."""
    eve = inputs.days.before(change.since)
    close = eve if is_mix else max((each for each in inputs.plan if each <= eve), default=date.min)
    if close < change.ex_date or all(step.dividends or step.exit for step in (*change.old, *change.new)):
        return None
    latest = inputs.closes.latest(change.instrument, close if is_mix else inputs.plan[close].fixing)
    return close if latest and latest.date < change.ex_date else None


def _of_counts(calculation: Calculation) -> Iterator[WithoutEffect]:
    inputs, variant = calculation.inputs, calculation.rulebook.variant_names[0]
    for since, changes in groupby(inputs.counts.late, lambda change: change.since):
        run, number = calculation.run(variant), inputs.days.number(since)
        if not 0 < number <= len(run.levels) or number >= len(inputs.days.all):
            continue
        flags, components = calculation.opened(variant, number)
        made_up = {each.instrument for each in flags.recounted if each.name is None}
        resets = [at for at, each in (*run.flagged(0, number), (number, flags)) if each.rebalanced]
        passed_on = {position for each in flags.recounted if each.name is None for position in each.positions}
        for change in (each for each in changes if each.changed.instrument not in made_up):
            count = change.changed
            if count.instrument not in components and passed_on.issuperset(change.causes):
                continue
            counted = inputs.days.number(count.date)
            if count.instrument not in components:
                if count.instrument not in run.components_on(counted):
                    continue
                why = f"{count.instrument} has left the index since, so nothing is left to change"
            elif counted < max(resets) or not counted:
                why = "the units have been set anew since, so nothing is left to change"
            else:
                why = "the units come to the same, so nothing changes"
            text = f"The change to the {count.subject}, {change.in_words}, goes forward in {inputs.id}, but {why}."
            yield WithoutEffect(change.causes, since, count.instrument, text)


def _of_recommendations(inputs: IndexInputs) -> Iterator[WithoutEffect]:
    if not recommendations_of(inputs.facts, inputs.id).ever:
        return
    for versions in revised_recommendations(inputs.id, inputs.corrections, inputs.timing.takes_effect).values():
        for before, version in pairwise(versions):
            close, event = inputs.days.before(version.since), version.event or before.event
            if event is None or version.event == before.event:
                continue
            if inputs.timing.takes_effect(event.fact) > close:
                continue
            # Something else may be due at that very close, and would have been carried out anyway.
            if close in inputs.plan and not _overtakes(inputs, inputs.plan[close].target, event.fact, close):
                continue
            carried_out = [inputs.opening, *(each.target for at, each in inputs.plan.items() if at <= close)]
            what = f"The change to {event.fact.subject} goes forward"
            unmoved = WithoutEffect(version.causes, version.since, None, "")
            if carried_out[-1].is_known_on(version.since):
                yield unmoved._replace(text=f"{what}, but {carried_out[-1].label} is in force, and stays so.")
            else:
                remedy = f"indexledger record recommendation {inputs.id} {close} TARGETS..."
                yield unmoved._replace(text=f"{what}, but there are no earlier targets to go back to.", remedy=remedy)


def _overtakes(inputs: IndexInputs, target: Target, changed: Recommendation, close: date) -> bool:
    later = target.outline
    return later is not None and later.date > changed.date and inputs.timing.close_for(later) == close


def _of_disruptions(calculation: Calculation) -> Iterator[WithoutEffect]:
    inputs = calculation.inputs
    for key in dict.fromkeys(each.fact.key for each in inputs.facts.counting(Disruption)):
        versions = effective_versions(inputs.corrections, Disruption, key, own_date)
        for before, version in pairwise(versions):
            event = version.event or before.event
            if event is None or version.event == before.event or event.fact.instrument not in (None, *inputs.universe):
                continue
            fact, close = event.fact, inputs.days.before(version.since)
            what = capitalised(f"{fact.subject} changes going forward in {inputs.id}")
            unmoved = WithoutEffect(version.causes, version.since, fact.instrument, "")
            run = calculation.run(inputs.rulebook.variant_names[0], close)
            days = (inputs.days.all[number] for number, flags in run.flagged() if number and flags.rebalanced)
            if rebalanced := [day for day in days if fact.date <= day <= min(fact.until or close, close)]:
                text = f"{what}, but the rebalancing for {min(rebalanced)} was carried out as then known."
                yield unmoved._replace(
                    text=text, remedy=f"indexledger record recommendation {inputs.id} {close} TARGETS..."
                )
            elif fact.until and fact.until < version.since:
                yield unmoved._replace(text=f"{what}, and all its days are published, so nothing changes.")
