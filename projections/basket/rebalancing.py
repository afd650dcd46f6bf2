"""Sets a basket's units to a target, at the start and at rebalancings."""

from collections.abc import Collection, Mapping
from datetime import date
from decimal import Decimal
from itertools import filterfalse

from ledger.errors import CalculationError
from ledger.wording import listed
from projections.arithmetic import ONE, ZERO, exact_sum, is_residue, round_result
from projections.basket.force_majeure import ends_rebalancing
from projections.basket.opening import Opening
from projections.basket.rebalancing_working import explain_shared_value, explain_start_divisor, explain_units
from projections.basket.recount_working import explain_recounts
from projections.basket.state import PhasedRebalance
from projections.index.exit_book import ExitBook
from projections.index.plan import Rebalancing
from projections.index.recounts import Recounts, factor_of
from projections.index.share_counts import share_count_factor
from projections.index.targets import Target
from projections.market.calendars import DAY
from projections.tracing import formula_of, traced
from projections.working import Working, figure, rounded

DEFAULT_DIVISOR = Decimal(1_000_000)
"""Large enough that rounding it never moves a level."""


def start(opening: Opening) -> None:
    """Here the opening's two days are both the start."""
    rulebook, state = opening.inputs.rulebook, opening.state
    target = opening.inputs.opening
    level, divisor = rulebook.basket.start_level or rulebook.start_level, rulebook.basket.start_divisor
    planned = Rebalancing(target, opening.eve, opening.eve)
    state.reset_at, opening.flags.rebalanced = opening.eve, target.position
    if target.in_units and opening.by_divisor:
        _take_units(opening, _units_of(opening, planned), (), target)
        value = opening.value()
        state.divisor = divisor or round_result(value / (level or ONE), rulebook.rounding.divisor)
        places = 8 if rulebook.rounding.level is None else rulebook.rounding.level
        if not state.divisor or (level and round_result(value / state.divisor, places) != round_result(level, places)):
            raise CalculationError(
                f"The opening units of {rulebook.id} are worth {figure(value)}, which the divisor "
                f"{figure(state.divisor)} does not turn into the start_level {level}.",
                "Give only one of start_level and basket.start_divisor, and enough places in rounding.divisor.",
            )
        explain_start_divisor(opening, "" if divisor else "{} / {}", value, level or ONE)
        return
    if level is None:
        raise CalculationError(
            f"{rulebook.id} opens with weights, so its rulebook needs a start_level.",
            "Add it again with --set start_level=… --correct, or give its opening composition in units.",
        )
    state.divisor = (divisor or DEFAULT_DIVISOR) if opening.by_divisor else ONE
    value = traced(level, opening.working) * state.divisor
    _allocate(opening, target_weights(opening, planned), value, (), target.label, target.position)
    if opening.by_divisor:
        explain_start_divisor(opening, "")


def rebalance(opening: Opening) -> None:
    """Carries out what is due at the last close: a whole rebalancing, or one step of it."""
    state, planned = opening.state, opening.inputs.plan.get(opening.eve)
    if planned is None and state.phased is None:
        return
    if ends_rebalancing(opening, planned):
        state.phased = None
        return
    opening.look_up({*state.units, *(planned.target.amounts if planned else ())})
    value = opening.value()
    opening.conventions = opening.conventions._replace(is_rebalancing=True)
    if planned:
        steps = opening.inputs.rules.on(opening.eve).rebalance.days
        if planned.target.in_units and opening.by_divisor and steps == 1:
            units = _units_of(opening, planned)
            kept = _untradable(opening, units)
            _record_reset(opening, kept, planned.target.position)
            _take_units(opening, units, kept, planned.target)
            if opening.value() != value:
                opening.change_divisor(opening.value(), value, [planned.target.position])
            state.phased = None
            return
        held = {name: opening.value_of([name]) for name in state.units} if steps > 1 else {}
        state.phased = PhasedRebalance(
            opening.eve, held, target_weights(opening, planned), planned.target.position, steps
        )
    assert state.phased is not None
    _take_step(opening, state.phased, value)


