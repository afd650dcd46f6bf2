"""A rulebook's tables about running the index: corrections, and what `check` looks for."""

from decimal import Decimal
from typing import Annotated, Literal

from pydantic import Field, StrictBool

from ledger.rulebook.dates import Calendar, Count
from ledger.values import Frozen, PositiveShare


class Corrections(Frozen):
    market_data: Literal["restate", "levels_only"] = "restate"
    window: Count | None = None
    window_also_covers: tuple[Literal["disruptions", "unit_changes"], ...] = ()
    significant_change: PositiveShare = Decimal("0.03")


class Checks(Frozen):
    jump: PositiveShare = Decimal("0.25")
    stale_close_days: Count = 0
    unchanged_close_days: Annotated[Count, Field(ge=2, le=60)] = 10
    stale_fx_days: Count = 0
    fx_calendar: Calendar | None = None
    stale_rate_days: Count = 0
    duplicate_days: Count = 5
    committee_after_days: Count = 6
    publish_within_days: Count | None = None
    recommendation_every_days: Count | None = None
    equal_weights: StrictBool = False
    action_notice_days: Count | None = None
    notice_for: Literal["extraordinary", "all"] = "extraordinary"
    amendment_notice_days: Count | None = None
