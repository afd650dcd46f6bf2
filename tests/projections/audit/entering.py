"""Enters a simulated market through the public API, and keeps the calls so that they can be made again."""

from pathlib import Path

from pandas import DataFrame

from indexledger import Ledger
from tests.projections.audit.knowledge import Disruption, Quote
from tests.projections.model_inputs import Advice, Count
from tests.projections.scenarios import HOLIDAYS, rows_of, typed
from tests.twins import Twins

INDEX = "SIM"
RULEBOOK = f"""
    id = "{INDEX}"
    name = "A simulated index"
    currency = "USD"
    calendar = "weekdays"
    start_level = 1000
"""


class Clerk:
    def __init__(self, folder, names=None, twins=None):
        """`names` gives the instruments other ids. `twins` are the options of Twins, which then take every call."""
        folder.mkdir(parents=True)
        self.folder, self.names, self.calls = folder, names or {}, []
        self.ledger = Twins(folder, **twins) if twins else Ledger.init(folder / "ledger.db", "ops")

    def call(self, verb, *arguments, **options):
        result = getattr(self.ledger, verb)(*map(self.renamed, arguments), **self.renamed(options))
        self.calls.append((verb, arguments, options))
        return result

    def renamed(self, value):
        if isinstance(value, dict):
            return {self.renamed(key): self.renamed(each) for key, each in value.items()}
        if isinstance(value, DataFrame):
            return value.map(self.renamed) if self.names else value
        return self.names.get(value, value) if isinstance(value, str) else value

    def reopen(self, cold):
        self.ledger.close()
        if isinstance(self.ledger, Twins):
            return  # One of them is always cold, and the other never.
        if cold:
            Path(self.folder / "ledger.db.cache").unlink(missing_ok=True)
        self.ledger = Ledger(self.folder / "ledger.db", "ops")

    def set_up(self, scenario, policy):
        listings = [(name, currency, scenario.countries[name]) for name, currency in scenario.currencies.items()]
        self.call("import_", "instruments", DataFrame(listings, columns=["instrument", "currency", "country"]))
        for kind in ("fx", "withholding"):
            header, rows = rows_of(scenario)[kind]
            self.call("import_", kind, DataFrame([row.split(",") for row in rows], columns=header.split(",")))
        (self.folder / "index.toml").write_text(RULEBOOK)
        self.call("add_index", self.folder / "index.toml", _settings(scenario, policy))
        for holiday in HOLIDAYS:
            self.call("record", "closure", "weekdays", holiday, reason="simulated")

    def import_closes(self, scenario, after, until):
        closes = [
            (str(day), name, typed(close))
            for name, series in scenario.closes.items()
            for day, close in series.items()
            if after < day <= until
        ]
        self.call("import_", "prices", DataFrame(closes, columns=["date", "instrument", "close"]), reason="simulated")

    def enter(self, verb, fact, **options):
        """With `record` or `correct`."""
        words, terms = _words(fact)
        given = {key: term for key, term in terms.items() if term}
        return self.call(verb, *words, **given, **options, reason="simulated")


def _settings(scenario, policy):
    settings = {
        "start_date": scenario.days[0],
        "basket.formula": scenario.formula,
        "basket.returns": scenario.returns,
        "basket.same_day_exits": scenario.same_day_exits,
        "rebalance.lag": scenario.lag,
        "rebalance.days": scenario.steps,
        "rebalance.fixing_lag": scenario.fixing_lag,
        "rounding.level": 4,
        **{f"rounding.{key}": places for key, places in scenario.rounding.items()},
    }
    # Defaults are left out, so that most seeds also run on a release that lacks these keys.
    if scenario.share_deals != "acquirer":
        settings["basket.share_deals"] = scenario.share_deals
    if scenario.weighting:
        settings["basket.weighting"] = scenario.weighting
    if policy.window is not None:
        settings["corrections.window"] = policy.window
    if policy.levels_only:
        settings["corrections.market_data"] = "levels_only"
    if policy.also_covers:
        settings["corrections.window_also_covers"] = list(policy.also_covers)
    return settings


def _words(fact):
    match fact:
        case Advice(day, targets, in_units):
            return ["recommendation", INDEX, day, {name: typed(each) for name, each in targets.items()}], {
                "units": in_units
            }
        case Count(day, name, kind, value):
            return ["attribute", name, day, f"{kind}={typed(value)}"], {}
        case Disruption(name, day, last):
            return ["disruption", name, day], {"until": last}
        case Quote("closes", name, day, close):
            return ["price", name, day, typed(close)], {}
        case Quote("dollars", currency, day, rate):
            return ["fx", currency, "USD", day, typed(rate)], {}
    if fact.kind == "unit_change":
        return ["unit-change", INDEX, fact.name, fact.day], {"factor": typed(fact.ratio)}
    terms = {
        "amount": typed(fact.amount),
        "currency": fact.currency,
        "ratio": fact.ratio and f"{fact.ratio.numerator}:{fact.ratio.denominator}",
        "price": typed(fact.price),
        "other": fact.other,
        "treatment": fact.treatment,
    }
    arguments = [terms.pop(name) for name in _ARGUMENTS.get(fact.kind, ())]
    return [fact.kind.replace("_", "-"), fact.name, fact.day, *arguments], terms


_ARGUMENTS = {
    **dict.fromkeys(["dividend", "special_dividend"], ("amount",)),
    **dict.fromkeys(["rights", "buyback", "stock_dividend", "split", "capital_reduction"], ("ratio",)),
    "spin_off": ("ratio", "other"),
    "replacement": ("other",),
}
