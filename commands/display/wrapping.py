"""Measures text in a terminal's cells, and breaks it between words."""

import os
import re
from collections.abc import Iterable, Iterator

_WIDE = "\u2e80-\u9fff\uf900-\ufaff\uff00-\uff60"
_WORD = f" *(?:[{_WIDE}]|[^ {_WIDE}]+)"
"""Chinese and Japanese have no spaces, and may break after any character. Compiling this is slow, so it waits."""
_COMMAND = re.compile(r"(?:^ *|: )(indexledger [a-z-].*)")
_SHELL_WORD = re.compile(r""" *(?:"[^"]*"|'[^']*'|[^ ])+""")
_CONTINUED = " \\"


def width_of(text: str) -> int:
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def words_of(text: str) -> list[str]:
    """Each with the spaces before it."""
    return re.findall(_WORD, text)


def filled(words: Iterable[str], width: int, lead: str = "", indent: str = "") -> list[str]:
    """A word that is longer than a line stays whole, so that it can be copied."""
    lines: list[str] = []
    for word in words:
        if not lines:
            lines.append(lead + word)
        elif width_of(lines[-1] + word) <= width:
            lines[-1] += word
        else:
            lines.append(indent + word.lstrip(" "))
    return lines or [lead]


def wrapped(text: str, width: int | None, lead: str = "", indent: str = "") -> list[str]:
    if width is None or width_of(lead + text) <= width:
        return [lead + text]
    return filled(words_of(text), width, lead, indent)


def wrapped_message(message: str, width: int | None) -> Iterator[str]:
    """What runs on is indented, and a command can still be pasted into a shell."""
    for line in message.split("\n"):
        indent = " " * (len(line) - len(line.lstrip(" ")) + 2)
        if width is None or width_of(line) <= width or not (command := _COMMAND.search(line)):
            yield from wrapped(line, width, indent=indent)
            continue
        if before := line[: command.start(1)].rstrip():
            yield from wrapped(before, width, indent=indent)
        yield from _wrapped_command(command[1], width, indent if before else indent[2:])


def _wrapped_command(command: str, width: int, indent: str) -> list[str]:
    # The shells of Windows do not agree on how a line is continued.
    if os.name == "nt" or width_of(indent + command) <= width:
        return [indent + command]
    *first, last = filled(_SHELL_WORD.findall(command), width - len(_CONTINUED), indent, indent + "  ")
    return [*(line + _CONTINUED for line in first), last]
