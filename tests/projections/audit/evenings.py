"""A seeded, careless operator: every kind of fact, late, corrected and voided, on an index with every feature."""

from datetime import timedelta
from functools import partial
from random import Random

import pandas

from indexledger import Ledger
from tests.operator import MONDAY, weekdays

DAYS = weekdays(45, MONDAY - timedelta(days=7))
START = DAYS.index(MONDAY)
LISTINGS = {"A": ("USD", "US"), "B": ("EUR", "DE"), "C": ("USD", "US"), "D": ("USD", "DE"), "KEEP": ("USD", "US")}
STOCKS = ("A", "B", "C", "D")
INDEX = "SIM"

RISK_CONTROL = """
[money_market]
rate = "RATE"
resets = { nth = -1, of = "friday" }
fixing_lag = 2
[[overlays]]
kind = "risk_control"
target = "8%"
window = 2
lag = 1
cash = "money_market"
disruption_rules = true
[[overlays]]
kind = "excess_return"
deduction = "1%"
"""
VARIANTS = """
[variants.NET]
returns = "net"
[variants.FEE]
returns = "price"
overlays = [{ kind = "decrement", rate = "5%" }]
"""
SCHEDULES = ("{ every_days = 7, anchor = 2021-03-03 }", "{ nth = -3 }", '{ day = 17, roll = "preceding" }')
AMENDMENTS = (
    {"rounding.level": 3},
    {"rounding.price": 1},
    {"rebalance.lag": 2},
    {"basket.spin_off": "reinvest"},
    {"basket.tax_country": "isin"},
    {"limits.max_weight": "45%"},
    {"corrections.window": 0},
    {"corrections.window": 30},
    {"corrections.market_data": "levels_only"},
    {"corrections.market_data": "restate"},
)


