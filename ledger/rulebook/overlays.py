"""A rulebook's overlays: each turns one series of levels into another."""

from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainSerializer,
    PlainValidator,
    StrictBool,
    model_validator,
)

from ledger.rulebook.dates import Calendar, Count, DateRule
from ledger.values import (
    Currency,
    Day,
    Frozen,
    Name,
    NotNegative,
    Portion,
    PositiveShare,
    Ratio,
    Share,
    as_percent,
    parse_ratio,
    plain,
)

Basis = Literal[360, 365]
MONEY_MARKET = "money_market"


def _parse_fraction(value: object) -> Ratio:
    text = str(value)
    try:
        return parse_ratio(text.replace("/", ":") if "/" in text else f"{text}:1")
    except ValueError:
        raise ValueError('is not a number or fraction above 0, such as "252/20"') from None


def _plausible_volatility(target: Decimal) -> Decimal:
    if target > 1:
        raise ValueError("lies above 100%; write 8% or 0.08")
    return target


Fraction = Annotated[
    Ratio,
    PlainValidator(_parse_fraction),
    PlainSerializer(lambda r: str(r).replace(":", "/"), return_type=str),
]


def _as_list(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value]


def _alone_if_single(windows: tuple[int, ...]) -> int | tuple[int, ...]:
    """One window is stored as a number, as it was before there could be several."""
    return windows[0] if len(windows) == 1 else windows


def _decays(factor: Decimal) -> Decimal:
    if not 0 < factor < 1:
        raise ValueError("must lie between 0 and 1, such as 0.94")
    return factor


Windows = Annotated[
    tuple[Annotated[Count, Field(ge=1)], ...],
    Field(min_length=1),
    BeforeValidator(_as_list),
    PlainSerializer(_alone_if_single),
]
Decays = Annotated[
    tuple[Annotated[Share, AfterValidator(_decays)], ...], Field(min_length=1), BeforeValidator(_as_list)
]


class Decrement(Frozen):
    kind: Literal["decrement"]
    start_date: Day | None = None
    rate: Portion | None = None
    points: NotNegative | None = None
    method: Literal["subtractive", "multiplicative"] = "subtractive"
    basis: Basis = 360

    @model_validator(mode="after")
    def _takes_one_thing(self) -> Self:
        if (self.rate is None) == (self.points is None):
            raise ValueError("a decrement takes either a rate or points a year")
        if self.points is not None and self.method == "multiplicative":
            raise ValueError("points are subtracted, so method cannot be multiplicative")
        return self

    @property
    def in_words(self) -> str:
        amount = as_percent(self.rate or Decimal(0)) if self.points is None else f"{plain(self.points)} points"
        return f"a decrement of {amount} a year"


class HoldsCash(Frozen):
    """An overlay that lends or borrows what it does not put into the series below it."""

    cash: Name | None = None
    """The name of an interest rate, or "money_market". Without it, cash earns nothing."""
    cash_spread: Share = Decimal(0)
    basis: Basis = 360

    @model_validator(mode="after")
    def _has_a_rate_for_its_spread(self) -> Self:
        if self.cash_spread and self.cash in (None, MONEY_MARKET):
            raise ValueError("cash_spread needs cash to name an interest rate; the money market has its own spread")
        return self


class RiskControl(HoldsCash):
    kind: Literal["risk_control"]
    start_date: Day | None = None
    target: Annotated[PositiveShare, AfterValidator(_plausible_volatility)]
    max_exposure: PositiveShare = Decimal(1)
    window: Windows = (20,)
    decay: Decays | None = None
    lag: Count = 2
    factor: Fraction | None = None
    fee: Portion = Decimal(0)
    disruption_rules: StrictBool = False

    @model_validator(mode="after")
    def _has_one_sum_for_its_factor(self) -> Self:
        if self.factor and (len(self.window) > 1 or self.decay):
            raise ValueError("factor annualises a single window, so it goes with neither a list in window nor decay")
        return self

    @property
    def in_words(self) -> str:
        fee = f" and a fee of {as_percent(self.fee)} a year" if self.fee else ""
        return f"risk control with a target of {as_percent(self.target)}{fee}"


class Leverage(HoldsCash):
    kind: Literal["leverage"]
    start_date: Day | None = None
    leverage: Share
    """Below 0, the index is short."""
    cash_weight: Share | None = None
    borrowing_cost: Portion = Decimal(0)

    @model_validator(mode="after")
    def _uses_its_keys(self) -> Self:
        if self.cash_weight and self.cash is None:
            raise ValueError("cash_weight needs cash to name an interest rate")
        if self.borrowing_cost and self.leverage >= 0:
            raise ValueError("borrowing_cost is paid on what is sold short, so it needs a leverage below 0")
        return self

    @property
    def in_words(self) -> str:
        return f"{plain(abs(self.leverage).normalize())} times {'short' if self.leverage < 0 else 'long'}, reset daily"


class ExcessReturn(Frozen):
    kind: Literal["excess_return"]
    start_date: Day | None = None
    deduction: Portion = Decimal(0)

    @property
    def in_words(self) -> str:
        return "excess return" + (f" less {as_percent(self.deduction)} a year" if self.deduction else "")


Overlay = Annotated[Decrement | RiskControl | Leverage | ExcessReturn, Field(discriminator="kind")]
OverlayKind = Literal["decrement", "risk_control", "leverage", "excess_return"]
"""Each is also a key of a rulebook's `[clauses]`."""


class Conversion(Frozen):
    """What a variant's `currency` lays on the variant below it. No rulebook lists it among its overlays."""

    kind: Literal["currency"] = "currency"
    start_date: Day | None
    source: Currency
    target: Currency

    @property
    def in_words(self) -> str:
        return f"converted into {self.target}"


class MoneyMarket(Frozen):
    rate: Name
    spread: Share = Decimal(0)
    resets: DateRule
    fixing_lag: Count = 0
    fixing_calendar: Calendar | None = None
    basis: Basis = 360
