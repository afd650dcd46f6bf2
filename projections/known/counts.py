"""The attributes `shares` and `free_float`, with the positions that they come from."""

import datetime
import shlex
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from ledger.errors import CalculationError
from ledger.facts import Attributes
from ledger.facts.research import attribute_name
from ledger.values import parse_number, parse_share
from projections.known.facts import Facts

SHARES, FREE_FLOAT = "shares", "free_float"


class Count(NamedTuple):
    """One recorded value of either."""

    date: datetime.date
    instrument: str
    part: str
    """The attribute's name as it was written."""
    text: str
    position: int

    @property
    def name(self) -> str:
        return attribute_name(self.part)

    @property
    def subject(self) -> str:
        return f"{'share count' if self.name == SHARES else 'free float'} of {self.instrument} on {self.date}"

    @property
    def correction(self) -> str:
        value = shlex.quote(f"{self.part}=VALUE")
        return f'indexledger correct attribute {self.instrument} {self.date} {value} --reason "…"'

    @property
    def fault(self) -> str | None:
        try:
            number = self._number()
        except ValueError:
            why = "is not a number"
        else:
            if number > 0 if self.name == SHARES else 0 <= number <= 1:
                return None
            why = "is not above 0" if self.name == SHARES else "lies outside 0 to 1"
            if self.name == FREE_FLOAT and 1 < number <= 100 and "%" not in self.text:
                why += f"; for {self.text}%, write {number.scaleb(-2):f}"
        return f"The {self.subject} (position {self.position}) is {self.text}, which {why}."

    @property
    def value(self) -> Decimal:
        if fault := self.fault:
            raise CalculationError(fault, f"Correct it: {self.correction}")
        return self._number()

    def _number(self) -> Decimal:
        return _parsed(self.name, self.text)


@lru_cache(maxsize=4096)
def _parsed(name: str, text: str) -> Decimal:
    return parse_number(text) if name == SHARES else parse_share(text)


class Counts:
    def __init__(self, facts: Facts) -> None:
        self._dated: dict[tuple[str, str], dict[datetime.date, Count]] = {}
        self._histories: dict[tuple[str, str], list[Count]] = {}
        for event in facts.counting(Attributes):
            for count in counts_in(event.fact, event.position):
                if not facts.is_void(event.position, count.part):
                    self._dated.setdefault((count.instrument, count.name), {})[count.date] = count

    def history(self, instrument: str, name: str) -> list[Count]:
        """Those that stand, oldest first."""
        if (instrument, name) not in self._histories:
            self._histories[instrument, name] = sorted(self._dated.get((instrument, name), {}).values())
        return self._histories[instrument, name]


def counts_in(fact: Attributes, position: int) -> list[Count]:
    return [
        Count(fact.date, fact.instrument, part, text, position)
        for part, text in fact.values.items()
        if fact.instrument and attribute_name(part) in (SHARES, FREE_FLOAT)
    ]
