"""Seeded, simulated markets, and their entry into a ledger."""

from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from random import Random

from tests.operator import MONDAY, weekdays
from tests.projections.model import ImpossibleError, Model
from tests.projections.model_inputs import EXITS, ORDER, Action, Advice, Count, Scenario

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
CHILDREN = {"AA": "USD", "CC": "EUR", "EE": "GBX", "X": "USD", "Y": "GBP", "Z": "USD"}
"""These come into an index only by a spin-off, and have no closes at first."""
DISTRIBUTED = ("B", "C", "D")
"""Listed stocks that a spin-off may hand out."""
RATIOS = {
    "stock_dividend": ["1/10", "1/3"],
    "split": ["2", "3/2", "1/3"],
    "capital_reduction": ["2/3", "1/2"],
    "unit_change": ["21/20", "4/5"],
}
HOLIDAYS = [MONDAY + timedelta(days=offset) for offset in (9, 14)]
EVERY_KIND = tuple(kind for kind in ORDER if kind != "unit_change")


def between(random, low, high, places=2):
    return Fraction(random.randint(round(low * 10**places), round(high * 10**places)), 10**places)


def typed(value):
    return "" if value is None else f"{Decimal(value.numerator) / value.denominator:f}"


def simulate(seed, kinds=EVERY_KIND, draws=24, missing=0.25, later_advice=3, admits=None, currency_changes=0, **rules):
    """`missing` is the share of closes that are left out, and `admits` judges the model after each draw of actions."""
    random = Random(seed)
    formula = rules.pop("formula", None) or random.choice(["units", "divisor", "weights"])
    days = [day for day in weekdays(24) if day not in HOLIDAYS]
    scenario = Scenario(days, formula, random.choice(["price", "net", "gross"]), lag=random.randint(0, 3))
    if formula != "weights":
        scenario.steps = random.choice([1, 1, 3, 4])
        scenario.fixing_lag = random.choice([0, random.randint(0, scenario.lag)])
    places = {"units": 6, "divisor": 4, "price": 2, "fx": 3}
    scenario.rounding = {key: count for key, count in places.items() if random.random() < 0.3}
    scenario.same_day_exits = random.choice(["together", "together", "in_turn"])
    scenario.share_deals = random.choice(["acquirer"] * 5 + ["pro_rata"])
    vars(scenario).update(rules)
    _market(scenario, random, missing)
    _currency_changes(scenario, random, currency_changes)
    offsets = [0, *sorted(random.sample(range(1, 28), later_advice))]
    scenario.advice = [draw_advice(random, MONDAY + timedelta(days=offset)) for offset in offsets]
    _actions(scenario, random, kinds, draws, admits)
    if scenario.weighting == "capitalisation":
        _counts(scenario, random, draws)
    return scenario


def _market(scenario, random, missing):
    for name, (currency, country) in LISTINGS.items():
        scenario.currencies[name], scenario.countries[name] = currency, country
        scenario.closes[name] = _closes(random, currency, 0 if name == "KEEP" else missing)
    for name, currency in CHILDREN.items():
        scenario.currencies[name], scenario.countries[name] = currency, "US"
        first = random.choice(scenario.days[1:])
        scenario.closes[name] = {
            day: close for day, close in _closes(random, currency, missing).items() if day >= first
        }
    # The model takes a child's last close to be that of the last calculation day.
    for name in (*CHILDREN, *DISTRIBUTED):
        for holiday in HOLIDAYS:
            scenario.closes[name].pop(holiday, None)
    for currency, (low, high) in {"EUR": (1.1, 1.2), "GBP": (1.3, 1.4)}.items():
        fixed = [day for day in weekdays(24) if day == MONDAY or random.random() < 0.7]
        scenario.dollars[currency] = {day: between(random, low, high, 5) for day in fixed}
    for country in ("US", "DE", "GB"):
        scenario.taxes[country] = {day: between(random, 0, 0.35) for day in (MONDAY, random.choice(scenario.days))}
    for name in random.sample(sorted(LISTINGS.keys() - {"KEEP"}), 2):
        first = random.choice(scenario.days[1:])
        scenario.disruptions.append((name, first, first + timedelta(days=random.randint(0, 4))))


