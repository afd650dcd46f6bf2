"""A rulebook's table about choosing the components: one model for each method (docs/selection.md)."""

from collections.abc import Iterator, Mapping
from decimal import Context, Decimal
from functools import reduce
from typing import Annotated, Any, Literal, Self

from pydantic import Field, GetPydanticSchema, StrictBool, model_validator
from pydantic_core import core_schema

from ledger.rulebook.basket import Returns, Screen, check_weights
from ledger.rulebook.dates import DateRule
from ledger.values import Frozen, Name, NotNegative, Portion, Positive

Size = Annotated[int, Field(ge=1, le=100_000, strict=True)]
SizeOrNone = Annotated[int, Field(ge=0, le=100_000, strict=True)]
NumberOfDays = Annotated[int, Field(ge=1, le=3660, strict=True)]
Months = Annotated[int, Field(ge=1, le=120, strict=True)]
Part = Annotated[Portion, Field(gt=0)]

LUCENE_STOP_WORDS = (
    "a an and are as at be but by for if in into is it no not of on or such that the their then there these they "
    "this to was will with"
)


class Filter(Screen):
    """A screen, and what becomes of a candidate that lacks the attribute."""

    missing: Literal["refuse", "pass", "drop"] = "refuse"


class Buffer(Frozen):
    enter: SizeOrNone
    stay: Size


class AggregateCap(Frozen):
    above: Part
    total: Part


class Plain(Frozen):
    method: Literal["plain"]
    universe: tuple[Name, ...] | None = None
    screens: tuple[Filter, ...] = ()
    one_line_by: Name | None = None
    rank_by: Name | None = None
    order: Literal["highest", "lowest"] = "highest"
    count: Size | None = None
    buffer: Buffer | None = None
    weight_by: Name | None = None
    rank_weights: Annotated[tuple[Part, ...], Field(min_length=1)] | None = None
    cap: Part | None = None
    group_caps: dict[Name, Part] | None = None
    aggregate_cap: AggregateCap | None = None

    @property
    def places(self) -> int | None:
        """How many are chosen; None for all that pass."""
        return len(self.rank_weights) if self.rank_weights else self.count

    @model_validator(mode="after")
    def _has_candidates_and_an_order(self) -> Self:
        if self.count and not self.rank_by:
            raise ValueError("count takes the top of a ranking, so it needs rank_by")
        if not (self.universe or self.screens or self.rank_by or self.weight_by):
            raise ValueError("the plain method needs a universe, screens, rank_by or weight_by")
        return self

    @model_validator(mode="after")
    def _agrees_with_itself(self) -> Self:
        if faults := [*self._rank_weight_faults(), *self._buffer_faults(), *self._cap_faults()]:
            raise ValueError("; ".join(faults))
        return self

    def _rank_weight_faults(self) -> Iterator[str]:
        if not self.rank_weights:
            return
        if self.weight_by:
            yield "rank_weights and weight_by both give the weights, so keep one"
        if not self.rank_by:
            yield "rank_weights needs rank_by"
        if self.count and self.count != len(self.rank_weights):
            yield f"count is {self.count}, but rank_weights lists {len(self.rank_weights)}"
        try:
            check_weights({str(rank): weight for rank, weight in enumerate(self.rank_weights)})
        except ValueError as fault:
            yield f"in rank_weights, {fault}"

    def _buffer_faults(self) -> Iterator[str]:
        if self.buffer and not self.places:
            yield "buffer needs rank_by and count"
        elif self.buffer and self.places and not self.buffer.enter <= self.places <= self.buffer.stay:
            yield f"count ({self.places}) must lie from buffer.enter to buffer.stay"

    def _cap_faults(self) -> Iterator[str]:
        if self.aggregate_cap and self.aggregate_cap.above > self.aggregate_cap.total:
            yield "aggregate_cap.above lies above aggregate_cap.total"
        if self.aggregate_cap and self.cap and self.cap <= self.aggregate_cap.above:
            yield "cap lets no weight exceed aggregate_cap.above, so aggregate_cap has no effect"


class Consensus(Frozen):
    method: Literal["consensus"]
    panel_day: DateRule
    manager_flag: Name
    portfolio_above: NotNegative
    largest_positions: Size
    concentration_above: Portion
    may_return: StrictBool = False
    min_managers: SizeOrNone
    max_managers: Size
    min_holders: Size
    dominance_above: Positive
    screens: tuple[Filter, ...] = ()
    count: Size


class Keywords(Frozen):
    method: Literal["bm25"]
    forms: Annotated[tuple[Name, ...], Field(min_length=1)]
    corpus_months: Months
    keywords: Annotated[tuple[str, ...], Field(min_length=1)]
    stop_words: str = LUCENE_STOP_WORDS
    stemmer: Literal["porter", "none"] = "porter"
    k: NotNegative
    b: Portion
    listing_screens: tuple[Filter, ...] = ()
    longlist: Size
    addv_months: Months
    min_addv: NotNegative
    close_days: NumberOfDays
    min_close: NotNegative
    traded_months: Months
    min_traded_days: SizeOrNone
    screens: tuple[Filter, ...] = ()
    first_beta: Positive
    last_beta: Positive
    theme_screens: tuple[Filter, ...] = ()
    count: Size
    root: Annotated[int, Field(ge=1, le=10, strict=True)]
    beta_under_root: StrictBool = False
    floor: Portion
    cap: Part
    cap_per_addv: Positive
    remainder: Name

    @model_validator(mode="after")
    def _can_be_weighted(self) -> Self:
        if self.floor > self.cap:
            raise ValueError("floor lies above cap")
        if len({keyword.lower() for keyword in self.keywords}) < len(self.keywords):
            raise ValueError("a keyword is listed twice, and would count twice")
        return self


