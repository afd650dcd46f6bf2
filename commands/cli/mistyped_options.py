"""Keeps an option from being taken for a value."""

import re
from collections.abc import Iterator
from typing import Any

from typer.core import TyperCommand, TyperOption

from ledger.wording import did_you_mean

# A word processor turns two hyphens into a dash.
_DASHES = "-\N{EN DASH}\N{EM DASH}"
_NO_ARGUMENT = re.compile(rf"[{_DASHES}][^\d.\s]\S*")
_NO_VALUE = re.compile(r"--[a-z][a-z_-]+(=|$)")
"""An option's value may be prose that starts with a dash, so it is refused only if it is spelt with two hyphens."""


# Typer keeps the class of its contexts private.
def refuse_options_as_values(ctx: Any, args: list[str]) -> None:
    takes_a_value = _flags_of(ctx)
    for word, value in _words_and_values(args, takes_a_value):
        if _NO_VALUE.match(value):
            ctx.fail(
                f"{word} needs a value, and {value!r} looks like an option. If it is the value, write {word}=VALUE."
            )


class CheckedCommand(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        refuse_options_as_values(ctx, args)
        return super().parse_args(ctx, args)


class TakesNegativeNumbers(CheckedCommand):
    """Its parser lets unknown options through as arguments, so the mistyped ones are refused here."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        takes_a_value = _flags_of(ctx)
        for word, _ in _words_and_values(args, takes_a_value):
            flag = word.partition("=")[0]
            if flag not in takes_a_value and _NO_ARGUMENT.fullmatch(flag):
                hint = did_you_mean(f"--{flag.lstrip(_DASHES)}", takes_a_value)
                ctx.fail(
                    f"No such option: {flag!r}.{hint or ' If it is a value, put -- before it, after the options.'}"
                )
        ctx.ignore_unknown_options = True
        return super().parse_args(ctx, args)


def _flags_of(ctx: Any) -> dict[str, bool]:
    """Whether each takes a value."""
    options = [each for each in ctx.command.get_params(ctx) if isinstance(each, TyperOption)]
    return {flag: not each.is_flag for each in options for flag in each.opts}


def _words_and_values(arguments: list[str], takes_a_value: dict[str, bool]) -> Iterator[tuple[str, str]]:
    """Each word up to "--", with the next one if that is its value."""
    words = iter(arguments)
    for word in words:
        if word == "--":
            return
        yield word, next(words, "") if takes_a_value.get(word) else ""
