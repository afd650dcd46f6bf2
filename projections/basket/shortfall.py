"""What a basket lacks, or has too much of, because past actions were not booked as they are now known."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

from projections.actions.step import Step
from projections.arithmetic import ONE
from projections.basket.course import Course, as_decimal
from projections.basket.late_counts import LateCounts
from projections.basket.opening import Opening
from projections.basket.state import BookedExit, HandOut
from projections.index.recounts import Recounts, factor_of
from projections.index.step_book import LateChange
from projections.market.calendars import DAY
from projections.working import Working


class Shortfall:
    """Follows the days since the changed actions twice, as booked and as corrected."""

    def __init__(self, opening: Opening, changes: Sequence[LateChange], part: Working | None) -> None:
        """The changes are all made from one day."""
        self._opening, self._state, self._since, self._part = opening, opening.state, changes[0].since, part
        self.groups = self._group(changes)
        """The changes that have to do with each other: their first ex-date, and the instruments that they reach."""
        self._reached = {name for _, names in self.groups for name in names}
        self._changed = {(each.instrument, each.ex_date) for each in changes}
        self._reset = {(name, day) for name, day in self._changed if day <= opening.last_reset(name)}
        old, self.exits = _exits(each.old for each in changes), _exits(each.new for each in changes)
        self.revised = {name for name, step in old.items() if self._is_revised(step, self.exits.get(name))}
        """The instruments whose exits, as booked, no longer hold."""
        self.voided = self.revised - self.exits.keys()
        self._late = {name for name, step in self.exits.items() if name not in old or (name, step.date) in self._reset}
        """Those whose exits are left for the opening, where they take whatever units there are."""
        self.acquirers: dict[str, Course] = {}
        """For each late share deal, what one share of its acquirer has become."""
        self.acquirer_was_held: dict[str, bool] = {}
        concerned = {each.instrument for each in changes}
        self.booked = Course(opening, self._since - DAY, concerned, part and part.add("as booked"))
        self.corrected = Course(opening, self._since, concerned, part and part.add("as corrected"))
        self._journal = self.corrected
        """Like the corrected course, but with late share deals on their ex-dates, where later changes find them."""
        if any(self.exits[name].action.ratio for name in self._late):
            self._journal = Course(opening, self._since, set(), None)

    def reached_by(self, change: LateChange) -> set[str]:
        """Its instrument, and those that this has handed out or gone into since, as booked or as corrected."""
        opening, names = self._opening, {change.instrument}
        for step in (*change.old, *opening.inputs.actions.between(change.ex_date - DAY, opening.eve, opening.day)):
            if step.instrument in names:
                names.update(step.fact.instruments_named)
        return names

    def _group(self, changes: Sequence[LateChange]) -> list[tuple[date, set[str]]]:
        groups: list[tuple[date, set[str]]] = []
        for change in changes:
            first, names = change.ex_date, self.reached_by(change)
            for group in [group for group in groups if group[1] & names]:
                groups.remove(group)
                first, names = min(first, group[0]), names | group[1]
            groups.append((first, names))
        return groups

    def was_reset(self, change: LateChange) -> bool:
        """A rebalancing has set the holding anew since, so nothing is left to make up."""
        return (change.instrument, change.ex_date) in self._reset and change.instrument not in self.revised

    def follow(self) -> dict[date, dict[str, Decimal]]:
        """Up to the last close. Returns the units that the days on the way should have opened with."""
        days, state = self._opening.inputs.days, self._state
        starts = [day for _, day in self._changed - self._reset]
        starts += [each.day for each in state.booked_exits if each.instrument in self.revised]
        starts += [step.date for step in self.exits.values() if step.action.ratio]
        first = max(days.number(min(starts, default=date.max)), 1)
        mended = {}
        for eve, day in pairwise(days.all[first - 1 : days.number(self._opening.day)]):
            if self._opening.follows_counts:
                self._take_late_counts(eve, day, days.all[first])
            if (real := state.past_units.get(day)) is not None:
                dues = {course: self.units_due(real, course) for course in (self.corrected, self._journal)}
                self.booked.catch_up(real, {})
                for course, due in dues.items():
                    course.catch_up(real, due)
                units = {**real, **{name: as_decimal(each) for name, each in dues[self._journal].items()}}
                mended[day] = {name: each for name, each in units.items() if each}
            surplus = self._surplus()
            for course in dict.fromkeys((self.booked, self.corrected, self._journal)):
                self._take_day(course, eve, day, surplus)
            self._redirect_cash(day)
        if self._opening.follows_counts and first < days.number(self._opening.day):
            state.handed_out = tuple(self._hand_outs_in(self.corrected, state.handed_out, days.all[first]))
        return mended

    def _hand_outs_in(self, course: Course, booked: Iterable[HandOut], first_day: date) -> list[HandOut]:
        """The course's own, where the changes reach."""
        return [
            *(each for each in booked if each.day < first_day or each.receiver not in self._reached),
            *(each for each in course.handed_out if each.receiver in self._reached),
        ]

    def _surplus(self) -> set[str]:
        """Those of which too much was booked. What their dividends bought goes back with them."""
        if self._opening.by_divisor:
            return set()
        names = self.booked.own.keys() | self.corrected.own.keys()
        return {name for name in names if 0 < self.corrected.units(name) < self.booked.units(name)}

    def _redirect_cash(self, day: date) -> None:
        for booked in self._state.booked_exits:
            if booked.day == day and booked.instrument not in self.voided:
                for name in booked.bought:
                    if self.booked.units(name) and not self.corrected.units(name):
                        self.corrected.redirect(booked, name, self._opening.prices.price(name, day).value)

    def outdated(self) -> set[str]:
        """The instruments whose exits are no longer what was booked, and count by their terms from here on."""
        booked, mended = self.booked.gave, self._journal.gave
        return self.revised | {name for name in mended if mended[name] != booked.get(name)}

    def units_due(self, real: Mapping[str, Decimal], course: Course) -> dict[str, Fraction]:
        """Where they differ from the real ones.

        A holding may have grown in other ways than by these terms, as by reinvested dividends. That part gets the
        late factor on the holding too, and goes with the rest if the holding should not be there at all.
        """
        due = {}
        for name in sorted(self.booked.own.keys() | course.own.keys()):
            booked, corrected, held = self.booked.units(name), course.units(name), Fraction(real.get(name, 0))
            if booked != corrected:
                is_gone = booked > 0 and (corrected <= 0 or not held)
                due[name] = (
                    Fraction(0)
                    if is_gone
                    else max(corrected + (held - booked) * self.factor(name, course), Fraction(0))
                )
        return due

    def factor(self, name: str, course: Course) -> Fraction:
        return course.factors.get(name, Fraction(1)) / self.booked.factors.get(name, Fraction(1))

    def _is_revised(self, old: Step, new: Step | None) -> bool:
        if new and new.action.model_copy(update={"announced": old.action.announced}).repeats(old.action):
            return False
        booked_on = (each.day for each in self._state.booked_exits if each.instrument == old.instrument)
        return (old.instrument, old.date) not in self._reset or any(day > self._state.reset_at for day in booked_on)

    def _take_day(self, course: Course, eve: date, day: date, surplus: set[str]) -> None:
        """In the order of a real opening."""
        booked = [each for each in self._state.booked_exits if each.day == day]
        self._leave_as_booked(course, [each for each in booked if each.ex_date and each.ex_date <= eve])
        for step in self._opening.inputs.actions.between(eve, day, course.seen_on):
            cell = step.instrument, step.date
            if step.exit:
                self._leave(course, step, day)
                continue
            if cell not in self._reset and (cell in self._changed or not step.dividends or step.instrument in surplus):
                course.adjust(step, is_changed=cell in self._changed)
            for acquirer in self._following(course) if not step.dividends else ():
                acquirer.adjust(step, is_changed=False)
        self._leave_as_booked(course, [each for each in booked if each.ex_date is None])
        if self._opening.follows_counts:
            self._take_counts(course, eve, day)
        for step, change in self._opening.unit_changes(eve, day, course.seen_on):
            if (step.instrument, step.date) not in self._reset:
                course.change_units(step, change)

    def _take_counts(self, course: Course, eve: date, day: date) -> None:
        """As they were known that day. Against other actions, the same count gives another factor."""
        opening = self._opening
        if opening.inputs.rules.on(day).basket.weighting != "capitalisation":
            return
        for name in sorted(self._reached & opening.inputs.counts.counted_between(eve, day)):
            if day <= opening.last_rebalanced(name):
                continue
            seen_on, leavers = self._counted_against(course, name), opening.taken_over(name)
            recounts = Recounts(opening.prices, day, seen_on, leavers).between(name, eve, day)
            course.recount(name, day, recounts)
            self._note_made_up(course, name, day, factor_of(recounts))
            for each in self._following(course):
                # These shares were never held, so no late count has been made up for them.
                each.recount(name, day, Recounts(opening.prices, opening.eve, seen_on, leavers).between(name, eve, day))

    def _take_late_counts(self, eve: date, day: date, first_day: date) -> None:
        """What was bought for counts that went forward was paid for, so no late action may multiply it for free."""
        opening, changes = self._opening, self._opening.inputs.counts.made_between(eve, day)
        causes = tuple(sorted({cause for change in changes for cause in change.causes}))
        for course in dict.fromkeys((self.booked, self.corrected, self._journal)) if changes else ():
            counts = LateCounts(opening, day, course.seen_on)
            mended = counts.follow(self._hand_outs_in(course, self._state.past_hand_outs.get(day, ()), first_day))
            course.handed_out = [each for each in mended if each.day >= first_day]
            for name in sorted(name for name in self._reached if day > opening.counted_from(name)):
                own = LateCounts(opening, day, self._counted_against(course, name)).own_factor(name, eve)
                course.recount_late(name, day, own * counts.on_top.get(name, ONE), causes)
                self._note_made_up(course, name, day, own)

    def _counted_against(self, course: Course, name: str) -> date:
        """Where the action itself is not made up, neither is the level that its count has cost."""
        return self.booked.seen_on if any(each == name for each, _ in self._reset) else course.seen_on

    def _note_made_up(self, course: Course, name: str, day: date, factor: Decimal) -> None:
        opening = self._opening
        if day > opening.counted_from(name) and course in (self.booked, self.corrected):
            so_far = opening.counts_made_up.get(name, ONE)
            opening.counts_made_up[name] = so_far / factor if course is self.booked else so_far * factor

    def _leave(self, course: Course, step: Step, day: date) -> None:
        name, is_corrected = step.instrument, course is not self.booked
        booked = [each for each in self._state.booked_exits if (each.instrument, each.ex_date) == (name, step.date)]
        is_reset, is_ad_hoc = (name, step.date) in self._reset, step.action.treatment == "ad_hoc"
        if is_corrected and name in self._late and step == self.exits[name]:
            self._leave_late(course, step)
            return
        if name in self.revised:
            is_as_booked = not is_corrected
        elif is_reset:
            return
        else:
            # Its terms may come to something else beside a changed action, such as a split on the same day.
            is_as_booked = is_ad_hoc or any(each.day != day for each in booked)
        if booked and is_as_booked:
            self._leave_as_booked(course, [each for each in booked if each.day == day])
        elif not is_reset:
            # An ad hoc deal brings in its acquirer, whose sale at the end of the notice period stands as booked.
            ad_hoc = [other for each in booked for other in each.shares] if is_ad_hoc else []
            in_shares = course.pays_in_shares(step, ad_hoc)
            for each in (course, *self._following(course)):
                each.leave(step, in_shares)

    def _leave_as_booked(self, course: Course, exits: list[BookedExit]) -> None:
        for booked in exits:
            if course is self.booked:
                course.leave_as_booked(booked, is_taken_back=booked.instrument in self.voided)
            elif booked.instrument not in self.revised:
                for each in (course, *self._following(course)):
                    each.leave_as_booked(booked)

    def _leave_late(self, course: Course, step: Step) -> None:
        name, action = step.instrument, step.action
        if course is self.corrected:
            self._follow_acquirer(step)
        if (name, step.date) not in self._reset:
            in_shares = course.pays_in_shares(step)
            if in_shares or action.price is not None:
                course.paid_off.add(name)
            if in_shares and course is not self.corrected and action.treatment != "ad_hoc":
                course.leave(step, in_shares)
        course.left.add(name)

    def _follow_acquirer(self, step: Step) -> None:
        name, acquirer = step.instrument, step.action.other
        if (name, step.date) not in self._reset:
            self.acquirer_was_held[name] = self.corrected.holds_acquirer(step)
        is_held = self.acquirer_was_held.get(name, acquirer in self._state.units)
        if step.action.ratio and acquirer and is_held and (name in self._state.units or self.corrected.holds(name)):
            part = self._part and self._part.add(f"one share of {acquirer} since {step.date}")
            self.acquirers[name] = Course(self._opening, self._since, {acquirer}, part)
            self.acquirers[name].catch_up({}, {acquirer: Fraction(1)})

    def _following(self, course: Course) -> list[Course]:
        return list(self.acquirers.values()) if course is self.corrected else []


def _exits(of_cells: Iterable[list[Step]]) -> dict[str, Step]:
    return {step.instrument: step for steps in of_cells for step in steps if step.exit}
