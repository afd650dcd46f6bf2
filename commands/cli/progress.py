"""A progress bar on a terminal, for work that takes long enough to need one."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from threading import Lock, Timer
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.progress import Progress

_PATIENCE_SECONDS = 0.7


class _LateBar:
    """rich is imported, and the bar drawn, only if the work outlasts a user's patience."""

    def __init__(self, label: str) -> None:
        self._label, self._lock, self._stack = label, Lock(), ExitStack()
        self._bar: Progress | None = None
        self._is_over = False

    def show(self) -> None:
        from rich.console import Console
        from rich.markup import escape
        from rich.progress import Progress

        with self._lock:
            if not self._is_over:
                bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
                bar.add_task(escape(self._label), total=None)
                self._bar = self._stack.enter_context(bar)

    def advance(self, done: int, total: int) -> None:
        if self._bar:
            self._bar.update(self._bar.task_ids[0], completed=done, total=total)

    def close(self) -> None:
        with self._lock:
            self._is_over = True
            self._stack.close()


@contextmanager
def terminal_progress(label: str) -> Iterator[Callable[[int, int], None]]:
    bar = _LateBar(label)
    timer = Timer(_PATIENCE_SECONDS, bar.show)
    if sys.stderr.isatty():
        timer.start()
    try:
        yield bar.advance
    finally:
        timer.cancel()
        bar.close()
