"""Each template is added as it is, and the commands that it names lead to levels. All data is simulated."""

from datetime import date
from random import Random

import pytest

from indexledger import InputError, Ledger
from ledger.rulebook.templates import KINDS, template_of
from tests.operator import weekdays

DAYS = weekdays(100, date(2024, 1, 2))
STOCKS = [letter * 3 for letter in "ABCDEFGHIJKLMNOPQRSTUVWXY"]


def simulate(operator, names):
    random, rows = Random(1), []
    for name in names:
        close = random.uniform(20, 200)
        rows += [f"{day},{name},{(close := close * random.uniform(0.98, 1.02)):.2f}" for day in DAYS]
    operator.write("instruments.csv", "\n".join(["instrument,currency", *(f"{name},USD" for name in names)]))
    operator.write("closes.csv", "\n".join(["date,instrument,close", *rows]))
    operator.write("rates.csv", "\n".join(["date,SOFR", *(f"{day},5.3" for day in DAYS)]))
    counts = (f"{DAYS[0]},{name},{10**9 // rank**2},0.8" for rank, name in enumerate(names, 1))
    operator.write("shares.csv", "\n".join(["date,instrument,shares,free_float", *counts]))


@pytest.mark.parametrize("kind", KINDS)
def test_a_template_runs_to_levels(blank, kind):
    printed = blank.run(f"index new 'my index.toml' --like {kind}").out
    assert [each.name for each in blank.folder.iterdir()] == ["my index.toml"]
    simulate(blank, ["UNDERLYING"] if "UNDERLYING" in template_of(kind) else STOCKS)
    steps = [line.removeprefix("  indexledger ") for line in printed.splitlines() if line.startswith("  indexledger ")]
    blank.run("\n".join(steps))
    (index,) = (row["id"] for row in blank.rows("index list"))
    levels = blank.levels(index)
    assert max(levels) == str(DAYS[-1]) and len(set(levels.values())) > 50
    blank.run(f"publish {index}\nverify")


@pytest.mark.parametrize(
    ("spelt", "kind"),
    [
        *((each, "equal-weight") for each in ("equal_weight", "Equal Weight", "equal-weighted", "equalweight")),
        *((each, "capped-capitalisation") for each in ("capitalization", "capped capitalization", "capped")),
        ("price weight", "price-weighted"),
        ("risk_control", "risk-control"),
        ("overnight", "overnight-rate"),
    ],
)
def test_a_kind_is_taken_however_it_is_spelt(tmp_path, spelt, kind):
    assert Ledger.new_index(tmp_path / "new.toml", like=spelt).read_text(encoding="utf-8") == template_of(kind)


@pytest.mark.parametrize("option", ["--like momentum", "--like ../shipped/venn", ""])
def test_a_wrong_kind_lists_them(blank, option):
    outcome = blank.attempt(f"index new new.toml {option}")
    assert outcome.code and all(kind in outcome.err for kind in KINDS)
    assert not list(blank.folder.iterdir())


@pytest.mark.parametrize(("name", "fault"), [("mine.toml", "exists"), (".", "exists"), ("no/new.toml", "folder")])
def test_nothing_is_overwritten(blank, name, fault):
    blank.write("mine.toml", "mine")
    with pytest.raises(InputError, match=fault):
        Ledger.new_index(name, like="decrement")
    assert (blank.folder / "mine.toml").read_text(encoding="utf-8") == "mine"