def _currency_changes(scenario, random, count):
    """Closes keep their size, but for the step to or from pence."""
    for offset in sorted(random.sample(range(1, 30), count)):
        name, first = random.choice(sorted(scenario.currencies)), MONDAY + timedelta(days=offset)
        old = scenario.currency(name, first)
        new = random.choice(sorted({"USD", "EUR", "GBP", "GBX"} - {old}))
        scenario.currency_changes.setdefault(name, {})[first] = new
        scale = Fraction(100 if new == "GBX" else 1, 100 if old == "GBX" else 1)
        scenario.closes[name].update(
            {day: close * scale for day, close in scenario.closes[name].items() if day >= first}
        )


def _closes(random, currency, missing):
    scale = 100 if currency == "GBX" else 1
    days = [day for day in weekdays(24) if day == MONDAY or random.random() >= missing]
    return {day: between(random, 80, 120, 3) * scale for day in days}


def draw_advice(random, day):
    names = [*random.sample(sorted(LISTINGS.keys() - {"KEEP"}), random.randint(4, 7)), "KEEP"]
    if random.random() < 0.25:
        return Advice(day, {name: between(random, 1, 50) * 1000 for name in names}, in_units=True)
    cuts = [0, *sorted(random.sample(range(1, 100), len(names) - 1)), 100]
    return Advice(
        day, {name: Fraction(high - low, 100) for name, (low, high) in zip(names, pairwise(cuts), strict=True)}
    )


def _actions(scenario, random, kinds, count, admits):
    # Few ex-dates, so that actions meet on one day, on holidays and weekends, and around rebalancings.
    near = [advice.day + timedelta(days=scenario.lag + random.randint(0, 2)) for advice in scenario.advice[1:]]
    ex_dates = [*near, *random.sample(HOLIDAYS, 1), *(MONDAY + timedelta(days=random.randint(1, 28)) for _ in range(4))]
    for _ in range(count):
        chain = draw_chain(scenario, random, random.choice(kinds), random.choice(ex_dates), kinds)
        scenario.actions += chain
        if not is_possible(scenario, admits):
            del scenario.actions[-len(chain) :]


def _counts(scenario, random, count):
    """Most stocks have a count at the start. Later ones meet actions, holidays, weekends and rebalancings."""
    days = [MONDAY + timedelta(days=offset) for offset in range(1, 30)]
    drawn = [draw_count(random, MONDAY, name, "shares") for name in LISTINGS if random.random() < 0.85]
    drawn += [draw_count(random, MONDAY, name, "free_float") for name in LISTINGS if random.random() < 0.5]
    for _ in range(count):
        day, name = random.choice(days), random.choice(sorted(scenario.currencies))
        if scenario.actions and random.random() < 0.5:
            action = random.choice(scenario.actions)
            day, name = action.day + timedelta(days=random.randint(-1, 2)), action.other or action.name
        drawn.append(draw_count(random, day, name))
    scenario.counts = list({(each.day, each.name, each.kind): each for each in drawn}.values())


def draw_count(random, day, name, kind=None):
    kind = kind or random.choice(["shares", "shares", "free_float"])
    return Count(day, name, kind, between(random, 700, 1400) * 10**5 if kind == "shares" else between(random, 0.5, 1))


def is_possible(scenario, admits=None):
    if not is_plausible(scenario.actions):
        return False
    model = Model(scenario)
    try:
        model.run()
    except ImpossibleError:
        return False
    return not admits or admits(model)


