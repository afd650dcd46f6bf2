"""explain, diff and the log's filters."""

import math
import re

import pytest

_SIGNS = {"×": "*", "−": "-", "√": "math.sqrt", "ln²": "squared_log", "exp": "math.exp"}


def by_calculator(formula):
    """None for a formula in words."""
    for sign, python in _SIGNS.items():
        formula = formula.replace(sign, python)
    if re.sub(r"math\.\w+|squared_log|min|[\d.+*/(), -]", "", formula) or not formula:
        return None
    return eval(formula, {"math": math, "squared_log": lambda x: math.log(x) ** 2})


@pytest.fixture
def eventful(operator):
    operator.instruments("A", "B")
    operator.instruments("L", currency="GBX", country="GB")
    operator.prices(A=[100, 103, 101, 99, 104], B=[50, 49, 52, 51, 26], L=[600, 610, 590, 605, 615])
    operator.run("""
        record fx EUR USD 2021-03-01 1.2
        record fx EUR GBP 2021-03-01 0.87
        record withholding US 2021-01-01 30%
        record rate R 2020-12-01 2
        record dividend A 2021-03-05 2
        record split B 2021-03-05 2:1
    """)
    return operator


OVERLAYS = """
    [[overlays]]
    kind = "risk_control"
    target = "5%"
    window = 2
    lag = 1
    cash = "money_market"
    [[overlays]]
    kind = "excess_return"
    deduction = "1%"
    [[overlays]]
    kind = "decrement"
    rate = "2%"
    [money_market]
    rate = "R"
    resets = { months = [1], day = 4 }
    [clauses]
    dividend = "9.9"
"""


@pytest.mark.parametrize("formula", ["units", "divisor", "weights"])
def test_a_calculator_reproduces_every_step_and_every_input_has_its_position(eventful, formula):
    settings = {"start_date": "2021-03-04", "basket__start_date": "2021-03-01", "basket__returns": "net"}
    eventful.add_index(toml=OVERLAYS, basket__formula=formula, **settings)
    eventful.run(
        "record recommendation BASE 2021-03-01 A=50% B=50%\nrecord recommendation BASE 2021-03-04 A=40% B=30% L=30%"
    )
    rows = eventful.rows("explain BASE 2021-03-05")
    assert rows[0]["value"] == eventful.levels("BASE")["2021-03-05"]
    worked = [(row, by_calculator(row["formula"])) for row in rows]
    assert sum(value is not None for _, value in worked) > 10
    for row, value in worked:
        assert value is None or value == pytest.approx(float(row["value"]), rel=1e-9), row
    assert [value is not None for row, value in worked if row["label"] == "return on cash"] == [True]
    events = eventful.rows("log")
    kinds = {events[int(position) - 1]["kind"] for row in rows for position in row["positions"].split()}
    assert kinds >= {"rulebook", "closes", "fx", "withholding", "rates", "dividend", "split", "recommendation"}
    assert "§ 9.9" in eventful.run("explain BASE 2021-03-05").out


def test_the_published_figure_is_explained_as_it_was_known(base):
    base.prices(A=[100, 110], B=[50, 50])
    base.run("publish BASE\ncorrect price A 2021-03-02 120 --reason x")
    assert "this differs" in base.run("explain BASE 2021-03-02").out
    assert base.rows("explain BASE 2021-03-02 --published")[0]["value"] == "1050.00"


def test_diff_names_only_the_events_that_changed_each_level(base):
    base.prices(A=[100, 100, 100, 100], B=[50, 50, 25, 25])
    since = base.position
    base.run("""
        correct price A 2021-03-02 110 --reason one
        record price C 2021-03-02 7
        record split B 2021-03-03 2:1
        correct price A 2021-03-04 90 --reason two
        record price A 2021-03-05 90
    """)
    assert [(row["date"], row["old"], row["new"], row["events"]) for row in base.rows(f"diff BASE {since}")] == [
        ("2021-03-02", "1000.00", "1050.00", f"{since + 1}"),
        ("2021-03-03", "750.00", "1000.00", f"{since + 3}"),
        ("2021-03-04", "750.00", "950.00", f"{since + 3} {since + 4}"),
    ]
    assert len(base.rows(f"diff BASE {since} {since + 2}")) == 1
    assert "earlier one first" in base.refused(f"diff BASE {since} {since - 1}")


