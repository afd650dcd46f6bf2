"""By how much each new share count or free float differs from what a holding stood for until then."""

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterable, Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.errors import CalculationError
from projections.actions.exits import pays_in_shares
from projections.actions.step import Step
from projections.arithmetic import ONE
from projections.index.pricing import Prices
from projections.index.share_counts import shares_per_old_share
from projections.index.shares_outstanding import share_changes
from projections.known.counts import FREE_FLOAT, SHARES, Count
from projections.tracing import traced
from projections.working import Working


class Recount(NamedTuple):
    new: Count
    before: Decimal | None
    """None if there is nothing to compare with, so that the units stay."""
    sources: tuple[int, ...] = ()
    """The positions that `before` comes from."""
    uncounted: str | None = None
    """A stock that was taken over for shares since the last count, and had none of its own."""


def factor_of(recounts: Iterable[Recount]) -> Decimal:
    times = over = ONE
    for each in recounts:
        if each.before is not None:
            times, over = times * each.new.value, over * each.before
    return times / over


class Recounts:
    def __init__(
        self,
        prices: Prices,
        counts_seen_on: date,
        actions_seen_on: date,
        taken_over: Collection[str] = (),
        working: Working | None = None,
    ) -> None:
        """`taken_over` are the leavers whose share deals have added to the units, and so to an acquirer's shares."""
        self._prices = Prices(prices.inputs, prices.facts, actions_seen_on)
        self._inputs, self._taken_over, self._working = prices.inputs, taken_over, working
        self._counts_seen_on, self._seen_on = counts_seen_on, actions_seen_on

    def between(self, instrument: str, after: date, until: date) -> list[Recount]:
        shares = self._history(instrument, SHARES)
        found = [self._of_shares(old, new) for old, new in _pairs(shares, after, until)]
        for old, new in _pairs(self._history(instrument, FREE_FLOAT), after, until):
            if old:
                found.append(Recount(new, _above_zero(old), (old.position,)))
            else:
                # One that comes with the first count describes the holding as it is.
                found.append(Recount(new, ONE if shares and shares[0].date < new.date else None))
            _above_zero(new)
        return found

    def _history(self, instrument: str, name: str) -> list[Count]:
        return self._inputs.counts.history(instrument, name, self._counts_seen_on)

    def _of_shares(self, old: Count | None, new: Count) -> Recount:
        return Recount(new, *self._followed(old, new.date)) if old else Recount(new, None)

    def _followed(self, count: Count, until: date) -> tuple[Decimal | None, tuple[int, ...], str | None]:
        """As in `Recount`: the shares that a count has become, their sources, and what leaves them unknown."""
        shares, sources, since = traced(count.value, self._working), [count.position], count.date
        for deal in (*self._deals(count.instrument, since, until), None):
            day = deal.date if deal else until
            for step, times, over in share_changes(count.instrument, since, day, self._prices, self._seen_on):
                shares = shares * times / over
                sources += step.positions
            if deal and deal.action.ratio:
                history = self._history(deal.instrument, SHARES)
                at = bisect_left(history, day, key=lambda each: each.date)
                theirs, positions, _ = self._followed(history[at - 1], day) if at else (None, (), None)
                if theirs is None:
                    return None, (*sources, *deal.positions), deal.instrument
                new, held = deal.action.ratio
                shares += theirs * new / (held * shares_per_old_share(deal.action, day, self._prices, self._seen_on))
                sources += (*deal.positions, *positions)
            since = day
        return shares, tuple(sources), None

    def _deals(self, acquirer: str, after: date, until: date) -> list[Step]:
        steps = (
            step for name in self._taken_over for step in self._inputs.actions.apart_from_dividends(name, self._seen_on)
        )
        deals = (step for step in steps if step.exit and step.exit.other == acquirer and after < step.date <= until)
        in_shares = (step for step in deals if pays_in_shares(step.action, self._inputs.rules.on(step.date)))
        return sorted(in_shares, key=lambda step: (step.date, step.instrument))


def _pairs(history: list[Count], after: date, until: date) -> Iterator[tuple[Count | None, Count]]:
    first, stop = (bisect_right(history, day, key=lambda count: count.date) for day in (after, until))
    return ((history[at - 1] if at else None, history[at]) for at in range(first, stop))


def _above_zero(free_float: Count) -> Decimal:
    if not free_float.value:
        raise CalculationError(
            f"The {free_float.subject} (position {free_float.position}) is 0, which leaves nothing to hold.",
            f"Correct it: {free_float.correction}; or void it, and record a delisting or a replacement",
        )
    return free_float.value
