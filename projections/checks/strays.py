"""What the checks of closes and of fixings share, to find those with a wrong date."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from projections.checks.window import Finding, Window
from projections.index.inputs import IndexInputs
from projections.index.published import published
from projections.market.calendars import DAY, business_days

LEAST_GAP_DAYS = 10
MOST_STRAY_DATES = 3
"""More dates after a gap are a history with a hole in it."""


class Strays(NamedTuple):
    after: date
    """The date of the last close or fixing before them."""
    findings: list[Finding]


def possible_starts(dates: Sequence[date]) -> range:
    """Where strays may begin: among the last few dates, and after at least one other."""
    return range(max(len(dates) - MOST_STRAY_DATES, 1), len(dates))


def open_days_between(window: Window, after: date, before: date) -> list[date]:
    """The business days on which the whole market was not suspended."""
    days = business_days(window.inputs.facts, window.rulebook.calendar).between(after + DAY, before - DAY)
    return [day for day in days if not any(span.covers(day) for span in window.inputs.disruptions.of_everything)]


def then_restate(inputs: IndexInputs, first: date) -> str:
    """How a remedy ends, if the first stray's day is published."""
    is_published = first <= (published(inputs.facts, inputs.id).last_day or date.min)
    return f', then indexledger restate {inputs.id} --reason "…"' if is_published else ""
