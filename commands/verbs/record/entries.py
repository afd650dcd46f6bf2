"""The facts that can be typed one at a time. `record` and `correct` offer each, on the command line and in Python.

A docstring is the command's help, and its last line is the example.
"""

from collections.abc import Callable, Mapping, Sequence
from datetime import date as Date
from datetime import datetime
from decimal import Decimal
from inspect import signature

from commands.arguments import tidy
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
from ledger.validation import build, parsed
from ledger.values import parse_currency, parse_day, parse_moment, parse_name, parse_number, parse_positive, plain
from ledger.wording import did_you_mean

Day = str | Date
Number = str | int | float | Decimal
Text = str | None

ENTRIES: dict[str, Callable[..., Fact]] = {}


def entry(function: Callable[..., Fact]) -> Callable[..., Fact]:
    ENTRIES[function.__name__.replace("_", "-")] = function
    return function


def fact_from(kind: str, values: Sequence[object], options: Mapping[str, object]) -> Fact:
    """For Python callers. A mapping among the values stands for its NAME=VALUE pairs."""
    function = ENTRIES.get(kind.replace("_", "-"))
    if function is None:
        hint = f" Use record_{kind}." if kind in ("note", "calendar") else did_you_mean(kind, ENTRIES)
        raise InputError(f'There is no kind of fact "{kind}".{hint}')
    words = [word for value in values for word in _as_words(value)]
    flags = {f"is_{name}": value for name, value in options.items() if f"is_{name}" in signature(function).parameters}
    options = {name: value for name, value in options.items() if f"is_{name}" not in flags} | flags
    try:
        call = signature(function).bind(*words, **{name: each for name, each in options.items() if each is not None})
    except TypeError as error:
        raise InputError(f"{kind}: {error}.\n  See: indexledger record {kind} --help") from None
    tidy(call)
    return function(*call.args, **call.kwargs)


def _as_words(value: object) -> list[object]:
    if not isinstance(value, Mapping):
        return [value]
    return [f"{name}={'' if each is None else each}" for name, each in value.items()]


def _build(kind: type[Fact], **values: object) -> Fact:
    return build(kind, values)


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


def _figure(label: str, instrument: str, date: Day, value: Number) -> tuple[Date, dict[str, str]]:
    number = parsed(label, value, parse_number)
    if number < 0 or (label == "close" and number == 0):
        raise InputError(f'{label} "{value}" must be {"above 0" if label == "close" else "0 or more"}.')
    return parsed("date", date, parse_day), {parsed("instrument", instrument, parse_name): plain(number.copy_abs())}


@entry
def instrument(
    instrument: str, currency: str, *, country: Text = None, isin: Text = None, cusip: Text = None, name: Text = None
) -> Fact:
    """An instrument, with the currency of its closes.

    instrument AAPL USD --country US --isin US0378331005
    """
    from stdnum import cusip as cusips
    from stdnum import isin as isins

    for label, code, scheme in (("isin", isin, isins), ("cusip", cusip, cusips)):
        if code and not scheme.is_valid(code):
            raise InputError(f'{label} "{code}" is not valid: check its length and its last digit.')
    isin, cusip = isin and isins.compact(isin), cusip and cusips.compact(cusip)
    return _build(
        Instrument, instrument=instrument, currency=currency, country=country, isin=isin, cusip=cusip, name=name
    )


@entry
def alias(alias: str, instrument: str, *, since: Day | None = None, until: Day | None = None) -> Fact:
    """Another name for an instrument: a ticker, ISIN or CUSIP, perhaps for a time.

    alias FB META-PLATFORMS --until 2022-06-08
    """
    return _build(Alias, alias=alias, instrument=instrument, date=since, until=until)


@entry
def price(instrument: str, date: Day, close: Number) -> Fact:
    """A close, or a fund's NAV.

    price AAA 2021-03-03 102.50
    """
    return Closes.of(*_figure("close", instrument, date, close))


@entry
def volume(instrument: str, date: Day, shares: Number) -> Fact:
    """The shares traded on a day.

    volume AAA 2021-03-03 1250000
    """
    return Volumes.of(*_figure("volume", instrument, date, shares))


@entry
def fx(base: str, quote: str, date: Day, rate: Number) -> Fact:
    """An FX fixing: one BASE buys RATE of QUOTE.

    fx EUR USD 2021-03-03 1.2048
    """
    rates = {parsed("quote", quote, parse_currency): parsed("rate", rate, parse_positive)}
    return _build(FxFixings, date=date, base=base, rates=rates)


@entry
def rate(name: str, date: Day, percent: Number) -> Fact:
    """An interest rate's fixing, in per cent a year.

    rate EURIBOR3M 2021-03-03 -0.545
    """
    number = parsed("percent", str(percent).removesuffix("%"), parse_number)
    return _build(InterestRates, name=name, percents={parsed("date", date, parse_day): number})


@entry
def withholding(target: str, date: Day, rate: Number, *, index: Text = None, is_instrument: bool = False) -> Fact:
    """A withholding tax rate from a date on. TARGET is a country's two letters, an instrument, or with --index "all".

    withholding US 2000-01-01 30%
    """
    is_country = len(target) == 2 and not is_instrument
    key = {} if target.lower() == "all" and not is_instrument else {"country" if is_country else "instrument": target}
    return _build(Withholding, date=date, rate=rate, index=index, **key)


