"""Ten years of evenings against one month, on the ledgers of nightly.py."""

import os
import sys
from contextlib import closing
from pathlib import Path
from statistics import median

from flavours import FLAVOURS
from measuring import Timing, command
from nightly import EVENINGS_TO_COME, Nightly

from ledger.store import create_store, open_store

MONTH, MOST_MEGABYTES = 21, 600
PER_EVENT = 1.25
"""How much more an event may cost in the whole ledger than in its first quarter."""


class Shop:
    """A copy of a nightly ledger, on which real commands run."""

    def __init__(self, bench, nightly, location, share=1):
        """With a `share`, only so much of the log is copied."""
        self.bench, self.nightly, self.location, self.evenings = bench, nightly, location, 0
        self.home = bench.folder / f"read-model-{len(list(bench.folder.glob('read-model-*')))}"
        self.home.mkdir()
        with closing(open_store(str(nightly.ledger))) as source:
            self.events = int(source.head().position * share)
            create_store(location, source.read(0, self.events))
        os.sync()

    def time(self, *lines):
        os.environ["XDG_CACHE_HOME"] = str(self.home)
        return self.bench.time(*(command(self.location, line) for line in lines), repeats=1)

    def evening(self):
        """By command."""
        lines, self.evenings = self.nightly.evening(self.evenings), self.evenings + 1
        names = (" ".join(words[:2] if words[0] != "levels" else [words[0], words[2]]) for words in lines)
        return {name: self.time(words) for name, words in zip(names, lines, strict=True)}

    def day(self, back):
        return self.nightly.days[self.nightly.lived + self.evenings - 1 - back]

    def correction(self, number):
        """Of last week's close of a stock that as many indices hold as on average, after its dry run."""
        nightly, day = self.nightly, self.day(5)
        stock = min(nightly.names, key=lambda name: abs(len(nightly.holders(name, day)) - len(nightly.indices) / 10))
        close = nightly.closes[nightly.days.index(day), nightly.names.index(stock)] * (1.05 + number / 100)
        line = f"correct price {stock} {day} {close:.2f} --reason simulated"
        return self.time(f"{line} --dry-run", line)

    @property
    def read_model_kilobytes(self):
        files = self.home.rglob("*.cache") if "://" in self.location else [Path(f"{self.location}.cache")]
        return sum(each.stat().st_size for each in files) / 1000


def growth(bench):
    _measure(bench, "plain", "SQLite", lambda name: str(bench.folder / f"plain-{name}.db"))


def growth_mixed(bench):
    _measure(bench, "mixed", "mixed rulebooks", lambda name: str(bench.folder / f"mixed-{name}.db"))


def growth_on_postgres(bench):
    """The times include the server's work, and the memory does not."""
    sys.path.append(str(Path(__file__).parents[2]))
    from tests.machinery import postgres_server

    with postgres_server() as server:
        _measure(bench, "plain", "PostgreSQL", lambda _name: server.new_database())


def _measure(bench, flavour, label, new_location):
    month, years = (_built(bench, flavour, evenings) for evenings in (MONTH, bench.days))
    young, old = Shop(bench, month, new_location("month")), Shop(bench, years, new_location("years"))
    print(f"| **{label}: {len(years.indices)} indices, {bench.days:,} evenings, {old.events:,} events** | | | |")
    _whole_log(bench, label, Shop(bench, years, new_location("quarter"), share=0.25), old)
    _evenings(bench, label, young, old)
    for work, measure in {
        "`explain` of yesterday": lambda shop, _: shop.time(f"explain {shop.nightly.indices[0]} {shop.day(0)}"),
        "a correction of last week's close, with its dry run": Shop.correction,
    }.items():
        pairs = [(measure(young, number), measure(old, number)) for number in range(bench.repeats)]
        _compare(bench, f"{label}: {work}", *map(_typical, zip(*pairs, strict=True)), 2)


def _built(bench, flavour, evenings):
    indices = max(int(FLAVOURS[flavour].indices * bench.share), 8)
    name = f"{flavour}-{evenings}" + ("" if bench.share == 1 else "-small")
    nightly = Nightly(bench.nightly.resolve() / name, evenings, flavour, indices)
    return nightly if nightly.is_built else nightly.build()


def _whole_log(bench, label, quarter, whole):
    catch_up = f"levels {whole.nightly.indices[0]} --published --from {whole.day(0)}"
    for work, line in {"the first catch-up": catch_up, "a full `verify`": "verify"}.items():
        part, timing = quarter.time(line), whole.time(line)
        bench.report(work := f"{label}: {work}", timing)
        bench.hold("its memory", timing.megabytes, MOST_MEGABYTES, "MB", work)
        ratio = (timing.seconds / whole.events) / (part.seconds / quarter.events)
        bench.hold("its time for each event", ratio, PER_EVENT, "× that of the log's first quarter", work)


def _evenings(bench, label, young, old):
    """Real evenings in a row, so that a read model that grows with each shows. The first calculates every index."""
    young.evening()
    first = _together(old.evening().values())
    bench.report(work := f"{label}: the first evening with a new read model", first)
    bench.hold("its memory", first.megabytes, MOST_MEGABYTES, "MB", work)
    count, size = min(max(bench.repeats, 2), EVENINGS_TO_COME - 1), old.read_model_kilobytes
    months, years = zip(*[(young.evening(), old.evening()) for _ in range(count)], strict=True)
    totals = [[_together(evening.values()) for evening in each] for each in (months, years)]
    _compare(bench, f"{label}: an evening, of the next {count}", *map(_typical, totals), 1.5)
    for name in years[0]:
        month, ten_years = (_typical([evening[name] for evening in each]) for each in (months, years))
        bench.report(f"of which `{name}`", ten_years, month, f"{month.seconds:.2f} s ({month.megabytes:.0f} MB)")
    print(f"| each of those evenings in turn | {', '.join(f'{each.seconds:.2f}' for each in totals[1])} s | | |")
    grown = (old.read_model_kilobytes - size) / count
    print(f"| the read model's file | | | {size / 1000:.1f} MB, and {grown:.0f} kB more each evening |")


def _compare(bench, work, month, years, target):
    bench.report(f"{work}, after a month", month)
    bench.report(f"{work}, after ten years", years, month, "that", target)
    bench.hold("its memory", years.megabytes / month.megabytes, target, "×", work)


def _together(timings):
    return Timing(sum(each.seconds for each in timings), max(each.megabytes for each in timings), "")


def _typical(timings):
    """No two runs start from the same ledger, so the quickest would flatter."""
    return Timing(median(each.seconds for each in timings), max(each.megabytes for each in timings), "")