class Evenings:
    days = DAYS

    def __init__(self, operator, seed):
        self.random = random = Random(seed)
        self.four_eyes = random.random() < 0.3
        self.ledger = Ledger.init(operator.ledger, "ops", four_eyes=self.four_eyes)
        self.second = Ledger(operator.ledger, "second")
        self.count, self.told, self.pending = 0, [], None
        listings = LISTINGS | dict.fromkeys(("KID", "POCKET"), ("USD", "US"))
        for name, (currency, country) in listings.items():
            self.ledger.record("instrument", name, currency, country=country)
        for country in ("US", "DE"):
            self.ledger.record("withholding", country, self.days[0], "15%")
        self.ledger.record("rate", "RATE", "2020-01-01", 1)
        self._add_index(operator)
        while self.count < START + 6:
            self.new_day()()
        self.told.clear()
        self.ledger.record("recommendation", INDEX, MONDAY, self._weights())

    def close(self):
        self.ledger.close()
        self.second.close()

    def _add_index(self, operator):
        random = self.random
        self.formula = formula = random.choice(["units", "divisor", "weights"])
        self.settings = settings = {"basket__formula": formula, "rounding__level": 6}
        settings["rebalance__lag"] = random.randint(0, 2)
        choices = {
            "corrections__market_data": "levels_only",
            "corrections__window": random.randint(0, 2),
            "rebalance__schedule": random.choice(SCHEDULES),
        }
        if formula == "weights":
            choices["calendar"] = "data"
        else:
            choices |= {"rebalance__days": 3, "rebalance__fixing_lag": settings["rebalance__lag"]}
        settings |= {key: value for key, value in choices.items() if random.random() < 0.55}
        if random.random() < 0.25:
            settings["basket__valuation_lag"] = random.randint(1, 2)
        toml = random.choice(["", VARIANTS, RISK_CONTROL])
        if toml == RISK_CONTROL:
            settings |= {"basket__start_date": MONDAY, "start_date": self.days[START + 4]}
        if toml == VARIANTS:
            settings["basket__returns"] = None
        operator.add_index(INDEX, toml, **settings)

    def next_move(self):
        """A verb that lacks only its reason and whether it is a dry run."""
        moves = [self.new_day] * 6 + [self.market, self.action, self.void, self.again] * 3
        moves += [self.recommendation, self.disruption, self.reference] * 2
        return self.random.choice([*moves, self.decision, self.side_pocket, self.amendment, self.override])()

    def _day(self):
        back = self.random.choice([self.random.randint(-3, 3), self.random.randint(0, self.count - START)])
        return self.days[min(max(self.count - 1 - back, START), len(self.days) - 1)]

    def _weights(self):
        first, (one, other) = self.random.randint(2, 5), self.random.sample(STOCKS, 2)
        return {one: f"{first}0%", other: f"{7 - first}0%", "KEEP": "30%"}

    def _close(self):
        return f"{self.random.randint(9000, 11000) / 100:.2f}"

    def _tell(self, kind, make):
        """`make` gives the words and options; called again, it gives another version of the same fact."""
        self.told.append((kind, make))
        words, options = make()
        return partial(self.ledger.record, kind, *words, **options)

    def again(self):
        if not self.told:
            return self.market()
        kind, make = self.random.choice(self.told)
        words, options = make()
        return partial(self.ledger.correct, kind, *words, **options)

    def new_day(self):
        if self.count == len(self.days):
            return self.market()
        day, is_early = self.days[self.count], self.count <= START + 4
        self.count += 1
        if is_early:
            self.ledger.record("fx", "EUR", "USD", day, "1.2")
        names = [name for name in (*LISTINGS, "KID", "POCKET") if is_early or self.random.random() < 0.93]
        frame = pandas.DataFrame({"date": str(day), "instrument": names, "close": [self._close() for _ in names]})
        return partial(self.ledger.import_, "prices", frame)

    def market(self):
        random, day, name = self.random, min(self._day(), self.days[self.count - 1]), self.random.choice(STOCKS)
        kind, make = random.choice(
            [
                ("price", lambda: ((name, day, self._close()), {})),
                ("fx", lambda: (("EUR", "USD", day, random.randint(110, 130) / 100), {})),
                ("rate", lambda: (("RATE", day, random.randint(0, 9)), {})),
            ]
        )
        move = self._tell(kind, make)
        return partial(self.ledger.correct, *move.args) if kind == "price" and random.random() < 0.8 else move

    def action(self):
        random, day, (name, other) = self.random, self._day(), self.random.sample(STOCKS, 2)
        size = partial(random.randint, 2, 5)
        terms = {
            "dividend": lambda: ((size(),), {"currency": random.choice([None, "EUR"])}),
            "special_dividend": lambda: ((size(),), {}),
            "split": lambda: ((f"{size()}:3",), {}),
            "stock_dividend": lambda: ((f"1:{size()}",), {}),
            "capital_reduction": lambda: ((f"{size()}:6",), {}),
            "rights": lambda: ((f"1:{size()}",), {"price": 60}),
            "buyback": lambda: ((f"1:{size()}0",), {"price": 120}),
            "spin_off": lambda: ((f"1:{size()}0", "KID"), {"price": random.choice([None, 90])}),
            "acquisition": lambda: ((), {"other": "KEEP", "ratio": f"{size()}:4"}),
            "delisting": lambda: ((), {"price": random.choice([None, 80])}),
            "replacement": lambda: ((other,), {"index": INDEX}),
        }
        kind = random.choice([*terms, "dividend", "split"])

        def make():
            words, options = terms[kind]()
            return (name, day, *words), options

        if kind in ("spin_off", "delisting"):
            chosen = ("add", "reinvest") if kind == "spin_off" else ("pro_rata", "ad_hoc")
            self.told.append(("treatment", lambda: ((INDEX, name, day, random.choice(chosen)), {})))
        return self._tell(kind, make)

    def recommendation(self):
        day = self._day()
        return self._tell("recommendation", lambda: ((INDEX, day, self._weights()), {}))

    def disruption(self):
        random, day = self.random, max(self._day(), self.days[START + 5])
        name = random.choice([*STOCKS, "all"])
        kind = None if name == "all" else random.choice(["trading", "fund_nav"])

        def until():
            return day + timedelta(days=random.randint(0, 3)) if name == "all" or random.random() < 0.7 else None

        def ruling():
            occurred = random.choice([None, day - timedelta(days=random.randint(1, 5))])
            return (name, day, random.choice(["confirm", "confirm", "dismiss"])), {"occurred": occurred}

        if kind == "fund_nav" and random.random() < 0.7:
            self.pending = partial(self._tell, "ruling", ruling)
        return self._tell("disruption", lambda: ((name, day), {"until": until(), "kind": kind}))

    def decision(self):
        random, day, name = self.random, self._day(), self.random.choice(STOCKS)
        if self.pending:
            pending, self.pending = self.pending, None
            return pending()
        if random.random() < 0.15:
            return partial(self.ledger.terminate, INDEX, self.days[self.count - random.randint(1, 3)], correct=True)
        options = {"keep_level": random.random() < 0.5}
        return self._tell(
            *random.choice(
                [
                    ("unit_change", lambda: ((INDEX, name, day), options | {"factor": random.randint(2, 4)})),
                    ("adjustment", lambda: ((INDEX, day, random.randint(1, 3)), {})),
                    ("committee_price", lambda: ((INDEX, name, day, self._close()), {})),
                ]
            )
        )

    def reference(self):
        random, day, name = self.random, self._day(), self.random.choice(STOCKS)
        if random.random() < 0.2:
            currency, country = random.choice(list(LISTINGS.values()))
            return partial(self.ledger.correct, "instrument", name, currency, country=country)
        if random.random() < 0.5:
            day = max(random.choice([day, self.days[min(self.count, len(self.days) - 1)]]), self.days[START + 5])
            return self._tell("closure", lambda: (("weekdays", day), {"open": random.random() < 0.2}))
        target = random.choice(["US", "DE"])
        return self._tell("withholding", lambda: ((target, day, f"{random.randint(0, 35)}%"), {}))

    def side_pocket(self):
        if any(kind == "side_pocket" for kind, _ in self.told):
            day = self._day()
            return self._tell(
                "side_pocket_transaction",
                lambda: (("POCKET", day), {"proceeds": 5, "final": self.random.random() < 0.3}),
            )
        navs = {"side": "POCKET", "parent_nav": 70, "side_nav": 30}
        return self._tell("side_pocket", lambda: (("KEEP", self._day()), navs))

    def amendment(self):
        changes = self.random.choice(AMENDMENTS)
        return partial(self.ledger.amend, INDEX, self._day(), changes, significant=True, correct=True)

    def _recent_position(self):
        head = self.ledger.head()[0]
        return head - self.random.randint(0, min(14, head - 1))

    def void(self):
        return partial(self.ledger.void, self._recent_position())

    def override(self):
        treatment = self.random.choice(["restate", "levels_only", "forward"])
        return partial(self.ledger.override, self._recent_position(), INDEX, treatment)
