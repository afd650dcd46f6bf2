"""Simulated inputs for the four selection methods, and what each method makes of them."""

import csv
from collections.abc import Callable, Iterable, Sequence
from datetime import date, timedelta
from itertools import accumulate
from math import exp
from pathlib import Path
from random import Random
from typing import Any

from commands.open_ledger import OpenLedger
from commands.results import ResultTable
from commands.verbs.importing import import_files
from commands.verbs.selecting import select
from ledger.rulebook.selection_methods import Keywords, Sectors
from projections.known.facts import Facts
from projections.market.calendars import business_days
from projections.selection.history import month_end

DAYS = {
    "VENN": date(2021, 5, 17),
    "AI8": date(2021, 6, 18),
    "FINVEX": date(2021, 10, 29),
    "ENSEMBLE": date(2021, 10, 22),
}
_SECTORS = (
    "Basic Materials, Consumer Cyclicals, Consumer Non-Cyclicals, Energy, Financials, Healthcare, Industrials, "
    "Technology, Telecommunications Services, Utilities"
)
SETTINGS: dict[str, dict[str, Any]] = {
    "VENN": {},
    "AI8": {},
    "FINVEX": {
        "selection.universe_count": 78,
        "selection.min_liquid": 74,
        "selection.market_index": "SIM-EUROPE",
        "selection.sector_indices": {name: f"SIM-SECTOR{at}" for at, name in enumerate(_SECTORS.split(", "))},
    },
    "ENSEMBLE": {
        "selection.sleeves.value.benchmark": "SIM-VALUE",
        "selection.sleeves.growth.benchmark": "SIM-GROWTH",
    },
}
"""What `index add` must set, so that the shipped rulebooks fit these inputs."""

CsvRow = Sequence[object]


def select_on_simulated_inputs(ledger: OpenLedger, folder: Path) -> dict[str, ResultTable]:
    tables = {}
    for index, simulate in _SIMULATIONS.items():
        inputs = _Inputs(ledger.facts(), index, folder / index.lower())
        simulate(inputs)
        for kind, paths in inputs.files.items():
            import_files(ledger, kind, *paths)
        tables[index] = select(ledger, index, DAYS[index])
    return tables


class _Inputs:
    """One index's files. They are imported in the order in which their kinds were first written."""

    def __init__(self, facts: Facts, index: str, folder: Path) -> None:
        self.rulebook, self.day, self.folder = facts.rulebook(index), DAYS[index], folder
        self.calendar = business_days(facts, self.rulebook.calendar)
        self.random = Random(f"simulated inputs of {index}")
        self.files: dict[str, list[Path]] = {}
        folder.mkdir(parents=True, exist_ok=True)

    def write(self, kind: str, name: str, header: str, rows: Iterable[CsvRow]) -> None:
        self.files.setdefault(kind, []).append(path := self.folder / f"{name}.csv")
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows([header.split(","), *rows])

    def register(self, country: str, **names: Iterable[str]) -> None:
        currency = self.rulebook.currency
        rows = ((name, currency, country, f"A simulated {what}") for what, some in names.items() for name in some)
        self.write("instruments", "instruments", "instrument,currency,country,name", rows)

    def moves(self, count: int, spread: float, drift: float = 0) -> list[float]:
        return [self.random.gauss(drift, spread) for _ in range(count)]

    def write_closes(self, name: str, days: list[date], moves: dict[str, list[float]]) -> None:
        rows = zip(days, *map(_closes, moves.values()), strict=True)
        self.write("prices", name, ",".join(["date", *moves]), rows)

    def write_trades(self, days: list[date], moves: dict[str, list[float]], volumes: dict[str, float]) -> None:
        rows = (
            (day, name, close, round(volumes[name] * self.random.uniform(0.6, 1.4)))
            for name, own in moves.items()
            for day, close in zip(days, _closes(own), strict=True)
        )
        self.write("prices", "prices", "date,instrument,close,volume", rows)

    def portfolio(self, stocks: list[str], count: int, dollars: float) -> dict[str, int]:
        sizes = {name: self.random.lognormvariate(0, 0.8) for name in self.random.sample(stocks, count)}
        return {name: round(dollars * size / sum(sizes.values())) for name, size in sizes.items()}


def _closes(moves: list[float]) -> list[str]:
    return [f"{50 * exp(total):.2f}" for total in accumulate(moves)]


def _named(prefix: str, count: int) -> list[str]:
    return [f"SIM-{prefix}{number:02}" for number in range(count)]


def _venn(inputs: _Inputs) -> None:
    random, stocks, managers = inputs.random, _named("V", 100), _named("MANAGER", 46)
    inputs.register("US", stock=stocks)
    flags = ((date(2021, 1, 4), name, "true" if number > 1 else "false") for number, name in enumerate(managers))
    inputs.write("attributes", "managers", "date,manager,fundamental", flags)
    attributes = (
        (
            inputs.day,
            name,
            round(10 ** random.uniform(8.5, 10.9)),
            "true",
            f"Issuer {number % 95}",
            random.randrange(10**8),
        )
        for number, name in enumerate(stocks)
    )
    inputs.write("attributes", "stocks", "date,instrument,market_cap,listed,issuer,liquidity", attributes)
    holdings = (
        (manager, period, period + timedelta(44), name, value)
        for manager in managers
        for period in (date(2020, 9, 30), date(2020, 12, 31), date(2021, 3, 31))
        for name, value in inputs.portfolio(stocks, 18, random.uniform(2e8, 3e9)).items()
    )
    inputs.write("holdings", "holdings", "manager,period,filed,instrument,value", holdings)


