"""Drives the command line in this process, as an operator would."""

import csv
import io
import json
import shlex
from contextlib import closing, redirect_stderr, redirect_stdout
from datetime import date, timedelta
from pathlib import Path
from textwrap import dedent
from typing import NamedTuple

from commands.cli.main import run
from ledger.store import open_store

MONDAY = date(2021, 3, 1)


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


def weekdays(count, first=MONDAY):
    days = (first + timedelta(days=offset) for offset in range(2 * count + 7))
    return [day for day in days if day.weekday() < 5][:count]


class Operator:
    def __init__(self, folder, ledger=None, actor="ops"):
        self.folder = Path(folder)
        self.ledger = ledger or str(self.folder / "ledger.db")
        self.actor = actor

    def named(self, actor):
        return Operator(self.folder, self.ledger, actor)

    def attempt(self, line):
        out, err = io.StringIO(), io.StringIO()
        with redirect_stdout(out), redirect_stderr(err):
            code = run(["--ledger", self.ledger, "--actor", self.actor, *shlex.split(line)])
        return Outcome(code, out.getvalue(), err.getvalue())

    def run(self, lines):
        """Each line must succeed. Returns the outcome of the last."""
        for line in dedent(lines).strip().splitlines():
            outcome = self.attempt(line)
            assert outcome.code == 0, f"{line}\n{outcome.out}{outcome.err}"
        return outcome

    def refused(self, line):
        """The line must fail and append nothing. Returns what it printed."""
        before = self.position
        outcome = self.attempt(line)
        assert outcome.code != 0, f"{line}\n{outcome.out}"
        assert self.position == before
        return outcome.out + outcome.err

    def rows(self, line):
        return list(csv.DictReader(io.StringIO(self.run(f"{line} --format csv").out)))

    def levels(self, arguments, column="level"):
        """By ISO date."""
        detail = "" if column in ("level", "status") else "--detail"
        return {row["date"]: row[column] for row in self.rows(f"levels {arguments} {detail}")}

    def holdings(self, arguments, column="units"):
        return {row["instrument"]: row[column] for row in self.rows(f"holdings {arguments}")}

    @property
    def position(self):
        return int(self.rows("head")[0]["position"])

    def stored_fact(self):
        """The last event's fact, as the log holds it."""
        with closing(open_store(self.ledger)) as store:
            return json.loads(store.head().state)["event"]["fact"]

    def write(self, name, text):
        """Returns the file's path, quoted for a command line."""
        (self.folder / name).write_text(dedent(text).lstrip("\n"), encoding="utf-8")
        return shlex.quote(str(self.folder / name))

    def load(self, kind, text, options=""):
        return self.run(f"import {kind} {self.write(f'{kind}.csv', text)} {options}")

    def instruments(self, *names, currency="USD", country="US"):
        self.load(
            "instruments", "instrument,currency,country\n" + "".join(f"{n},{currency},{country}\n" for n in names)
        )

    def prices(self, first=MONDAY, options="", **closes):
        """Each instrument's closes on consecutive weekdays; None for no close."""
        days = weekdays(max(map(len, closes.values())), first)
        rows = [
            f"{day},{name},{close}\n"
            for name, series in closes.items()
            for day, close in zip(days, series, strict=False)
            if close is not None
        ]
        return self.load("prices", "date,instrument,close\n" + "".join(rows), options)

    def add_index(self, index="BASE", toml="", **settings):
        """A plain index from MONDAY. `toml` is appended to its rulebook; in settings, __ stands for a dot."""
        rulebook = f"""
            id = "{index}"
            name = "A test index"
            currency = "USD"
            calendar = "weekdays"
            start_date = {MONDAY}
            start_level = 1000
            [basket]
            formula = "units"
            returns = "gross"
            [rounding]
            level = 2
        """
        file = self.write(f"{index}.toml", dedent(rulebook) + dedent(toml))
        options = [f"--set {shlex.quote(key.replace('__', '.') + '=' + _toml(v))}" for key, v in settings.items()]
        return self.run(f"index add {file} {' '.join(options)}")

    def start_base(self, toml="", **settings):
        self.instruments("A", "B", "C")
        self.prices(A=[100], B=[50])
        self.add_index("BASE", toml, **settings)
        self.run(f"record recommendation BASE {MONDAY} A=50% B=50%")


def _toml(value):
    return "" if value is None else json.dumps(value) if isinstance(value, bool | list) else str(value)
