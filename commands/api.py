"""The Python API: the command line's verbs on a ledger object."""

from collections.abc import Callable, Iterable
from contextlib import closing
from inspect import Parameter, signature
from os import fspath
from pathlib import Path
from typing import TYPE_CHECKING, Concatenate, ForwardRef, ParamSpec, Self, TypeVar

from commands.append.receipt import Receipt
from commands.arguments import checked, read_end_as_to, tidy, unmarked
from commands.open_ledger import OpenLedger
from commands.parameters import Place
from commands.results import ResultStream, ResultTable
from commands.verbs import (
    actors,
    back_testing,
    calendar_names,
    checking,
    controlling,
    creating,
    delivering,
    importing,
    oversight,
    publishing,
    reconciling,
    reporting,
    selecting,
)
from commands.verbs.audit import checkpoints, events, explaining, packs, proving, verifying
from commands.verbs.audit.proving import ProvedLevel
from commands.verbs.audit.verifying import Verification
from commands.verbs.holdings import holdings as index_holdings
from commands.verbs.index import adding, amending, listing, starting
from commands.verbs.indicative import indicative as indicative_levels
from commands.verbs.levels import levels as index_levels
from commands.verbs.reconciling import Reconciliation
from commands.verbs.record import correcting, recording, undoing
from projections.arithmetic import calculating
from projections.working import Working

if TYPE_CHECKING:
    from pandas import DataFrame, Series

# indexledger.py fetches its classes from here.
__all__ = ["Ledger", "ProvedLevel", "Receipt", "Reconciliation", "Verification", "Working"]

P = ParamSpec("P")
Result = TypeVar("Result")
Returned = TypeVar("Returned")


def _method(verb: Callable[Concatenate[OpenLedger, P], Result]) -> Callable[Concatenate["Ledger", P], Result]:
    return _converting(verb, lambda result: result)


def _converting(
    verb: Callable[Concatenate[OpenLedger, P], Result], convert: Callable[[Result], Returned]
) -> Callable[Concatenate["Ledger", P], Returned]:
    """Makes a method of a verb. It checks its arguments, and is shielded from the caller's decimal context."""
    declared = signature(verb)
    takes_end = "to" in declared.parameters

    @calculating
    def method(self: "Ledger", /, *args: P.args, **kwargs: P.kwargs) -> Returned:
        if takes_end:
            read_end_as_to(kwargs)
        try:
            call = declared.bind(self._opened, *args, **kwargs)
        except TypeError as error:
            raise TypeError(f"Ledger.{method.__name__}(): {error}") from None
        tidy(call)
        returned = convert(verb(*call.args, **call.kwargs))
        self._opened.read_model.save()
        return returned

    # What help(), notebooks and inspect.signature show.
    _ledger, *own = (each.replace(annotation=unmarked(each.annotation)) for each in declared.parameters.values())
    if takes_end:
        at = [each.name for each in own].index("to")
        own.insert(at, own[at].replace(name="end"))
    converted = signature(convert).return_annotation
    shown = vars(method)["__signature__"] = declared.replace(
        parameters=[Parameter("self", Parameter.POSITIONAL_ONLY), *own],
        return_annotation=declared.return_annotation if converted is declared.empty else converted,
    )
    hints = {each.name: each.annotation for each in own} | {"return": shown.return_annotation}
    # A hint in quotes names DataFrame, which get_type_hints cannot find while pandas is not imported here.
    method.__annotations__ = {name: hint for name, hint in hints.items() if not isinstance(hint, str | ForwardRef)}
    method.__doc__ = verb.__doc__
    return method


def _frame(result: ResultTable | ResultStream) -> "DataFrame":
    return (result.table() if isinstance(result, ResultStream) else result).frame()


def _floats(levels: ResultTable) -> "Series[float]":
    from pandas import DatetimeIndex, Series

    frame = levels.frame()
    series = Series(frame["level"].to_numpy(float), DatetimeIndex(frame["date"], name="date"), name="level")
    series.attrs = frame.attrs
    return series


def _json(checkpoint: checkpoints.Checkpoint) -> str:
    return checkpoint.json


def _nothing(_message: str) -> None:
    return None


