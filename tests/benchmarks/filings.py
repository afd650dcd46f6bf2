"""Times the import and the scoring of annual filings through the installed command, and measures their memory.

    python tests/benchmarks/filings.py [--counts 50 200] [--documents FOLDER]

Without --documents, the filings are simulated: inline XBRL of about the size, markup and vocabulary of a real one.
Each count is a run of its own, so that the peaks show whether memory grows with the corpus. Needs Linux or macOS.
"""

import argparse
import gzip
import os
import subprocess
import sys
import time
from datetime import date, timedelta
from itertools import accumulate, cycle, islice
from pathlib import Path
from random import Random
from string import ascii_lowercase
from tempfile import TemporaryDirectory

COMMAND = [sys.executable, "-c", "from commands.cli.main import main; main()"]
DAY = date(2021, 6, 18)
SPAN = "<span style=\"color:#000000;font-family:'Times New Roman',sans-serif;font-size:10pt;line-height:120%\">"
CELL = '<td colspan="3" style="background-color:#ffffff;padding:2px 1pt;text-align:right;vertical-align:bottom">'
PHRASES = ("machine learning", "computer vision", "neural networks", "artificial intelligence", "tracking")


def simulated_filing(seed):
    """About 2 MB, of which a sixth is text. Its words follow Zipf's law."""
    random, common = Random(seed), Random(0)
    vocabulary = ["".join(common.choices(ascii_lowercase, k=common.randint(2, 9))) for _ in range(30_000)]
    frequencies = list(accumulate(1 / rank**1.15 for rank in range(1, len(vocabulary) + 1)))
    parts = ['<html><body><div style="display:none"><ix:header>simulated</ix:header></div>']
    for _ in range(900):
        words = random.choices(vocabulary, cum_weights=frequencies, k=55)
        if random.random() < 0.02:
            words.append(random.choice(PHRASES))
        parts.append(f"<div>{SPAN}{' '.join(words).capitalize()}.</span></div><table><tr>")
        for _ in range(4):
            figure = f'<ix:nonFraction unitRef="usd" name="us-gaap:Assets">{random.randrange(10**6):,}</ix:nonFraction>'
            parts.append(f"{CELL}{SPAN}{figure}</span></td>{CELL[:-1]}/>")
        parts.append("</tr></table>")
    return "".join([*parts, "</body></html>"])


def run(folder, *arguments):
    """Seconds by the clock, seconds of all cores together, and the peak of the largest process in MB."""
    started = time.monotonic()
    with (folder / "output.txt").open("w+") as output:
        process = subprocess.Popen(
            [*COMMAND, "--ledger", "ledger.db", *arguments], cwd=folder, stdout=output, stderr=output
        )
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit((folder / "output.txt").read_text())
    peak = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return time.monotonic() - started, usage.ru_utime + usage.ru_stime, peak


def measure(folder, documents, count):
    """Each company files many times, so that the prices stay few and the time is that of the filings."""
    names = [f"C{number}" for number in range(40)]
    days = [day for back in range(100) if (day := DAY - timedelta(back)).weekday() < 5]
    filings = list(islice(cycle(documents), count))
    files = {
        "instruments": ["instrument,currency", *(f"{name},USD" for name in names)],
        "prices": ["date,instrument,close,volume", *(f"{day},{name},50,900000" for day in days for name in names)],
        "attributes": ["date,instrument,market_cap,sector", *(f"{DAY},{name},9000000000,Technology" for name in names)],
        "filings": [
            "instrument,filed,form,path",
            *(f"{names[at % 40]},{DAY - timedelta(1 + at // 40)},10-K,{path}" for at, path in enumerate(filings)),
        ],
    }
    run(folder, "init")
    run(folder, "index", "add", "ai8")
    for kind, lines in files.items():
        (folder / f"{kind}.csv").write_text("\n".join(lines) + "\n")
        importing = run(folder, "import", kind, f"{kind}.csv")
    selecting = run(folder, "select", "AI8", str(DAY))
    megabytes = sum(documents[path] for path in filings) / 1e6
    both = (importing[0] + selecting[0], importing[1] + selecting[1], max(importing[2], selecting[2]))
    for step, (clock, cores, peak) in (("import", importing), ("select", selecting), ("both", both)):
        figures = f"{clock:>8.1f} {cores:>8.1f} {megabytes / cores:>14.1f} {peak:>8.0f}"
        print(f"{count:>7} {megabytes:>8.0f} {step:>7} {figures}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--counts", type=int, nargs="+", default=[50, 200], help="filings in each run, up to 16000")
    parser.add_argument("--documents", type=Path, help="a folder of real filings, which are used in turn")
    options = parser.parse_args()
    with TemporaryDirectory() as scratch:
        paths = sorted(options.documents.resolve().iterdir()) if options.documents else []
        for seed in range(0 if paths else 12):
            paths.append(Path(scratch, f"simulated-{seed}.html"))
            paths[-1].write_text(simulated_filing(seed))
        documents = {
            path: len(gzip.decompress(path.read_bytes())) if path.suffix == ".gz" else path.stat().st_size
            for path in paths
        }
        print(f"{os.cpu_count()} cores, {len(paths)} {'real' if options.documents else 'simulated'} documents")
        print("filings  MB HTML    step  clock s   core s  MB/s per core  peak MB")
        for count in options.counts:
            with TemporaryDirectory() as folder:
                measure(Path(folder), documents, count)


if __name__ == "__main__":
    main()
