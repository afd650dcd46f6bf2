"""What the counts that change going forward at one opening do to each holding.

A late count also changes the shares that its stock has handed out since, and not those that it has received.
"""

from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal

from projections.arithmetic import ONE
from projections.basket.opening import Opening
from projections.basket.state import HandOut
from projections.index.recounts import Recounts, factor_of


def passed_on(opening: Opening, causes: Mapping[str, Iterable[int]]) -> dict[str, set[int]]:
    """The causes of each instrument, with those of all that have handed it out."""
    reached = {name: set(positions) for name, positions in causes.items()}
    for each in _standing(opening, opening.state.handed_out):
        if each.giver in reached:
            reached.setdefault(each.receiver, set()).update(reached[each.giver])
    return reached


class LateCounts:
    def __init__(self, opening: Opening, day: date, actions_seen_on: date) -> None:
        """`day` is that of the opening, or of an earlier one that is followed again."""
        self._opening, self._day, self._actions_seen_on = opening, day, actions_seen_on
        self._eve = opening.inputs.days.before(day)
        self.on_top: dict[str, Decimal] = {}
        """The factor that a holding needs besides that of its own counts, for the units that came from others."""

    def own_factor(self, name: str, until: date) -> Decimal:
        """What its counts up to a close now give, over what they gave."""
        opening = self._opening
        after, leavers = opening.counted_from(name), opening.taken_over(name)
        new, old = (
            factor_of(Recounts(opening.prices, seen_on, self._actions_seen_on, leavers).between(name, after, until))
            for seen_on in (self._day, self._eve)
        )
        return new / old

    def follow(self, hand_outs: Iterable[HandOut], causes: Mapping[str, set[int]] | None = None) -> list[HandOut]:
        """Fills `on_top`, and explains it if given the causes. Returns the hand-outs as they should have been."""
        mended = []
        for each in _standing(self._opening, hand_outs):
            eve, share = self._opening.inputs.days.before(each.day), each.share
            own = self.own_factor(each.receiver, eve)
            kept = own * self.on_top.get(each.receiver, ONE)
            given = self.own_factor(each.giver, eve) * self.on_top.get(each.giver, ONE)
            if kept != given:
                together = (1 - share) * kept + share * given
                self.on_top[each.receiver] = together / own
                if causes:
                    self._explain(each, sorted(causes.get(each.receiver, ())), kept, given, own)
                share = share * given / together
            mended.append(each._replace(share=share))
        return mended

    def _explain(self, hand_out: HandOut, causes: list[int], kept: Decimal, given: Decimal, own: Decimal) -> None:
        giver, receiver, day, share, positions = hand_out
        label = f"the late counts, for the units of {receiver} that came from {giver} on {day}"
        if part := self._opening.note(label, causes, "corrections"):
            numbers = share, kept, share, given, own
            line = part.add("factor", self.on_top[receiver], "((1 − {}) × {} + {} × {}) / {}", *numbers)
            line.add(f"their share of the units of {receiver}", share, positions=positions)
            line.add("late factor on the other units by then", kept, positions=causes)
            line.add(f"late factor on {giver} by then", given, positions=causes)
            line.add(f"late factor of the counts of {receiver} by then", own, positions=causes)


def _standing(opening: Opening, hand_outs: Iterable[HandOut]) -> list[HandOut]:
    """Those to holdings that have not been set anew since, oldest first."""
    standing = (each for each in hand_outs if each.day > opening.counted_from(each.receiver))
    return sorted(standing, key=lambda each: each.day)
