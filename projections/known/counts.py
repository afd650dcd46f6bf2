"""The attributes `shares` and `free_float`, with the positions that they come from."""

import datetime
import shlex
from bisect import bisect_right
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from ledger.errors import CalculationError
from ledger.event import Event
from ledger.facts import Attributes
from ledger.facts.research import attribute_name
from ledger.values import parse_number, parse_share
from projections.known.entries import Entry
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
    """An instrument's events are read when they are asked for, and for its latest count only the newest."""

    def __init__(self, facts: Facts) -> None:
        self._facts = facts
        self._entries: dict[str, list[Entry]] = {}
        for entry in sorted(facts.counting_entries(facts.entries(Attributes)), key=lambda entry: entry.first):
            self._entries.setdefault(entry.names, []).append(entry)
        self._histories: dict[tuple[str, str], list[Count]] = {}

    def history(self, instrument: str, name: str) -> list[Count]:
        """Those that stand, oldest first."""
        if (instrument, name) not in self._histories:
            events = self._facts.log.events(self._entries.get(instrument, ()))
            by_date = {count.date: count for event in events for count in self._standing(event, name)}
            self._histories[instrument, name] = list(by_date.values())
        return self._histories[instrument, name]

    def latest(self, instrument: str, name: str, day: datetime.date) -> Count | None:
        """The one that stands on or before a day."""
        entries = self._entries.get(instrument, [])
        for entry in reversed(entries[: bisect_right(entries, day, key=lambda entry: entry.first)]):
            if counts := self._standing(self._facts.log.event(entry.position), name):
                return counts[-1]
        return None

    def _standing(self, event: Event[Attributes], name: str) -> list[Count]:
        counts = counts_in(event.fact, event.position)
        return [each for each in counts if each.name == name and not self._facts.is_void(each.position, each.part)]


def counts_in(fact: Attributes, position: int) -> list[Count]:
    return [
        Count(fact.date, fact.instrument, part, text, position)
        for part, text in fact.values.items()
        if fact.instrument and attribute_name(part) in (SHARES, FREE_FLOAT)
    ]