@pytest.mark.parametrize(
    ("options", "positions"),
    [
        ("--instrument A --date 2021-03-02", [8, 9, 11, 12]),
        ("--instrument C", [4, 10]),
        ("--kind dividend", [9, 12]),
        ("--actor other", [11, 12]),
        ("--index BASE --from 2021-03-02", [8, 9, 11, 12]),
        ("--kind price --known-at 10", [5, 8, 10]),
        ("11", [8, 11]),
        ("12", [9, 12]),
    ],
)
def test_the_logs_filters(base, options, positions):
    base.prices(A=[100, 110], B=[50, 50])
    base.run("record dividend A 2021-03-02 1\nrecord price C 2021-03-02 7")
    base.named("other").run("correct price A 2021-03-02 120 --reason x\nvoid 9 --reason x")
    assert [int(row["position"]) for row in base.rows(f"log {options}")] == positions


def test_a_restatement_is_found_by_any_day_that_it_changed(base):
    base.prices(A=[100, 110, 120], B=[50, 50, 50])
    base.run("publish BASE\nrecord dividend A 2021-03-02 1 --reason late\nrestate BASE --reason late")
    found = [len(base.rows(f"log --kind restatement --date 2021-03-0{day}")) for day in (1, 2, 3)]
    assert found == [0, 1, 1]


def test_a_note_keeps_its_attachments_hash(base):
    (base.folder / "mail.eml").write_bytes(b"abc")
    base.run("record note 'A licensee objects.' --category complaint --index BASE --attach mail.eml")
    assert "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad" in base.run(f"log {base.position}").out


@pytest.mark.parametrize("formula", ["units", "divisor", "weights"])
@pytest.mark.parametrize(
    ("action", "price"),
    [
        ("dividend A 2021-03-02 5 --currency EUR", 94),
        ("rights A 2021-03-02 1:4 --price 60 --amount 5", 93),
        ("buyback A 2021-03-02 1:5 --price 120", 95),
        ("spin-off A 2021-03-02 1:2 C --price 40", 80),
        ("stock-dividend A 2021-03-02 1:4", 80),
        ("split A 2021-03-02 2:1", 50),
        ("side-pocket A 2021-03-02 --side C --parent-nav 60 --side-nav 20", 75),
    ],
)
def test_a_calculator_gets_from_an_actions_terms_to_its_price(operator, formula, action, price):
    operator.start_base(basket__formula=formula)
    operator.run(f"record fx EUR USD 2021-03-01 1.2\nrecord price A 2021-03-02 90\nrecord {action}")
    rows = operator.rows("explain BASE 2021-03-02")
    worked = {row["label"]: by_calculator(row["formula"]) for row in rows}
    assert worked["theoretical price"] == pytest.approx(price)
    assert formula != "weights" or all(by_calculator(row["formula"]) for row in rows if row["label"] == "return")
    for row in rows:
        assert by_calculator(row["formula"]) in (None, pytest.approx(float(row["value"] or 0), rel=1e-9)), row


def test_a_calculator_follows_a_disrupted_day(operator):
    operator.instruments("A", "B")
    operator.prices(A=[100, 103, 101, 99, 104, 108], B=[50, 49, 52, 51, None, 55])
    overlays = OVERLAYS.replace("lag = 1", "lag = 0\n    disruption_rules = true")
    operator.add_index(toml=overlays, start_date="2021-03-04", basket__start_date="2021-03-01")
    operator.run("""
        record rate R 2020-12-01 2
        record recommendation BASE 2021-03-01 A=50% B=50%
        record disruption B 2021-03-05 --until 2021-03-05
    """)
    rows = operator.rows("explain BASE 2021-03-08")
    at = [row["label"] for row in rows].index("from disrupted positions that were not resized")
    assert by_calculator(rows[at + 1]["formula"]) == pytest.approx(float(rows[at]["value"]), rel=1e-6)
