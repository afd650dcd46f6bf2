"""Simulated stocks for the benchmarks: seeded random walks, equally weighted each quarter."""

from pathlib import Path

import numpy as np
import pandas as pd

START = "2010-01-01"
CURRENCIES = ("USD", "EUR", "GBX")
RULEBOOK = """
id = "{index}"
name = "Simulated, equally weighted"
currency = "USD"
calendar = "weekdays"
start_date = {start}
start_level = 1000
[basket]
formula = "{formula}"
returns = "{returns}"
[rounding]
level = 2
"""
SELECTION = """
[rebalance]
schedule = { nth = 1, of = "business day", months = [1, 4, 7, 10] }
[selection]
method = "plain"
rank_by = "free_float_cap"
count = 100
buffer = { enter = 80, stay = 120 }
weight_by = "free_float_cap"
cap = "5%"
"""


class Workload:
    def __init__(self, folder: Path, stocks=500, days=2520):
        folder.mkdir(parents=True, exist_ok=True)
        self.folder = folder
        self.names = [f"S{number:04}" for number in range(stocks)]
        dates = pd.bdate_range(START, periods=days + 1)
        steps = np.random.default_rng(7).normal(0.0, 0.015, (days + 1, stocks))
        # A slow pull towards the start keeps a century of closes within cents and thousands.
        walks = (
            pd.DataFrame(steps).ewm(alpha=0.001, adjust=False).mean().to_numpy()
            - steps[0] * 0.999 ** np.arange(days + 1)[:, None]
        )
        every = pd.DataFrame(100 * np.exp(1000 * walks), dates.strftime("%Y-%m-%d").rename("date"), self.names).round(2)
        self.closes, self.next_day = every.iloc[:-1], every.iloc[-1:]
        self.quarters = list(self.closes.index[~dates[:-1].to_period("Q").duplicated()])

    def write(self, name, frame, **options):
        frame.to_csv(self.folder / name, **options)
        return self.folder / name

    def wide(self, name="wide.csv", closes=None):
        return self.write(name, self.closes if closes is None else closes, float_format="%.2f")

    def long(self):
        return self.write(
            "long.csv", self.closes.rename_axis(columns="instrument").stack().rename("close"), float_format="%.2f"
        )

    def instruments(self, currencies=("USD",)):
        rows = [(name, currencies[number % len(currencies)], "US") for number, name in enumerate(self.names)]
        return self.write(
            "instruments.csv", pd.DataFrame(rows, columns=["instrument", "currency", "country"]), index=False
        )

    def weights(self, names=None):
        names = names or self.names
        rows = [(day, name, f"{1 / len(names):.10f}".rstrip("0")) for day in self.quarters for name in names]
        return self.write("weights.csv", pd.DataFrame(rows, columns=["date", "instrument", "weight"]), index=False)

    def dividends(self):
        """Four a year for each stock, of half a per cent, spread over the quarter."""
        closes, rows = self.closes.to_numpy(), []
        for column, name in enumerate(self.names):
            for row in range(1 + column % 63, len(closes), 63):
                rows.append((self.closes.index[row], name, "dividend", f"{closes[row - 1, column] * 0.005:.4f}"))
        return self.write(
            "actions.csv", pd.DataFrame(rows, columns=["date", "instrument", "action", "amount"]), index=False
        )

    def fx(self):
        walks = np.exp(np.random.default_rng(8).normal(0, 0.004, (len(self.closes), 2)).cumsum(axis=0))
        rows = [
            (day, "EUR", quote, f"{rate:.5f}")
            for day, (dollars, pounds) in zip(self.closes.index, walks * (1.2, 0.85), strict=True)
            for quote, rate in (("USD", dollars), ("GBP", pounds))
        ]
        return self.write("fx.csv", pd.DataFrame(rows, columns=["date", "base", "quote", "rate"]), index=False)

    def share_counts(self):
        """A new count for each stock in each quarter, and one free float."""
        random = np.random.default_rng(10)
        drift = random.normal(0, 0.01, (len(self.quarters), len(self.names))).cumsum(axis=0)
        counts = np.exp(random.normal(18, 1.2, len(self.names)) + drift).round().astype(int)
        free_floats = random.integers(30, 101, len(self.names)) / 100
        return pd.DataFrame(counts, pd.Index(self.quarters, name="date"), self.names), pd.Series(
            free_floats, self.names
        )

    def shares(self):
        counts, free_floats = self.share_counts()
        rows = counts.rename_axis(columns="instrument").stack().rename("shares").reset_index()
        return self.write("shares.csv", rows.assign(free_float=rows.instrument.map(free_floats)), index=False)

    def selecting_rulebook(self, index):
        path = self.rulebook(index, "divisor")
        path.write_text(path.read_text() + SELECTION)
        return path

    def last_level_of_the_largest(self):
        """What `selecting_rulebook` gives, in floats."""
        (counts, free_floats), members, level = self.share_counts(), [], 1000
        for day, until in zip(self.quarters, [*self.quarters[1:], self.closes.index[-1]], strict=True):
            sizes = (self.closes.loc[day] * counts.loc[day] * free_floats).sort_values(ascending=False)
            order = list(sizes.index)
            members = list(dict.fromkeys(order[:80] + [each for each in order[:120] if each in members] + order))[:100]
            weights = sizes[members] / sizes[members].sum()
            while (weights > 0.05).any():
                free = weights < 0.05
                weights = (weights * (1 - 0.05 * (~free).sum()) / weights[free].sum()).where(free, 0.05)
            level *= (weights * self.closes.loc[until, members] / self.closes.loc[day, members]).sum()
        return level

    def rulebook(self, index="EQUAL", formula="units", returns="gross"):
        path = self.folder / f"{index}.toml"
        path.write_text(RULEBOOK.format(index=index, start=START, formula=formula, returns=returns))
        return path
