"""Capital gains and special amounts in columns of their own, which a vendor's dividends may or may not include."""

import shlex
from collections.abc import Mapping, Sequence
from decimal import Decimal
from itertools import pairwise
from statistics import median
from typing import Literal, NamedTuple

from commands.importers.dividend_kinds import is_flag
from commands.importers.file import File
from commands.tabular.headers import Field, key_of
from commands.tabular.number_formats import EXACT, is_no_value
from commands.tabular.rows import Refusal
from commands.tabular.table import Table
from ledger.facts.action_terms import DividendKind
from ledger.values import plain

Verdict = Literal["included", "separate"]


def _gains(*terms: str) -> str:
    gains = ("capital gain", "capital gains", "cap gain", "cap gains")
    return ", ".join(f"{term} {gain}, {gain} {term}" for term in terms for gain in gains)


GAIN = Field(
    "capital_gain", _gains("", "total", "distribution") + ", kapitalgewinn, kapitalgewinne", "numbers", is_optional=True
)
PARTS_OF_GAIN = (
    Field("short_term_gain", _gains("short term", "st") + ", stcg", "numbers", is_optional=True),
    Field("long_term_gain", _gains("long term", "lt") + ", ltcg", "numbers", is_optional=True),
)
SPECIAL = Field(
    "special_dividend",
    "special dividends, special div, special amount, special dividend amount, special cash, special, extra dividend, "
    "sonderdividende",
    "numbers",
    is_optional=True,
)
EXTRAS = (GAIN, *PARTS_OF_GAIN, SPECIAL)
_CLEAR_FALL = 0.03
"""A smaller share of the close cannot be told from a day's ordinary move."""
_USUAL_MOVES = 6


class Payout(NamedTuple):
    dividend: Decimal
    gain: Decimal
    special: Decimal
    line: int
    verdict: Verdict | None = None
    """What the closes say."""

    @property
    def extra(self) -> Decimal:
        return EXACT.add(self.gain, self.special)


def flag_column(file: File, table: Table) -> int | None:
    """A column such as "Special", if it holds marks and no amounts."""
    column = table.position(SPECIAL.name)
    if column is None:
        return None
    name, texts = table.header.names[column], {text for text in table.cells(column) if not is_no_value(text)}
    if any(is_flag(text) or text.isalpha() for text in texts):
        return column
    if "1" not in texts or texts - {"0", "1"} or file.options.columns.get(SPECIAL.name):
        return None
    if key_of(name) == "special" or "1" in file.options.codes:
        return column
    raise Refusal(
        f'under "{name}", 1 may be an amount, or mark a dividend as special.\n'
        f"  Add --column {shlex.quote(f'{SPECIAL.name}={name}')} for an amount, or --code 1=special_dividend.",
        table.line_with("1"),
    )


def payout_at(at: int, dividend: str, extras: Mapping[str, Sequence[str]], line: int) -> Payout:
    def amount(field: Field) -> Decimal:
        return Decimal(extras[field.name][at] or 0) if field.name in extras else Decimal(0)

    gain = amount(GAIN) or EXACT.add(*map(amount, PARTS_OF_GAIN))
    return Payout(Decimal(dividend or 0), gain, amount(SPECIAL), line)


def by_closes(payout: Payout, closes: Sequence[str], adjusted: Sequence[str], at: int) -> Verdict | None:
    """From one instrument's closes in order of date, where `at` is the ex-date."""
    if not at or not all(each and float(each) > 0 for each in closes[at - 1 : at + 1]):
        return None
    before, after = float(closes[at - 1]), float(closes[at])
    dividend, extra = float(payout.dividend), float(payout.extra)

    def fitting(paid: float, tolerance: float) -> Verdict | None:
        if abs(paid - dividend) < tolerance:
            return "included"
        return "separate" if abs(paid - dividend - extra) < tolerance else None

    earlier = [float(each) for each in closes[max(0, at - 21) : at] if each]
    usual = median([abs(one - other) for one, other in pairwise(earlier)] or [0])
    is_clear = extra >= max(_CLEAR_FALL * before, _USUAL_MOVES * usual)
    by_fall = fitting(before - after, extra / 4) if is_clear else None
    if not all(each and float(each) > 0 for each in adjusted[at - 1 : at + 1]):
        return by_fall
    step = (float(adjusted[at - 1]) / before) / (float(adjusted[at]) / after)
    by_adjustment = fitting(before * (1 - step), extra / 10)
    # Some vendors count the gain twice in their own adjusted closes, so the fall must not speak against those.
    is_doubtful = by_adjustment == "separate" and before - after < dividend + extra / 2
    if is_doubtful or (by_fall and by_adjustment and by_fall != by_adjustment):
        return None
    return by_adjustment or by_fall


def amounts_of(file: File, name: str, payouts: Sequence[Payout]) -> list[dict[DividendKind, str]]:
    """For each of one instrument's payouts, what is paid of each kind. `name` is the header of the dividends."""
    given = file.options.extras
    if not given and key_of(name).startswith(("regular", "ordinary", "income")):
        given = "separate"
    elif not given and key_of(name).startswith("total"):
        given = "included"
    own = ["separate" if each.dividend < each.extra else given or each.verdict for each in payouts]
    shown = {verdict for verdict, each in zip(own, payouts, strict=True) if verdict and each.extra}
    amounts: list[dict[DividendKind, str]] = []
    for payout, verdict in zip(payouts, own, strict=True):
        # A vendor keeps to one way, but two equal amounts are more likely one than a coincidence.
        if not verdict and len(shown) == 1 and (payout.dividend != payout.extra or "included" in shown):
            (verdict,) = shown
        what = f"the {'capital gain' if payout.gain else 'special dividend'} of {plain(payout.extra)}"
        if payout.extra and not verdict:
            file.problem(
                f'"{name}" has {plain(payout.dividend)}, which may or may not include {what}.\n'
                "  Add --extras included or --extras separate.",
                payout.line,
                "extras",
            )
        elif payout.gain:
            how = "included in" if verdict == "included" else "added to"
            file.warn(f"capital gains are {how} the dividends, and are recorded as one with them.")
        if verdict == "included":
            ordinary = EXACT.subtract(payout.dividend, payout.special)
        else:
            ordinary = EXACT.add(payout.dividend, payout.gain)
        both: dict[DividendKind, Decimal] = {"dividend": ordinary, "special_dividend": payout.special}
        amounts.append({kind: plain(amount) for kind, amount in both.items() if amount})
    return amounts
