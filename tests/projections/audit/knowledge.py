"""What a simulated index has been told, and from which day each thing counts under its policy for corrections."""

from bisect import bisect_left
from dataclasses import dataclass, replace
from datetime import date
from fractions import Fraction
from typing import NamedTuple

from tests.projections.model_inputs import Action, Advice, Count


class Disruption(NamedTuple):
    name: str
    day: date
    last: date


class Quote(NamedTuple):
    """A close, or with the table `dollars` an FX rate."""

    table: str
    name: str
    day: date
    value: Fraction


class Version(NamedTuple):
    fact: Action | Advice | Count | Disruption | Quote
    position: int


@dataclass(frozen=True)
class Told:
    """One command about one fact."""

    subject: int
    """The same for a fact and all its corrections."""
    versions: tuple
    """Afterwards. The last stands, and a void uncovers the one before."""
    published: int = -1
    """The number of the last day that was published by then."""
    positions: tuple = ()
    override: str | None = None
    since: int = 0
    """The number of the first day whose units it can change; 0 if it is restated."""
    is_late: bool = False
    """Its old or its new version takes effect on a published day."""

    @property
    def fact(self):
        return self.versions[-1].fact if self.versions else None


@dataclass
class Policy:
    window: int | None = None
    levels_only: bool = False
    also_covers: tuple = ()

    def covers(self, fact):
        if isinstance(fact, Disruption):
            return "disruptions" in self.also_covers
        return getattr(fact, "kind", "") != "unit_change" or "unit_changes" in self.also_covers


def takes_effect(scenario, fact):
    number = bisect_left(scenario.days, fact.day)
    return number + scenario.lag + 1 if isinstance(fact, Advice) and number else number


def treated(scenario, policy, told):
    """The same commands, each with the day from which it counts."""
    result, versions = [], {}
    for each in told:
        # The versions that published days rest on count too, so that a fact that went forward does so again.
        earlier = versions.get(each.subject, {0: None})
        facts = [*earlier.values(), each.fact]
        days_since = each.published - min(takes_effect(scenario, fact) for fact in facts if fact)
        is_late = any(takes_effect(scenario, fact) <= each.published for fact in facts[-2:] if fact)
        fact = each.fact or facts[-2]
        if each.override:
            leaves_the_past = each.override == "forward"
        elif isinstance(fact, Quote):
            leaves_the_past = policy.levels_only and is_late
        else:
            leaves_the_past = policy.window is not None and policy.covers(fact) and days_since > policy.window
        since = each.published + 1 if leaves_the_past else 0
        # No day rests on a version that is replaced before the next publication.
        versions[each.subject] = (earlier if since else {}) | {since: each.fact}
        result.append(replace(each, since=since, is_late=is_late))
    return result


def latest(told, number=None):
    """For each subject, the last word that counts on a day; or the last of all."""
    return {each.subject: each for each in told if number is None or each.since <= number}


def known_on(scenario, told, number=None):
    facts = [each.fact for each in latest(told, number).values()]
    known = replace(
        scenario,
        actions=[fact for fact in facts if isinstance(fact, Action)],
        advice=sorted((fact for fact in facts if isinstance(fact, Advice)), key=lambda advice: advice.day),
        counts=[fact for fact in facts if isinstance(fact, Count)],
        disruptions=[fact for fact in facts if isinstance(fact, Disruption)],
    )
    for quote in (fact for fact in facts if isinstance(fact, Quote)):
        table = getattr(known, quote.table)
        setattr(known, quote.table, table | {quote.name: table[quote.name] | {quote.day: quote.value}})
    return known
