"""Names the values of options in --help, where their declaration does not."""

from typing import Any

import typer

_TAKING = {
    "DATE": ("announced", "date", "filed", "occurred", "period", "since", "until"),
    "ID": ("index", "instrument", "manager", "other", "side"),
    "CODE": ("base", "country", "currency", "cusip", "isin", "quote"),
    "NUMBER": ("amount", "factor", "lag", "limit_price", "parent_nav", "price", "proceeds", "side_nav", "to"),
    "NAME": ("amendment", "category", "kind", "name", "treatment", "unit", "variant"),
    "NEW:HELD": ("ratio",),
    "RATE": ("tax",),
    "TIME": ("received",),
}
_METAVARS = {name: metavar for metavar, names in _TAKING.items() for name in names}


def name_values(command: Any) -> None:
    """Typer would show a flag as taking <bool>, and every date, id and number as <str>."""
    for option in command.get_params(typer.Context(command)):
        if option.param_type_name == "option" and option.metavar is None:
            option.metavar = "" if option.is_flag else _METAVARS.get(option.name)
    for below in getattr(command, "commands", {}).values():
        name_values(below)
