"""The rulebook reference has every key with its default, and the worked example gives what its page says."""

import re
from pathlib import Path
from typing import get_args

import pytest
from pydantic import BaseModel

from ledger.rulebook import basket, dates, model, overlays, policies

DOCS = Path(__file__).parents[2] / "docs"
SECTIONS = {
    model.Rulebook: "The index",
    basket.Basket: "`[basket]`",
    basket.Rounding: "`[rounding]`",
    basket.Rebalance: "`[rebalance]`",
    basket.Schedule: "`[rebalance]`",
    basket.Limits: "`[limits]`",
    basket.Screen: "`[limits]`",
    model.Variant: "`[variants.NAME]`",
    overlays.Decrement: "Decrement",
    overlays.RiskControl: "Risk control",
    overlays.Leverage: "Leverage",
    overlays.ExcessReturn: "Excess return",
    overlays.MoneyMarket: "`[money_market]`",
    model.Listing: "`[instruments]`",
    policies.Corrections: "`[corrections]`",
    policies.Checks: "`[checks]`",
    dates.CalendarRule: "Calendars",
    dates.DateRule: "Date rules",
}
SHARED_KEYS = {basket.Schedule: "Date rules", **dict.fromkeys(get_args(get_args(overlays.Overlay)[0]), "Overlays")}


def documented(section):
    """Each key's default."""
    text = re.split(r"^#+ ", (DOCS / "rulebook.md").read_text(encoding="utf-8"), flags=re.M)
    body = next(part for part in text if part.startswith(f"{section}\n"))
    return dict(re.findall(r"^\| `(?:\w+\.)?(\w+)` \| `?(.+?)`? \|", body, flags=re.M))


def models_in(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from models_in(argument)


def default_of(field):
    if field.is_required():
        return "required"
    if isinstance(field.default, tuple) and len(field.default) == 1:
        return str(field.default[0])
    return "–" if field.default in (None, (), {}) else str(field.default).replace("False", "false")


@pytest.mark.parametrize("table", SECTIONS)
def test_every_key_is_in_the_reference_with_its_default(table):
    rows = documented(SECTIONS[table]) | (documented(SHARED_KEYS[table]) if table in SHARED_KEYS else {})
    for key, field in table.model_fields.items():
        inner = set() if key == "selection" else set(models_in(field.annotation))
        assert inner <= SECTIONS.keys()
        has_its_own_section = inner and table is model.Rulebook and key != "calendar"
        assert has_its_own_section or rows.get(key) == default_of(field), key


def test_the_worked_example(blank):
    page = (DOCS / "new-index.md").read_text(encoding="utf-8")
    files, compared = iter(re.findall(r"Save .*? as `(.+?)`", page)), 0
    for language, block in re.findall(r"^```(\w+)\n(.*?)^```", page, flags=re.M | re.S):
        if language == "sh":
            blank.run(block.replace("indexledger ", ""))
        elif language == "console":
            command, *printed = block.splitlines()
            assert blank.run(command.removeprefix("$ indexledger ")).out.splitlines() == printed
            compared += 1
        else:
            blank.write(next(files), block)
    assert compared == 2


def test_the_side_pockets_on_h2os_page_give_the_guidelines_weights(operator):
    page = (DOCS / "indices" / "h2o.md").read_text(encoding="utf-8")
    operator.run("index add h2o")
    for day in ("2019-01-14", "2020-10-13", "2020-10-14"):
        operator.run(f"record price FR0013393329 {day} 100\nrecord price FR0013393188 {day} 100")
    operator.run("\n".join(re.findall(r"^indexledger (record side-pocket .*)", page, flags=re.M)))
    weights = sorted(map(float, operator.holdings("H2O 2020-10-14", "weight").values()))
    assert weights == pytest.approx([0.045444011, 0.06899693, 0.154555989, 0.73100307], abs=5e-9)
