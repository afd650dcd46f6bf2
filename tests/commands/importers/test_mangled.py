"""Seeded: damage never raises, and the bulk shortcuts change no result."""

import gzip
import random

import pytest

from commands.importers import batches, daily_figures, prices
from commands.tabular import body, shifted_days, table, text
from ledger.facts import Action, Closes

DAYS = [f"2021-03-{day:02}" for day in range(1, 7)]
BY_DAY = [f"{day},{name},{at + 1}.25,100\n" for at, day in enumerate(DAYS) for name in ("AAA", "BBB")]
VENDOR = "Date,Close,Adj Close,Dividends,Stock Splits\n" + "".join(
    f"{day},50.5,49,0.5,{2 * (at == 3)}\n" for at, day in enumerate(DAYS)
)
FUND = """Equity,as of 03/15/2021

Name,Ticker,% of fund
An A,AAA,70%
A B,BBB,<0.01%
Total equity,,70%

Reserves,as of 03/15/2021

Ticker,Name,% of fund,Coupon
-,Cash at bank,31%,
USD,Currency forward,-1%,
"""
OWN = {"instrument": "AAA"}
SAMPLES = [
    ("prices", "date,instrument,close,volume\n" + "".join(BY_DAY), {}),
    ("prices", "date,instrument,close,volume\n" + "".join(BY_DAY[::2] + BY_DAY[1::2]), {}),
    ("prices", "date,AAA,BBB\n" + "".join(f"{day},1.5,0.25\n" for day in DAYS), {"split_adjusted": True}),
    ("prices", "Price,Close,Close\nTicker,AAA,BBB\nDate,,\n2021-03-01,1,2\n", {"skip_unknown": True}),
    ("prices", "Title\nDatum;Schluss\n15.03.2021;1.000,5\n16.03.2021;999\nSource: us\n", {"instrument": "AAA"}),
    ("prices", "date;AAA\n" + "".join(f"{day};0,25\n" for day in DAYS), {}),
    ("prices", VENDOR, {"instrument": "AAA"}),
    ("actions", VENDOR, {"instrument": "AAA"}),
    ("actions", "date,instrument,action,amount,ratio,tax\n2021-03-01,AAA,dividend,1,,5%\n", {}),
    ("instruments", "instrument,currency,country,isin,name\nA,USD,US,US0378331005,An A\n", {}),
    ("aliases", "alias,instrument,date,until\nX,AAA,2021-03-01,2021-04-01\n", {"skip_unknown": True}),
    ("fx", "date,base,quote,rate\n2021-03-01,EUR,USD,1.2\n2021-03-01,EUR,JPY,130\n", {}),
    ("fx", "Date,USD,JPY,\n2021-03-01,1.2,N/A,\n", {"base": "EUR"}),
    ("rates", "date,one,two\n2021-03-01,-0.5,.\n2021-03-02,0,1\n", {}),
    ("withholding", "date,country,rate\n2021-03-01,US,30%\n", {}),
    ("weights", "date,instrument,weight,received\n2021-03-01,AAA,60%,19:30\n2021-03-01,Z,0.4,\n", {"index": "I"}),
    ("weights", "As of 15 Mar 2021\nticker,weight\nAAA,60\nZ,40\n", {"index": "I", "skip_unknown": True}),
    (
        "fx",
        ";X.CHF;X_FLAGS\nEinheit;CHF;\nQuelle;Bank;\n2021-03-01;0,96;\n",
        {"base": "EUR", "quote": "CHF", "columns": {"rate": "X.CHF"}},
    ),
    ("prices", "2021-03-01,AAA,1.5\n2021-03-02,AAA,2\n", {}),
    ("prices", "ticker,date,close\nLarge caps\nAAA,2021-03-01,1\n\nSmall caps,,\nBBB,2021-03-01,2\n", {}),
    ("prices", "date,close,volume\n2021-03-01,1.5\n2021-03-02,1.6\n2021-03-03,1.7,9000\n", {"instrument": "AAA"}),
    ("prices", "ticker,series,date,close\nAAA,EQ,2021-03-01,1\nAAA,N2,2021-03-01,9\nAAA,EQ,2021-03-02,2\n", {}),
    ("prices", "ticker,series,date,close\nAAA,EQ,2021-03-01,1\nAAA,N2,2021-03-01,9\n", {"where": {"series": "EQ"}}),
    ("prices", "date,AAA\n2021-03-01 23:00Z,1\n2021-03-02 23:00Z,2\n", {"zone": "Europe/Paris", "start": "2021-03-03"}),
    ("weights", FUND, {"index": "I", "skip_unknown": True}),
    ("instruments", FUND, {"currency": "USD"}),
    ("actions", "date,ticker,dividend,div type,status\n2021-03-01,AAA,1,CD,ok\n2021-03-02,AAA,6,SC,ok\n", {}),
    ("actions", "date,ticker,close,dividends,capital gains\n2021-03-01,BBB,80,0,0\n2021-03-02,BBB,74,6,6\n", {}),
    ("actions", "date,ticker,action,value\n2021-03-01,BBB,split,3.0\n2021-03-02,BBB,dividend,0.5\n", {}),
    ("fx", "date,base,quote,UNIT_MULT,rate\n2021-03-01,JPY,NOK,2,7.5\n2021-03-01,USD,NOK,0,9.5\n", {}),
    ("fx", "Fixings\ndate,1 USD,100 JPY\n2021-03-01,21.5,15.5\n", {"quote": "CZK"}),
    ("prices", "PERMNO,date,PRC,multiplier\nAAA,20210301,-5.5,1\nAAA,20210302,6,1\n", {}),
    ("prices", "Date,Close/Last,Volume\n" + "".join(f"03/{day}/2021,${day}.5,7\n" for day in range(20, 12, -1)), OWN),
    ("prices", '"Date","Price","Vol."\n' + "".join(f'"{day}","1,032.25","3.5M"\n' for day in DAYS), OWN),
    ("prices", '"Datum";"Schluss";"Volumen"\n' + "".join(f'"{day}";"1.032,25";"3,25K"\n' for day in DAYS), OWN),
    ("prices", "Date,Close,Volume\n" + "".join(f"{day} 00:00:00-05:00,2.5,7\n" for day in DAYS), OWN),
    ("holdings", "manager,period,filed,ticker,value,shares\nM,2020-12-31,2021-02-12,AAA,130,1000\n", {}),
]
KNOWN = [
    Action(date="2021-03-03", instrument="AAA", action="split", ratio="3:1"),
    Closes.of("2021-03-02", {"AAA": "150"}),
]
SCRAPS = [*',;"\n\r\t .-0%$:/é\0٣', "", "\n\n", ",,", "NA", "1e99", "9" * 40, "date", "Total", "0000-00-00", "007"]


