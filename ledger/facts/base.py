"""What all facts have in common."""

from collections.abc import Collection, Hashable, Iterable, Mapping
from datetime import date
from decimal import Decimal
from typing import ClassVar, Self

from ledger.values import Frozen, flattened

Key = tuple[Hashable, ...]


class Fact(Frozen):
    """The content of an event. Two facts of one class with the same key are about the same thing."""

    topic: ClassVar[str]
    """The stored name and version. It never changes, whatever the class is called."""

    is_judgement: ClassVar[bool] = False
    """A person decided it, so it needs a reason."""

    not_terms: ClassVar[tuple[str, ...]] = ()
    """Optional fields that are neither kept nor dropped by a correction: its arguments give them, or the ledger."""

    @property
    def key(self) -> Key:
        raise NotImplementedError

    @property
    def subject(self) -> str:
        """What the fact is about, in words: "AAA on 2021-03-03"."""
        raise NotImplementedError

    @property
    def statement(self) -> str:
        """What it says about its subject: "103"."""
        raise NotImplementedError

    @property
    def day(self) -> date | None:
        """The first day that it is about; None if it holds at all times."""
        return getattr(self, "date", None)

    @property
    def scope(self) -> str | None:
        """The one index that it concerns; None if it may concern any."""
        return getattr(self, "index", None)

    @property
    def instruments_named(self) -> Collection[str]:
        instrument = getattr(self, "instrument", None)
        return (instrument,) if instrument else ()

    @property
    def attached(self) -> "Fact | None":
        """The bulky fact that is recorded just before this one, without its content."""
        return None

    @property
    def needs_reason(self) -> bool:
        return self.is_judgement

    @property
    def in_full(self) -> str:
        """The statement with nothing left out."""
        return self.statement

    @property
    def terms(self) -> dict[str, object]:
        """What the fact says, by field. A field at its default says nothing."""
        fields = type(self).model_fields
        return {name: value for name, value in self if value != fields[name].default and name not in self.not_terms}

    def can_keep(self, term: str, old: Self) -> bool:
        """Whether a term of the fact that this one corrects can be carried over to it."""
        return True

    def contrasted_with(self, standing: Self) -> tuple[str, str]:
        """What each of two conflicting facts says, as far as they differ."""
        if self.statement != standing.statement:
            return self.statement, standing.statement
        new, old = (flattened(each.model_dump(mode="json", exclude_none=True)) for each in (self, standing))
        keys = [key for key in new | old if new.get(key) != old.get(key)][:3]
        said = (", ".join(f"{key}={values.get(key, 'none')}" for key in keys) for values in (new, old))
        return next(said), next(said)

    def instead_of_correcting(self, standing: Self) -> str | None:
        """Another way out of a conflict, where a correction may not be what is meant."""
        return None

    def repeats(self, standing: Self) -> bool:
        return self == standing

    def completed_by(self, standing: Self) -> Self | None:
        """The two facts as one, if this only fills gaps in the standing one and so corrects nothing."""
        return None

    @classmethod
    def kind(cls) -> str:
        return cls.topic.rpartition(".")[0]


class Batch(Fact):
    """Many values in one event. Each part stands, conflicts and is corrected on its own."""

    def parts(self) -> Mapping[str, str]:
        raise NotImplementedError

    def with_parts(self, parts: Mapping[str, str]) -> Self:
        raise NotImplementedError

    def subject_of(self, part: str) -> str:
        raise NotImplementedError

    def number_of(self, part: str) -> int:
        """Where it stands among the parts, from 0."""
        return list(self.parts()).index(part)

    def __bool__(self) -> bool:
        """Always true. Python would otherwise call `__len__`, which is slow for a large batch."""
        return True

    def __len__(self) -> int:
        return len(self.parts())

    @property
    def in_full(self) -> str:
        return ", ".join(f"{name}={value}" for name, value in self.parts().items())

    def only(self, names: Iterable[str]) -> Self:
        parts = self.parts()
        return self.with_parts({name: parts[name] for name in names if name in parts})

    def same_value(self, one: str, other: str) -> bool:
        return one == other or Decimal(one) == Decimal(other)

    @property
    def statement(self) -> str:
        parts = self.parts()
        shown = ", ".join(f"{name}={parts[name]}" for name in list(parts)[:4])
        return shown + (f" and {len(parts) - 4} more" if len(parts) > 4 else "")
