"""An index's life, with late facts, corrections and voids, held against the separate model after every command."""

from collections import Counter
from dataclasses import replace
from datetime import date
from fractions import Fraction
from random import Random

import pytest

from indexledger import InputError
from tests.projections.audit.draws import Draws, draw_policy, draw_scenario, moves_no_cash
from tests.projections.audit.entering import INDEX, Clerk
from tests.projections.audit.knowledge import (
    Quote,
    Told,
    Version,
    known_on,
    latest,
    takes_effect,
    treated,
)
from tests.projections.audit.questions import Questions
from tests.projections.forward_model import ForwardModel
from tests.projections.model import ImpossibleError, Model
from tests.projections.model_inputs import EXITS, Action, Advice, Count
from tests.projections.scenarios import is_possible
from tests.projections.weighted_model import WeightedModel


class Simulation:
    def __init__(self, folder, seed, formula, policy, on_twins=False):
        """On twins, every step runs with a read model and with none, and further queries come in between."""
        self.random = random = Random(f"{formula} {policy} {seed}")
        self.only_share_counts = policy == "window" and formula != "weights" and seed % 3 == 0
        self.policy, self.scenario = draw_policy(random, policy), draw_scenario(random, formula, self.only_share_counts)
        self.draws, self.days = Draws(random, formula, self.only_share_counts), self.scenario.days
        twins = {"stays_open": seed % 2 == 1} if on_twins else None
        self.folder, self.clerk = folder, Clerk(folder / "ledger", twins=twins)
        self.questions = twins and Questions(
            self.clerk.ledger, Random(seed), {INDEX: [INDEX]}, self.scenario.currencies
        )
        self.told, self.subjects, self.answers = [], {}, []
        self.arrived, self.published = 0, -1
        self.seen = Counter()
        """How often each property was put to the test."""
        self.compared = set()
        """The day and kind of each change going forward whose level the model gave."""
        is_rounded = self.scenario.rounding.keys() & {"units", "divisor"}
        self.tolerance = Fraction(1, 10**4 if is_rounded else 10**24)

    def run(self):
        try:
            self.live()
            self.check_the_past()
            self.check_other_names()
            self.restate_everything()
        finally:
            self.clerk.ledger.close()
        return self.seen + Counter(f"the model's {what}" for _, what in self.compared)

    def live(self):
        self.set_up()
        moves = (
            [self.late_action] * 4
            + [self.late_exit] * 2
            + [self.correct_terms, self.correct_date] * 3
            + [self.void] * 2
        )
        moves += [self.late_disruption, self.override, self.reopen]
        if self.scenario.weighting == "capitalisation":
            moves += [self.late_count] * 5
        if not self.only_share_counts:
            moves += [self.late_advice] * 2 + [self.correct_quote] * (5 if self.policy.window is None else 1)
        while self.arrived < len(self.days) - 1:
            self.evening()
            for _ in range(self.random.choice([1, 2, 2, 3, 4])):
                move = self.random.choice(moves)
                for _attempt in range(5):
                    if move():
                        break
            if self.questions:
                self.seen.update(self.questions.ask_some(self.days[: self.arrived + 1], 2))

    def set_up(self):
        scenario = self.scenario
        self.clerk.set_up(scenario, self.policy)
        self.clerk.import_closes(scenario, date.min, self.days[0])
        for fact in (*scenario.advice, *scenario.actions, *scenario.disruptions, *scenario.counts):
            subject = self.subjects[key_of(fact)] = len(self.subjects)
            position = self.clerk.enter("record", fact).positions[0]
            self.told.append(Told(subject, (Version(fact, position),)))
        self.model = self.modelled(self.told)

    def modelled(self, told):
        known = [known_on(self.scenario, told, number) for number in range(len(self.days))]
        model = (WeightedModel if self.scenario.weighting else ForwardModel)(known, known_on(self.scenario, told))
        model.run()
        return model

    # The moves. Each tells whether it was made.

    def evening(self):
        last, self.arrived = self.arrived, min(self.arrived + self.random.randint(2, 5), len(self.days) - 1)
        self.clerk.import_closes(self.scenario, self.days[last], self.days[self.arrived])
        self.check_levels()
        self.publish(self.arrived - self.random.choice([0, 1, 1, 2]) - (self.arrived == len(self.days) - 1))

    def publish(self, last):
        ledger, last = self.clerk.ledger, max(last, self.published, 1)
        levels = ledger.levels(INDEX).to_numpy().tolist()
        if self.published_levels() != levels[: self.published + 1]:
            with pytest.raises(InputError, match="restate"):
                ledger.publish(INDEX, to=self.days[last], accept="simulated")
            self.clerk.call("restate", INDEX, reason="simulated")
        self.clerk.call("publish", INDEX, to=self.days[last], accept="simulated")
        assert self.published_levels() == levels[: last + 1], "what was published is not what was shown"
        self.published = last

    def published_levels(self):
        return self.clerk.ledger.levels(INDEX, published=True).to_numpy().tolist()

    def reopen(self):
        self.clerk.reopen(cold=self.random.random() < 0.5)
        return True

    @property
    def known(self):
        return self.model.market

    def late_action(self):
        return self.record(self.draws.action(self.known, self.published))

    def late_exit(self):
        return self.record(self.draws.exit(self.known, self.published))

    def late_advice(self):
        return self.record(self.draws.advice(self.known, self.published))

    def late_count(self):
        return self.record(self.draws.count(self.known, self.published))

    def late_disruption(self):
        return self.record(self.draws.disruption(self.known, self.published))

    def record(self, fact):
        subject = self.subjects.get(key_of(fact), len(self.subjects))
        if subject in latest(self.told) and latest(self.told)[subject].fact:
            return False
        return self.tell("late", subject, (Version(fact, 0),), lambda: self.clerk.enter("record", fact))

    def correct_quote(self):
        if self.scenario.fixing_lag or not (quote := self.draws.quote(self.known, self.arrived)):
            return False
        subject = self.subjects.get(key_of(quote), len(self.subjects))
        told = latest(self.told).get(subject, Told(subject, ()))
        return self.correct_in_place(told, self.draws.other_terms(self.known, quote))

    def something_told(self):
        """Often what was changed last, so that changes pile up."""
        standing = [each for each in latest(self.told).values() if each.fact]
        if self.only_share_counts:
            standing = [each for each in standing if not isinstance(each.fact, Advice)]
        past = [each for each in standing if each.fact.day <= self.days[self.arrived]] or standing
        changed = [each for each in past if each in self.told[-3:]]
        exits = [each for each in past if getattr(each.fact, "kind", "") in EXITS]
        return self.random.choice(self.random.choice([past, past, changed, exits]) or past)

    def correct_terms(self):
        told = self.something_told()
        return self.correct_in_place(told, self.draws.other_terms(self.known, told.fact))

    def correct_in_place(self, told, fact):
        if fact == told.fact or (isinstance(fact, Quote) and self.known_quote(fact) == fact.value):
            return False
        versions = (*told.versions, Version(fact, 0))
        return self.tell("terms", told.subject, versions, lambda: self.clerk.enter("correct", fact))

    def known_quote(self, quote):
        return getattr(self.known, quote.table)[quote.name][quote.day]

    def correct_date(self):
        told = self.something_told()
        fact = self.draws.other_date(self.known, told.fact, self.published)
        if not fact or len(told.versions) > 1 or fact.day == told.fact.day:
            return False
        replaces = told.versions[-1].position
        what = "date into the future" if fact.day > self.days[self.published] else "date"
        return self.tell(
            what, told.subject, (Version(fact, 0),), lambda: self.clerk.enter("correct", fact, replaces=replaces)
        )

    def void(self):
        told = self.something_told()
        if told.subject == 0 and len(told.versions) == 1:
            return False  # The index needs its opening composition.
        position = told.versions[-1].position
        return self.tell(
            "void", told.subject, told.versions[:-1], lambda: self.clerk.call("void", position, reason="simulated")
        )

    def override(self):
        """Restates what went forward, or sends forward what was restated since the last publication."""
        first_of = {each.subject: each for each in reversed(self.told) if each.since}
        choices = [(each, "restate") for each in first_of.values() if each.is_late and not each.override]
        last = self.told[-1]
        if (
            last.is_late
            and last.published == self.published
            and not (last.since or last.override or self.is_quote(last))
        ):
            choices += [(last, "forward")] * 2
        choices = [(told, treatment) for told, treatment in choices if self.concerns_the_index(told)]
        return bool(choices) and self.choose_treatment(*self.random.choice(choices))

    def first_fact(self, told):
        return next(each.fact for each in (*self.told, told) if each.subject == told.subject)

    def is_quote(self, told):
        return isinstance(self.first_fact(told), Quote)

    def concerns_the_index(self, told):
        fact = self.first_fact(told)
        return isinstance(fact, Advice) or any(fact.name in day.units for day in self.model.history.values())

    def overridden(self, old, treatment):
        told = [replace(each, override=treatment) if each is old else each for each in self.told]
        return treated(self.scenario, self.policy, told)

    def choose_treatment(self, old, treatment):
        told = self.overridden(old, treatment)
        if not (model := self.admitted(told)):
            return False
        self.clerk.call("override", self.random.choice(old.positions), INDEX, treatment, reason="simulated")
        self.told, self.model = told, model
        self.seen[f"override to {treatment}"] += 1
        self.check_levels()
        return True

    def tell(self, what, subject, versions, command):
        new, old = Told(subject, versions, self.published), latest(self.told).get(subject)
        if new.fact and self.subjects.get(key_of(new.fact), subject) != subject:
            return False
        *told, new = treated(self.scenario, self.policy, [*self.told, new])
        if not (model := self.admitted([*told, new])):
            return False
        before, old_model = self.answers[-1][1], self.model
        receipt = command()
        if new.fact and not versions[-1].position:
            self.subjects[key_of(new.fact)] = subject
            versions = (*versions[:-1], Version(new.fact, receipt.positions[-1]))
        self.told, self.model = [*told, replace(new, versions=versions, positions=tuple(receipt.positions))], model
        if new.since and self.is_quote(new):
            self.seen["levels only"] += 1
        elif new.since:
            facts, published = [each.fact for each in (old, new) if each and each.fact], slice(self.published + 1)
            assert self.levels()[published] == before[published], "going forward changed a published level"
            self.seen.update(["published levels stand", f"forward: {what}", f"forward: {kind_of(facts[0])}"])
            self.seen["forward: stacked"] += bool(old and old.since)
            self.check_that_it_says_so(old_model, facts, receipt)
        self.check_levels()
        return True

    def admitted(self, told):
        """The model after a command, unless no calculation could follow it. Few that leave it undefined are kept."""
        try:
            model = self.modelled(told)
        except ImpossibleError:
            return None
        if model.undefined and not self.model.undefined and not self.only_share_counts and self.random.random() > 0.15:
            return None
        first = min(each.since for each in told if each not in self.told)
        changed = {first, *(each.since for each in (*told, *self.told) if each.since > first)}
        versions = [known_on(self.scenario, told, number) for number in sorted(changed)]
        admits = moves_no_cash if self.only_share_counts else None
        return model if all(is_possible(each, admits) for each in versions) else None

    # The properties

    def levels(self, clerk=None, **options):
        frame = (clerk or self.clerk).ledger.levels(INDEX, detail=True, **options)
        return list(zip(map(Fraction, frame.unrounded), frame.status, strict=True))

    def units(self):
        frame = self.clerk.ledger.holdings(INDEX)
        return dict(zip(frame.instrument, map(Fraction, frame.units), strict=True))

    def is_near(self, value, exact):
        return abs(value - exact) <= abs(exact) * self.tolerance

    def assert_levels(self, levels, history, why):
        for (level, status), (day, expected) in zip(levels, history.items(), strict=False):
            assert self.is_near(level, expected.level), f"{why}: {day} is {float(level)}, not {float(expected.level)}"
            assert status == expected.status, f"{why}: {day} is {status}"

    def assert_units(self, expected, why):
        units = self.units()
        wrong = [name for name in {*units, *expected} if not self.is_near(units.get(name, 0), expected.get(name, 0))]
        assert not wrong, f"{why}: {[(n, float(units.get(n, 0)), float(expected.get(n, 0))) for n in sorted(wrong)]}"

    def check_levels(self):
        levels, model, today = self.levels(), self.model, self.days[self.arrived]
        assert len(levels) == self.arrived + 1
        self.answers.append((self.clerk.ledger.head()[0], levels))
        changes = {each.since for each in self.told if each.since}
        if not changes:
            self.assert_levels(levels, Model(self.known).run(), "restating differs from having known all along")
            self.seen["restating"] += self.published >= 0
            return
        if self.only_share_counts and max(changes) <= self.arrived and not self.has_traded_a_leaver():
            self.assert_units(Model(self.known).run()[today].units, "going forward differs from restating")
            self.seen["the units of restating"] += 1
        self.assert_levels(levels, model.history, "going forward differs from the model")
        if today in model.history and self.scenario.formula != "weights":
            self.assert_units(model.history[today].units, "going forward differs from the model's units")
        if (day := max(changes)) <= self.arrived:
            working = self.clerk.ledger.explain(INDEX, self.days[day])
            assert abs(Fraction(working.value) - levels[day][0]) < 1e-4, "explain gives another level"
            self.seen["explain"] += 1
        for day, did in model.changes.items():
            if day <= self.arrived and self.days[day] in model.history:
                self.compared.update((day, what) for what in did)

    def has_traded_a_leaver(self):
        """A weighted index buys and sells a stock for its counts or splits, even after an exit that it learns late."""
        facts = [each.fact for each in self.told if isinstance(each.fact, Action | Count)]
        exits = [each.fact for each in self.told if each.since and getattr(each.fact, "kind", "") in EXITS]
        traded = (fact for fact in facts if self.scenario.weighting and fact.kind not in EXITS)
        return any(fact.name == each.name and fact.day >= each.day for fact in traded for each in exits)

    def check_that_it_says_so(self, before, facts, receipt):
        """Of a change that concerns a component and published days, and moves nothing."""
        history, last = self.model.history, self.days[self.published]
        if self.model.undefined or before.undefined or any(getattr(each, "last", each.day) > last for each in facts):
            return
        for fact in facts:
            number = takes_effect(self.scenario, fact)
            if number > self.published or (not isinstance(fact, Advice | Quote) and not self.was_held(fact, number)):
                return
        is_alone = not any(each.since == self.published + 1 for each in self.told[:-1])
        if is_alone and history == before.history and not self.model.changes.get(self.published + 1):
            assert any("forward" in each for each in receipt.warnings), "a change moved nothing, in silence"
            self.seen["says that nothing moves"] += 1

    def was_held(self, fact, number):
        return all(fact.name in self.model.history[day].units for day in self.days[number - 1 : number])

    def check_the_past(self):
        self.publish(self.arrived)
        faults = self.clerk.ledger.verify().faults
        assert not faults, faults
        warm = self.levels()
        self.clerk.reopen(cold=True)
        assert self.levels() == warm, "a cold calculation differs from the read model"
        for position, levels in self.random.sample(self.answers, 4):
            assert self.levels(known_at=position) == levels, "an earlier answer has changed"
        self.seen["verified, cold and as known before"] += 1

    def check_other_names(self):
        if self.scenario.same_day_exits != "together":
            return
        names = sorted(self.scenario.currencies)
        other = Clerk(self.folder / "renamed", {name: f"N{99 - number}" for number, name in enumerate(names)})
        with other.ledger:
            for verb, arguments, options in self.clerk.calls:
                other.call(verb, *arguments, **options)
            for day, (ours, _), (theirs, _) in zip(self.days, self.levels(), self.levels(other), strict=True):
                assert self.is_near(theirs, ours), f"other names give {float(theirs)} for {float(ours)} on {day}"
        self.seen["other names"] += 1

    def restate_everything(self):
        while forward := next((each for each in self.told if each.since), None):
            try:
                self.clerk.call("override", forward.positions[0], INDEX, "restate", reason="simulated")
            except InputError as error:
                # It is about an instrument that the index can never hold.
                assert "no treatment" in str(error)
            self.told = self.overridden(forward, "restate")
        self.assert_levels(self.levels(), Model(self.known).run(), "overriding all differs from having known all along")
        self.seen["restating"] += 1


def key_of(fact):
    """What the ledger knows a fact by."""
    if isinstance(fact, Action):
        return "exit" if fact.kind in EXITS else fact.kind, fact.name, fact.day
    return kind_of(fact), getattr(fact, "name", ""), fact.day


def kind_of(fact):
    return (
        fact.kind
        if isinstance(fact, Action | Count)
        else "recommendation"
        if isinstance(fact, Advice)
        else type(fact).__name__.lower()
    )
