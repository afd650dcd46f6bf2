"""BASE holds 5 of A and 10 of B, so with B at 50 its level is 5 × A + 500."""

from datetime import date
from decimal import Decimal

import pytest

from commands.report.phrases import figure
from tests.commands.report.pages import report
from tests.operator import weekdays


@pytest.fixture
def week(base):
    """The levels are 1000, 1100, 880, 990 and 1210."""
    base.prices(A=[100, 120, 76, 98, 142], B=[50] * 5)
    return base


def test_returns_and_risk_are_those_on_paper(week):
    page = report(week)
    assert "Level on 2021-03-05 1210.00 +22.22% on the day, not published" in page.text("headline")
    assert page.rows("variants") == {
        "BASE Gross total return": [
            *("Gross total return", "1000.00 2021-03-01", "880.00 2021-03-03"),
            *("1210.00 2021-03-05", "1210.00 2021-03-05"),
        ]
    }
    assert page.rows("periods") == {"Last day": ["2021-03-04", "+22.22%"], "Whole period": ["2021-03-01", "+21.00%"]}
    assert page.rows("years") == {"2021 part": ["2021-03-01", "+21.00%"]}
    # The logs are 0.0953102, −0.2231436, 0.1177830 and 0.2006707; their deviations' squares sum to 0.1039348.
    assert page.rows("risks") == {
        "Volatility, whole period": ["295.47%"],
        "Largest drawdown": ["−20.00%"],
        "Peak": ["2021-03-02"],
        "Trough": ["2021-03-03"],
        "Recovered": ["2021-03-05"],
        "Drawdown on the last day": ["0.00%"],
        "Best day": ["+22.22% 2021-03-05"],
        "Worst day": ["−20.00% 2021-03-03"],
    }
    assert page.charts["drawdown"]["data"][0]["y"] == [0, 0, -0.2, -0.1, 0]
    assert not page.has("exposure")
    assert not page.has("simulated")


def test_from_and_to_bound_every_figure(week):
    page = report(week, "BASE --from 2021-03-03 --to 2021-03-04")
    assert list(page.hovers("level")) == ["2021-03-03", "2021-03-04"]
    assert page.rows("periods")["Whole period"] == ["2021-03-03", "+12.50%"]
    assert page.rows("risks")["Largest drawdown"] == ["0.00%"]
    # 500 and 490 of 990.
    assert list(page.rows("composition").values()) == [["10", "50 USD", "1", "50.51%"], ["5", "98 USD", "1", "49.49%"]]


def test_a_single_level_makes_a_report(base):
    page = report(base)
    assert "1000.00 The only level" in page.text("headline")
    assert not page.has("returns")


def test_only_a_year_with_both_its_ends_is_whole(operator):
    first = date(2020, 12, 30)
    operator.instruments("A")
    operator.prices(first, A=[100, 125, *[125] * 260, 150, 120])
    operator.add_index(start_date=first, live_date=date(2021, 1, 4), back_cast_before=date(2020, 12, 31))
    operator.run(f"record recommendation BASE {first} A=100%")
    page = report(operator)
    assert page.rows("years") == {
        "2022 part": ["2021-12-31", "−20.00%"],
        "2021 †": ["2020-12-31", "+20.00%"],
        "2020 † part": ["2020-12-30", "+25.00%"],
    }
    # 1.2 ^ (365.25 / 369)
    assert page.rows("periods")["Annualised †"] == ["2020-12-30", "+19.78%"]
    bands = [(shape["x0"], shape["x1"]) for shape in page.charts["level"]["layout"]["shapes"]]
    assert bands == [("2020-12-30", "2020-12-31"), ("2020-12-31", "2021-01-04")]
    history = [text.rpartition(", ")[2] for text in page.hovers("level").values()]
    assert history[:4] == ["back-cast", "back-tested", "back-tested", "BASE <b>1250.00</b><br>not published"]


def test_every_variant_is_shown_with_all_its_digits(operator):
    operator.start_base('[variants.PR]\nreturns = "price"\n[variants.TR]', default_variant="TR", rounding__level=18)
    operator.prices(A=[100, 80], B=[50, "50.0000000000000000007"])
    operator.run("record dividend A 2021-03-02 20")
    page = report(operator)
    assert "TR <b>1000.000000000000000007</b>" in page.hovers("level", 0)["2021-03-02"]
    assert "PR <b>900.000000000000000007</b>" in page.hovers("level", 1)["2021-03-02"]
    assert page.rows("periods")["Last day"] == ["2021-03-01", "0.00%", "−10.00%"]


def test_a_level_that_rounds_to_zero_still_has_returns(operator):
    operator.start_base(start_level="0.001")
    operator.prices(A=[100, 120], B=[50, 50])
    assert report(operator).rows("periods")["Last day"] == ["2021-03-01", "+10.00%"]


def test_exposure_is_the_target_over_the_volatility(operator):
    days = weekdays(4)
    control = '[[overlays]]\nkind = "risk_control"\ntarget = "5%"\nwindow = 1\nlag = 0\nfactor = "1"'
    operator.start_base(control, start_date=days[1], basket__start_date=days[0])
    operator.prices(A=[100, 110, 110, 88], B=[50, 55, 55, 44])
    page = report(operator)
    # 0.05 / ln 1.1, the cap, and 0.05 / ln 1.25.
    assert list(page.hovers("exposure").values()) == [f"BASE <b>{x}%</b>" for x in ("52.46", "100.00", "22.41")]
    assert page.rows("exposures") == {"BASE": ["22.41%", "58.29%", "22.41%", "100.00%", "100.00%", "5.00%"]}


def test_published_unpublished_and_outdated_levels_are_told_apart(week):
    week.run('publish BASE --to 2021-03-03 --accept "the jump is real"')
    published_at = week.position
    week.run("correct price A 2021-03-02 122 --reason typo")
    page = report(week)
    assert page.rows("published") == {
        "BASE": ["3 levels 2021-03-01 to 2021-03-03", "2 levels 2021-03-04 to 2021-03-05", "1 level 2021-03-02"]
    }
    assert page.rows("unrestated") == {"2021-03-02": ["BASE", "1100.00", "1110.00", "+90.91"]}
    assert "a restatement is due" in page.text("notices")
    assert "the jump is real" in page.text("publication")
    assert [text.partition("<br>")[2] for text in page.hovers("level").values()][:4] == [
        f"published at position {published_at}",
        "but published as 1100.00",
        f"published at position {published_at}",
        "not published",
    ]


def test_a_restatement_shows_before_and_after(week):
    week.run("""
        publish BASE --accept real
        correct price A 2021-03-02 122 --reason typo
        restate BASE --reason "a wrong close"
    """)
    page, name = report(week), f"restatement-{week.position}"
    assert page.rows(name) == {"2021-03-02": ["BASE", "1100.00", "1110.00", "+90.91"]}
    assert "a wrong close" in page.text(name)
    assert not page.has("unrestated")
    assert not report(week, "BASE --from 2021-03-03").has("restatements")


def test_the_command_that_a_report_names_gives_the_same_bytes_later(week):
    head, before = week.rows("head")[0], report(week, "BASE --from 2021-03-02")
    assert (before.text("position"), before.text("hash")) == (head["position"], head["hash"])
    week.run("correct price A 2021-03-02 122 --reason typo")
    is_same = report(week, before.text("command").removeprefix("indexledger report ")).source == before.source
    assert is_same


def test_a_close_that_was_once_a_float_is_shown_without_its_noise():
    assert figure(Decimal("101.12999725341797")) == "101.1299973"
    assert figure(Decimal("1234.12345678")) == "1234.12345678"
