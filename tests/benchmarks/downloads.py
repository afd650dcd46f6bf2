"""A simulated download for each stock, in the shapes of some vendors, against the same closes in one wide file."""

import shutil
from functools import partial

import numpy as np
import pandas as pd
from measuring import command
from workload import Workload

# The header, a row, a close and a date. Every figure but the close and the volume is only there to be passed over.
SHAPES = {
    "closes": ("Date,Close", "{0},{1}", "{:.2f}", "%Y-%m-%d"),
    "yahoo": ("Date,Open,High,Low,Close,Adj Close,Volume", "{0},{1},{1},{1},{1},{1},{2}", "{:.6f}", "%Y-%m-%d"),
    "alpha-vantage": (
        "timestamp,open,high,low,close,adjusted_close,volume,dividend_amount,split_coefficient",
        "{0},{1},{1},{1},{1},{1}07107412,{2},0.0,1.0",
        "{:.2f}",
        "%Y-%m-%d",
    ),
    "yfinance": (
        "Date,Open,High,Low,Close,Adj Close,Volume,Dividends,Stock Splits",
        "{0},{1},{1},{1},{1},{1},{2},0.0,0.0",
        "{!r}",
        "%Y-%m-%d 00:00:00-05:00",
    ),
    "nasdaq": ("Date,Close/Last,Volume,Open,High,Low", "{0},${1},{2},${1},${1},${1}", "{:.2f}", "%m/%d/%Y"),
    "investing": (
        '"Date","Price","Open","High","Low","Vol.","Change %"',
        '"{0}","{1}","{1}","{1}","{1}","{3:.2f}M","0.10%"',
        "{:,.2f}",
        "%m/%d/%Y",
    ),
}


def downloads(bench):
    for stocks in (100, 500):
        workload = Workload(bench.folder / f"downloads-{stocks}", max(8, int(stocks * bench.share)), bench.days)
        empty = bench.build(f"downloads-{stocks}", workload, prices=False)
        for shape in SHAPES:
            folder, wide = write_downloads(workload, shape)
            compare(bench, f"`import prices`, {stocks} downloads, {shape}", empty, sorted(folder.iterdir()), wide)
            shutil.rmtree(folder)


def compare(bench, work, empty, files, wide):
    ledger = bench.folder / "filled.db"
    timed = partial(bench.time, before=lambda: bench.copy(empty, "filled"), repeats=1)
    lines = [command(ledger, ["import", "prices", *map(str, given)]) for given in ([wide], files)]
    one, many = map(min, zip(*([timed(words) for words in lines] for _ in range(bench.repeats)), strict=True))
    bench.report(work, many, one, "one wide file", 3)
    closes, figures = (int(each.output.split(": ")[1].split()[0].replace(",", "")) for each in (one, many))
    size = ledger.stat().st_size - empty.stat().st_size
    bench.hold("its size", size / figures, 30, "bytes a close or volume", work)
    if figures > closes:
        bench.hold("the same, for a close with its volume", size / closes, None, "bytes", work)


def write_downloads(workload, shape):
    """Returns their folder and the wide file. One stock in ten is listed late, and one in ten misses some days."""
    header, row, close, date = SHAPES[shape]
    folder, random, wide = workload.folder / shape, np.random.default_rng(11), {}
    folder.mkdir()
    days = pd.to_datetime(workload.closes.index).strftime(date).tolist()
    for number, name in enumerate(workload.names):
        closes = [close.format(each) for each in workload.closes[name].astype("float32").tolist()]
        volumes = np.exp(random.normal(14.5, 1, len(days))).astype(int).tolist()
        first = random.integers(len(days) // 2) if number % 10 == 3 else 0
        gaps = set(random.integers(len(days), size=10)) if number % 10 == 7 else ()
        kept = [at for at in range(first, len(days)) if at not in gaps]
        rows = [row.format(days[at], closes[at], volumes[at], 1 + volumes[at] / 1e6) for at in kept]
        (folder / f"{name}.csv").write_text(
            "\n".join([header, *(rows[::-1] if shape in ("nasdaq", "investing") else rows), ""])
        )
        wide[name] = pd.Series([closes[at] for at in kept], workload.closes.index[kept])
    return folder, workload.write(f"{shape}.csv", pd.DataFrame(wide, workload.closes.index))
