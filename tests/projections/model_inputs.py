"""What the simple model calculates from: an index's rules and its market, as plain data."""

from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction

ORDER = {
    **dict.fromkeys(["dividend", "special_dividend"], 0),
    "rights": 1,
    "buyback": 2,
    "spin_off": 3,
    "stock_dividend": 4,
    **dict.fromkeys(["split", "capital_reduction"], 5),
    **dict.fromkeys(["acquisition", "delisting", "nationalisation", "insolvency"], 6),
    "replacement": 7,
    "unit_change": 8,
}
EXITS = [kind for kind, row in ORDER.items() if row in (6, 7)]


@dataclass(unsafe_hash=True)
class Action:
    day: date
    name: str
    kind: str
    amount: Fraction | None = None
    currency: str | None = None
    ratio: Fraction | None = None
    price: Fraction | None = None
    other: str | None = None
    treatment: str | None = None

    @property
    def successor(self):
        return self.other if "replacement" in (self.kind, self.treatment) else None


@dataclass(frozen=True)
class Count:
    day: date
    name: str
    kind: str
    """`shares` or `free_float`."""
    value: Fraction


@dataclass
class Advice:
    day: date
    targets: dict
    in_units: bool = False


@dataclass
class Scenario:
    """An index in USD that starts at 1000 on the first of `days`."""

    days: list
    formula: str
    returns: str
    lag: int = 0
    steps: int = 1
    fixing_lag: int = 0
    same_day_exits: str = "together"
    share_deals: str = "acquirer"
    rounding: dict = field(default_factory=dict)
    currencies: dict = field(default_factory=dict)
    currency_changes: dict = field(default_factory=dict)
    """By instrument and first day."""
    countries: dict = field(default_factory=dict)
    closes: dict = field(default_factory=dict)
    dollars: dict = field(default_factory=dict)
    taxes: dict = field(default_factory=dict)
    actions: list = field(default_factory=list)
    advice: list = field(default_factory=list)
    disruptions: list = field(default_factory=list)
    weighting: str | None = None
    counts: list = field(default_factory=list)

    def currency(self, name, day):
        return latest({date.min: self.currencies[name], **self.currency_changes.get(name, {})}, day)


def latest(series, day):
    return series.get(day) or series[max(each for each in series if each <= day)]
