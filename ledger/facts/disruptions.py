"""Market disruptions, and the decisions taken about them."""

from datetime import date
from typing import ClassVar, Literal, Self, get_args

from pydantic import model_validator

from ledger.facts.base import Fact, Key
from ledger.values import Day, Name, Positive

MarketEvent = Literal["trading", "exchange", "no_close", "index_dislocation", "force_majeure"]
FundEvent = Literal[
    "fund_nav",
    "adviser_resignation",
    "fund_insolvency",
    "fund_modification",
    "regulatory_action",
    "reporting_disruption",
    "strategy_breach",
    "nationalisation",
    "change_in_law",
    "fund_trading",
    "increased_cost",
    "fund_valuation",
    "fund_settlement",
    "currency_change",
    "new_class",
    "fund_litigation",
    "fund_allegation",
    "supervision",
    "merger",
    "nav_method_change",
    "frequency_change",
    "mandatory_redemption",
    "incorrect_calculation",
    "provider_cessation",
    "administrator_disruption",
    "agreement_termination",
]
DisruptionKind = Literal[MarketEvent, FundEvent]


class _AboutDisruption(Fact):
    """A disruption is known by its instrument (none: all of them) and its first day."""

    not_terms: ClassVar[tuple[str, ...]] = ("instrument",)
    instrument: Name | None = None
    date: Day

    @property
    def key(self) -> Key:
        return (self.instrument, self.date)

    @property
    def subject(self) -> str:
        return f"the disruption of {self.instrument or 'all instruments'} from {self.date}"

    @model_validator(mode="after")
    def _ends_after_it_starts(self) -> Self:
        until = getattr(self, "until", None)
        if until and until < self.date:
            raise ValueError(f"the last day, {until}, lies before the first, {self.date}")
        return self


class Disruption(_AboutDisruption):
    topic: ClassVar[str] = "disruption.v1"
    until: Day | None = None
    cause: DisruptionKind = "trading"
    limit_price: Positive | None = None

    @property
    def is_fund_event(self) -> bool:
        return self.cause in get_args(FundEvent)

    @property
    def statement(self) -> str:
        limit = f", limit price {self.limit_price:f}" if self.limit_price else ""
        return f"{self.cause}, {f'until {self.until}' if self.until else 'open'}{limit}"


class DisruptionEnd(_AboutDisruption):
    topic: ClassVar[str] = "disruption-end.v1"
    until: Day

    @property
    def day(self) -> date:
        return date.fromordinal(self.until.toordinal() + 1)

    @property
    def statement(self) -> str:
        return f"ended on {self.until}"


class Ruling(_AboutDisruption):
    """The administrator confirms a fund event, perhaps with another first day, or dismisses it."""

    topic: ClassVar[str] = "ruling.v1"
    is_judgement: ClassVar[bool] = True
    confirmed: bool
    occurred: Day | None = None

    def can_keep(self, term: str, old: Self) -> bool:
        return self.confirmed

    @property
    def day(self) -> date:
        return min(self.date, self.occurred or self.date)

    @property
    def statement(self) -> str:
        dated = f", as of {self.occurred}" if self.occurred else ""
        return f"confirmed{dated}" if self.confirmed else "dismissed"


class CommitteeDecision(Fact):
    """The price that an index's committee sets for a disrupted component; none if it declines."""

    topic: ClassVar[str] = "committee-decision.v1"
    is_judgement: ClassVar[bool] = True
    not_terms: ClassVar[tuple[str, ...]] = ("price",)
    index: Name
    instrument: Name
    date: Day
    price: Positive | None = None
    volatility_only: bool = False

    @model_validator(mode="after")
    def _gives_a_value_for_volatility(self) -> Self:
        if self.volatility_only and self.price is None:
            raise ValueError("a value for the volatility needs its price")
        return self

    @property
    def key(self) -> Key:
        return (self.index, self.instrument, self.date, self.volatility_only)

    @property
    def subject(self) -> str:
        purpose = "value for volatility" if self.volatility_only else "price"
        return f"the committee's {purpose} of {self.instrument} on {self.date} in {self.index}"

    @property
    def statement(self) -> str:
        return f"{self.price:f}" if self.price else "declined"
