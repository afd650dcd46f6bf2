"""Seeded, simulated markets, and their entry into a ledger."""

from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from random import Random

from tests.operator import MONDAY, weekdays
from tests.projections.model import ORDER, Action, Advice, Scenario

LISTINGS = {
    "A": ("USD", "US"),
    "B": ("EUR", "DE"),
    "C": ("GBX", "GB"),
    "D": ("USD", "US"),
    "E": ("GBP", "GB"),
    "F": ("EUR", "DE"),
    "G": ("USD", "US"),
    "KEEP": ("USD", "US"),
}
"""KEEP has a close every day and never leaves, so that there is always a level."""
HOLIDAYS = [MONDAY + timedelta(days=offset) for offset in (9, 14)]
EVERY_KIND = tuple(ORDER)


def between(random, low, high, places=2):
    return Fraction(random.randint(round(low * 10**places), round(high * 10**places)), 10**places)


def typed(value):
    return "" if value is None else f"{Decimal(value.numerator) / value.denominator:f}"


def simulate(seed, kinds=EVERY_KIND, **rules):
    random = Random(seed)
    formula = rules.pop("formula", None) or random.choice(["units", "divisor", "weights"])
    days = [day for day in weekdays(24) if day not in HOLIDAYS]
    scenario = Scenario(days, formula, random.choice(["price", "net", "gross"]), lag=random.randint(0, 3))
    if formula != "weights":
        scenario.steps = random.choice([1, 1, 3, 4])
        scenario.fixing_lag = random.choice([0, random.randint(0, scenario.lag)])
    places = {"units": 6, "divisor": 4, "price": 2, "fx": 3}
    scenario.rounding = {key: count for key, count in places.items() if random.random() < 0.3}
    vars(scenario).update(rules)
    _market(scenario, random)
    _advice(scenario, random)
    _actions(scenario, random, kinds)
    return scenario


def _market(scenario, random):
    for name, (currency, country) in LISTINGS.items():
        scenario.currencies[name], scenario.countries[name] = currency, country
        scenario.closes[name] = _closes(random, currency, 0 if name == "KEEP" else 0.25)
    for currency, (low, high) in {"EUR": (1.1, 1.2), "GBP": (1.3, 1.4)}.items():
        fixed = [day for day in weekdays(24) if day == MONDAY or random.random() < 0.7]
        scenario.dollars[currency] = {day: between(random, low, high, 5) for day in fixed}
    for country in ("US", "DE", "GB"):
        scenario.taxes[country] = {day: between(random, 0, 0.35) for day in (MONDAY, random.choice(scenario.days))}
    for name in random.sample(sorted(LISTINGS.keys() - {"KEEP"}), 2):
        first = random.choice(scenario.days[1:])
        scenario.disruptions.append((name, first, first + timedelta(days=random.randint(0, 4))))


def _closes(random, currency, missing):
    scale = 100 if currency == "GBX" else 1
    days = [day for day in weekdays(24) if day == MONDAY or random.random() >= missing]
    return {day: between(random, 80, 120, 3) * scale for day in days}


def _advice(scenario, random):
    later = sorted(random.sample(range(1, 28), 3))
    for day in (MONDAY + timedelta(days=offset) for offset in (0, *later)):
        names = [*random.sample(sorted(LISTINGS.keys() - {"KEEP"}), random.randint(3, 6)), "KEEP"]
        if random.random() < 0.25:
            scenario.advice.append(Advice(day, {name: between(random, 1, 50) * 1000 for name in names}, in_units=True))
        else:
            cuts = [0, *sorted(random.sample(range(1, 100), len(names) - 1)), 100]
            weights = {name: Fraction(high - low, 100) for name, low, high in zip(names, cuts, cuts[1:], strict=False)}
            scenario.advice.append(Advice(day, weights))


def _actions(scenario, random, kinds):
    # Few ex-dates, so that actions meet on one day, on holidays and weekends, and around rebalancings.
    near = [advice.day + timedelta(days=scenario.lag + random.randint(0, 2)) for advice in scenario.advice[1:]]
    ex_dates = [*near, *random.sample(HOLIDAYS, 1), *(MONDAY + timedelta(days=random.randint(1, 28)) for _ in range(4))]
    names, taken = sorted(LISTINGS), set()
    leaving = random.sample(names[:-1], 3)
    staying = [name for name in names if name not in leaving]
    for _ in range(30):
        kind, day = random.choice(kinds), random.choice(ex_dates)
        name = random.choice(leaving if ORDER[kind] >= 6 else names)
        key = name if ORDER[kind] >= 6 else (name, day, kind)
        if key not in taken:
            taken.add(key)
            scenario.actions.append(_action(scenario, random, Action(day, name, kind), staying))


