"""Times whole processes, and holds each to its target."""

import csv
import os
import shutil
import subprocess
import sys
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from workload import Workload

from indexledger import Ledger

COMMAND = str(Path(sys.executable).with_name("indexledger"))
RIVALS = str(Path(__file__).with_name("rivals.py"))
# A child's peak memory starts at its parent's, so a small process starts each one that is measured.
LAUNCHER = """import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawn(sys.argv[2], sys.argv[2:], os.environ), 0)
open(sys.argv[1], "w").write(f"{time.perf_counter() - start} {usage.ru_maxrss}")
sys.exit(os.waitstatus_to_exitcode(status))"""


class Timing(NamedTuple):
    seconds: float
    megabytes: float
    output: str


class Bench:
    def __init__(self, folder, options):
        """`options` are those of run.py."""
        folder.mkdir(parents=True, exist_ok=True)
        self.folder, self.repeats, self.rivals, self.missed = folder, options.repeats, options.rivals, []
        self.days, self.share = (126, 0.04) if options.small else (2520, 1)
        """The share of the indices that a part takes."""
        self.nightly = options.nightly or folder / "nightly"

    @cached_property
    def workload(self):
        return Workload(self.folder / "standard", days=self.days)

    @cached_property
    def wide(self):
        return self.workload.wide()

    @cached_property
    def ledger(self):
        return self.build("standard", self.workload)

    @cached_property
    def _levels_and_baseline(self):
        return self.beside_baseline(lambda: self.time_levels(self.ledger, 1))

    @property
    def levels(self):
        return self._levels_and_baseline[0]

    @property
    def baseline(self):
        return self._levels_and_baseline[1]

    def beside_baseline(self, measure):
        """The quickest run of each, taken in turns, so that a machine's slow spell hits both."""
        baseline = [sys.executable, RIVALS, "baseline", self.wide]
        pairs = [(measure(), self.time(baseline, repeats=1)) for _ in range(self.repeats)]
        return tuple(map(min, zip(*pairs, strict=True)))

    def time(self, *commands, before=lambda: None, repeats=None, codes=(0,)):
        """The quickest of some runs of the commands in a row, and the most memory that one of them took."""
        runs = []
        for _ in range(repeats or self.repeats):
            before()
            seconds, peak, result = 0.0, 0, self.folder / "timing"
            for words in commands:
                done = subprocess.run(
                    [sys.executable, "-S", "-c", LAUNCHER, result, *words], capture_output=True, text=True
                )
                if done.returncode not in codes:
                    sys.exit(f"{words[-6:]}: {done.stderr}")
                took, kilobytes = map(float, result.read_text().split())
                seconds, peak = seconds + took, max(peak, kilobytes * (1 if sys.platform == "darwin" else 1024))
            runs.append(Timing(seconds, peak / 1e6, done.stdout))
        return min(runs)

    def time_levels(self, ledger, repeats=None):
        return self.time(command(ledger, "levels EQUAL --format csv"), before=lambda: forget(ledger), repeats=repeats)

    def build(self, name, workload, currencies=("USD",), dividends=False, prices=True, **rules):
        path = self.folder / f"{name}.db"
        with Ledger.init(path, "benchmark") as ledger:
            ledger.import_("instruments", workload.instruments(currencies))
            ledger.add_index(workload.rulebook(**rules))
            ledger.import_("weights", workload.weights(), index="EQUAL")
            if prices:
                ledger.import_("prices", workload.wide())
            if dividends:
                ledger.import_("actions", workload.dividends())
                ledger.record("withholding", "US", "2000-01-01", "30%")
            if len(currencies) > 1:
                ledger.import_("fx", workload.fx())
        return path

    def copy(self, ledger, name):
        for suffix in ("", ".cache"):
            Path(f"{self.folder / name}.db{suffix}").unlink(missing_ok=True)
            if Path(f"{ledger}{suffix}").exists():
                shutil.copyfile(f"{ledger}{suffix}", f"{self.folder / name}.db{suffix}")
        os.sync()  # Or the next append would wait for the whole copy to reach the disk.
        return self.folder / f"{name}.db"

    def report(self, work, timing, against=None, of="", target=None):
        ratio = timing.seconds / against.seconds if against else None
        verdict = self.judge(work, ratio, target, "×") + f" {of}" if ratio else ""
        print(f"| {work} | {timing.seconds:.2f} s | {timing.megabytes:.0f} MB | {verdict} |", flush=True)

    def hold(self, what, value, target, unit, of):
        """A further row about the work `of`."""
        print(f"| {what} | | | {self.judge(f'{of}: {what}', value, target, unit)} |", flush=True)

    def judge(self, work, value, target, unit):
        if target and value > target:
            self.missed.append(work)
        return f"{value:.2f} {unit}" + (f" ({'MISSED, ' * (value > target)}target {target})" if target else "")


def command(ledger, words):
    words = words.split() if isinstance(words, str) else words
    return [COMMAND, "--ledger", str(ledger), "--actor", "benchmark", *words]


def forget(ledger):
    Path(f"{ledger}.cache").unlink(missing_ok=True)


def last_level(timing):
    return list(csv.reader(timing.output.splitlines()))[-1][1]
