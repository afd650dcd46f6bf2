"""Late and corrected closes, rates and FX fixings under a chain of overlays, against the separate model."""

from random import Random

import pytest

from tests.operator import weekdays
from tests.projections import overlay_model as model
from tests.projections.paper import levels
from tests.projections.test_further_overlays import IN_EUROS, walk
from tests.projections.test_overlays import overlaid

DAYS = weekdays(20)
RISK_STARTS = 6
RECORDED_AS = {"closes": "price A", "fx": "fx USD EUR", "rates": "rate R"}
VARIANTS = f"""{IN_EUROS}
    [variants.SHORT]
    on = "EUR"
    overlays = [{{ kind = "leverage", leverage = -2, cash = "R", borrowing_cost = "1%" }}]
    [variants.RISK]
    on = "SHORT"
    [[variants.RISK.overlays]]
    kind = "risk_control"
    start_date = {DAYS[RISK_STARTS]}
    target = "20%"
    window = [2, 4]
    decay = [0.6, 0.9]
    lag = 1
"""


def carried_over_gaps(values):
    filled = []
    for value in values:
        filled.append(filled[-1] if value is None else value)
    return filled


def modelled(known, decided):
    """The variants' levels, and the volatilities that set the exposures. Those in `decided` stand."""
    closes, fx, rates = (carried_over_gaps(known[kind]) for kind in RECORDED_AS)
    days, in_euros = DAYS[: len(closes)], model.converted(closes, fx)
    short = model.leveraged(days, in_euros, -2, dict(zip(days, rates, strict=True)), borrowing_cost=0.01)
    measured = [*decided, *model.volatilities(short, RISK_STARTS, [2, 4], [0.6, 0.9], 1)[len(decided) :]]
    return {
        "EUR": in_euros,
        "SHORT": short,
        "RISK": model.risk_controlled(short[RISK_STARTS:], measured, 0.2),
    }, measured


@pytest.mark.parametrize("policy", ["restate", "levels_only"])
@pytest.mark.parametrize("seed", range(2))
def test_each_correction_gives_the_models_levels(operator, policy, seed):
    random = Random(seed)
    true = {
        kind: walk(random, *each, len(DAYS))
        for kind, each in zip(RECORDED_AS, [(100, 0.03), (0.8, 0.01), (3, 0.3)], strict=True)
    }
    known, decided = {kind: values[:1] for kind, values in true.items()}, []
    overlaid(operator, tables=VARIANTS, closes=[100], corrections__market_data=policy, corrections__window=1)
    operator.run(f"record fx USD EUR {DAYS[0]} 0.8\nrecord rate R {DAYS[0]} 3")
    for count in (10, 14, 17, 20):
        for kind, values in known.items():
            for number in range(len(values), count):
                is_late = number < count - 1 and random.random() < 0.25
                values.append(None if is_late else true[kind][number])
                if not is_late:
                    operator.run(f"record {RECORDED_AS[kind]} {DAYS[number]} {values[-1]}")
        operator.run("publish BASE --accept simulated")
        decided = modelled(known, decided)[1] if policy == "levels_only" else []
        for kind, values in known.items():
            gaps = [number for number, value in enumerate(values) if value is None]
            for number in dict.fromkeys([*gaps[:1], random.randrange(1, count - 1)]):
                verb = "record" if values[number] is None else "correct"
                values[number] = round(true[kind][number] * random.uniform(0.98, 1.02), 4)
                operator.run(f"{verb} {RECORDED_AS[kind]} {DAYS[number]} {values[number]} --reason test")
        for variant, expected in modelled(known, decided)[0].items():
            assert levels(operator, f"BASE --variant {variant}", "unrounded") == pytest.approx(expected, rel=1e-11)
        operator.run("restate BASE --reason test")
    operator.run("verify")
