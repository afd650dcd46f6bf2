"""The withholding tax rate on a distribution."""

from bisect import bisect_right
from datetime import date

from ledger.errors import CalculationError
from ledger.event import Event
from ledger.facts import Instrument, Withholding
from ledger.rulebook.model import Rulebook
from projections.facts import Facts
from projections.identifiers import isin_of


class Taxes:
    def __init__(self, facts: Facts) -> None:
        self._instruments = facts.instruments
        self._countries: dict[tuple[str, str], str | None] = {}
        self._rates: dict[tuple[str | None, ...], list[Event[Withholding]]] = {}
        for event in sorted(facts.standing(Withholding).values(), key=lambda each: each.fact.date):
            self._rates.setdefault((event.fact.index, event.fact.instrument, event.fact.country), []).append(event)

    def in_force(self, rulebook: Rulebook, instrument: str, day: date) -> Event[Withholding]:
        """The most specific rate wins: an instrument's before a country's, an index's before the ledger's."""
        index, country = rulebook.id, self.country(instrument, rulebook.basket.tax_country)
        for key in (
            (index, instrument, None),
            (None, instrument, None),
            (index, None, country),
            (index, None, None),
            (None, None, country),
        ):
            rates = self._rates.get(key)
            if rates and (at := bisect_right(rates, day, key=lambda each: each.fact.date)):
                return rates[at - 1]
        if country is None:
            raise CalculationError(
                f"{instrument} pays out on {day}, but has neither a country nor an ISIN to give its withholding tax.\n"
                f"  Supply one: indexledger record instrument {instrument} "
                f"{self._instruments[instrument].currency} --country COUNTRY"
            )
        raise CalculationError(
            f"{instrument} pays out on {day}, but no withholding tax rate for {country} is in force then.\n"
            f"  Supply it: indexledger record withholding {country} {day} RATE, or indexledger import withholding FILE"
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
