"""What a cash index earns, and the keys that contradict its holding no instrument."""

from collections.abc import Collection, Iterator
from datetime import date, timedelta
from decimal import Decimal
from typing import TYPE_CHECKING, NamedTuple

from ledger.rulebook.overlays import RiskControl
from ledger.values import Frozen, as_percent
from ledger.wording import listed

if TYPE_CHECKING:
    from ledger.rulebook.model import Rulebook

CASH_KEYS = ("rate", "basis", "spread")
_KEYS_THAT_APPLY = {
    "basket": ("formula", "start_date", "start_level", *CASH_KEYS),
    "rounding": ("level", "fx", "carry"),
    "checks": (
        "jump",
        "stale_fx_days",
        "fx_calendar",
        "stale_rate_days",
        "publish_within_days",
        "amendment_notice_days",
    ),
    "rebalance": (),
    "limits": (),
}


class Interest(NamedTuple):
    rate: str
    basis: int
    spread: Decimal

    @property
    def in_words(self) -> str:
        spread = f" {'plus' if self.spread > 0 else 'less'} {as_percent(abs(self.spread))}" if self.spread else ""
        return f"interest at {self.rate}{spread}, compounded on each calculation day (actual/{self.basis})"


def first_day_moved(rulebook: "Rulebook", fixed_on: date) -> date:
    """Cash earns a fixing in the next day's level, and it often comes out after that of its own day."""
    is_own_day = not rulebook.basket.is_cash or rulebook.calendar.is_from_data or fixed_on == date.max
    return fixed_on if is_own_day else fixed_on + timedelta(1)


def cash_faults(rulebook: "Rulebook") -> Iterator[str]:
    if rulebook.basket.is_cash and (keys := list(_keys_about_instruments(rulebook))):
        yield f'basket.formula = "cash" holds no instrument, so remove {listed(keys, len(keys))}'


def _keys_about_instruments(rulebook: "Rulebook") -> Iterator[str]:
    for table, applying in _KEYS_THAT_APPLY.items():
        yield from (f"{table}.{key}" for key in _keys_set(getattr(rulebook, table), but=applying))
    yield from (table for table in ("selection", "instruments") if getattr(rulebook, table))
    yield from (f"variants.{name}.returns" for name, variant in rulebook.variants.items() if variant.returns)
    if any(isinstance(each, RiskControl) and each.disruption_rules for each in rulebook.every_overlay):
        yield "disruption_rules"


def _keys_set(table: Frozen, but: Collection[str]) -> Iterator[str]:
    """By value, since an amended rulebook spells out its defaults."""
    for key, field in type(table).model_fields.items():
        if key not in but and getattr(table, key) != field.get_default(call_default_factory=True):
            yield key
