"""What a correction leaves out of the fact that it replaces."""

from ledger.facts.base import Batch, Fact


def dropped_terms(old: Fact, new: Fact) -> dict[str, object]:
    """The old terms of which the new fact says nothing. A batch loses none: its other parts stand."""
    if isinstance(new, Batch) or type(old) is not type(new):
        return {}
    stated = new.terms
    return {term: value for term, value in old.terms.items() if term not in stated}
