"""What a corrected rulebook changes. Its event's statement is only the index's name."""

from collections.abc import Iterable

from ledger.facts import Fact, IndexAdded
from ledger.rulebook.loading import differences
from ledger.wording import listed
from projections.known.facts import Facts


def corrected_rules(facts: Facts, replaces: Iterable[int], fact: Fact) -> str | None:
    """None for anything but a rulebook that replaces another."""
    if not isinstance(fact, IndexAdded):
        return None
    for position in replaces:
        if isinstance(old := facts.log.event(position).fact, IndexAdded):
            before, after = differences(fact.rulebook, old.rulebook), differences(old.rulebook, fact.rulebook)
            return listed(f"{key} from {_shown(before.get(key))} to {_shown(value)}" for key, value in after.items())
    return None


def _shown(value: object) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}={_shown(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(_shown, value))}]"
    return "none" if value is None else str(value).lower() if isinstance(value, bool) else str(value)
