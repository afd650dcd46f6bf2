"""What the tests of selections share."""

from decimal import Decimal


def table(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n"


def weights(operator, arguments):
    return {row["instrument"]: Decimal(row["weight"]) for row in operator.rows(f"select {arguments}")}


def explained(operator, arguments, kind="instrument"):
    return {row["instrument"]: row for row in operator.rows(f"select {arguments} --explain") if row["kind"] == kind}


def floats(rows, column):
    return {name: float(row[column]) for name, row in rows.items() if row[column]}


def add(operator, rulebook, **settings):
    """A shipped rulebook, with keys of its [selection] set. In a key, __ stands for a dot."""
    options = " ".join(f"--set 'selection.{key.replace('__', '.')}={value}'" for key, value in settings.items())
    operator.run(f"index add {rulebook} {options}")
