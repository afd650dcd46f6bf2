"""Dated attributes of instruments and managers, and the screens that test them."""

from bisect import bisect_right
from datetime import date
from decimal import Decimal

from ledger.facts import Attributes
from ledger.facts.research import attribute_value
from ledger.rulebook.basket import Screen
from projections.facts import Facts

Value = Decimal | bool | str


class AttributeBook:
    def __init__(self, facts: Facts) -> None:
        self._history: dict[tuple[str | None, str | None, str], list[tuple[date, str]]] = {}
        for key in facts.keys(Attributes):
            if batch := facts.merged(Attributes, key):
                for name, text in batch.values.items():
                    self._history.setdefault((batch.instrument, batch.manager, name), []).append((batch.date, text))
        for history in self._history.values():
            history.sort()

    def of_instrument(self, instrument: str, name: str, day: date) -> Value | None:
        return self._latest(self._history.get((instrument, None, name), []), day)

    def of_manager(self, manager: str, name: str, day: date) -> Value | None:
        return self._latest(self._history.get((None, manager, name), []), day)

    @staticmethod
    def _latest(history: list[tuple[date, str]], day: date) -> Value | None:
        at = bisect_right(history, day, key=lambda entry: entry[0])
        return attribute_value(history[at - 1][1]) if at else None


def spelled(value: Value) -> str:
    return (
        format(value, "f")
        if isinstance(value, Decimal)
        else str(value).lower()
        if value in (True, False)
        else str(value)
    )


def screen_fault(screen: Screen, value: Value) -> str | None:
    """Why a value fails a screen; None if it passes."""
    found = f"{screen.attribute} {spelled(value)}"
    if screen.min is not None or screen.max is not None:
        if not isinstance(value, Decimal):
            return f"{found} is not a number"
        if screen.min is not None and value < screen.min:
            return f"{found} is under {screen.min:f}"
        if screen.max is not None and value > screen.max:
            return f"{found} is over {screen.max:f}"
    word = spelled(value).lower()
    if screen.one_of and word not in {spelled(each).lower() for each in screen.one_of}:
        return f"{found} is not {' or '.join(map(spelled, screen.one_of))}"
    if word in {spelled(each).lower() for each in screen.not_one_of or ()}:
        return f"{found} is excluded"
    return None
