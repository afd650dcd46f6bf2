"""Which splits would explain a move of a close."""

from fractions import Fraction
from math import log

_WHOLE = (2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50, 100, 1000)
_USUAL = (Fraction(3, 2), *map(Fraction, _WHOLE), *(Fraction(1, each) for each in _WHOLE))
_MOST_SHARE_UNEXPLAINED = 0.08
"""Of the move, in logarithms. Stocks do lose a third or a half in a day, so 3:2 must fit within 3% and 2:1 within 6%.
Hardly any loses four fifths, so 5:1 may leave an ordinary wild day of 13%."""
_MOST_UNEXPLAINED = 0.15
_LEAST_AFTER_A_GAP = 3


def likely_splits(fall: Fraction, is_after_a_gap: bool) -> list[Fraction]:
    """New shares for one, the best fit first; a second only if it fits about as well.

    `fall` is the expected price over the close: 2 after a missed 2:1 split.
    """
    shares = {
        ratio: abs(log(fall / ratio) / log(ratio))
        for ratio in _USUAL
        if abs(log(fall / ratio)) <= _MOST_UNEXPLAINED
        and not (is_after_a_gap and max(ratio, 1 / ratio) < _LEAST_AFTER_A_GAP)
    }
    most = min(_MOST_SHARE_UNEXPLAINED, 2 * min(shares.values(), default=0))
    return sorted((ratio for ratio, share in shares.items() if share <= most), key=shares.__getitem__)
