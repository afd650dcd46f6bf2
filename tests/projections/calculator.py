"""Follows the working of `explain` with a calculator, as an auditor would."""

import re
from decimal import ROUND_HALF_UP, Decimal, localcontext

from indexledger import Ledger

_SIGNS = {
    "×": "*",
    "−": "-",
    "√": "root",
    "ln²": "squared_log",
    "%": "/ 100",
    ", the start level": "",
    ", the maximum": "",
}
_FUNCTIONS = {
    "root": Decimal.sqrt,
    "squared_log": lambda x: x.ln() ** 2,
    "exp": Decimal.exp,
    "min": min,
    "max": max,
    "D": Decimal,
}
_SOURCE = re.compile(r" \(\S+ of \d{4}-\d\d-\d\d\)")
_ELSEWHERE = re.compile(r"as calculated for \d{4}-\d\d-\d\d|as set above|it is not held as corrected")
"""A number whose working is that of another day, or stands further up."""


def evaluated(formula):
    """The value, and the size of its rounding step if it names one. None for a formula in words."""
    formula, _, places = _SOURCE.sub("", formula).removesuffix(" places").partition(", to ")
    for sign, python in _SIGNS.items():
        formula = formula.replace(sign, python)
    if not formula or re.sub(r"root|squared_log|exp|min|max|[\d.+*/(), -]", "", formula):
        return None
    with localcontext(prec=40, rounding=ROUND_HALF_UP):
        value = eval(re.sub(r"[\d.]+", r"D('\g<0>')", formula), _FUNCTIONS)
    return value, Decimal(1).scaleb(-int(places)) if places else 0


def faults(working):
    """Each line whose formula does not give its value, and each number that comes from nowhere."""
    for _, part in working.walk():
        if part.value is None:
            continue
        if part.formula.startswith("Σ"):
            result = sum(each.value for each in part.parts), 0
        elif not (result := evaluated(part.formula)):
            if not part.positions and not _ELSEWHERE.fullmatch(part.formula):
                yield f"bare: {part.label}: {part.value} {part.formula}"
            continue
        value, step = result
        if abs(value - part.value) > Decimal(step) / 2 + max(abs(value), 1) / Decimal(10**14):
            yield f"wrong: {part.label}: {part.value} is not {part.formula}"


def followed(operator, day, index="BASE", variant=None):
    """The working, which must have no fault."""
    with Ledger(operator.ledger) as ledger:
        working = ledger.explain(index, day, variant=variant)
    found = list(faults(working))
    assert not found, found
    return working


def lines(working, label):
    return [part for _, part in working.walk() if part.label.startswith(label)]


def line(working, label):
    return lines(working, label)[0]
