"""Writes a rulebook to start from."""

import re
from pathlib import Path
from typing import Annotated, NamedTuple

from commands.open_ledger import OpenLedger
from commands.parameters import Argument, Option, Place
from ledger.errors import InputError
from ledger.rulebook.templates import KINDS, kind_named, template_of
from ledger.wording import listed

_COMMAND_IN_A_COMMENT = re.compile(r"^#\s+(indexledger .+)$", re.MULTILINE)


class NewRulebook(NamedTuple):
    path: Path
    steps: list[str]
    """The commands that lead to levels, once it is added."""


def new_index(
    ledger: OpenLedger,
    file: Annotated[Place, Argument("FILE", "The TOML file to write. It must not exist.")],
    *,
    like: Annotated[str, Option("KIND", f"One of {listed(KINDS)}.", default="")],
) -> NewRulebook:
    """Write a short commented rulebook to edit. It needs no ledger.

    Example: indexledger index new mine.toml --like equal-weight
    """
    path, text = Path(file), template_of(kind_named(like))
    try:
        with path.open("x", encoding="utf-8") as new:
            new.write(text)
    except FileExistsError:
        raise InputError(f"{path} exists, and is left as it is.\n  Name a new file.") from None
    except (OSError, ValueError) as error:
        why = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: {why}.\n  Name a file in a folder that you may write to.") from None
    return NewRulebook(path, _COMMAND_IN_A_COMMENT.findall(text))
