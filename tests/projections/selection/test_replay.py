"""A portfolio of overweights through exits and halts, worked on paper.

It starts at 100 with 5 of A at 10 and 2.5 of B at 20. B closes at 24 from the third day on, and C at 5 and then 10.
"""

from contextlib import closing
from decimal import Decimal

import pytest

from commands.open_ledger import OpenLedger
from ledger.errors import CalculationError
from projections.arithmetic import calculating
from projections.index.inputs import inputs_of
from projections.selection.methods.overweights import Overweight, success_rate
from projections.selection.methods.replay import Replay
from projections.selection.worksheet import Worksheet
from tests.operator import weekdays

DAYS = weekdays(14)
THIRD = DAYS[2]


@pytest.fixture
def market(operator):
    operator.instruments("A", "B", "C")
    operator.add_index("BASE")
    operator.prices(A=[10, 10], B=[20, 20, *[24] * 12], C=[5, 5, *[10] * 12])
    return operator


@calculating
def levels(operator, days=DAYS[:3], resets=(0,), held="AB"):
    with closing(OpenLedger(operator.ledger)) as ledger:
        sheet = Worksheet(inputs_of(ledger.facts(), "BASE"), DAYS[-1])
        replay = Replay(sheet, days, [days[at] for at in resets], held, settles_exits=True)
        found = replay.levels("FUND", [dict.fromkeys(held, Overweight(Decimal(1), Decimal(1)))] * len(resets))
    sheet.stop_at_gaps()
    return [round(100 * level, 12) for level in found]


@pytest.mark.parametrize(
    ("actions", "level"),
    [
        ("insolvency A {}", 60),
        ("insolvency A {} --price 2", 72),  # (50 + 10) × 1.2
        ("delisting A {}", 120),
        ("nationalisation A {} --price 4", 84),
        ("acquisition A {} --price 14", 144),
        ("acquisition A {} --price 7 --currency EUR;fx EUR USD 2021-03-02 2", 144),
        ("acquisition A {} --price 14;split A {} 2:1", 144),  # terms are per share before the split
        ("acquisition A {} --price 16;dividend A {} 2", 180),  # the dividend makes 6.25 shares of 5
        ("acquisition A {} --other B --ratio 1:1 --amount 2", 192),  # 7.5 of B, and 10 in cash buys 0.5 more
        ("acquisition A {} --other B --ratio 1:1;split B {} 2:1", 240),  # 5 + 5 of B
        ("acquisition A {} --other C --ratio 3:1", 120),  # C is not held, so A leaves at its last price
        ("replacement A {} C", 160),  # 10 of C
        ("replacement A {} C --index BASE --reason test", 110),  # the fund keeps A
        ("acquisition A {} --other B --ratio 1:1;acquisition B {} --price 30", 225),  # 7.5 × 30, in cash
        ("acquisition B {} --other A --ratio 1:1;acquisition A {} --price 30", 225),
        ("insolvency A {};insolvency B {}", 0),
    ],
)
def test_a_leaver_goes_at_its_exit_value(market, actions, level):
    market.run("\n".join(f"record {each.format(THIRD)}" for each in actions.split(";")))
    assert levels(market) == [100, 100, level]


@pytest.mark.parametrize("action", ["delisting A {}", "replacement A {} B"])
def test_a_leaver_is_not_bought_again(market, action):
    market.run(f"record {action.format(THIRD)}\nrecord price A {DAYS[4]} 99")
    assert levels(market, DAYS[:5], resets=(0, 3)) == [100, 100, 120, 120, 120]


def test_after_a_total_loss_no_return_beats_the_benchmark():
    assert success_rate([*map(Decimal, (1, 2, 0, 0, 0))], [Decimal(1)] * 5, 1) == Decimal("0.25")


def test_a_halted_stock_keeps_its_last_price_over_a_reset(market):
    market.run(f"record price A {DAYS[12]} 5")
    with pytest.raises(CalculationError, match=r"(?s)A \(in FUND\).*record disruption.*2021-03-31 replicable=false"):
        levels(market, DAYS, resets=(0, 10))
    market.run(f"record disruption A {DAYS[3]} --until {DAYS[11]}")
    # The reset puts 55 into A at 10, and half of that is lost.
    assert levels(market, DAYS, resets=(0, 10))[10:13] == [110, 110, Decimal("82.5")]


def test_a_halt_may_begin_before_the_evaluation_and_end_in_an_exit(market):
    market.run(f"record disruption A {THIRD}\nrecord split A {DAYS[5]} 2:1\nrecord delisting A {DAYS[12]} --price 1")
    # 50 buys 10 of A at its theoretical price of 5.
    assert levels(market, DAYS[10:]) == [100, 100, 60, 60]
