"""The forms of every fact but the corporate actions.

A function's signature gives the arguments and options. Its docstring is the help, and ends with the example.
"""

from collections.abc import Callable
from datetime import datetime
from inspect import cleandoc, signature

from commands.parameters import DayLike
from commands.verbs.record.form import Ambiguity, Form, Given, NumberLike, Text
from ledger.errors import InputError
from ledger.facts import (
    Adjustment,
    Alias,
    Attributes,
    Closes,
    Closure,
    CommitteeDecision,
    Disruption,
    Fact,
    FxFixings,
    Instrument,
    InterestRates,
    Recommendation,
    Ruling,
    SidePocket,
    SidePocketTransaction,
    Treatment,
    UnitChange,
    Volumes,
    Withholding,
)
from ledger.rulebook.dates import calendar_name
from ledger.validation import parsed
from ledger.values import parse_currency, parse_day, parse_moment, parse_name, parse_number, parse_positive, plain

FACT_FORMS: list[Form] = []


def _form(**option_help: str) -> Callable[[Callable[..., Given]], Callable[..., Given]]:
    def declare(read: Callable[..., Given]) -> Callable[..., Given]:
        summary, _, example = cleandoc(read.__doc__ or "").rpartition("\n\n")
        FACT_FORMS.append(Form(read.__name__.replace("_", "-"), summary, example, signature(read), option_help, read))
        return read

    return declare


def _given(kind: type[Fact], **values: object) -> Given:
    return Given(kind, values)


