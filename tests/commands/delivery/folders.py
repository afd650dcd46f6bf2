"""Reads a delivery as its licensee would."""

import csv
import json
from fractions import Fraction
from pathlib import Path


class Folder:
    def __init__(self, path):
        self.path = Path(path)
        self.files = {each.name: each.read_bytes() for each in self.path.iterdir()}
        self.manifest = json.loads(self.files["manifest.json"])

    def rows(self, name):
        with (self.path / f"{name}.csv").open(encoding="utf-8", newline="") as file:
            return list(csv.DictReader(file))

    def cells(self, name, columns):
        """Each row as the named cells, with spaces between them and - for an empty one."""
        return [" ".join(row[column] or "-" for column in columns.split()) for row in self.rows(name)]

    def worth(self, name="closing", variant=None):
        rows = (row for row in self.rows(name) if variant in (None, row["variant"]))
        numbers = ([Fraction(row[column]) for column in ("units", "price", "fx", "divisor")] for row in rows)
        return sum(units * price * fx / divisor for units, price, fx, divisor in numbers)


def deliver(operator, arguments="BASE", output="out"):
    [row] = operator.rows(f"deliver {arguments} --output {output}")
    return Folder(row["folder"])


def is_near(value, expected):
    return abs(value - Fraction(expected)) < Fraction(1, 10**20)