@entry
def closure(calendar: str, date: Day, *, is_open: bool = False) -> Fact:
    """A day on which a calendar is closed, or open, against what was recorded.

    closure XNYS 2025-01-09
    """
    return _build(Closure, calendar=calendar_name(calendar), date=date, closed=not is_open)


@entry
def attribute(subject: str, date: Day, *values: str, is_manager: bool = False) -> Fact:
    """Attributes of an instrument or a manager, from a date on.

    attribute AAA 2021-05-14 market_cap=2500000000 sector=Technology
    """
    key = {"manager" if is_manager else "instrument": subject}
    return _build(Attributes, date=date, values=_pairs(values, "NAME=VALUE"), **key)


@entry
def recommendation(
    index: str,
    date: Day,
    *targets: str,
    units: bool = False,
    lag: Number | None = None,
    received: str | datetime | None = None,
) -> Fact:
    """Target weights for an index, or with --units target units.

    recommendation PAIR 2021-03-01 AAA=60% BBB=40%
    """
    amounts = {"units" if units else "weights": _pairs(targets, "INSTRUMENT=WEIGHT, such as AAA=60%")}
    moment = None if received is None else parsed("received", received, parse_moment)
    return _build(Recommendation, index=index, date=date, lag=lag, received=moment, **amounts)


@entry
def treatment(index: str, instrument: str, ex_date: Day, treatment: str, *, other: Text = None) -> Fact:
    """One index's own treatment of a spin-off (add, reinvest) or an exit (pro_rata, replacement, ad_hoc).

    treatment VENN AAA 2021-02-02 reinvest --reason "the allocator's advice"
    """
    chosen = treatment.replace("-", "_")
    return _build(Treatment, index=index, instrument=instrument, date=ex_date, treatment=chosen, other=other)


@entry
def unit_change(
    index: str,
    instrument: str,
    date: Day,
    *,
    factor: Number | None = None,
    to: Number | None = None,
    variant: Text = None,
    keep_level: bool = False,
) -> Fact:
    """The administrator's own change of a component's units, for an extraordinary action.

    unit-change VENN AAA 2021-04-06 --factor 1.05 --reason "warrants distributed"
    """
    values = {"factor": factor, "units": to, "variant": variant, "keep_level": keep_level}
    return _build(UnitChange, index=index, instrument=instrument, date=date, **values)


@entry
def adjustment(index: str, date: Day, points: Number) -> Fact:
    """Points that the calculation agent takes off the level from a date on.

    adjustment VENN 2021-04-06 0.02 --reason "tax reclaim refused"
    """
    return _build(Adjustment, index=index, date=date, points=points)


@entry
def side_pocket(parent: str, date: Day, *, side: str, parent_nav: Number, side_nav: Number) -> Fact:
    """A fund's split into a parent and a side pocket.

    side-pocket FUND 2020-10-13 --side POCKET --parent-nav 73.36 --side-nav 21.57
    """
    return _build(SidePocket, instrument=parent, date=date, side=side, parent_nav=parent_nav, side_nav=side_nav)


@entry
def side_pocket_transaction(side: str, date: Day, *, proceeds: Number, final: bool = False) -> Fact:
    """A side pocket's payout to its parent, per unit.

    side-pocket-transaction POCKET 2021-03-16 --proceeds 5
    """
    return _build(SidePocketTransaction, instrument=side, date=date, proceeds=proceeds, final=final)


@entry
def disruption(
    instrument: str, date: Day, *, until: Day | None = None, kind: Text = None, limit_price: Number | None = None
) -> Fact:
    """A disruption from its first day; of "all" for force majeure. Give it again with --until to end it.

    disruption AAA 2021-06-24 --until 2021-06-25 --reason "trading halt"
    """
    of_all = instrument in ("all", "*")
    cause = kind.replace("-", "_").replace(" ", "_") if kind else "force_majeure" if of_all else None
    named = None if of_all else instrument
    return _build(Disruption, instrument=named, date=date, until=until, cause=cause, limit_price=limit_price)


@entry
def ruling(instrument: str, date: Day, decision: str, *, occurred: Day | None = None) -> Fact:
    """The administrator's DECISION on the fund event recorded from DATE: confirm or dismiss.

    ruling FUND 2020-08-28 confirm --reason "dealing was suspended"
    """
    if decision not in ("confirm", "dismiss"):
        raise InputError(f'decision "{decision}" must be confirm or dismiss.')
    return _build(Ruling, instrument=instrument, date=date, confirmed=decision == "confirm", occurred=occurred)


@entry
def committee_price(index: str, instrument: str, date: Day, price: Number, *, volatility_only: bool = False) -> Fact:
    """The committee's price for a disrupted component, or "decline".

    committee-price AI8 AAA 2021-07-02 41.50 --reason "last quotes abroad"
    """
    values = {"price": None if price == "decline" else price, "volatility_only": volatility_only}
    return _build(CommitteeDecision, index=index, instrument=instrument, date=date, **values)
