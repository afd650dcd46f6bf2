"""A published index on simulated prices, which then learns things late.

BASE holds 5 of A at 100 and 10 of B at 50, or with C 2.5, 5 and 12.5 of C at 40. It is published up to Monday
2021-03-08, so whatever concerns 03-02 or 03-03 goes forward on 03-09.
"""

from decimal import Decimal

from tests.operator import MONDAY

WINDOW = '[corrections]\nwindow = 2\nwindow_also_covers = ["disruptions", "unit_changes"]'


class Story:
    def __init__(self, operator, formula="units", before="", with_c=False, weighting=None, **closes):
        self.operator = operator
        operator.instruments("A", "B", "C", "KID")
        closes = {"A": [100], "B": [50], "C": [40], "KID": [20]} | closes
        operator.prices(**{name: each + each[-1:] * (8 - len(each)) for name, each in closes.items()})
        divisor = {"basket__start_divisor": 1} if formula == "divisor" else {}
        divisor |= {"basket__weighting": weighting} if weighting else {}
        operator.add_index("BASE", WINDOW, basket__formula=formula, **divisor)
        operator.run(f"record recommendation BASE {MONDAY} {'A=25% B=25% C=50%' if with_c else 'A=50% B=50%'}")
        self.first = operator.position + 1
        if before:
            operator.run(before)
        operator.run("publish BASE --to 2021-03-08 --accept simulated")

    def then(self, lines):
        """Returns what the last command said. No published level may change."""
        published = self.operator.levels("BASE --published")
        for line in lines.format(first=self.first).splitlines():
            said = self.operator.run(f"{line} --reason late").err
        assert published.items() <= self.operator.levels("BASE").items()
        return said

    def units(self, day="2021-03-09"):
        return {name: float(units) for name, units in self.operator.holdings(f"BASE {day}").items()}

    def level(self, day="2021-03-09"):
        return Decimal(self.operator.levels("BASE")[day])

    def findings(self):
        return self.operator.attempt("check BASE").out
