"""What only a walk through an index's whole history gives, so that it is worth keeping between commands."""

from dataclasses import dataclass, field
from datetime import date

from projections.index.limits import Verdict


@dataclass
class Settled:
    """Each part depends only on facts of its own date or earlier. It is empty for most indices."""

    verdicts: dict[int, tuple[date, Verdict]] = field(default_factory=dict)
    """Under limits: by a recommendation's position, with its date."""
    unpriced: list[date] = field(default_factory=list)
    """Where the days come from the data: the open days that lack a close, in order."""
    examined_before: date = date.min
    """Every other open day before this one has its closes."""

    def before(self, day: date) -> "Settled":
        """What still stands if the facts change from a day on."""
        return Settled(
            {position: dated for position, dated in self.verdicts.items() if dated[0] < day},
            [each for each in self.unpriced if each < day],
            min(self.examined_before, day),
        )
