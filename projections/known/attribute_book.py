"""Dated attributes of instruments and managers, and the screens that test them."""

from bisect import bisect_right
from datetime import date
from decimal import Decimal

from ledger.facts import Attributes
from ledger.facts.research import attribute_name, attribute_value, manager_id
from ledger.rulebook.basket import Screen
from projections.known.facts import Facts

Value = Decimal | bool | str
History = list[tuple[date, str]]
"""An attribute's values as they were written, oldest first."""

_FLAGS = dict.fromkeys(("true", "yes", "y", "t", "1", "wahr", "ja", "vrai", "oui"), True)
_FLAGS |= dict.fromkeys(("false", "no", "n", "f", "0", "falsch", "nein", "faux", "non"), False)


class AttributeBook:
    def __init__(self, facts: Facts) -> None:
        self._instruments: dict[str, dict[str, History]] = {}
        self._managers: dict[str, dict[str, History]] = {}
        batches = filter(None, (facts.merged(Attributes, key) for key in facts.keys(Attributes)))
        for batch in sorted(batches, key=lambda each: each.date):
            book, subject = (self._managers, batch.manager) if batch.manager else (self._instruments, batch.instrument)
            assert subject is not None
            for name, text in batch.values.items():
                book.setdefault(attribute_name(name), {}).setdefault(subject, []).append((batch.date, text))

    def of_instrument(self, instrument: str, name: str, day: date) -> Value | None:
        return _latest(self.history(instrument, name), day)

    def of_manager(self, manager: str, name: str, day: date) -> Value | None:
        return _latest(self.history_of_manager(manager, name), day)

    def history(self, instrument: str, name: str) -> History:
        return self._instruments.get(attribute_name(name), {}).get(instrument, [])

    def history_of_manager(self, manager: str, name: str) -> History:
        return self._managers.get(attribute_name(name), {}).get(manager_id(manager), [])

    def instruments_with(self, name: str, day: date) -> set[str]:
        return _begun(self._instruments.get(attribute_name(name), {}), day)

    def managers_with(self, name: str, day: date) -> set[str]:
        return _begun(self._managers.get(attribute_name(name), {}), day)


def _begun(histories: dict[str, History], day: date) -> set[str]:
    return {subject for subject, history in histories.items() if history[0][0] <= day}


def _latest(history: History, day: date) -> Value | None:
    at = bisect_right(history, day, key=lambda entry: entry[0])
    return attribute_value(history[at - 1][1]) if at else None


def spelled(value: Value) -> str:
    if isinstance(value, Decimal):
        return format(value, "f")
    return str(value).lower() if isinstance(value, bool) else value


def as_flag(value: Value) -> bool | None:
    """NO is also Norway, so a word is taken for a flag only where one is expected."""
    return _FLAGS.get(spelled(value).lower())


def misfit(screen: Screen, value: Value) -> str | None:
    """Why a screen cannot be applied to a value at all."""
    if (screen.min is not None or screen.max is not None) and not isinstance(value, Decimal):
        return f"{screen.attribute} {spelled(value)} is not a number"
    if _is_about_a_flag(screen) and as_flag(value) is None:
        return f"{screen.attribute} {spelled(value)} is neither true nor false"
    return None


def screen_fault(screen: Screen, value: Value) -> str | None:
    """Why a value fails a screen; None if it passes."""
    if unfit := misfit(screen, value):
        return unfit
    found = f"{screen.attribute} {spelled(value)}"
    if isinstance(value, Decimal):
        if screen.min is not None and value < screen.min:
            return f"{found} is under {screen.min:f}"
        if screen.max is not None and value > screen.max:
            return f"{found} is over {screen.max:f}"
    compared = bool(as_flag(value)) if _is_about_a_flag(screen) else value
    if screen.one_of and not any(_same(compared, each) for each in screen.one_of):
        return f"{found} is not {' or '.join(map(spelled, screen.one_of))}"
    if any(_same(compared, each) for each in screen.not_one_of or ()):
        return f"{found} is excluded"
    return None


def _is_about_a_flag(screen: Screen) -> bool:
    words = (*(screen.one_of or ()), *(screen.not_one_of or ()))
    return bool(words) and all(isinstance(each, bool) for each in words)


def _same(value: Value, word: str | bool) -> bool:
    other = attribute_value(spelled(word))
    if isinstance(value, str) and isinstance(other, str):
        return value.casefold() == other.casefold()
    return type(value) is type(other) and value == other
