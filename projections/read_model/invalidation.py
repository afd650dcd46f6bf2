"""From which day on an event can change an index. It errs towards earlier days, never later ones."""

from bisect import bisect_right
from collections.abc import Sequence
from datetime import date
from operator import attrgetter

from ledger.facts import (
    BY_TOPIC,
    Action,
    Alias,
    AnnualFiling,
    Attributes,
    CalendarYears,
    Closes,
    Closure,
    Controls,
    Disruption,
    DisruptionEnd,
    Fact,
    FilingText,
    FxFixings,
    HoldingsReport,
    IndexAdded,
    InterestRates,
    KeyChange,
    Note,
    Override,
    Publication,
    Recommendation,
    Restatement,
    Review,
    Ruling,
    SidePocket,
    Termination,
    Void,
    Volumes,
    Withholding,
)
from ledger.rulebook.cash import first_day_moved
from ledger.rulebook.model import Rulebook
from projections.index.correction_policy import FORWARDABLE
from projections.index.inputs import IndexInputs
from projections.index.published import published
from projections.index.taxes import Taxes
from projections.known.entries import BY_INDEX, MARKED, Entry
from projections.known.facts import Facts
from projections.known.log import Log
from projections.market.calendars import DAY

_INERT: tuple[type[Fact], ...] = (
    Alias,
    AnnualFiling,
    Controls,
    FilingText,
    HoldingsReport,
    KeyChange,
    Note,
    Publication,
    Restatement,
    Volumes,
)
"""No calculation reads these."""
_SHARED = [kind for kind in BY_TOPIC.values() if not issubclass(kind, (*_INERT, *BY_INDEX))]
_POSITION = attrgetter("position")
MOVABLE = (Disruption, DisruptionEnd, Ruling, SidePocket, Termination)
"""Their first day is no part of their key, so a correction can move it."""


def first_day_affected(inputs: IndexInputs, positions: Sequence[int]) -> date:
    """`date.max` if none of the events concerns the index."""
    log = inputs.facts.log
    if not inputs.corrections.restates_everything and any(_withdraws_days(inputs, each) for each in positions):
        return date.min
    relevant = (position for position in positions if not issubclass(log.kind_at(position), _INERT))
    return min((first_day_affected_by(inputs, log.event(position).fact) for position in relevant), default=date.max)


def _withdraws_days(inputs: IndexInputs, position: int) -> bool:
    """Changes that had to leave those days alone then count on them too."""
    if inputs.facts.log.kind_at(position) is not Restatement:
        return False
    record = published(inputs.facts, inputs.id)
    return (record.last_day_before(position + 1) or date.min) < (record.last_day_before(position) or date.min)


def first_day_to_recalculate(inputs: IndexInputs, positions: Sequence[int]) -> date:
    """A run also keeps a journal from the ex-date of each change that goes forward, even of a stock that it lacks."""
    days, log = [first_day_affected(inputs, positions)], inputs.facts.log
    if not inputs.corrections.restates_everything:
        relevant = (each for each in positions if issubclass(log.kind_at(each), Action | Void | Override | Review))
        subjects = (subject for position in relevant for subject in subjects_of(log.event(position).fact, log))
        days += [each.date for subject in subjects for each in _with_kin(subject, inputs) if isinstance(each, Action)]
    return min(days)


def first_day_changed_after(inputs: IndexInputs, position: int, last_day: date) -> date:
    """By the events after a position, for results that reach to `last_day`. Most of them need not be fetched."""
    facts = inputs.facts
    daily, others = facts.derived((_shared_entries, position), lambda: _shared_entries(facts, position))
    own = facts.entries(Recommendation, inputs.id, after=position)
    own += facts.entries(Restatement, inputs.id, MARKED, after=facts.before_all_counted_after(position))
    changed = first_day_to_recalculate(inputs, [entry.position for entry in (*others, *own)])
    for entry in daily:
        if entry.first >= changed:
            break
        if entry.first > last_day:
            return entry.first
        changed = min(changed, first_day_to_recalculate(inputs, [entry.position]))
    return changed


def back_over_assumed_days(inputs: IndexInputs, changed: date) -> date:
    """After the last close, days from the data are only assumed, and a valuation lag dates levels on them.

    So a change reaches back to the day after the last one that has its closes, on either side of the change.
    """
    if changed in (date.min, date.max) or not any(each.rulebook.calendar.is_from_data for each in inputs.rules.periods):
        return changed
    return inputs.days.before(min(changed, inputs.last_close + DAY)) + DAY


def _shared_entries(facts: Facts, after: int) -> tuple[list[Entry], list[Entry]]:
    """Those that may concern any index: by date the daily ones, which reach no earlier day, and then the others."""
    daily, others = list[Entry](), list[Entry]()
    for entry in (entry for kind in _SHARED for entry in facts.entries(kind, after=after)):
        is_dividend = (
            entry.topic == Action.topic and entry.group and not entry.mark and not _was_ever_moved(facts, entry)
        )
        (daily if is_dividend or entry.topic in (Closes.topic, FxFixings.topic) else others).append(entry)
    return sorted(daily, key=lambda entry: entry.first), others


