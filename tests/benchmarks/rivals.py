"""The same index in floats: rivals.py NAME WIDE.csv prints its last level. Each imports only what it needs."""

import sys

import numpy as np
import pandas as pd


def baseline(closes, rebalances):
    prices, levels = closes.to_numpy(), np.full(len(closes), 1000.0)
    starts = np.flatnonzero(rebalances)
    for start, end in zip(starts, [*starts[1:], len(prices) - 1], strict=True):
        units = levels[start] / prices.shape[1] / prices[start]
        levels[start : end + 1] = prices[start : end + 1] @ units
    return levels[-1]


def vectorbt(closes, rebalances):
    import vectorbt as vbt

    sizes = np.where(rebalances[:, None], 1 / closes.shape[1], np.nan) * np.ones(closes.shape)
    portfolio = vbt.Portfolio.from_orders(
        closes, sizes, size_type="targetpercent", group_by=True, cash_sharing=True, call_seq="auto", init_cash=1e6
    )
    return portfolio.value().iloc[-1] / 1000


def bt(closes, _rebalances):
    import bt

    steps = [bt.algos.RunQuarterly(), bt.algos.SelectAll(), bt.algos.WeighEqually(), bt.algos.Rebalance()]
    test = bt.Backtest(bt.Strategy("equal", steps), closes, integer_positions=False, progress_bar=False)
    test.run()
    return test.strategy.prices.iloc[-1] * 10


def beacon(closes, _rebalances):
    from beacon.data import DataFetcher, MarketData, ReferenceData
    from beacon.index import EqualWeighted, IndexCalculator, IndexDefinition

    names, (first, last) = list(closes.columns), closes.index[[0, -1]].strftime("%Y-%m-%d")
    rows = closes.rename_axis(index="DATE", columns="IDENTIFIER").stack().rename("CLOSE").reset_index()
    listings = pd.DataFrame({"IDENTIFIER": names, "NAME": names, "CURRENCY": "USD", "DATE_FROM": first})
    data = DataFetcher(
        MarketData.from_dataframe(rows.assign(SHARES_OUTSTANDING=1e6)),
        ReferenceData.from_dataframe(listings.assign(EXCHANGE="24/5")),
    )
    rules = IndexDefinition(
        "EQUAL", "Equal", first, 1000.0, "USD", [], EqualWeighted(), "QUARTERLY", "24/5", None, names
    )
    return IndexCalculator(rules, data).run(end_date=last).index_levels.iloc[-1]


if __name__ == "__main__":
    frame = pd.read_csv(sys.argv[2], index_col="date", parse_dates=True)
    calculate = {"baseline": baseline, "beacon": beacon, "vectorbt": vectorbt, "bt": bt}[sys.argv[1]]
    print(f"{calculate(frame, ~frame.index.to_period('Q').duplicated()):.2f}")