def is_plausible(actions):
    """No action comes twice, a stock leaves once, and it is not handed out before it exists or after it has left."""
    exits = {action.name: action for action in actions if action.kind in EXITS}
    keys = [action.name if action.kind in EXITS else (action.name, action.day, action.kind) for action in actions]
    births = {action.other: action.day for action in actions if action.kind == "spin_off" and action.other in CHILDREN}
    for action in actions:
        if action.name == action.other or births.get(action.name, MONDAY) > action.day:
            return False
        gone = exits.get(action.other)
        if gone and (gone.day, ORDER[gone.kind]) < (action.day, ORDER[action.kind]):
            return False
    return len(set(keys)) == len(keys) and "KEEP" not in exits and len(exits.keys() - set(CHILDREN)) <= 4


def draw_chain(scenario, random, kind, day, kinds):
    """An action, and often those of the instruments that it hands out: on the same day, or soon after."""
    chain = [draw_action(scenario, random, Action(day, random.choice(sorted(LISTINGS)), kind))]
    while (name := chain[-1].other) and len(chain) < 3 and random.random() < 0.65:
        alike = [each for each in kinds if each in (chain[-1].kind, "acquisition")]
        day += timedelta(days=random.choice([0, 0, 1, 2]))
        kind = random.choice(random.choice([alike, kinds]))
        chain.append(draw_action(scenario, random, Action(day, name, kind), chain))
    return chain


def draw_action(scenario, random, action, beside=()):
    """Gives terms to an action that has only its day, instrument and kind."""
    kind = action.kind
    other = random.choice([name for name in LISTINGS if name != action.name])
    if ORDER[kind] in (0, 1, 2, 6):
        action.currency = random.choice([None, None, None, None, "USD", "EUR", "GBP", "GBX"])
    scale = 100 if (action.currency or scenario.currency(action.name, action.day)) == "GBX" else 1
    if ORDER[kind] == 0:
        action.amount = between(random, 0.1, 2) * scale
    elif kind == "rights":
        action.ratio, action.price = Fraction(1, random.randint(2, 7)), between(random, 40, 110) * scale
        action.amount = random.choice([None, between(random, 0.1, 2) * scale])
    elif kind == "buyback":
        action.ratio, action.price = Fraction(1, random.randint(15, 30)), between(random, 80, 130) * scale
    elif kind == "spin_off":
        _spin_off(scenario, random, action, beside)
    elif kind in RATIOS:
        action.ratio = Fraction(random.choice(RATIOS[kind]))
    elif kind == "replacement":
        action.other = other
    elif kind == "acquisition" and random.random() < 0.75:
        action.other, action.ratio = other, Fraction(random.randint(2, 6), 5)
        action.amount = random.choice([None, between(random, 1, 30) * scale])
    else:
        action.price = random.choice([None, between(random, 50, 150) * scale])
        if random.random() < 0.15:
            action.treatment, action.other = "replacement", other
    return action


def _spin_off(scenario, random, action, beside):
    action.ratio, action.treatment = Fraction(1, random.randint(12, 20)), random.choice(["add", "add", "reinvest"])
    unborn = sorted(set(CHILDREN) - {each.other for each in (*scenario.actions, *beside)} - {action.name})
    if not unborn or random.random() < 0.25:
        action.other = random.choice(DISTRIBUTED)
        return
    child = action.other = random.choice(unborn)
    if random.random() < 0.7:
        action.price = between(random, 80, 120) * (100 if scenario.currency(child, action.day) == "GBX" else 1)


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
    for name, changes in scenario.currency_changes.items():
        yield from (f"record currency-change {name} {day} {currency}" for day, currency in changes.items())
    for count in scenario.counts:
        yield f"record attribute {count.name} {count.day} {count.kind}={typed(count.value)}"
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
        basket__same_day_exits=scenario.same_day_exits,
        basket__share_deals=scenario.share_deals,
        **({"basket__weighting": scenario.weighting} if scenario.weighting else {}),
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
