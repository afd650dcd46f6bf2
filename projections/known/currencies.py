"""The currency in which each instrument is quoted on a day."""

from collections.abc import Collection, Hashable, Sequence
from datetime import date

from ledger.event import Event
from ledger.facts import CurrencyChange
from projections.known.facts import Facts


class Currencies:
    def __init__(self, facts: Facts) -> None:
        self.registered = {name: instrument.currency for name, instrument in facts.instruments.items()}
        """Each instrument's currency before its first change."""
        self.changes: dict[str, list[Event[CurrencyChange]]] = {}
        """Oldest first. Most instruments have no entry."""
        for event in sorted(facts.standing(CurrencyChange).values(), key=lambda each: each.fact.date):
            self.changes.setdefault(event.fact.instrument, []).append(event)

    def on(self, instrument: str, day: date) -> str:
        if instrument in self.changes and (change := self.last_change(instrument, day)):
            return change.fact.currency
        return self.registered[instrument]

    def find(self, instrument: str | None, day: date | None) -> str | None:
        """For a file's row, which may lack a known instrument or a date."""
        return self.on(instrument, day) if instrument in self.registered and day else None

    def as_registered(self, instrument: str | None, currency: str | None) -> str | None:
        """A list of instruments that gives one the currency that it has changed to says nothing new."""
        changes = self.changes.get(instrument or "", ())
        return (
            self.registered[instrument]
            if instrument and any(each.fact.currency == currency for each in changes)
            else currency
        )

    def in_words(self, instrument: str, day: date) -> str:
        if instrument in self.changes:
            return f"quoted in {self.on(instrument, day)} on {day}"
        return f"registered in {self.registered[instrument]}"

    def last_change(self, instrument: str, day: date) -> Event[CurrencyChange] | None:
        return next((each for each in reversed(self.changes.get(instrument, ())) if each.fact.date <= day), None)

    def changes_between(self, instrument: str, after: date, until: date) -> list[Event[CurrencyChange]]:
        return [each for each in self.changes.get(instrument, ()) if after < each.fact.date <= until]

    def history(self, instrument: str) -> Hashable:
        """Instruments for which this is equal have the same currency on every day."""
        if instrument not in self.changes:
            return self.registered[instrument]
        return self.registered[instrument], *((each.fact.date, each.fact.currency) for each in self.changes[instrument])

    def days_in_use(self, instruments: Collection[str], days: Sequence[date]) -> dict[str, Sequence[date]]:
        """By currency: those of the days on which one of the instruments is quoted in it."""
        changing: dict[str, set[date]] = {}
        for name in self.changes.keys() & instruments:
            for day in days:
                changing.setdefault(self.on(name, day), set()).add(day)
        steady = {self.registered[name]: days for name in instruments if name not in self.changes}
        return {**{currency: sorted(used) for currency, used in changing.items()}, **steady}
