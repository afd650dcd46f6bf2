"""Shows no value for a switch in --help."""

from typing import Any

import typer


def tidy_switches(command: Any) -> None:
    """Typer would show a switch as taking <bool>."""
    for option in command.get_params(typer.Context(command)):
        if option.param_type_name == "option" and option.metavar is None and option.is_flag:
            option.metavar = ""
    for below in getattr(command, "commands", {}).values():
        tidy_switches(below)
