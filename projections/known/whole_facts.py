"""What a correction replaces, where that is spread over several events."""

from collections.abc import Iterator

from ledger.facts import Disruption, DisruptionEnd, Fact
from projections.known.facts import Facts


def replaced_facts(facts: Facts, positions: tuple[int, ...], new: Fact) -> Iterator[tuple[int, Fact]]:
    for position in positions:
        yield position, whole_fact(facts, facts.log.outline(position).fact, new)


def whole_fact(facts: Facts, old: Fact, new: Fact) -> Fact:
    """All that `new` replaces. A disruption's last day may be an event of its own, tied to it by its first day."""
    if isinstance(old, DisruptionEnd) and (start := facts.standing(Disruption).get(old.key)):
        return start.fact.model_copy(update={"until": old.until})
    if isinstance(old, Disruption) and old.until is None and old.key != new.key:
        end = facts.standing(DisruptionEnd).get(old.key)
        return old.model_copy(update={"until": end.fact.until}) if end else old
    return old
