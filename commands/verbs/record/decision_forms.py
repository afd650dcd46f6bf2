"""The forms of what is decided for one index."""

from datetime import datetime

from commands.parameters import DayLike, Option, switch
from commands.verbs.record.form import Given, NumberLike, Text, as_form, given, pairs_in
from ledger.facts import (
    Adjustment,
    Recommendation,
    Treatment,
    UnitChange,
)
from ledger.validation import parsed
from ledger.values import parse_moment


@as_form(
    units=switch("The targets are units."),
    lag=Option("NUMBER", "A shorter lag, where the rulebook allows one."),
    received=Option("TIME", "When it arrived, such as 2021-10-25T19:30+02:00."),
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
    amounts = {"units" if units else "weights": pairs_in(targets, "INSTRUMENT=WEIGHT, such as AAA=60%")}
    moment = None if received is None else parsed("received", received, parse_moment)
    return given(Recommendation, index=index, date=date, lag=lag, received=moment, **amounts)


@as_form(other=Option("ID", "The successor, in a replacement."))
def treatment(index: str, instrument: str, ex_date: DayLike, treatment: str, *, other: Text = None) -> Given:
    """One index's own treatment of a spin-off (add, reinvest) or an exit (pro_rata, replacement, ad_hoc).

    treatment VENN AAA 2021-02-02 reinvest --reason "the allocator's advice"
    """
    chosen = treatment.replace("-", "_")
    return given(Treatment, index=index, instrument=instrument, date=ex_date, treatment=chosen, other=other)


@as_form(
    factor=Option("NUMBER", "Multiply the units by this."),
    to=Option("NUMBER", "The new units."),
    variant=Option("NAME", "For this variant alone."),
    keep_level=switch("Offset the change in the others, or the divisor."),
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
    return given(UnitChange, index=index, instrument=instrument, date=date, **values)


@as_form()
def adjustment(index: str, date: DayLike, points: NumberLike) -> Given:
    """Points that the calculation agent takes off the level from a date on.

    adjustment VENN 2021-04-06 0.02 --reason "tax reclaim refused"
    """
    return given(Adjustment, index=index, date=date, points=points)


DECISION_FORMS = [recommendation, treatment, unit_change, adjustment]
