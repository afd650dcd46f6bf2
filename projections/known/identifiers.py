"""Which instrument a ticker, ISIN or CUSIP means on a day."""

from datetime import date

from ledger.facts import Alias, Instrument
from projections.known.facts import Facts


def isin_of(instrument: Instrument) -> str | None:
    """An id that is a valid ISIN is one."""
    if instrument.isin or len(instrument.instrument) != 12:
        return instrument.isin
    from stdnum import isin

    return instrument.instrument if instrument.instrument.isupper() and isin.is_valid(instrument.instrument) else None


class Identifiers:
    def __init__(self, facts: Facts) -> None:
        self._instruments = facts.instruments
        self._aliases: dict[str, list[Alias]] = {}
        for alias in sorted((each.fact for each in facts.standing(Alias).values()), key=_start):
            self._aliases.setdefault(alias.alias, []).append(alias)
        self._by_code: dict[str, set[str]] = {}
        for each in self._instruments.values():
            isin = each.isin or (each.instrument if len(each.instrument) == 12 else "")
            embedded_cusip = isin[2:11] if isin[:2] in ("US", "CA") else None
            for code in filter(None, (each.isin, each.cusip, embedded_cusip)):
                self._by_code.setdefault(code, set()).add(each.instrument)

    def is_dated(self, name: str) -> bool:
        """Whether the name's meaning may depend on the day."""
        return name in self._aliases

    def resolve(self, name: str, day: date | None) -> str | None:
        """An alias in force comes before an id, since a ticker can pass to another company."""
        begun = [alias for alias in self._aliases.get(name, ()) if _start(alias) <= (day or date.max)]
        if begun and (day or date.max) <= (begun[-1].until or date.max):
            return begun[-1].instrument
        if name in self._instruments:
            return name
        owners = self._by_code.get(name, set())
        return next(iter(owners)) if len(owners) == 1 else None


def _start(alias: Alias) -> date:
    return alias.date or date.min
