"""Seeded draws of an index, and of the facts and corrections that reach it."""

from dataclasses import replace
from datetime import timedelta

from tests.projections.audit.knowledge import Disruption, Policy, Quote
from tests.projections.model_inputs import EXITS, ORDER, Action, Advice, Count
from tests.projections.scenarios import EVERY_KIND, LISTINGS, between, draw_action, draw_advice, draw_count, simulate

SHARE_COUNTS = ("split", "stock_dividend", "capital_reduction", "spin_off", "spin_off", "acquisition", "acquisition")
ALL_KINDS = (*EVERY_KIND, "dividend", "spin_off", "acquisition", "acquisition")
WEIGHTINGS = ("price", "capitalisation")
"""They stand in place of a formula, and mean a divisor."""


def draw_policy(random, name):
    if name != "window":
        return Policy(levels_only=name == "levels_only")
    also_covers = ("disruptions", "unit_changes") if random.random() < 0.4 else ()
    return Policy(random.choice([0, 1, 2, 2]), random.random() < 0.3, also_covers)


def draw_scenario(random, formula, only_share_counts):
    rules = {"formula": formula, "missing": random.choice([0, 0, 0.15])}
    if formula in WEIGHTINGS:
        rules |= {"formula": "divisor", "weighting": formula}
    if only_share_counts or random.random() < 0.8:
        rules |= {"steps": 1, "fixing_lag": 0}
    if only_share_counts:
        rules |= {"share_deals": "acquirer", "later_advice": 0, "admits": moves_no_cash}
    else:
        rules["later_advice"] = random.choice([0, 1, 1, 2])
    kinds = SHARE_COUNTS if only_share_counts else ALL_KINDS
    scenario = simulate(random.random(), kinds, draws=12 if only_share_counts else 7, **rules)
    scenario.disruptions = [Disruption(*each) for each in scenario.disruptions]
    return scenario


def moves_no_cash(model):
    actions = model.s.actions
    return not model.cash_moved and all(each.treatment in (None, "add") and not each.amount for each in actions)


class Draws:
    def __init__(self, random, formula, only_share_counts):
        self.random = random
        self.kinds = SHARE_COUNTS if only_share_counts else ALL_KINDS
        if formula != "weights":
            self.kinds += ("unit_change",)

    def day_near(self, known, published):
        """Mostly a published day, on either side of the window's edge."""
        number = min(max(published + self.random.randint(-7, 2), 1), len(known.days) - 1)
        return known.days[number] - timedelta(days=self.random.choice([0, 0, 0, 1]) if number > 1 else 0)

    def action(self, known, published):
        """Often on the day of another action, or about an instrument that another concerns."""
        random, day, name = self.random, self.day_near(known, published), self.random.choice(sorted(LISTINGS))
        past = [each for each in known.actions if each.day <= known.days[published]]
        if past and random.random() < 0.6:
            other = random.choice(past)
            name, day = random.choice([other.name, other.other or name]), random.choice([other.day, day])
        return draw_action(known, random, Action(day, name, random.choice(self.kinds)))

    def exit(self, known, published):
        kind = self.random.choice([each for each in self.kinds if each in EXITS])
        action = Action(self.day_near(known, published - 2), self.random.choice("ABCDEFG"), kind)
        return draw_action(known, self.random, action)

    def advice(self, known, published):
        return draw_advice(self.random, self.day_near(known, published - known.lag))

    def count(self, known, published):
        """Often of a stock that has had an action, and about then."""
        random, day, name = self.random, self.day_near(known, published), self.random.choice(sorted(LISTINGS))
        past = [each for each in known.actions if each.day <= known.days[published]]
        if past and random.random() < 0.5:
            action = random.choice(past)
            name, day = action.name, action.day + timedelta(days=random.randint(-1, 2))
        return draw_count(random, day, name)

    def disruption(self, known, published):
        day = self.day_near(known, published)
        return Disruption(self.random.choice("ABCDEFG"), day, day + timedelta(days=self.random.randint(0, 9)))

    def quote(self, known, arrived):
        """Never a close that a theoretical price rests on."""
        number, name = self.random.randrange(arrived + 1), self.random.choice([*LISTINGS, *known.dollars])
        table = "dollars" if name in known.dollars else "closes"
        series = getattr(known, table)[name]
        if all(day in series for day in known.days[number : number + 2]):
            return Quote(table, name, known.days[number], series[known.days[number]])
        return None

    def other_terms(self, known, fact):
        match fact:
            case Advice():
                return draw_advice(self.random, fact.day)
            case Disruption():
                return fact._replace(last=fact.day + timedelta(days=self.random.randint(0, 9)))
            case Count():
                return draw_count(self.random, fact.day, fact.name, fact.kind)
            case Quote():
                return fact._replace(value=round(fact.value * between(self.random, 0.9, 1.1), 3))
        kind = fact.kind
        if ORDER[kind] == 6 and self.random.random() < 0.3:
            kind = self.random.choice([each for each in self.kinds if each in EXITS and each != "replacement"])
        new = draw_action(known, self.random, Action(fact.day, fact.name, kind))
        if kind == "spin_off":
            return replace(fact, ratio=new.ratio, treatment=new.treatment)
        return replace(new, other=fact.other) if new.other and fact.other and self.random.random() < 0.7 else new

    def other_date(self, known, fact, published):
        day = self.random.choice(
            [self.day_near(known, published), fact.day + timedelta(self.random.choice([-1, 1, 2]))]
        )
        if not known.days[0] < min(day, fact.day) <= max(day, fact.day) <= known.days[-1]:
            return None
        return replace(fact, day=day) if isinstance(fact, Action | Advice | Count) else None
