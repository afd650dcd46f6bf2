"""Two ledgers that get the same commands. One has a read model that lives through it all, and one never keeps any."""

from contextlib import closing, contextmanager
from dataclasses import fields, is_dataclass
from datetime import UTC, datetime
from functools import partial
from itertools import zip_longest
from pathlib import Path

from pandas import DataFrame

from commands.open_ledger import OpenLedger
from commands.verbs.creating import init
from indexledger import IndexLedgerError, Ledger
from ledger.store import open_store


def forget(path):
    """Deletes a read model, with any journal."""
    for each in Path(path).parent.glob(f"{Path(path).name}.cache*"):
        each.unlink()


def spelled(answer, label="answer"):
    """Lines that differ if a single digit does, even a trailing zero."""
    if isinstance(answer, DataFrame):
        yield f"{label}: {list(answer.columns)} {answer.attrs}"
        yield from (f"{label}: {row!r}" for row in answer.to_numpy().tolist())
    elif is_dataclass(answer):
        for field in fields(answer):
            yield from spelled(getattr(answer, field.name), f"{label}.{field.name}")
    elif isinstance(answer, list | tuple):
        for number, each in enumerate(answer):
            yield from spelled(each, f"{label}[{number}]")
    else:
        yield f"{label}: {answer!r}"


def answer_of(ledger, verb, *arguments, **options):
    """A refusal is an answer too."""
    try:
        return getattr(ledger, verb)(*arguments, **options)
    except IndexLedgerError as refusal:
        return refusal


def assert_same(answer, expected, what):
    for ours, theirs in zip_longest(spelled(answer), spelled(expected)):
        assert ours == theirs, f"{what}\n  with the read model: {ours}\n  without one: {theirs}"


class Twins:
    """Has the verbs of a Ledger. Each runs on both, which must answer alike and append the same bytes."""

    def __init__(self, folder, four_eyes=False, stays_open=False):
        """With `stays_open`, the read model serves one long-lived object, as in a notebook."""
        self.now, self.stays_open = datetime(2025, 1, 1, tzinfo=UTC), stays_open
        self.kept, self.bare = folder / "kept.db", folder / "bare.db"
        self.position, self.is_away, self._notebook = 1, False, None
        for path in (self.kept, self.bare):
            with closing(OpenLedger(str(path), "ops", clock=lambda: self.now)) as ledger:
                init(ledger, four_eyes=four_eyes)

    def __getattr__(self, verb):
        getattr(Ledger, verb)
        return partial(self.call, "ops", verb)

    def call(self, actor, verb, /, *arguments, **options):
        with self.without_a_read_model(actor) as ledger:
            expected, head = answer_of(ledger, verb, *arguments, **options), ledger._opened.store.head()
        if not self.is_away:
            what = f"at position {self.position}, {verb}{arguments} {options}"
            with self._with_the_read_model(actor) as ledger:
                assert_same(answer_of(ledger, verb, *arguments, **options), expected, what)
                assert ledger._opened.store.head() == head, f"{what} appends something else with the read model"
        self.position = head.position
        if isinstance(expected, IndexLedgerError):
            raise expected
        return expected

    def go_away(self):
        """Until `come_back`, commands pass the read model by, as those from another machine do."""
        self.is_away = True

    def come_back(self):
        with closing(open_store(str(self.bare))) as source, closing(open_store(str(self.kept))) as store:
            if missed := list(source.read(store.head().position, self.position)):
                store.append(missed)
        self.is_away = False

    def without_a_read_model(self, actor="ops"):
        forget(self.bare)
        return self._open(self.bare, actor)

    @contextmanager
    def _with_the_read_model(self, actor):
        if self.stays_open and actor == "ops":
            self._notebook = self._notebook or self._open(self.kept, actor)
            yield self._notebook
        else:
            with self._open(self.kept, actor) as ledger:
                yield ledger

    def _open(self, path, actor):
        ledger = Ledger(path, actor)
        ledger._opened.clock = lambda: self.now
        return ledger

    def close(self):
        """The next command opens it again."""
        if self._notebook:
            self._notebook.close()
        self._notebook = None
