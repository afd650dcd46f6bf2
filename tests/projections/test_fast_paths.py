"""The integer path and the read model give the plain Decimal calculation's digits."""

import shutil
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from random import Random

import pytest

from commands.open_ledger import OpenLedger
from projections.basket import unit_basket
from projections.basket.valuing.grid import scaled_integers
from projections.calculation import Calculation
from projections.read_model.results import ResultCache
from tests.machinery import execute
from tests.operator import Operator, weekdays

CLOSES = {
    "cents": lambda random: f"{random.uniform(20, 200):.2f}",
    "float noise": lambda random: repr(random.uniform(20, 9000)),
    "ties": lambda random: f"{random.randint(2000, 9000) / 100:.2f}5",
    "mixed": lambda random: f"{random.uniform(20, 10 ** random.randint(2, 12)):.{random.randint(0, 9)}f}",
    "a full limb": lambda random: str(2 ** random.choice((27, 28, 43, 44, 51, 52)) - random.randint(0, 1)),
    "near int32": lambda random: str(2**31 - random.choice((0, *[1] * 300))),
    "near int64": lambda random: str(random.choice((2**63, 10**18, 10**17)) + random.randint(-2, 2)),
    "34 digits": lambda random: f"{random.randint(20, 99)}.{random.getrandbits(120):032}"[:35],
}


def basket(operator, variant="BASE"):
    ledger = OpenLedger(operator.ledger)
    try:
        run = Calculation(ledger.facts(), "BASE").run(variant)
        return replace(run, snapshots={after: state() for after, state in run.snapshots.items()})
    finally:
        ledger.close()


@pytest.mark.parametrize("style", CLOSES)
@pytest.mark.parametrize(
    "settings",
    [{}, {"rounding__price": 2, "rounding__fx": 4}, {"basket__formula": "divisor", "rounding__units": 20}],
    ids=["unrounded", "prices rounded", "divisor"],
)
def test_integers_give_the_same_digits(operator, monkeypatch, style, settings):
    random, days, names = Random(style), weekdays(90), "ABCDEFG"
    operator.instruments(*names[:5])
    operator.instruments(*names[5:], currency="GBX")
    operator.prices(
        **{n: [CLOSES[style](random) if d == 0 or random.random() > 0.1 else None for d in range(90)] for n in names}
    )
    operator.load("fx", "date,base,quote,rate\n" + "".join(f"{d},USD,GBP,0.{random.randint(700, 799)}\n" for d in days))
    terms = ("dividend,0.07,", "split,,7:3", "split,,1:1000", "split,,1000:1")
    rows = [f"{day},{random.choice(names)},{random.choice(terms)}\n" for day in random.sample(days[1:], 12)]
    operator.load("actions", "date,instrument,action,amount,ratio\n" + "".join(sorted(rows)[:6]))
    operator.run(f"record currency-change A {days[20]} GBP\nrecord currency-change G {days[50]} USD")
    operator.add_index(**settings)
    for day in days[::40]:
        operator.run(f"record recommendation BASE {day} " + " ".join(f"{n}=20%" for n in random.sample(names, 5)))
    monkeypatch.setattr(unit_basket, "INTEGERS_FROM", 10**9)
    plain = basket(operator)
    monkeypatch.setattr(unit_basket, "INTEGERS_FROM", 0)
    assert len(plain.levels) > 85 and basket(operator) == plain


@pytest.mark.parametrize(
    ("text", "places", "integers", "scale"),
    [
        ("1.5,20,0.125", None, [1500, 20000, 125], 3),
        ("1.50,20.25,0.12", None, [150, 2025, 12], 2),
        ("1.55,20.24", 1, [16, 202], 1),
        ("1.234,1.5,2", None, [1234, 1500, 2000], 3),
        ("7,1.5,2.5", None, [70, 15, 25], 1),
        ("1.5,92233720368547758089.5", None, [15, 0], 1),
        ("1.005,1.0049,2.995", 2, [101, 100, 300], 2),
        ("999999999999999999,1", None, [999999999999999999, 1], 0),
        ("999999999999999999,0.1", None, [0, 1], 1),
        ("9223372036854775808,1.1234567890123456789,3", None, [0, 0, 3], 0),
    ],
)
def test_what_does_not_fit_is_left_to_the_plain_path(text, places, integers, scale):
    values, found_scale = scaled_integers(text, places)
    assert (values.tolist(), found_scale) == (integers, scale)


def test_a_tie_rounds_up_on_the_integer_path(base, monkeypatch):
    monkeypatch.setattr(unit_basket, "INTEGERS_FROM", 0)
    base.prices(A=[100, "100.001", "100.00099999"], B=[50, 50, 50])
    assert list(base.levels("BASE").values()) == ["1000.00", "1000.01", "1000.00"]


@pytest.mark.parametrize(
    ("line", "days_kept"),
    [
        ("correct price A 2021-03-15 7 --reason x", 10),
        ("record dividend B 2021-03-20 1", 15),
        ("record price C 2021-03-02 7", 20),
        ("record fx EUR USD 2021-03-01 1.2", 20),
        ("correct instrument A USD --country FR --reason x", 0),
    ],
)
def test_an_event_invalidates_only_the_days_that_it_reaches(base, line, days_kept):
    base.prices(A=range(100, 120), B=[50] * 20)
    ledger, memory = OpenLedger(base.ledger), ResultCache()
    Calculation(ledger.facts(), "BASE", memory).levels("BASE")
    base.run(line)
    recalled = memory.recall(Calculation(ledger.facts(), "BASE").inputs).runs["BASE"]
    ledger.close()
    assert len(recalled.levels) == days_kept


@pytest.mark.parametrize("fault", ["deleted", "garbage", "cut", "foreign", "other tables", "folder", "ahead"])
def test_a_bad_read_model_changes_no_answer(base, fault):
    base.prices(A=[100, 110], B=[50, 50])
    base.run("backup early.db\nlevels BASE")
    cache = Path(f"{base.ledger}.cache")
    content = cache.read_bytes()
    cache.unlink()
    if fault in ("garbage", "cut"):
        cache.write_bytes(b"x" * 5000 if fault == "garbage" else content[:5000])
    elif fault == "other tables":
        execute(str(cache), "CREATE TABLE runs (x)")
    elif fault == "folder":
        cache.mkdir()
    elif fault in ("foreign", "ahead"):
        other = Operator(base.folder, "early.db")
        other.run("correct price A 2021-03-02 120 --reason x\nlevels BASE")
        shutil.copyfile("early.db.cache", cache)
        if fault == "foreign":
            base.run("record note 'as long as the other'")
    for _ in range(2):
        assert Decimal(base.levels("BASE")["2021-03-02"]) == 1050
    base.run("verify")
