"""The forms of disruptions, what is decided about them, and funds' side pockets."""

from commands.parameters import DayLike, Option, switch
from commands.verbs.record.form import Ambiguity, Given, NumberLike, Text, as_form, given
from ledger.errors import InputError
from ledger.facts import (
    CommitteeDecision,
    Disruption,
    Ruling,
    SidePocket,
    SidePocketTransaction,
)


@as_form(
    until=Option("DATE", "The last day."),
    kind=Option("NAME", "trading, exchange, no_close, index_dislocation, force_majeure or a fund event."),
    limit_price=Option("NUMBER", "The exchange's price limit, if that stopped trading."),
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


@as_form(occurred=Option("DATE", "The first day, if it was another."))
def ruling(instrument: str, date: DayLike, decision: str, *, occurred: DayLike | None = None) -> Given:
    """The administrator's DECISION on the fund event recorded from DATE: confirm or dismiss.

    ruling FUND 2020-08-28 confirm --reason "dealing was suspended"
    """
    if decision not in ("confirm", "dismiss"):
        raise InputError(f'decision "{decision}" must be confirm or dismiss.')
    return given(Ruling, instrument=instrument, date=date, confirmed=decision == "confirm", occurred=occurred)


@as_form(volatility_only=switch("The value counts for volatility alone."))
def committee_price(
    index: str, instrument: str, date: DayLike, price: NumberLike, *, volatility_only: bool | None = None
) -> Given:
    """The committee's price for a disrupted component, or "decline".

    committee-price AI8 AAA 2021-07-02 41.50 --reason "last quotes abroad"
    """
    values = {"price": None if price == "decline" else price, "volatility_only": volatility_only}
    return given(CommitteeDecision, index=index, instrument=instrument, date=date, **values)


@as_form(
    side=Option("ID", "The side pocket's id."),
    parent_nav=Option("NUMBER", "The parent's NAV at the split."),
    side_nav=Option("NUMBER", "The side pocket's NAV at the split."),
)
def side_pocket(parent: str, date: DayLike, *, side: str, parent_nav: NumberLike, side_nav: NumberLike) -> Given:
    """A fund's split into a parent and a side pocket.

    side-pocket FUND 2020-10-13 --side POCKET --parent-nav 73.36 --side-nav 21.57
    """
    return given(SidePocket, instrument=parent, date=date, side=side, parent_nav=parent_nav, side_nav=side_nav)


@as_form(
    proceeds=Option("NUMBER", "Paid per unit of the side pocket."),
    final=switch("The last one: the side pocket is dissolved."),
)
def side_pocket_transaction(side: str, date: DayLike, *, proceeds: NumberLike, final: bool | None = None) -> Given:
    """A side pocket's payout to its parent, per unit.

    side-pocket-transaction POCKET 2021-03-16 --proceeds 5
    """
    return given(SidePocketTransaction, instrument=side, date=date, proceeds=proceeds, final=final)


DISRUPTION_FORMS = [disruption, ruling, committee_price, side_pocket, side_pocket_transaction]
