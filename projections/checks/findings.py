"""Runs every rule over an index's unpublished days."""

from datetime import date

from ledger.errors import CalculationError
from ledger.readable import one_line
from projections.arithmetic import calculating
from projections.audit.differences import unrestated
from projections.calculation import Calculation
from projections.checks import cash_fixings, jumps, missing_closes, notices, outstanding, stale_fixings, trading_days
from projections.checks.changed_selections import changed_selections
from projections.checks.close_matrix import CloseMatrix
from projections.checks.currency_changes import currency_changes
from projections.checks.divided_corrections import divided_corrections
from projections.checks.doubtful_counts import doubtful_counts
from projections.checks.forward_changes import undecided
from projections.checks.single_handed import single_handed
from projections.checks.stray_closes import far_closes, future_closes, last_level_before_future_closes
from projections.checks.strays import Strays
from projections.checks.window import Finding, Window, period
from projections.index.inputs import IndexInputs
from projections.index.published import published

REMINDERS = ("overdue-publication", "waiting-levels", "short-notice-ahead", "unequal-weights-ahead", "holiday-close")
"""Findings that never hold up `publish`. Publishing ends an overdue publication or outdates a waiting one, a
close on a holiday is mostly the one before it again, and the rest concern later days."""
FUTURE = ("future-close", "future-fixing")
UNACCEPTABLE = ("stopped", "restate", *FUTURE)
STRAYS = (*FUTURE, "stray-close", "stray-fixing")
_FOLLOW_FROM_A_GAP = ("missing-close", "stale-close", "stale-fx", "stale-rate", "overdue-recommendation")

_ON_THE_WINDOW = (
    stale_fixings.stale_fx,
    stale_fixings.fx_jumps,
    stale_fixings.stale_rates,
    notices.duplicates,
    notices.short_notice,
    outstanding.recommendations,
    outstanding.unequal_recommendations,
    outstanding.decisions,
    outstanding.approvals,
    single_handed,
    outstanding.levels_in_waiting,
    outstanding.publication,
)
_ON_THE_COMPONENTS = (missing_closes.lone_navs, doubtful_counts, currency_changes, trading_days.closes_on_holidays)
_ON_THE_FIXINGS = (cash_fixings.gaps, cash_fixings.missing_successor, cash_fixings.slips)
_ON_THE_CLOSES = (missing_closes.missing_closes, missing_closes.unchanged_closes, jumps.jumps)


@calculating
def findings(calculation: Calculation, until: date | None, today: date) -> list[Finding]:
    inputs, found = calculation.inputs, list[Finding]()
    strays: list[Strays] = []
    try:
        cash = inputs.cash
        future = (
            cash_fixings.future_fixings(inputs, cash, until, today) if cash else future_closes(inputs, until, today)
        )
        if future:
            strays.append(future)
            until = min(until or date.max, last_level_before_future_data(inputs, today))
        if changed := [each.date for each in unrestated(calculation)]:
            text = (
                f"{len(changed)} published levels {period(min(changed), max(changed))} are not what the facts now give."
            )
            found.append(Finding("restate", min(changed), None, text, f'indexledger restate {inputs.id} --reason "…"'))
        found += (each.finding for each in divided_corrections(inputs))
        run = calculation.run(inputs.rulebook.variant_names[0], until)
        if run.levels:
            last_published = published(inputs.facts, inputs.id).last_day
            first = inputs.days.count_until(last_published) - inputs.days.lag if last_published else 0
            window = Window(inputs, run, min(first, len(run.levels)), today)
            if far := cash_fixings.far_fixings(window, cash) if cash else far_closes(window):
                strays.append(far)
            found += [finding for rule in _ON_THE_WINDOW for finding in rule(window)]
            found += _of_market_data(window)
            found += undecided(calculation)
        for variant in inputs.rulebook.variant_names:
            calculation.levels(variant, until)
    except CalculationError as error:
        stop = Finding("stopped", None, None, error.fault, error.remedy)
        found = [*(each for each in found if each.text != stop.text), stop]
    for after, named in strays:
        found = [each for each in found if each.kind not in _FOLLOW_FROM_A_GAP or (each.date or after) <= after]
        found += named
    found += changed_selections(inputs, until)
    found = [each._replace(text=one_line(each.text)) for each in found]
    return sorted(found, key=lambda each: (each.date or date.min, each.kind, each.instrument or "", each.text))


def last_level_before_future_data(inputs: IndexInputs, today: date) -> date:
    if inputs.cash:
        return cash_fixings.last_level_before_future_fixings(inputs, inputs.cash, today)
    return last_level_before_future_closes(inputs, today)


def _of_market_data(window: Window) -> list[Finding]:
    if cash := window.inputs.cash:
        return [finding for on_fixings in _ON_THE_FIXINGS for finding in on_fixings(window, cash)]
    found = [finding for rule in _ON_THE_COMPONENTS for finding in rule(window)]
    if window.numbers:
        matrix = CloseMatrix(window)
        found += [finding for on_closes in _ON_THE_CLOSES for finding in on_closes(window, matrix)]
    return found
