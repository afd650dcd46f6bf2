"""How a constant mix shares a target weight between a fund and its side pocket."""

from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal

from ledger.facts import SidePocket, SidePocketTransaction
from projections.actions.exits import exit_price, successor_in
from projections.actions.families import ex_price
from projections.actions.step import Step
from projections.arithmetic import ONE, ZERO
from projections.basket.price_working import TracedTerms, explain_price
from projections.basket.state import Pocket, State
from projections.index.action_book import ActionBook
from projections.index.pricing import LocalTerms, Prices
from projections.index.share_counts import shares_per_old_share
from projections.tracing import formula_of, traced
from projections.working import Working


def weights_with(mix: Mapping[str, Decimal], pockets: Iterable[Pocket]) -> dict[str, Decimal]:
    """Each side pocket takes its share of the target weight that it was split from."""
    weights = dict(mix)
    for side, target, share, *_ in pockets:
        weights[target] -= mix[target] * share
        weights[side] = weights.get(side, ZERO) + mix[target] * share
    return weights


def event_of(pocket: Pocket, book: ActionBook) -> Step:
    """The split or transaction that set its share."""
    steps = [step for step in book.apart_from_dividends(pocket.side, pocket.set_on) if step.date == pocket.set_on]
    return [step for step in steps if isinstance(step.fact, SidePocket | SidePocketTransaction)][-1]


def share_of(step: Step, pool: Decimal, prices: Prices, state: State, working: Working | None) -> Decimal:
    """The side pocket's part of what it and its parent have together, by the NAVs of a split or a transaction."""
    fact = step.fact
    side = fact.side if isinstance(fact, SidePocket) else step.instrument
    part = working and working.add(f"share of the side pocket {side}, since {step.date}", topic="side_pocket")
    if isinstance(fact, SidePocket):
        side_nav, parent_nav = fact.side_nav, fact.parent_nav
        if part:
            part.add(f"NAV of {side}", side_nav, positions=step.positions)
            part.add(f"NAV of {fact.instrument}", parent_nav, positions=step.positions)
    else:
        split = next(each for each in prices.inputs.actions.apart_from_dividends(side, step.date) if each.child == side)
        side_nav, parent_nav = (_nav(fund, split, step, prices, state, part) for fund in (side, split.instrument))
    share = traced(pool, part) * side_nav / (traced(side_nav, part) + parent_nav)
    if part:
        part.positions = step.positions
        part.fill(share, formula_of(share))
        if pool != 1:
            part.carry("share that the parent's other side pockets leave", pool, step.date)
    return Decimal(share)


def _nav(fund: str, split: Step, transaction: Step, prices: Prices, state: State, working: Working | None) -> Decimal:
    """On a transaction's day, the value of what was one unit of a fund when the side pocket was split off.

    NAVs compare only unit for unit, so it follows the fund's share splits and its substitutions.
    """
    part, day = working and working.add(f"NAV of {fund} on {transaction.date}"), transaction.date
    units, since = ONE, split
    for step in prices.inputs.actions.succession(fund, split.date, day):
        if (successor := successor_in(step.action)) is None:
            break
        units = _through_splits(units, fund, since, step.date, prices, part)
        units *= _exchange_ratio(step, successor, day, prices, part)
        fund, since = successor, step
    units = _through_splits(units, fund, since, day, prices, part)
    price, fx = prices.price(fund, day).value, prices.fx_of(fund, day)
    if part:
        factors = [each.value for each in part.parts if each.value is not None]
        part.fill(units * price * fx, " × ".join(["{}"] * (len(factors) + 2)), *factors, price, fx)
        explain_price(part, state, prices, fund, day, f" of {fund}")
    return units * price * fx


def _through_splits(units: Decimal, fund: str, since: Step, day: date, prices: Prices, part: Working | None) -> Decimal:
    for step in prices.inputs.actions.apart_from_dividends(fund, day):
        if step.is_split and (since.date, since.rank) < (step.date, step.rank) and step.date <= day:
            factor = ONE / ex_price(step, traced(ONE, part), LocalTerms(prices, fund, step.date))
            units *= Decimal(factor)
            if part:
                part.add(step.fact.subject, factor, formula_of(factor), positions=step.positions)
    return units


def _exchange_ratio(step: Step, successor: str, seen_on: date, prices: Prices, working: Working | None) -> Decimal:
    """The units of a successor that one unit of the fund bought."""
    fund, eve = step.instrument, prices.inputs.days.before(step.date)
    part = working and working.add(f"units of {successor} for one of {fund}", positions=step.positions)
    terms = TracedTerms(prices, fund, eve, part) if part else LocalTerms(prices, fund, eve)
    per_old_share = shares_per_old_share(step.action, step.date, prices, seen_on)
    paid = exit_price(step, traced(prices.before(fund, step), part), per_old_share, terms, in_shares=False)
    ratio = paid / terms.price_of_other(step)
    if part:
        part.fill(ratio, formula_of(ratio))
        sources = prices.positions_of(fund, prices.price(fund, eve)) + step.positions
        part.add(f"exit price of {fund}", paid, f"that of {eve}, or as stated", positions=sources)
    return Decimal(ratio)
