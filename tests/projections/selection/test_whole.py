"""The four shipped rulebooks on the demo's simulated inputs, against models in pandas and scipy."""

import shutil
from contextlib import closing
from decimal import Decimal
from itertools import pairwise
from random import Random

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from commands.demo.selections import DAYS, SETTINGS, select_on_simulated_inputs
from commands.open_ledger import OpenLedger
from commands.verbs.importing import import_files
from commands.verbs.index.adding import add_index
from commands.verbs.selecting import select
from tests.operator import Operator

KINDS = {"instruments": "instruments", "holdings": "holdings", "filings": "filings"}
KINDS |= dict.fromkeys(("prices", "indices", "navs"), "prices")


def open_ledger(folder, indices):
    Operator(folder).run("init")
    ledger = OpenLedger(str(folder / "ledger.db"), "ops")
    for index in indices:
        start = {"start_date": "2021-01-04", "start_level": 100} if index == "FINVEX" else {}
        add_index(ledger, index.lower(), SETTINGS[index] | start)
    return closing(ledger)


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    with open_ledger(folder, SETTINGS) as ledger:
        yield ledger, folder, select_on_simulated_inputs(ledger, folder)


def column(table, name):
    return {row[0]: float(row[table.columns.index(name)]) for row in table.rows}


@pytest.mark.parametrize("index", SETTINGS)
def test_weights_sum_to_one_and_keep_the_rulebooks_limits(whole, index):
    table = whole[2][index]
    assert abs(sum(row[1] for row in table.rows) - 1) < Decimal("1e-25")
    assert [each for each in table.notes if "disregarded" in each or "scheduled" in each] == []


@pytest.mark.parametrize("index", SETTINGS)
def test_neither_the_order_of_the_inputs_nor_later_facts_change_a_digit(whole, tmp_path, index):
    random, inputs = Random(index), shutil.copytree(whole[1] / index.lower(), tmp_path / "inputs")
    files = sorted(inputs.glob("*.csv"), key=lambda path: (path.stem != "instruments", random.random()))
    with open_ledger(tmp_path, [index]) as ledger:
        for path in files:
            frame = pd.read_csv(path, dtype=str, keep_default_na=False)
            if dated := next((name for name in ("filed", "date") if name in frame), None):
                frame = pd.concat([frame, later_facts(frame, dated, DAYS[index], random)])
            frame.sample(frac=1, random_state=random.randrange(1000)).to_csv(path, index=False)
            import_files(ledger, KINDS.get(path.stem, "attributes"), path)
        assert select(ledger, index, DAYS[index]).rows == whole[2][index].rows


def later_facts(frame, dated, day, random):
    """The latest rows once more, dated the day after the selection, each with the figures of another."""
    later = frame[frame[dated] == frame[dated].max()].copy()
    later[dated] = str(day + pd.Timedelta(days=1))
    for name in later.columns.difference([dated, "instrument", "manager", "period"]):
        later[name] = random.sample(list(later[name]), len(later)) if len(later) > 1 else "1"
    return later


def risk_scores(levels, market, day):
    returns, of_market = (
        each.pct_change()[day - pd.Timedelta(days=365) : day - pd.Timedelta(days=1)].dropna()
        for each in (levels, market)
    )
    z, skew, kurtosis = stats.norm.ppf(0.05), stats.skew(returns), stats.kurtosis(returns)
    expanded = z + (z**2 - 1) * skew / 6 + (z**3 - 3 * z) * kurtosis / 24 - (2 * z**3 - 5 * z) * skew**2 / 36
    deviations = returns - returns.mean()
    measures = (
        (deviations[deviations < 0] ** 2).mean() ** 0.5,
        -returns.mean() - returns.std(ddof=0) * expanded,
        returns.apply(lambda own: stats.linregress(of_market, own).slope),
    )
    return pd.Series(np.mean([stats.zscore(each) for each in measures], axis=0), returns.columns)


