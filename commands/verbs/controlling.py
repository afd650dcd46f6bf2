"""Sets how much needs a second actor."""

from dataclasses import replace
from typing import Annotated

from commands.append.pipeline import Receipt, append_facts
from commands.open_ledger import OpenLedger
from commands.parameters import DryRun, Option, Reason
from ledger.facts import Controls
from ledger.validation import build


def controls(
    ledger: OpenLedger,
    *,
    four_eyes: Annotated[
        str | None,
        Option("off|corrections|all", "With all, restatements and publications with accepted findings wait too."),
    ] = None,
    reason: Reason = None,
    dry_run: DryRun = False,
) -> Receipt:
    """Show or set what waits for a second actor's approval, from now on. Loosening that waits itself.

    Example: indexledger controls --four-eyes all --reason "the oversight committee so decided"
    """
    receipt = Receipt(range(0), "", dry_run)
    if four_eyes is not None:
        wanted = build(Controls, {"four_eyes": four_eyes.strip().lower()})
        receipt = append_facts(
            ledger, lambda facts: [wanted] if facts.four_eyes != wanted.four_eyes else [], reason, dry_run
        )
    if receipt.positions:
        return receipt
    return replace(receipt, summary=f"Four eyes: {ledger.facts().four_eyes}.")
