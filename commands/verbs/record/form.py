"""A form says how one kind of fact is given to `record` and `correct`, on the command line and in Python."""

from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from inspect import Signature
from typing import NamedTuple

from commands.arguments import tidy
from ledger.errors import InputError
from ledger.facts import Fact

NumberLike = str | int | float | Decimal
Text = str | None


class Ambiguity(NamedTuple):
    """An argument that has a meaning of its own, and may name an instrument too."""

    word: str
    taken_as: str
    otherwise: str
    """How to get the other reading."""


class Given(NamedTuple):
    """A fact's fields as they were given, unchecked, since --keep may yet complete them. None is not given."""

    kind: type[Fact]
    values: Mapping[str, object]
    ambiguity: Ambiguity | None = None


class Form(NamedTuple):
    name: str
    summary: str
    example: str
    signature: Signature
    """Its keyword-only parameters are the options. `is_open` is --open, and `open` in Python."""
    option_help: Mapping[str, str]
    read: Callable[..., Given]

    def filled_in(self, values: Sequence[object], options: Mapping[str, object], keep: bool = False) -> Given:
        """A mapping among the values stands for its NAME=VALUE pairs. With `keep`, no option is required."""
        parameters = self.signature.parameters
        words = [word for value in values for word in _as_words(value)]
        named = {f"is_{name}" if f"is_{name}" in parameters else name: value for name, value in options.items()}
        named = {name: value for name, value in named.items() if value is not None}
        left_out = [name for name in self.required_options if name not in named] if keep else []
        expected = self.signature.replace(
            parameters=[each for each in parameters.values() if each.name not in left_out]
        )
        try:
            call = expected.bind(*words, **named)
        except TypeError as error:
            raise InputError(f"{self.name}: {error}.\n  See: indexledger record {self.name} --help") from None
        tidy(call)
        return self.read(*call.args, **call.kwargs, **dict.fromkeys(left_out))

    @property
    def required_options(self) -> list[str]:
        parameters = self.signature.parameters.values()
        return [each.name for each in parameters if each.kind is each.KEYWORD_ONLY and each.default is each.empty]


def _as_words(value: object) -> list[object]:
    if not isinstance(value, Mapping):
        return [value]
    return [f"{name}={'' if each is None else each}" for name, each in value.items()]
