"""Several files in one command: one event for each day, and each value still has its own file."""

import json
import sqlite3
from contextlib import closing
from hashlib import sha256
from pathlib import Path
from random import Random

import pandas as pd
import pytest

from indexledger import Ledger
from ledger.errors import IntegrityError
from ledger.event import Event, Source
from ledger.facts import Closes
from ledger.sources import in_runs, numbers_in, sources_of_parts
from ledger.store import open_store
from tests.operator import Operator, weekdays

MON, TUE, WED, THU, FRI = map(str, weekdays(5))


def download(name, closes, header="Date,Close"):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text("".join(f"{day},{close}\n" for day, close in [header.split(",", 1), *closes.items()]))
    return name


def file(name):
    return Path(name).name, sha256(Path(name).read_bytes()).hexdigest()


def logged(operator, options, *columns):
    columns = columns or ("source", "source_sha256")
    return [tuple(row[column] for column in columns) for row in operator.rows(f"log {options}")]


def stored(operator, after):
    with closing(open_store(operator.ledger)) as store:
        return [json.loads(record.state)["event"] for record in store.read(after, store.head().position)]


@pytest.fixture
def stocks(operator):
    """Positions 5 to 7 hold Monday to Wednesday. B is listed on Tuesday, and C has no close then."""
    operator.instruments("A", "B", "C")
    download("A.csv", {MON: 10, TUE: 11, WED: 12})
    download("B.csv", {WED: 22, TUE: 21})
    download("C.csv", {MON: 30, TUE: "null", WED: 32})
    assert "positions 5 to 7: 7 new" in operator.run("import prices A.csv B.csv C.csv").out
    return operator


def test_the_first_event_lists_the_files_and_the_others_point_to_it(stocks):
    events = stored(stocks, 4)
    assert [event["fact"] for event in events] == [
        {"date": MON, "instruments": "A,C", "values": "10,30"},
        {"date": TUE, "instruments": "A,B", "values": "11,21"},
        {"date": WED, "instruments": "A,B,C", "values": "12,22,32"},
    ]
    hashes = ",".join(file(f"{name}.csv")[1] for name in "ABC")
    assert [event["source"] for event in events] == [
        {"name": "3 files", "parts": "1,3", "file_names": "A.csv/B.csv/C.csv", "file_hashes": hashes},
        {"name": "3 files", "parts": "1-2", "listed_at": 5},
        {"name": "3 files", "parts": "1-3", "listed_at": 5},
    ]


def test_what_one_file_alone_gives_has_that_file_as_its_source(stocks):
    stocks.run(f"import prices A.csv {download('B.csv', {WED: 22, THU: 23})}")
    (event,) = stored(stocks, 7)
    assert event["source"] == dict(zip(("name", "sha256"), file("B.csv"), strict=True))


def test_log_names_each_closes_own_file(stocks):
    assert logged(stocks, "--instrument B --kind closes") == [file("B.csv")] * 2
    assert logged(stocks, f"--date {MON}") == [file("A.csv"), file("C.csv")]
    assert logged(stocks, "6", "position", "subject", "statement", "source") == [
        ("6", f"A on {TUE}", "11", "A.csv"),
        ("6", f"B on {TUE}", "21", "B.csv"),
    ]
    assert logged(stocks, f"--date {WED} --last 2") == [file("B.csv"), file("C.csv")]
    assert logged(stocks, "--kind closes") == [("3 files", "")] * 3
    assert "--instrument" in stocks.run("log").err
    assert "--instrument" not in stocks.run("log --known-at 4").err


def test_a_repeated_import_records_nothing_in_any_order(stocks):
    assert "0 new, 7 repeated" in stocks.run("import prices C.csv A.csv B.csv").out
    assert "0 new, 6 repeated" in stocks.run("import prices A.csv A.csv").out


def test_a_dry_run_counts_the_same(stocks):
    files = download("A.csv", {THU: 13}), download("B.csv", {WED: 22, THU: 23})
    assert "Would record position 8: 2 new, 1 repeated" in stocks.run(f"import prices {' '.join(files)} --dry-run").out
    assert stocks.position == 7


def test_of_two_files_for_one_stock_the_first_gives_what_they_share(stocks):
    files = download("old/A.csv", {WED: 12, THU: 13}), download("A.csv", {THU: "13.0", FRI: 14})
    out = stocks.run(f"import prices {' '.join(files)} {download('B.csv', {THU: 23, FRI: 24})}").out
    assert "positions 8 to 9: 4 new, 2 repeated" in out
    assert logged(stocks, f"--instrument A --from {THU}") == [file("old/A.csv"), file("A.csv")]


