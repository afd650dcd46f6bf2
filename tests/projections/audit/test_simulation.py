"""Random mixes of appends, publications, corrections, voids and cache deletions, against a simple model."""

import math
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from random import Random
from typing import NamedTuple

import pytest

from indexledger import InputError, Ledger
from projections.basket import engine
from tests.operator import weekdays

DAYS, STOCKS, WINDOW = weekdays(24), ("A", "B", "C"), 2
INDICES = ("FREE", "STRICT")


class Told(NamedTuple):
    """A fact, or with `voids` its withdrawal, and the last day that was published when it was told."""

    key: tuple
    value: object
    published: int
    position: int
    voids: int | None = None


def standing(told):
    voided = {each.voids for each in told}
    return {each.key: each.value for each in told if not each.voids and each.position not in voided}


def factor(facts, prices, stock, day):
    price = prices["price", stock, day - 1]
    return price / (price - facts.get(("dividend", stock, day), 0)) * facts.get(("split", stock, day), 1)


def model(told, count, strict):
    def is_forward(each):
        kind, _, day = each.key
        return strict and kind != "price" and each.published - (day + (kind == "weights")) > WINDOW

    def known_on(day):
        return standing([each for each in told if not is_forward(each) or each.published < day])

    def prices_deciding(day):
        late = [each for each in told if strict and each.key[0] == "price" and max(day, each.key[2]) <= each.published]
        return standing([each for each in told if each not in late])

    final, units, levels, reset, followed = standing(told), {}, [], 0, 0
    for day in range(count):
        prices, facts, before, eve = prices_deciding(day), known_on(day), known_on(day - 1), max(day - 1, 0)
        due = [key[2] for key in facts if key[0] == "weights" and (key[2] == eve or facts[key] != before.get(key))]
        if due and max(due) >= followed and day != 1:
            value = sum(x * prices["price", stock, eve] for stock, x in units.items()) if day else 1000
            followed, reset = max(due), eve
            units = {
                stock: w * value / prices["price", stock, eve] for stock, w in facts["weights", "", followed].items()
            }
        for stock in units:
            for earlier in range(reset + 1, day):
                units[stock] *= factor(facts, prices, stock, earlier) / factor(before, prices, stock, earlier)
            units[stock] *= factor(facts, prices, stock, day) if day else 1
        level = sum(x * final["price", stock, day] for stock, x in units.items())
        levels.append(Decimal(math.floor(level * 10**6 + Fraction(1, 2))).scaleb(-6))
    return levels


class Simulation:
    def __init__(self, operator, seed):
        self.path, self.random = operator.ledger, Random(seed)
        self.told, self.days, self.published, self.answers = [], 0, -1, []
        operator.instruments(*STOCKS)
        operator.add_index("FREE", rounding__level=6)
        operator.add_index(
            "STRICT", rounding__level=6, corrections__market_data="levels_only", corrections__window=WINDOW
        )
        self.ledger = Ledger(self.path, "ops")
        self.new_day()
        self.weights(0)

    def tell(self, key, value, kind, *words):
        verb = self.ledger.correct if key in standing(self.told) else self.ledger.record
        for position in verb(kind, *words, reason="simulated").positions:
            self.told.append(Told(key, value, self.published, position))

    def price(self, stock=None, day=None):
        stock = stock or self.random.choice(STOCKS)
        day, cents = self.random.randrange(self.days) if day is None else day, self.random.randint(8000, 12000)
        self.tell(("price", stock, day), Fraction(cents, 100), "price", stock, DAYS[day], f"{cents / 100:.2f}")

    def new_day(self):
        if self.days < len(DAYS):
            for stock in STOCKS:
                self.price(stock, self.days)
            self.days += 1

    def action(self):
        stock, day, size = self.random.choice(STOCKS), self.random.randint(1, self.days), self.random.randint(2, 5)
        if day < len(DAYS):
            kind = self.random.choice(("dividend", "split"))
            self.tell((kind, stock, day), size, kind, stock, DAYS[day], size if kind == "dividend" else f"{size}:1")

    def weights(self, day=None):
        if day is None and (day := self.random.randrange(self.days)) < 1:
            return
        first = self.random.randint(1, 9)
        weights = dict(zip(self.random.sample(STOCKS, 2), (Fraction(first, 10), Fraction(10 - first, 10)), strict=True))
        key = "weights", "", day
        verb = self.ledger.correct if key in standing(self.told) else self.ledger.record
        for index in INDICES:
            receipt = verb("recommendation", index, DAYS[day], {s: float(w) for s, w in weights.items()}, reason="x")
        self.told += [Told(key, weights, self.published, position) for position in receipt.positions]

    def void(self):
        """The newest version of an action, or of a close that has an older one to fall back on."""
        voided = {each.voids for each in self.told}
        alive = [
            each for each in self.told if not each.voids and each.position not in voided and each.key[0] != "weights"
        ]
        newest = {each.key: each for each in alive}.values()
        choices = [each for each in newest if each.key[0] != "price" or sum(o.key == each.key for o in alive) > 1]
        if choices:
            target = self.random.choice(choices)
            (position,) = self.ledger.void(target.position, reason="simulated").positions
            self.told.append(Told(target.key, None, self.published, position, target.position))

    def publish(self):
        last = self.random.randint(max(self.published, self.days - 2, 0), self.days - 1)
        for index in INDICES:
            expected = model(self.told, last + 1, index == "STRICT")
            if list(self.ledger.levels(index, published=True).level) != expected[: self.published + 1]:
                with pytest.raises(InputError, match="restate"):
                    self.ledger.publish(index, to=DAYS[last], accept="simulated")
                self.ledger.restate(index, reason="simulated")
            self.ledger.publish(index, to=DAYS[last], accept="simulated")
            assert list(self.ledger.levels(index, published=True).level) == expected
        self.published = last

    def reopen(self):
        self.ledger.close()
        if self.random.random() < 0.4:
            Path(f"{self.path}.cache").unlink(missing_ok=True)
        self.ledger = Ledger(self.path, "ops")

    def step(self):
        moves = (
            [self.new_day] * 4 + [self.price, self.action, self.publish] * 2 + [self.weights, self.void, self.reopen]
        )
        self.random.choice(moves)()
        for index in INDICES:
            levels = list(self.ledger.levels(index).level)
            assert levels == model(self.told, self.days, index == "STRICT")
            self.answers.append((index, self.ledger.head()[0], levels))
        index, position, levels = self.random.choice(self.answers)
        assert list(self.ledger.levels(index, known_at=position).level) == levels


@pytest.mark.parametrize("seed", range(8))
def test_the_ledger_follows_the_model_and_never_changes_its_past(operator, seed, monkeypatch):
    monkeypatch.setattr(engine, "SNAPSHOT_EVERY", 4)
    simulation = Simulation(operator, seed)
    for number in range(70):
        simulation.step()
        if number % 23 == 22:
            assert simulation.ledger.verify().faults == []
    simulation.ledger.close()
    Path(f"{operator.ledger}.cache").unlink(missing_ok=True)
    with Ledger(operator.ledger) as cold:
        for index, position, levels in simulation.answers:
            assert list(cold.levels(index, known_at=position).level) == levels
