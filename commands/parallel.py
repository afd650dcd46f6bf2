"""Shares out work among the machine's cores, with only a few items in memory at a time.

The workers are plain subprocesses. Those of `multiprocessing` would run a Python user's own script again.
"""

import gc
import os
import pickle
import signal
import subprocess
import sys
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, suppress
from queue import SimpleQueue
from typing import Any, TypeVar

from ledger.errors import IndexLedgerError

Item = TypeVar("Item")
Result = TypeVar("Result")

_WORTH_WORKERS_SECONDS = 2
_TRIAL_SECONDS = 0.3
_MOST_WORKERS = 61


def core_count() -> int:
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(allowed or 1, _MOST_WORKERS)


def on_all_cores(
    work: Callable[[Item], Result], items: Iterable[Item], count: int, advance: Callable[[int, int], None]
) -> Iterator[Result]:
    """Yields `work(item)` in the order of the items. Workers take over only if much is left to do."""
    remaining, started, done = iter(items), time.monotonic(), 0
    for item in remaining:
        yield work(item)
        advance(done := done + 1, count)
        spent = time.monotonic() - started
        if spent > _TRIAL_SECONDS and spent / done * (count - done) > _WORTH_WORKERS_SECONDS and core_count() > 1:
            for result in on_workers(work, remaining, min(core_count(), count - done)):
                yield result
                advance(done := done + 1, count)


def on_workers(work: Callable[[Item], Result], items: Iterable[Item], workers: int) -> Iterator[Result]:
    idle: SimpleQueue[_Worker] = SimpleQueue()

    def on_idle_worker(item: Item) -> Result:
        worker = idle.get()
        try:
            result: Result = worker.call(work, item)
            return result
        finally:
            idle.put(worker)

    with ThreadPoolExecutor(workers) as threads, ExitStack() as stack:
        for _ in range(workers):
            idle.put(worker := _Worker())
            stack.callback(worker.stop)
        pending: deque[Future[Result]] = deque()
        for item in items:
            pending.append(threads.submit(on_idle_worker, item))
            if len(pending) > 4 * workers:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


class _Worker:
    def __init__(self) -> None:
        # It must find the very code that this process runs, whatever the working folder holds.
        start = f"import sys; sys.path[:] = {list(map(str, sys.path))!r}; import {__name__}; "
        start += f"{__name__}.serve({gc.get_threshold()})"
        self._process = subprocess.Popen([sys.executable, "-c", start], stdin=subprocess.PIPE, stdout=subprocess.PIPE)

    def call(self, work: Callable[[Any], Any], item: object) -> Any:
        assert self._process.stdin and self._process.stdout
        try:
            pickle.dump((work, item), self._process.stdin)
            self._process.stdin.flush()
            outcome = pickle.load(self._process.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            raise IndexLedgerError(
                "A worker process died, perhaps for lack of memory.\n  Run the command again."
            ) from None
        if isinstance(outcome, IndexLedgerError):
            raise outcome
        return outcome

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()
        for pipe in filter(None, (self._process.stdin, self._process.stdout)):
            with suppress(OSError):
                pipe.close()


def serve(collector_thresholds: tuple[int, int, int]) -> None:
    """Does the work that arrives on standard input, until that is closed. The parent handles interrupts."""
    gc.set_threshold(*collector_thresholds)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(EOFError, BrokenPipeError):
        while True:
            work, item = pickle.load(sys.stdin.buffer)
            try:
                outcome = work(item)
            except IndexLedgerError as refusal:
                outcome = refusal
            pickle.dump(outcome, sys.stdout.buffer)
            sys.stdout.buffer.flush()
