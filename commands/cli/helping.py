"""Names the values of the options of `record` and `correct` in --help, and shows no value for a switch."""

from typing import Any

import typer

_TAKING = {
    "DATE": ("announced", "occurred", "since", "until"),
    "ID": ("index", "other", "side"),
    "CODE": ("country", "currency", "cusip", "isin", "quote"),
    "NUMBER": ("amount", "factor", "lag", "limit_price", "parent_nav", "price", "proceeds", "side_nav", "to"),
    "NAME": ("kind", "name", "treatment", "variant"),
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
