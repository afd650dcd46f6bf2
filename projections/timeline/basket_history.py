"""What a basket went through: its rebalancings, and its components' actions and disruptions."""

from collections.abc import Iterator
from datetime import date

from ledger.facts import Action, DisruptionEnd, Ruling, SidePocket
from ledger.wording import capitalised, counted, listed
from projections.actions.step import Step
from projections.basket.run import Run
from projections.basket.state import Recounted
from projections.index.disruption_spans import Span
from projections.index.inputs import IndexInputs
from projections.index.targets import Target
from projections.known.currencies import Currencies
from projections.market.calendars import DAY
from projections.timeline.entry import TimelineEntry, heading
from projections.working import figure

_MOST_NAMES = 12
_DAYS_AHEAD = 10


class BasketHistory:
    def __init__(self, inputs: IndexInputs, run: Run) -> None:
        self._inputs, self._days, self._run = inputs, inputs.days.all, run
        self._held: list[frozenset[str]] = []
        """At each day's close."""
        self._targets: dict[int, Target] = {}
        """By the number of each day whose units a rebalancing set."""
        held, target = frozenset[str](), inputs.opening
        for number in range(len(run.levels)):
            if flags := run.flags[number]:
                held = held if flags.components is None else frozenset(flags.components)
                if number and flags.rebalanced:
                    planned = inputs.plan.get(self._days[number - 1])
                    target = self._targets[number] = planned.target if planned else target
            self._held.append(held)

    def entries(self) -> list[TimelineEntry]:
        return [
            *self._rebalancings(),
            *self._actions(),
            *self._late_actions(),
            *self._counts(),
            *self._disruptions(),
            *self._currency_changes(),
        ]

    def held_around(self, day: date) -> frozenset[str]:
        """The instruments whose data of a day can matter: a rebalancing fixes its prices some days ahead."""
        number = min(self._inputs.days.number(day), len(self._held))
        return frozenset[str]().union(*set(self._held[max(number - 1, 0) : number + _DAYS_AHEAD + 1]))

    def _rebalancings(self) -> Iterator[TimelineEntry]:
        """Dated at the close at which they were carried out. The steps of a gradual one make one entry."""
        steps: list[list[int]] = []
        for number in self._targets:
            if self._days[number - 1] in self._inputs.plan:
                steps.append([])
            steps[-1].append(number)
        for numbers in steps:
            first, last, target = numbers[0], numbers[-1], self._targets[numbers[0]]
            before, after, close = self._held[first - 1], self._held[last], self._days[first - 1]
            planned = self._inputs.rules.on(close).rebalance.days
            sentences = [f"{counted(len(after), 'component')} on {self._days[last]}."]
            if planned > 1:
                sentences.insert(0, f"{len(numbers)} of {planned} steps.")
            for verb, names in (("Joined", after - before), ("Left", before - after)):
                if names:
                    sentences.append(f"{verb}: {listed(sorted(names), _MOST_NAMES)}.")
            until = self._days[last - 1] if last > first else None
            title = f"Rebalancing to {target.label}"
            yield TimelineEntry(close, "rebalancing", title, " ".join(sentences), (target.position,), until)

    def _actions(self) -> Iterator[TimelineEntry]:
        for number in range(1, len(self._held)):
            for step in self._inputs.actions.between(self._days[number - 1], self._days[number]):
                if self._was_held(step, number):
                    yield from _entries_of(step)

    def _was_held(self, step: Step, number: int) -> bool:
        """At the day's opening, which comes after the rebalancing at the close before it."""
        name, before, after = step.instrument, self._held[number - 1], self._held[number]
        if number not in self._targets:
            return name in before
        is_wanted = bool(self._targets[number].amounts.get(name))
        if name in after:
            return is_wanted or name in before
        goes_on = number + 1 in self._targets and self._days[number] not in self._inputs.plan
        was_kept = name in before and (goes_on or name in self._inputs.actions.parents)
        return was_kept or (is_wanted and (step.exit is not None or name in before))

    def _currency_changes(self) -> Iterator[TimelineEntry]:
        currencies = self._inputs.facts.view(Currencies)
        for name, changes in currencies.changes.items():
            for event in changes:
                day = event.fact.date
                if 0 < (number := self._inputs.days.number(day)) < len(self._held) and name in self._held[number]:
                    detail = f"From {currencies.on(name, day - DAY)} to {event.fact.currency}."
                    yield TimelineEntry(day, "action", f"Currency change of {name}", detail, (event.position,))

    def _late_actions(self) -> Iterator[TimelineEntry]:
        for change in (*self._inputs.actions.made_after(date.min), *self._inputs.unit_changes.late):
            number, ex_date = map(self._inputs.days.number, (change.since, change.ex_date))
            if 0 < number < len(self._held) and any(
                change.instrument in self._held[at - 1] for at in (number, max(ex_date, 1))
            ):
                positions = sorted({position for step in (*change.old, *change.new) for position in step.positions})
                title = f"Late change to the actions of {change.instrument} on {change.ex_date}"
                detail = f"{capitalised(change.in_words)}. It counts going forward: published levels stay as they are."
                yield TimelineEntry(self._days[number], "correction", title, detail, tuple(positions))

    def _counts(self) -> Iterator[TimelineEntry]:
        """A vendor counts many stocks at once, so each day's make one entry."""
        for number, flags in self._run.flagged():
            for is_late in (True, False):
                if recounted := [each for each in flags.recounted if (each.name is None) == is_late]:
                    yield _entry_of_counts(self._days[number], recounted, is_late)

    def _disruptions(self) -> Iterator[TimelineEntry]:
        facts = self._inputs.facts
        for span in filter(self._concerns_basket, self._inputs.disruptions.spans):
            fact = span.event.fact
            sequels = (facts.standing(DisruptionEnd).get(fact.key), facts.standing(Ruling).get(fact.key))
            positions = sorted(event.position for event in (span.event, *sequels) if event)
            sentences = [f"Cause: {fact.cause.replace('_', ' ')}."]
            sentences += [f"Limit price {fact.limit_price:f}."] if fact.limit_price else []
            if span.awaits_ruling:
                sentences.append("It awaits a ruling.")
            if fact.instrument is None:
                sentences.append("There is no level on these days.")
            title = f"Disruption of {fact.instrument or 'all instruments'}"
            entry = TimelineEntry(span.first, "disruption", title, " ".join(sentences), tuple(positions), span.last)
            yield entry.attributed_to(span.event)

    def _concerns_basket(self, span: Span) -> bool:
        """The instrument was held, or a rebalancing would have bought it."""
        name, days = span.event.fact.instrument, self._inputs.days
        numbers = range(days.number(span.first), min(days.count_until(span.last), len(self._held)))
        return name is None or any(
            name in self._held[number] or (number in self._targets and name in self._targets[number].amounts)
            for number in numbers
        )