def target_weights(opening: Opening, planned: Rebalancing) -> dict[str, Decimal]:
    """The target as amounts in proportion to the weights that it has at the last close."""
    if planned.target.in_units:
        units = _units_of(opening, planned)
        return {name: traced(each, opening.working) * opening.unit_value(name) for name, each in units.items()}
    weights = _remaining(opening, planned.target)
    if planned.fixing == opening.eve:
        return weights
    prices, drifted = opening.prices, {}
    for name, weight in weights.items():
        price = traced(prices.price(name, planned.fixing).value, opening.working)
        provisional = weight / (price * prices.fx_of(name, planned.fixing))
        provisional *= _followed_since(opening, name, planned.fixing)
        drifted[name] = provisional * opening.unit_value(name)
    if opening.working:
        closes = {each for name in weights for each in prices.positions_of(name, prices.price(name, planned.fixing))}
        opening.note(f"proportions fixed at the close of {planned.fixing}", sorted(closes), "rebalancing")
    return drifted


def _followed_since(opening: Opening, name: str, close: date) -> Decimal:
    """What a unit that was planned at an earlier close has become."""
    eve = opening.eve
    factor = share_count_factor(name, close, eve, opening.conventions, opening.prices)
    if not opening.follows_counts or close >= eve:
        return factor
    recounts = Recounts(opening.prices, eve, eve, working=opening.working).between(name, close, eve)
    if recounts and opening.working:
        explain_recounts(opening.working, f"factor on the planned units of {name}, since {close}", recounts)
    return factor * factor_of(recounts)


def _exits(opening: Opening) -> ExitBook:
    return opening.inputs.actions.before_opening(opening.eve, opening.day)


def _remaining(opening: Opening, target: Target) -> dict[str, Decimal]:
    book = _exits(opening)
    remaining = book.inherited(target.amounts, target.date, opening.eve)
    gone = [name for name, amount in target.amounts.items() if amount and name not in remaining]
    if not remaining:
        raise CalculationError(
            f"Every instrument in {target.label} of {opening.inputs.id} has left by {opening.eve}.",
            f"Supply new targets: {_retargeting(opening, target)}",
        )
    if gone:
        opening.warn(
            f"{listed(sorted(gone))} had left by {opening.eve}, so {target.label} was carried out without "
            f"{'it' if len(gone) == 1 else 'them'}.",
            _retargeting(opening, target),
        )
    return remaining


def _retargeting(opening: Opening, target: Target) -> str:
    index, targets = opening.inputs.id, "TARGETS... --units" if target.in_units else "TARGETS..."
    # Correcting a target that was carried out before would change those days too.
    if target.recommendation and opening.inputs.timing.close_for(target.recommendation) == opening.eve:
        return f'indexledger correct recommendation {index} {target.date} {targets} --keep --reason "…"'
    return f"indexledger record recommendation {index} DATE {targets}"


def _units_of(opening: Opening, planned: Rebalancing) -> dict[str, Decimal]:
    """Units as given. When a schedule repeats them, they have followed the share counts since."""
    _remaining(opening, planned.target)
    book, units = _exits(opening), dict[str, Decimal]()
    for name, given in sorted(planned.target.amounts.items()):
        if given and (heir := book.heir(name, planned.target.date, opening.eve)):
            _warn_of_split(opening, name, planned)
            _warn_of_undone_count(opening, name, planned)
            factor = _followed_since(opening, name, planned.first_close)
            given *= factor if factor == 1 else traced(factor, opening.working)
            if heir != name:
                given = opening.buy(heir, traced(given, opening.working) * opening.unit_value(name))
            units[heir] = units.get(heir, ZERO) + given
    return units


def _warn_of_split(opening: Opening, name: str, planned: Rebalancing) -> None:
    if opening.conventions.weighting == "price":
        return
    for step in opening.inputs.actions.apart_from_dividends(name, opening.eve):
        if step.is_split and planned.target.date < step.date <= planned.first_close == opening.eve:
            opening.warn(
                f"The units of {name} in {planned.target.label} were taken as given, after {step.fact.subject}.",
                _retargeting(opening, planned.target),
            )


def _warn_of_undone_count(opening: Opening, name: str, planned: Rebalancing) -> None:
    """The next count is measured against that one, so the units would never catch up."""
    target, eve, held = planned.target, opening.eve, opening.state.units.get(name)
    if not (opening.follows_counts and held and target.date < planned.first_close == eve):
        return
    recounts = Recounts(opening.prices, eve, eve).between(name, target.date, eve)
    factor, places = factor_of(recounts), opening.conventions.rulebook.rounding.units
    given = target.amounts[name]
    if factor != 1 and given != held and is_residue(round_result(given * factor, places) - held, held):
        opening.warn(
            f"The units of {name} in {target.label} were taken as given, which undoes "
            f"{listed(f'the {each.new.subject}' for each in recounts)}.",
            _retargeting(opening, target),
        )


