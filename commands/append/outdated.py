"""Levels that wait for approval may count only while nothing has happened to them."""

from ledger.facts import Publication, Restatement
from projections.index.inputs import inputs_of
from projections.index.published import Given, published
from projections.known.facts import Facts
from projections.read_model.invalidation import entries_that_may_matter, first_day_affected


def outdated_by(proposal: Given, facts: Facts) -> int | None:
    """The first event that has come to count since, and gives out the index's levels too or can change these.

    Nothing else can have been treated otherwise for want of these levels. So once they are approved, they may be
    taken as published at their own position.
    """
    fact, since = proposal.fact, proposal.position
    if fact.index not in facts.rulebooks:
        return facts.position
    after = facts.before_all_counted_after(since)
    given = (each for kind in (Publication, Restatement) for each in facts.entries(kind, fact.index, after=after))
    rivals = [
        each.position for each in given if each.position != since and (facts.entry_counts_from(each) or 0) > since
    ]
    days = [fact.last] if isinstance(fact, Publication) else [each.date for each in fact.levels]
    last = max([*days, *filter(None, [published(facts, fact.index).last_day])])
    inputs = inputs_of(facts, fact.index)
    later = (each for each in entries_that_may_matter(facts, fact.index, since) if each.mark != "proposed")
    changes = (each.position for each in later if first_day_affected(inputs, [each.position]) <= last)
    return min(rivals, default=None) or next(changes, None)