def entries_that_may_matter(facts: Facts, index: str, after: int, until: int | None = None) -> list[Entry]:
    """Between two positions, to days that were published or proposed by the first. Most are about later days."""
    start = 0 if until else after  # Whoever names an end goes through the log span by span.

    def shared() -> list[Entry]:
        daily, others = _shared_entries(facts, start)
        return sorted((*others, *(each for each in daily if each.mark)))

    def own() -> list[Entry]:
        return sorted(
            each for kind in (Recommendation, Restatement) for each in facts.entries(kind, index, after=start)
        )

    key = entries_that_may_matter, start
    return [
        entry
        for entries in (facts.derived(key, shared), facts.derived((*key, index), own))
        for entry in entries[
            bisect_right(entries, after, key=_POSITION) : bisect_right(entries, until or facts.position, key=_POSITION)
        ]
    ]


def _was_ever_moved(facts: Facts, dividend: Entry) -> bool:
    moved = facts.derived(_was_ever_moved, lambda: {key[:2] for pair in facts.moves(Action).values() for key in pair})
    return (dividend.names, dividend.first) in moved


def subjects_of(fact: Fact, log: Log) -> list[Fact]:
    """The facts that a void, an override or an approval is about; otherwise the fact itself."""
    if isinstance(fact, Review):
        return [each for target in fact.targets for each in subjects_of(log.event(target).fact, log)]
    if isinstance(fact, Void | Override):
        target = log.event(fact.target).fact
        return subjects_of(target.only(fact.only) if isinstance(fact, Void) and fact.only else target, log)
    return [fact]


def first_day_affected_by(inputs: IndexInputs, fact: Fact) -> date:
    if fact.scope not in (None, inputs.id) or (isinstance(fact, Review) and not fact.approved):
        return date.max
    subjects = subjects_of(fact, inputs.facts.log)
    return min(_reach(inputs, each) for subject in subjects for each in _with_kin(subject, inputs))


def _with_kin(fact: Fact, inputs: IndexInputs) -> list[Fact]:
    """The fact, and those of other days that it may displace or bring back."""
    facts, kind = inputs.facts, type(fact)
    versions = facts.versions(Ruling if kind is Disruption else kind, fact.key) if isinstance(fact, MOVABLE) else []
    if isinstance(fact, FORWARDABLE) and not inputs.corrections.restates_everything:
        # Restating a correction restates the earlier ones that moved the same fact, too.
        versions += [version for key in facts.lineage(kind, fact.key)[1:] for version in facts.versions(kind, key)]
    return [fact, *(version.event.fact for version in versions if version.event)]


def _may_be_screened(fact: Attributes, rulebooks: Sequence[Rulebook]) -> bool:
    return bool(fact.instrument) and any(each.limits.screens for each in rulebooks)


def _may_decide_the_opening(fact: Fact, inputs: IndexInputs, rulebooks: Sequence[Rulebook]) -> bool:
    """Under a valuation lag, the opening composition is valued at closes before its own date."""
    decides = isinstance(fact, Recommendation) or (isinstance(fact, Attributes) and _may_be_screened(fact, rulebooks))
    return decides and (fact.day or date.min) <= inputs.rulebook.basket_start


def _reach(inputs: IndexInputs, fact: Fact) -> date:
    if isinstance(fact, _INERT) or fact.scope not in (None, inputs.id):
        return date.max
    rulebooks = [period.rulebook for period in inputs.rules.periods]
    if isinstance(fact, CalendarYears | Closure):
        if not any(fact.calendar in rulebook.calendars_read for rulebook in rulebooks):
            return date.max
        # A closure can move dates before it: a month's last business day, or a date counted back.
        return date.min if isinstance(fact, CalendarYears) else date.fromordinal(fact.date.toordinal() - 62)
    if isinstance(fact, InterestRates) and not any(fact.name in each.rate_names for each in rulebooks):
        return date.max
    if isinstance(fact, InterestRates) and fact.day:
        return first_day_moved(inputs.rules.on(fact.day), fact.day)
    if isinstance(fact, Attributes) and not inputs.reads_count(fact) and not _may_be_screened(fact, rulebooks):
        return date.max
    if isinstance(fact, FxFixings) and not inputs.needs_fx:
        return date.max
    if isinstance(fact, Withholding) and fact.country:
        taxes, known = inputs.facts.view(Taxes), inputs.universe & inputs.facts.instruments.keys()
        if not any(taxes.country(name, by) == fact.country for name in known for by in ("country", "isin")):
            return date.max
    named = fact.instruments_named
    if named and not fact.scope and not any(name in inputs.universe for name in named):
        return date.max
    if isinstance(fact, IndexAdded) or _may_decide_the_opening(fact, inputs, rulebooks):
        return date.min
    if isinstance(fact, Termination):
        return date.fromordinal(fact.date.toordinal() + 1)
    return fact.day or date.min
