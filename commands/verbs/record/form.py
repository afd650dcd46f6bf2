"""A form says how one kind of fact is given to `record` and `correct`, on the command line and in Python."""

from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from inspect import Signature, cleandoc, signature
from typing import NamedTuple

from commands.arguments import tidy
from commands.parameters import Option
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
    options: Mapping[str, Option]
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


def as_form(**options: Option) -> Callable[[Callable[..., Given]], Form]:
    """The function's signature gives the arguments and options. Its docstring is the help, and ends with an example."""

    def declare(read: Callable[..., Given]) -> Form:
        summary, _, example = cleandoc(read.__doc__ or "").rpartition("\n\n")
        return Form(read.__name__.replace("_", "-"), summary, example, signature(read), options, read)

    return declare


def given(kind: type[Fact], **values: object) -> Given:
    return Given(kind, values)


def pairs_in(texts: tuple[str, ...], example: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in texts:
        name, equals, value = (part.strip() for part in text.rpartition("="))
        if not (name and equals and value):
            raise InputError(f'"{text}" is not of the form {example}.')
        if name in pairs:
            raise InputError(f"{name} is named twice. Keep one.")
        pairs[name] = value
    return pairs


def _as_words(value: object) -> list[object]:
    if not isinstance(value, Mapping):
        return [value]
    return [f"{name}={'' if each is None else each}" for name, each in value.items()]