def _entries_of(step: Step) -> Iterator[TimelineEntry]:
    day = step.date
    if step.dividends:
        for fact, position in zip(step.dividends, step.positions, strict=True):
            yield TimelineEntry(
                day, "dividend" if fact.action == "dividend" else "action", _title(fact), fact.statement, (position,)
            )
    elif isinstance(step.fact, Action):
        yield TimelineEntry(day, "action", _title(step.fact), step.fact.statement, step.positions)
    elif isinstance(step.fact, SidePocket):
        yield TimelineEntry(day, "action", heading(step.fact.subject), step.fact.statement, step.positions)
    else:
        yield TimelineEntry(
            day, "action", f"Payout of the side pocket {step.instrument}", step.fact.statement, step.positions
        )


def _entry_of_counts(day: date, recounted: list[Recounted], is_late: bool) -> TimelineEntry:
    names = listed(sorted({each.instrument for each in recounted}), 3)
    factors = (
        f"{each.instrument} × {figure(round(each.factor, 6))}" + (f" ({each.name})" if each.name else "")
        for each in recounted
    )
    detail = f"Units: {listed(factors, _MOST_NAMES)}. The divisor takes up the change in value."
    positions = tuple(sorted({position for each in recounted for position in each.positions}))
    if is_late:
        detail += " It counts going forward: published levels stay as they are."
        return TimelineEntry(day, "correction", f"Late change to the counts of {names}", detail, positions)
    return TimelineEntry(day, "action", f"New count of {names}", detail, positions)


def _title(action: Action) -> str:
    return heading(f"{action.label} of {action.instrument}")
