"""A ledger that version 1.0.0 wrote, with the five shipped indices and two of simulated data. It is never regenerated.

SOUND and MENDED both took late actions going forward. That version forgot the later split of MENDED's spun-off child.
"""

import re
import shutil

import pytest

from ledger.version import VERSION
from tests.machinery import ROOT

SHIPPED = ["venn", "ensemble", "h2o", "ai8", "finvex --set start_date=2019-01-03 --set start_level=1000"]


@pytest.fixture
def old(blank):
    shutil.copyfile(ROOT / "tests" / "fixtures" / "release-1.0.0.db", blank.ledger)
    return blank


def test_verify_tells_a_mended_fault_from_tampering(old):
    outcome = old.attempt("verify")
    # 12.5 C brought 6.25 KID, which are 12.5 after the split, at 10.
    assert outcome.code == 3 and "MENDED 1062.5 on 2021-03-09, but its facts give 1125" in outcome.err
    assert "version 1.0.0" in outcome.err and VERSION in outcome.err and "SOUND" not in outcome.err


def test_a_mended_level_is_restated_like_any_other(old):
    assert "restate" in old.refused("publish MENDED")
    old.run("restate MENDED --reason 'a mended fault'")
    assert old.levels("MENDED --published")["2021-03-09"] == "1125"
    assert "Nothing to restate" in old.run("restate SOUND --reason none").out


@pytest.mark.parametrize("shipped", SHIPPED)
def test_adding_a_shipped_index_again_succeeds_and_names_its_amendment(old, shipped, tmp_path_factory):
    index, position = shipped.split()[0].upper(), old.position
    advice = old.run(f"index add {shipped}").err
    assert old.position == position
    for amendment in re.findall(r"indexledger (index amend .*)", advice):
        old.run(amendment)
    assert "amend" not in old.run(f"index add {shipped}").err

    new = type(old)(tmp_path_factory.mktemp("new"))
    new.run(f"init\nindex add {shipped}")
    shown = [
        {row["key"]: row["value"] for row in each.rows(f"index show {index} --on 2022-01-03")} for each in (old, new)
    ]
    assert {key: value for key, value in shown[0].items() if not key.startswith("amendment")} == shown[1]


def test_another_difference_is_still_a_conflict(old):
    assert "index amend" in old.refused("index add venn --set rounding.level=4")
    assert "index amend" in old.refused("index add venn --set basket.share_deals=pro_rata")


def test_an_unpublished_index_can_be_replaced_by_its_new_form(old):
    old.run("index add venn --correct --reason 'the new form'")
    assert {row["key"]: row["value"] for row in old.rows("index show VENN")}["basket.share_deals"] == "pro_rata"


def test_a_rulebook_stored_without_a_key_equals_one_with_its_default(old):
    rulebook = """
        id = "SOUND"
        name = "Simulated data"
        currency = "USD"
        calendar = "weekdays"
        start_date = 2021-03-01
        start_level = 1000
        basket = { formula = "units", returns = "gross", opening = { A = "50%", B = "50%" }, share_deals = "acquirer" }
        corrections = { window = 2, window_also_covers = [] }
        instruments = { KID = {} }
    """
    assert "1 repeated" in old.run(f"index add {old.write('sound.toml', rulebook)}").out
