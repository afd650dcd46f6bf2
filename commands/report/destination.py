"""Where a report is written: whole or not at all, and over nothing but an earlier report."""

import os
import secrets
from contextlib import suppress
from pathlib import Path

from commands.file_names import safe_name
from ledger.errors import InputError
from ledger.store import is_address

SIGNATURE = '<!DOCTYPE html>\n<html lang="en" data-generator="indexledger report">\n'
"""How every report begins."""

_LEDGER_SUFFIXES = ("", "-wal", "-shm", "-journal", ".cache", ".cache-journal")


def default_name(index: str, for_clients: bool = False) -> Path:
    """The two kinds differ in name, so that the staff's is not sent out by mistake."""
    return Path(safe_name(index) + (".clients.html" if for_clients else ".html"))


def check_destination(path: Path, ledger: str) -> None:
    try:
        target = path.resolve()
        # The ledger's files are never opened here: closing one would drop SQLite's locks on it.
        own_files = [Path(f"{ledger}{suffix}").resolve() for suffix in _LEDGER_SUFFIXES if not is_address(ledger)]
        if target in own_files:
            raise InputError(f"{path} belongs to the ledger.\n  Name another file with --output.")
        if not target.parent.is_dir():
            raise InputError(f"{path}: there is no folder {path.parent}.\n  Create it, or name another with --output.")
        if path.exists() and not _is_a_report(target):
            raise InputError(f"{path} exists, and is not an earlier report.\n  Name another file with --output.")
    except (OSError, RuntimeError, ValueError) as error:
        raise _unwritable(path, error) from None


def write_report(path: Path, page: str, ledger: str) -> None:
    target = path.resolve()
    draft = target.with_name(f".report-{secrets.token_hex(8)}.tmp")
    try:
        with draft.open("xb") as file:
            if target.is_file():
                draft.chmod(target.stat().st_mode)
            file.write(page.encode())
            file.flush()
            os.fsync(file.fileno())
        # Something else may have taken the name while the index was calculated.
        check_destination(path, ledger)
        draft.replace(target)
    except OSError as error:
        raise _unwritable(path, error) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def _is_a_report(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(SIGNATURE)) == SIGNATURE.encode()


def _unwritable(path: Path, error: Exception) -> InputError:
    why = getattr(error, "strerror", None) or error
    return InputError(f"{path}: {why}.\n  Name a file in a folder that you may write to, with --output.")
