"""Whether a recommendation keeps the rulebook's limits."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.currency_signs import can_mean
from ledger.facts import Recommendation
from ledger.rulebook.basket import Limits, Screen
from ledger.rulebook.model import Rulebook
from ledger.values import as_percent
from ledger.wording import listed
from projections.arithmetic import WORKING, exact_sum
from projections.index.taxes import Taxes
from projections.known.amount_currencies import general_currency, is_amount, own_currency
from projections.known.attribute_book import AttributeBook, screen_fault
from projections.known.facts import Facts

_EQUAL_WITHIN = Decimal("0.0001")
"""A third of a tenth can be written as 3.33% or 3.34%."""


class Verdict(NamedTuple):
    broken: list[str]
    unchecked: list[str]


def judge(recommendation: Recommendation, rulebook: Rulebook, facts: Facts) -> Verdict:
    limits, verdict = rulebook.limits, Verdict([], [])
    targets = recommendation.weights or recommendation.units or {}
    names = sorted(name for name, target in targets.items() if target and name not in limits.exempt)
    if limits.min_count and len(names) < limits.min_count:
        verdict.broken.append(f"it names {len(names)} instruments, and limits.min_count is {limits.min_count}")
    if limits.max_count and len(names) > limits.max_count:
        verdict.broken.append(f"it names {len(names)} instruments, and limits.max_count is {limits.max_count}")
    if limits.min_weight is not None or limits.max_weight is not None or limits.equal_weights:
        if recommendation.weights:
            verdict.broken.extend(_weight_faults(recommendation.weights, names, limits))
        else:
            verdict.unchecked.append("the limits on weights, since it is in units")
    if limits.universe is not None and (strangers := sorted(set(names) - set(limits.universe))):
        verdict.broken.append(f"limits.universe does not include {listed(strangers)}")
    if limits.countries is not None:
        countries = {name: facts.view(Taxes).country(name, "country") for name in names}
        if foreign := [f"{name} ({at})" for name, at in countries.items() if at and at not in limits.countries]:
            verdict.broken.append(f"limits.countries does not allow {listed(foreign)}")
        if unknown := [name for name, country in countries.items() if country is None]:
            verdict.unchecked.append(f"the country of {listed(unknown, 3)}")
    for screen in limits.screens:
        attributes = facts.view(AttributeBook)
        values = {name: attributes.of_instrument(name, screen.attribute, recommendation.date) for name in names}
        if foreign := [name for name in names if _is_foreign(attributes, name, screen, recommendation.date, rulebook)]:
            amounts = f"{screen.attribute} of {listed(foreign, 3)}"
            # Version 1.0.0 took face values, and its levels rest on those verdicts. Only a selection names its version.
            if limits.foreign_amounts == "unchecked" or recommendation.product_version:
                verdict.unchecked.append(f"{amounts}, which is in another currency")
                values = {name: value for name, value in values.items() if name not in foreign}
            else:
                verdict.unchecked.append(
                    f"{amounts} in {rulebook.currency}: it is in another currency, and was judged at face value "
                    '(to leave it out, amend limits.foreign_amounts to "unchecked")'
                )
        faults = ((name, screen_fault(screen, value)) for name, value in values.items() if value is not None)
        verdict.broken.extend(f"{name}: {fault}" for name, fault in faults if fault)
        if unknown := [name for name, value in values.items() if value is None]:
            verdict.unchecked.append(f"{screen.attribute} of {listed(unknown, 3)}")
    return verdict


def _is_foreign(book: AttributeBook, name: str, screen: Screen, day: date, rulebook: Rulebook) -> bool:
    """Such an amount is not converted, so that no verdict hangs on an FX rate."""
    if book.of_instrument(name, screen.attribute, day) is None:
        return False
    stated = own_currency(book, name, screen.attribute, day)
    if stated is None and is_amount(screen.attribute):
        stated = general_currency(book, name, screen.attribute, day)
    return stated is not None and not can_mean(stated[1], rulebook.currency)


def _weight_faults(weights: Mapping[str, Decimal], names: list[str], limits: Limits) -> Iterator[str]:
    # A weight typed at its limit keeps it, though the others' rounding scales it a little past.
    total = exact_sum(weights.values())
    either = {name: (weights[name], WORKING.divide(weights[name], total)) for name in names}
    least, most = limits.min_weight, limits.max_weight
    if least is not None and (light := [name for name in names if max(either[name]) < least]):
        yield f"{listed(light)} under limits.min_weight, {as_percent(least)}"
    if most is not None and (heavy := [name for name in names if min(either[name]) > most]):
        yield f"{listed(heavy)} over limits.max_weight, {as_percent(most)}"
    if limits.equal_weights and _differ([weights[name] for name in names]):
        yield "its weights differ, against limits.equal_weights"


def unequal_weights(recommendation: Recommendation, rulebook: Rulebook) -> str | None:
    """A sentence, where the rulebook expects equal weights without making them a limit."""
    weights = {
        name: each for name, each in (recommendation.weights or {}).items() if name not in rulebook.limits.exempt
    }
    typed = sorted((weight, name) for name, weight in weights.items() if weight)
    if not (rulebook.checks.equal_weights and _differ([weight for weight, _ in typed])):
        return None
    least, most = (f"{as_percent(weight)} ({name})" for weight, name in (typed[0], typed[-1]))
    return f"The recommendation of {recommendation.date} is not equally weighted: it runs from {least} to {most}."


def _differ(weights: list[Decimal]) -> bool:
    return bool(weights) and WORKING.subtract(max(weights), min(weights)) > _EQUAL_WITHIN
