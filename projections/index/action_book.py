"""The corporate actions that one index applies, in the order in which it applies them.

Dividends come every evening, so they are read only for the months that are asked for. All else is at hand.
"""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from datetime import date

from projections.actions.step import Step
from projections.index.action_steps import as_taken
from projections.index.correction_policy import CorrectionPolicy
from projections.index.exit_book import ExitBook
from projections.index.recorded_actions import Days, RecordedActions, month_number, revised_cells
from projections.index.step_book import LateChange, StepBook, as_made

_ALWAYS = date.min, date.max


class ActionBook(ExitBook):
    def __init__(self, index: str, policy: CorrectionPolicy) -> None:
        self._index, self._policy = index, policy
        self._recorded = policy.facts.view(RecordedActions)
        super().__init__(as_taken(self._recorded.without_dividends, index, policy))
        self.parents = self._book.parents
        """Each side pocket's parent."""
        self._books: dict[Days, StepBook] = {}
        self._by_months: dict[tuple[int, int], list[StepBook]] = {}
        self._late: list[LateChange] = []
        self._searched_back_to = date.max

    def between(self, after: date, until: date, seen_on: date = date.min) -> list[Step]:
        """As they were applied; with `seen_on`, as the index knows them on that later day."""
        return [step for book in self._months(after, until) for step in book.between(after, until, seen_on)]

    def about(self, instrument: str, after: date, until: date, seen_on: date) -> list[Step]:
        """The instrument's own steps and those that spun it off, as the index knows them on a day."""
        # The order of two such hand-outs depends on whether any of the child's actions was ever changed late.
        books = [self._of(_ALWAYS)] if instrument in self._book.shared_children else self._months(after, until)
        return [step for book in books for step in book.about(instrument, seen_on) if after < step.date <= until]

    def apart_from_dividends(self, instrument: str, seen_on: date) -> Sequence[Step]:
        """Like `about`, of all times."""
        return self._book.about(instrument, seen_on)

    def exits_until(self, until: date, seen_on: date) -> list[Step]:
        return [step for step in self._book.between(date.min, until, seen_on) if step.exit]

    def made_after(self, day: date) -> list[LateChange]:
        """The changes that go forward from a later day."""
        if not self._policy.may_go_forward:
            return []
        if day < self._searched_back_to:
            cells = revised_cells(self._policy.facts, self._policy.counted_after(day))
            self._late, self._searched_back_to = self.changes_to({ex_date for _, ex_date in cells}), day
        return self._late[bisect_right(self._late, day, key=lambda change: change.since) :]

    def made_between(self, after: date, until: date) -> list[LateChange]:
        return [change for change in self.made_after(after) if change.since <= until]

    def changes_to(self, ex_dates: Iterable[date]) -> list[LateChange]:
        """Those that go forward, in the order in which they are made."""
        if not self._policy.may_go_forward:
            return []
        return as_made(change for day in set(ex_dates) for change in self._of((day, day)).late)

    def before_opening(self, eve: date, day: date) -> ExitBook:
        """The exits that targets go by at the eve's close.

        One that is voided or corrected from the day on counts so already. One that the index first learns of on
        the day does not: that stock is still held, and then leaves on its terms.
        """
        changes = self.made_between(eve, day)
        revised = {step.instrument for change in changes for step in change.old if step.exit}
        if not revised:
            return self
        known = (self._book.about(name, day if name in revised else eve) for name in self._leavers)
        return ExitBook(StepBook(step for steps in known for step in steps if step.exit))

    def _months(self, after: date, until: date) -> list[StepBook]:
        if after >= until:
            return []
        numbers = month_number(after), month_number(until)
        if numbers not in self._by_months:
            self._by_months[numbers] = [self._of(month) for month in self._recorded.months(*numbers)]
        return self._by_months[numbers]

    def _of(self, days: Days) -> StepBook:
        if days not in self._books:
            self._books[days] = as_taken(self._recorded.of(days), self._index, self._policy)
        return self._books[days]
