"""The separate model that learns things late, for an index that is weighted by price or by capitalisation."""

from dataclasses import replace
from fractions import Fraction
from math import prod

from tests.projections.forward_model import ForwardModel, Retrace, undefined_if
from tests.projections.model import Model
from tests.projections.model_inputs import EXITS


class WeightedModel(ForwardModel):
    def __init__(self, known, market):
        super().__init__(known, market)
        self.caught_up = []
        """The days on which units were changed for past counts."""

    def open(self, number):
        self.booked_counts = [count for count in self.s.counts if count.day <= self.today]
        counts = [count for count in self.known[number].counts if count.day <= self.today]
        self.late_counts = set(counts) ^ set(self.booked_counts)
        self.followed = set()
        super().open(number)

    def as_if(self, actions, counts):
        """The index on the last published day, had it always known these."""
        model = Model(replace(self.s, actions=actions, counts=counts))
        model.run(self.number)
        return model

    def go_forward_if_due(self):
        super().go_forward_if_due()
        if self.s.weighting == "capitalisation" and (self.gone or self.come or self.late_counts):
            self.catch_up()

    def catch_up(self):
        undefined_if(self.s.fixing_lag or self.kept, "counts that planned or kept units have followed")
        deals = [each for each in self.booked_actions + self.s.actions if self.pays_shares(each)]
        deals = [each for each in deals if each.day <= self.today and self.day_of(each) >= self.reset]
        counts = [*self.booked_counts, *self.late_counts]
        is_counted = any(count.name == each.other and count.day >= each.day for count in counts for each in deals)
        undefined_if(is_counted, "an acquirer's count since its deal")
        new = self.as_if(self.s.actions, self.s.counts)
        undefined_if(deals and any("recommendation" in did for did in self.changes.values()), "a deal and late advice")
        self.shares, self.floats, self.issued = new.shares, new.floats, new.issued if deals else {}
        booked, made_up = (self.as_if(each, self.booked_counts) for each in (self.booked_actions, self.s.actions))
        for name in sorted(self.units):
            old = made_up if name in self.followed else booked
            factors = {
                number: Fraction(new.recounts[day].get(name, 1)) / old.recounts[day].get(name, 1)
                for number, day in enumerate(self.s.days[: self.number])
                if number >= self.reset
            }
            if all(factor == 1 for factor in factors.values()):
                continue
            lacked = [number for number in factors if name not in self.history[self.s.days[number]].units]
            undefined_if(lacked and any(day > lacked[0] for day in self.changes), "a stock that may have come late")
            if (factor := prod(each for number, each in factors.items() if number > max(lacked, default=0))) != 1:
                self.follow_count(name, factor)
                self.caught_up.append(self.number)
                self.changes.setdefault(self.number, set()).add("late count")

    def paid_for(self, changed):
        return set() if self.s.weighting == "price" else super().paid_for(changed)

    def retrace(self, first, actions, *booked_and_changed):
        undefined_if(any(day >= first for day in self.caught_up), "an action among counts that came late")
        changed = self.gone + self.come
        reset = {each.name for each in changed if self.day_of(each) < self.reset}
        self.followed = {each.name for each in changed} - reset
        recounts = {}
        if self.s.weighting == "capitalisation":
            own, booked = (self.as_if(each, self.booked_counts).recounts for each in (actions, self.booked_actions))
            recounts = {day: own[day] | {name: booked[day][name] for name in reset & own[day].keys()} for day in own}
        return WeightedRetrace(recounts, self, first, actions, *booked_and_changed)

    def divisor_then(self, ex_day, changed, cash):
        """A wrong split has cost its points at the close of its ex-date."""
        has_exit = any(each.kind in EXITS for each in changed)
        undefined_if(has_exit and any(source.startswith(FOR_UNITS) for source, _ in cash), "two kinds of cash")
        offered = {FOR_UNITS + name for name in self.paid_for(changed)}
        undefined_if(any(source in offered for source, _ in cash), "an offer before a count, which is tested on paper")
        then = self.openings[ex_day if has_exit else min(ex_day + 1, self.number)].divisor
        undefined_if(self.repriced and then != self.divisor, "a new price at another divisor")
        return then


FOR_UNITS = "for units of "


class WeightedRetrace(Retrace):
    def __init__(self, recounts, *arguments):
        self.given = recounts
        super().__init__(*arguments)

    def read_counts(self, day, factors):
        pass

    def apply_ex_dates(self, actions):
        super().apply_ex_dates(actions)
        for name, factor in self.given.get(min(day for day in self.s.days if day > self.today), {}).items():
            self.follow_count(name, factor)

    def pay_for_units(self, name, dollars):
        currency = self.s.currencies[name]
        self.cash[FOR_UNITS + name, currency] -= dollars / self.rate(currency)