def test_conflicts_and_contradictions_name_their_own_file_and_line(stocks):
    files = [
        download("A.csv", {WED: 12, THU: 13}),
        download("B.csv", {THU: 23, WED: 22, TUE: 99}),
        download("C.csv", {MON: 30, TUE: "", WED: 32, THU: 33}),
        download("more.csv", {THU: "C,34"}, "date,instrument,close"),
    ]
    message = stocks.refused(f"import prices {' '.join(files)}")
    assert f"B.csv, line 4: B on {TUE} is 99, but position 6 recorded 21." in message
    assert f"more.csv, line 2: C on {THU} is 34, but C.csv, line 5 has 33." in message


def test_an_unknown_instrument_is_named_with_its_file(stocks):
    files = download("A.csv", {THU: 13}), download("more.csv", {THU: "Z,1"}, "date,instrument,close")
    assert 'more.csv, line 2: the instrument "Z"' in stocks.refused(f"import prices {' '.join(files)}")


def test_a_correction_names_its_files_and_what_it_leaves_of_the_old_ones(stocks):
    files = download("new/A.csv", {MON: 10, WED: 15}), download("new/B.csv", {TUE: 21, WED: 25}), "C.csv"
    outcome = stocks.run(f"import prices {' '.join(files)} --correct --reason wrong")
    assert f"This leaves 1 fact from A.csv standing: A on {TUE}." in outcome.err
    assert outcome.err.count("This leaves") == 1
    assert "If that whole import, of 3 files, was wrong" in outcome.err
    assert logged(stocks, f"--date {WED}", "state", "replaces", "source_sha256") == [
        ("replaced by 8", "", file("A.csv")[1]),
        ("replaced by 8", "", file("B.csv")[1]),
        ("stands", "", file("C.csv")[1]),
        ("stands", "7", file("new/A.csv")[1]),
        ("stands", "7", file("new/B.csv")[1]),
    ]
    assert stored(stocks, 7)[0]["source"]["file_names"] == "A.csv/B.csv"


def test_voiding_the_event_with_the_list_loses_no_file(stocks):
    assert "several files, and this withdraws all 2" in stocks.run("void 5 --reason wrong").err
    stocks.run("void 7 --only B --reason wrong\nvoid 7 --only C --reason wrong")
    assert logged(stocks, f"--date {WED} --actor ops", "state", "source")[:3] == [
        ("stands", "A.csv"),
        ("voided by 9", "B.csv"),
        ("voided by 10", "C.csv"),
    ]


def test_undo_withdraws_the_whole_command(stocks):
    assert "the undoing of positions 5 to 7 (3 files)" in stocks.run("undo 6 --reason wrong").out
    assert "7 new" in stocks.run("import prices A.csv B.csv C.csv").out


def test_volumes_share_the_list(operator):
    operator.instruments("A", "B", "C")
    files = [download(f"{name}.csv", {MON: f"5,{volume}"}, "Date,Close,Volume") for name, volume in ("A7", "C9")]
    operator.run(f"import prices {files[0]} {download('B.csv', {MON: 6})} {files[1]}")
    closes, volumes = stored(operator, 4)
    assert (closes["source"]["parts"], volumes["fact"]["values"]) == ("1-3", "7,9")
    assert volumes["source"] == {"name": "3 files", "parts": "1,3", "listed_at": 5}


def test_fx_files_join_in_the_order_of_their_currencies(operator):
    files = download("usd.csv", {MON: 1.2, TUE: 1.3}, "date,USD"), download("two.csv", {MON: "0.8,130"}, "date,GBP,JPY")
    operator.run(f"import fx {' '.join(files)} --base EUR")
    assert logged(operator, f"--date {MON}", "position", "statement", "source") == [
        ("2", "GBP=0.8, JPY=130", "two.csv"),
        ("2", "1.2", "usd.csv"),
    ]
    files = download("chf.csv", {WED: 1.1}, "date,CHF"), download("again.csv", {TUE: 1, WED: 1.2}, "date,CHF")
    message = operator.refused(f"import fx {' '.join(files)} --base EUR")
    assert f"again.csv, line 3: EUR/CHF on {WED} is 1.2, but chf.csv, line 2 has 1.1" in message


def test_dataframes_are_told_apart_by_their_hashes(stocks):
    frames = [pd.DataFrame({"date": [THU], name: [5]}) for name in "AB"]
    with Ledger(stocks.ledger, "ops") as ledger:
        assert len(ledger.import_("prices", *frames).positions) == 1
        rows = ledger.log(date=THU)
    assert list(rows.source) == ["DataFrame"] * 2 and rows.source_sha256.nunique() == 2


