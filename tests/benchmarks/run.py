"""Times whole processes side by side, and holds each to its target (docs/performance.md). Needs Linux or macOS."""

import argparse
import compileall
import csv
import os
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from random import Random
from typing import NamedTuple

from workload import CURRENCIES, START, Workload

from indexledger import Ledger, __version__
from ledger.event import Event, Source, encode
from ledger.facts import Closes, Publication
from ledger.facts.publications import PublishedLevels
from ledger.store import open_store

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
    def __init__(self, folder, repeats, rivals):
        self.folder, self.repeats, self.rivals, self.missed = folder, repeats, rivals, []
        self.workload = Workload(folder / "standard")
        self.wide = self.workload.wide()
        self.ledger = self.build("standard", self.workload)
        self.levels, self.baseline = self.beside_baseline(lambda: self.time_levels(self.ledger, 1))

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
                    sys.exit(f"{words}: {done.stderr}")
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

    def judge(self, work, value, target, unit):
        if target and value > target:
            self.missed.append(work)
        return f"{value:.2f} {unit}" + (f" ({'MISSED, ' * (value > target)}target {target})" if target else "")


def command(ledger, words):
    return [COMMAND, "--ledger", str(ledger), "--actor", "benchmark", *words.split()]


def forget(ledger):
    Path(f"{ledger}.cache").unlink(missing_ok=True)


def last_level(timing):
    return list(csv.reader(timing.output.splitlines()))[-1][1]


def levels(bench):
    if last_level(bench.levels) != bench.baseline.output.strip():
        sys.exit(f"We reach {last_level(bench.levels)}, and the baseline {bench.baseline.output}")
    bench.report(f"baseline in floats (last level {last_level(bench.levels)})", bench.baseline)
    bench.report("`levels`, no read model", bench.levels, bench.baseline, "baseline", 2)
    print(f"| its memory | | | {bench.judge('memory', bench.levels.megabytes, 300, 'MB')} |")
    bench.report(
        "`levels`, from the read model",
        bench.time(command(bench.ledger, "levels EQUAL --format csv")),
        bench.baseline,
        "baseline",
    )
    size = bench.ledger.stat().st_size / bench.workload.closes.size
    print(f"| the ledger's size | | | {bench.judge('size', size, 25, 'bytes a close')} |")


def rivals(bench):
    for name in ("beacon", "vectorbt", "bt") if bench.rivals else ():
        # The first run of vectorbt compiles it, and the quickest run counts.
        timing = bench.time([bench.rivals, RIVALS, name, bench.wide], repeats=2)
        if timing.output.split()[-1] != last_level(bench.levels):
            sys.exit(f"We reach {last_level(bench.levels)}, and {name} {timing.output}")
        bench.report(f"{name}, to the same last level", timing, bench.baseline, "baseline")


def dividends(bench):
    net = bench.build("net", bench.workload, dividends=True, returns="net")
    bench.report(
        "`levels`, 20,000 dividends, net return",
        *bench.beside_baseline(lambda: bench.time_levels(net, 1)),
        "baseline",
        3,
    )
    divisor = bench.build("divisor", bench.workload, CURRENCIES, dividends=True, formula="divisor", returns="net")
    bench.report(
        "the same under a divisor, in three currencies",
        *bench.beside_baseline(lambda: bench.time_levels(divisor, 1)),
        "baseline",
        4,
    )


def imports(bench):
    empty = bench.build("empty", bench.workload, prices=False)
    for shape, file in (("wide", bench.wide), ("long", bench.workload.long())):
        words = command(bench.folder / "filled.db", f"import prices {file}")
        measure = partial(bench.time, words, before=lambda: bench.copy(empty, "filled"), repeats=1)
        bench.report(f"`import prices`, {shape}", *bench.beside_baseline(measure), "baseline", 4)


def back_test(bench):
    workload, empty = bench.workload, bench.copy(bench.ledger, "unselected")
    with Ledger(empty, "benchmark") as ledger:
        ledger.import_("attributes", workload.shares())
        ledger.add_index(workload.selecting_rulebook("TOP"))
    lines = (f"select TOP --from {START} --record", "levels TOP --format csv")
    steps = [command(bench.folder / "selected.db", words) for words in lines]
    measure = partial(bench.time, *steps, before=lambda: bench.copy(empty, "selected"), repeats=1)
    timing, baseline = bench.beside_baseline(measure)
    if last_level(timing) != (expected := f"{workload.last_level_of_the_largest():.2f}"):
        sys.exit(f"The back-test reaches {last_level(timing)}, and a model in floats {expected}")
    bench.report("quarterly selections of 100: `select --from --record`, `levels`", timing, baseline, "baseline", 8)
    print(f"| its memory | | | {bench.judge('memory of the back-test', timing.megabytes, 400, 'MB')} |")


