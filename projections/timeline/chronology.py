"""An index's timeline. Its restatements come after the facts that they are calculated from, and are not in it."""

from collections.abc import Iterable
from datetime import date

from projections.basket.run import Run
from projections.index.inputs import IndexInputs
from projections.timeline.basket_history import BasketHistory
from projections.timeline.correction_history import corrections
from projections.timeline.decisions import decisions
from projections.timeline.entry import TimelineEntry


def timeline(inputs: IndexInputs, run: Run, first: date = date.min, last: date = date.max) -> list[TimelineEntry]:
    """The entries that touch the days between two, oldest first. Actions count only while their instrument is held."""
    basket = BasketHistory(inputs, run)
    entries = [
        *basket.entries(),
        *decisions(inputs),
        *corrections(inputs, basket, first, last),
    ]
    return in_order(entry for entry in entries if entry.overlaps(first, last))


def in_order(entries: Iterable[TimelineEntry]) -> list[TimelineEntry]:
    return sorted(entries, key=lambda entry: (entry.date, entry.positions))
