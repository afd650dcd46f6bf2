"""The one way into the log, stage by stage."""

from collections.abc import Callable, Iterable

from commands.append.admission import Admission, Admitted, admit
from commands.append.approval import hold_for_approval
from commands.append.change import change_of
from commands.append.committing import back_off, commit
from commands.append.drafts import Draft
from commands.append.exchange_days import add_exchange_calendars
from commands.append.impact import weigh
from commands.append.receipt import Receipt, receipt_for
from commands.append.signing import authenticate
from commands.append.validating import validate
from commands.open_ledger import OpenLedger
from ledger.event import Source
from ledger.facts import ActorAdded, Fact
from projections.known.facts import Facts

__all__ = ["TO_CORRECT", "Receipt", "append", "append_facts", "from_command", "supposing"]

TO_CORRECT = 'To replace it, add --correct --reason "…".'


def append(
    ledger: OpenLedger,
    decide: Callable[[Facts], Admission],
    reason: str | None,
    dry_run: bool,
    newcomer: ActorAdded | None = None,
) -> Receipt:
    """Appends all that `decide` admits, or nothing. It decides again whenever another writer gets in first.

    A newcomer who is the ledger's first actor signs.
    """
    races_lost = 0
    while True:
        facts = ledger.facts()
        signing = authenticate(ledger, facts, newcomer, dry_run)
        admission = decide(facts)
        admission.warnings += signing.warnings
        add_exchange_calendars(admission, facts, ledger.clock().year)
        change = validate(ledger, facts, admission, reason, dry_run, signing.sign)
        impact = weigh(change)
        change = hold_for_approval(change, impact, dry_run)
        receipt = receipt_for(ledger, admission, change, impact, dry_run)
        if dry_run or commit(ledger, change):
            return receipt
        back_off(races_lost)
        races_lost += 1


def append_facts(
    ledger: OpenLedger, build: Callable[[Facts], Iterable[Fact]], reason: str | None, dry_run: bool
) -> Receipt:
    """For verbs whose facts follow from the ledger, and so cannot conflict with it."""
    return append(ledger, lambda facts: admit(from_command(ledger, build(facts)), facts, True, ""), reason, dry_run)


def from_command(ledger: OpenLedger, facts: Iterable[Fact]) -> list[Draft]:
    return [Draft(fact, Source(name=ledger.command)) for fact in facts]


def supposing(ledger: OpenLedger, facts: Facts, new_facts: Iterable[Fact]) -> Facts:
    """The facts as they would stand after these. Nothing is appended."""
    admitted = [Admitted(draft, draft.fact) for draft in from_command(ledger, new_facts)]
    return change_of(ledger, facts, admitted, None).after
