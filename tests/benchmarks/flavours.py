"""The rulebooks of the simulated nightly ledgers: all alike, or as mixed as a real shop's."""

import tomllib
from typing import NamedTuple

from workload import CURRENCIES

RATE = "SIMRATE"
HEAD = """
id = "{index}"
name = "Simulated {index}"
start_level = 1000
"""
PLAIN = """
currency = "USD"
calendar = "weekdays"
start_date = {start}
basket = {{ formula = "units", returns = "gross" }}
rounding = {{ level = 2 }}
"""
THREE_VARIANTS_AND_A_DECREMENT = """
currency = "EUR"
calendar = "weekdays"
start_date = {start}
default_variant = "NTR"
basket = {{ formula = "divisor" }}
rounding = {{ level = 2, price = 6, fx = 6 }}
rebalance = {{ schedule = {{ nth = 1, months = [1, 4, 7, 10] }} }}
limits = {{ min_count = 50, max_count = 50, max_weight = "5%" }}
corrections = {{ window = 5 }}
[variants]
NTR = {{ returns = "net" }}
PR = {{ returns = "price" }}
AR = {{ on = "NTR", overlays = [{{ kind = "decrement", rate = "4.5%" }}] }}
"""
CAPITALISATION = """
currency = "USD"
calendar = "weekdays"
start_date = {start}
default_variant = "PR"
basket = {{ formula = "divisor", weighting = "capitalisation" }}
rounding = {{ level = 2 }}
rebalance = {{ schedule = {{ nth = 1, months = [1, 4, 7, 10] }} }}
[variants]
PR = {{ returns = "price" }}
GTR = {{ returns = "gross" }}
GBP = {{ on = "GTR", currency = "GBP" }}
"""
EXCESS_RETURN_ON_RISK_CONTROL = """
currency = "USD"
calendar = "weekdays"
start_date = {warm}
basket = {{ formula = "units", returns = "gross", start_date = {start} }}
rounding = {{ level = 2 }}
money_market = {{ rate = "{rate}", resets = {{ months = [1, 4, 7, 10], day = 1 }} }}
corrections = {{ window = 2 }}
overlays = [
    {{ kind = "risk_control", target = "8%", cash = "money_market" }},
    {{ kind = "excess_return", deduction = "0.75%" }},
]
"""
DECAYED_RISK_CONTROL = """
currency = "EUR"
calendar = "weekdays"
start_date = {warm}
basket = {{ formula = "units", returns = "net", start_date = {start} }}
rounding = {{ level = 2, carry = true }}
overlays = [{{ kind = "risk_control", target = "5%", decay = [0.94, 0.97], fee = "1%", cash = "{rate}" }}]
"""
DECREMENT_IN_POINTS = """
currency = "GBP"
calendar = "weekdays"
start_date = {start}
basket = {{ formula = "units", returns = "gross" }}
rounding = {{ level = 2, units = 6 }}
corrections = {{ market_data = "levels_only", window = 5 }}
overlays = [{{ kind = "decrement", points = 20 }}]
"""
LEVELS_ONLY_UNDER_RISK_CONTROL = EXCESS_RETURN_ON_RISK_CONTROL.replace("window", 'market_data = "levels_only", window')
DAYS_FROM_DATA = PLAIN.replace('"weekdays"', '"data"')


class Flavour(NamedTuple):
    indices: int
    rulebooks: tuple[str, ...]
    """Taken in turns."""
    currencies: tuple[str, ...] = ("USD",)
    warm_up: int = 0
    """The days of closes before the first evening, which risk control needs."""
    is_eventful: bool = False
    """It has fixings, share counts, splits, wrong closes and late dividends."""

    def rulebook(self, index, number, days):
        text = HEAD + self.rulebooks[number % len(self.rulebooks)]
        return text.format(index=index, start=days[0], warm=days[self.warm_up], rate=RATE)

    def variants(self, number):
        return list(tomllib.loads(self.rulebook("ANY", number, ["2000-01-01"] * 100)).get("variants", ()))


_A_SHOP = (
    THREE_VARIANTS_AND_A_DECREMENT,
    CAPITALISATION,
    EXCESS_RETURN_ON_RISK_CONTROL,
    DECAYED_RISK_CONTROL,
    DECREMENT_IN_POINTS,
    PLAIN,
)
_RARE = (DAYS_FROM_DATA, LEVELS_ONLY_UNDER_RISK_CONTROL)
FLAVOURS = {
    "plain": Flavour(200, (PLAIN,)),
    "mixed": Flavour(40, (*_A_SHOP, *_RARE, *_A_SHOP * 6), CURRENCIES, warm_up=41, is_eventful=True),
}
