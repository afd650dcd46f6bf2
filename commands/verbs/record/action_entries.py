"""The corporate actions that can be typed one at a time. Each parameter is a term of the action."""

from commands.verbs.record.entries import Day, Number, Text, entry
from ledger.facts import Action, Fact
from ledger.validation import build


def _action(kind: str, terms: dict[str, object]) -> Fact:
    terms = dict(terms)
    if isinstance(treatment := terms.get("treatment"), str):
        terms["treatment"] = treatment.replace("-", "_")
    return build(Action, {"action": kind, "date": terms.pop("ex_date"), **terms})


@entry
def dividend(
    instrument: str, ex_date: Day, amount: Number, *, currency: Text = None, tax: Number | None = None
) -> Fact:
    """A regular cash dividend, gross per share.

    dividend AAA 2021-03-04 0.82
    """
    return _action("dividend", locals())


@entry
def special_dividend(
    instrument: str, ex_date: Day, amount: Number, *, currency: Text = None, tax: Number | None = None
) -> Fact:
    """A special cash dividend, which price return indices take too.

    special-dividend AAA 2021-03-04 10
    """
    return _action("special_dividend", locals())


@entry
def rights(
    instrument: str, ex_date: Day, ratio: str, *, price: Number, amount: Number | None = None, currency: Text = None
) -> Fact:
    """A rights issue of NEW:HELD shares at --price. --amount is the dividend disadvantage.

    rights AAA 2021-03-04 1:4 --price 60 --amount 2
    """
    return _action("rights", locals())


@entry
def buyback(instrument: str, ex_date: Day, ratio: str, *, price: Number, currency: Text = None) -> Fact:
    """An offer to buy back BOUGHT:HELD shares at --price.

    buyback AAA 2021-03-04 1:10 --price 150
    """
    return _action("buyback", locals())


@entry
def spin_off(
    instrument: str,
    ex_date: Day,
    ratio: str,
    other: str,
    *,
    price: Number | None = None,
    currency: Text = None,
    treatment: Text = None,
) -> Fact:
    """A spin-off, or a distribution, of NEW:HELD shares of OTHER.

    spin-off AAA 2021-03-04 1:2 KID --price 40
    """
    return _action("spin_off", locals())


@entry
def stock_dividend(instrument: str, ex_date: Day, ratio: str) -> Fact:
    """A dividend of NEW:HELD more shares.

    stock-dividend AAA 2021-03-04 1:20
    """
    return _action("stock_dividend", locals())


@entry
def split(instrument: str, ex_date: Day, ratio: str) -> Fact:
    """A split or reverse split into NEW:HELD shares.

    split AAA 2021-03-08 2:1
    """
    return _action("split", locals())


@entry
def capital_reduction(instrument: str, ex_date: Day, ratio: str) -> Fact:
    """A capital reduction to NEW:HELD shares.

    capital-reduction AAA 2021-03-04 1:3
    """
    return _action("capital_reduction", locals())


@entry
def acquisition(
    instrument: str,
    ex_date: Day,
    *,
    price: Number | None = None,
    other: Text = None,
    ratio: Text = None,
    amount: Number | None = None,
    currency: Text = None,
    treatment: Text = None,
    announced: Day | None = None,
) -> Fact:
    """A takeover: for cash at --price, or for --ratio shares of --other and --amount in cash.

    acquisition AAA 2021-03-04 --other BBB --ratio 3:5 --amount 40
    """
    return _action("acquisition", locals())


@entry
def delisting(
    instrument: str,
    ex_date: Day,
    *,
    price: Number | None = None,
    currency: Text = None,
    treatment: Text = None,
    other: Text = None,
    announced: Day | None = None,
) -> Fact:
    """A delisting, at --price or else the last price.

    delisting AAA 2021-03-04
    """
    return _action("delisting", locals())


@entry
def nationalisation(
    instrument: str, ex_date: Day, *, price: Number | None = None, currency: Text = None, announced: Day | None = None
) -> Fact:
    """A nationalisation, at --price or else the last price.

    nationalisation AAA 2021-03-04 --price 12
    """
    return _action("nationalisation", locals())


@entry
def insolvency(
    instrument: str, ex_date: Day, *, price: Number | None = None, currency: Text = None, announced: Day | None = None
) -> Fact:
    """An insolvency, at --price or else at 0.

    insolvency AAA 2021-03-04
    """
    return _action("insolvency", locals())


@entry
def replacement(
    instrument: str,
    ex_date: Day,
    other: str,
    *,
    price: Number | None = None,
    index: Text = None,
    announced: Day | None = None,
) -> Fact:
    """OTHER takes over an instrument's value and weight, in every index or in one. Also substitutes a fund.

    replacement AAA 2021-03-04 NEW --index PAIR --reason "the allocator's advice"
    """
    return _action("replacement", locals())
