"""The prices of a selection, and the FX rates that it takes from an older day."""

from collections.abc import Iterator
from datetime import date

from ledger.wording import counted
from projections.index.inputs import IndexInputs
from projections.index.pricing import Prices
from projections.market.calendars import DAY
from projections.market.fixings import Route


class WatchedPrices(Prices):
    """Remembers each day on which a fixing stood in that is older than `checks.stale_fx_days` allows."""

    def __init__(self, inputs: IndexInputs, stale_after_days: int) -> None:
        super().__init__(inputs, inputs.facts)
        self._stale_after_days = stale_after_days
        self._stale: dict[str, dict[date, date]] = {}
        """By pair of currencies: each day with the date of the fixing that it used."""

    def route(self, currency: str, day: date, needed_for: str) -> Route | None:
        route = super().route(currency, day, needed_for)
        for leg in route.legs if route else ():
            if (day - leg.fixing.date).days > self._stale_after_days:
                self._stale.setdefault(f"{leg.base} {leg.quote}", {})[day] = leg.fixing.date
        return route

    def stale_fixings(self) -> Iterator[str]:
        for pair, used in sorted(self._stale.items()):
            age, day = max(((day - fixed_on).days, day) for day, fixed_on in used.items())
            days = f"{min(used)}" if len(used) == 1 else f"{len(used)} days from {min(used)} to {max(used)}"
            yield (
                f"The FX rate {pair} is stale on {days}: on {day} the fixing of {used[day]} stands in, "
                f"which is {counted(age, 'day')} old. Supply the fixings: indexledger import fx FILE"
            )


class MarketPrices(WatchedPrices):
    """Needs no calculation days. They follow from the compositions, which a selection has yet to give."""

    def eve_of(self, ex_date: date) -> date:
        return ex_date - DAY
