"""How the shipped rulebooks have changed since they were first released."""

from collections.abc import Mapping

EARLIER_VALUES: Mapping[str, Mapping[str, object]] = {
    "ai8": {"corrections.window_also_covers": [], "rebalance.force_majeure": "postpones"},
    "finvex": {"selection.one_line_by": None},
    "h2o": {"basket.special_dividends_in_price_return": "gross"},
    "venn": {"basket.share_deals": "acquirer", "checks.equal_weights": False, "limits.foreign_amounts": "face_value"},
}
"""By the shipped name: each key that has changed, with the value that an index added earlier has."""
