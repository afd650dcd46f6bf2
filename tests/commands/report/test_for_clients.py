"""Every secret is a word or number that the page could not hold for any other reason."""

from pathlib import Path

import pytest

from tests.commands.report.pages import Page, report
from tests.projections.paper import FRI, MON, THU, TUE, WED
from tests.projections.test_cash import cash


def own_source(page):
    """Without Plotly's script, which holds every short number."""
    return page.source[: page.source.index("<script>")]


@pytest.fixture
def eventful(base):
    """Published to Thursday, at 1000, 1000 + 5 × 10.4321 (restated from 10.9876), and twice 1000."""
    staff = base.named("Quentin")
    staff.prices(A=[100, "110.9876", 100, "100.0007"], B=[50] * 4, C=["20.7531"] * 4)
    staff.run(f"""
        record dividend B {THU} 0.000137
        record disruption B {WED} --until {WED} --reason xyzzy
        record recommendation BASE {WED} A=50% B=25% C=25%
        index amend BASE {THU} --set checks.jump=0.4 --reason xyzzy
        record note 'xyzzy happened' --index BASE
        publish BASE --accept xyzzy
        correct price A {TUE} 110.4321 --reason xyzzy
        restate BASE --reason 'a wrong close'
        correct price A {THU} 177.7777 --reason xyzzy
        record price A {FRI} 133.3333
    """)
    return base


def test_no_name_slip_or_price_is_anywhere_in_the_page(eventful):
    secrets = ["Quentin", "xyzzy", "110.9876", "110.4321", "177.7777", "133.3333", "20.7531", "0.000137", FRI]
    internal, for_clients = own_source(report(eventful)), own_source(report(eventful, "BASE --for-clients"))
    assert [each for each in secrets if each not in internal] == []
    assert [each for each in secrets if each in for_clients] == []


def test_it_shows_what_stands_published(eventful):
    page = report(eventful, "BASE --for-clients")
    assert page.charts["level"]["data"][0]["y"] == [1000, 1052.16, 1000, 1000]
    assert "a wrong close" in page.text("restatements") and "1054.94" in page.text("restatements")
    assert [what for _, what, _ in page.timeline("dividend")] == ["Dividend of B"]
    assert page.timeline("disruption") and page.timeline("rebalancing") and page.timeline("restatement")
    assert page.rows("composition")["A"] == ["50.00%"]
    assert page.text("command").endswith("--for-clients")
    assert [link for link in page.root.xpath("//a/@href") if not page.has(link[1:])] == []
    assert report(eventful, f"BASE --for-clients --to {TUE}").charts["level"]["data"][0]["y"] == [1000, 1052.16]


def test_it_needs_a_published_level_and_has_a_name_of_its_own(base):
    assert "publish BASE" in base.refused("report BASE --for-clients")
    base.run("publish BASE\nreport BASE --for-clients")
    assert MON in Page("BASE.clients.html").text("headline") and not Path("BASE.html").exists()
    assert f"no published level from {TUE}" in base.refused(f"report BASE --for-clients --from {TUE}")


def test_a_cash_indexs_fixing_is_an_input_too(operator):
    cash(operator, ["3.6789"]).run(f"publish BASE --to {TUE} --accept fine")
    assert "3.6789" in own_source(report(operator))
    assert "3.6789" not in own_source(report(operator, "BASE --for-clients"))