def published_nightly(bench, name, days):
    """A ledger in which each day's closes are followed by that day's publication.

    Thousands of real evenings would take half an hour, so their events are written directly. `verify` passes them.
    """
    workload = Workload(bench.folder / name, days=days)
    path = bench.build(name, workload, prices=False)
    with Ledger(bench.build(f"{name}-at-once", workload)) as at_once:
        published = at_once.levels("EQUAL")
    with closing(open_store(str(path))) as store:
        records = [store.head()]

        def add(fact):
            envelope = {"recorded_at": datetime.now(UTC), "actor": "benchmark", "source": Source("simulated")}
            last = records[-1]
            records.append(encode(Event(position=last.position + 1, previous=last.hash, fact=fact, **envelope)))

        for day, level, closes in zip(published.date, published.level, workload.closes.to_numpy(), strict=True):
            add(Closes.of(day, {each: f"{close:.2f}" for each, close in zip(workload.names, closes, strict=True)}))
            given = {"EQUAL": PublishedLevels(dates=str(day), levels=str(level))}
            origin = {"calculated_at": records[-1].position, "product_version": __version__}
            add(Publication(index="EQUAL", first=day, last=day, variants=given, **origin))
        store.append(records[1:])
    with Ledger(path) as ledger:
        ledger.levels("EQUAL")  # The last evening would have left the read model.
    return path, workload


def verify(bench):
    at_once = bench.copy(bench.ledger, "at-once")
    subprocess.run(command(at_once, "publish EQUAL --accept simulated"), check=True, capture_output=True)
    bench.report("`verify`, published in one go", bench.time(command(at_once, "verify")), bench.levels, "`levels`", 5)


def evenings(bench):
    ledgers = {days: published_nightly(bench, f"nightly-{days}", days) for days in (21, 630, 2520)}
    verified = {days: bench.time(command(ledgers[days][0], "verify")) for days in (630, 2520)}
    bench.report("`verify`, 630 days, each published on its evening", verified[630])
    bench.report("the same for four times the days", verified[2520], verified[630], "that", 4)
    files = {days: ledgers[days][1].wide("tonight.csv", ledgers[days][1].next_day) for days in (21, 2520)}

    def evening(days):
        lines = (f"import prices {files[days]}", "check", "publish EQUAL")
        steps = (command(bench.folder / "tonight.db", words) for words in lines)
        return bench.time(*steps, before=lambda: bench.copy(ledgers[days][0], "tonight"), repeats=1)

    pairs = [(evening(21), evening(2520)) for _ in range(bench.repeats)]
    timings = dict(zip(files, map(min, zip(*pairs, strict=True)), strict=True))
    bench.report("the evening run on one month", timings[21])
    bench.report("the evening run on ten years", timings[2520], timings[21], "that", 1.3)


def many(bench):
    path, workload, random = bench.copy(bench.ledger, "many"), bench.workload, Random(9)
    with Ledger(path, "benchmark") as ledger:
        ledger.void(int(ledger.log(kind="rulebook").position[0]), reason="only the small indices")
        for number in range(1000):
            ledger.add_index(workload.rulebook(index := f"I{number:03}"))
            ledger.import_("weights", workload.weights(sorted(random.sample(workload.names, 50))), index=index)
    for jobs, target in ((1, None), ("auto", 20)):
        words = command(bench.folder / "all.db", f"publish --all --accept simulated --jobs {jobs}")
        timing = bench.time(words, before=lambda: bench.copy(path, "all"), repeats=1)
        bench.report(f"1,000 indices of 50: `publish --all --jobs {jobs}`", timing, bench.levels, "`levels`", target)


def scale(bench):
    for name, size in (("stocks", {"stocks": 5000}), ("days", {"days": 25200})):
        timing = bench.time_levels(bench.build(name, Workload(bench.folder / name, **size)), repeats=2)
        bench.report(f"`levels`, ten times the {name}", timing, bench.levels, "`levels`", 12)
        print(f"| its memory | | | {bench.judge(name, timing.megabytes / bench.levels.megabytes, 12, '×')} |")


PARTS = {part.__name__: part for part in (levels, rivals, dividends, imports, back_test, verify, evenings, many, scale)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; by default all")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--rivals", metavar="PYTHON", help="a Python that has tests/benchmarks/rivals.txt installed")
    parser.add_argument("--keep", metavar="FOLDER", type=Path, help="a new folder for the files and ledgers")
    options = parser.parse_args()
    # An installed wheel has its bytecode; a checkout gets it here.
    for package in ("ledger", "projections", "commands"):
        compileall.compile_dir(Path(__file__).parents[2] / package, quiet=1)
    with tempfile.TemporaryDirectory() as scratch:
        started, bench = time.perf_counter(), Bench(options.keep or Path(scratch), options.repeats, options.rivals)
        print(f"{os.cpu_count()} cores\n\n| work | time | memory | ratio |\n|---|---|---|---|")
        for part in options.parts or PARTS:
            PARTS[part](bench)
        print(f"\n{time.perf_counter() - started:.0f} s in all. Missed: {', '.join(bench.missed) or 'none'}.")
    sys.exit(bool(bench.missed))
