"""Does one piece of work for each of many indices: here, on local cores, or on a Dask cluster."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from functools import partial
from typing import Any, TypeVar

from commands.open_ledger import OpenLedger
from commands.parallel import core_count, on_workers
from commands.parameters import Jobs
from ledger.errors import InputError, StoreError
from projections.known.facts import Facts

Result = TypeVar("Result")
Read = Callable[[OpenLedger], Facts]

_CONNECT_SECONDS = 30
_INDICES_WORTH_A_PROCESS = 50
"""Each process has to start, and to read the log."""


def for_each_index(
    ledger: OpenLedger,
    facts: Facts,
    indices: Sequence[str],
    label: str,
    work: Callable[..., Result],
    arguments: tuple[Any, ...],
    jobs: Jobs,
    read: Read = OpenLedger.facts,
) -> list[Result]:
    """Calls `work(ledger, facts, index, *arguments)`. Every worker `read`s the log to the same position and hash."""
    jobs = _parsed(jobs, len(indices))
    results: list[Result] = []
    task = partial(_work_on, ledger.shareable_location, read, facts.position, facts.hash, work, arguments)
    with ledger.progress(label) as advance:
        if isinstance(jobs, str):
            shares = _on_cluster(jobs, task, indices)
        elif jobs > 1 and len(indices) > 1:
            shares = on_workers(task, _shares(indices, jobs), min(jobs, len(indices)))
        else:
            shares = ([work(ledger, facts, index, *arguments)] for index in indices)
        for share in shares:
            results += share
            advance(len(results), len(indices))
    return results


def _parsed(jobs: Jobs, indices: int) -> Jobs:
    if jobs == "auto":
        return max(min(core_count(), indices // _INDICES_WORTH_A_PROCESS), 1)
    if isinstance(jobs, str) and ":" in jobs:
        return jobs
    if not str(jobs).isdecimal() or not 1 <= int(jobs) <= 1024:
        raise InputError(f'--jobs "{jobs}" is neither a number of processes nor an address such as tcp://host:8786.')
    return int(jobs)


def _work_on(
    location: str,
    read: Read,
    position: int,
    digest: str,
    work: Callable[..., Result],
    arguments: tuple[Any, ...],
    indices: Sequence[str],
) -> list[Result]:
    with closing(OpenLedger(location)) as ledger:
        facts = read(ledger)
        if facts.position < position or facts.at(position).hash != digest:
            raise StoreError(f"A worker sees another ledger at {ledger.store.name}.\n  Give all workers the same one.")
        facts = facts.at(position)
        return [work(ledger, facts, index, *arguments) for index in indices]


def _shares(indices: Sequence[str], count: int) -> list[Sequence[str]]:
    size = max(-(-len(indices) // count), 1)
    return [indices[start : start + size] for start in range(0, len(indices), size)]


def _on_cluster(address: str, task: Callable[..., list[Result]], indices: Sequence[str]) -> Iterator[list[Result]]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError('A cluster needs the extra "dask".\n  Install it: pip install ".[dask]"') from None
    try:
        with Client(address, timeout=_CONNECT_SECONDS, set_as_default=False) as client:  # type: ignore[no-untyped-call]
            client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
            # Several shares for each worker, so that little is done twice when one of them is lost.
            shares = _shares(indices, 4 * len(client.nthreads()))
            for future in client.map(task, shares, pure=False):
                yield future.result()
    except (OSError, ValueError, KilledWorker) as error:
        raise StoreError(f"The cluster at {address} failed: {error}.\n  Check its scheduler and workers.") from error
