"""What limits and selections read about instruments and managers."""

import re
from collections.abc import Collection, Mapping
from datetime import date
from decimal import Context, Decimal
from functools import lru_cache, reduce
from typing import Annotated, ClassVar, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from ledger.facts.base import Batch, Fact, Key
from ledger.values import Day, Name, NotNegative, parse_number
from ledger.wording import counted

AmendmentKind = Literal["restatement", "new_holdings"]
Digest = Annotated[str, Field(pattern=r"^[0-9a-f]{64}$")]


def manager_id(name: str) -> str:
    """EDGAR pads a CIK with zeros, and a spreadsheet drops them."""
    return (name.lstrip("0") or "0") if name.isdecimal() else name


Manager = Annotated[Name, AfterValidator(manager_id)]


@lru_cache(maxsize=1024)
def attribute_name(text: str) -> str:
    """Market Cap and market_cap are one attribute."""
    return re.sub(r"[\W_]+", "_", text.lower()).strip("_") or text


def currency_attribute(name: str) -> str:
    """The attribute that says in which currency another one is given."""
    return f"{attribute_name(name)}_currency"


@lru_cache(maxsize=4096)
def attribute_value(text: str) -> Decimal | bool | str:
    """Attributes are stored as text, and compared as what they spell."""
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    try:
        return parse_number(text)
    except ValueError:
        return text


class Attributes(Batch):
    """Properties of one instrument or one manager, in force from `date`."""

    topic: ClassVar[str] = "attributes.v1"
    not_terms: ClassVar[tuple[str, ...]] = ("instrument", "manager")
    date: Day
    instrument: Name | None = None
    manager: Manager | None = None
    values: dict[Name, str]

    @model_validator(mode="after")
    def _has_one_subject(self) -> Self:
        if (self.instrument is None) == (self.manager is None):
            raise ValueError("attributes belong to either an instrument or a manager")
        return self

    @property
    def key(self) -> Key:
        return (self.instrument, self.manager, self.date)

    @property
    def subject(self) -> str:
        return f"attributes of {self.instrument or self.manager} on {self.date}"

    def subject_of(self, part: str) -> str:
        return f"{part} of {self.instrument or self.manager} on {self.date}"

    def parts(self) -> Mapping[str, str]:
        return self.values

    def with_parts(self, parts: Mapping[str, str]) -> Self:
        return self.model_copy(update={"values": dict(parts)})

    def same_value(self, one: str, other: str) -> bool:
        first, second = attribute_value(one), attribute_value(other)
        return type(first) is type(second) and first == second


class HoldingsReport(Fact):
    """One whole filing: a manager's long share positions at the end of `period`, in dollars, public from `filed`."""

    topic: ClassVar[str] = "holdings.v1"
    not_terms: ClassVar[tuple[str, ...]] = ("name", "instruments", "codes")
    manager: Manager
    period: Day
    filed: Day
    amendment: AmendmentKind | None = None
    number: Annotated[int, Field(ge=0)] | None = None
    """Orders the amendments of one day."""
    name: str | None = None
    instruments: dict[Name, NotNegative] = {}  # noqa: RUF012 (pydantic copies defaults)
    codes: dict[Name, NotNegative] = {}  # noqa: RUF012
    """By CUSIP or ISIN. A selection maps them, so an instrument may be registered after the filing."""

    @model_validator(mode="after")
    def _is_filed_afterwards(self) -> Self:
        if self.filed < self.period:
            raise ValueError(f"filed {self.filed} lies before the end of its period, {self.period}")
        return self

    @property
    def key(self) -> Key:
        return (self.manager, self.period, self.filed, self.amendment, self.number)

    @property
    def day(self) -> date:
        return self.filed

    @property
    def instruments_named(self) -> Collection[str]:
        return self.instruments.keys()

    @property
    def subject(self) -> str:
        kind = {None: "holdings", "restatement": "restated holdings", "new_holdings": "new holdings"}[self.amendment]
        return f"the filing of {self.filed} with the {kind} of {self.manager} on {self.period}"

    @property
    def statement(self) -> str:
        values = [*self.instruments.values(), *self.codes.values()]
        total = reduce(Context(prec=100).add, values, Decimal(0))
        return f"{counted(len(values), 'position')} worth USD {total:,f}" + (f" ({self.name})" if self.name else "")

    @property
    def in_full(self) -> str:
        return ", ".join(f"{name}={value:f}" for name, value in sorted((self.instruments | self.codes).items()))

    def repeats(self, standing: Self) -> bool:
        return self.model_copy(update={"name": standing.name}) == standing


class AnnualFiling(Fact):
    """A company's annual report. Its text is the event just before this one."""

    topic: ClassVar[str] = "filing.v1"
    instrument: Name
    filed: Day
    form: Name
    document: Digest
    """The SHA-256 of the document, once it is unpacked."""

    @property
    def key(self) -> Key:
        return (self.instrument, self.filed, self.form)

    @property
    def day(self) -> date:
        return self.filed

    @property
    def subject(self) -> str:
        return f"the {self.form} of {self.instrument} filed on {self.filed}"

    @property
    def statement(self) -> str:
        return f"document {self.document[:16]}"

    @property
    def in_full(self) -> str:
        return f"document {self.document}"

    @property
    def attached(self) -> "FilingText":
        return FilingText(document=self.document, text="")


class FilingText(Fact):
    """The visible text of a document. It counts only through the filing that follows it."""

    topic: ClassVar[str] = "filing-text.v1"
    document: Digest
    text: str
    """UTF-8, compressed with zlib, in Base64."""

    @property
    def key(self) -> Key:
        return (self.document,)

    @property
    def subject(self) -> str:
        return "the text of the next event's filing"

    @property
    def statement(self) -> str:
        return f"document {self.document[:16]}"
