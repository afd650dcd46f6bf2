"""The `indexledger` command."""

import gc
import io
import os
import shlex
import sys
from collections.abc import Callable, Sequence
from functools import cache
from itertools import islice, pairwise
from typing import Annotated

import typer

from commands.cli.catalogue import Catalogue
from commands.cli.helping import tidy_switches
from commands.cli.options import DEFAULT_LEDGER, Invocation, group
from commands.cli.output import tell
from ledger.errors import IndexLedgerError, InputError, UncertainAppendError
from ledger.location import is_address
from ledger.version import VERSION

_MOST_PROBLEMS = 2000
_INTERRUPTED, _PIPE_CLOSED = 130, 141

app = group("An event-sourced calculation ledger for financial indices.", "demo", Catalogue)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"indexledger {VERSION}")
        raise typer.Exit


@app.callback()
def _global_options(
    context: typer.Context,
    ledger: Annotated[
        str | None,
        typer.Option(envvar="INDEXLEDGER_LEDGER", metavar="PATH|URL", help="The ledger.", show_default=DEFAULT_LEDGER),
    ] = None,
    actor: Annotated[
        str | None,
        typer.Option(envvar="INDEXLEDGER_ACTOR", metavar="NAME", help="Who acts.", show_default="your login name"),
    ] = None,
    sign_with: Annotated[
        str | None,
        typer.Option(
            envvar="INDEXLEDGER_SIGNING_KEY", metavar="KEY", help="Your private key, if the ledger has actors."
        ),
    ] = None,
    _version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    context.obj.ledger, context.obj.actor, context.obj.sign_with = ledger, actor, sign_with


@cache
def _root() -> Callable[..., object]:
    """Built once, however many commands a process runs."""
    root = typer.main.get_command(app)
    tidy_switches(root)
    return root


def run(arguments: Sequence[str]) -> int:
    """Runs one command, and returns its exit code."""
    arguments = _global_options_first(arguments)
    words = _after_global_options(arguments)
    invocation = Invocation(shlex.join(["indexledger", *words]))
    try:
        if any(not word.isascii() and _is_undecodable(word) for word in arguments):
            raise IndexLedgerError("An argument is not valid text.\n  Set your terminal and locale to UTF-8.")
        if _splits_a_connection_string(arguments):
            raise IndexLedgerError('A connection string is one argument.\n  Quote it: "host=HOST password=PASSWORD"')
        # Only a file's name may be a pattern, never a reason: see commands/wildcards.py.
        _root()(list(arguments), prog_name="indexledger", obj=invocation, windows_expand_args=False)
    except SystemExit as stop:
        if stop.code == _INTERRUPTED:
            advice = " It recorded all or nothing; run it again to complete it." if invocation.appends else ""
            tell([f"Interrupted.{advice}"])
        return stop.code if isinstance(stop.code, int) else int(stop.code is not None)
    except IndexLedgerError as error:
        tell(error.problems if isinstance(error, InputError) else [str(error)], "red", _MOST_PROBLEMS)
        if invocation.appends and not isinstance(error, UncertainAppendError):
            tell(["Nothing was recorded."], "red")
        return 1
    return 0


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace", encoding=stream.encoding if stream.isatty() else "utf-8")
    # Nothing here multiplies floats, so numpy need not start its threads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Or pydantic would look through every installed package for plugins.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    # A replay makes millions of objects and next to no cycles; looking for them took a fifth of its time.
    gc.set_threshold(500_000, 50, 50)
    try:
        code = run(sys.argv[1:])
        sys.stdout.flush()
    except KeyboardInterrupt:
        tell(["Interrupted."])
        code = _INTERRUPTED
    except OSError as error:
        # Python flushes once more at exit, and would complain again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        code = _PIPE_CLOSED if isinstance(error, BrokenPipeError) else 1
        if code != _PIPE_CLOSED:
            tell([f"{error.filename or 'The output'}: {error.strerror}."], "red")
    gc.freeze()
    sys.exit(code)


def _global_options_first(arguments: Sequence[str]) -> list[str]:
    """--ledger and --sign-with may stand anywhere. Left behind the command, a password would be echoed or recorded."""
    first: list[str] = []
    rest: list[str] = []
    words = iter(arguments)
    for word in words:
        flag = word.partition("=")[0]
        if flag == "--ledger" or (flag == "--sign-with" and "--" not in rest):
            option = [word] if "=" in word else [word, *islice(words, 1)]
            if option == [flag]:
                return option  # It lacks its value, and would take the command for that.
            first += option
        else:
            rest.append(word)
    return first + rest


def _after_global_options(arguments: Sequence[str]) -> list[str]:
    words = list(arguments)
    while words and words[0].startswith(("--ledger", "--actor", "--sign-with")):
        del words[: 1 if "=" in words[0] else 2]
    return words


def _splits_a_connection_string(arguments: Sequence[str]) -> bool:
    """Without quotes, its password would be echoed as an unknown command or argument."""
    return any(
        word.startswith("password=") and is_address(before.removeprefix("--ledger="))
        for before, word in pairwise(arguments)
    )


def _is_undecodable(word: str) -> bool:
    return any("\ud800" <= character <= "\udfff" for character in word)
