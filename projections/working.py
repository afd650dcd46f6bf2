"""The working of a level: a tree that the calculation itself fills in, on the day that is asked for."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import ROUND_HALF_UP, Context, Decimal
from typing import NamedTuple

from ledger.readable import Readable, one_line
from ledger.rulebook.model import Clause
from ledger.wording import plural
from projections.arithmetic import shown

_READABLE = Context(prec=20, rounding=ROUND_HALF_UP)


def figure(number: Decimal) -> str:
    """Enough digits to follow the working with a calculator."""
    return format(shown(_READABLE.plus(number)), "f")


def rounded(formula: str, places: int | None) -> str:
    return formula if places is None else f"{formula}, to {places} places"


def sum_of(count: int) -> str:
    return " + ".join(["{}"] * count)


class Branch(NamedTuple):
    """One line of a working that is drawn as a tree."""

    lead: str
    text: str
    sources: str
    indent: str
    """The lead of further lines, if the text is wrapped."""


@dataclass(repr=False)
class Working(Readable):
    label: str
    value: Decimal | None = None
    formula: str = ""
    positions: tuple[int, ...] = ()
    topic: Clause | None = None
    """The rulebook's `[clauses]` table turns it into a clause of the guideline."""
    clause: str = ""
    parts: list["Working"] = field(default_factory=list)

    def add(
        self,
        label: str,
        value: Decimal | None = None,
        formula: str = "",
        *numbers: Decimal | int,
        positions: Iterable[int] = (),
        topic: Clause | None = None,
    ) -> "Working":
        """Adds a part and returns it."""
        self.parts.append(Working(label, positions=tuple(positions), topic=topic))
        self.parts[-1].fill(value, formula, *numbers)
        return self.parts[-1]

    def carry(self, label: str, value: Decimal, day: date) -> "Working":
        """Adds a number that is worked out in another day's working."""
        return self.add(label, value, f"as calculated for {day}")

    def fill(self, value: Decimal | None, formula: str, *numbers: Decimal | int) -> None:
        """The numbers go into the formula's braces."""
        self.value = None if value is None else Decimal(value)
        self.formula = formula.format(*(figure(Decimal(number)) for number in numbers)) if numbers else formula

    def focused_on(self, instrument: str) -> "Working":
        """Without the other components' shares of the value."""
        is_sum = any(part.label == instrument for part in self.parts)
        parts = [part.focused_on(instrument) for part in self.parts if not is_sum or part.label == instrument]
        if is_sum:
            parts.append(Working(f"and {len(self.parts) - 1} more"))
        return replace(self, parts=parts)

    def pruned(self, depth: int) -> "Working":
        return replace(self, parts=[part.pruned(depth - 1) for part in self.parts] if depth else [])

    def walk(self, depth: int = 0) -> Iterator[tuple[int, "Working"]]:
        yield depth, self
        for part in self.parts:
            yield from part.walk(depth + 1)

    def branches(self, lead: str = "", indent: str = "") -> Iterator[Branch]:
        run_on = indent + ("│    " if self.parts else "  ")
        yield Branch(lead, one_line(self._statement()), one_line(self._sources()), run_on)
        for part in self.parts:
            is_last = part is self.parts[-1]
            yield from part.branches(indent + ("└─ " if is_last else "├─ "), indent + ("   " if is_last else "│  "))

    def __str__(self) -> str:
        return "\n".join(each.lead + each.text + each.sources for each in self.branches())

    def _statement(self) -> str:
        value = self.value
        figures = [] if value is None else [format(value, "f") if len(value.as_tuple().digits) < 20 else figure(value)]
        is_words = self.formula[:1].islower() and not self.formula.startswith(("min(", "ln²("))
        statement = (", " if is_words else " = ").join(dict.fromkeys(filter(None, [*figures, self.formula])))
        return f"{self.label}: {statement}" if statement else self.label

    def _sources(self) -> str:
        sources = []
        if positions := sorted(set(self.positions)):
            sources.append(f"{plural('position', len(positions))} {', '.join(map(str, positions))}")
        if self.clause:
            sources.append(f"§ {self.clause}")
        return f"  [{'; '.join(sources)}]" if sources else ""


@dataclass
class RiskWorking:
    """The working of what a basket's day hands to risk control: `risk_scale`, `risk_factor` and `moves`."""

    scale: Working | None = None
    factor: Working | None = None
    moves: dict[str, list[Working]] = field(default_factory=dict)
