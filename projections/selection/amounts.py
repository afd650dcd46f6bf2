"""Attributes in the index's currency: as they were recorded and converted, or else from closes and share counts."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from ledger.currency_signs import can_mean, currencies_of
from ledger.facts.research import attribute_name, currency_attribute
from ledger.minor_units import MINOR_UNITS, whole_of
from ledger.values import parse_currency
from projections.actions.families import ex_price
from projections.arithmetic import round_input
from projections.index.inputs import IndexInputs
from projections.index.pricing import LocalTerms, Prices
from projections.index.shares_outstanding import free_float_on, shares_on
from projections.known.amount_currencies import general_currency, is_amount, own_currency
from projections.known.attribute_book import AttributeBook, Value, spelled
from projections.known.counts import FREE_FLOAT, SHARES
from projections.market.calendars import LONGEST_CLOSURE
from projections.selection.remarks import Remarks

CAPITALISATIONS = ("market_cap", "free_float_cap")
_NEVER_MONEY = (SHARES, FREE_FLOAT, "holdings_count", "price_to_")

_Figures = dict[str, Decimal | date | str | None]


class RecordedAmounts:
    """As version 1.0.0 read attributes: only those recorded, and all as in the index's currency."""

    def __init__(self, book: AttributeBook) -> None:
        self._book = book
        self.working: dict[str, _Figures] = {}
        """By instrument: what its amounts of the selection day were made from."""

    def value(self, instrument: str, name: str, day: date) -> Value | None:
        return self._book.of_instrument(instrument, name, day)

    def instruments_with(self, name: str, day: date) -> set[str]:
        return self._book.instruments_with(name, day)

    def warn_if_it_may_be_money(self, name: str, instruments: Iterable[str]) -> None:
        return None

    def is_country(self, name: str) -> bool:
        """Whether the attribute falls back on the instrument's own country."""
        return name == "listing_country"


