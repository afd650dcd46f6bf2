"""One index of 500 stocks that was published every evening. growth.py has ledgers of many indices."""

from contextlib import closing
from datetime import UTC, datetime

from measuring import command
from workload import Workload

from indexledger import Ledger, __version__
from ledger.event import Event, Source, encode
from ledger.facts import Closes, Publication
from ledger.facts.publications import PublishedLevels
from ledger.store import open_store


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


def evenings(bench):
    month, quarter, whole = 21, bench.days // 4, bench.days
    ledgers = {days: published_nightly(bench, f"nightly-{days}", days) for days in (month, quarter, whole)}
    verified = {days: bench.time(command(ledgers[days][0], "verify")) for days in (quarter, whole)}
    bench.report(f"`verify`, {quarter} days, each published on its evening", verified[quarter])
    bench.report("the same for four times the days", verified[whole], verified[quarter], "that", 4)
    files = {days: ledgers[days][1].wide("tonight.csv", ledgers[days][1].next_day) for days in (month, whole)}

    def evening(days):
        lines = (f"import prices {files[days]}", "check", "publish EQUAL")
        steps = (command(bench.folder / "tonight.db", words) for words in lines)
        return bench.time(*steps, before=lambda: bench.copy(ledgers[days][0], "tonight"), repeats=1)

    pairs = [(evening(month), evening(whole)) for _ in range(bench.repeats)]
    timings = dict(zip(files, map(min, zip(*pairs, strict=True)), strict=True))
    bench.report("the evening run on one month", timings[month])
    bench.report("the evening run on ten years", timings[whole], timings[month], "that", 1.3)