def mangled(content, chance):
    for _ in range(chance.randint(0, 3)):
        at, lines = chance.randrange(len(content) + 1), content.splitlines(keepends=True) or [""]
        line = chance.randrange(len(lines))
        cells = lines[line].split(",")
        cells[chance.randrange(len(cells))] = chance.choice(SCRAPS)
        content = chance.choice(
            [
                content[:at] + chance.choice(SCRAPS) + content[at + chance.randint(0, 3) :],
                "".join([*lines[:line], ",".join(cells).rstrip("\n") + "\n", *lines[line + 1 :]]),
                "".join([*lines[:line], chance.choice(["", *lines]), *lines[line + 1 :]]),
                content[:at],
            ]
        )
    return content


def outcome(reading):
    lines = [[draft.where(part) for part in draft.fact.instruments_named] for draft in reading.drafts]
    return [(draft.fact, draft.line) for draft in reading.drafts], lines, reading.problems, reading.warnings


@pytest.mark.parametrize("seed", range(len(SAMPLES)))
def test_damaged_bytes_give_facts_or_say_why_not(read, seed):
    (kind, content, options), chance = SAMPLES[seed], random.Random(seed)
    for _ in range(40):
        data = mangled(content, chance).encode(chance.choice(["utf-8", "utf-16", "cp1252"]), "replace")
        data = bytearray(gzip.compress(data, mtime=0) if chance.random() < 0.1 else data)
        if data and chance.random() < 0.2:
            data[chance.randrange(len(data))] = chance.randrange(256)
        reading = read(kind, bytes(data), KNOWN, **options)
        assert reading.drafts or reading.problems or reading.warnings


@pytest.mark.parametrize("seed", range(len(SAMPLES)))
def test_the_bulk_shortcuts_agree_with_reading_cell_by_cell(read, monkeypatch, seed):
    (kind, content, options), chance = SAMPLES[seed], random.Random(seed)
    contents = [mangled(content, chance) for _ in range(30)]
    monkeypatch.setattr(text, "_CHUNK", 60)
    monkeypatch.setattr(table, "_ROWS_IN_BULK", 3)
    quick = [outcome(read(kind, each, KNOWN, **options)) for each in contents]
    monkeypatch.setattr(text, "split_in_bulk", lambda *_: None)
    monkeypatch.setattr(table, "parse_in_bulk", lambda *_: None)
    monkeypatch.setattr(text, "_unquoted", lambda *_: None)
    monkeypatch.setattr(table, "multiples_in_bulk", lambda *_: None)
    monkeypatch.setattr(table, "without_common_sign", lambda texts: (texts, None))
    monkeypatch.setattr(table.Table, "_holds_dates", lambda *_: False)
    monkeypatch.setattr(body, "_begin_with_digits", lambda _: False)
    monkeypatch.setattr(shifted_days, "_are_all_at_midnight", lambda _: False)
    monkeypatch.setattr(prices, "_all_fit", lambda *_: False)
    monkeypatch.setattr(daily_figures, "_of_one_instrument", lambda *_: None)
    monkeypatch.setattr(batches, "in_ranges", lambda _: None)
    assert [outcome(read(kind, each, KNOWN, **options)) for each in contents] == quick
