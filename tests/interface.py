"""The public interface, one promise a line. `python -m tests.interface` prints it."""

import inspect

from typer.main import get_command

import indexledger
from commands.cli import catalogue, main


def commands():
    """Every command and group, by the words that call it."""

    def walk(words, command):
        yield " ".join(words), command
        for name, below in getattr(command, "commands", {}).items():
            yield from walk((*words, name), below)

    found = {"": get_command(main.app)}
    for name in catalogue.COMMANDS:
        found.update(walk((name,), catalogue.command_named(name)))
    return found


def promises():
    for name, command in commands().items():
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        required = [each.opts[0] for each in command.params if each.required and each not in arguments]
        # A call with more than the fewest arguments is a promise too, so one may become optional.
        for count in range(sum(each.required for each in arguments), len(arguments) + 1):
            yield f"indexledger {name}: needs {count} arguments and {required}"
        yield from (f"indexledger {name}: argument {at} is {each.name}" for at, each in enumerate(arguments, 1))
        for option in (each for each in command.params if each not in arguments):
            yield from (f"indexledger {name}: {flag}" for flag in (*option.opts, *option.secondary_opts))
    yield from (f"indexledger.{name}" for name in indexledger.__all__)
    for name, method in inspect.getmembers(indexledger.Ledger, callable):
        if name == "__init__" or not name.startswith("_"):
            parameters = [each for each in inspect.signature(method).parameters.values() if each.name != "self"]
            yield f"Ledger.{name}: needs {[each.name for each in parameters if each.default is each.empty]}"
            for at, each in enumerate(parameters, 1):
                place = "keyword" if each.kind is each.KEYWORD_ONLY else f"argument {at}"
                yield f"Ledger.{name}: {place} {each.replace(annotation=each.empty)}"


if __name__ == "__main__":
    print(*sorted(promises()), sep="\n")
