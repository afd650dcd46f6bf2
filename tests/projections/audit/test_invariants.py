"""What must hold after any command, whatever the index. It needs no model, so it covers every feature at once."""

from contextlib import suppress
from datetime import date
from decimal import Decimal

import pytest

from ledger.errors import CalculationError, InputError
from projections.basket import run
from projections.calculation import Calculation
from projections.index.published import published
from projections.known.facts import Facts
from tests.projections.audit.evenings import INDEX, Evenings

OUR_ERRORS = (CalculationError, InputError)


def answers(calculation):
    """Each level and its status by variant and day, or None where the calculation stops."""
    try:
        every = {name: calculation.levels(name) for name in calculation.rulebook.variant_names}
    except CalculationError:
        return None
    return {
        (name, day): (level, status)
        for name, levels in every.items()
        for day, level, status in zip(levels.dates, levels.rounded, levels.statuses, strict=True)
    }


def decisions(calculation, last):
    """The units, divisor and exposure of each day up to the last."""
    variant = calculation.rulebook.variant_names[0]
    series = calculation.levels(variant, last).series
    held = {day: calculation.holdings(variant, day) for day in series.dates}
    return {
        day: ({each.instrument: each.units for each in of_day.components}, of_day.divisor, series.exposures.get(day))
        for day, of_day in held.items()
    }


class Watch:
    def __init__(self, operator, seed):
        self.evenings = Evenings(operator, seed)
        self.ledger, self.random, self.folder = self.evenings.ledger, self.evenings.random, operator.folder
        self.opened = self.ledger._opened
        self.history = {}
        self.now = self.look()

    def cold(self, position=None):
        return Calculation(Facts(self.opened.facts().log, position), INDEX)

    def look(self):
        facts = self.opened.facts()
        found = self.history[facts.position] = answers(self.cold())
        assert answers(self.opened.calculation(facts, INDEX)) == found, "the read model differs from the log"
        position = self.random.choice(list(self.history))
        assert answers(self.opened.calculation(facts.at(position), INDEX)) == self.history[position], "the past changed"
        return found

    def step(self):
        move, before = self.evenings.next_move(), self.now
        try:
            forecast = move(dry_run=True)
        except OUR_ERRORS:
            return
        start = self.opened.facts().position
        try:
            receipt, needed_reason = move(), False
        except InputError:
            receipt, needed_reason = move(reason="simulated"), True
        if receipt.waiting:
            if len(receipt.waiting) == len(receipt.positions):
                assert self.look() == before, "a proposal counted"
            self.evenings.second.approve(receipt.waiting[0])
        self.now = after = self.look()
        if before and after:
            self.judge(start, before, after, forecast, needed_reason, receipt)
        elif before and receipt.positions:
            self.undo(receipt)

    def judge(self, start, before, after, forecast, needed_reason, receipt):
        last = published(self.opened.facts(), INDEX).last_day or date.min
        ends = dict(before.keys())
        changed = {
            key
            for key in {*before, *after}
            if before.get(key) != after.get(key) and key[1] <= ends.get(key[0], date.min)
        }
        standing = published(self.opened.facts(), INDEX)
        touched = {(name, day) for name, day in changed if day <= last and day in standing.levels(name)}
        if touched:
            assert needed_reason, "a published level changed without a reason"
            assert receipt.waiting or not self.evenings.four_eyes, "a published level changed without an approval"
        if forecast.table is None:
            assert not touched, "the dry run showed nothing"
            return
        foreseen = {(row[1], row[3]): row[5] for row in forecast.table.rows}
        assert foreseen == {key: after.get(key, [None])[0] for key in changed}, "the dry run was wrong"
        treatments = {row[2] for row in forecast.table.rows}
        if self.opened.facts().log.kind_at(start + 1).kind() == "override":
            return
        assert not (touched and treatments == {"unpublished"}), "a published day was called unpublished"
        assert not (touched and treatments == {"forward"}), "forward changed a published level"
        if treatments == {"levels_only"} and self.evenings.formula != "weights":
            old, new = decisions(self.cold(start), last), decisions(self.cold(), last)
            assert all(old[day] == new[day] for day in old.keys() & new.keys()), "levels_only changed a decision"

    def undo(self, receipt):
        """Nothing more can be learnt from an index that has stopped."""
        self.ask()
        for position in reversed(receipt.positions):
            with suppress(*OUR_ERRORS):
                if waiting := self.ledger.void(position, reason="simulated").waiting:
                    self.evenings.second.approve(*waiting)
        self.now = self.look()

    def publish(self):
        with suppress(*OUR_ERRORS):
            self.ledger.restate(INDEX, reason="simulated")
            self.ledger.publish(INDEX, accept="simulated")
            record = published(self.opened.facts(), INDEX)
            names = self.opened.facts().rulebook(INDEX).variant_names
            given = {(name, day): Decimal(each.level) for name in names for day, each in record.levels(name).items()}
            assert given == {key: level for key, (level, _) in self.now.items()}, "other levels were published"

    def ask(self):
        self.ledger.check(INDEX)
        self.ledger.log(index=INDEX)
        with suppress(*OUR_ERRORS):
            self.ledger.diff(INDEX, self.random.choice(list(self.history)[-6:]))
        for name, day in self.random.sample(sorted(self.now or ()), min(3, len(self.now or ()))):
            assert self.ledger.explain(INDEX, day, variant=name).value == self.now[name, day][0]

    def run(self, steps):
        for number in range(steps):
            self.step()
            if self.random.random() < 0.3:
                self.publish()
            if number % 20 == 19:
                self.ask()
                assert self.ledger.verify().faults == []
        with suppress(*OUR_ERRORS):
            self.ledger.report(INDEX, self.folder / "report.html")
        self.ledger.export(self.folder / "pack")
        assert self.ledger.verify_pack(self.folder / "pack").faults == []


@pytest.mark.parametrize("seed", [1, 5, 7, 15, 23, 34])
def test_no_command_breaks_an_invariant(blank, seed, monkeypatch):
    monkeypatch.setattr(run, "SNAPSHOT_EVERY", 3)
    watch = Watch(blank, seed)
    try:
        watch.run(80)
    finally:
        watch.evenings.close()
