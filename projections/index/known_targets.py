"""The recommendations that an index takes to stand on each day, under its correction policy."""

from collections import Counter
from collections.abc import Callable
from datetime import date

from ledger.facts import Recommendation
from projections.index.correction_policy import CorrectionPolicy
from projections.index.effective_versions import EffectiveVersion, effective_versions
from projections.index.targets import Target
from projections.known.recommendations import Timed, recommendations_of

TakesEffect = Callable[[Timed], date]


def known_targets(index: str, policy: CorrectionPolicy, takes_effect: TakesEffect) -> list[Target]:
    """Every recommendation that the index ever took to stand, in the order of their dates."""
    book = recommendations_of(policy.facts, index)
    revised = revised_recommendations(index, policy, takes_effect)
    targets = [Target.of(each) for each in book.standing if each.date not in revised]
    if not revised:
        return targets
    outlines = {each.position: each for each in book.ever}
    for versions in revised.values():
        for version, until in zip(versions, [*(each.since for each in versions[1:]), date.max], strict=True):
            if not version.event:
                continue
            if targets and (targets[-1].position, targets[-1].until) == (version.event.position, version.since):
                targets[-1] = targets[-1]._replace(until=until)
            else:
                targets.append(Target.of(outlines[version.event.position])._replace(since=version.since, until=until))
    return sorted(targets, key=lambda target: target.date)


def revised_recommendations(
    index: str, policy: CorrectionPolicy, takes_effect: TakesEffect
) -> dict[date, list[EffectiveVersion[Recommendation]]]:
    """By date, as they first came to count: those that were changed or came late, if that may go forward."""
    if policy.restates_everything:
        return {}
    facts = policy.facts
    ever, start = recommendations_of(facts, index).ever, facts.rulebook(index).basket_start
    versions = Counter(each.date for each in ever)
    moved = {key for keys in facts.moves(Recommendation).values() for key in keys}
    revised = {}
    for each in ever:
        key, first_day = (index, each.date), takes_effect(each)
        is_changed = versions[each.date] > 1 or each.position in facts.voids or key in moved
        # An unmarked one is dated after all that was published, and only an opening one takes effect before its date.
        may_be_late = bool(each.entry.mark) or each.date <= start
        if each.date not in revised and (is_changed or (may_be_late and policy.is_late(each.position, first_day))):
            revised[each.date] = effective_versions(policy, Recommendation, key, takes_effect)
    return revised