def test_a_pack_has_each_closes_file_and_restores_it(stocks):
    stocks.run(f"record price A {THU} 13\nexport pack\nverify pack")
    with closing(sqlite3.connect("pack/tables.sqlite")) as tables:
        query = "SELECT close, name, sha256 FROM closes LEFT JOIN files USING (file) WHERE date > ? ORDER BY close"
        assert tables.execute(query, [TUE]).fetchall() == [
            ("12", *file("A.csv")),
            ("13", None, None),
            ("22", *file("B.csv")),
            ("32", *file("C.csv")),
        ]
    restored = Operator(stocks.folder, str(stocks.folder / "restored.db"))
    restored.run("restore pack\nverify")
    assert logged(restored, f"--instrument C --date {WED}") == [file("C.csv")]


def test_under_four_eyes_the_same_files_are_proposed_once(blank):
    blank.run("init --four-eyes")
    blank.start_base()
    blank.prices(A=[100, 101], B=[50, 51], C=[7, 8])
    blank.run("publish BASE")
    a, b, c = (download(f"{name}.csv", {TUE: close}) for name, close in (("A", 102), ("B", 52), ("C", 9)))
    blank.run(f"import prices {a} {b} --correct --reason wrong")
    proposal = blank.position
    for files in (f"{b} {a}", a):
        assert "already proposes this" in blank.run(f"import prices {files} --correct --reason wrong").err
    assert "proposes a part of this" in blank.run(f"import prices {a} {c} --correct --reason wrong --dry-run").err
    assert blank.levels("BASE")[TUE] == "1015.00"
    blank.named("second").run(f"approve {proposal}\nverify")
    assert blank.levels("BASE")[TUE] == "1030.00"


def test_late_closes_ask_for_a_reason_by_their_files(base):
    base.prices(A=[100, None, 102], B=[50, None, 52])
    base.run("publish BASE --accept carried")
    message = base.refused(f"import prices {download('A.csv', {TUE: 101})} {download('B.csv', {TUE: 51})}")
    assert f"A.csv, B.csv: closes on {TUE} touches published days" in message


@pytest.mark.parametrize("seed", range(4))
def test_any_files_give_each_close_with_the_first_file_that_has_it(operator, seed):
    random, names, days = Random(seed), [f"S{number}" for number in range(6)], list(map(str, weekdays(8)))
    operator.instruments(*names)
    first, files = {}, []
    for number in range(70):
        stocks = random.sample(names, random.choice([1, 1, 3]))
        cells = [(day, name) for day in random.sample(days, random.randint(1, 3)) for name in stocks]
        rows = [f"{day},{name},1{name[1]}.{day[-2:]}\n" for day, name in cells]
        Path(path := f"{number}.csv").write_text("date,instrument,close\n" + "".join(rows))
        first = {f"{name} on {day}": (f"1{name[1]}.{day[-2:]}", *file(path)) for day, name in cells} | first
        files.append(path)
    operator.run(f"import prices {' '.join(files)}")
    columns = "subject", "statement", "source", "source_sha256"
    rows = [row for name in names for row in logged(operator, f"--instrument {name} --kind closes", *columns)]
    assert (len(rows), {row[0]: row[1:] for row in rows}) == (len(first), first)
    assert operator.position == 1 + len(names) + len(days)


def test_runs_of_numbers():
    assert in_runs([1, 2, 3, 5, 5, 5, 4, 9, 10]) == "1-3,5*3,4,9-10"
    random = Random(1)
    for numbers in ([random.randint(1, 3) for _ in range(12)] for _ in range(200)):
        assert list(numbers_in(in_runs(numbers))) == numbers


@pytest.mark.parametrize("parts", ["1", "1-3", "1,3", "0,1", "x", "1*99999999999"])
def test_a_source_that_does_not_fit_its_values_is_not_believed(parts):
    source = Source("2 files", parts=parts, file_names="a/b", file_hashes="1,2")
    event = Event.model_construct(position=9, source=source, fact=Closes.of(weekdays(1)[0], {"A": "1", "B": "2"}))
    with pytest.raises(IntegrityError, match="does not name a file for each"):
        sources_of_parts(event, None)


def test_diff_explain_and_the_report_follow_a_correction_from_many_files(base):
    days = list(map(str, weekdays(9)[1:]))
    base.run(
        f"import prices {download('A.csv', dict.fromkeys(days, 100))} {download('B.csv', dict.fromkeys(days, 50))}"
    )
    base.run("publish BASE")
    before = base.position
    files = download("A.csv", dict.fromkeys(days, 102)), download("B.csv", dict.fromkeys(days, 51))
    base.run(f"import prices {' '.join(files)} --correct --reason wrong")
    outcome = base.run(f"diff BASE {before}")
    assert "8 events from 2 files" in outcome.out + outcome.err
    assert str(before + 1) in base.run(f"explain BASE {TUE}").out
    base.run("restate BASE --reason wrong\nreport BASE --output report.html\nverify")
    assert base.levels("BASE --published")[TUE] == "1020.00"