class Sectors(Frozen):
    method: Literal["sectors"]
    screens: tuple[Filter, ...] = ()
    one_line_by: Name | None = None
    size_by: Name
    universe_count: Size
    turnover_months: Months
    turnover_quantile: Portion
    min_turnover: NotNegative
    min_liquid: Size
    relaxation: Annotated[Portion, Field(ge=Decimal("0.001"))]
    relaxation_compounds: StrictBool = False
    sector_indices: dict[Name, Name]
    market_index: Name
    value_ratios: Annotated[tuple[Name, ...], Field(min_length=1)]
    value_months: Months
    momentum_days: NumberOfDays
    momentum_skips_days: SizeOrNone
    excluded_sectors: SizeOrNone
    risk_days: NumberOfDays
    min_returns: Annotated[Size, Field(ge=3)]
    returns: Returns
    var_quantile: Annotated[Portion, Field(ge=Decimal("0.0001"), le=Decimal("0.5"))]
    var_variance_days: NumberOfDays = 1
    quarters: Annotated[int, Field(ge=1, le=40, strict=True)]
    leg_sectors: Size
    top_sectors: Size
    count: Size
    from_top_sectors: Portion
    from_each_top_sector: Portion
    reserve: SizeOrNone

    @model_validator(mode="after")
    def _has_enough_sectors(self) -> Self:
        if len(self.sector_indices) < max(self.excluded_sectors + self.top_sectors, 2 * self.leg_sectors):
            raise ValueError("sector_indices has too few sectors for excluded_sectors, top_sectors and leg_sectors")
        if len({sector.casefold() for sector in self.sector_indices}) < len(self.sector_indices):
            raise ValueError("sector_indices names a sector twice")
        if self.momentum_skips_days >= self.momentum_days:
            raise ValueError("momentum_skips_days leaves nothing of momentum_days")
        if self.min_liquid > self.universe_count:
            raise ValueError("min_liquid lies above universe_count")
        return self


class Sleeve(Frozen):
    category: Name
    benchmark: Name
    weight: Part


class Conviction(Frozen):
    method: Literal["conviction"]
    sleeves: dict[Name, Sleeve]
    first_year: Annotated[int, Field(ge=1900, le=2200, strict=True)]
    hold_years: Annotated[int, Field(ge=1, le=20, strict=True)]
    review_month: Annotated[int, Field(ge=1, le=12, strict=True)]
    evaluation_months: Months
    fund_screens: tuple[Filter, ...] = ()
    holdings_months: Months
    min_holdings: SizeOrNone
    holdings_below: Size
    rolling_months: Months
    first_stage: Size
    min_replicated: Size
    overweight_share: Part
    rebalance_days: NumberOfDays
    rolling_days: NumberOfDays
    finalists: Size
    screens: tuple[Filter, ...] = ()
    count: Size

    @model_validator(mode="after")
    def _narrows_down(self) -> Self:
        if reduce(Context(prec=100).add, (each.weight for each in self.sleeves.values()), Decimal(0)) != 1:
            raise ValueError("the weights of the sleeves must sum to 100%")
        if not self.finalists <= self.min_replicated <= self.first_stage:
            raise ValueError("min_replicated must lie from finalists to first_stage")
        if self.rolling_months > self.evaluation_months:
            raise ValueError("rolling_months lies above evaluation_months")
        return self


Method = Plain | Consensus | Keywords | Sectors | Conviction
_METHODS: dict[str, type[Method]] = {
    "plain": Plain,
    "consensus": Consensus,
    "bm25": Keywords,
    "sectors": Sectors,
    "conviction": Conviction,
}


def _by_method(table: object) -> Method:
    if isinstance(table, Method):
        return table
    method = table.get("method") if isinstance(table, Mapping) else None
    if not isinstance(method, str) or method not in _METHODS:
        raise ValueError(f"needs a method, one of {', '.join(_METHODS)}")
    return _METHODS[method].model_validate(table)


def _as_table(selection: Method, how: core_schema.SerializationInfo) -> dict[str, Any]:
    return selection.model_dump(mode=how.mode, exclude_none=how.exclude_none)


def _on_demand(*_: object) -> core_schema.CoreSchema:
    """A union would build the schemas of all five methods for every command that reads a rulebook."""
    serialization = core_schema.plain_serializer_function_ser_schema(_as_table, info_arg=True)
    return core_schema.no_info_plain_validator_function(_by_method, serialization=serialization)


Selection = Annotated[Method, GetPydanticSchema(_on_demand)]