def _action(scenario, random, action, staying):
    kind = action.kind
    if ORDER[kind] in (0, 1, 2, 6):
        action.currency = random.choice([None, None, "USD", "EUR", "GBP", "GBX"])
    scale = 100 if (action.currency or scenario.currencies[action.name]) == "GBX" else 1
    if ORDER[kind] == 0:
        action.amount = between(random, 0.1, 2) * scale
    elif kind == "rights":
        action.ratio, action.price = Fraction(1, random.randint(2, 7)), between(random, 40, 110) * scale
        action.amount = random.choice([None, between(random, 0.1, 2) * scale])
    elif kind == "buyback":
        action.ratio, action.price = Fraction(1, random.randint(15, 30)), between(random, 80, 130) * scale
    elif kind == "spin_off":
        _spin_off(scenario, random, action, staying)
    elif ORDER[kind] <= 5:
        ratios = {"stock_dividend": ["1/10", "1/3"], "split": ["2", "3/2", "1/3"], "capital_reduction": ["2/3", "1/2"]}
        action.ratio = Fraction(random.choice(ratios[kind]))
    elif kind == "replacement":
        action.other = random.choice(staying)
    elif kind == "acquisition" and random.random() < 0.7:
        action.other, action.ratio = random.choice(staying), Fraction(random.randint(2, 6), 5)
        action.amount = random.choice([None, between(random, 1, 30) * scale])
    else:
        action.price = random.choice([None, between(random, 50, 150) * scale])
    return action


def _spin_off(scenario, random, action, staying):
    action.ratio, action.treatment = Fraction(1, random.randint(12, 20)), random.choice(["add", "reinvest"])
    if random.random() < 0.3:
        action.other = random.choice([name for name in staying if name != action.name])
        # The model takes a listed child's last close to be that of the last calculation day.
        for holiday in HOLIDAYS:
            scenario.closes[action.other].pop(holiday, None)
        return
    child = action.other = f"KID{len(scenario.actions)}"
    scenario.currencies[child], scenario.countries[child] = scenario.currencies[action.name], "US"
    closes = _closes(random, scenario.currencies[child], 0.4)
    action.price = closes[MONDAY]
    scenario.closes[child] = {day: close for day, close in closes.items() if day >= action.day}


def rows_of(scenario):
    """Each kind of file, as its header and rows."""
    return {
        "prices": (
            "date,instrument,close",
            [f"{day},{name},{typed(close)}" for name, of in scenario.closes.items() for day, close in of.items()],
        ),
        "fx": (
            "date,base,quote,rate",
            [f"{day},{base},USD,{typed(rate)}" for base, of in scenario.dollars.items() for day, rate in of.items()],
        ),
        "withholding": (
            "date,country,rate",
            [f"{day},{country},{typed(rate)}" for country, of in scenario.taxes.items() for day, rate in of.items()],
        ),
        "actions": (
            "date,instrument,action,amount,currency,ratio,price,other,treatment",
            [_action_row(action) for action in scenario.actions],
        ),
    }


def _action_row(action):
    ratio = action.ratio and f"{action.ratio.numerator}:{action.ratio.denominator}"
    terms = [typed(action.amount), action.currency, ratio, typed(action.price), action.other, action.treatment]
    return ",".join([str(action.day), action.name, action.kind, *(term or "" for term in terms)])


def commands_of(scenario):
    for advice in scenario.advice:
        targets = " ".join(f"{name}={typed(amount)}" for name, amount in advice.targets.items())
        yield f"record recommendation SIM {advice.day} {targets}" + (" --units" if advice.in_units else "")
    for name, first, last in scenario.disruptions:
        yield f"record disruption {name} {first} --until {last} --reason simulated"
    for holiday in HOLIDAYS:
        yield f"record closure weekdays {holiday} --reason simulated"


def add_index(operator, scenario, toml=""):
    listings = (f"{name},{currency},{scenario.countries[name]}\n" for name, currency in scenario.currencies.items())
    operator.load("instruments", "instrument,currency,country\n" + "".join(listings))
    operator.add_index(
        "SIM",
        toml,
        basket__formula=scenario.formula,
        basket__returns=scenario.returns,
        basket__same_day_exits="together",
        rebalance__lag=scenario.lag,
        rebalance__days=scenario.steps,
        rebalance__fixing_lag=scenario.fixing_lag,
        **{f"rounding__{key}": places for key, places in scenario.rounding.items()},
    )


def enter(operator, scenario, toml=""):
    """As the index SIM."""
    add_index(operator, scenario, toml)
    for kind, (header, rows) in rows_of(scenario).items():
        if rows:
            operator.load(kind, "\n".join([header, *rows]))
    operator.run("\n".join(commands_of(scenario)))