class Amounts(RecordedAmounts):
    def __init__(self, inputs: IndexInputs, selection_day: date, prices: Prices, remarks: Remarks) -> None:
        super().__init__(inputs.facts.view(AttributeBook))
        self._inputs, self._selection_day, self._prices, self._remarks = inputs, selection_day, prices, remarks
        self._values: dict[tuple[str, str, date], Value | None] = {}

    def value(self, instrument: str, name: str, day: date) -> Value | None:
        key = instrument, attribute_name(name), day
        if key not in self._values:
            self._values[key] = self._value(*key)
        return self._values[key]

    def instruments_with(self, name: str, day: date) -> set[str]:
        found = super().instruments_with(name, day)
        match attribute_name(name):
            case "close":
                found.update(each for each in self._inputs.facts.instruments if self._prices.closes.latest(each, day))
            case "market_cap" if counted := super().instruments_with(SHARES, day) - found:
                found |= counted & self.instruments_with("close", day)
            case "free_float_cap":
                found |= self.instruments_with("market_cap", day)
        return found

    def warn_if_it_may_be_money(self, name: str, instruments: Iterable[str]) -> None:
        """A column of currencies does not say whether it is meant for an attribute that we do not know."""
        book, day = self._book, self._selection_day
        if is_amount(name) or attribute_name(name).startswith(_NEVER_MONEY):
            return
        for instrument in instruments:
            stated = general_currency(book, instrument, name, day)
            is_foreign = stated and not can_mean(stated[1], self._prices.currency)
            if is_foreign and not own_currency(book, instrument, name, day):
                remedy = f"If it is money, record {currency_attribute(name)}"
                self._remarks.note(f"{name} is not converted. {remedy} for those with another currency", instrument)

    def is_country(self, name: str) -> bool:
        return attribute_name(name) in ("listing_country", "country")

    def _value(self, instrument: str, name: str, day: date) -> Value | None:
        recorded = self._book.of_instrument(instrument, name, day)
        if name == SHARES and isinstance(recorded, Decimal) and recorded > 0:
            return self._shares(instrument, day)
        if isinstance(recorded, Decimal):
            return self._converted(recorded, instrument, name, day)
        if recorded is not None or instrument not in self._inputs.facts.instruments:
            return recorded
        match name:
            case "close":
                return self._close(instrument, day)
            case "market_cap":
                return self._market_cap(instrument, day)
            case "free_float_cap":
                return self._free_float_cap(instrument, day)
        return None

    def _show(self, instrument: str, day: date, figures: _Figures) -> None:
        if day == self._selection_day:
            self.working.setdefault(instrument, {}).update(figures)

    # From prices

    def _close(self, instrument: str, day: date) -> Decimal | None:
        """An older close goes ex the actions since, as its share count follows them."""
        inputs, prices = self._inputs, self._prices
        latest = prices.closes.latest(instrument, day)
        if latest is None:
            return None
        close = round_input(latest.value, inputs.rules.on(self._selection_day).rounding.price)
        if latest.date < day:
            for step in inputs.actions.about(instrument, latest.date, day, self._selection_day):
                if step.instrument == instrument:
                    close = ex_price(step, close, LocalTerms(prices, instrument, latest.date))
            close = prices.carried(close, instrument, latest.date, day)
            if day - latest.date > LONGEST_CLOSURE:
                text = f"A close that is over a week old on {day} stands in for"
                self._remarks.note(text, f"{instrument} ({latest.date})")
        rate, currency = prices.fx_of(instrument, day), prices.currency_of(instrument, day)
        self._show(instrument, day, {"close_date": latest.date, "close": close * rate})
        if currency != prices.currency:
            self._show(instrument, day, {"close_as_quoted": close, "close_currency": currency, "close_fx": rate})
        return close * rate

    def _shares(self, instrument: str, day: date) -> Decimal | None:
        shares = shares_on(instrument, day, self._prices)
        if shares is None:
            return None
        self._show(instrument, day, {SHARES: shares.value, "shares_date": shares.counted_on})
        return shares.value

    def _market_cap(self, instrument: str, day: date) -> Decimal | None:
        if self._book.of_instrument(instrument, SHARES, day) is None:
            return None
        close = self._number(instrument, "close", day)
        shares = None if close is None else self._shares(instrument, day)
        if close is None or shares is None:
            return None
        self._show(instrument, day, {"close": close, "market_cap": close * shares})
        return close * shares

    def _free_float_cap(self, instrument: str, day: date) -> Decimal | None:
        market_cap = self._number(instrument, "market_cap", day)
        if market_cap is None:
            return None
        free_float = free_float_on(instrument, day, self._prices).value
        self._show(instrument, day, {"market_cap": market_cap, FREE_FLOAT: free_float})
        return market_cap * free_float

    def _number(self, instrument: str, name: str, day: date) -> Decimal | None:
        value = self.value(instrument, name, day)
        if value is None or (isinstance(value, Decimal) and value >= 0):
            return value
        self._remarks.gap(f"{name} is not a number of 0 or more for", f"{instrument} ({spelled(value)})")
        return None

    # Recorded in another currency

    def _converted(self, amount: Decimal, instrument: str, name: str, day: date) -> Decimal:
        prices, currency = self._prices, self._currency(instrument, name, day)
        if currency is None or currency == prices.currency:
            return amount
        rate = prices.fx(currency, day, f"{name} of {instrument}")
        self._show(instrument, day, {f"{name}_as_recorded": amount, currency_attribute(name): currency})
        self._show(instrument, day, {f"{name}_fx": rate})
        return amount * rate

    def _currency(self, instrument: str, name: str, day: date) -> str | None:
        """None if none is stated. One that is unclear stops the selection."""
        own = own_currency(self._book, instrument, name, day)
        general = general_currency(self._book, instrument, name, day) if own or is_amount(name) else None
        stated = own or general
        if stated is None:
            return None
        meanings, doubt = _codes(stated[1]), f"{stated[1]} is no currency's code"
        if own and general and (general[0] > own[0] or len(meanings) > 1):
            agreed = [each for each in meanings if each in map(whole_of, _codes(general[1]))]
            if agreed or general[0] > own[0]:
                meanings, doubt = agreed, f"{own[1]} from {own[0]}, or {general[1]} from {general[0]}"
        if len(meanings) > 1:
            quoted = self._prices.currencies.find(instrument, day) or ""
            meanings = [each for each in meanings if each in (self._prices.currency, whole_of(quoted))]
            doubt = f"{stated[1]} stands for several"
        if len(meanings) == 1 and not own and name != "close" and meanings[0] in MINOR_UNITS:
            # Vendors give a London stock's currency as pence, and its capitalisation in pounds.
            unit = MINOR_UNITS[meanings[0]]
            meanings, doubt = [], f"{unit.name} or {unit.whole_name}"
        if len(meanings) == 1:
            return meanings[0]
        remedy = f"give its code as the attribute {currency_attribute(name)}, with the date of the amount"
        self._remarks.gap(f"The currency of {name} is unclear for", f"{instrument} ({doubt})", remedy)
        return None


def _codes(sign_or_code: str) -> list[str]:
    try:
        return [parse_currency(each) for each in currencies_of(sign_or_code)]
    except ValueError:
        return []
