"""An index's whole timeline."""

from datetime import date

from projections.basket.state import Run
from projections.index.inputs import IndexInputs
from projections.timeline.basket import BasketHistory
from projections.timeline.corrections import corrections, restatements
from projections.timeline.decisions import decisions
from projections.timeline.entry import Entry


def timeline(inputs: IndexInputs, run: Run, first: date = date.min, last: date = date.max) -> list[Entry]:
    """The entries that touch the days between two, oldest first. Actions count only while their instrument is held."""
    basket = BasketHistory(inputs, run)
    entries = [
        *basket.entries(),
        *decisions(inputs),
        *corrections(inputs, basket, first, last),
        *(each.entry for each in restatements(inputs, first, last)),
    ]
    within = (entry for entry in entries if entry.overlaps(first, last))
    return sorted(within, key=lambda entry: (entry.date, entry.positions))
