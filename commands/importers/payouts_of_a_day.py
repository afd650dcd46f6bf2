"""The ledger has one ordinary dividend for each ex-date, where a vendor may have a row for each kind of payout."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import reduce
from typing import NamedTuple

from commands.importers.dividend_kinds import TYPE_HEADERS, gist
from commands.importers.extra_payouts import Payout, amounts_of
from commands.importers.file import File
from commands.tabular.headers import key_of
from commands.tabular.number_formats import EXACT
from commands.tabular.table import Table
from ledger.facts import Action
from ledger.values import plain
from ledger.wording import listed

_GAIN = re.compile("lt|st|.*gain.*")
_ALIKE = ("date", "instrument", "action", "currency", "tax", "index")


class ActionRow(NamedTuple):
    terms: Mapping[str, object]
    row: int


def add_actions(file: File, table: Table, actions: Sequence[ActionRow]) -> None:
    """Payouts that the file calls by different names are summed. Under one name, they are a repeat or a conflict."""
    days: defaultdict[object, list[ActionRow]] = defaultdict(list)
    for at, action in enumerate(actions):
        is_payout = action.terms["action"] in ("dividend", "special_dividend") and action.terms.get("amount")
        days[tuple(map(action.terms.get, _ALIKE)) if is_payout else at].append(action)
    for rows in days.values():
        for terms, row in _summed(file, table, rows) if len(rows) > 1 else rows:
            file.build(Action, terms, table.lines[row])


def _summed(file: File, table: Table, rows: list[ActionRow]) -> list[ActionRow]:
    names = table.header.names
    columns = [
        at
        for at in table.header.others()
        if at == table.position("action") or TYPE_HEADERS.fullmatch(key_of(names[at]))
    ]
    amounts: dict[tuple[str, ...], Decimal] = {}
    labels = {}
    for terms, row in rows:
        cells = [table.cells(at)[row] for at in columns]
        name, amount = tuple(map(gist, cells)), Decimal(str(terms["amount"]))
        if amounts.setdefault(name, amount) != amount:
            return rows
        labels[name] = max(cells, key=lambda cell: len(gist(cell)), default="")
    if len(amounts) == 1:
        return rows
    terms, row = rows[0]
    total, line = reduce(EXACT.add, amounts.values()), table.lines[row]
    others = [name for name in amounts if not any(map(_GAIN.fullmatch, name))]
    if len(others) == 1 and terms["action"] == "dividend":
        # A row that is only called a dividend may include the gains.
        dividend = amounts[others[0]]
        payout = Payout(dividend, EXACT.subtract(total, dividend), Decimal(0), line)
        total = Decimal(amounts_of(file, labels[others[0]], [payout])[0].get("dividend", 0))
    else:
        what = f"{terms['instrument']} on {terms['date']} ({listed(labels.values())})"
        file.warn(f"the payouts of {what} are recorded as one of {plain(total)}.", line)
    return [ActionRow({**terms, "amount": plain(total)}, row)]
