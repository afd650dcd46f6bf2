"""What a fund lists beside its securities: cash, derivatives, and positions too small to have a figure."""

import re
from decimal import Decimal

from commands.tabular.headers import Field, Header, candidates_in
from commands.tabular.table import Table
from ledger.wording import listed

WEIGHT = Field(
    "weight",
    "weights, weighting, target weight, index weight, % weight, gewicht, gewichtung, poids, pondération",
    "numbers",
    is_small=True,
    is_optional=True,
)
SHARE_OF_FUND = (
    "weightings, portfolio weight, fund weight, holding weight, market value weight, weight of fund, % of fund, "
    "% of funds, % of net assets, % net assets, % of assets, % of total net assets, % of nav, % to nav, "
    "% to net assets, % of portfolio, % portfolio weight, % of market value, percent of fund, percent of assets, "
    "percent of net assets, percentage of net assets, percent of portfolio, anteil am fondsvermögen"
)
"""Further headers of weights."""
_NO_SECURITY = re.compile(
    r"\b(cash|currenc(y|ies)|money market|derivatives?|futures?|forwards?|fx|swaps?|options?|collateral|margin|"
    r"receivables?|payables?|liabilities|other assets|barmittel|kasse|derivate|liquidités)\b",
    re.IGNORECASE,
)
_BELOW = re.compile(r"< ?(0?[.,]0\d*) ?%?")


def is_of_a_fund(header: Header) -> bool:
    return bool(candidates_in(header.names, [WEIGHT, Field("share", SHARE_OF_FUND, "numbers")], {}))


def cash_and_derivatives(table: Table) -> set[int]:
    """The rows that say so in some cell."""
    header = table.header
    rows = header.sheet.rows(header.last_line, header.width)
    lines = {row.line for row in rows if any(map(_NO_SECURITY.search, row.filled))}
    return {row for row, line in enumerate(table.lines) if line in lines}


def descriptions(table: Table, rows: list[int]) -> dict[int, str]:
    """For each of these rows that has any, its first words outside the columns of ids, dates and figures."""
    header, lines = table.header, {table.lines[row]: row for row in rows}
    read = {at for at, field in table.fields.items() if field.name != "name"}
    found = {}
    for row in header.sheet.rows(header.last_line, header.width) if rows else ():
        words = [cell for at, cell in enumerate(row.cells) if at not in read and re.search(r"[^\W\d]{3}", cell)]
        if row.line in lines and words:
            # A name has several words more often than a fund's ticker or a sector does.
            name = next((cell for cell in words if " " in cell), words[0])
            found[lines[row.line]] = " ".join(name.split())[:40]
    return found


def warn_of_rows_left_out(table: Table, why: str, names: dict[int, str]) -> None:
    if names:
        rows = (f"{name} ({table.file.place(table.lines[row])})" for row, name in names.items())
        table.file.warn(f"left out, {why}: {listed(rows)}.")


def upper_bound(cell: str) -> Decimal | None:
    """The percentage in "<0.01%"."""
    return Decimal(found[1].replace(",", ".")) if (found := _BELOW.fullmatch(cell)) else None
