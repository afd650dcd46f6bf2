"""What the event index notes of each event, so that facts can be found without reading the log."""

from datetime import date, datetime
from functools import cache
from sys import intern
from typing import Literal, NamedTuple

from ledger.event import Event
from ledger.facts import (
    Action,
    Attributes,
    DailyFigures,
    Fact,
    FxFixings,
    InterestRates,
    Key,
    Publication,
    Recommendation,
    Restatement,
)

Mark = Literal["", "late", "redating", "proposed"]
"""A late event replaces another, or is about a day that some index had published. A redating one is a restatement
that adds or withdraws days. A proposed one counts only if it is approved, and may be either of the others too."""
MARKED: tuple[Mark, ...] = ("late", "redating", "proposed")

BY_INDEX = (Publication, Recommendation, Restatement)
"""These are grouped by their index."""
_DIVIDENDS = "dividends:"
"""With any currency that they state, the group of the whole market's dividends. All other actions have none."""


class Entry(NamedTuple):
    position: int
    topic: str
    group: str
    mark: Mark
    first: date
    last: date
    """The days that it is about. Both are `date.min` if it holds at all times."""
    names: str
    """With commas between: the instrument of an action or of attributes; the base and then the quote currencies
    of fixings; the name of an interest rate; what `terms_of_recommendation` reads."""


class Wanted(NamedTuple):
    """A question to the index. None stands for any."""

    topic: str | None
    until: int
    after: int = 0
    group: str | None = None
    marks: tuple[Mark, ...] | None = None
    first: date = date.min
    last: date = date.max
    """Events about any of these days."""


def entry_of(event: Event[Fact], published_to: date) -> Entry:
    """`published_to` is the latest day that any index has published before the event."""
    fact, group, names = event.fact, "", ""
    first = last = fact.day or date.min
    mark: Mark = "late" if event.replaces or date.min < first <= published_to else ""
    if isinstance(fact, Action):
        group = _DIVIDENDS + (fact.currency or "") if fact.is_dividend and not fact.index else ""
        names = fact.instrument
    elif isinstance(fact, Publication):
        group, mark, last = fact.index, "", fact.last
    elif isinstance(fact, Restatement):
        group, last = fact.index, max((each.date for each in fact.levels), default=first)
        mark = "redating" if any(None in (each.old, each.new) for each in fact.levels) else ""
    elif isinstance(fact, Recommendation):
        group, names = fact.index, _recommendation_in_brief(fact)
    elif isinstance(fact, Attributes):
        names = fact.instrument or ""
    elif isinstance(fact, FxFixings):
        names = ",".join((fact.base, *fact.rates))
    elif isinstance(fact, InterestRates):
        names, last = fact.name, max(fact.percents, default=first)
    mark = "proposed" if event.proposal is not None else mark
    return Entry(event.position, fact.topic, intern(group), mark, _shared(first), _shared(last), intern(names))


@cache
def _shared(day: date) -> date:
    """Half a million entries may be in memory, and most have the same few days and names."""
    return day


def dividend_currency(group: str) -> str:
    """Of a group of actions. It is empty if they state none, or are no dividends."""
    return group.removeprefix(_DIVIDENDS)


def _recommendation_in_brief(fact: Recommendation) -> str:
    lag, received = "" if fact.lag is None else str(fact.lag), fact.received.isoformat() if fact.received else ""
    return ",".join((lag, received, "" if fact.selected_at is None else "selected", *fact.instruments_named))


def terms_of_recommendation(entry: Entry) -> tuple[int | None, datetime | None, bool, str]:
    """Its own lag, when it was received, whether a selection gave it, and its instruments with commas between."""
    lag, received, selected, instruments = entry.names.split(",", 3)
    return (
        int(lag) if lag else None,
        datetime.fromisoformat(received) if received else None,
        bool(selected),
        instruments,
    )


def may_have_key(kind: type[Fact], key: Key, until: int) -> Wanted:
    """A few events, among which are all with this key."""
    wanted = Wanted(kind.topic, until, group=str(key[0]) if issubclass(kind, BY_INDEX) else None)
    if issubclass(kind, Publication | Restatement):
        return wanted._replace(after=key[1] if isinstance(key[1], int) else 0)
    if issubclass(kind, Action | Attributes | DailyFigures | FxFixings | Recommendation):
        day = next(part for part in key if isinstance(part, date))
        return wanted._replace(first=day, last=day)
    return wanted
