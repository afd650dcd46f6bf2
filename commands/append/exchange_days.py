"""Adds the calendars of the instruments' exchanges to a command, so that `check` finds them in the log."""

from commands.append.admission import Admission, Admitted
from commands.append.drafts import Draft
from commands.calendars.libraries import is_known_mic, mic_hint
from commands.calendars.resolving import YEARS_BEFORE_START, years_around
from ledger.facts import CalendarYears, IndexAdded, Instrument
from ledger.wording import listed
from projections.known.facts import Facts
from projections.market.calendars import recorded_years

_YEARS_OF_HISTORY = 30
"""Instruments often come before any index, whose start is then unknown."""


def add_exchange_calendars(admission: Admission, facts: Facts, this_year: int) -> None:
    named: dict[str, Draft] = {}
    rulebooks, coming = list(facts.rulebooks.values()), set[str]()
    for draft, fact, _ in admission.admitted:
        if isinstance(fact, Instrument) and fact.exchange:
            named.setdefault(fact.exchange, draft)
        elif isinstance(fact, IndexAdded):
            rulebooks.append(fact.rulebook)
            named = {each.exchange: draft for each in facts.instruments.values() if each.exchange} | named
        elif isinstance(fact, CalendarYears):
            coming.add(fact.calendar)
    for mic, draft in named.items():
        if not _is_exchange_in_use(mic, facts) and not is_known_mic(mic):
            admission.problems.append(
                f'{draft.where()}exchange "{mic}" is not the MIC of an exchange with a calendar.{mic_hint(mic)}\n'
                "  To list them: indexledger calendars"
            )
    if admission.problems:
        return
    start = min([this_year, *(each.basket_start.year for each in rulebooks)])
    # More years of an index's own calendar would touch its published days; `record calendar` is there for that.
    in_use = {name for each in facts.rulebooks.values() for name in each.calendar_names if recorded_years(facts, name)}
    first = min(start - YEARS_BEFORE_START, this_year - _YEARS_OF_HISTORY)
    added = []
    for mic in sorted(named.keys() - coming - in_use):
        if spans := list(years_around(mic, range(start, this_year + 2), first, facts)):
            admission.admitted += [Admitted(Draft(span, named[mic].source), span) for span in spans]
            added.append(mic)
    if added:
        admission.details.append(f"With the trading days of {listed(added)}.")


def _is_exchange_in_use(mic: str, facts: Facts) -> bool:
    return mic in facts.derived("exchanges", lambda: {each.exchange for each in facts.instruments.values()})
