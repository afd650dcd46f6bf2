"""Whether a table of holdings is in thousands or in dollars. It is in dollars, unless it shows otherwise."""

import re
from contextlib import suppress
from datetime import date
from decimal import Decimal
from statistics import median_low

from commands.importers.file import File
from commands.importers.research.edgar import ReportedHolding
from commands.importers.research.units import CHEAP, DEAR, Unit, evident_unit, unit_by_rule
from commands.importers.unread_columns import unread
from commands.tabular.headers import key_of
from commands.tabular.rows import Refusal
from commands.tabular.table import Table
from projections.arithmetic import WORKING, ZERO
from projections.known.facts import Facts

IN_THOUSANDS = ", ".join(
    f"{value} {unit}"
    for value in ("value", "market value")
    for unit in ("x1000", "1000", "1000s", "000", "000s", "thousands", "in thousands", "usd thousands", "usd 000")
)
_SAYS_THOUSANDS = re.compile(r"thousands|(?<![\d,.])1?,?000s?(?![\d,.])", re.IGNORECASE)
_TITLE_SAYS_THOUSANDS = re.compile(r"in thousands|x ?\$?1,?000\b|\(\$?000s?\)", re.IGNORECASE)
_SHARES = re.compile(
    "s?shprn(amt|amount)|(shares|shrs)(held|owned|count|(or)?(prn|principal)(amt|amount)?)?|(number|num|no)(of)?shares"
    "|share(count|amount)|quantity|qty"
)


def share_counts(table: Table) -> list[Decimal]:
    """They are only evidence, so a cell that cannot be read counts as none."""
    counts = [ZERO] * len(table)
    column = next((at for at in unread(table) if _SHARES.fullmatch(key_of(table.header.names[at]))), None)
    for row, text in enumerate([] if column is None else table.cells(column)):
        with suppress(ValueError):
            counts[row] = Decimal(table.number(text, "not negative", multiples=True).plain)
    return counts


def unit_of(
    file: File, table: Table, holdings: list[ReportedHolding], period: date, filed: date, line: int, facts: Facts
) -> Unit:
    """For one filing, since a table may span the change of the rule."""
    header = table.header
    is_stated = bool(_SAYS_THOUSANDS.search(header.names[header.column("value")])) or any(
        _TITLE_SAYS_THOUSANDS.search(cell) for row in header.titles for cell in row.cells
    )
    prices = [WORKING.divide(each.value, each.shares) for each in holdings if each.value and each.shares]
    middle = median_low(prices) if prices else None
    unit: Unit | None
    if middle is None:
        unit, why = "thousands" if is_stated else "dollars", "so says the header"
    elif is_stated:
        unit, why = None if middle > DEAR else "thousands", f"the header says thousands, and a share has {middle:.4g}"
    elif middle > DEAR:
        unit, why = "dollars", f"its middle value per share is {middle:.4g}"
    else:
        unit, why, _ = evident_unit(holdings, period, filed, facts)
        if unit is None and middle >= CHEAP and unit_by_rule(filed) == "dollars":
            unit = "dollars"
    if given := file.options.unit:
        if unit and unit != given and (is_stated or prices):
            file.warn(f"the values are read in {given} (--unit), but seem to be in {unit}: {why}.", line)
        return "thousands" if given == "thousands" else "dollars"
    if unit is None:
        raise Refusal(
            f"the values may be in thousands or in dollars: {why}.\n  Add --unit thousands or --unit dollars.", line
        )
    if unit == "thousands":
        file.warn(f"the values are read in thousands: {why}.", line)
    return unit
