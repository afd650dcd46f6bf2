"""AI8's chain, worked from its guideline's text in floats: a portfolio of money in stocks and in a deposit."""

from math import exp, log, sqrt

CAP, DEDUCTION, FIRST = 0.08, 0.0075, 22


def base_values(shares, closes):
    return [sum(shares[name] * day[name] for name in shares) for day in closes]


def exposure(values, today):
    """From the day 21 days before, to the day 2 days before."""
    squares = sum(log(values[day] / values[day - 1]) ** 2 for day in range(today - 21, today - 1))
    return min(1, CAP / sqrt(252 / 20 * squares))


def term(resets, day):
    reset = max(each for each in resets if each < day)
    return reset, resets[reset] * (day - reset).days / 360


def money_market(resets, day):
    if day == min(resets):
        return 100
    reset, interest = term(resets, day)
    return money_market(resets, reset) * (1 + interest)


def total_return(days, shares, closes, resets, for_volatility=None, halted=None):
    """`halted` gives, by day number, the stocks whose position cannot be resized at that close."""
    base, measured = base_values(shares, closes), base_values(shares, for_volatility or closes)
    values, stocks = {days[FIRST]: 1000}, {}
    for today in range(FIRST, len(days) - 1):
        value, prices = values[days[today]], closes[today]
        for name in shares:
            if name not in (halted or {}).get(today, ()):
                stocks[name] = value * exposure(measured, today) * shares[name] * prices[name] / base[today]
        deposit = value - sum(stocks.values())
        deposit *= money_market(resets, days[today + 1]) / money_market(resets, days[today])
        stocks = {name: money and money * closes[today + 1][name] / prices[name] for name, money in stocks.items()}
        values[days[today + 1]] = deposit + sum(stocks.values())
    return values


def excess_return(values, resets):
    first = min(values)
    index = {first: 1000}
    for day in sorted(values)[1:]:
        reset = term(resets, day)[0]
        since = max(reset, first)
        years = (day - since).days / 360
        index[day] = index[since] * (values[day] / values[since] - resets[reset] * years) * exp(-DEDUCTION * years)
    return list(index.values())
