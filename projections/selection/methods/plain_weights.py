"""The plain method's weights: equal, by an attribute or by rank, and then within its caps."""

from collections.abc import Sequence
from decimal import Decimal

from ledger.facts.research import attribute_name
from ledger.rulebook.selection_methods import AggregateCap, Plain
from ledger.values import as_percent
from ledger.wording import counted, listed
from projections.arithmetic import ONE, ZERO, exact_sum, round_result, shown
from projections.selection.group_caps import TOLERANCE, Grouping, within_groups
from projections.selection.issuers import ISSUER, WITHOUT_ISSUER
from projections.selection.remarks import MOST_NAMES
from projections.selection.weighting import Weights, capped, equal, proportional
from projections.selection.worksheet import Candidate, Worksheet, ranked

_WIDEN = "or let more candidates in: indexledger index amend"


def weigh(sheet: Worksheet, rules: Plain, chosen: list[Candidate]) -> None:
    """`chosen` are in the order of their ranks."""
    uncapped = _uncapped(sheet, rules, chosen)
    groupings = [_grouping(sheet, chosen, name, cap) for name, cap in sorted((rules.group_caps or {}).items())]
    sheet.stop_at_gaps()
    weights = _within_caps(sheet, rules, uncapped, groupings)
    if rules.aggregate_cap:
        # Of equal rank weights, the better rank comes first.
        by_rank = sorted(chosen, key=lambda each: -uncapped[each.name])
        order = by_rank if rules.rank_weights else ranked(chosen, lambda each: uncapped[each.name])
        weights = _within_aggregate_cap(sheet, rules.aggregate_cap, order, uncapped, weights, groupings)
    for candidate in chosen:
        if rules.cap or groupings or rules.aggregate_cap:
            candidate.working["uncapped_weight"] = uncapped[candidate.name]
        if shown(weights[candidate.name]) == rules.cap:
            candidate.rule += "; its weight is at the cap"
    for grouping in groupings:
        _show_groups(grouping, chosen, weights)
    sheet.set_weights(weights)


def _uncapped(sheet: Worksheet, rules: Plain, chosen: list[Candidate]) -> Weights:
    names = [each.name for each in chosen]
    if rules.rank_weights:
        return proportional(dict(zip(names, rules.rank_weights, strict=True)))
    if not rules.weight_by:
        return equal(names)
    sizes = {}
    for candidate in chosen:
        if size := sheet.number(candidate.name, rules.weight_by, positive=True):
            sizes[candidate.name] = candidate.working[rules.weight_by] = size
    return proportional(sizes)


def _grouping(sheet: Worksheet, chosen: list[Candidate], attribute: str, cap: Decimal) -> Grouping:
    members: dict[str, list[str]] = {}
    for candidate in chosen:
        group = candidate.working[attribute] = sheet.text(candidate.name, attribute)
        if group:
            members.setdefault(group.casefold(), []).append(candidate.name)
        elif attribute_name(attribute) == ISSUER:
            sheet.note(WITHOUT_ISSUER, candidate.name)
            members[f"Only {candidate.name}"] = [candidate.name]  # No stated issuer has a capital.
        else:
            sheet.lacks(candidate.name, attribute)
    return Grouping(attribute, cap, members)


def _within_caps(sheet: Worksheet, rules: Plain, uncapped: Weights, groupings: Sequence[Grouping]) -> Weights:
    weights, caps = uncapped, dict.fromkeys(uncapped, rules.cap or ONE)
    if rules.cap:
        weights, left = capped(uncapped, caps)
        if left:
            sheet.refuse(
                f"{listed(sorted(weights), MOST_NAMES)} fill only {as_percent(1 - left)} "
                f"at a cap of {as_percent(rules.cap)}.",
                f"Raise selection.cap, {_WIDEN}",
            )
    if not groupings:
        return weights
    return _within_groups(sheet, uncapped, caps, groupings, " with selection.cap" if rules.cap else "")


def _within_groups(
    sheet: Worksheet, uncapped: Weights, caps: Weights, groupings: Sequence[Grouping], beside: str
) -> Weights:
    for each in groupings:
        if (room := each.room(caps)) < 1:
            sheet.refuse(
                f"selection.group_caps.{each.attribute} cannot be met{beside}: at {as_percent(each.cap)} each, "
                f"the chosen stocks' {counted(len(each.members), 'group')} can hold only {_roughly(room)}.",
                f"Raise a cap, {_WIDEN}",
            )
    weights = within_groups(uncapped, caps, groupings)
    if weights is None:
        keys = " and ".join(f"selection.group_caps.{each.attribute}" for each in groupings)
        sheet.refuse(
            f"{keys} cannot be met together{beside}, unless perhaps a chosen stock gets next to no weight.",
            f"Raise a cap, {_WIDEN}",
        )
    return weights


def _within_aggregate_cap(
    sheet: Worksheet,
    rule: AggregateCap,
    order: list[Candidate],
    uncapped: Weights,
    weights: Weights,
    groupings: Sequence[Grouping],
) -> Weights:
    staying = _large_that_fit(rule, order, weights)
    if all(shown(weight) <= rule.above for name, weight in weights.items() if name not in staying):
        return weights
    caps = {name: weight if name in staying else rule.above for name, weight in weights.items()}
    limited, left = capped(weights, caps)
    if left:
        sheet.refuse(
            f"selection.aggregate_cap cannot be met: with {counted(len(staying), 'weight')} over "
            f"{as_percent(rule.above)} and {len(caps) - len(staying)} at it, {_roughly(left)} cannot be placed.",
            f"Raise its above or total, {_WIDEN}",
        )
    if groupings:
        limited = _within_groups(sheet, uncapped, caps, groupings, " with selection.aggregate_cap")
    for candidate in order:
        if candidate.name in staying:
            candidate.rule += f"; it fits into the {as_percent(rule.total)} of the aggregate cap"
        elif shown(limited[candidate.name]) == rule.above:
            candidate.rule += f"; the aggregate cap holds it at {as_percent(rule.above)}"
    return limited


def _large_that_fit(rule: AggregateCap, order: list[Candidate], weights: Weights) -> set[str]:
    staying, total = set[str](), ZERO
    for name in (each.name for each in order if shown(weights[each.name]) > rule.above):
        total = exact_sum((total, weights[name]))
        if shown(total) > rule.total:
            break
        staying.add(name)
    return staying


def _show_groups(grouping: Grouping, chosen: list[Candidate], weights: Weights) -> None:
    totals = grouping.totals(weights)
    of_its_group = {name: totals[group] for group, names in grouping.members.items() for name in names}
    for candidate in chosen:
        total = of_its_group[candidate.name]
        if total >= grouping.cap - TOLERANCE:
            total = grouping.cap
            candidate.rule += f"; its {grouping.attribute} is at the cap of {as_percent(total)}"
        candidate.working[f"{grouping.attribute}_weight"] = total


def _roughly(share: Decimal) -> str:
    short = round_result(share, 6)
    return as_percent(short if 0 < short < 1 else shown(share))
