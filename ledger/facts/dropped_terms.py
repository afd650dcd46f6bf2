"""What a correction leaves out of the fact that it replaces."""

from collections.abc import Mapping
from decimal import Decimal

from ledger.facts.base import Batch, Fact
from ledger.values import plain


def dropped_terms(old: Fact, new: Fact) -> dict[str, object]:
    """The old terms of which the new fact says nothing. A batch loses none: its other parts stand."""
    if isinstance(new, Batch) or type(old) is not type(new):
        return {}
    stated = new.terms
    return {term: value for term, value in old.terms.items() if term not in stated}


def in_words(terms: Mapping[str, object]) -> str:
    """Such as "other CCC, treatment replacement"."""
    return ", ".join(_in_words(term, value) for term, value in terms.items())


def _in_words(term: str, value: object) -> str:
    if isinstance(value, bool):
        return f"{term} {str(value).lower()}"
    return f"{term} {plain(value) if isinstance(value, Decimal) else value}"
