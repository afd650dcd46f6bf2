"""A delivery's folder: whole or absent, and never in place of anything but an earlier delivery of its day."""

import json
import os
import shutil
import time
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Literal
from uuid import uuid4

from commands.delivery.files import Delivery
from commands.file_names import safe_name
from ledger.errors import InputError
from projections.known.log import Log

MANIFEST = "manifest.json"
Outcome = Literal["written", "unchanged", "replaced"]

_KIND = "indexledger-delivery.v1"
_DRAFT = ".delivery-"
_ABANDONED_AFTER_SECONDS = 3600


def folder_of(delivery: Delivery, output: Path) -> Path:
    return output / safe_name(delivery.index) / str(delivery.date)


def write_folder(delivery: Delivery, folder: Path, log: Log) -> Outcome:
    files = delivery.files | {MANIFEST: _manifest(delivery)}
    try:
        if _holds(folder, files):
            return "unchanged"
        replaces = folder.exists() and (not folder.is_dir() or any(folder.iterdir()))
        if replaces:
            _require_earlier_delivery(delivery, folder, log)
        folder.parent.mkdir(parents=True, exist_ok=True)
        _sweep(folder.parent)
        _put(files, folder, replaces)
    except OSError as error:
        if _holds(folder, files):
            return "unchanged"  # Another command was quicker.
        raise InputError(
            f"{folder} cannot be written: {error.strerror}.\n  Make room, or name another folder with --output."
        ) from None
    return "replaced" if replaces else "written"


def _manifest(delivery: Delivery) -> bytes:
    """It names neither a time nor a version, so that a day's bytes stay the same."""
    manifest = {
        "kind": _KIND,
        "index": delivery.index,
        "date": str(delivery.date),
        "position": delivery.position,
        "hash": delivery.hash,
        **delivery.description,
        "sha256": {name: sha256(content).hexdigest() for name, content in sorted(delivery.files.items())},
    }
    return (json.dumps(manifest, indent=2, ensure_ascii=False) + "\n").encode()


def _holds(folder: Path, files: dict[str, bytes]) -> bool:
    try:
        return all((folder / name).read_bytes() == content for name, content in files.items())
    except OSError:
        return False


def _require_earlier_delivery(delivery: Delivery, folder: Path, log: Log) -> None:
    """What is replaced must be one that this ledger can deliver again, so that nothing is lost."""
    remedy = "\n  Move it away, or name another folder with --output."
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
        position, listed = int(manifest["position"]), dict(manifest["sha256"])
        is_of_the_day = [manifest[key] for key in ("kind", "index", "date")] == [
            _KIND,
            delivery.index,
            str(delivery.date),
        ]
        is_ours = is_of_the_day and 0 < position <= len(log) and log.hash_at(position) == manifest["hash"]
    except (OSError, KeyError, TypeError, ValueError):
        is_ours = False
    if not is_ours:
        raise InputError(f"{folder} exists, and is no delivery of {delivery.index} from this ledger.{remedy}")
    if position > delivery.position:
        raise InputError(f"{folder} holds the day as restated at position {position}, which is later.{remedy}")
    present = {
        path.relative_to(folder).as_posix(): sha256(path.read_bytes()).hexdigest()
        for path in folder.rglob("*")
        if path.is_file() and path != folder / MANIFEST
    }
    if odd := sorted(name for name in present.keys() | listed.keys() if present.get(name) != listed.get(name)):
        raise InputError(f"{folder} was changed after it was delivered: {odd[0]} is not as its manifest says.{remedy}")


def _put(files: dict[str, bytes], folder: Path, replaces: bool) -> None:
    """Everything is on the disk, under a hidden name, before the folder takes its own."""
    draft, old = (folder.with_name(f"{_DRAFT}{uuid4().hex}") for _ in range(2))
    try:
        for name, content in files.items():
            (draft / name).parent.mkdir(parents=True, exist_ok=True)
            with (draft / name).open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
        _flush(draft)
        if replaces:
            folder.rename(old)
        elif folder.exists():
            folder.rmdir()
        draft.rename(folder)
        _flush(folder.parent)
    finally:
        if old.exists() and not folder.exists():
            old.rename(folder)
        for hidden in (draft, old):
            shutil.rmtree(hidden, ignore_errors=True)


def _flush(folder: Path) -> None:
    """Its list of names. Windows and some network drives cannot do that."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _sweep(parent: Path) -> None:
    """A killed command leaves its draft behind. A young one may belong to a command that still runs."""
    for draft in parent.glob(f"{_DRAFT}*"):
        with suppress(OSError):
            if time.time() - draft.stat().st_mtime > _ABANDONED_AFTER_SECONDS:
                shutil.rmtree(draft)