class Ledger:
    """An open ledger, for one thread. Each method does what the command of its name does (docs/api.md)."""

    def __init__(self, location: Place, actor: str | None = None, *, sign_with: Place | None = None) -> None:
        self._opened = _opened(location, actor, sign_with)
        self._opened.facts()

    @classmethod
    def init(
        cls, location: Place, actor: str | None = None, *, four_eyes: bool = False, sign_with: Place | None = None
    ) -> Self:
        """Creates the ledger unless it exists, and opens it."""
        with closing(_opened(location, actor)) as ledger:
            creating.init(ledger, four_eyes=checked("four_eyes", four_eyes, bool))
        return cls(location, actor, sign_with=sign_with)

    @classmethod
    def restore(cls, pack: Place, location: Place, actor: str | None = None, *, sign_with: Place | None = None) -> Self:
        """Creates a ledger from an audit pack, and opens it."""
        with closing(_opened(location, actor)) as ledger:
            packs.restore(ledger, checked("pack", pack, Place))
        return cls(location, actor, sign_with=sign_with)

    @staticmethod
    def verify_pack(
        pack: Place,
        *,
        checkpoints: Place | Iterable[Place] = (),
        public_key: Place | None = None,
        since: Place | None = None,
    ) -> Verification:
        """Verifies an audit pack, without a ledger."""
        public_key, since = checked("public_key", public_key, Place | None), checked("since", since, Place | None)
        return verifying.verify(_opened(pack), pack, checkpoints=checkpoints, public_key=public_key, since=since)

    @staticmethod
    def verify_proof(file: Place, *, public_key: Place, since: Place | None = None) -> ProvedLevel:
        """Checks a proof, without a ledger. One that does not hold raises InputError."""
        public_key, since = checked("public_key", public_key, Place), checked("since", since, Place | None)
        return proving.verify_proof(_opened(checked("file", file, Place)), file, public_key=public_key, since=since)

    @staticmethod
    def new_index(file: Place, like: str) -> Path:
        """Writes a short commented rulebook to edit, without a ledger."""
        return starting.new_index(_opened(file), checked("file", file, Place), like=checked("like", like, str)).path

    def close(self) -> None:
        self._opened.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"Ledger({self._opened.store.name!r})"

    # Appending
    add_index = _method(adding.add_index)
    add_actor = _method(actors.add_actor)
    revoke_actor = _method(actors.revoke_actor)
    amend = _method(amending.amend)
    terminate = _method(amending.terminate)
    import_ = _method(importing.import_files)
    record = _method(recording.record)
    correct = _method(correcting.correct)
    record_calendar = _method(recording.record_calendar)
    record_note = _method(recording.record_note)
    record_selection = _method(selecting.record_selection)
    record_back_test = _method(back_testing.record_back_test)
    void = _method(recording.void)
    undo = _method(undoing.undo)
    publish = _method(publishing.publish)
    restate = _method(publishing.restate)
    override = _method(oversight.override)
    approve = _method(oversight.approve)
    reject = _method(oversight.reject)
    controls = _method(controlling.controls)

    # Asking
    head = _method(events.head)
    log = _converting(events.log, _frame)
    list_indices = _converting(listing.list_indices, _frame)
    list_actors = _converting(actors.list_actors, _frame)
    calendars = _converting(calendar_names.calendars, _frame)
    show_index = _converting(listing.show_index, _frame)
    levels = _converting(index_levels, _frame)
    level_series = _converting(index_levels, _floats)
    level_series.__doc__ = "An index's levels as floats on a DatetimeIndex, for plots and statistics."
    holdings = _converting(index_holdings, _frame)
    select = _converting(selecting.select, _frame)
    back_test = _converting(back_testing.back_test, _frame)
    check = _converting(checking.check, _frame)
    indicative = _converting(indicative_levels, _frame)
    reconcile = _method(reconciling.reconcile)
    report = _method(reporting.report)
    deliver = _converting(delivering.deliver, _frame)

    # Auditing
    explain = _method(explaining.explain)
    diff = _converting(explaining.diff, _frame)
    verify = _method(verifying.verify)
    checkpoint = _converting(checkpoints.checkpoint, _json)
    prove = _method(proving.prove)
    export = _converting(packs.export, _nothing)
    backup = _converting(packs.backup, _nothing)


# A method that is made from a verb does not know the name that it is given above.
for _name, _member in vars(Ledger).items():
    if hasattr(_member, "__signature__"):
        _member.__name__, _member.__qualname__ = _name, f"Ledger.{_name}"


def _opened(location: Place, actor: str | None = None, sign_with: Place | None = None) -> OpenLedger:
    location, actor = fspath(checked("location", location, Place)), checked("actor", actor, str | None)
    return OpenLedger(location, actor, sign_with=fspath(checked("sign_with", sign_with, Place | None) or ""))
