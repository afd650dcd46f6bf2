"""A second, simple calculation of a basket: exact fractions, one day after another, and no code of the product's."""

from copy import copy
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from tests.projections.model_inputs import EXITS, ORDER, Advice, latest


class ImpossibleError(Exception):
    """The methodology stops the calculation."""


class Day(NamedTuple):
    level: Fraction
    divisor: Fraction
    units: dict
    prices: dict
    status: str


def half_up(value, places):
    if places is None:
        return value
    numerator, denominator = value.as_integer_ratio()
    return Fraction((2 * numerator * 10**places + denominator) // (2 * denominator), 10**places)


def rescaled(weights):
    total = sum(weights.values())
    return {name: weight / total for name, weight in weights.items()}


@dataclass
class Rebalancing:
    advice: Advice
    first_close: int
    heirs: dict
    """What each instrument that it names has become."""
    units_per_dollar: dict | None = None
    """From the fixing on."""
    before: dict | None = None
    target: dict | None = None
    frozen: set = field(default_factory=set)


class Model:
    def __init__(self, scenario):
        self.s = scenario
        self.today = scenario.days[0]
        self.prices, self.valid_from, self.units = {}, {}, {}
        self.priced_in = dict(scenario.currencies)
        """A price stays in its currency until a close or an action replaces it."""
        self.divisor = Fraction(10**6 if scenario.formula == "divisor" else 1)
        self.level = Fraction(1000)
        self.mix = {}
        self.pending = []
        self.history = {}
        self.cash_moved = False
        self.shares, self.floats = {}, {}
        self.issued = {}
        """The shares that each holding has issued for other holdings since its last count; None if unknown."""
        self.recounts = {}
        """By day and instrument: the factor that its counts gave."""

    def run(self, days=None):
        self.start()
        self.note_day()
        for number in range(1, days or len(self.s.days)):
            self.open(number)
            self.close(number)
        return self.history

    def open(self, number):
        self.rebalance(number - 1, self.s.days[number])
        self.apply(self.due(number))

    def close(self, number):
        self.today = self.s.days[number]
        self.read_closes()
        self.level = self.value() / self.divisor
        self.note_day()

    def note_day(self):
        disrupted = any(name in self.units and first <= self.today <= last for name, first, last in self.s.disruptions)
        status = "disrupted" if disrupted else "ok"
        self.history[self.today] = Day(self.level, self.divisor, dict(self.units), dict(self.prices), status)

    def due(self, number):
        return [action for action in self.s.actions if self.s.days[number - 1] < action.day <= self.s.days[number]]

    def rate(self, currency):
        if currency == "GBX":
            return self.rate("GBP") / 100
        return Fraction(1) if currency == "USD" else self.rounded("fx", latest(self.s.dollars[currency], self.today))

    def rounded(self, key, value):
        return half_up(value, self.s.rounding.get(key))

    def fx(self, name):
        return self.rate(self.priced_in[name])

    def worth(self, name):
        """A spun-off child that has no price yet is held at 0."""
        return self.prices.get(name, 0) * self.fx(name)

    def price(self, name):
        if self.prices.get(name, 0) <= 0:
            raise ImpossibleError(f"{name} has no price")
        return self.prices[name]

    def value(self, names=None):
        return sum(self.units[name] * self.worth(name) for name in (self.units if names is None else names))

    def hold(self, name, units):
        self.units[name] = units if self.s.formula == "weights" else self.rounded("units", units)
        if not self.units[name]:
            del self.units[name]

    def read_closes(self):
        for name, series in self.s.closes.items():
            last = (
                self.today if self.today in series else max((day for day in series if day < self.today), default=None)
            )
            if last and last >= self.valid_from.get(name, last):
                self.prices[name] = self.rounded("price", series[last])
                self.priced_in[name] = self.s.currency(name, last)

    def requote(self, name):
        """An action's theoretical price is in the currency of the day before."""
        currency = self.s.currency(name, self.today)
        if name in self.prices:
            self.prices[name] = self.worth(name) / self.rate(currency)
        self.priced_in[name] = currency

    def weights_of(self, units):
        return rescaled({name: count * self.worth(name) for name, count in units.items()})

    def buy(self, weights, money):
        for name, weight in weights.items():
            self.hold(name, weight * money / (self.price(name) * self.fx(name)))

    def start(self):
        self.read_closes()
        for day in sorted({count.day for count in self.s.counts if count.day <= self.today}):
            self.read_counts(day, {})
        opening, *later = self.s.advice
        if opening.in_units and self.s.formula == "divisor":
            self.units = dict(opening.targets)
            self.divisor = self.rounded("divisor", self.value() / self.level)
        else:
            self.mix = self.weights_of(opening.targets) if opening.in_units else rescaled(opening.targets)
            self.buy(self.mix, self.level * self.divisor)
        self.level = self.value() / self.divisor
        self.pending.append(Rebalancing(opening, -self.s.steps, {name: name for name in opening.targets}))
        for advice in later:
            first_day = sum(day < advice.day for day in self.s.days)
            self.pending.append(Rebalancing(advice, first_day + self.s.lag, {name: name for name in advice.targets}))

    def rebalance(self, close, next_day):
        for plan in self.pending:
            if close == plan.first_close - self.s.fixing_lag:
                plan.units_per_dollar = {name: 1 / self.worth(name) for name in self.prices}
        begun = [each for each in self.pending if each.first_close <= close]
        if begun and close < begun[-1].first_close + self.s.steps:
            self.step(begun[-1], close - begun[-1].first_close + 1, next_day)
        if self.s.formula == "weights":
            self.units = {}
            self.buy(self.mix, self.level)

    def target_units(self, plan):
        units = {}
        for name, heir in plan.heirs.items():
            amount = plan.advice.targets[name]
            per_amount = self.worth(name) / self.worth(heir) if plan.advice.in_units else plan.units_per_dollar[heir]
            units[heir] = units.get(heir, 0) + amount * per_amount
        return units

    def step(self, plan, number, next_day):
        money = self.value()
        if number == 1:
            plan.before, plan.target = self.weights_of(self.units), self.weights_of(self.target_units(plan))
        if self.s.formula == "weights":
            self.mix = dict(plan.target)
            return
        names = {*plan.target, *plan.before, *self.units}
        plan.frozen |= {name for name, first, last in self.s.disruptions if first <= next_day <= last} & names
        kept = plan.frozen | (self.units.keys() - self.prices.keys())
        self.issued = {name: shares for name, shares in self.issued.items() if name in kept}
        if plan.advice.in_units and self.s.formula == "divisor" and self.s.steps == 1:
            for name in names - kept:
                self.hold(name, self.target_units(plan).get(name, 0))
            self.divisor = self.rounded("divisor", self.value() / self.level)
            return
        done = Fraction(number, self.s.steps)
        weights = {
            name: plan.before.get(name, 0) * (1 - done) + plan.target.get(name, 0) * done for name in names - kept
        }
        if any(weights.values()):
            self.units = {name: units for name, units in self.units.items() if name in kept}
            self.buy(rescaled({name: weight for name, weight in weights.items() if weight}), money - self.value())

    def apply(self, actions):
        self.money, self.change = self.value() if self.s.formula == "divisor" else 0, 0
        self.apply_ex_dates([action for action in actions if action.kind != "unit_change"])
        if self.s.formula == "divisor" and self.change:
            self.divisor = self.rounded("divisor", self.divisor * (self.money + self.change) / self.money)
        for action in actions:
            if action.kind == "unit_change":
                self.scale(action.name, action.ratio)

    def apply_ex_dates(self, actions):
        tomorrow, factors = min(day for day in self.s.days if day > self.today), {}
        counted = {count.day for count in self.s.counts if self.today < count.day <= tomorrow}
        for day in sorted({action.day for action in actions} | counted):
            self.apply_ex_date([action for action in actions if action.day == day])
            self.read_counts(day, factors)
        self.recounts[tomorrow] = factors
        for name, factor in factors.items():
            self.follow_count(name, factor)

    def read_counts(self, day, factors):
        had_a_count = set(self.shares)
        for count in (count for count in self.s.counts if count.day == day):
            name, planned, held = count.name, 1, 1
            if count.kind == "free_float":
                if name in self.floats or name in had_a_count:
                    planned = held = count.value / self.floats.get(name, 1)
                self.floats[name] = count.value
            else:
                if name in self.shares:
                    issued = self.issued.get(name, 0)
                    planned = count.value / self.shares[name]
                    held = 1 if issued is None else count.value / (self.shares[name] + issued)
                self.shares[name] = count.value
                self.issued.pop(name, None)
            factors[name] = factors.get(name, 1) * held
            self.recount(name, planned)

    def follow_count(self, name, factor):
        if name in self.units and name in self.prices and factor != 1:
            before = self.value([name])
            self.scale(name, factor)
            self.pay_for_units(name, self.value([name]) - before)

    def pay_for_units(self, name, dollars):
        """What a count, or under price weighting a split or an offer, adds to the value."""
        self.change += dollars

    def cut_shares(self, name, factor):
        for table in (self.shares, self.issued):
            if table.get(name):
                table[name] *= factor

    def keeps_its_units(self, action, price):
        if self.s.weighting == "price":
            move = price - self.prices[action.name]
            self.pay_for_units(action.name, self.units.get(action.name, 0) * move * self.fx(action.name))
            self.go_ex(action, price)
        return self.s.weighting == "price"

    def apply_ex_date(self, actions):
        self.shares_per_old_share, self.proceeds = {}, 0
        self.exits = [action for action in actions if action.kind in EXITS]
        for action in actions:
            self.requote(action.name)
        dividends = [action for action in actions if ORDER[action.kind] == 0]
        for name in sorted({action.name for action in dividends}):
            self.dividends(name, [action for action in dividends if action.name == name])
        self.adjust([action for row in range(1, 6) for action in self.in_order(actions, row)])
        self.held_before_exits = set(self.units)
        for action in self.in_order(actions, 6) + self.in_order(actions, 7):
            self.leave(action)
        self.spread(self.proceeds)

    def adjust(self, actions):
        for at, action in enumerate(actions):
            self.still_to_adjust = actions[at + 1 :]
            getattr(self, action.kind)(action, action.name, self.price(action.name))

    def at_the_turn_of(self, deal):
        """A deal pays in its acquirer's shares as they are after that one's own actions of the day."""
        later = copy(self)
        for table in ("units", "prices", "valid_from", "shares", "issued", "shares_per_old_share"):
            setattr(later, table, dict(getattr(self, table)))
        later.pending = []
        later.adjust([action for action in self.still_to_adjust if action.name == deal.other])
        return later

    def in_order(self, actions, row):
        """By id, but an action that hands out an instrument comes before that instrument's own."""
        waiting = [action for action in actions if ORDER[action.kind] == row]
        waiting.sort(key=lambda action: (action.name, action.treatment == "reinvest", action.other or "", action.kind))
        ordered = []
        while waiting:
            handed_out = {action.other for action in waiting}
            ready = [action for action in waiting if action.name not in handed_out]
            if not ready:
                raise ImpossibleError("a circle")
            ordered.append(waiting.pop(waiting.index(ready[0])))
        return ordered

    def pays_shares(self, action):
        in_shares = action.kind == "acquisition" and action.ratio and not action.treatment
        return in_shares and self.s.share_deals == "acquirer"

    def pay_in(self, action, dollars):
        """What a dividend or an offer adds to the value of a divisor index."""
        self.change += dollars

    def realise(self, action, dollars):
        """The cash of an exit."""
        self.cash_moved |= bool(dollars)
        if self.s.formula == "divisor":
            self.change -= dollars
        elif self.s.same_day_exits == "together":
            self.proceeds += dollars
        else:
            self.spread(dollars)

    def spread(self, dollars):
        if dollars:
            factor = 1 + dollars / self.value()
            for name in list(self.units):
                self.scale(name, factor)

    def quoted(self, action, amount):
        """An amount of the action's, in the currency of its instrument's price."""
        return amount * self.rate(action.currency or self.s.currency(action.name, action.day)) / self.fx(action.name)

    def go_ex(self, action, price):
        if price <= 0:
            raise ImpossibleError(f"{action.name} pays out more than its price")
        self.prices[action.name], self.valid_from[action.name] = price, action.day

    def scale(self, name, factor):
        if name in self.units:
            self.hold(name, self.units[name] * factor)

    def recount(self, name, factor):
        for plan in self.pending:
            if name in (plan.units_per_dollar or ()):
                plan.units_per_dollar[name] *= factor

    def dividends(self, name, actions):
        price, gross, taken = self.price(name), 0, 0
        for action in actions:
            amount = self.quoted(action, action.amount)
            gross += amount
            if self.s.returns == "net":
                taken += amount * (1 - latest(self.s.taxes[self.s.countries[name]], action.day))
            elif self.s.returns == "gross" or action.kind == "special_dividend":
                taken += amount
        self.go_ex(actions[0], price - gross)
        if self.s.formula == "divisor":
            self.pay_in(actions[0], -self.units.get(name, 0) * taken * self.fx(name))
        else:
            self.scale(name, price / (price - taken))

    def capital_change(self, action, name, price, ex_price, shares):
        self.cut_shares(name, shares)
        if self.keeps_its_units(action, ex_price):
            return
        if self.s.formula == "divisor":
            self.pay_in(action, self.units.get(name, 0) * (shares * ex_price - price) * self.fx(name))
        self.go_ex(action, ex_price)
        self.scale(name, shares if self.s.formula == "divisor" else price / ex_price)
        self.recount(name, shares if self.s.formula == "divisor" else price / ex_price)

    def rights(self, action, name, price):
        right = (price - self.quoted(action, action.price + (action.amount or 0))) / (1 / action.ratio + 1)
        self.go_ex(action, price)
        if right > 0:
            self.capital_change(action, name, price, price - right, 1 + action.ratio)

    def buyback(self, action, name, price):
        offer = self.quoted(action, action.price)
        self.go_ex(action, price)
        if offer > price:
            ex_price = (price - action.ratio * offer) / (1 - action.ratio)
            self.capital_change(action, name, price, ex_price, 1 - action.ratio)

    def spin_off(self, action, name, price):
        child = action.other
        self.requote(child)
        if action.price is not None:
            dollars = action.price * self.rate(self.s.currency(child, action.day))
            self.prices[child], self.valid_from[child] = dollars / self.fx(child), action.day
        for deal in self.exits:
            if deal.name == child and child not in self.prices:
                dollars = self.at_the_turn_of(deal).terms(deal)
                self.prices[child], self.valid_from[child] = dollars / self.fx(child), action.day
        if child not in self.prices and (action.treatment == "reinvest" or self.s.formula == "weights"):
            raise ImpossibleError(f"{child} has no price")
        ex_price = price - action.ratio * self.worth(child) / self.fx(name)
        self.go_ex(action, ex_price)
        if action.treatment == "reinvest":
            self.scale(name, price / ex_price)
        elif name in self.units:
            self.hold(child, self.units.get(child, 0) + self.units[name] * action.ratio)

    def split(self, action, name, price, factor=None):
        factor = factor or action.ratio
        self.cut_shares(name, factor)
        if not self.keeps_its_units(action, price / factor):
            self.go_ex(action, price / factor)
            self.scale(name, factor)
            self.recount(name, factor)
        self.shares_per_old_share[name] = self.shares_per_old_share.get(name, 1) * factor

    capital_reduction = split

    def stock_dividend(self, action, name, price):
        self.split(action, name, price, 1 + action.ratio)

    def terms(self, deal):
        """In dollars, what a deal gives for a share that has no price of its own."""
        if deal.price is not None:
            return self.quoted(deal, deal.price) * self.fx(deal.name)
        if deal.ratio:
            cash = self.quoted(deal, deal.amount or 0) * self.fx(deal.name)
            return cash + deal.ratio * self.price(deal.other) * self.fx(deal.other)
        if deal.kind == "insolvency":
            return 0
        raise ImpossibleError(f"{deal.name} would leave at its placeholder")

    def acquirer_is_held(self, action):
        if self.s.same_day_exits == "together" and action.other not in self.held_before_exits:
            return False
        return action.other in self.units

    def leave(self, action):
        name, other, successor = action.name, action.other, action.successor
        self.strike_out(action, successor)
        if name not in self.units:
            return
        at_theoretical_price = self.value([name])
        shares = self.units.pop(name) / self.shares_per_old_share.get(name, 1)
        if self.pays_shares(action) and self.acquirer_is_held(action):
            cash = shares * self.quoted(action, action.amount or 0) * self.fx(name)
            exit_value = cash + shares * action.ratio * self.worth(other)
            self.hold(other, self.units[other] + shares * action.ratio)
            self.issue(action)
        elif action.price is not None or action.kind == "insolvency" or name not in self.prices:
            cash = exit_value = shares * self.terms(action)
        else:
            cash = exit_value = at_theoretical_price
        self.money += exit_value - at_theoretical_price
        if successor:
            self.hold(successor, self.units.get(successor, 0) + cash / (self.price(successor) * self.fx(successor)))
        else:
            self.realise(action, cash)

    def issue(self, deal):
        parts = self.shares.get(deal.name), self.issued.get(deal.name, 0), self.issued.get(deal.other, 0)
        if None in parts:
            self.issued[deal.other] = None
        else:
            old_shares = (parts[0] + parts[1]) / self.shares_per_old_share.get(deal.name, 1)
            self.issued[deal.other] = parts[2] + old_shares * deal.ratio

    def strike_out(self, action, successor):
        tables = [self.mix]
        for plan in self.pending:
            tables += [plan.before or {}, plan.target or {}]
            # A replaced instrument still trades, so later advice may name it again. What it inherited passes on.
            named_again = action.name if action.kind == "replacement" and plan.advice.day > action.day else None
            heirs = {
                name: successor if heir == action.name and name != named_again else heir
                for name, heir in plan.heirs.items()
            }
            plan.heirs = {name: heir for name, heir in heirs.items() if heir}
        for table in tables:
            weight = table.pop(action.name, 0)
            if weight and successor:
                table[successor] = table.get(successor, 0) + weight
            table.update(rescaled(table))
