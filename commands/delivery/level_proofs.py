"""A proof beside each delivered level."""

from commands.delivery.files import Delivery
from commands.file_names import safe_name
from commands.open_ledger import OpenLedger
from commands.proofs.prover import LogKey, Prover
from projections.delivery.published_day import PublishedDay


def add_proofs(delivery: Delivery, ledger: OpenLedger, day: PublishedDay, key: LogKey) -> None:
    """The tree is that of the moment when the day came to stand, so delivering it again gives the same bytes."""
    prover = Prover(ledger, day.facts.at(day.facts.counts_from(day.last_event) or 0), key)
    for each in delivery.levels:
        name = f"{safe_name(each.variant)}.{each.date}.tlog-proof"
        delivery.files[name] = prover.proof(day.index, each.variant, each.date)
    delivery.description["verifier_key"] = str(key.verifier)
