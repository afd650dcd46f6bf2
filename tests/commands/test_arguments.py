"""What Python callers pass."""

from collections import deque
from decimal import Decimal
from inspect import signature
from typing import get_type_hints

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


def test_any_path_like_object_is_a_path(ledger, base):
    class Folder:
        def __fspath__(self):
            return str(base.folder / "pack")

    ledger.export(Folder())
    assert Ledger.verify_pack(Folder(), checkpoints=iter(())).ok


def test_a_needless_option_gets_a_warning(ledger):
    closes = pd.DataFrame({"date": [TUESDAY], "A": [110], "B": [50]})
    receipt = ledger.import_("prices", closes, unit="dollars", skip_unknown=True, manager=None)
    assert receipt.positions and receipt.warnings == ("The option unit has no effect on prices. Leave it out.",)
    compared = ledger.reconcile("BASE", ledger.levels("BASE"), base="EUR", skip_unknown=False)
    assert compared.ok
    assert compared.differences.attrs["notes"] == ["The option base has no effect on levels. Leave it out."]
    trades = pd.DataFrame({"time": ["2021-03-03 10:00"], "symbol": ["A"], "price": [110]})
    assert "option name has no effect on trades" in ledger.indicative("BASE", trades, name="X").attrs["notes"][0]


@pytest.mark.parametrize("option", [{"index": ""}, {"index": "NONE"}, {"name": ""}, {"base": "euro"}, {"period": "Q1"}])
def test_a_needless_option_is_not_used_whatever_its_value(ledger, option):
    receipt = ledger.import_("prices", pd.DataFrame({"date": [TUESDAY], "A": [110]}), **option)
    assert receipt.positions and f"option {next(iter(option))} has no effect" in receipt.warnings[0]


def test_any_sequence_counts_as_a_list(ledger):
    assert set(ledger.log(kind=deque(["closes"])).kind) == {"closes"}
    with pytest.raises(InputError, match="kind holds 5, which must be text"):
        ledger.log(kind=deque([5]))


def test_type_hints_give_the_parameters():
    assert get_type_hints(Ledger.levels).keys() == signature(Ledger.levels).parameters.keys() - {"self"}
    assert get_type_hints(Ledger.import_)["kind"] is str


def test_a_method_shows_its_own_name_help_and_signature(ledger):
    assert Ledger.import_.__qualname__ == "Ledger.import_"
    assert Ledger.restate.__doc__.startswith("Record the old and new value")
    assert str(signature(ledger.backup)) == "(destination: str | os.PathLike[str]) -> None"
    assert signature(ledger.levels).return_annotation == "DataFrame"
    with pytest.raises(TypeError, match=r"Ledger\.levels\(\): .* 'until'"):
        ledger.levels("BASE", until=TUESDAY)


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
        (lambda it: it.import_("prices", "prices.csv", unit="furlongs"), "neither dollars nor thousands"),
        (lambda it: it.import_("prices", "prices.csv", date="soon"), 'date "soon"'),
        (lambda it: it.import_("prices", "prices.csv", dates="year-first"), "dates must be 'day-first' or"),
        (lambda it: it.import_("prices", "prices.csv", columns={"close": 4}), "columns holds 4, which must be text"),
        (lambda it: it.import_("prices", "prices.csv", instrumnt="A"), "Did you mean instrument"),
        (lambda it: it.reconcile("BASE", "levels.csv", unit="furlongs"), "neither dollars nor thousands"),
        (lambda it: it.void(True, reason="x"), "position must be a whole number"),
        (lambda it: it.levels("BASE", start=20210302), "start must be text or a date, not 20210302"),
        (lambda it: it.log(kind=["split", 5]), "kind holds 5, which must be text"),
        (lambda it: it.log(kind=5), "kind must be text or a list, not 5"),
        (lambda it: it.verify(checkpoints=[5]), "checkpoints must be text or a path, not 5"),
        (lambda it: it.reconcile("BASE", "levels.csv", tolerance=[]), "must be text or a whole number or a number,"),
        (lambda it: it.add_index("BASE.toml", ["id=Q"]), "settings must be a dict, not"),
        (lambda it: it.import_("horoscopes", "stars.csv"), "The kinds are"),
        (lambda it: Ledger(None), "location must be"),
    ],
)
def test_a_wrong_argument_is_refused(ledger, call, words):
    before = ledger.head()
    with pytest.raises(InputError, match=words):
        call(ledger)
    assert ledger.head() == before
