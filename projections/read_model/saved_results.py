"""Keeps each index's results between commands. It is a cache: whatever goes wrong only costs time."""

from collections.abc import Callable
from functools import cache
from typing import Any

from projections.index.inputs import IndexInputs
from projections.known.facts import Facts
from projections.read_model.followed_log import FollowedLog
from projections.read_model.results import ResultCache, Results
from projections.read_model.sealed_file import Unsound, Unusable
from projections.read_model.stored_results import Draft, Recalculate, is_stored, read_results, write_results

_MOST_IN_MEMORY = 64


class SavedResults(ResultCache):
    def __init__(self, log: FollowedLog, repeat: Callable[[Facts, str, Results], Results]) -> None:
        """`repeat` works out an index's results anew, for as many days as the given ones have."""
        super().__init__()
        self._log, self._repeat = log, repeat
        self._spoiled: set[str] = set()

    def save(self) -> None:
        file = self._log.file
        drafts = [Draft(index, results) for index, results in self._kept.items() if results.runs]
        drafts = [each for each in drafts if each.index in self._spoiled or not is_stored(file, each)]
        try:
            if drafts or self._spoiled:
                write_results(file, drafts, self._spoiled)
        except Unsound:
            file.discard()
        except Unusable:
            return
        self._kept, self._spoiled = {}, set()

    def _keep(self, inputs: IndexInputs, results: Results) -> None:
        # A look at the past must not displace what the next evening builds on.
        kept = self._kept.get(inputs.id)
        if kept is None or not results.position < kept.position <= len(self._log):
            self._kept[inputs.id] = results

    def _load(self, index: str) -> Results | None:
        if index not in self._kept:
            if len(self._kept) >= _MOST_IN_MEMORY:
                self.save()
                self._kept = {}
            if found := self._as_saved(index):
                self._kept[index] = found
        return self._kept.get(index)

    def _as_saved(self, index: str) -> Results | None:
        try:
            found = read_results(self._log.file, index, lambda stored: self._recalculating(index, stored))
        except Unusable as trouble:
            self._spoiled.update([index] if isinstance(trouble, Unsound) else [])
            return None
        if found and found.position > len(self._log):
            self._log.follow()  # Another process is ahead. What it appended says how much holds at our position.
        return found

    def _recalculating(self, index: str, stored: Results) -> Recalculate:
        @cache
        def anew() -> Results:
            self._spoiled.add(index)
            return self._repeat(Facts(self._log, stored.position), index, stored)

        def recalculate(pick: Callable[[Results], Any]) -> Any:
            return pick(anew())

        return recalculate
