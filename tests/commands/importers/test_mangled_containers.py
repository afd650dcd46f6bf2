"""Seeded: damage to JSON, workbooks and Parquet never raises, prints nothing, and a cut changes no figure."""

import json
import random
from datetime import date

import pandas as pd
import pytest

from tests.simulated_files import ods, ods_content, parquet, xls

DAYS = ["2021-03-01", "2021-03-02"]
RECORDS = [{"date": day, "close": 1.5, "more": {"tags": ["a"]}} for day in DAYS]
DOCUMENTS = [
    ("prices", {"meta": {"symbol": "AAA", "currency": "USD"}, "data": RECORDS}),
    ("prices", [{"symbol": "AAA", "days": RECORDS}]),
    ("prices", {"AAA": dict.fromkeys(DAYS, 1.5), "BBB": dict.fromkeys(DAYS, 2)}),
    ("prices", {"columns": ["AAA"], "index": DAYS, "data": [[1], [2]]}),
    ("prices", {"schema": {"fields": [{"name": "index", "type": "integer"}]}, "data": [{"date": DAYS[0], "AAA": 1}]}),
    ("prices", {"symbol": "AAA", "date": DAYS, "quote": [{"close": [1, 2]}]}),
    ("prices", {"symbol": "AAA", "rows": [[day, "AAA", 1] for day in DAYS]}),
    ("prices", {day: [{"ticker": "AAA", "close": 1}] for day in DAYS}),
    ("actions", {"symbol": "AAA", "data": [{"date": DAYS[0], "action": "dividend", "amount": 1}]}),
    ("fx", {"base": "EUR", "rates": {day: {"USD": 1.2} for day in DAYS}}),
    ("fx", {"base": "EUR", "date": DAYS[0], "rates": {"USD": 1.2}}),
    ("fx", [{"base": "EUR", "date": day, "rates": {"USD": 1.2}} for day in DAYS]),
    ("prices", {day: {"AAA": {"close": 1}} for day in DAYS}),
    ("rates", {"name": "ONE", "data": dict.fromkeys(DAYS, 0.5)}),
    ("weights", {"index": "I", "asOf": DAYS[0], "holdings": [{"ticker": "AAA", "weight": 1}]}),
]
KEYS = ["", "date", "close", "value", "symbol", "base", "data", "index", "0", "USD", DAYS[0], "\ud800", "error"]
VALUES = [*KEYS, None, True, -1, 1e300, float("nan"), "\0", [], {}, [[]], [{}], [None], DAYS, RECORDS, {"a": 1}]
SHEET = [["Date", "AAA"], [date(2021, 3, 1), 1.5], [date(2021, 3, 2), 2.5]]


def reshaped(node, chance):
    if chance.random() < 0.07:
        return chance.choice(VALUES)
    if isinstance(node, dict):
        return {chance.choice(KEYS) if chance.random() < 0.07 else key: reshaped(node[key], chance) for key in node}
    if isinstance(node, list):
        return [reshaped(each, chance) for each in node for _ in range(chance.choice([0, 1, 1, 1, 1, 1, 2]))]
    return node


def damaged(content, chance):
    """Padding is spared, since nothing reads it."""
    result = bytearray(content)
    for at in chance.sample([at for at, byte in enumerate(content) if byte not in (0, 255)], chance.randint(1, 4)):
        result[at] = chance.choice([0, 255, 127, ord("9"), chance.randrange(256)])
    return bytes(result)


def assert_is_answered(reading):
    assert reading.problems or reading.drafts
    assert "".join(reading.problems + reading.warnings + reading.how_read).encode()


@pytest.mark.parametrize(("kind", "document"), DOCUMENTS, ids=range(len(DOCUMENTS)))
def test_json(read, kind, document):
    content, chance = json.dumps(document).encode(), random.Random(14)
    assert read(kind, content).problems == []
    for _ in range(60):
        assert_is_answered(read(kind, json.dumps(reshaped(document, chance))))
        assert_is_answered(read(kind, damaged(content, chance)))
        assert read(kind, content[: chance.randrange(len(content))]).problems


@pytest.mark.parametrize("form", ["xls", "ods", "parquet"])
def test_binary_forms(read, capfd, form):
    write = {
        "xls": lambda: xls(One=SHEET),
        "ods": lambda: ods(One=SHEET),
        "parquet": lambda: parquet(pd.DataFrame(SHEET[1:], columns=SHEET[0]), compression="none"),
    }
    content, chance = write[form](), random.Random(14)
    whole = [draft.fact for draft in read("prices", content).drafts]
    assert len(whole) == 2
    for _ in range(40):
        broken = ods(damaged(ods_content(One=SHEET).encode(), chance)) if form == "ods" else damaged(content, chance)
        assert_is_answered(read("prices", broken))
        cut = read("prices", content[: chance.randrange(len(content))])
        assert cut.problems or [draft.fact for draft in cut.drafts] == whole
    assert capfd.readouterr() == ("", "")
