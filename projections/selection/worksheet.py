"""One selection while it is worked out: its candidates, what became of each, and what it found missing."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Literal, NoReturn

from ledger.errors import CalculationError
from ledger.facts.research import attribute_name
from ledger.rulebook.selection_methods import Filter
from ledger.wording import listed
from projections.arithmetic import shown
from projections.index.inputs import IndexInputs
from projections.index.taxes import Taxes
from projections.known.attribute_book import AttributeBook, Value, as_flag, misfit, screen_fault, spelled
from projections.selection.amounts import CAPITALISATIONS, Amounts, RecordedAmounts
from projections.selection.carried_fixings import MarketPrices, WatchedPrices
from projections.selection.remarks import IMPORT_ATTRIBUTES, IMPORT_PRICES, MOST_NAMES, Remarks

CandidateKind = Literal["instrument", "manager", "fund", "sector"]
Figure = Decimal | int | str | bool | date | None


@dataclass(eq=False)
class Candidate:
    name: str
    kind: CandidateKind = "instrument"
    score: Decimal | None = None
    weight: Decimal | None = None
    verdict: Literal["kept", "reserve", "dropped"] = "dropped"
    rule: str = ""
    working: dict[str, Figure] = field(default_factory=dict)

    def keep(self, rule: str) -> None:
        self.verdict, self.rule = "kept", rule

    def drop(self, rule: str) -> None:
        self.verdict, self.rule = "dropped", rule


def ranked(
    candidates: Iterable[Candidate], by: Callable[[Candidate], Decimal | None] | None = None, lowest_first: bool = False
) -> list[Candidate]:
    """By score unless told otherwise. Ties go to the lower id, and those without a figure come last."""

    def key(candidate: Candidate) -> tuple[bool, Decimal, str]:
        figure = by(candidate) if by else candidate.score
        # Equal figures that were reached by different sums differ in the digits that `shown` drops.
        settled = shown(figure or Decimal(0))
        return figure is None, settled if lowest_first else settled.copy_negate(), candidate.name

    return sorted(candidates, key=key)


def take_top(order: Sequence[Candidate], count: int, of_what: str = "") -> list[Candidate]:
    for rank, candidate in enumerate(order, 1):
        if rank <= count:
            candidate.keep(f"rank {rank}{of_what} is among the top {count}")
        else:
            candidate.drop(f"rank {rank}{of_what} is outside the top {count}")
    return list(order[:count])


class Worksheet:
    def __init__(self, inputs: IndexInputs, day: date, as_first_released: bool = False) -> None:
        """`as_first_released` reads the attributes as version 1.0.0 did, to repeat a selection of its own."""
        self.inputs = inputs
        self.facts = inputs.facts
        self.day = day
        self.rulebook = inputs.rules.on(day)
        self.attributes = inputs.facts.view(AttributeBook)
        self.candidates: list[Candidate] = []
        self.columns: Sequence[str] = ()
        """The figures of the working that are shown for the chosen instruments."""
        self.lowest_first = False
        """Whether a low score is a good one."""
        prices = WatchedPrices if as_first_released else MarketPrices
        self.prices = prices(inputs, self.rulebook.checks.stale_fx_days)
        self._remarks = Remarks()
        self.note, self.gap = self._remarks.note, self._remarks.gap
        self.amounts = (
            RecordedAmounts(self.attributes) if as_first_released else Amounts(inputs, day, self.prices, self._remarks)
        )
        # These are recorded with the weights, as the fields of `Recommendation` that have their names.
        self.reserve: tuple[str, ...] = ()
        self.funds: dict[str, tuple[str, ...]] = {}
        self.funds_from: int | None = None
        self.repeats_review = False

    def add(self, name: str, kind: CandidateKind = "instrument") -> Candidate:
        self.candidates.append(candidate := Candidate(name, kind))
        return candidate

    def adopt(self, other: "Worksheet") -> None:
        """Takes over the candidates and notes of a part that was worked out on other facts."""
        self.candidates += other.candidates
        for note in other.notes:
            self.note(note)

    def set_weights(self, weights: Mapping[str, Decimal]) -> None:
        for candidate in self.candidates:
            if candidate.kind == "instrument" and candidate.name in weights:
                candidate.weight = shown(weights[candidate.name])

    @property
    def weights(self) -> dict[str, Decimal]:
        return dict(sorted((each.name, each.weight) for each in self.candidates if each.weight))

    # What the user must hear of

    @property
    def notes(self) -> list[str]:
        return [*self._remarks.notes, *self.prices.stale_fixings()]

    def stop_at_gaps(self) -> None:
        if gaps := self._remarks.gaps:
            self.refuse(*gaps)

    def refuse(self, *reasons: str) -> NoReturn:
        raise CalculationError("\n  ".join((f"{self.inputs.id} cannot select on {self.day}.", *reasons)))

    def require(self, found: Sequence[Candidate], count: int, what: str, among: Iterable[Candidate]) -> None:
        """Refuses a list that is too short, and says where the others went."""
        self.stop_at_gaps()
        if len(found) < count:
            names, present = listed(sorted(each.name for each in found), MOST_NAMES), set(found)
            dropped = [each for each in ranked(among, lowest_first=self.lowest_first) if each not in present]
            self.refuse(
                f"Too few {what}: it needs {count}, and has {len(found)}{f' ({names})' if found else ''}.",
                *(f"{each.name} was dropped: {each.rule}." for each in dropped[:20]),
                *([f"{len(dropped) - 20} more were dropped."] if len(dropped) > 20 else []),
                *self.notes,
            )

    # Attributes

    def attribute(self, instrument: str, name: str, day: date | None = None) -> Value | None:
        value = self.amounts.value(instrument, name, day or self.day)
        if value is None and self.amounts.is_country(name) and instrument in self.facts.instruments:
            return self.facts.view(Taxes).country(instrument, "country")
        return value

    def text(self, instrument: str, name: str, day: date | None = None) -> str | None:
        value = self.attribute(instrument, name, day)
        return None if value is None else spelled(value)

    def flag(self, instrument: str, name: str, day: date | None = None) -> bool | None:
        return self._flag(instrument, name, self.attribute(instrument, name, day))

    def flag_of_manager(self, manager: str, name: str, day: date) -> bool | None:
        return self._flag(manager, name, self.attributes.of_manager(manager, name, day))

    def _flag(self, subject: str, name: str, value: Value | None) -> bool | None:
        if value is not None and as_flag(value) is None:
            self.gap(f"{name} is neither true nor false for", f"{subject} ({spelled(value)})")
        return None if value is None else as_flag(value)

    def number(self, instrument: str, name: str, day: date | None = None, positive: bool = False) -> Decimal | None:
        """An attribute that must be a number. If it is not, this notes a gap and returns None."""
        value = self.attribute(instrument, name, day)
        if value is None:
            self.lacks(instrument, name, day)
        elif not isinstance(value, Decimal) or (positive and value <= 0):
            wanted = "a number above 0" if positive else "a number"
            self.gap(f"{name} is not {wanted} for", f"{instrument} ({spelled(value)})")
        else:
            return value
        return None

    def lacks(self, instrument: str, name: str, day: date | None = None) -> None:
        remedy = IMPORT_PRICES if attribute_name(name) == "close" else IMPORT_ATTRIBUTES
        if attribute_name(name) in CAPITALISATIONS:
            remedy += ", with it or with shares, which need a close"
        self.gap(f"{name} is missing on or before {day or self.day} for", instrument, remedy)

    # Screens

    def is_on_the_market(self, candidate: Candidate, day: date | None = None) -> bool:
        """Drops a candidate that has left the market. Its attributes outlive it, so no screen would."""
        if action := self.inputs.actions.left_the_market(candidate.name, day or self.day):
            candidate.drop(f"it left the market with {action.label} on {action.date}")
            return False
        return True

    def fails(self, candidate: Candidate, screens: Sequence[Filter], day: date | None = None) -> bool:
        """Drops a candidate whose known attributes fail a screen. Missing ones are not looked at."""
        values = [(screen, self.attribute(candidate.name, screen.attribute, day)) for screen in screens]
        candidate.working.update((screen.attribute, value) for screen, value in values if value is not None)
        for screen, value in values:
            if value is not None and not misfit(screen, value) and (fault := screen_fault(screen, value)):
                candidate.drop(fault)
                return True
        return False

    def passes(
        self, candidate: Candidate, screens: Sequence[Filter], day: date | None = None, matters: bool = True
    ) -> bool:
        """Drops a candidate that fails a screen, or lacks an attribute that a screen needs.

        `matters` says that it could still be chosen. Only then is a missing attribute reported.
        """
        if self.fails(candidate, screens, day):
            return False
        faults = [self._doubt(candidate.name, screen, day, matters) for screen in screens]
        if any(faults):
            candidate.drop("; ".join(filter(None, faults)))
            return False
        return True

    def _doubt(self, name: str, screen: Filter, day: date | None, matters: bool) -> str | None:
        if (value := self.attribute(name, screen.attribute, day)) is not None:
            if (unfit := misfit(screen, value)) and matters:
                self.gap(f"{screen.attribute} cannot be screened for", f"{name} ({unfit})")
            return unfit
        if matters and screen.missing == "refuse":
            self.lacks(name, screen.attribute, day)
        elif matters:
            self.note(
                f"Without {screen.attribute}, these {'pass' if screen.missing == 'pass' else 'fail'} its screen", name
            )
        return None if screen.missing == "pass" else f"{screen.attribute} is missing"


def working_columns(candidates: Iterable[Candidate]) -> list[str]:
    return list(dict.fromkeys(name for candidate in candidates for name in candidate.working))
