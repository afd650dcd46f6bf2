"""Seeded lives of months and years. Every step runs with a read model and with none, and they must agree."""

import os
from collections import Counter

import pytest

from projections.basket import run
from tests.projections.audit.years import Years

SEEDS = int(os.environ.get("INDEXLEDGER_SEEDS", "0"))
"""For a long run. Each life gets an eighth as many, and more evenings."""
FIRST_SEED = int(os.environ.get("INDEXLEDGER_FIRST_SEED", "0"))
LEVELS_ONLY = {"corrections.market_data": "levels_only"}
CARRY = {"rounding.carry": True}
FROM_DATA = {"calendar": "data", "basket.formula": "weights"}
NOTICES = {"basket.ad_hoc_notice": 4, "calendar": "XNYS", "rebalance.calendar": "weekdays", "rebalance.lag": 3}
LIVES = {
    "decrements with carry": ("decrements", 310, CARRY),
    "levels only under risk control": ("risk control", 90, LEVELS_ONLY),
    "decayed volatility with carry": ("decayed volatility", 310, CARRY),
    "a valuation lag": ("leverage", 90, {"basket.valuation_lag": 2}),
    "days from data": ("decayed volatility", 70, FROM_DATA | LEVELS_ONLY),
    "days from data under a lag": ("decrements", 70, {"calendar": "data", "basket.valuation_lag": 2}),
    "notices, and a second calendar": ("decrements", 70, NOTICES),
    "risk control under a window": ("risk control", 70, {"corrections.window": 1}),
}


@pytest.mark.parametrize("life", LIVES)
def test_the_read_model_changes_no_answer(tmp_path, monkeypatch, life):
    (design, days, settings), seen = LIVES[life], Counter()
    for seed in range(FIRST_SEED, FIRST_SEED + (SEEDS // 8 or 1)):
        print(f"seed {seed}")  # pytest shows it with a failure.
        turn = seed + list(LIVES).index(life)
        ways = {"four_eyes": turn % 3 == 1, "stays_open": turn % 4 == 2}
        (tmp_path / str(seed)).mkdir()
        years = Years(tmp_path / str(seed), seed, design, 330 if seed % 4 == 3 else days, settings | ways)
        with monkeypatch.context() as patch:
            if len(years.days) < 300 and turn % 2:
                patch.setattr(run, "SNAPSHOT_EVERY", 3)
            seen += years.run(evenings=15 if SEEDS else 6)
    print(*(f"{count} {what}" for what, count in sorted(seen.items())), sep=", ")
    assert seen["publication"] and seen["restatement"]
