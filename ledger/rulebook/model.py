"""The rulebook as a whole, and the rules that its tables must keep towards each other."""

from collections.abc import Iterator
from datetime import date
from typing import Literal, NamedTuple, Self

from pydantic import model_validator

from ledger.errors import InputError
from ledger.rulebook.basket import Basket, Limits, Rebalance, Returns, Rounding
from ledger.rulebook.cash import cash_faults
from ledger.rulebook.dates import FROM_DATA, WEEKDAYS, Calendar, CalendarRule
from ledger.rulebook.overlays import (
    MONEY_MARKET,
    Conversion,
    ExcessReturn,
    HoldsCash,
    Leverage,
    MoneyMarket,
    Overlay,
    OverlayKind,
    RiskControl,
)
from ledger.rulebook.policies import Checks, Corrections
from ledger.rulebook.selection_methods import Selection
from ledger.validation import MissingKeyError
from ledger.values import Country, Currency, Day, Frozen, Mic, Name, Positive
from ledger.wording import did_you_mean, listed

Clause = Literal[
    "level",
    "start",
    "rounding",
    "prices",
    "fx",
    "rebalancing",
    "dividend",
    "rights",
    "buyback",
    "spin_off",
    "split",
    "capital_reduction",
    "leaving",
    "unit_change",
    "adjustment",
    "divisor",
    "weighting",
    "side_pocket",
    "disruption",
    OverlayKind,
    "corrections",
]


class Variant(Frozen):
    name: str | None = None
    returns: Returns | None = None
    on: Name | None = None
    currency: Currency | None = None
    overlays: tuple[Overlay, ...] = ()
    codes: dict[str, str] = {}  # noqa: RUF012 (pydantic copies defaults)

    @model_validator(mode="after")
    def _has_one_base(self) -> Self:
        if self.on and self.returns:
            raise ValueError("a variant has its own returns, or is on another variant, not both")
        if self.currency and not self.on:
            raise ValueError("currency converts the levels of another variant, so it needs on to name that one")
        return self


class Listing(Frozen):
    currency: Currency | None = None
    country: Country | None = None
    exchange: Mic | None = None


class Recipe(NamedTuple):
    """How a variant's levels come about: a basket, then overlays in order."""

    returns: Returns
    overlays: tuple[Overlay | Conversion, ...]
    basket_variant: str
    """The variant whose own basket it is."""


