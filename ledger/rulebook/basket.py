"""A rulebook's tables about the basket: its formula, rounding, rebalancing and limits."""

from collections.abc import Mapping
from datetime import time
from decimal import Context, Decimal, localcontext
from typing import Annotated, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, Field, StrictBool, field_validator, model_validator

from ledger.rulebook.cash import CASH_KEYS, Interest
from ledger.rulebook.dates import Calendar, Count, DateRule
from ledger.rulebook.overlays import MONEY_MARKET, Basis
from ledger.values import Country, Day, Frozen, Name, Number, Portion, Positive, Share, as_percent

Formula = Literal["units", "divisor", "weights", "cash"]
Returns = Literal["price", "net", "gross"]
Weighting = Literal["price", "capitalisation"]
Places = Annotated[Count, Field(le=20)]

WEIGHT_TOLERANCE = Decimal("0.001")


def check_weights(weights: Mapping[str, Decimal]) -> Mapping[str, Decimal]:
    with localcontext(Context(prec=100)):
        total = sum(weights.values(), Decimal(0))
        if abs(total - 1) > WEIGHT_TOLERANCE:
            raise ValueError(f"the weights sum to {as_percent(total)}; they must be within 0.1 points of 100%")
    return weights


class Basket(Frozen):
    formula: Formula
    returns: Returns | None = None
    weighting: Weighting | None = None
    start_date: Day | None = None
    start_level: Positive | None = None
    start_divisor: Positive | None = None
    divisor_from: Day | None = None
    valuation_lag: Annotated[Count, Field(le=10)] = 0
    spin_off: Literal["add", "reinvest"] = "add"
    spin_off_while_rebalancing: Literal["add", "reinvest"] | None = None
    same_day_exits: Literal["in_turn", "together"] = "in_turn"
    share_deals: Literal["acquirer", "pro_rata"] = "acquirer"
    special_dividends_in_price_return: Literal["gross", "net", "none"] = "gross"
    tax_country: Literal["country", "isin"] = "country"
    tax_stock_dividends: StrictBool = False
    ad_hoc_notice: Count | None = None
    side_pocket_split_day: Literal["scaled", "unscaled"] = "scaled"
    side_pocket_proceeds: Literal["counted", "ignored"] = "counted"
    opening: Annotated[dict[Name, Portion], AfterValidator(check_weights)] | None = None
    rate: Name | None = None
    basis: Basis | None = None
    spread: Share | None = None

    @property
    def is_cash(self) -> bool:
        return self.formula == "cash"

    @property
    def interest(self) -> Interest:
        """Only a cash index has it."""
        assert self.rate and self.basis
        return Interest(self.rate, self.basis, self.spread or Decimal(0))

    @property
    def compounds(self) -> bool:
        """Whether each level is built on the one before, and not from units."""
        return self.formula not in ("units", "divisor")

    @model_validator(mode="after")
    def _uses_its_divisor(self) -> Self:
        if self.divisor_from and self.formula != "units":
            raise ValueError('divisor_from switches from the units formula, so it needs formula = "units"')
        if self.start_divisor and self.formula != "divisor" and not self.divisor_from:
            raise ValueError('start_divisor needs formula = "divisor", or divisor_from')
        if self.weighting and self.formula != "divisor":
            raise ValueError(f'weighting = "{self.weighting}" works through a divisor, so it needs formula = "divisor"')
        if self.weighting == "price" and self.tax_stock_dividends:
            raise ValueError('tax_stock_dividends takes from the new units, and weighting = "price" gives none')
        return self

    @model_validator(mode="after")
    def _earns_a_rate_if_cash(self) -> Self:
        if not self.is_cash:
            if given := [key for key in CASH_KEYS if getattr(self, key) is not None]:
                raise ValueError(f'{given[0]} needs formula = "cash"')
        elif self.rate in (None, MONEY_MARKET):
            raise ValueError('formula = "cash" needs rate to name an interest rate, such as "ESTR"')
        elif self.basis is None:
            raise ValueError('formula = "cash" needs basis, the days in the year of its rate: 360 or 365')
        elif self.spread and abs(self.spread) >= 1:
            raise ValueError('spread is 100% or more; write 8.5 basis points as "0.085%"')
        return self


class Rounding(Frozen):
    level: Places | None = None
    units: Places | None = None
    divisor: Places | None = None
    price: Places | None = None
    fx: Places | None = None
    carry: StrictBool = False

    @model_validator(mode="after")
    def _has_a_level_to_carry(self) -> Self:
        if self.carry and self.level is None:
            raise ValueError("carry builds each day on the rounded level, so it needs rounding.level")
        return self


class Schedule(DateRule):
    marks: Literal["selection", "rebalancing"] = "rebalancing"


class Rebalance(Frozen):
    lag: Count = 0
    shortest_lag: Count | None = None
    days: Annotated[Count, Field(ge=1)] = 1
    fixing_lag: Count = 0
    calendar: Calendar | None = None
    schedule: Schedule | None = None
    deadline: time | None = None
    deadline_zone: str = "UTC"
    force_majeure: Literal["postpones", "ends"] = "postpones"

    @field_validator("fixing_lag", mode="before")
    @classmethod
    def _fixes_first(cls, lag: object) -> object:
        if isinstance(lag, int) and lag < 0:
            raise ValueError("puts the fixing after its rebalancing; it counts days before, so use 0 or more")
        return lag

    @field_validator("deadline_zone")
    @classmethod
    def _is_a_zone(cls, zone: str) -> str:
        try:
            ZoneInfo(zone)
        except (KeyError, ValueError, OSError):
            raise ValueError("is not a time zone; use a name such as Europe/Berlin") from None
        return zone

    @model_validator(mode="after")
    def _has_days_for_its_deadline(self) -> Self:
        if self.deadline and not self.schedule:
            raise ValueError("deadline is a time on each scheduled rebalancing day, so it needs a schedule")
        return self


class Screen(Frozen):
    """A test of one attribute of an instrument."""

    attribute: Name
    min: Number | None = None
    max: Number | None = None
    one_of: tuple[str | StrictBool, ...] | None = None
    not_one_of: tuple[str | StrictBool, ...] | None = None

    @model_validator(mode="after")
    def _can_pass_and_fail(self) -> Self:
        if self.min is None and self.max is None and not self.one_of and not self.not_one_of:
            raise ValueError("a screen needs min, max, one_of or not_one_of")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError("min lies above max")
        return self


class Limits(Frozen):
    min_count: Count | None = None
    max_count: Annotated[int, Field(ge=1, strict=True)] | None = None
    min_weight: Portion | None = None
    max_weight: Portion | None = None
    equal_weights: StrictBool = False
    universe: tuple[Name, ...] | None = None
    countries: tuple[Country, ...] | None = None
    screens: tuple[Screen, ...] = ()
    foreign_amounts: Literal["face_value", "unchecked"] = "face_value"
    exempt: tuple[Name, ...] = ()

    @model_validator(mode="after")
    def _can_be_met(self) -> Self:
        if self.min_count and self.max_count and self.min_count > self.max_count:
            raise ValueError("min_count lies above max_count")
        if self.min_weight and self.max_weight is not None and self.min_weight > self.max_weight:
            raise ValueError("min_weight lies above max_weight")
        return self

    @property
    def are_none(self) -> bool:
        return self.__dict__ == _NO_LIMITS.__dict__


_NO_LIMITS = Limits()
