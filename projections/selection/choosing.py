"""An index's selection on a day, by the method of the rulebook in force."""

from datetime import date
from typing import assert_never

from ledger.errors import InputError
from ledger.rulebook.selection_methods import Consensus, Conviction, Keywords, Plain, Sectors
from projections.arithmetic import calculating
from projections.index.inputs import IndexInputs, inputs_of
from projections.known.facts import Facts
from projections.selection.corpus import Spread, one_by_one
from projections.selection.methods import consensus, conviction, keywords, plain, sectors
from projections.selection.worksheet import Worksheet


def refuse_cash(inputs: IndexInputs) -> None:
    if inputs.cash:
        raise InputError(f'{inputs.id} has basket.formula = "cash" and holds no instrument, so it selects none.')


@calculating
def choose(
    facts: Facts,
    index: str,
    day: date,
    spread: Spread = one_by_one,
    repeat_review: bool = False,
    as_first_released: bool = False,
) -> Worksheet:
    """`spread` may share out the reading of filings. It changes no result."""
    sheet = Worksheet(inputs_of(facts, index), day, as_first_released)
    refuse_cash(sheet.inputs)
    rules = sheet.rulebook.selection
    if repeat_review and not isinstance(rules, Conviction):
        raise InputError(
            f"{index} has no review of funds to repeat: only the method conviction has one.\n"
            "  Leave out --repeat-review."
        )
    match rules:
        case Plain():
            plain.select(sheet, rules)
        case Consensus():
            consensus.select(sheet, rules)
        case Keywords():
            keywords.select(sheet, rules, spread)
        case Sectors():
            sectors.select(sheet, rules)
        case Conviction():
            conviction.select(sheet, rules, repeat_review)
        case None:
            raise InputError(
                f"The rulebook of {index} has no [selection] on {day}.\n"
                "  Add one with indexledger index amend, or give the weights: indexledger record recommendation"
            )
        case _:
            assert_never(rules)
    sheet.stop_at_gaps()
    return sheet
