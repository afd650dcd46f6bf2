"""What a variant's overlays have worked out so far."""

from dataclasses import dataclass, field
from typing import Any

from projections.paged import Paged

VARIANCES = "variances"
"""The one series that has several numbers a day: a variance for each decay."""


@dataclass
class Overlaid:
    count: int = 0
    """Every series ends with so many of the basket's days, wherever it begins."""
    series: dict[str, Paged[Any]] = field(default_factory=dict)

    def of(self, overlay: int, name: str) -> Paged[Any]:
        """By the overlay's number in its chain."""
        return self.series.setdefault(f"{overlay}/{name}", Paged())

    def first(self, count: int) -> "Overlaid":
        """A copy that can be continued."""
        dropped = max(self.count - max(count, 0), 0)
        series = {name: each.first(len(each) - dropped) for name, each in self.series.items()}
        return Overlaid(self.count - dropped, series)
