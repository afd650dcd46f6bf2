"""Recorded selections, in force or still to come, that the facts recorded since would change."""

from collections.abc import Iterator
from datetime import date, timedelta

from ledger.errors import CalculationError, InputError
from ledger.event import Event
from ledger.facts import (
    BULKY_TOPICS,
    Controls,
    DailyFigures,
    Fact,
    FxFixings,
    HoldingsReport,
    Instrument,
    InterestRates,
    KeyChange,
    Note,
    Publication,
    Recommendation,
    Restatement,
    Review,
    Termination,
)
from ledger.rulebook.selection_methods import Keywords
from ledger.version import FIRST_VERSION
from ledger.wording import listed, plural
from projections.checks.window import Finding, accepting
from projections.index.inputs import IndexInputs
from projections.index.published import published
from projections.known.recommendations import Timed, recommendations_of
from projections.performance import months_before
from projections.read_model.invalidation import subjects_of

_NEVER_READ = (Controls, InterestRates, KeyChange, Note, Publication, Restatement, Termination)
_SPARE_DAYS = timedelta(days=14)
_MOST_DIFFERENCES = 8


def changed_selections(inputs: IndexInputs, until: date | None) -> Iterator[Finding]:
    """A publication has looked at all that came before it, so only later events are a reason to select again."""
    selections = [event for event in _in_force(inputs, until) if event.fact.is_selected_before(event.position)]
    if not selections:
        return
    record = published(inputs.facts, inputs.id)
    checked = (each.fact for each in record.newest_first() if each.fact.product_version != FIRST_VERSION)
    checked_to = next((each.calculated_at for each in checked), 0)
    for event in selections:
        fact = event.fact
        causes = _causes(inputs, event, max(fact.selected_at or 0, checked_to))
        text = _what_would_differ(inputs, event) if causes else None
        if text and not any(text in each.fact.accepted for each in record.publications_after(event.position)):
            remedy = (
                f'indexledger select {inputs.id} {fact.date} --record --correct --reason "…"; or, to let it stand, '
                f"{accepting(inputs.id)}; see the log at {plural('position', len(causes))} {listed(causes, 5)}"
            )
            yield Finding("selection", fact.date, None, text, remedy)


def _in_force(inputs: IndexInputs, until: date | None) -> Iterator[Event[Recommendation]]:
    """The latest recommendation that has taken effect, and all after it."""
    standing = recommendations_of(inputs.facts, inputs.id).standing
    if not any(each.is_selected for each in standing):
        return
    if (published(inputs.facts, inputs.id).last_day or date.min) >= (inputs.terminated_on or date.max):
        return
    for outline in reversed(standing):
        if outline.position in inputs.disregarded:
            continue
        yield inputs.facts.log.event(outline.position)
        if _has_taken_effect(inputs, outline, min(inputs.last_close, until or date.max)):
            return


def _has_taken_effect(inputs: IndexInputs, recommendation: Timed, by: date) -> bool:
    try:
        return recommendation.date <= inputs.rulebook.basket_start or inputs.timing.takes_effect(recommendation) <= by
    except CalculationError:
        return True  # The index has no days, which is a finding of its own.


def _causes(inputs: IndexInputs, selection: Event[Recommendation], after: int) -> list[int]:
    """The later events that the selection may read. This errs towards too many."""
    facts, log = inputs.facts, inputs.facts.log
    causes = []
    for position in range(after + 1, facts.position + 1):
        kind = log.kind_at(position)
        if kind.topic in BULKY_TOPICS or issubclass(kind, _NEVER_READ):
            continue
        event = log.event(position)
        if not facts.counts_from(event) or (isinstance(event.fact, Review) and not event.fact.approved):
            continue
        approved = map(log.event, event.fact.targets) if isinstance(event.fact, Review) else ()
        replaced = (log.event(at).fact for each in (event, *approved) for at in each.replaces)
        if any(_may_read(inputs, selection.fact, fact) for fact in (*subjects_of(event.fact, log), *replaced)):
            causes.append(position)
    return causes


def _may_read(inputs: IndexInputs, selection: Recommendation, fact: Fact) -> bool:
    day = fact.day or date.min
    if day > selection.date or fact.scope not in (None, inputs.id) or isinstance(fact, _NEVER_READ):
        return False
    if isinstance(fact, Recommendation):
        return day < selection.date
    rules = inputs.rules.on(selection.date).selection
    return not isinstance(rules, Keywords) or _matters_to_keywords(inputs, selection, rules, fact)


def _matters_to_keywords(inputs: IndexInputs, selection: Recommendation, rules: Keywords, fact: Fact) -> bool:
    """Scoring the filings takes minutes, so here it pays to look closer."""
    if isinstance(fact, DailyFigures | FxFixings):
        months, days = max(rules.addv_months, rules.traded_months), timedelta(rules.close_days)
        return fact.date >= min(months_before(selection.date, months), selection.date - days) - _SPARE_DAYS
    if isinstance(fact, Instrument):
        position = selection.selected_at or 0
        known = inputs.facts.derived(("instruments at", position), lambda: inputs.facts.at(position).instruments)
        return fact.instrument in known
    return not isinstance(fact, HoldingsReport)


def _what_would_differ(inputs: IndexInputs, event: Event[Recommendation]) -> str | None:
    # Imported here, because an ordinary evening selects nothing.
    from projections.selection.choosing import choose
    from projections.selection.recorded import contrasts, recommendation_of

    what = f"With the inputs recorded since, the selection of {event.fact.date} (position {event.position})"
    try:
        sheet = choose(inputs.facts, inputs.id, event.fact.date, as_first_released=not event.fact.product_version)
        again = recommendation_of(sheet)
    except (CalculationError, InputError) as error:
        return f"{what} would be refused: {' '.join(str(error).split())}"
    differences = list(contrasts(again, event.fact))
    return f"{what} would have {listed(differences, _MOST_DIFFERENCES)}." if differences else None
