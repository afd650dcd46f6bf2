"""Whether a day's level was calculated live, or afterwards."""

from datetime import date
from typing import Literal

from ledger.rulebook.model import Rulebook


def history_of(rulebook: Rulebook, day: date) -> Literal["back-cast", "back-tested", "live"]:
    if day < (rulebook.back_cast_before or date.min):
        return "back-cast"
    return "back-tested" if day < (rulebook.live_date or date.min) else "live"
