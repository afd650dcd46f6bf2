"""The forms of closes, volumes, FX and interest rates."""

from commands.parameters import DayLike
from commands.verbs.record.form import Given, NumberLike, as_form, given
from ledger.errors import InputError
from ledger.facts import (
    Closes,
    FxFixings,
    InterestRates,
    Volumes,
)
from ledger.validation import parsed
from ledger.values import parse_currency, parse_day, parse_name, parse_number, parse_positive, plain


def _figure(label: str, instrument: str, date: DayLike, value: NumberLike) -> dict[str, object]:
    number = parsed(label, value, parse_number)
    if number < 0 or (label == "close" and number == 0):
        raise InputError(f'{label} "{value}" must be {"above 0" if label == "close" else "0 or more"}.')
    name = parsed("instrument", instrument, parse_name)
    return {"date": date, "instruments": name, "values": plain(number.copy_abs())}


@as_form()
def price(instrument: str, date: DayLike, close: NumberLike) -> Given:
    """A close, or a fund's NAV.

    price AAA 2021-03-03 102.50
    """
    return Given(Closes, _figure("close", instrument, date, close))


@as_form()
def volume(instrument: str, date: DayLike, shares: NumberLike) -> Given:
    """The shares traded on a day.

    volume AAA 2021-03-03 1250000
    """
    return Given(Volumes, _figure("volume", instrument, date, shares))


@as_form()
def fx(base: str, quote: str, date: DayLike, rate: NumberLike) -> Given:
    """An FX fixing: one BASE buys RATE of QUOTE.

    fx EUR USD 2021-03-03 1.2048
    """
    rates = {parsed("quote", quote, parse_currency): parsed("rate", rate, parse_positive)}
    return given(FxFixings, date=date, base=base, rates=rates)


@as_form()
def rate(name: str, date: DayLike, percent: NumberLike) -> Given:
    """An interest rate's fixing, in per cent a year.

    rate EURIBOR3M 2021-03-03 -0.545
    """
    number = parsed("percent", str(percent).removesuffix("%"), parse_number)
    return given(InterestRates, name=name, percents={parsed("date", date, parse_day): number})


MARKET_FORMS = [price, volume, fx, rate]