def _pairs(texts: tuple[str, ...], example: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in texts:
        name, equals, value = (part.strip() for part in text.rpartition("="))
        if not (name and equals and value):
            raise InputError(f'"{text}" is not of the form {example}.')
        if name in pairs:
            raise InputError(f"{name} is named twice. Keep one.")
        pairs[name] = value
    return pairs


def _figure(label: str, instrument: str, date: DayLike, value: NumberLike) -> dict[str, object]:
    number = parsed(label, value, parse_number)
    if number < 0 or (label == "close" and number == 0):
        raise InputError(f'{label} "{value}" must be {"above 0" if label == "close" else "0 or more"}.')
    name = parsed("instrument", instrument, parse_name)
    return {"date": date, "instruments": name, "values": plain(number.copy_abs())}


@_form(country="Two letters; it gives the withholding tax.", isin="Its ISIN.", cusip="Its CUSIP.", name="Its name.")
def instrument(
    instrument: str, currency: str, *, country: Text = None, isin: Text = None, cusip: Text = None, name: Text = None
) -> Given:
    """An instrument, with the currency of its closes.

    instrument AAPL USD --country US --isin US0378331005
    """
    from stdnum import cusip as cusips
    from stdnum import isin as isins

    for label, code, scheme in (("isin", isin, isins), ("cusip", cusip, cusips)):
        if code and not scheme.is_valid(code):
            raise InputError(f'{label} "{code}" is not valid: check its length and its last digit.')
    isin, cusip = isin and isins.compact(isin), cusip and cusips.compact(cusip)
    return _given(
        Instrument, instrument=instrument, currency=currency, country=country, isin=isin, cusip=cusip, name=name
    )


@_form(since="The first day.", until="The last day.")
def alias(alias: str, instrument: str, *, since: DayLike | None = None, until: DayLike | None = None) -> Given:
    """Another name for an instrument: a ticker, ISIN or CUSIP, perhaps for a time.

    alias FB META-PLATFORMS --until 2022-06-08
    """
    return _given(Alias, alias=alias, instrument=instrument, date=since, until=until)


@_form()
def price(instrument: str, date: DayLike, close: NumberLike) -> Given:
    """A close, or a fund's NAV.

    price AAA 2021-03-03 102.50
    """
    return Given(Closes, _figure("close", instrument, date, close))


@_form()
def volume(instrument: str, date: DayLike, shares: NumberLike) -> Given:
    """The shares traded on a day.

    volume AAA 2021-03-03 1250000
    """
    return Given(Volumes, _figure("volume", instrument, date, shares))


@_form()
def fx(base: str, quote: str, date: DayLike, rate: NumberLike) -> Given:
    """An FX fixing: one BASE buys RATE of QUOTE.

    fx EUR USD 2021-03-03 1.2048
    """
    rates = {parsed("quote", quote, parse_currency): parsed("rate", rate, parse_positive)}
    return _given(FxFixings, date=date, base=base, rates=rates)


@_form()
def rate(name: str, date: DayLike, percent: NumberLike) -> Given:
    """An interest rate's fixing, in per cent a year.

    rate EURIBOR3M 2021-03-03 -0.545
    """
    number = parsed("percent", str(percent).removesuffix("%"), parse_number)
    return _given(InterestRates, name=name, percents={parsed("date", date, parse_day): number})


@_form(index="For this index alone.", is_instrument="TARGET is an instrument, though it has two letters or is ALL.")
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


@_form(is_open="It is open on that day.")
def closure(calendar: str, date: DayLike, *, is_open: bool | None = None) -> Given:
    """A day on which a calendar is closed, or open, against what was recorded.

    closure XNYS 2025-01-09
    """
    return _given(Closure, calendar=calendar_name(calendar), date=date, closed=None if is_open is None else not is_open)


@_form(is_manager="SUBJECT is a manager.")
def attribute(subject: str, date: DayLike, *values: str, is_manager: bool = False) -> Given:
    """Attributes of an instrument or a manager, from a date on.

    attribute AAA 2021-05-14 market_cap=2500000000 sector=Technology
    """
    key = {"manager" if is_manager else "instrument": subject}
    return _given(Attributes, date=date, values=_pairs(values, "NAME=VALUE"), **key)


@_form(
    units="The targets are units.",
    lag="A shorter lag, where the rulebook allows one.",
    received="When it arrived, such as 2021-10-25T19:30+02:00.",
)
def recommendation(
    index: str,
    date: DayLike,
    *targets: str,
    units: bool = False,
    lag: NumberLike | None = None,
    received: str | datetime | None = None,
) -> Given:
    """Target weights for an index, or with --units target units.

    recommendation PAIR 2021-03-01 AAA=60% BBB=40%
    """
    amounts = {"units" if units else "weights": _pairs(targets, "INSTRUMENT=WEIGHT, such as AAA=60%")}
    moment = None if received is None else parsed("received", received, parse_moment)
    return _given(Recommendation, index=index, date=date, lag=lag, received=moment, **amounts)


@_form(other="The successor, in a replacement.")
def treatment(index: str, instrument: str, ex_date: DayLike, treatment: str, *, other: Text = None) -> Given:
    """One index's own treatment of a spin-off (add, reinvest) or an exit (pro_rata, replacement, ad_hoc).

    treatment VENN AAA 2021-02-02 reinvest --reason "the allocator's advice"
    """
    chosen = treatment.replace("-", "_")
    return _given(Treatment, index=index, instrument=instrument, date=ex_date, treatment=chosen, other=other)


@_form(
    factor="Multiply the units by this.",
    to="The new units.",
    variant="For this variant alone.",
    keep_level="Offset the change in the others, or the divisor.",
)
def unit_change(
    index: str,
    instrument: str,
    date: DayLike,
    *,
    factor: NumberLike | None = None,
    to: NumberLike | None = None,
    variant: Text = None,
    keep_level: bool | None = None,
) -> Given:
    """The administrator's own change of a component's units, for an extraordinary action.

    unit-change VENN AAA 2021-04-06 --factor 1.05 --reason "warrants distributed"
    """
    values = {"factor": factor, "units": to, "variant": variant, "keep_level": keep_level}
    return _given(UnitChange, index=index, instrument=instrument, date=date, **values)


@_form()
def adjustment(index: str, date: DayLike, points: NumberLike) -> Given:
    """Points that the calculation agent takes off the level from a date on.

    adjustment VENN 2021-04-06 0.02 --reason "tax reclaim refused"
    """
    return _given(Adjustment, index=index, date=date, points=points)


@_form(
    side="The side pocket's id.",
    parent_nav="The parent's NAV at the split.",
    side_nav="The side pocket's NAV at the split.",
)
def side_pocket(parent: str, date: DayLike, *, side: str, parent_nav: NumberLike, side_nav: NumberLike) -> Given:
    """A fund's split into a parent and a side pocket.

    side-pocket FUND 2020-10-13 --side POCKET --parent-nav 73.36 --side-nav 21.57
    """
    return _given(SidePocket, instrument=parent, date=date, side=side, parent_nav=parent_nav, side_nav=side_nav)


@_form(proceeds="Paid per unit of the side pocket.", final="The last one: the side pocket is dissolved.")
def side_pocket_transaction(side: str, date: DayLike, *, proceeds: NumberLike, final: bool | None = None) -> Given:
    """A side pocket's payout to its parent, per unit.

    side-pocket-transaction POCKET 2021-03-16 --proceeds 5
    """
    return _given(SidePocketTransaction, instrument=side, date=date, proceeds=proceeds, final=final)


@_form(
    until="The last day.",
    kind="trading, exchange, no_close, index_dislocation, force_majeure or a fund event.",
    limit_price="The exchange's price limit, if that stopped trading.",
)
def disruption(
    instrument: str,
    date: DayLike,
    *,
    until: DayLike | None = None,
    kind: Text = None,
    limit_price: NumberLike | None = None,
) -> Given:
    """A disruption from its first day; of "all" for force majeure. Give it again with --until to end it.

    disruption AAA 2021-06-24 --until 2021-06-25 --reason "trading halt"
    """
    of_all = instrument in ("all", "*")
    cause = kind.replace("-", "_").replace(" ", "_") if kind else "force_majeure" if of_all else None
    values = {"date": date, "until": until, "cause": cause, "limit_price": limit_price}
    if of_all:
        otherwise = "For the instrument, write it in capitals, or give an alias of it."
        return Given(Disruption, values, Ambiguity(instrument, "all instruments", otherwise))
    ambiguity = Ambiguity(instrument, "the instrument", 'For all instruments, write "all" in small letters.')
    return Given(Disruption, {**values, "instrument": instrument}, ambiguity if instrument.lower() == "all" else None)


@_form(occurred="The first day, if it was another.")
def ruling(instrument: str, date: DayLike, decision: str, *, occurred: DayLike | None = None) -> Given:
    """The administrator's DECISION on the fund event recorded from DATE: confirm or dismiss.

    ruling FUND 2020-08-28 confirm --reason "dealing was suspended"
    """
    if decision not in ("confirm", "dismiss"):
        raise InputError(f'decision "{decision}" must be confirm or dismiss.')
    return _given(Ruling, instrument=instrument, date=date, confirmed=decision == "confirm", occurred=occurred)


@_form(volatility_only="The value counts for volatility alone.")
def committee_price(
    index: str, instrument: str, date: DayLike, price: NumberLike, *, volatility_only: bool | None = None
) -> Given:
    """The committee's price for a disrupted component, or "decline".

    committee-price AI8 AAA 2021-07-02 41.50 --reason "last quotes abroad"
    """
    values = {"price": None if price == "decline" else price, "volatility_only": volatility_only}
    return _given(CommitteeDecision, index=index, instrument=instrument, date=date, **values)
