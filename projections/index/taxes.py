"""The withholding tax rate on a distribution."""

from datetime import date

from ledger.errors import CalculationError
from ledger.event import Event
from ledger.facts import Instrument, Withholding
from ledger.rulebook.model import Rulebook
from projections.known.facts import Facts
from projections.known.identifiers import isin_of


class Taxes:
    def __init__(self, facts: Facts) -> None:
        self._instruments = facts.instruments
        self._countries: dict[tuple[str, str], str | None] = {}
        self._ladders: dict[tuple[str, str, str], list[Event[Withholding]]] = {}
        self._rates: dict[tuple[str | None, ...], list[Event[Withholding]]] = {}
        for event in sorted(facts.standing(Withholding).values(), key=lambda each: each.fact.date):
            self._rates.setdefault((event.fact.index, event.fact.instrument, event.fact.country), []).append(event)

    def in_force(self, rulebook: Rulebook, instrument: str, day: date) -> Event[Withholding]:
        """The most specific rate wins: an instrument's before a country's, an index's before the ledger's."""
        index, by = rulebook.id, rulebook.basket.tax_country
        if (index, instrument, by) not in self._ladders:
            country = self.country(instrument, by)
            keys = (
                (index, instrument, None),
                (None, instrument, None),
                (index, None, country),
                (index, None, None),
                (None, None, country),
            )
            self._ladders[index, instrument, by] = [rate for key in keys for rate in reversed(self._rates.get(key, ()))]
        for rate in self._ladders[index, instrument, by]:
            if rate.fact.date <= day:
                return rate
        country = self.country(instrument, by)
        if country is None:
            raise CalculationError(
                f"{instrument} pays out on {day}, but has neither a country nor an ISIN to give its withholding tax.",
                f"Supply one: indexledger record instrument {instrument} "
                f"{self._instruments[instrument].currency} --country COUNTRY",
            )
        raise CalculationError(
            f"{instrument} pays out on {day}, but no withholding tax rate for {country} is in force then.",
            f"Supply it: indexledger record withholding {country} {day} RATE, or indexledger import withholding FILE",
        )

    def country(self, instrument: str, first_by: str) -> str | None:
        if (instrument, first_by) not in self._countries:
            self._countries[instrument, first_by] = _country(self._instruments[instrument], first_by)
        return self._countries[instrument, first_by]


def _country(instrument: Instrument, first_by: str) -> str | None:
    if first_by == "country" and instrument.country:
        return instrument.country
    isin = isin_of(instrument)
    return isin[:2] if isin else instrument.country
