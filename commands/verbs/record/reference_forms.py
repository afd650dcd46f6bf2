"""The forms of instruments, their other names and attributes, tax rates and closures."""

from commands.parameters import DayLike, Option, switch
from commands.verbs.record.form import Ambiguity, Given, NumberLike, Text, as_form, given, pairs_in
from ledger.errors import InputError
from ledger.facts import (
    Alias,
    Attributes,
    Closure,
    CurrencyChange,
    Instrument,
    Withholding,
)
from ledger.rulebook.dates import calendar_name


@as_form(
    country=Option("CODE", "Two letters; it gives the withholding tax."),
    isin=Option("CODE", "Its ISIN."),
    cusip=Option("CODE", "Its CUSIP."),
    name=Option("NAME", "Its name."),
    exchange=Option("MIC", "Where it trades, such as XLON. It needs a close whenever that is open."),
)
def instrument(
    instrument: str,
    currency: str,
    *,
    country: Text = None,
    isin: Text = None,
    cusip: Text = None,
    name: Text = None,
    exchange: Text = None,
) -> Given:
    """An instrument, with the currency of its closes.

    instrument AAPL USD --country US --isin US0378331005 --exchange XNAS
    """
    from stdnum import cusip as cusips
    from stdnum import isin as isins

    for label, code, scheme in (("isin", isin, isins), ("cusip", cusip, cusips)):
        if code and not scheme.is_valid(code):
            raise InputError(f'{label} "{code}" is not valid: check its length and its last digit.')
    isin, cusip = isin and isins.compact(isin), cusip and cusips.compact(cusip)
    return given(
        Instrument,
        instrument=instrument,
        currency=currency,
        country=country,
        isin=isin,
        cusip=cusip,
        name=name,
        exchange=exchange,
    )


@as_form()
def currency_change(instrument: str, date: DayLike, currency: str) -> Given:
    """The currency of an instrument's closes from a date on. Earlier closes stay in the old one.

    currency-change AAA 2023-01-02 EUR
    """
    return given(CurrencyChange, instrument=instrument, date=date, currency=currency)


@as_form(since=Option("DATE", "The first day."), until=Option("DATE", "The last day."))
def alias(alias: str, instrument: str, *, since: DayLike | None = None, until: DayLike | None = None) -> Given:
    """Another name for an instrument: a ticker, ISIN or CUSIP, perhaps for a time.

    alias FB META-PLATFORMS --until 2022-06-08
    """
    return given(Alias, alias=alias, instrument=instrument, date=since, until=until)


@as_form(
    index=Option("ID", "For this index alone."),
    is_instrument=switch("TARGET is an instrument, though it has two letters or is ALL."),
)
def withholding(
    target: str, date: DayLike, rate: NumberLike, *, index: Text = None, is_instrument: bool = False
) -> Given:
    """A withholding tax rate from a date on. TARGET is a country's two letters, an instrument, or with --index "all".

    withholding US 2000-01-01 30%
    """
    values = {"date": date, "rate": rate, "index": index}
    is_all = target.lower() == "all"
    if not is_all and len(target) != 2:
        return Given(Withholding, {**values, "instrument": target})
    meaning = "every country" if is_all else "a country"
    if is_instrument:
        ambiguity = Ambiguity(target, "the instrument", f"For {meaning}, leave out --instrument.")
        return Given(Withholding, {**values, "instrument": target}, ambiguity)
    ambiguity = Ambiguity(target, meaning, "For the instrument, add --instrument (in Python, instrument=True).")
    return Given(Withholding, {**values, "country": None if is_all else target}, ambiguity)


@as_form(is_open=switch("It is open on that day."))
def closure(calendar: str, date: DayLike, *, is_open: bool | None = None) -> Given:
    """A day on which a calendar is closed, or open, against what was recorded.

    closure XNYS 2025-01-09
    """
    return given(Closure, calendar=calendar_name(calendar), date=date, closed=None if is_open is None else not is_open)


@as_form(is_manager=switch("SUBJECT is a manager."))
def attribute(subject: str, date: DayLike, *values: str, is_manager: bool = False) -> Given:
    """Attributes of an instrument or a manager, from a date on.

    attribute AAA 2021-05-14 market_cap=2500000000 sector=Technology
    """
    key = {"manager" if is_manager else "instrument": subject}
    return given(Attributes, date=date, values=pairs_in(values, "NAME=VALUE"), **key)


REFERENCE_FORMS = [instrument, currency_change, alias, withholding, closure, attribute]
