from datetime import date, timedelta
from math import log

import pytest

from ledger.rulebook.loading import parse_toml, shipped_toml
from tests.projections.selection.common import add, explained, floats, table, weights

ON = "AI8 2021-06-18"
DAYS = [
    day
    for back in range(100, -1, -1)
    if (day := date(2021, 6, 18) - timedelta(back)).weekday() < 5 and day not in (date(2021, 4, 2), date(2021, 5, 31))
]


def file(operator, name, filed, text, form="10-K"):
    operator.write(f"{name}-{filed}.html", f"<html><body><p>A simulated report. {text}</p></body></html>")
    operator.load("filings", f"instrument,filed,form,path\n{name},{filed},{form},{name}-{filed}.html\n")


def trade(operator, name, volumes, close=10):
    rows = ((day, name, close, volume) for day, volume in zip(DAYS, volumes, strict=True) if volume is not None)
    operator.load("prices", table("date,instrument,close,volume", rows))


@pytest.fixture
def ai8(operator):
    """A, B and C speak of one keyword three, two and one times. Their cube roots of size are 1, 2 and 4 thousand."""
    operator.instruments(*"ABCDX")
    add(operator, "ai8", cap="100%")
    sizes = {"A": 10**9, "B": 8 * 10**9, "C": 64 * 10**9, "X": 10**9}
    rows = (("2021-01-04", name, size, "Technology", "true") for name, size in sizes.items())
    operator.load("attributes", table("date,instrument,market_cap,sector,theme_relevant", rows))
    trades = ((day, name, 10, 10**8) for day in DAYS for name in "ABC")
    operator.load("prices", table("date,instrument,close,volume", trades))
    for name, count in zip("ABCD", (3, 2, 1, 0), strict=True):
        file(operator, name, "2021-02-26", "Computer vision. " * count)
    return operator


def shares(**sizes):
    return pytest.approx({name: size / sum(sizes.values()) for name, size in sizes.items()})


def chosen(operator):
    return {name: float(weight) for name, weight in weights(operator, ON).items()}


def amend(operator, setting):
    operator.run(f"index amend AI8 2021-06-01 --set selection.{setting} --reason test")


def test_the_rulebook_has_its_169_keywords():
    assert len(parse_toml(shipped_toml("ai8").decode(), "")["selection"]["keywords"]) == 169


def test_scores_betas_and_weights(ai8):
    rows, idf = explained(ai8, ON), log(1 + 1.5 / 3.5)
    assert floats(rows, "score") == pytest.approx({"A": 6.6 / 4.2 * idf, "B": 4.4 / 3.2 * idf, "C": idf, "D": 0})
    assert floats(rows, "thematic_beta") == {"A": 2, "B": 1.25, "C": 0.5}
    assert chosen(ai8) == shares(A=2, B=2.5, C=2)
    amend(ai8, "beta_under_root=true")
    assert chosen(ai8) == shares(A=2 ** (1 / 3), B=10 ** (1 / 3), C=32 ** (1 / 3))


@pytest.mark.parametrize(
    ("filed", "form", "counts"),
    [
        ("2020-03-18", "20-F", True),
        ("2020-03-17", "10-K", False),
        ("2021-06-18", "10-K", False),
        ("2021-05-03", "10-Q", False),
    ],
)
def test_the_corpus(ai8, filed, form, counts):
    file(ai8, "D", filed, "Nothing.", form)
    assert floats(explained(ai8, ON), "score")["C"] == pytest.approx(log(1 + (1.5 + counts) / 3.5))


def test_a_company_has_its_latest_filing_with_a_score_under_its_primary_listing(ai8):
    file(ai8, "A", "2021-04-01", "Nothing.")
    file(ai8, "X", "2021-04-01", "Neural networks.")
    ai8.run("record attribute X 2021-01-05 primary_listing=C")
    rows = explained(ai8, ON)
    assert {name: row["filed"] for name, row in rows.items() if row["weight"]} == {
        "A": "2021-02-26",
        "B": "2021-02-26",
        "C": "2021-04-01",
    }
    assert "X" not in rows


@pytest.mark.parametrize(
    ("volumes", "close", "rule"),
    [
        ([100_000] * len(DAYS), 10, "rank"),
        # The month after 18 May has 22 trading days.
        ([100_000] * (len(DAYS) - 1) + [None], 10, "addv 954545.45 is under"),
        ([10**7] * len(DAYS), "0.99", "a close of 0.99"),
        ([0] * (len(DAYS) - 60) + [10**6] * 60, 10, "rank"),
        ([0] * (len(DAYS) - 59) + [10**6] * 59, 10, "it traded on 59 days"),
    ],
)
def test_the_screens_on_trading(ai8, volumes, close, rule):
    file(ai8, "X", "2021-02-26", "Biometrics.")
    trade(ai8, "X", volumes, close)
    assert explained(ai8, ON)["X"]["rule"].startswith(rule)


def test_missing_data_is_never_taken_for_a_failed_screen(ai8):
    file(ai8, "D", "2021-03-01", "Biometrics.")
    assert "Dropped as untraded" in ai8.run(f"select {ON}").err
    ai8.load("prices", table("date,instrument,close", ((day, "D", 10) for day in DAYS)))
    assert "closes but no volumes from 2021-05-19 to 2021-06-18 for: D." in ai8.refused(f"select {ON}")
    trade(ai8, "D", [10**6] * len(DAYS))
    assert "sector is missing on or before 2021-06-18 for: D." in ai8.refused(f"select {ON}")


def test_betas_are_spread_after_the_screens_and_before_the_check_of_relevance(ai8):
    ai8.run("record attribute A 2021-06-01 theme_relevant=false")
    assert chosen(ai8) == shares(B=2.5, C=2)
    ai8.run("record attribute A 2021-06-02 sector=Energy")
    assert chosen(ai8) == shares(B=4, C=2)


@pytest.mark.parametrize(("setting", "expected"), [("longlist=2", {"A": 2, "B": 1}), ("count=2", {"A": 2, "B": 2.5})])
def test_the_two_cuts(ai8, setting, expected):
    amend(ai8, setting)
    assert chosen(ai8) == shares(**expected)


def test_a_disrupted_newcomer_is_dropped_and_a_component_keeps_its_last_size(ai8):
    ai8.run("record disruption C 2021-06-17\nrecord attribute C 2021-06-17 market_cap=1")
    assert chosen(ai8) == shares(A=2, B=2.5)
    ai8.run("index amend AI8 2020-01-02 --set limits= --reason test\nrecord recommendation AI8 2020-06-19 A=50% C=50%")
    assert chosen(ai8) == shares(A=2, B=2.5, C=2)


def test_the_floor_is_paid_for_pro_rata(ai8):
    amend(ai8, "floor=0.32")
    assert chosen(ai8) == pytest.approx({"A": 0.32, "B": 0.36, "C": 0.32})


def test_what_the_caps_leave_goes_to_the_fund_and_keeps_the_limits(ai8):
    amend(ai8, "cap=0.05")
    file(ai8, "X", "2021-02-26", "Biometrics.")
    trade(ai8, "X", [200_000] * len(DAYS))
    assert chosen(ai8) == {"A": 0.05, "B": 0.05, "C": 0.05, "X": 0.002, "SHV": 0.848}
    assert "disregarded" not in ai8.run(f"select {ON} --record").err
    for document in ai8.folder.glob("*.html"):
        document.unlink()
    ai8.run("export pack")
    assert "1 recorded selection was repeated" in ai8.run("verify pack").out
