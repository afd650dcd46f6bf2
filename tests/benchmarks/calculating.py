"""Calculating and importing from nothing, against a baseline in floats and against other tools."""

import subprocess
import sys
from functools import partial
from random import Random

from measuring import RIVALS, command, last_level
from workload import CURRENCIES, START, Workload

from indexledger import Ledger


def levels(bench):
    if last_level(bench.levels) != bench.baseline.output.strip():
        sys.exit(f"We reach {last_level(bench.levels)}, and the baseline {bench.baseline.output}")
    bench.report(f"baseline in floats (last level {last_level(bench.levels)})", bench.baseline)
    bench.report("`levels`, no read model", bench.levels, bench.baseline, "baseline", 1.3)
    bench.hold("its memory", bench.levels.megabytes, 150, "MB", "`levels`")
    bench.report(
        "`levels`, from the read model",
        bench.time(command(bench.ledger, "levels EQUAL --format csv")),
        bench.baseline,
        "baseline",
    )
    size = bench.ledger.stat().st_size / bench.workload.closes.size
    bench.hold("the ledger's size", size, 25, "bytes a close", "one wide file")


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
        2.2,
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
    bench.hold("its memory", timing.megabytes, 400, "MB", "the back-test")


def verify(bench):
    at_once = bench.copy(bench.ledger, "at-once")
    subprocess.run(command(at_once, "publish EQUAL --accept simulated"), check=True, capture_output=True)
    bench.report("`verify`, published in one go", bench.time(command(at_once, "verify")), bench.levels, "`levels`", 5)


def many(bench):
    path, workload, random = bench.copy(bench.ledger, "many"), bench.workload, Random(9)
    with Ledger(path, "benchmark") as ledger:
        ledger.void(int(ledger.log(kind="rulebook").position[0]), reason="only the small indices")
        for number in range(int(1000 * bench.share)):
            ledger.add_index(workload.rulebook(index := f"I{number:03}"))
            ledger.import_("weights", workload.weights(sorted(random.sample(workload.names, 50))), index=index)
    for jobs, target in ((1, None), ("auto", 28)):
        words = command(bench.folder / "all.db", f"publish --all --accept simulated --jobs {jobs}")
        timing = bench.time(words, before=lambda: bench.copy(path, "all"), repeats=1)
        baseline = bench.time([sys.executable, RIVALS, "baseline", bench.wide])
        bench.report(f"1,000 indices of 50: `publish --all --jobs {jobs}`", timing, baseline, "baseline", target)


def scale(bench):
    for name, size in (("stocks", {"stocks": 5000, "days": bench.days}), ("days", {"days": 10 * bench.days})):
        timing = bench.time_levels(bench.build(name, Workload(bench.folder / name, **size)), repeats=2)
        bench.report(f"`levels`, ten times the {name}", timing, bench.levels, "`levels`", 12)
        bench.hold("its memory", timing.megabytes / bench.levels.megabytes, 12, "×", f"ten times the {name}")
