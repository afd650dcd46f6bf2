"""The careless operator of evenings.py, over months or years and on twins, with every kind of overlay."""

from collections import Counter
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta
from functools import partial
from random import Random

from pandas import DataFrame

from tests.operator import MONDAY, weekdays
from tests.projections.audit.evenings import AMENDMENTS, INDEX, LISTINGS, START, STOCKS, Evenings
from tests.projections.audit.questions import REFUSALS, Questions
from tests.twins import Twins

SIBLING = "SIBLING"
"""It shares the market's facts, and is asked less often."""
WARM = weekdays(9)[-1]
RULEBOOK = f"""
name = "Simulated"
currency = "USD"
calendar = "weekdays"
start_date = {MONDAY}
start_level = 1000
[money_market]
rate = "RATE"
resets = {{ nth = -1, of = "friday" }}
fixing_lag = 2
"""
DESIGNS = {
    "decrements": {
        "variants.NET": {"returns": "net"},
        "variants.RATE": {"on": "NET", "overlays": [{"kind": "decrement", "rate": "5%", "method": "multiplicative"}]},
        "variants.POINTS": {"returns": "price", "overlays": [{"kind": "decrement", "points": 30}]},
        "variants.EURO": {"on": "RATE", "currency": "EUR"},
    },
    "risk control": {
        "start_date": WARM,
        "basket.start_date": MONDAY,
        "overlays": [
            {"kind": "risk_control", "target": "8%", "window": 5, "cash": "money_market", "disruption_rules": True},
            {"kind": "excess_return", "deduction": "1%"},
        ],
        "variants.GROSS": {"returns": "gross"},
        "variants.FEE": {"on": "GROSS", "overlays": [{"kind": "decrement", "rate": "2%"}]},
    },
    "decayed volatility": {
        "start_date": WARM,
        "basket.start_date": MONDAY,
        "overlays": [{"kind": "risk_control", "target": "9%", "window": 4, "decay": [0.9, 0.99], "cash": "RATE"}],
        "variants.NET": {"returns": "net"},
        "variants.EURO": {"on": "NET", "currency": "EUR", "overlays": [{"kind": "leverage", "leverage": 2}]},
    },
    "leverage": {
        "variants.GROSS": {"returns": "gross"},
        "variants.SHORT": {
            "on": "GROSS",
            "overlays": [{"kind": "leverage", "leverage": "-0.5", "cash": "RATE", "borrowing_cost": "1%"}],
        },
        "variants.STEADY": {
            "on": "SHORT",
            "overlays": [{"kind": "risk_control", "target": "5%", "window": [3, 6], "start_date": WARM}],
        },
    },
}
SCHEDULES = ({"nth": -3}, {"day": 17, "roll": "preceding"}, {"every_days": 28, "anchor": MONDAY})
HARMLESS = ("price", "fx", "rate", "dividend", "withholding")
FURTHER_AMENDMENTS = ({"money_market.spread": "0.5%"}, {"rounding.carry": True}, {"rounding.carry": False})


