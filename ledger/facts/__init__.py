"""Every kind of fact, by its stored topic."""

from ledger.facts.actors import ActorAdded, ActorRevoked, KeyChange
from ledger.facts.base import Batch, Fact, Key
from ledger.facts.control import Controls, LedgerCreated, Note, Override, Review, Void
from ledger.facts.corporate_actions import Action
from ledger.facts.disruptions import CommitteeDecision, Disruption, DisruptionEnd, Ruling
from ledger.facts.fund_splits import SidePocket, SidePocketTransaction
from ledger.facts.index_decisions import Adjustment, Treatment, UnitChange
from ledger.facts.indices import Amendment, IndexAdded, Recommendation, Termination
from ledger.facts.market import Closes, DailyFigures, FxFixings, InterestRates, Volumes
from ledger.facts.publications import Publication, Restatement
from ledger.facts.reference import Alias, CalendarYears, Closure, CurrencyChange, Instrument, Withholding
from ledger.facts.research import AnnualFiling, Attributes, FilingText, HoldingsReport

__all__ = [
    "Action",
    "ActorAdded",
    "ActorRevoked",
    "Adjustment",
    "Alias",
    "Amendment",
    "AnnualFiling",
    "Attributes",
    "Batch",
    "CalendarYears",
    "Closes",
    "Closure",
    "CommitteeDecision",
    "Controls",
    "CurrencyChange",
    "DailyFigures",
    "Disruption",
    "DisruptionEnd",
    "Fact",
    "FilingText",
    "FxFixings",
    "HoldingsReport",
    "IndexAdded",
    "Instrument",
    "InterestRates",
    "Key",
    "KeyChange",
    "LedgerCreated",
    "Note",
    "Override",
    "Publication",
    "Recommendation",
    "Restatement",
    "Review",
    "Ruling",
    "SidePocket",
    "SidePocketTransaction",
    "Termination",
    "Treatment",
    "UnitChange",
    "Void",
    "Volumes",
    "Withholding",
]


def _stored_kinds(base: type[Fact]) -> list[type[Fact]]:
    below = [kind for subclass in base.__subclasses__() for kind in _stored_kinds(subclass)]
    return [base, *below] if "topic" in vars(base) else below


BY_TOPIC = {kind.topic: kind for kind in _stored_kinds(Fact)}
BULKY_TOPICS: tuple[str, ...] = (FilingText.topic,)
"""Events of these topics stay on disk until something asks for them."""
