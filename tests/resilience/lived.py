"""A small ledger with four months behind it, and what it answers without a read model."""

import os
import shutil
from pathlib import Path
from random import Random

from tests.operator import Operator, weekdays
from tests.twins import forget

ROUNDS = int(os.environ.get("INDEXLEDGER_SEEDS", "0")) // 8 or 1
DAYS = weekdays(84)
VARIANTS = """
[variants.GROSS]
returns = "gross"
[variants.RISK]
on = "GROSS"
overlays = [{ kind = "risk_control", target = "8%", window = 3, lag = 1, cash = "RATE", start_date = 2021-03-10 }]
"""
QUERIES = (
    "levels BASE --variant RISK --detail --format csv",
    f"levels OTHER --from {DAYS[78]} --detail --format csv",
    "levels BASE --variant RISK --published --detail --format csv",
    "levels OTHER --known-at 70 --format csv",
    f"holdings BASE {DAYS[79]} --format csv",
    f"explain BASE {DAYS[80]} --variant RISK",
    "check --format csv",
    "log --instrument B --format csv",
    f"correct price A {DAYS[75]} 99 --dry-run",
    f"record dividend B {DAYS[30]} 9",
)
"""The last one is refused."""
APPENDS = ("publish --all --accept simulated", "restate OTHER --reason simulated")


def closes(count, seed=1):
    random = Random(seed)
    return {name: [random.randint(9800, 10200) / 100 for _ in DAYS][:count] for name in "ABC"}


def live_until_yesterday(operator, seed=1):
    operator.run("init")
    operator.instruments("A", "B")
    operator.instruments("C", currency="EUR")
    operator.add_index("BASE", VARIANTS, basket__returns=None)
    operator.add_index("OTHER", basket__formula="divisor")
    operator.run(f"""
        record rate RATE {DAYS[0]} 2
        record fx EUR USD {DAYS[0]} 1.2
        record recommendation BASE {DAYS[0]} A=50% B=50%
        record recommendation BASE {DAYS[40]} A=30% C=70%
        record recommendation OTHER {DAYS[0]} B=40% C=60%
        record dividend B {DAYS[30]} 2
        record split C {DAYS[50]} 21:20
    """)
    for count in (70, 79, 80):
        operator.prices(**closes(count, seed))
        operator.run("publish --all --accept simulated")


def live_today(operator, dividend=3):
    """It ends with a restatement and a publication due, so that a stale answer is a wrong one."""
    operator.run(f"""
        correct price A {DAYS[20]} 97 --reason simulated
        restate BASE --reason simulated
        correct dividend B {DAYS[30]} {dividend} --reason simulated
        restate BASE --reason simulated
        restate OTHER --reason simulated
        record dividend C {DAYS[78]} {dividend} --reason simulated
        restate BASE --reason simulated
    """)
    operator.prices(first=DAYS[80], **{name: series[80:] for name, series in closes(82).items()})


def answer(operator, line):
    outcome = operator.attempt(line)
    return (*outcome, operator.stored_fact() if line.startswith(("publish", "restate")) else None)


class Lived:
    """Each trial starts from copies of its files, at the same path."""

    lines = (*QUERIES, "publish BASE --accept simulated", *APPENDS)

    def __init__(self, folder):
        self.operator = operator = Operator(folder)
        self.path, self.cache = Path(operator.ledger), Path(f"{operator.ledger}.cache")
        live_until_yesterday(operator)
        self.ledger_of_yesterday, self.stale = self.files()
        live_today(operator)
        self.ledger, self.sound = self.files()
        self.expected = {line: self.ask(line, None) for line in self.lines}

    def files(self):
        """The ledger, and its read model once every query has used it."""
        for line in QUERIES:
            self.operator.attempt(line)
        return self.path.read_bytes(), self.cache.read_bytes()

    def put(self, read_model, ledger=None):
        if self.cache.is_dir():
            shutil.rmtree(self.cache)
        forget(self.path)
        for each in self.path.parent.glob(f"{self.path.name}*"):
            each.unlink()
        self.path.write_bytes(ledger or self.ledger)
        if read_model is not None:
            self.cache.write_bytes(read_model)

    def ask(self, line, read_model, ledger=None):
        self.put(read_model, ledger)
        return answer(self.operator, line)

    def assert_unharmed_by(self, read_model, what, lines=lines):
        """Each command meets the damage itself, since the one before may have mended it."""
        for line in lines:
            assert self.ask(line, read_model) == self.expected[line], f"{what}: {line}"

    def assert_goes_on(self, what):
        """With whatever read model lies there now."""
        for line in (*QUERIES, "publish BASE --accept simulated"):
            assert answer(self.operator, line) == self.expected[line], f"after {what}: {line}"
        self.operator.run("verify")
