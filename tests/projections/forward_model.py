"""The separate model, for an index that learns things late. It follows docs/going-forward.md.

It gives up, with UndefinedError, where the rules leave more than one reading.
"""

from collections import Counter
from copy import copy
from dataclasses import replace

from tests.projections.model import Model
from tests.projections.model_inputs import EXITS, ORDER

SPLITS = ("split", "stock_dividend", "capital_reduction")


class UndefinedError(Exception):
    """The rules do not settle what the index does from this opening on."""


def undefined_if(condition, why):
    if condition:
        raise UndefinedError(why)


def gives_a_factor(action):
    return action.kind not in EXITS and (action.kind != "spin_off" or action.treatment == "reinvest")


class ForwardModel(Model):
    """`known[n]` is the scenario that decides day n's units, and `market` is the one whose closes value them."""

    def __init__(self, known, market):
        if market.formula == "weights":
            # A constant mix has no units to leave alone.
            known = [replace(each, closes=market.closes, dollars=market.dollars) for each in known]
        super().__init__(known[0])
        self.known, self.market = known, market
        self.openings = {}
        """By day: the index after that morning's rebalancing, before anything else."""
        self.reset = 1
        """The last day that opened with new units for all."""
        self.reached_back = {}
        """For each day on which a change was made, the first day that it concerned."""
        self.carried_out_on = {}
        """For each late exit, the day on which the stock really left."""
        self.corrected_exits = set()
        self.spreads = []
        """The day, the leavers and the factor of each spreading of cash."""
        self.changes = {}
        """For each day on which a change was made, what it did."""
        self.kept = set()
        """The components whose units the last rebalancing left alone."""
        self.undefined = None
        """Why the history ends early."""

    def run(self):
        try:
            super().run()
        except UndefinedError as error:
            self.undefined = str(error)
        return self.history

    def start(self):
        super().start()
        self.revalue()

    def close(self, number):
        super().close(number)
        self.revalue()
        self.note_day()

    def revalue(self):
        """Levels use the corrected closes and FX rates, whichever decided the units."""
        if self.s.closes == self.market.closes and self.s.dollars == self.market.dollars:
            return
        valued = self.snapshot()
        valued.s = replace(self.s, closes=self.market.closes, dollars=self.market.dollars)
        valued.read_closes()
        self.level = valued.value() / self.divisor

    def snapshot(self):
        state = copy(self)
        state.units, state.prices, state.valid_from = dict(self.units), dict(self.prices), dict(self.valid_from)
        return state

    def open(self, number):
        self.number, old, new = number, self.s, self.known[number]
        self.s = replace(new, actions=old.actions)
        if new.closes != self.market.closes or new.dollars != self.market.dollars or old != new:
            self.read_closes()
            self.level = self.value() / self.divisor
        if new.advice != old.advice:
            self.follow_new_advice()
        self.rebalance(number - 1, self.s.days[number])
        self.openings[number] = self.snapshot()
        self.s = new
        self.gone = [action for action in old.actions if action not in new.actions and action.day <= self.today]
        self.come = [action for action in new.actions if action not in old.actions and action.day <= self.today]
        self.booked_actions = old.actions
        self.apply(self.due(number))

    # Recommendations

    def step(self, plan, number, next_day):
        super().step(plan, number, next_day)
        self.reset, self.kept = self.number, plan.frozen | (self.units.keys() - self.prices.keys())

    def standing_plan(self):
        return [plan for plan in self.pending if plan.first_close < self.number][-1]

    def is_phasing(self):
        return self.number < self.standing_plan().first_close + self.s.steps

    def all_along(self):
        """The index on the last published day, had it always known what it knows now."""
        model = Model(self.s)
        model.run(self.number)
        return model

    def follow_new_advice(self):
        undefined_if(self.s.steps > 1 or self.s.fixing_lag, "late advice with steps or a fixing")
        before = self.standing_plan().advice
        self.pending = self.all_along().pending
        plan = self.standing_plan()
        if plan.advice != before and plan.first_close < self.number - 1:
            undefined_if(plan.advice.in_units, "late advice in units")
            plan.units_per_dollar, plan.frozen = {name: 1 / self.worth(name) for name in self.prices}, set()
            self.step(plan, 1, self.s.days[self.number])
            self.changes[self.number] = {"recommendation"}

    # Actions

    def apply_ex_dates(self, actions):
        self.go_forward_if_due()
        super().apply_ex_dates(actions)

    def go_forward_if_due(self):
        if self.gone or self.come:
            self.go_forward()

    def paid_for(self, changed):
        """What an offer changes is no gain to the day's M."""
        return {action.name for action in changed if action.kind in ("rights", "buyback")}

    def retrace(self, first, actions, *booked_and_changed):
        return Retrace(self, first, actions, *booked_and_changed)

    def divisor_then(self, ex_day, changed, cash):
        return self.openings[ex_day].divisor

    def spread(self, dollars):
        if dollars:
            self.spreads.append((self.number, {action.name for action in self.exits}, 1 + dollars / self.value()))
        super().spread(dollars)

    def day_of(self, action):
        return sum(day < action.day for day in self.s.days)

    def go_forward(self):
        changed = self.gone + self.come
        self.did = self.changes.setdefault(self.number, set())
        undefined_if(self.kept & {action.name for action in changed}, "a holding that a rebalancing left alone")
        undefined_if(self.is_phasing(), "a rebalancing is under way")
        had_left = {action.name for action in self.gone if action.kind in EXITS}
        was_dropped = [each for each in self.gone if each.kind in EXITS and self.day_of(each) < self.reset]
        undefined_if(was_dropped and self.reset == self.number, "an exit changes as the index rebalances")
        undefined_if(was_dropped and self.s.formula == "weights", "a mix that has gone without the stock")
        corrected = [each for each in self.come if each.kind in EXITS and each.name in had_left]
        moved_back = any(self.day_of(each) < self.reset for each in corrected) and not was_dropped
        undefined_if(moved_back, "an exit that is moved to before a rebalancing")
        self.corrected_exits.update(each.name for each in corrected)
        late_exits = [action for action in self.come if action.kind in EXITS and action.name not in had_left]
        for_cash = []
        if self.s.formula != "weights":
            # A share deal is followed from its ex-date, unless a rebalancing has reset the units since.
            deals = [each for each in late_exits if self.pays_shares(each) and self.day_of(each) >= self.reset]
            late_exits = [each for each in late_exits if each not in deals]
            for_cash = self.without_acquirer(deals, changed, late_exits) if deals else []
            late_exits += for_cash
        self.shares_per_old_share, self.proceeds, self.exits = {}, 0, [each for each in changed if each.kind in EXITS]
        plans = self.all_along()
        self.reprice(changed, plans)
        if self.s.formula == "weights":
            self.mend_the_mix(had_left, plans.mix)
        elif followed := [action for action in changed if action not in late_exits]:
            self.make_up_the_difference(followed, late_exits)
        self.held_before_exits = set(self.units)
        for action in self.in_order(late_exits, 6) + self.in_order(late_exits, 7):
            self.leave_late(action, action in for_cash)
        self.spread(self.proceeds)
        begun = [plan for plan in self.pending if plan.first_close < self.number]
        for plan, corrected in zip(begun, plans.pending, strict=False):
            plan.heirs = corrected.heirs
        self.pending = begun + plans.pending[len(begun) :]
        self.plan_fixings()

    def without_acquirer(self, deals, changed, late_exits):
        """Those whose acquirer was not held on the ex-date. They are late exits like any other."""
        first = self.first_day([each for each in changed if each not in late_exits])
        trial = self.retrace(first, [each for each in self.s.actions if each not in late_exits])
        return [each for each in deals if each in trial.found_no_acquirer]

    def reprice(self, changed, all_along):
        """Without a close since the ex-date, a price is the theoretical one of the corrected actions."""
        stale = {name for name in self.units if self.prices.get(name) != all_along.prices.get(name)}
        undefined_if(stale and self.s.formula == "weights", "a mix with no close since the ex-date")
        undefined_if(stale - {action.name for action in changed}, "another's price hangs on the change")
        self.repriced, gaining = stale, stale - self.paid_for(changed)
        self.money -= self.value(gaining)
        self.prices, self.valid_from = all_along.prices, all_along.valid_from
        self.money += self.value(gaining)

    def plan_fixings(self):
        """Units that were fixed at last night's close are fixed at its prices."""
        for plan in self.pending:
            if plan.first_close - self.s.fixing_lag == self.number - 1:
                plan.units_per_dollar = {name: 1 / self.worth(name) for name in self.prices}

    def mend_the_mix(self, had_left, mix):
        undefined_if(had_left & {each.name for each in self.come if each.kind in EXITS}, "a corrected exit in a mix")
        if had_left and mix != self.mix:
            undefined_if(any(each.kind in EXITS for each in self.come), "a voided and a late exit in a mix")
            self.mix, self.units = dict(mix), {}
            self.buy(self.mix, self.level)
            self.did.add("voided exit")

    def since(self, action, name):
        """The other actions of an instrument, from after this one's ex-date up to the last published day."""
        return [each for each in self.s.actions if each.name == name and action.day < each.day <= self.today]

    def leave_late(self, action, for_cash):
        if action.kind == "replacement" and self.day_of(action) < self.reset:
            return  # The stock still trades, and the rebalancing has set its holding.
        if action.name in self.units:
            self.did.add("late exit")
            later = [each for each in self.s.actions if action.day <= each.day <= self.today and each != action]
            if for_cash:
                # All its units leave at the last published price, whatever either stock has done since.
                action, later = replace(action, treatment="pro_rata"), []
            undefined_if(any(action.name in (each.name, each.other) for each in later), "a leaver that went on")
            undefined_if(any(each.name == action.other and each.kind in EXITS for each in later), "an heir that left")
        if action.name in self.units and self.pays_shares(action):
            then = self.openings[self.day_of(action)].units
            undefined_if((action.other in then) != (action.other in self.units), "an acquirer that came or went")
            ratio = action.ratio
            for each in self.since(action, action.other):
                undefined_if(ORDER[each.kind] and each.kind not in SPLITS, "an acquirer that did more than split")
                if each.kind in SPLITS:
                    ratio *= 1 + each.ratio if each.kind == "stock_dividend" else each.ratio
            action = replace(action, ratio=ratio)
        self.carried_out_on[action.name] = self.number
        self.leave(action)

    def ex_day(self, changed):
        return max(self.reset, min(map(self.day_of, changed)))

    def first_day(self, changed):
        """From which the days are followed again: before the earlier changes that have been made since."""
        first = self.ex_day(changed)
        for day in sorted(self.reached_back, reverse=True):
            if day >= first:
                first = max(self.reset, min(first, self.reached_back[day]))
        return first

    def make_up_the_difference(self, changed, late_exits):
        first, ex_day = self.first_day(changed), self.ex_day(changed)
        self.reached_back[self.number] = ex_day
        booked = self.retrace(first, self.booked_actions)
        corrected = self.retrace(first, [each for each in self.s.actions if each not in late_exits], booked, changed)
        undefined_if(booked.stale_prices(corrected), "an action met a price that hangs on the change")
        shares, cash = difference(corrected.units, booked.units), difference(corrected.cash, booked.cash)
        if not (shares or cash):
            return
        self.did.update({"shares"} if shares else (), {"cash"} if cash else ())
        self.check_against_the_real_units(changed, first, booked, shares, cash)
        never_left = {each.name for each in self.exits} - {each.name for each in self.come if each.kind in EXITS}
        if any(source in never_left for source, _ in cash):
            self.take_back(never_left, first, booked, shares)
            return
        gaining = shares.keys() - self.paid_for(changed)
        before = self.value(gaining & self.units.keys())
        for name, more in shares.items():
            if self.spreads_since(first) and all(map(gives_a_factor, changed)):
                more *= self.units[name] / booked.units[name]
            self.hold(name, self.units.get(name, 0) + more if name in corrected.units else 0)
        gain = self.value(gaining & self.units.keys()) - before
        self.money += gain
        # A late exit's own cash is paid at today's divisor. That of one that was booked is worth its points of then.
        divisor_since = 1
        if any(leaver and leaver not in booked.never_booked for leaver, _ in cash):
            divisor_since = self.divisor / self.divisor_then(ex_day, changed, cash)
            is_level = len({self.openings[day].divisor for day in range(ex_day, self.number + 1)}) == 1
            undefined_if(not is_level and len({each.name for each in changed}) > 1, "several changes' divisors")
            undefined_if(not is_level and ex_day == self.reset > min(map(self.day_of, changed)), "a reset's divisor")
            if more := gain * (divisor_since - 1):
                self.money += more
                self.realise(None, more)
        for (leaver, currency), amount in cash.items():
            dollars = amount * self.rate(currency)
            if leaver:
                self.money += dollars * divisor_since
                self.realise(None, dollars * divisor_since)
            else:
                self.change += dollars

    def spreads_since(self, first):
        return [(leavers, factor) for day, leavers, factor in self.spreads if day >= first]

    def check_against_the_real_units(self, changed, first, booked, shares, cash):
        names, spreads = {action.name for action in changed}, self.spreads_since(first)
        if all(map(gives_a_factor, changed)):
            undefined_if(spreads and (cash or shares.keys() - names), "a factor that outlives a spreading")
            undefined_if(spreads and shares.keys() - (booked.units.keys() & self.units.keys()), "not what was booked")
        else:
            undefined_if(
                len(spreads) > 1 or any(leavers - names for leavers, _ in spreads), "another's cash was spread"
            )
            undefined_if(spreads and len(names) > 1, "a spreading and two changes")
        is_payout = any(not leaver for leaver, _ in cash)
        undefined_if(is_payout and first < self.reached_back[self.number], "a payout on units that came late")
        if not spreads:
            undefined_if(not is_near(booked.units, self.units), "not what was booked")

    def take_back(self, never_left, first, booked, shares):
        """The others, or the divisor, give back what a voided exit gave them."""
        undefined_if(len(self.gone + self.come) > 1, "a voided cash exit beside another change")
        undefined_if(len(booked.cash) > 1 or never_left & self.carried_out_on.keys(), "a voided exit among other cash")
        undefined_if(never_left & self.corrected_exits, "a voided exit whose cash has been corrected before")
        self.did.add("voided exit")
        for _, factor in self.spreads_since(first):
            for name in list(self.units):
                self.scale(name, 1 / factor)
        self.spreads = [each for each in self.spreads if each[0] < first]
        self.divisor = self.openings[first].divisor
        for name, more in shares.items():
            self.hold(name, self.units.get(name, 0) + more)
        self.money = self.value()


