"""A simulated ledger that has been used every evening, with the files for the evenings to come.

    python tests/benchmarks/nightly.py FOLDER [--evenings 2520] [--flavour plain|mixed] [--indices 200]

Thousands of real evenings would take hours, so their events are written directly, in the order and at the times of
real ones. The levels come from the product, which is asked once for each index and correction. `verify` passes them.
"""

import argparse
from bisect import bisect_right
from collections import defaultdict
from contextlib import closing
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import NamedTuple

from flavours import FLAVOURS, RATE
from workload import Workload

from indexledger import Ledger, __version__
from ledger.event import NO_HASH, Event, Source, decode, encode
from ledger.facts import Action, Attributes, Closes, FxFixings, InterestRates, Publication, Recommendation, Restatement
from ledger.facts.publications import PublishedLevels, RestatedLevel
from ledger.store import create_store, open_store

MEMBERS, EVENINGS_TO_COME = 50, 12
REASON = "simulated"


class Mending(NamedTuple):
    """A late fact about one stock. With `corrects`, it replaces a close of that day."""

    fact: Action | Closes
    instrument: str
    corrects: date | None = None


class Writer:
    """Chains commands to a new ledger."""

    def __init__(self, path):
        self._path, self.position, self._hash, self._records = path, 0, NO_HASH, []

    def command(self, name, facts, moment, **envelope):
        envelope |= {"recorded_at": moment, "actor": "benchmark", "source": Source(f"simulated {name}")}
        for fact in facts:
            self.position += 1
            record = encode(Event.model_construct(position=self.position, previous=self._hash, fact=fact, **envelope))
            self._hash = record.hash
            self._records.append(record)
        if len(self._records) > 20_000:
            self.flush()

    def flush(self):
        if not self._path.exists():
            create_store(str(self._path), self._records)
        elif self._records:
            with closing(open_store(str(self._path))) as store:
                store.append(self._records)
        self._records = []

    close = flush