def _untradable(opening: Opening, wanted: Collection[str]) -> set[str]:
    """Disrupted on the rebalancing day, spun off and not yet priced, a side pocket, or awaiting reinvestment."""
    state, inputs = opening.state, opening.inputs
    for name in [name for name in state.leaving if name in wanted and name not in state.proceeds]:
        del state.leaving[name]
    stuck = {*filterfalse(opening.price, state.units), *(state.units.keys() & inputs.actions.parents.keys())}
    return stuck.union(state.leaving, opening.halted_among(state.units, wanted))


def _take_step(opening: Opening, phased: PhasedRebalance, value: Decimal) -> None:
    book, after_first = _exits(opening), phased.first_close + DAY
    phased.done += 1
    weights = book.inherited(phased.target, after_first, opening.eve) if phased.done > 1 else phased.target
    if phased.done < phased.steps:
        first = _normalised(book.inherited(phased.start, after_first, opening.eve), opening.working)
        last = _normalised(weights, opening.working)
        weights = {
            name: first.get(name, ZERO) + (last.get(name, ZERO) - first.get(name, ZERO)) * phased.done / phased.steps
            for name in sorted(first.keys() | last.keys())
        }
    halted = opening.halted_among(opening.state.units, weights, phased.target)
    phased.frozen = tuple(sorted({*phased.frozen, *halted}))
    kept = _untradable(opening, weights).union(phased.frozen)
    _record_reset(opening, kept, phased.position)
    label = f"step {phased.done} of {phased.steps} towards the target" if phased.steps > 1 else "the target"
    if phased.done < phased.steps:
        label += f", from the values of {phased.first_close}"
    _allocate(opening, weights, value, kept, label, phased.position)
    if phased.done == phased.steps:
        opening.state.phased = None


def _normalised(weights: Mapping[str, Decimal], working: Working | None) -> dict[str, Decimal]:
    total = exact_sum(weights.values())
    return {name: traced(weight, working) / total for name, weight in weights.items()}


def _record_reset(opening: Opening, kept: Collection[str], position: int) -> None:
    state = opening.state
    before = state.kept_since
    state.kept_since = {name: before.get(name, state.reset_at) for name in sorted(kept) if name in state.units}
    state.reset_at, opening.flags.rebalanced = opening.eve, position


def _allocate(
    opening: Opening,
    weights: Mapping[str, Decimal],
    value: Decimal,
    kept: Collection[str],
    label: str,
    position: int,
) -> None:
    """x = w · M / (p·f), where those that keep their units are left out of both w and M."""
    units = opening.state.units
    free = {name: weight for name, weight in weights.items() if weight and name not in kept}
    if not free:
        return
    total = exact_sum(free.values())
    if kept_value := opening.value_of(name for name in kept if name in units):
        value = traced(value, opening.working) - kept_value
    heading = f"units set to {label}, at the close of {opening.eve}"
    part = opening.note(heading, [position], "start" if opening.eve == opening.day else "rebalancing")
    for name in [name for name in units if name not in free and name not in kept]:
        opening.set_units(name, ZERO)
    if part:
        explain_shared_value(opening, part, value, [name for name in sorted(kept) if name in units])
        value = Decimal(value)
    bought = opening.buy_all({name: Decimal(weight) * value / total for name, weight in free.items()})
    for name in [name for name, units in bought.items() if not units]:
        opening.warn(f"The units of {name} round to 0 at the close of {opening.eve}; see rounding.units.")
    if part:
        explain_units(opening, part, free, value, kept)


def _take_units(opening: Opening, units: Mapping[str, Decimal], kept: Collection[str], target: Target) -> None:
    heading = f"units taken from {target.label}, at the close of {opening.eve}"
    part = opening.note(heading, [target.position], "rebalancing")
    for name in sorted({*opening.state.units, *units}.difference(kept)):
        taken = opening.set_units(name, Decimal(units.get(name, ZERO)))
        if part and taken and (formula := formula_of(units[name])):
            part.add(f"units of {name}", taken, rounded(formula, opening.conventions.rulebook.rounding.units))