def difference(new, old):
    return {
        key: new.get(key, 0) - old.get(key, 0) for key in sorted({*new, *old}) if new.get(key, 0) != old.get(key, 0)
    }


def is_near(units, others):
    return units.keys() == others.keys() and all(abs(units[name] / others[name] - 1) < 1e-5 for name in units)


class Retrace(Model):
    """The days from `first` to the last published one again, with the cash set aside instead of spread."""

    def __init__(self, index, first, actions, booked=None, changed=()):
        then = index.openings[first]
        super().__init__(then.s)
        self.today, self.units = then.today, dict(then.units)
        self.prices, self.valid_from = dict(then.prices), dict(then.valid_from)
        self.booked, self.changed = booked, changed
        self.never_booked = index.s.currencies.keys() - {
            each.name for each in index.booked_actions if each.kind in EXITS
        }
        self.cash = Counter()
        """By leaver, or "" for dividends and offers, and by currency."""
        self.paid_on = {}
        """For each dividend, the units before and after."""
        self.prices_met, self.found_no_acquirer = [], []
        exits = [each for each in actions if each.kind in EXITS and each.day <= index.today]
        late = [each for each in exits if each.name in index.carried_out_on]
        for number in range(first, index.number):
            self.s = replace(index.known[number], actions=[each for each in actions if each not in late])
            self.read_closes()
            self.money = self.change = 0
            if leaving := [each for each in late if index.carried_out_on[each.name] == number]:
                undefined_if(any(each.ratio for each in leaving), "a share deal that was carried out late")
                is_vague = any(
                    each in changed and (each.price is None or each.other or each.currency) for each in leaving
                )
                undefined_if(is_vague, "the prices of either day would do for a late exit's new terms")
                self.apply_ex_date(leaving)
            unchanged = [each for each in self.due(number) if each not in index.gone + index.come]
            self.prices_met.append(
                {name: self.prices.get(name) for each in unchanged for name in (each.name, each.other)}
            )
            self.apply(self.due(number))
            self.today = self.s.days[number]

    def stale_prices(self, other):
        days = zip(self.prices_met, other.prices_met, strict=True)
        return any(ours[name] != theirs[name] for ours, theirs in days for name in ours.keys() & theirs.keys())

    def acquirer_is_held(self, action):
        if not (is_held := super().acquirer_is_held(action)):
            self.found_no_acquirer.append(action)
        return is_held

    def pay_in(self, action, dollars):
        currency = self.s.currencies[action.name]
        self.cash["", currency] += dollars / self.rate(currency)

    def realise(self, action, dollars):
        currency = (action.name in self.never_booked and action.currency) or self.s.currencies[action.name]
        self.cash[action.name, currency] += dollars / self.rate(currency)

    def dividends(self, name, actions):
        """One that was paid on shares that the index lacked is not made up, except where the units get a factor."""
        key, held = (name, actions[0].day), self.units.get(name, 0)
        own = [each for each in self.changed if each.name == name]
        reinvested = self.s.formula == "units" and own and all(map(gives_a_factor, own))
        if not self.booked or reinvested or any(ORDER[each.kind] == 0 and each.day == key[1] for each in own):
            super().dividends(name, actions)
            self.paid_on[key] = held, self.units.get(name, 0)
            return
        really_held = self.booked.paid_on[key][0]
        undefined_if(self.s.formula == "units" and held < really_held, "a dividend on shares that are taken back")
        self.units[name] = really_held
        super().dividends(name, actions)
        self.hold(name, self.units.get(name, 0) + held - really_held)
