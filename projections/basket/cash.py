"""The `cash` formula: a deposit that earns an interest rate, and is rolled over on each calculation day."""

from decimal import Decimal

from projections.arithmetic import ONE
from projections.basket.engine import Engine
from projections.basket.holdings import Holding
from projections.basket.opening import Opening
from projections.market.fixings import Rates


class CashBasket(Engine):
    def holdings(self) -> list[Holding]:
        return []

    def _open(self, opening: Opening, is_start: bool) -> None:
        rulebook = self.inputs.rulebook
        if is_start:
            self.state.value = rulebook.basket.start_level or rulebook.start_level or ONE
            opening.joined_or_left = True  # A run's first day lists its components, even if there are none.
        else:
            self.state.value = self.inputs.rules.carried(self.state.value, opening.eve)

    def _close(self, opening: Opening, number: int, stop: int) -> list[Decimal]:
        state, eve, day = self.state, opening.eve, opening.day
        if number == 0:
            return [state.value]
        rates, (rate, basis, spread) = self.prices.facts.view(Rates), self.inputs.rules.on(day).basket.interest
        fixing, days = rates.percent(rate, eve), (day - eve).days
        growth = 1 + (fixing.value / 100 + spread) * days / basis
        if working := opening.working:
            working.carry(f"level on {eve}", state.value, eve)
            formula = "1 + ({0}% + {1}) × {2} / {3}" if spread else "1 + {0}% × {2} / {3}"
            part = working.add("growth", growth, formula, fixing.value, spread, days, basis, topic="level")
            label = f"{rate} of {fixing.date}, in per cent" + (f", standing in for {eve}" if fixing.date < eve else "")
            part.add(label, fixing.value, positions=[rates.position_of(rate, fixing.date)])
            of_rules = self.inputs.rules.period(day).positions
            if spread:
                part.add("spread", spread, positions=of_rules)
            part.add(f"calendar days since {eve}", Decimal(days), positions=of_rules)
            part.add("basis", Decimal(basis), positions=of_rules)
        state.value *= growth
        return [state.value]
