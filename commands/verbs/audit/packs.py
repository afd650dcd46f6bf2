"""The audit pack: a folder that holds the whole log and can be checked without the ledger (docs/format.md)."""

import json
import re
import shutil
from array import array
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from hashlib import file_digest
from os import fspath
from pathlib import Path
from typing import Annotated, BinaryIO
from uuid import uuid4

from commands.append.receipt import Receipt
from commands.open_ledger import OpenLedger
from commands.parameters import Argument, KnownAt, Place
from commands.results import csv_bytes
from commands.verbs.audit.sql_export import publication_rows, write_tables
from ledger.errors import InputError, IntegrityError
from ledger.event import Record, chained
from ledger.facts import Amendment, IndexAdded
from ledger.store import create_store, store_exists
from ledger.version import VERSION
from projections.audit.checked_log import CheckedLog
from projections.audit.recalculation import Fault
from projections.known.facts import Facts
from projections.known.log import Log

EVENTS, MANIFEST, TABLES = "events.jsonl", "manifest.json", "tables.sqlite"
_KIND = "indexledger-pack.v1"
_TOPIC = re.compile(rb',"topic":"([^"]*)"\},"hash":"[^"]*"\}$')
_POSITION = re.compile(rb',"position":(\d{1,18}),"previous":"')


def export(
    ledger: OpenLedger, folder: Annotated[Place, Argument("FOLDER", "A new folder.")], *, known_at: KnownAt = None
) -> str:
    """Write an audit pack: the events, rulebooks, publications, SQLite tables and a manifest of hashes.

    Example: indexledger export audit-2024
    """
    facts, folder = ledger.facts(known_at), Path(folder)
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} exists, and is never overwritten.\n  Name a new folder.")
    # The pack is written beside its place and then moved there, so it is whole or absent.
    draft = folder.resolve().with_name(f".{folder.resolve().name}.{uuid4().hex}")
    try:
        (draft / "rulebooks").mkdir(parents=True)
        with ledger.progress("Exporting") as advance, (draft / EVENTS).open("wb") as file:
            for record in chained(ledger.store.read(0, facts.position)):
                file.write(record.state + b"\n")
                advance(record.position, facts.position)
            for name, content in _readable_files(facts):
                (draft / name).write_bytes(content)
            notes = write_tables(ledger, facts, draft / TABLES)
        files = {path.relative_to(draft).as_posix(): _digest(path) for path in sorted(draft.rglob("*.*"))}
        manifest = {"kind": _KIND, "product_version": VERSION, "position": facts.position, "hash": facts.hash}
        (draft / MANIFEST).write_text(json.dumps(manifest | {"sha256": files}, indent=2) + "\n", encoding="utf-8")
        draft.replace(folder)
    except OSError as error:
        raise InputError(f"{folder} cannot be written: {error.strerror}.") from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    return "\n".join([*notes, f"Wrote {folder}: positions 1 to {facts.position}, up to the hash {facts.hash}."])


def _readable_files(facts: Facts) -> Iterator[tuple[str, bytes]]:
    """These only repeat the events, for people."""
    for kind in (IndexAdded, Amendment):
        for event in facts.counting(kind):
            name = re.sub(r"[^A-Za-z0-9_-]", "_", event.fact.scope or "")
            as_stored = json.loads(facts.log.record(event.position).state)["event"]["fact"]
            yield (
                f"rulebooks/{name}.{event.position}.json",
                json.dumps(as_stored, indent=2, ensure_ascii=False).encode(),
            )
    columns = ("index", "variant", "date", "level", "status", "position", "calculated_at", "product_version")
    yield "publications.csv", csv_bytes(columns, publication_rows(facts))


def log_in(folder: Path) -> Log:
    starts = array("q")

    def records() -> Iterator[Record]:
        with _events_in(folder) as file:
            start = 0
            for number, line in enumerate(file, 1):
                starts.append(start)
                start += len(line)
                yield _record(number, line)

    def pick(positions: Sequence[int]) -> Iterator[Record]:
        with _events_in(folder) as file:
            for position in positions:
                file.seek(starts[position - 1])
                yield _record(position, file.readline())

    return CheckedLog(records(), pick)


@contextmanager
def _events_in(folder: Path) -> Iterator[BinaryIO]:
    try:
        with (folder / EVENTS).open("rb") as file:
            yield file
    except OSError as error:
        raise InputError(
            f"{folder} is no audit pack: {EVENTS}: {error.strerror}.\n  Make one with indexledger export."
        ) from None


def _record(number: int, line: bytes) -> Record:
    state = line.rstrip(b"\r\n")
    topic, positions = _TOPIC.search(state[-300:]), _POSITION.findall(state)
    if not topic or not positions:
        raise IntegrityError(number, f"cannot be read in {EVENTS}")
    return Record(int(positions[-1]), topic[1].decode("utf-8", "replace"), state)


def pack_faults(folder: Path, log: Log) -> Iterator[Fault]:
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
        listed, position, digest = dict(manifest["sha256"]), int(manifest["position"]), manifest["hash"]
    except (OSError, KeyError, TypeError, ValueError):
        yield Fault(None, f"{folder / MANIFEST} is missing or cannot be read")
        return
    if position != len(log) or digest != log.record(len(log)).hash:
        first_wrong = position if position == len(log) else min(position, len(log)) + 1
        yield Fault(first_wrong, f"is not as the manifest says: that ends at {position}")
    present = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*") if path.is_file()}
    repeated = dict(_readable_files(Facts(log)))
    for name in sorted({EVENTS, *listed, *repeated}):
        if name not in present or listed.get(name) != _digest(present[name]):
            yield Fault(None, f"{name} is missing, or does not match its hash in the manifest")
        elif name in repeated and present[name].read_bytes() != repeated[name]:
            yield Fault(None, f"{name} does not say what the events say")


def restore(ledger: OpenLedger, pack: Annotated[Place, Argument("PACK")]) -> Receipt:
    """Create a new ledger from an audit pack, with the same positions and hashes.

    Example: indexledger --ledger restored.db restore audit-2024
    """
    source = Path(pack)
    log = log_in(source)
    if not len(log):
        raise InputError(f"{source / EVENTS} is empty.")
    if faults := list(pack_faults(source, log)):
        raise InputError(*(fault.sentence for fault in faults))
    _create(ledger.location, map(log.record, range(1, len(log) + 1)))
    summary = f"Restored {ledger.store.name} to position {len(log)}, with the hash {ledger.facts().hash}."
    return Receipt(range(1, len(log) + 1), summary)


def backup(ledger: OpenLedger, destination: Annotated[Place, Argument("PATH|URL")]) -> str:
    """Copy the log to a new ledger. Others may go on writing meanwhile.

    Example: indexledger backup /backups/ledger-2024-06-14.db
    """
    head = ledger.store.head()
    _create(fspath(destination), chained(ledger.store.read(0, head.position)))
    return f"Copied positions 1 to {head.position}, up to the hash {head.hash}."


def _create(location: str, records: Iterable[Record]) -> None:
    if store_exists(location):
        raise InputError("There is a ledger or a file in that place, and it is never overwritten.\n  Name a new one.")
    create_store(location, records)


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return file_digest(file, "sha256").hexdigest()