class Rulebook(Frozen):
    id: Name
    name: str
    guideline: str | None = None
    currency: Currency
    calendar: Calendar
    start_date: Day
    start_level: Positive | None = None
    live_date: Day | None = None
    back_cast_before: Day | None = None
    codes: dict[str, str] = {}  # noqa: RUF012
    basket: Basket
    rounding: Rounding = Rounding.model_construct()
    rebalance: Rebalance = Rebalance.model_construct()
    limits: Limits = Limits.model_construct()
    selection: Selection | None = None
    overlays: tuple[Overlay, ...] = ()
    money_market: MoneyMarket | None = None
    variants: dict[Name, Variant] = {}  # noqa: RUF012
    default_variant: Name | None = None
    corrections: Corrections = Corrections.model_construct()
    checks: Checks = Checks.model_construct()
    instruments: dict[Name, Listing] = {}  # noqa: RUF012
    clauses: dict[Clause, str] = {}  # noqa: RUF012

    @model_validator(mode="after")
    def _agrees_with_itself(self) -> Self:
        faults = list(self._variant_faults()) or [*self._start_faults(), *self._overlay_faults()]
        faults += cash_faults(self)
        if faults:
            message = "; ".join(dict.fromkeys(faults))
            raise MissingKeyError("start_level", message) if self._lacks_start_level() else ValueError(message)
        return self

    @property
    def basket_start(self) -> date:
        return self.basket.start_date or self.start_date

    @property
    def variant_names(self) -> tuple[str, ...]:
        """The default comes first. An index without variants has one, named after the index."""
        return tuple(sorted(self.variants or [self.id], key=lambda name: (name != self.default_variant, name)))

    def variant_named(self, name: str | None) -> str:
        names = self.variant_names
        if name is None:
            return names[0]
        for candidate in sorted(names, key=lambda each: each != name):
            if candidate.lower() == name.lower():
                return candidate
        raise InputError(f'{self.id} has no variant "{name}". It has {listed(names)}.')

    def recipe(self, variant_name: str) -> Recipe:
        variant = self.variants.get(variant_name) or Variant()
        if variant.on:
            base = self.recipe(variant.on)
            return base._replace(overlays=(*base.overlays, *self._conversion(variant, base), *variant.overlays))
        returns = "gross" if self.basket.is_cash else variant.returns or self.basket.returns
        assert returns is not None
        return Recipe(returns, self.overlays + variant.overlays, variant_name)

    def _conversion(self, variant: Variant, base: Recipe) -> Iterator[Conversion]:
        if variant.on and variant.currency:
            start = base.overlays[-1].start_date if base.overlays else None
            yield Conversion(start_date=start, source=self.currency_of(variant.on), target=variant.currency)

    def currency_of(self, variant_name: str) -> str:
        variant = self.variants.get(variant_name) or Variant()
        return variant.currency or (self.currency_of(variant.on) if variant.on else self.currency)

    @property
    def conversions(self) -> list[Conversion]:
        every = (each for name in self.variant_names for each in self.recipe(name).overlays)
        return list(dict.fromkeys(each for each in every if isinstance(each, Conversion)))

    @property
    def every_overlay(self) -> tuple[Overlay, ...]:
        return self.overlays + tuple(each for variant in self.variants.values() for each in variant.overlays)

    @property
    def rate_names(self) -> set[str]:
        names = {each.cash for each in self.every_overlay if isinstance(each, HoldsCash)}
        names |= {self.basket.rate, self.money_market.rate if self.money_market else None}
        return {name for name in names if name and name != MONEY_MARKET}

    @property
    def calendar_names(self) -> set[str]:
        """The calendars whose closures must be in the log."""
        return self.calendars_read - {WEEKDAYS}

    @property
    def calendars_read(self) -> set[str]:
        """Those whose closures count. Days from the data are weekdays at most."""
        rules: list[CalendarRule | None] = [self.calendar, self.rebalance.calendar, self.checks.fx_calendar]
        if self.rebalance.schedule:
            rules.append(self.rebalance.schedule.calendar)
        if self.money_market:
            rules += [self.money_market.fixing_calendar, self.money_market.resets.calendar]
        return {WEEKDAYS if name == FROM_DATA else name for rule in rules if rule for name in rule.names}

    @property
    def instruments_named(self) -> list[str]:
        return sorted({*self.instruments, *(self.basket.opening or ()), *self.limits.exempt})

    def _variant_faults(self) -> Iterator[str]:
        if self.default_variant and self.default_variant not in self.variants:
            yield f'default_variant names "{self.default_variant}", which is no variant'
        for name, variant in (self.variants or {self.id: Variant()}).items():
            if not (variant.on or variant.returns or self.basket.returns or self.basket.is_cash):
                yield "basket.returns is missing; use price, net or gross"
            if variant.on and variant.on not in self.variants:
                hint = did_you_mean(variant.on, self.variants).rstrip("?")
                yield f'variants.{name}.on names "{variant.on}", which is no variant.{hint}'.rstrip(".")
            chain = [name]
            while chain[-1] in self.variants and (base := self.variants[chain[-1]].on):
                chain.append(base)
                if base in chain[:-1]:
                    yield f"variants.{name}.on goes in a circle: {' on '.join(chain)}"
                    return

    def _lacks_start_level(self) -> bool:
        follows_from_units = self.basket.formula == "divisor" and self.basket.start_divisor
        return self.start_level is None and bool(not follows_from_units or self.basket.opening or self.every_overlay)

    def _start_faults(self) -> Iterator[str]:
        if self._lacks_start_level():
            yield "start_level is missing"
        if self.basket_start > self.start_date:
            yield f"basket.start_date {self.basket_start} lies after start_date {self.start_date}"
        if not self.overlays and (self.basket_start != self.start_date or self.basket.start_level):
            yield "basket.start_date and basket.start_level are for a basket under [[overlays]]"
        if self.back_cast_before and self.back_cast_before > (self.live_date or date.min):
            yield "back_cast_before needs a live_date on or after it"
        if self.basket.formula == "weights" and (self.rebalance.days > 1 or self.rebalance.fixing_lag):
            yield "a constant mix has no units, so it takes neither rebalance.days nor rebalance.fixing_lag"
        if self.rebalance.shortest_lag is not None and self.rebalance.shortest_lag > self.rebalance.lag:
            yield "rebalance.shortest_lag lies above rebalance.lag"

    def _overlay_faults(self) -> Iterator[str]:
        if self.rounding.carry and not (self.basket.compounds or self.every_overlay or self.conversions):
            yield f'rounding.carry has no effect on basket.formula = "{self.basket.formula}" without an overlay'
        for name in self.variant_names:
            earliest, is_over_the_basket = self.basket_start, True
            for overlay in self.recipe(name).overlays:
                start = overlay.start_date or self.start_date
                if start < earliest:
                    yield f"the {overlay.kind} overlay's start_date {start} lies before what it is laid on"
                earliest = start
                if isinstance(overlay, RiskControl) and overlay.disruption_rules and not is_over_the_basket:
                    yield "disruption_rules follow the basket's stocks, so neither leverage nor currency may lie below"
                is_over_the_basket = is_over_the_basket and not isinstance(overlay, Leverage | Conversion)
                earns_it = isinstance(overlay, HoldsCash) and overlay.cash == MONEY_MARKET
                if (earns_it or isinstance(overlay, ExcessReturn)) and not self.money_market:
                    yield f"the {overlay.kind} overlay needs a [money_market] table"
