"""Every kind of file, and the one function that reads them."""

import csv
from collections.abc import Sequence
from hashlib import sha256
from pathlib import Path
from typing import Any

from commands.drafts import Draft, Reading
from commands.reading.options import ReadOptions
from ledger.errors import InputError
from ledger.event import Source
from ledger.facts import (
    Action,
    Alias,
    Closes,
    Fact,
    FxFixings,
    Instrument,
    InterestRates,
    Recommendation,
    Volumes,
    Withholding,
)
from ledger.validation import build, parsed
from ledger.values import parse_day, parse_number, plain
from projections.facts import Facts

_ROWS: dict[str, type[Fact]] = {
    "instruments": Instrument,
    "aliases": Alias,
    "actions": Action,
    "withholding": Withholding,
}
KINDS = ("instruments", "aliases", "prices", "actions", "fx", "rates", "withholding", "weights")


def read_files(kind: str, inputs: Sequence[Any], options: ReadOptions, facts: Facts) -> Reading:
    reading = Reading()
    for path in map(Path, inputs):
        data = path.read_bytes()
        source = Source(name=path.name, sha256=sha256(data).hexdigest())
        groups: dict[Any, dict[str, str]] = {}
        for line, cells in enumerate(csv.DictReader(data.decode().splitlines()), 2):
            row, where = {key: value for key, value in cells.items() if value}, f"{path.name}, line {line}"
            try:
                if kind in _ROWS:
                    reading.drafts.append(Draft(build(_ROWS[kind], row, where), source, line))
                elif kind == "prices":
                    day = parsed(f"{where}: date", row.pop("date"), parse_day)
                    if "volume" in row:
                        groups.setdefault((day, Volumes), {})[row["instrument"]] = row["volume"]
                    for name, close in ({row["instrument"]: row["close"]} if "close" in row else row).items():
                        groups.setdefault((day, Closes), {})[name] = plain(
                            parsed(f"{where}: close", close, parse_number)
                        )
                elif kind == "fx":
                    groups.setdefault((row["date"], row["base"]), {})[row["quote"]] = row["rate"]
                elif kind == "rates":
                    groups.setdefault(row["name"], {})[row["date"]] = row["percent"]
                else:
                    key = (row["date"], "units" if "units" in row else "weights")
                    groups.setdefault(key, {})[row["instrument"]] = row.get("units") or row["weight"]
            except InputError as error:
                reading.problems += error.problems
        for key, parts in groups.items():
            fact: Fact
            if kind == "prices":
                fact = key[1].of(key[0], parts)
            elif kind == "fx":
                fact = build(FxFixings, {"date": key[0], "base": key[1], "rates": parts})
            elif kind == "rates":
                fact = build(InterestRates, {"name": key, "percents": parts})
            else:
                fact = build(Recommendation, {"index": options.index, "date": key[0], key[1]: parts})
            reading.drafts.append(Draft(fact, source))
    return reading
