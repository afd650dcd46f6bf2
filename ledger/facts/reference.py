"""Reference data: instruments and their aliases, calendars and tax rates."""

from datetime import date
from typing import ClassVar, Self

from pydantic import model_validator

from ledger.facts.base import Fact, Key
from ledger.values import Country, Currency, Day, Mic, Name, Portion, as_percent


class Instrument(Fact):
    topic: ClassVar[str] = "instrument.v1"
    instrument: Name
    currency: Currency
    country: Country | None = None
    isin: str | None = None
    cusip: str | None = None
    name: str | None = None
    exchange: Mic | None = None

    @property
    def key(self) -> Key:
        return (self.instrument,)

    @property
    def subject(self) -> str:
        return f"instrument {self.instrument}"

    @property
    def statement(self) -> str:
        return ", ".join(filter(None, (self.currency, self.country, self.isin, self.cusip, self.name, self.exchange)))

    def differs_only_in_exchange(self, other: Self) -> bool:
        return self.exchange != other.exchange and self.model_copy(update={"exchange": other.exchange}) == other

    def instead_of_correcting(self, standing: Self) -> str | None:
        if self.currency == standing.currency:
            return None
        change = f"indexledger record currency-change {self.instrument} DATE {self.currency}"
        return f"If its earlier closes stay in {standing.currency}: {change}"

    def completed_by(self, standing: Self) -> Self | None:
        new, old = self.model_dump(exclude_none=True), standing.model_dump(exclude_none=True)
        if any(old.get(field, value) != value for field, value in new.items()):
            return None
        return standing.model_copy(update=new)


class CurrencyChange(Fact):
    """From `date` on, the instrument is quoted in `currency`. Earlier closes stay in the currency that they were in."""

    topic: ClassVar[str] = "currency-change.v1"
    instrument: Name
    date: Day
    currency: Currency

    @property
    def key(self) -> Key:
        return (self.instrument, self.date)

    @property
    def subject(self) -> str:
        return f"the currency of {self.instrument} from {self.date}"

    @property
    def statement(self) -> str:
        return self.currency


class Alias(Fact):
    """From `date` on, `alias` means `instrument`, until a later date gives it to another."""

    topic: ClassVar[str] = "alias.v1"
    alias: Name
    instrument: Name
    date: Day | None = None
    until: Day | None = None

    @model_validator(mode="after")
    def _ends_after_it_starts(self) -> Self:
        if self.date and self.until and self.until < self.date:
            raise ValueError(f"until {self.until} lies before {self.date}")
        return self

    @property
    def key(self) -> Key:
        return (self.alias, self.date)

    @property
    def subject(self) -> str:
        return f"alias {self.alias}" + (f" from {self.date}" if self.date else "")

    @property
    def statement(self) -> str:
        return self.instrument + (f" until {self.until}" if self.until else "")


class CalendarYears(Fact):
    """A calendar's closures, as resolved when they were recorded."""

    topic: ClassVar[str] = "calendar.v1"
    calendar: Name
    first_year: int
    last_year: int
    weekend: tuple[int, ...]
    """The days of the week that are closed throughout, Monday being 0."""
    closures: tuple[date, ...]
    resolved_by: str

    @property
    def key(self) -> Key:
        return (self.calendar, self.first_year)

    @property
    def day(self) -> date:
        return date(self.first_year, 1, 1)

    @property
    def subject(self) -> str:
        return f"calendar {self.calendar}, {self.first_year} to {self.last_year}"

    @property
    def statement(self) -> str:
        return f"{len(self.closures)} closures from {self.resolved_by}"


class Closure(Fact):
    """A day on which a calendar is closed, or open, against what was recorded for its year."""

    topic: ClassVar[str] = "closure.v1"
    calendar: Name
    date: Day
    closed: bool = True

    @property
    def key(self) -> Key:
        return (self.calendar, self.date)

    @property
    def subject(self) -> str:
        return f"calendar {self.calendar} on {self.date}"

    @property
    def statement(self) -> str:
        return "closed" if self.closed else "open"


class Withholding(Fact):
    """A tax rate on dividends from `date` on, for a country or an instrument, in one index or in all."""

    topic: ClassVar[str] = "withholding.v1"
    not_terms: ClassVar[tuple[str, ...]] = ("country", "instrument")
    date: Day
    rate: Portion
    country: Country | None = None
    instrument: Name | None = None
    index: Name | None = None

    @model_validator(mode="after")
    def _names_its_target(self) -> Self:
        if self.country and self.instrument:
            raise ValueError("a tax rate is for a country or for an instrument, not both")
        if not (self.country or self.instrument or self.index):
            raise ValueError("a tax rate needs a country, an instrument or an index")
        return self

    @property
    def key(self) -> Key:
        return (self.index, self.instrument, self.country, self.date)

    @property
    def subject(self) -> str:
        target = self.instrument or self.country or "every country"
        return f"withholding tax for {target}{f' in {self.index}' if self.index else ''} from {self.date}"

    @property
    def statement(self) -> str:
        return as_percent(self.rate)
