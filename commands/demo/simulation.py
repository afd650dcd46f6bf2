"""Simulated prices, actions and rates for the five shipped indices. Nothing here is market data."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from pathlib import Path
from random import Random

LAST_DAY = date(2021, 12, 31)
_DAYS_BETWEEN_DIVIDENDS = 63


def weekdays(first: date, last: date = LAST_DAY) -> list[date]:
    days = (first + timedelta(offset) for offset in range((last - first).days + 1))
    return [day for day in days if day.weekday() < 5]


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> Path:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(header)
        writer.writerows(rows)
    return path


@dataclass
class Market:
    random: Random = field(default_factory=lambda: Random(2021))
    closes: dict[date, dict[str, str]] = field(default_factory=dict)
    actions: list[tuple[date, str, str, str, str]] = field(default_factory=list)

    def trade(
        self,
        names: Sequence[str],
        first: date,
        daily_move: float = 0.012,
        pays: bool = True,
        splits: Mapping[tuple[str, date], int] | None = None,
        start: float | None = None,
    ) -> None:
        """Random walks with a common factor. Each price falls by its dividend, and by its split."""
        days, gauss = weekdays(first), self.random.gauss
        market = [gauss(0.0003, daily_move * 0.7) for _ in days]
        for name in names:
            price, phase = start or self.random.uniform(30, 180), self.random.randrange(1, _DAYS_BETWEEN_DIVIDENDS)
            for number, day in enumerate(days):
                if pays and number % _DAYS_BETWEEN_DIVIDENDS == phase and (dividend := round(price * 0.005, 2)):
                    self.actions.append((day, name, "dividend", f"{dividend:.2f}", ""))
                    price -= dividend
                if ratio := (splits or {}).get((name, day)):
                    self.actions.append((day, name, "split", "", f"{ratio}:1"))
                    price /= ratio
                price *= 1 + (market[number] + gauss(0, daily_move) if number else 0)
                self.closes.setdefault(day, {})[name] = f"{price:.2f}"

    def scale(self, name: str, first: date, factor: float) -> None:
        for day in weekdays(first):
            self.closes[day][name] = f"{float(self.closes[day][name]) * factor:.2f}"

    def halt(self, name: str, first: date, last: date = LAST_DAY) -> None:
        for day in weekdays(first, last):
            self.closes[day].pop(name, None)

    def walk(self, first: date, start: float, daily_move: float, places: int) -> list[tuple[date, str]]:
        """For FX and interest rates."""
        values, value = [], start
        for day in weekdays(first):
            value += self.random.gauss(0, daily_move)
            values.append((day, f"{value:.{places}f}"))
        return values

    def weights(self, days: Iterable[date], names: Sequence[str], count: int) -> list[tuple[date, str, str]]:
        return [(day, name, f"{1 / count:.10f}") for day in days for name in sorted(self.random.sample(names, count))]

    def write(self, folder: Path) -> tuple[Path, Path]:
        names = sorted({name for of_day in self.closes.values() for name in of_day})
        rows = ([day, *(of_day.get(name, "") for name in names)] for day, of_day in sorted(self.closes.items()))
        header = ("date", "instrument", "action", "amount", "ratio")
        return (
            write_csv(folder / "simulated-prices.csv", ("date", *names), rows),
            write_csv(folder / "simulated-actions.csv", header, sorted(self.actions)),
        )