def _ai8(inputs: _Inputs) -> None:
    random, stocks, rules = inputs.random, _named("A", 36), inputs.rulebook.selection
    assert isinstance(rules, Keywords)
    inputs.register("US", stock=stocks)
    days = inputs.calendar.between(inputs.day - timedelta(100), inputs.day)
    volumes = {name: 10 ** random.uniform(4.2, 6.4) for name in stocks}
    inputs.write_trades(days, {name: inputs.moves(len(days), 0.02) for name in stocks}, volumes)
    attributes = (
        (inputs.day, name, round(10 ** random.uniform(8.6, 12)), "Technology" if number % 9 else "Industrials", "true")
        for number, name in enumerate(stocks)
    )
    inputs.write("attributes", "stocks", "date,instrument,market_cap,sector,theme_relevant", attributes)
    (inputs.folder / "filings").mkdir(exist_ok=True)
    for name in stocks:
        topics = random.choices(rules.keywords[:30], k=random.randrange(12))
        text = "".join(f"<p>Our products use {topic.lower()}.</p>\n" for topic in topics)
        page = f"<html><body>\n<h1>A simulated annual report of {name}</h1>\n{text}</body></html>\n"
        (inputs.folder / "filings" / f"{name}.html").write_text(page, encoding="utf-8")
    listed = ((name, date(2021, 2, 26), "10-K", f"filings/{name}.html") for name in stocks)
    inputs.write("filings", "filings", "instrument,filed,form,path", listed)


def _finvex(inputs: _Inputs) -> None:
    random, stocks, rules = inputs.random, _named("F", 80), inputs.rulebook.selection
    assert isinstance(rules, Sectors)
    sectors = {name: sorted(rules.sector_indices)[number % 10] for number, name in enumerate(stocks)}
    inputs.register("DE", stock=stocks, index=[rules.market_index, *rules.sector_indices.values()])
    days = inputs.calendar.between(inputs.day - timedelta(650), inputs.day)
    market = inputs.moves(len(days), 0.008, 0.0003)

    def following(moves: list[float], spread: float) -> list[float]:
        beta = random.uniform(0.6, 1.4)
        return [beta * move + own for move, own in zip(moves, inputs.moves(len(moves), spread), strict=True)]

    indices = {name: following(market, 0.005) for name in sorted(rules.sector_indices.values())}
    inputs.write_closes("indices", days, {rules.market_index: market} | indices)
    recent = {name: indices[rules.sector_indices[sector]][-330:] for name, sector in sectors.items()}
    moves = {name: following(of_sector, random.uniform(0.005, 0.02)) for name, of_sector in recent.items()}
    inputs.write_trades(days[-330:], moves, {name: 10 ** random.uniform(5.2, 6.6) for name in stocks})
    sizes = ((days[0], name, "XETR", sectors[name], round(10 ** random.uniform(9.5, 11))) for name in stocks)
    inputs.write("attributes", "stocks", "date,instrument,exchange,sector,free_float_cap", sizes)
    ratios = (
        (month_end(2021, 9, back), name, *(f"{usual * random.uniform(0.7, 1.3):.2f}" for usual in (2, 16, 9)))
        for back in range(18, -1, -3)
        for name in stocks
    )
    inputs.write("attributes", "ratios", ",".join(["date", "instrument", *rules.value_ratios]), ratios)


def _ensemble(inputs: _Inputs) -> None:
    random, stocks = inputs.random, _named("E", 130)
    sleeves = {
        "SIM-VALUE": ("Large Value", stocks[:80], _named("VALUE", 20)),
        "SIM-GROWTH": ("Large Growth", stocks[50:], _named("GROWTH", 20)),
    }
    inputs.register("US", stock=stocks, index=sleeves, fund=[fund for *_, funds in sleeves.values() for fund in funds])
    days = inputs.calendar.between(date(2016, 12, 30), date(2019, 11, 30))
    moves = {name: inputs.moves(len(days), 0.014, 0.0003) for name in stocks}
    month_ends = [inputs.calendar.on_or_before(month_end(2019, 11, back)) for back in range(35, -1, -1)]
    navs, attributes, holdings = {}, list[CsvRow](), list[CsvRow]()
    for benchmark, (category, members, funds) in sleeves.items():
        moves[benchmark] = [sum(day) / len(members) for day in zip(*(moves[name] for name in members), strict=True)]
        monthly = list(accumulate(moves[benchmark]))
        ends = [monthly[days.index(day)] for day in month_ends]
        for number, fund in enumerate(funds):
            navs[fund] = [end - before + random.gauss(0, 0.01) for before, end in zip([0, *ends], ends, strict=False)]
            assets, is_index = random.randrange(300, 20_000) * 10**6, "true" if number == 0 else "false"
            attributes.append((date(2019, 9, 30), fund, category, f"Family {number}", is_index, fund, assets, 30))
        for day in [*month_ends[::3], inputs.day]:
            holdings += [(benchmark, day, day, name, 10**9) for name in members]
            holdings += [
                (fund, day, day, *each) for fund in funds for each in inputs.portfolio(members, 30, 1e9).items()
            ]
    inputs.write_closes("prices", days, moves)
    inputs.write_closes("navs", month_ends, navs)
    header = "date,instrument,category,family,index_fund,ticker,assets,holdings_count"
    inputs.write("attributes", "funds", header, attributes)
    inputs.write("holdings", "holdings", "manager,period,filed,instrument,value", holdings)


_SIMULATIONS: dict[str, Callable[[_Inputs], None]] = {
    "VENN": _venn,
    "AI8": _ai8,
    "FINVEX": _finvex,
    "ENSEMBLE": _ensemble,
}