class Years(Evenings):
    def __init__(self, folder, seed, design, days, settings):
        self.random = random = Random(f"{design} {days} {seed}")
        self.days, self.folder, self.seen = weekdays(days, MONDAY - timedelta(days=7)), folder, Counter()
        self.ledger = Twins(folder, four_eyes=settings.pop("four_eyes"), stays_open=settings.pop("stays_open"))
        self.ledger.now = datetime.combine(self.days[0], time(20), UTC)
        self.count, self.told, self.pending, self.receipts, self.imports = 0, [], None, [], []
        listings = LISTINGS | dict.fromkeys(("KID", "POCKET"), ("USD", "US"))
        self.names = list(listings)
        rows = [(name, *listing) for name, listing in listings.items()]
        self.ledger.import_("instruments", DataFrame(rows, columns=["instrument", "currency", "country"]))
        for country in ("US", "DE"):
            self.ledger.record("withholding", country, self.days[0], "15%")
        self.ledger.record("rate", "RATE", "2020-01-01", 1)
        self.variants, self.has_notices = {}, "basket.ad_hoc_notice" in settings
        self.skips_days = settings.get("calendar") == "data"
        self._add(INDEX, DESIGNS[design] | settings)
        self._add(SIBLING, {"variants.PRICE": {"returns": "price"}})
        self.questions = Questions(self.ledger, random, self.variants, STOCKS)
        self._import(START + 12, gaps=0)
        for index in self.variants:
            self.ledger.record("recommendation", index, MONDAY, self._weights())

    def _add(self, index, settings):
        random = self.random
        drawn = {"basket.formula": random.choice(["units", "divisor"]), "rounding.level": 4}
        drawn |= {"rebalance.lag": random.randint(0, 2)}
        choices = {"corrections.window": random.randint(0, 3), "rebalance.schedule": random.choice(SCHEDULES)}
        if "basket.formula" not in settings:
            choices |= {"rebalance.days": 3, "rebalance.fixing_lag": drawn["rebalance.lag"]}
        drawn |= {key: value for key, value in choices.items() if random.random() < 0.5}
        (self.folder / "index.toml").write_text(f'id = "{index}"\n{RULEBOOK}')
        self.ledger.add_index(self.folder / "index.toml", drawn | settings)
        self.variants[index] = [key.removeprefix("variants.") for key in settings if key.startswith("variants.")]

    def run(self, evenings):
        """Returns how often each thing happened."""
        random, twins = self.random, self.ledger
        try:
            for evening in range(1, evenings + 1):
                if self.seen["approval"] and evening == evenings // 2:
                    twins.controls(four_eyes="all", reason="simulated")
                if random.random() < 0.12:
                    twins.go_away()
                # Mostly a day or two, as in real life. The other imports make up the time.
                due = len(self.days) * evening // evenings - self.count - 2
                self._import(max(due, 1) if evening % 3 == evenings % 3 else random.choice([1, 1, 2]))
                if random.random() < 0.85:
                    self._publish()
                for _ in range(random.randint(1, 4)):
                    self._step()
                if twins.is_away:
                    twins.come_back()
                    self.seen["catching up"] += 1
                if random.random() < 0.1:
                    self._withdraw_days()
            self.questions.ask_for_every_level()
            self._publish()
            assert twins.verify().faults == []
        finally:
            twins.close()
        return self.seen + Counter({"days": self.count})

    # The evening

    def _import(self, count, gaps=0.02):
        random, days = self.random, self.days[self.count : self.count + count]
        if not days:
            return
        self.ledger.now = max(self.ledger.now, datetime.combine(days[-1], time(20), UTC))
        sometimes = [day for day in days if random.random() >= 10 * gaps]
        fixings = [(str(day), "EUR", "USD", str(random.randint(118, 122) / 100)) for day in sometimes]
        rates = [(str(day), "RATE", str(random.randint(0, 50) / 10)) for day in sometimes]
        # Where the days come from the data, an import may pass over one that was assumed.
        traded = days[1:] if self.skips_days and gaps and len(days) > 1 and random.random() < 0.5 else days
        closes = [(str(day), name, self._close()) for day in traded for name in self.names if random.random() >= gaps]
        for kind, columns, rows in (
            ("fx", ["date", "base", "quote", "rate"], fixings),
            ("rates", ["date", "name", "rate"], rates),
            ("prices", ["date", "instrument", "close"], closes),
        ):
            if rows:
                table = DataFrame(rows, columns=columns)
                receipt = self._approved(self.ledger.import_(kind, table, correct=True, reason="simulated"))
        self.imports.append((self.count, receipt))
        self.count += len(days)

    def _publish(self):
        for index in self.variants:
            if index == INDEX or self.random.random() < 0.4:
                try:
                    self._publish_once(index)
                except REFUSALS:
                    self._restate(index)
                    with suppress(*REFUSALS):
                        self._publish_once(index)

    def _publish_once(self, index):
        self.seen["publication"] += bool(self._approved(self.ledger.publish(index, accept="simulated")).positions)

    def _restate(self, index):
        with suppress(*REFUSALS):
            if changes := self._approved(self.ledger.restate(index, reason="simulated")).table:
                self.seen["restatement"] += 1
                self.seen["withdrawn days"] += any(row[-1] == "withdrawn" for row in changes.rows)

    def _withdraw_days(self):
        """The last closes were those of another market."""
        count, receipt = self.imports[-1]
        if len(self.imports) > 1 and self._undo(receipt):
            self._restate(INDEX)
            self._ask(2)
            self.count = count

    # The day's work

    def _step(self):
        random = self.random
        moves = (
            [self.next_move] * 10
            + [self.undo, self.moved_dividend, self.old_close] * 2
            + [self.dividend, self.amendment]
            + [self.ad_hoc_exit] * 3 * self.has_notices
        )
        move = random.choice(moves)()
        try:
            if random.random() < 0.4:
                self.seen["dry run"] += bool(move(dry_run=True).table)
            receipt = move(reason="simulated")
        except REFUSALS:
            self.seen["refusal"] += 1
            return
        if not receipt.positions:
            return
        if receipt.waiting and random.random() < 0.15:
            self.ledger.call("second", "reject", receipt.waiting[0], reason="simulated")
            self.seen["rejection"] += 1
            return
        self.receipts.append(self._approved(receipt))
        _, verb, kind, *_ = move.args
        self.seen[f"{verb} {kind}" if verb in ("record", "correct") else verb] += 1
        if "replaces" in move.keywords:
            self.seen["moved dividend"] += 1
        if (days := [each for each in move.args if isinstance(each, date)]) and random.random() < 0.6:
            self.questions.ask_up_to(INDEX, days[0] + timedelta(days=random.choice([0, 0, 1, 3])))
        self._ask(random.choice([0, 0, 1, 3]))
        if verb == "terminate" or (kind not in HARMLESS and not self._goes_on()):
            self.seen["stop"] += 1
            self._ask(2)
            self._restate(INDEX)
            self._undo(receipt)

    def _approved(self, receipt):
        if receipt.waiting:
            self._ask(self.random.choice([0, 1]))
            self.ledger.call("second", "approve", receipt.waiting[0])
            self.seen["approval"] += 1
        return receipt

    def _undo(self, receipt):
        with suppress(*REFUSALS):
            return self._approved(self.ledger.undo(receipt.positions[0], significant=True, reason="simulated"))

    def _ask(self, count):
        if not self.ledger.is_away:
            self.seen.update(self.questions.ask_some(self.days[START : self.count], count))

    def _goes_on(self):
        """Nothing more can be learnt from an index that has stopped or ended. The read model does not see this."""
        with self.ledger.without_a_read_model() as ledger:
            try:
                ledger.levels(INDEX, variant=self.variants[INDEX][-1])
            except REFUSALS:
                return False
        return True

    # The moves, beside those of Evenings

    def new_day(self):
        return self.random.choice([self.market, self.action, self.disruption, self.again])()

    def _day(self):
        """Often at the edge of one of the read model's pages: a month's, or that of 64 levels."""
        days, random = self.days[START : self.count], self.random
        edges = [at for at in range(1, len(days)) if days[at].month != days[at - 1].month]
        edges = random.choice([edges, range(64, len(days), 64), range(256, len(days), 256)]) or edges
        if not edges or random.random() < 0.65:
            return super()._day()
        return days[min(max(random.choice(edges) + random.randint(-2, 1), 0), len(days) - 1)]

    def _close(self):
        return f"{self.random.randint(9800, 10200) / 100:.2f}"

    def old_close(self):
        day = min(self._day(), self.days[self.count - 1])
        return partial(self.ledger.correct, "price", self.random.choice([*STOCKS, "KEEP"]), day, self._close())

    def dividend(self):
        name, day = self.random.choice([*STOCKS, "KEEP"]), self._day()
        return self._tell("dividend", lambda: ((name, day, self.random.randint(1, 4)), {}))

    def ad_hoc_exit(self):
        """Its notice is still running, and the next decision may put force majeure into it."""
        name, day = self.random.choice(STOCKS), self.days[self.count - 1]
        ahead = day + timedelta(days=self.random.randint(1, 4))
        self.pending = partial(self._tell, "disruption", lambda: (("all", ahead), {"until": ahead}))
        return self._tell("delisting", lambda: ((name, day), {"price": 80, "treatment": "ad_hoc"}))

    def moved_dividend(self):
        """Into another month, and so into another page of the read model."""
        with self.ledger.without_a_read_model() as ledger:
            actions = ledger.log(kind="action")
        dividends = [each for each in actions.itertuples() if each.subject.startswith("the dividend")]
        if not dividends:
            return self.dividend()
        old = self.random.choice(dividends[-3:])
        name, day = old.subject.split()[3], datetime.fromisoformat(old.subject.split()[5]).date()
        day = max(day + timedelta(weeks=self.random.choice([-9, -5, 5])), WARM)
        return partial(self.ledger.correct, "dividend", name, day, 3, replaces=old.position)

    def undo(self):
        if not self.receipts:
            return self.market()
        receipt = self.random.choice(self.random.choice([self.receipts, self.receipts[-2:]]))
        return partial(self.ledger.undo, receipt.positions[0], significant=True)

    def amendment(self):
        changes = self.random.choice(AMENDMENTS + FURTHER_AMENDMENTS)
        return partial(self.ledger.amend, INDEX, self._day(), changes, significant=True, correct=True)

    def _recent_position(self):
        if self.receipts and self.random.random() < 0.8:
            return self.random.choice(self.receipts[-8:]).positions[-1]
        return self.random.randint(min(30, self.ledger.position), self.ledger.position)
