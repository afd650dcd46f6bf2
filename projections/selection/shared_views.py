"""Lets one selection after another use the same views of the market, which take long to build."""

from ledger.facts import Recommendation, Treatment
from projections.index.recorded_actions import RecordedActions, rare_actions
from projections.known.attribute_book import AttributeBook
from projections.known.counts import Counts
from projections.known.currencies import Currencies
from projections.known.facts import Facts
from projections.market.fixings import FxRates
from projections.selection.portfolios import Portfolios

_VIEWS = ("closes", "volumes", RecordedActions, rare_actions, AttributeBook, Counts, Currencies, FxRates, Portfolios)
_LISTS = (("counting", Treatment),)


def share_views(earlier: Facts, later: Facts) -> None:
    """Only if nothing but recommendations lies between the two, since none of these views reads one."""
    between = range(earlier.position + 1, later.position + 1)
    if earlier.position <= later.position and all(later.log.kind_at(each) is Recommendation for each in between):
        later.adopt(earlier, (*_VIEWS, *_LISTS))
