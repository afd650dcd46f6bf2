"""Someone else's levels of one index."""

from datetime import date
from decimal import Decimal

from commands.importers.batches import grouped
from commands.importers.fields import CLOSE, DATE, VALUES, days_of
from commands.importers.file import File
from commands.tabular.headers import Field
from commands.tabular.table import header_of, read_table

FIELDS = (
    DATE,
    Field(
        "level",
        f"index level, index value, indexstand, stand, niveau, close, {CLOSE.others}, {VALUES}",
        "numbers",
        is_implied=True,
    ),
)


def levels_in(file: File) -> dict[date, Decimal]:
    header = header_of(file, FIELDS)
    others = [at for at in header.others("date") if header.names[at]]
    named = [at for at in others if header.names[at] == file.options.index] or others
    if len(named) == 1:
        header.candidates.setdefault("level", named)
    table = read_table(file, FIELDS, header)
    table.require("level")
    values, units = table.numbers("level", "positive")
    for row in (row for row, unit in units.items() if unit == "%"):
        table.complain(row, "level", "is a percentage")
    groups = grouped(table, ["level"] * len(table), days_of(file, table), values, lambda _, day: f"the level on {day}")
    return {day: Decimal(level) for group in groups for day, level in sorted(group.as_dict().items())}
