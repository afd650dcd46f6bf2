"""Screen by attributes, and take the top n, perhaps with a buffer for the members."""

from ledger.facts.research import attribute_name
from ledger.rulebook.selection_methods import Buffer, Plain
from ledger.wording import listed
from projections.selection.amounts import CAPITALISATIONS
from projections.selection.issuers import one_line_each
from projections.selection.members import members_before
from projections.selection.methods.plain_weights import weigh
from projections.selection.worksheet import Candidate, Worksheet, ranked, take_top


def select(sheet: Worksheet, rules: Plain) -> None:
    named = [screen.attribute for screen in rules.screens] + [each for each in (rules.rank_by, rules.weight_by) if each]
    sheet.columns = list(dict.fromkeys([*named, *sorted(rules.group_caps or ())]))
    sheet.lowest_first = rules.order == "lowest"
    candidates = [sheet.add(name) for name in _universe(sheet, rules, list(dict.fromkeys(named)))]
    eligible = [each for each in candidates if sheet.is_on_the_market(each) and sheet.passes(each, rules.screens)]
    if rules.one_line_by:
        eligible = one_line_each(sheet, eligible, rules.one_line_by, sheet.day)
    for candidate in eligible:
        candidate.keep("it passes every screen")
        if rules.rank_by:
            candidate.score = candidate.working[rules.rank_by] = sheet.number(candidate.name, rules.rank_by)
    sheet.require(eligible, rules.places or 1, "candidates", candidates)
    chosen = eligible
    if rules.places:
        order = ranked(eligible, lowest_first=sheet.lowest_first)
        chosen = _buffered(sheet, rules.buffer, order, rules.places) if rules.buffer else take_top(order, rules.places)
    weigh(sheet, rules, chosen)
    bounded = (each.attribute for each in rules.screens if each.min is not None or each.max is not None)
    for attribute in filter(None, (*bounded, rules.rank_by, rules.weight_by, rules.one_line_by)):
        sheet.amounts.warn_if_it_may_be_money(attribute, (each.name for each in candidates))


def _universe(sheet: Worksheet, rules: Plain, attributes: list[str]) -> list[str]:
    registered = sheet.facts.instruments.keys()
    if rules.universe:
        if unknown := sorted(set(rules.universe) - registered):
            sheet.refuse(
                f"selection.universe names {listed(unknown)}, which the ledger does not have.",
                "Register them: indexledger import instruments FILE",
            )
        return sorted(set(rules.universe))
    known = {name for attribute in attributes for name in sheet.amounts.instruments_with(attribute, sheet.day)}
    if all(map(sheet.amounts.is_country, attributes)):
        known.update(name for name in registered if any(sheet.attribute(name, each) for each in attributes))
    if others := registered - known:
        reads_size = any(attribute_name(each) in CAPITALISATIONS for each in attributes)
        sources = "no shares with a close, and " if reads_size else ""
        sheet.note(f"No candidates, since they have {sources}no {' or '.join(attributes)} by {sheet.day}", *others)
    return sorted(known)


def _buffered(sheet: Worksheet, buffer: Buffer, order: list[Candidate], count: int) -> list[Candidate]:
    """All up to `enter`, then the members up to `stay`, then the rest."""
    members = members_before(sheet.inputs, sheet.day)
    chosen = set(order[: buffer.enter])
    staying = [each for each in order[buffer.enter : buffer.stay] if each.name in members][: count - len(chosen)]
    chosen.update(staying)
    chosen.update([each for each in order if each not in chosen][: count - len(chosen)])
    for rank, candidate in enumerate(order, 1):
        is_member = candidate.name in members
        candidate.working |= {"rank": rank, "member": is_member}
        if rank <= buffer.enter:
            candidate.keep(f"rank {rank} is among the top {buffer.enter}, which all enter")
        elif candidate in staying:
            candidate.keep(f"it is a member, and rank {rank} is among the top {buffer.stay}")
        elif candidate in chosen:
            candidate.keep(f"rank {rank} is among the best of the rest, which fill the {count} places")
        elif rank <= count:
            candidate.drop(f"rank {rank} is outside the top {buffer.enter}, and members keep their places")
        elif is_member and rank > buffer.stay:
            candidate.drop(f"rank {rank} is outside the top {buffer.stay}, in which a member stays")
        else:
            candidate.drop(f"rank {rank} is too low: the {count} places are taken")
    return [each for each in order if each in chosen]
