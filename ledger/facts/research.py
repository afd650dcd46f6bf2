"""What limits and selections read about instruments and managers."""

from collections.abc import Mapping
from decimal import Decimal
from typing import ClassVar, Self

from pydantic import model_validator

from ledger.facts.base import Batch, Key
from ledger.values import Day, Name, parse_number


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
    date: Day
    instrument: Name | None = None
    manager: Name | None = None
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
