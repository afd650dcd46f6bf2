"""Sets up the five shipped indices on simulated data."""

from collections.abc import Mapping
from datetime import date, timedelta
from pathlib import Path
from typing import Any

from commands.demo.simulation import LAST_DAY, Market, weekdays, write_csv
from commands.open_ledger import OpenLedger
from commands.verbs.importing import import_files
from commands.verbs.index.adding import add_index
from commands.verbs.record.recording import record
from projections.index.timetable import appointments

SIMULATED = "simulated"
VENN_START = date(2020, 12, 4)
_STARTS: dict[str, dict[str, object]] = {
    "VENN": {},
    "ENSEMBLE": {"start_date": date(2021, 7, 1)},
    "FINVEX": {"start_date": date(2021, 1, 4), "start_level": 1000},
    "H2O": {},
    "AI8": {},
}
_AMERICAN = [f"DEMO-US{number:02}" for number in range(1, 61)]
_TECHNOLOGY = [f"DEMO-AI{number:02}" for number in range(1, 29)]
_EUROPEAN = {f"DEMO-EU{n:02}": ("GBX", "GB") if n % 6 == 0 else ("EUR", "FR") for n in range(1, 37)}
_PARENT, _OTHER_FUND, _SIDE = "FR0013393329", "FR0013393188", "FR0013536109"
_SPLIT_DAY, _PAYOUT_DAY = date(2020, 10, 13), date(2021, 3, 16)
_HALTED, _HALT = _TECHNOLOGY[0], (date(2021, 12, 28), date(2021, 12, 29))


def set_up(ledger: OpenLedger, folder: Path, settings: Mapping[str, Mapping[str, Any]]) -> None:
    for index, start in _STARTS.items():
        add_index(ledger, index.lower(), {**start, **settings.get(index, {})})
    market = _simulate(sorted(ledger.facts().rulebook("VENN").basket.opening or ()))
    listings = dict.fromkeys(_AMERICAN + _TECHNOLOGY, ("USD", "US")) | _EUROPEAN
    fx = [(day, "EUR", "GBP", rate) for day, rate in market.walk(date(2021, 1, 4), 0.9, 0.002, 5)]
    rates = [(day, "EURIBOR3M", each) for day, each in market.walk(date(2019, 1, 2), -0.3, 0.004, 3)]
    rates += [(day, "USDLIBOR3M", each) for day, each in market.walk(date(2014, 12, 1), 1.0, 0.01, 4)]
    taxes = [
        ("2000-01-01", *each) for each in (("US", "30%"), ("CA", "25%"), ("IE", "20%"), ("FR", "25%"), ("GB", "0%"))
    ]
    instruments = [(name, *listing, f"{name} (simulated)") for name, listing in listings.items()]
    for kind, header, rows in (
        ("instruments", ("instrument", "currency", "country", "name"), instruments),
        ("fx", ("date", "base", "quote", "rate"), fx),
        ("rates", ("date", "name", "percent"), rates),
        ("withholding", ("date", "country", "rate"), taxes),
    ):
        import_files(ledger, kind, write_csv(folder / f"simulated-{kind}.csv", header, rows))
    for kind, file in zip(("prices", "actions"), market.write(folder), strict=True):
        import_files(ledger, kind, file)
    _recommend(ledger, folder, market)
    record(ledger, "side-pocket", _PARENT, _SPLIT_DAY, side=_SIDE, parent_nav=80, side_nav=20, reason=SIMULATED)
    record(ledger, "price", _SIDE, _PAYOUT_DAY, 15, reason=SIMULATED)
    record(ledger, "side-pocket-transaction", _SIDE, _PAYOUT_DAY, proceeds=5, reason=SIMULATED)
    record(ledger, "disruption", _HALTED, _HALT[0], until=_HALT[1], reason=SIMULATED)


def _simulate(venn_stocks: list[str]) -> Market:
    market = Market()
    market.trade(venn_stocks, VENN_START)
    market.trade(_AMERICAN, date(2021, 7, 1), splits={(_AMERICAN[0], date(2021, 11, 3)): 4})
    market.trade(list(_EUROPEAN), date(2021, 1, 4))
    market.trade(_TECHNOLOGY, date(2014, 12, 31))
    market.halt(_HALTED, *_HALT)
    market.trade([_PARENT, _OTHER_FUND], date(2019, 1, 14), daily_move=0.005, pays=False, start=100)
    market.scale(_PARENT, _SPLIT_DAY, 0.8)
    return market


def _recommend(ledger: OpenLedger, folder: Path, market: Market) -> None:
    facts = ledger.facts()
    quarters = [
        day for day in weekdays(VENN_START) if day.month % 3 == 2 and 15 <= day.day <= 21 and day.weekday() == 1
    ]
    rows = {"VENN": market.weights(quarters, sorted(facts.rulebook("VENN").basket.opening or ()), 32)}
    for index, names, count in (
        ("ENSEMBLE", _AMERICAN, 50),
        ("FINVEX", list(_EUROPEAN), 30),
        ("AI8", _TECHNOLOGY[1:], 24),
    ):
        rulebook = facts.rulebook(index)
        coming = appointments(facts, rulebook, rulebook.basket_start + timedelta(1), LAST_DAY)
        rows[index] = market.weights([rulebook.basket_start, *(each.selection for each in coming)], names, count)
    # The stock that is halted later must be among AI8's.
    days = sorted({day for day, _, _ in rows["AI8"]})
    rows["AI8"] = [(day, name, "4%") for day, name, _ in rows["AI8"]] + [(day, _HALTED, "4%") for day in days]
    for index, weights in rows.items():
        file = write_csv(folder / f"simulated-weights-{index}.csv", ("date", "instrument", "weight"), sorted(weights))
        import_files(ledger, "weights", file, index=index)
