"""What Python callers pass."""

from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from indexledger import InputError, Ledger

TUESDAY = "2021-03-02"


@pytest.fixture
def ledger(base):
    with Ledger(base.ledger) as opened:
        yield opened


def test_numpy_and_pandas_values_count_as_plain_ones(ledger):
    ledger.record("price", np.str_("A"), np.datetime64(TUESDAY), np.float32(110.1))
    ledger.record("price", "B", pd.Timestamp(TUESDAY), np.int64(50))
    ledger.record("instrument", "D", "USD", country=np.nan, isin=pd.NA)
    ledger.add_index("BASE.toml", {"id": "Q", "basket.opening": pd.Series({"A": 1.0}), "rounding.level": np.int64(1)})
    assert ledger.levels("BASE", start=np.datetime64(TUESDAY)).level.tolist() == [Decimal("1050.50")]
    assert ledger.levels("Q", known_at=np.int64(ledger.head()[0])).level.tolist() == [1000, 1101]
    assert ledger.publish(["BASE", "Q"]).positions


def test_results_can_be_fed_back(ledger):
    ledger.record("recommendation", "BASE", TUESDAY, ledger.holdings("BASE").set_index("instrument").weight)
    assert ledger.reconcile("BASE", ledger.levels("BASE")).ok


def test_trades_in_a_frame_with_a_time_index(ledger):
    trades = pd.DataFrame({"symbol": ["A"], "price": [110.0]}, pd.DatetimeIndex([f"{TUESDAY} 10:00"], name="time"))
    assert ledger.indicative("BASE", trades).level.tolist() == [1050]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda it: it.levels("BASE", known_at=pd.NaT), "known_at holds NaT"),
        (lambda it: it.levels(None), "index must be text"),
        (lambda it: it.void(4.9, reason="x"), "position must be a whole number"),
        (lambda it: it.record("price", "A", TUESDAY, 1, dry_run="no"), "True or False"),
        (lambda it: it.record("instrument", "D", np.nan), "nan"),
        (lambda it: it.record("withholding", 5, TUESDAY, 0.3), "target must be text"),
        (lambda it: it.record("attribute", "A", TUESDAY, {"cap": np.nan}), "cap holds nan"),
        (lambda it: it.record("attribute", "A", TUESDAY, {"cap": None}), "cap="),
        (lambda it: it.record("recommendation", "BASE", TUESDAY, pd.Series([0.5, 1], ["A", "A"])), "twice"),
        (lambda it: it.record("recommendation", "BASE", TUESDAY, it.holdings("BASE")), "Series"),
        (lambda it: it.import_("prices", "prices.csv", encoding=5), "encoding must be text"),
        (lambda it: it.import_("prices"), "Give the paths"),
        (lambda it: it.indicative("BASE", 5), "neither a path nor a DataFrame"),
        (lambda it: Ledger(None), "location must be"),
    ],
)
def test_a_wrong_argument_is_refused(ledger, call, words):
    before = ledger.head()
    with pytest.raises(InputError, match=words):
        call(ledger)
    assert ledger.head() == before