class Nightly:
    def __init__(self, folder, evenings, flavour="plain", indices=None):
        self.folder, self.flavour, self.ledger = folder, FLAVOURS[flavour], folder / "ledger.db"
        self.lived = self.flavour.warm_up + evenings
        self.workload = Workload(folder, days=self.lived + EVENINGS_TO_COME)
        self.names, self.closes = self.workload.names, self.workload.closes.to_numpy().copy()
        self.days = [date.fromisoformat(day) for day in self.workload.closes.index]
        self.quarters = [date.fromisoformat(day) for day in self.workload.quarters]
        self.indices = [f"I{number:03}" for number in range(indices or self.flavour.indices)]
        random = Random(16)
        self.members = {
            (index, day): sorted(random.sample(self.names, MEMBERS)) for day in self.quarters for index in self.indices
        }
        self.actions, self.wrong_closes, self.mendings = defaultdict(list), {}, {}
        self.counts = self.workload.share_counts()[0]
        if self.flavour.is_eventful:
            self._plan_splits()
        self._plan_dividends()
        if self.flavour.is_eventful:
            self._plan_mendings()

    @property
    def is_built(self):
        return (self.folder / "README").exists()

    def holders(self, instrument, day):
        quarter = self.quarters[bisect_right(self.quarters, day) - 1]
        return [index for index in self.indices if instrument in self.members[index, quarter]]

    def evening(self, number=0):
        """The commands of one of the evenings to come, each as its words."""
        day, kinds = self.days[self.lived + number], ["actions", "prices", *["fx", "rates"] * self.flavour.is_eventful]
        return [
            *(["import", kind, str(self.folder / f"{kind}-{day}.csv")] for kind in kinds),
            ["publish", "--all"],
            ["levels", self.indices[0], "--published", "--from", str(day)],
            ["head"],
        ]

    def build(self):
        if self.ledger.exists():
            raise FileExistsError(self.ledger)
        with TemporaryDirectory() as scratch:
            opening = self._opening(Path(scratch))
            levels = self._levels(opening, Path(scratch, "draft.db"))
        self._write(opening, levels)
        self._write_files_to_come()
        return self

    # What happens

    def _plan_splits(self):
        for row in range(35, len(self.days), 40):
            column = row * 7 % len(self.names)
            name, day = self.names[column], self.days[row]
            self.closes[row:, column] /= 2
            self.counts.loc[self.counts.index >= str(day), name] *= 2
            self.actions[row].append(Action(date=day, instrument=name, action="split", ratio="2:1"))

    def _plan_dividends(self):
        for column, name in enumerate(self.names):
            for row in range(1 + column % 63, len(self.days), 63):
                amount = f"{self.closes[row - 1, column] * 0.005:.4f}"
                self.actions[row].append(Action(date=self.days[row], instrument=name, action="dividend", amount=amount))

    def _plan_mendings(self):
        """In each month a close is mistyped and a dividend is missed. Both are mended before the month ends.

        They are of stocks that few indices hold, because each restatement costs the builder a calculation.
        """
        random, months = Random(17), defaultdict(list)
        for row in range(self.flavour.warm_up, self.lived):
            months[self.days[row].replace(day=1)].append(row)
        for rows in (rows for rows in months.values() if len(rows) > 15):
            row, day = rows[3], self.days[rows[3]]
            name = min(random.sample(self.names, 40), key=lambda each: self._rarity(each, day))
            close = self.closes[row, self.names.index(name)]
            self.wrong_closes[row] = {name: f"{close * 1.1:.2f}"}
            self.mendings[row + random.randint(1, 3)] = Mending(Closes.of(day, {name: f"{close:.2f}"}), name, day)
            dividends = [each for each in self.actions[rows[7]] if each.is_dividend]
            missed = min(dividends, key=lambda each: self._rarity(each.instrument, day))
            self.actions[rows[7]].remove(missed)
            self.mendings[rows[7] + random.randint(1, 8)] = Mending(missed, missed.instrument)

    def _rarity(self, instrument, day):
        return len(self.holders(instrument, day)) or len(self.indices)

    def _fixings(self, row):
        random = Random(row)
        drift = 1 + 0.1 * abs(row % 500 - 250) / 250
        rates = {"USD": f"{1.2 * drift + random.gauss(0, 0.003):.5f}", "GBP": f"{0.85 + random.gauss(0, 0.002):.5f}"}
        return rates, f"{2 * drift + random.gauss(0, 0.01):.3f}"

    def _imports(self, row):
        """An evening's files as facts. The day's closes come last."""
        day = self.days[row]
        # The files of the evenings to come hold no weights, so the last evening records those ahead.
        for quarter in self.quarters:
            if quarter == day or (quarter > day and row == self.lived - 1):
                for index in self.indices:
                    weights = dict.fromkeys(self.members[index, quarter], Decimal(1) / MEMBERS)
                    yield "import weights", [Recommendation(index=index, date=quarter, weights=weights)]
        if self.flavour.is_eventful:
            if day in self.quarters:
                counts = self.counts.loc[str(day)].items()
                values = {name: {"shares": str(count), "free_float": "0.8"} for name, count in counts}
                yield (
                    "import attributes",
                    [Attributes(date=day, instrument=each, values=values[each]) for each in values],
                )
            rates, percent = self._fixings(row)
            yield "import fx", [FxFixings(date=day, base="EUR", rates=rates)]
            yield "import rates", [InterestRates(name=RATE, percents={day: percent})]
        yield "import actions", self.actions[row]
        yield "import prices", [Closes.of(day, self._closes(row) | self.wrong_closes.get(row, {}))]

    def _closes(self, row):
        return {name: f"{close:.2f}" for name, close in zip(self.names, self.closes[row].tolist(), strict=True)}

    # How it is written

    def _opening(self, scratch):
        """The facts that the real commands record to set the ledger up."""
        with Ledger.init(scratch / "opening.db", "benchmark") as ledger:
            ledger.import_("instruments", self.workload.instruments(self.flavour.currencies))
            ledger.record("withholding", "US", "2000-01-01", "30%")
            for number, index in enumerate(self.indices):
                (scratch / "index.toml").write_text(self.flavour.rulebook(index, number, self.days))
                ledger.add_index(scratch / "index.toml")
        with closing(open_store(str(scratch / "opening.db"))) as store:
            return [decode(record).fact for record in store.read(0, store.head().position)]

    def _live(self, writer, opening):
        """Writes all but what is given out. It pauses before and after each mending, and after each evening's files."""
        closes_at = {}
        for number, fact in enumerate(opening):
            writer.command("opening", [fact], _at(self.days[0], 8, number))
        for row, day in enumerate(self.days[: self.lived]):
            if mending := self.mendings.get(row):
                yield "before mending", row
                replaces = (closes_at[mending.corrects],) if mending.corrects else ()
                writer.command("mending", [mending.fact], _at(day, 10), reason=REASON, replaces=replaces)
                yield "mended", row
            for number, (name, facts) in enumerate(self._imports(row)):
                writer.command(name, facts, _at(day, 21, number))
            closes_at[day] = writer.position
            if row >= self.flavour.warm_up:
                yield "imported", row

    def _levels(self, opening, draft):
        """By index: its levels before each mending that touches it, and at the end.

        They come from a draft of the ledger as it grows. A correction policy asks only which days were out, so the
        draft publishes just before a mending, and no real levels.
        """
        levels, unpublished = defaultdict(list), defaultdict(int)
        with closing(Writer(draft)) as writer:

            def ask(indices):
                writer.flush()
                with Ledger(draft) as ledger:
                    for index in indices:
                        variants = self.flavour.variants(self.indices.index(index)) or [index]
                        levels[index].append({each: _texts(ledger.levels(index, variant=each)) for each in variants})

            for step, row in self._live(writer, opening):
                if step == "before mending":
                    for index in self._touched(row):
                        days, unpublished[index] = self.days[unpublished[index] : row], row
                        blank = PublishedLevels(dates=",".join(map(str, days)), levels=",".join("1" * len(days)))
                        given = _publication(index, writer.position, {index: blank})
                        writer.command("publish", [given], _at(self.days[row], 9))
                    ask(self._touched(row))
            ask(self.indices)
        return levels

    def _touched(self, row):
        mending = self.mendings[row]
        return self.holders(mending.instrument, mending.fact.date)

    def _write(self, opening, levels):
        with closing(Writer(self.ledger)) as writer:
            for step, row in self._live(writer, opening):
                day = self.days[row]
                if step == "mended":
                    for number, index in enumerate(self._touched(row)):
                        if changes := _changes(levels[index].pop(0), levels[index][0]):
                            origin = {"index": index, "calculated_at": writer.position, "product_version": __version__}
                            restatement = Restatement(levels=changes, **origin)
                            writer.command("restate", [restatement], _at(day, 11, number), reason=REASON)
                elif step == "imported":
                    days = self.days[: row + 1] if row == self.flavour.warm_up else [day]
                    given = [
                        _publication(index, writer.position, _of_days(levels[index][0], days)) for index in self.indices
                    ]
                    writer.command("publish", given, _at(day, 22))

    def _write_files_to_come(self):
        for row in range(self.lived, len(self.days)):
            day, (rates, percent) = self.days[row], self._fixings(row)
            actions = (
                f"{day},{each.instrument},{each.action},{each.amount or ''},{each.ratio or ''}"
                for each in self.actions[row]
            )
            files = {
                "actions": ["date,instrument,action,amount,ratio", *actions],
                "prices": ["date,instrument,close", *(f"{day},{each},{at}" for each, at in self._closes(row).items())],
            }
            if self.flavour.is_eventful:
                files["fx"] = ["date,base,quote,rate", *(f"{day},EUR,{each},{rate}" for each, rate in rates.items())]
                files["rates"] = ["date,name,rate", f"{day},{RATE},{percent}"]
            for kind, lines in files.items():
                (self.folder / f"{kind}-{day}.csv").write_text("\n".join(lines) + "\n")
        evenings = (
            " && ".join(f"indexledger --ledger ledger.db {' '.join(words)}" for words in self.evening(number))
            for number in range(EVENINGS_TO_COME)
        )
        (self.folder / "README").write_text(
            "\n".join(["# Simulated. Each line is one evening to come.", *evenings, ""])
        )


def _at(day, hour, seconds=0):
    return datetime.combine(day, time(hour), UTC) + timedelta(seconds=seconds)


def _texts(frame):
    return {day: f"{level:f}" for day, level in zip(frame.date, frame.level, strict=True)}


def _of_days(variants, days):
    given = {}
    for variant, levels in variants.items():
        own = [day for day in days if day in levels]
        given[variant] = PublishedLevels(dates=",".join(map(str, own)), levels=",".join(levels[day] for day in own))
    return given


def _publication(index, position, variants):
    ends = [end for each in variants.values() for end in (each.dates[:10], each.dates[-10:])]
    origin = {"calculated_at": position, "product_version": __version__}
    return Publication(index=index, first=min(ends), last=max(ends), variants=variants, **origin)


def _changes(before, after):
    return tuple(
        RestatedLevel(variant=variant, date=day, old=old, new=after[variant][day])
        for variant, levels in before.items()
        for day, old in levels.items()
        if old != after[variant][day]
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--evenings", type=int, default=2520)
    parser.add_argument("--flavour", choices=FLAVOURS, default="plain")
    parser.add_argument("--indices", type=int)
    options = parser.parse_args()
    Nightly(options.folder.resolve(), options.evenings, options.flavour, options.indices).build()
