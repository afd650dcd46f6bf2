"""Lays out --help: the commands by task, and the options by what they take."""

from typing import Any

import typer

_TASKS = {
    "Setting up": ("demo", "init", "index"),
    "Recording": ("import", "record", "select"),
    "Publishing": ("check", "publish"),
    "Asking": ("levels", "holdings", "indicative", "reconcile", "report"),
    "Correcting": ("correct", "void", "restate", "override", "approve", "reject"),
    "Auditing": ("log", "head", "explain", "diff", "verify", "checkpoint", "export", "backup", "restore"),
}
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


def lay_out(root: Any) -> None:
    ordered = {}
    for task, names in _TASKS.items():
        for name in names:
            ordered[name] = root.commands[name]
            ordered[name].rich_help_panel = task
    root.commands = ordered | root.commands
    _name_values(root)


def _name_values(command: Any) -> None:
    """Typer would show a flag as taking <bool>, and every date, id and number as <str>."""
    for option in command.get_params(typer.Context(command)):
        if option.param_type_name == "option" and option.metavar is None:
            option.metavar = "" if option.is_flag else _METAVARS.get(option.name)
    for below in getattr(command, "commands", {}).values():
        _name_values(below)
