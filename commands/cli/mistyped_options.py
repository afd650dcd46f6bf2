"""Tells a mistyped option from a value, in commands whose values may be negative numbers."""

import re
from collections.abc import Iterator
from typing import Any

from typer.core import TyperCommand, TyperOption

from ledger.wording import did_you_mean

# A word processor turns two hyphens into a dash.
_DASHES = "-\N{EN DASH}\N{EM DASH}"
_NO_ARGUMENT = re.compile(rf"[{_DASHES}][^\d.]")
_NO_VALUE = re.compile(rf"(--|[{_DASHES[1:]}])[a-z][a-z_-]+(=|$)")
"""An option's value may be prose that starts with a dash, so it is refused only if it is spelt like a long option."""


class RefusesMistypedOptions(TyperCommand):
    # Typer keeps the class of its contexts private.
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        options = [each for each in self.get_params(ctx) if isinstance(each, TyperOption)]
        takes_a_value = {flag: not each.is_flag for each in options for flag in each.opts}
        for fault in _faults(args, takes_a_value):
            ctx.fail(fault)
        # What still starts with a hyphen and is no option is a negative number.
        ctx.ignore_unknown_options = True
        return super().parse_args(ctx, args)


def _faults(arguments: list[str], takes_a_value: dict[str, bool]) -> Iterator[str]:
    words = iter(arguments)
    for word in words:
        if word == "--":
            return
        flag = word.partition("=")[0]
        if flag not in takes_a_value and _NO_ARGUMENT.match(word):
            hint = did_you_mean(f"--{flag.lstrip(_DASHES)}", takes_a_value)
            yield f"No such option: {flag!r}.{hint or ' If it is a value, put -- before it, after the options.'}"
        elif takes_a_value.get(word) and _NO_VALUE.match(value := next(words, "")):
            yield f"{word} needs a value, and {value!r} looks like an option. If it is the value, write {word}=VALUE."
