"""One report with every section, and with markup wherever a user can put text, in headless Chromium."""

import json
import os
import re
import shlex
import shutil
from types import SimpleNamespace

import pytest

from commands.open_ledger import OpenLedger
from commands.verbs.creating import create
from tests.operator import Operator, weekdays

NAME = '</script><!--<script>document.title="run"</script> & {{ 7 * 7 }} ' + "W" * 90
STOCK = "<b>A&amp;</b>"
VARIANT = "<i>%{y}</i>"
REASON = '<img src="missing.png"><a href="missing.html">why</a>'
DAYS = weekdays(80)
CHARTS = {"level", "drawdown", "volatility", "exposure", "measured", "weights", "timeline", "restated"}


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        stop = pytest.fail if os.environ.get("INDEXLEDGER_TEST_ALL") == "1" else pytest.skip
        stop("There is no chromium on PATH. On Debian: apt-get install chromium")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        # Chromium does not start as root with its sandbox.
        is_root = hasattr(os, "geteuid") and os.geteuid() == 0
        arguments = ["--disable-gpu", "--disable-quic"]
        yield playwright.chromium.launch(executable_path=chromium, chromium_sandbox=not is_root, args=arguments)


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """Its only stock stands at 100, 101, 102, 100, 101, …, so the variant without overlays is ten times that."""
    operator, reason = Operator(tmp_path_factory.mktemp("browser"), actor="<u>ops</u>"), shlex.quote(REASON)
    ledger = OpenLedger(operator.ledger, "ops")
    create(ledger, simulated=True)
    ledger.close()
    stock = shlex.quote(STOCK)
    operator.run(f"record instrument {stock} USD --name {reason}")
    operator.prices(**{STOCK: [100 + number % 3 for number in range(len(DAYS))]})
    variants = f"""
        [variants."{VARIANT}"]
        name = {json.dumps(REASON)}
        [variants.RC]
        overlays = [{{ kind = "risk_control", target = "8%", window = 5, start_date = {DAYS[10]} }}]
    """
    operator.add_index("BASE", variants, name=NAME, live_date=DAYS[20], rounding__level=18)
    path = operator.folder / "report.html"
    operator.run(f"""
        record recommendation BASE {DAYS[0]} {stock}=100%
        record disruption {stock} {DAYS[60]} --until {DAYS[60]} --reason {reason}
        publish BASE --to {DAYS[70]} --accept {reason}
        correct price {stock} {DAYS[40]} 101.0000000000000000001 --reason {reason}
        correct price {stock} {DAYS[50]} 104 --reason {reason}
        restate BASE --reason {reason}
        report BASE --output {path}
    """)
    return path


def opened(browser, report, **device):
    page = browser.new_page(**device)
    seen = SimpleNamespace(page=page, complaints=[], requests=[])
    page.on("console", lambda message: seen.complaints.append(message.text))
    page.on("pageerror", lambda error: seen.complaints.append(str(error)))
    page.on("request", lambda request: seen.requests.append(request.url))
    page.goto(report.as_uri())
    page.wait_for_selector("body[data-drawn]")
    return seen


@pytest.fixture(scope="module")
def desktop(browser, report):
    return opened(browser, report, viewport={"width": 1280, "height": 900})


def hover_over(page, chart, point):
    """Moves the mouse to a point of the chart's first trace, and returns the label that appears."""
    element = page.locator(f"[data-chart={chart}]")
    element.evaluate("chart => chart.scrollIntoView({block: 'center'})")
    x, y = element.evaluate(
        """(chart, point) => {
            const {xaxis, yaxis} = chart._fullLayout, {x, y} = chart.data[0], box = chart.getBoundingClientRect();
            return [box.x + xaxis._offset + xaxis.d2p(x[point]), box.y + yaxis._offset + yaxis.d2p(y[point])];
        }""",
        point,
    )
    page.mouse.move(x, y)
    return label_in(element)


def label_in(chart):
    chart.locator(".hoverlayer text").first.wait_for(state="attached")
    return chart.locator(".hoverlayer").text_content()


def test_every_chart_is_drawn_without_a_complaint_or_a_request(desktop, report):
    drawn = desktop.page.locator("[data-chart]:has(.trace)").evaluate_all("all => all.map(each => each.dataset.chart)")
    assert set(drawn) == CHARTS
    assert desktop.complaints == []
    assert desktop.requests == [report.as_uri()]
    policy = desktop.page.get_attribute("meta[http-equiv=Content-Security-Policy]", "content")
    assert policy.startswith("default-src 'none'; script-src 'sha256-")
    assert desktop.page.get_by_text("Simulated data.").is_visible()


def test_hovering_shows_the_day_and_every_digit_of_its_level(desktop):
    label = hover_over(desktop.page, "level", 40)
    assert str(DAYS[40]) in label
    assert f"{VARIANT} 1010.000000000000000001" in label
    assert "1010.000000000000000000 before position" in label
    desktop.page.mouse.move(0, 0)
    desktop.page.locator("[data-chart=level] .hoverlayer text").first.wait_for(state="detached")
    label = hover_over(desktop.page, "level", 9)
    assert label.startswith(f"{DAYS[9]}■ {VARIANT} 1000.000000000000000000")
    assert "back-tested" in label
    assert "RC" not in label, "it starts a day later"


def test_users_text_stays_text(desktop):
    page = desktop.page
    assert page.text_content("h1") == NAME
    assert NAME in page.title()
    assert page.locator("#restatements q").text_content() == REASON
    assert page.locator("img, u, i, svg a, a:not([href^='#'])").count() == 0
    assert page.locator("script").count() == 3
    weights = page.locator("[data-chart=weights]")
    assert STOCK in weights.text_content()
    weights.hover()
    assert f'{STOCK}<img src="missing.png">' in label_in(weights)


def test_a_phone_needs_no_sideways_scrolling(browser, report):
    phone = opened(browser, report, viewport={"width": 390, "height": 844}, is_mobile=True, has_touch=True)
    phone.page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    assert phone.page.evaluate("[innerWidth, document.documentElement.scrollWidth]") == [390, 390]
    widths = phone.page.locator("[data-chart]").evaluate_all("all => all.map(each => each._fullLayout.width)")
    assert all(300 < width < 390 for width in widths)
    assert phone.complaints == []


def test_charts_are_printed_at_the_papers_width_and_restored(desktop):
    page, width = desktop.page, "document.querySelector('[data-chart=level] svg').clientWidth"
    on_screen = page.evaluate(width)
    page.evaluate(f"addEventListener('beforeprint', () => window.printed = {width})")
    document = page.pdf(format="A4")
    assert 3 <= len(re.findall(rb"/Type /Page\b", document)) <= 8
    assert 600 < page.evaluate("printed") < 700
    assert page.evaluate(width) == on_screen
    assert desktop.complaints == []
