"""Numbers that remember how they were calculated, so that a rule's arithmetic is also its working."""

from collections.abc import Callable
from decimal import Decimal

from projections.working import Working, figure

_SUM, _PRODUCT, _NUMBER = range(3)
_OPERATIONS: dict[str, tuple[int, Callable[[Decimal, Decimal], Decimal]]] = {
    "+": (_SUM, Decimal.__add__),
    "−": (_SUM, Decimal.__sub__),
    "×": (_PRODUCT, Decimal.__mul__),
    "/": (_PRODUCT, Decimal.__truediv__),
}


class Traced(Decimal):
    """Has the digits that plain decimals would have. Whatever is calculated from it is traced too."""

    formula: str
    _precedence: int

    def __new__(cls, value: Decimal | int, formula: str = "", precedence: int = _NUMBER) -> "Traced":
        traced = super().__new__(cls, value)
        traced.formula, traced._precedence = formula or figure(Decimal(value)), precedence
        return traced

    def __add__(self, other: Decimal | int) -> "Traced":
        return _combined(self, "+", other)

    def __radd__(self, other: Decimal | int) -> "Traced":
        # A sum starts from a plain 0, which would only clutter its formula.
        return _combined(other, "+", self) if other else Traced(+self, self.formula, self._precedence)

    def __sub__(self, other: Decimal | int) -> "Traced":
        return _combined(self, "−", other)

    def __rsub__(self, other: Decimal | int) -> "Traced":
        return _combined(other, "−", self)

    def __mul__(self, other: Decimal | int) -> "Traced":
        return _combined(self, "×", other)

    def __rmul__(self, other: Decimal | int) -> "Traced":
        return _combined(other, "×", self)

    def __truediv__(self, other: Decimal | int) -> "Traced":
        return _combined(self, "/", other)

    def __rtruediv__(self, other: Decimal | int) -> "Traced":
        return _combined(other, "/", self)


def traced(number: Decimal, working: Working | None) -> Decimal:
    """Only where there is a working to fill in, since tracing is slow. A formula that it has is kept."""
    return number if working is None or isinstance(number, Traced) else Traced(number)


def formula_of(number: Decimal) -> str:
    """Empty for a number that was given, and not calculated."""
    return number.formula if isinstance(number, Traced) and number._precedence != _NUMBER else ""


def _combined(left: Decimal | int, sign: str, right: Decimal | int) -> Traced:
    precedence, operation = _OPERATIONS[sign]
    first, second = (each if isinstance(each, Traced) else Traced(each) for each in (left, right))
    before = f"({first.formula})" if first._precedence < precedence else first.formula
    after = f"({second.formula})" if second._precedence <= precedence else second.formula
    return Traced(operation(first, second), f"{before} {sign} {after}", precedence)
