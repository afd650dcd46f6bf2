"""A notional deposit whose rate is fixed anew at each reset date."""

from bisect import bisect_left
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from ledger.errors import CalculationError
from projections.arithmetic import ONE
from projections.market.calendars import business_days
from projections.market.figures import Dated
from projections.market.fixings import Rates
from projections.market.schedules import dates_of
from projections.overlays.series import Layer
from projections.working import Working

_LONGEST_TERM = timedelta(days=370)


class Term(NamedTuple):
    """From one reset date to the next."""

    reset: date
    name: str
    fixing: Dated
    spread: Decimal
    basis: int

    @property
    def rate(self) -> Decimal:
        return self.fixing.value / 100 + self.spread

    def interest(self, since: date, day: date) -> Decimal:
        return self.rate * (day - since).days / self.basis


class Deposit:
    def __init__(self, layer: Layer, last: date) -> None:
        self._layer, self._rates = layer, layer.market.view(Rates)
        self._terms: dict[date, Term] = {}
        inputs = layer.inputs
        self._resets = [
            reset
            for period in inputs.rules.periods
            if (rule := period.rulebook.money_market)
            and (first := max(layer.start_date - _LONGEST_TERM, period.first)) <= (end := min(last, period.last))
            for reset in dates_of(rule.resets, inputs.facts, period.rulebook.calendar, first, end)
        ]

    def term(self, day: date) -> Term:
        """That of the latest reset date strictly before the day."""
        at = bisect_left(self._resets, day)
        if at == 0:
            raise CalculationError(
                f"The money market of {self._layer.inputs.id} has no reset date in the year before {day}.",
                "Amend money_market.resets.",
            )
        reset = self._resets[at - 1]
        if reset not in self._terms:
            rulebook = self._layer.inputs.rules.on(reset)
            rule = rulebook.money_market
            assert rule is not None
            calendar = business_days(self._layer.inputs.facts, rule.fixing_calendar or rulebook.calendar)
            fixing = self._rates.percent(rule.rate, calendar.shift(reset, -rule.fixing_lag))
            self._terms[reset] = Term(reset, rule.rate, fixing, rule.spread, rule.basis)
        return self._terms[reset]

    def growth(self, eve: date, day: date) -> Decimal:
        """MM on the day over MM on its eve."""
        term = self.term(day)
        grown = 1 + term.interest(term.reset, day)
        if term.reset > eve:
            return grown * self.growth(eve, term.reset)
        return grown / (ONE + term.interest(term.reset, eve))

    def explain_growth(self, working: Working, eve: date, day: date) -> None:
        term = self.term(day)
        numbers = term.rate, (day - term.reset).days, (eve - term.reset).days, term.basis
        formula = "(1 + {0} × {1} / {3}) / (1 + {0} × {2} / {3}) − 1"
        if term.reset > eve:
            formula = "(1 + {0} × {1} / {3}) × (1 + {4}) − 1"
            self.explain_growth(working.add(f"until the reset on {term.reset}"), eve, term.reset)
        working.fill(self.growth(eve, day) - 1, formula, *numbers, *(part.value or 0 for part in working.parts))
        self.explain(working, term)

    def explain(self, working: Working, term: Term) -> None:
        formula = f"{{}}% ({term.name} of {term.fixing.date}) + {{}}"
        position = self._rates.position_of(term.name, term.fixing.date)
        working.add(
            f"rate reset on {term.reset}",
            term.rate,
            formula,
            term.fixing.value,
            term.spread,
            positions=[position],
        )
