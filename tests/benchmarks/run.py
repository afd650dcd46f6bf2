"""Times whole processes side by side, and holds each to its target (docs/performance.md). Needs Linux or macOS."""

import argparse
import compileall
import os
import sys
import tempfile
import time
from pathlib import Path

from calculating import back_test, dividends, imports, levels, many, rivals, scale, verify
from downloads import downloads
from growth import growth, growth_mixed, growth_on_postgres
from measuring import Bench
from one_index import evenings

CALCULATING = (levels, rivals, dividends, imports, downloads, back_test, verify, many, scale)
PARTS = {part.__name__: part for part in (*CALCULATING, evenings, growth, growth_on_postgres, growth_mixed)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; by default all")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--rivals", metavar="PYTHON", help="a Python that has tests/benchmarks/rivals.txt installed")
    parser.add_argument("--keep", metavar="FOLDER", type=Path, help="a new folder for the files and ledgers")
    parser.add_argument("--nightly", metavar="FOLDER", type=Path, help="keeps the nightly ledgers for the next run")
    parser.add_argument("--small", action="store_true", help="only to see that all runs: the figures mean nothing")
    options = parser.parse_args()
    # An installed wheel has its bytecode; a checkout gets it here.
    for package in ("ledger", "projections", "commands"):
        compileall.compile_dir(Path(__file__).parents[2] / package, quiet=1)
    with tempfile.TemporaryDirectory() as scratch:
        started, bench = time.perf_counter(), Bench(options.keep or Path(scratch), options)
        print(f"{os.cpu_count()} cores\n\n| work | time | memory | ratio |\n|---|---|---|---|")
        for part in options.parts or PARTS:
            PARTS[part](bench)
        print(f"\n{time.perf_counter() - started:.0f} s in all. Missed: {', '.join(bench.missed) or 'none'}.")
    sys.exit(bool(bench.missed) and not options.small)