def test_finvex_agrees_with_a_separate_model(whole):
    ledger, folder, tables = whole
    indices, prices, stocks, ratios = (
        pd.read_csv(folder / "finvex" / f"{name}.csv", parse_dates=["date"])
        for name in ("indices", "prices", "stocks", "ratios")
    )
    indices, stocks = indices.set_index("date"), stocks.set_index("instrument")
    market, day = indices.pop("SIM-EUROPE"), pd.Timestamp(DAYS["FINVEX"])
    indices = indices.rename(
        columns={name: sector for sector, name in SETTINGS["FINVEX"]["selection.sector_indices"].items()}
    )
    closes, volumes = (prices.pivot(index="date", columns="instrument", values=name) for name in ("close", "volume"))

    def liquid(on):
        turnover = (closes * volumes)[on - pd.DateOffset(months=6) : on - pd.Timedelta(days=1)]
        measure = turnover[stocks.free_float_cap.nlargest(78).index].quantile(0.25)
        return next(kept for step in range(10, -1, -1) if len(kept := measure[measure >= step * 1e6].index) >= 74)

    def factor_scores(on):
        recent = ratios[ratios.date.between(on - pd.DateOffset(months=12), on, inclusive="right")]
        by_stock = recent.drop(columns="date").groupby("instrument")
        value = (by_stock.last() / by_stock.mean()).loc[liquid(on)].groupby(stocks.sector).median().mean(axis=1)
        return pd.DataFrame(
            {"value": (value - value.mean()) / value.std(ddof=0), "risk": risk_scores(indices, market, on)}
        )

    def growth(start, end):
        return indices.asof(end) / indices.asof(start)

    gains = pd.Series({"value": 0, "risk": 0})
    for start, end in pairwise(day - pd.DateOffset(months=back) for back in (9, 6, 3, 0)):
        earned = growth(start - pd.Timedelta(days=1), end - pd.Timedelta(days=1))
        for factor, scores in factor_scores(start).items():
            gains[factor] += int(earned[scores.nsmallest(4).index].mean() > earned[scores.nlargest(4).index].mean())
    sector_scores = factor_scores(day) @ (gains / gains.sum())
    allowed = growth(day - pd.Timedelta(days=365), day - pd.Timedelta(days=30)).nlargest(8).index
    top = sector_scores[allowed].nsmallest(4).index
    eligible = [name for name in liquid(day) if stocks.sector[name] in allowed]
    risk = risk_scores(closes[eligible], market, day).sort_values()
    in_top = risk[stocks.sector[risk.index].isin(top)]
    picked = list(in_top.groupby(stocks.sector).head(3).index)
    picked += list(in_top.drop(picked).index[:12])
    picked += list(risk.drop(picked).index[:6])

    assert column(tables["FINVEX"], "score") == pytest.approx(risk[picked].to_dict())
    explained = select(ledger, "FINVEX", DAYS["FINVEX"], explain=True).rows
    assert {row[0]: float(row[2]) for row in explained if row[3] == "sector"} == pytest.approx(sector_scores.to_dict())
    assert [row[0] for row in explained if row[4] == "reserve"] == list(risk.drop(picked).index[:10])


def test_ensemble_agrees_with_a_separate_model(whole):
    _, folder, tables = whole
    prices, navs = (
        pd.read_csv(folder / "ensemble" / f"{name}.csv", parse_dates=["date"], index_col="date")
        for name in ("prices", "navs")
    )
    funds = pd.read_csv(folder / "ensemble" / "funds.csv", index_col="instrument").query("not index_fund")
    holdings = pd.read_csv(folder / "ensemble" / "holdings.csv", parse_dates=["filed"])
    held = {
        key: rows.set_index("instrument").value / rows.value.sum()
        for key, rows in holdings.groupby(["manager", "filed"])
    }
    filing_days, daily = pd.DatetimeIndex(sorted(set(holdings.filed))), prices["2017":]
    resets = [*daily.index.searchsorted(pd.date_range(daily.index[0], daily.index[-2], freq="14D")), len(daily) - 1]
    matrix, known = daily.to_numpy(), {start: filing_days.asof(daily.index[start]) for start in resets}

    def overweights(fund, benchmark, filed):
        excess = (held[fund, filed] - held[benchmark, filed]).loc[lambda each: each > 0].sort_values(ascending=False)
        return excess[excess.cumsum() - excess < 0.8 * excess.sum()]

    def replayed(fund, benchmark):
        by_filing = {filed: held[fund, filed][overweights(fund, benchmark, filed).index] for filed in filing_days}
        columns = {filed: daily.columns.get_indexer(own.index) for filed, own in by_filing.items()}
        levels = [1.0]
        for start, end in pairwise(resets):
            own, closes = by_filing[known[start]], matrix[start : end + 1, columns[known[start]]]
            levels += list(levels[-1] * (closes[1:] / closes[0]) @ own.to_numpy() / own.sum())
        return levels

    def best(levels, benchmark, span, count):
        wins = levels.pct_change(span).gt(benchmark.pct_change(span), axis=0).sum()
        return sorted(levels.columns, key=lambda fund: (-wins[fund], -funds.assets[fund]))[:count]

    expected = pd.Series(dtype=float)
    for category, benchmark in (("Large Value", "SIM-VALUE"), ("Large Growth", "SIM-GROWTH")):
        first = best(navs[funds.index[funds.category == category]], prices[benchmark][navs.index], 12, 18)
        final = best(
            pd.DataFrame({fund: replayed(fund, benchmark) for fund in first}, daily.index), daily[benchmark], 252, 12
        )
        summed = pd.concat([overweights(fund, benchmark, filing_days[-1]) for fund in final]).groupby(level=0).sum()
        expected = expected.add(summed.nlargest(50) / summed.nlargest(50).sum() / 2, fill_value=0)
    assert column(tables["ENSEMBLE"], "weight") == pytest.approx(expected.to_dict())
