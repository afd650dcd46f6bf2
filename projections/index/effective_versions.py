"""What an index takes a fact to be on each day, when changes to it may go forward."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from typing import Generic, NamedTuple, TypeVar

from ledger.event import Event
from ledger.facts import Fact, Key
from projections.index.correction_policy import CorrectionPolicy
from projections.known.facts import Facts, Version

F = TypeVar("F", bound=Fact, covariant=True)


class EffectiveVersion(NamedTuple, Generic[F]):
    """What stands for a key from a day on; from the outset if `since` is `date.min`."""

    since: date
    event: Event[F] | None
    causes: tuple[int, ...] = ()
    """The events that were treated as going forward to give it."""


class _Stage(NamedTuple, Generic[F]):
    since: date
    standing: dict[Key, Event[F] | None]
    causes: tuple[int, ...]


def own_date(fact: Fact) -> date:
    return fact.day or date.min


def effective_versions(
    policy: CorrectionPolicy, kind: type[F], key: Key, takes_effect: Callable[[F], date], part: str | None = None
) -> list[EffectiveVersion[F]]:
    """The first holds from the outset, and each further one is a change that went forward.

    A correction that moves a fact to another date or instrument is a void and a new fact. They get one treatment,
    by the earliest day that either concerns, or that an earlier change of theirs left standing as published.
    """
    if policy.restates_everything:
        return [EffectiveVersion(date.min, policy.facts.standing_for(kind, key))]
    stages = [_Stage[F](date.min, {}, ())]
    for correction in _corrections(policy.facts, kind, key, part):
        standing = stages[-1].standing | {each: version.event for each, version in correction.items()}
        causes = tuple(version.cause for version in correction.values())
        concerned = [*(event for stage in stages for event in stage.standing.values()), *standing.values()]
        first_day = min((takes_effect(event.fact) for event in concerned if event), default=date.max)
        if policy.treatment(causes, kind, first_day) == "forward":
            since = policy.first_unpublished(causes[0], kind)
            if stages[-1].since == since:
                causes = stages.pop().causes + causes
            stages.append(_Stage(since, standing, causes))
        else:
            stages = [_Stage(date.min, standing, ())]
    return [EffectiveVersion(stage.since, stage.standing.get(key), stage.causes) for stage in stages]


def standing_on(versions: Sequence[EffectiveVersion[F]], day: date) -> Event[F] | None:
    return [each.event for each in versions if each.since <= day][-1]


def _corrections(facts: Facts, kind: type[F], key: Key, part: str | None) -> Iterator[dict[Key, Version[F]]]:
    """What each command made of this key and of those that it was moved from or to, in the order of counting."""
    steps = [(each, version) for each in facts.lineage(kind, key, part) for version in facts.versions(kind, each, part)]
    steps.sort(key=lambda step: (facts.counts_from(facts.log.event(step[1].cause)), step[1].cause))
    moves = facts.moves(kind)
    together: dict[Key, Version[F]] = {}
    for each, version in steps:
        together[each] = version
        if version.cause + 1 not in moves:
            yield together
            together = {}
    if together:
        yield together
