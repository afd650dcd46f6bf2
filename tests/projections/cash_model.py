"""A cash index in exact fractions, written from the manual. It shares no code with the product."""

from datetime import timedelta
from fractions import Fraction
from math import floor


def half_up(number, places):
    return Fraction(floor(number * 10**places + Fraction(1, 2)), 10**places)


def days_with_levels(start, fixings, from_data):
    """Weekdays up to the first after the last fixing; or those with a fixing."""
    if from_data:
        return sorted(day for day in fixings if day >= start and day.weekday() < 5)
    days = [start]
    while days[-1] <= max(fixings):
        days.append(days[-1] + timedelta(3 if days[-1].weekday() == 4 else 1))
    return days


def levels(start, level, fixings, basis, spread, places, carry, from_data):
    """`fixings` are in per cent, by date. Gives each day's level as published."""
    days = days_with_levels(start, fixings, from_data)
    level, published = Fraction(level), {}
    for eve, day in zip([start, *days], days, strict=False):
        percent = Fraction(fixings[max(each for each in fixings if each <= eve)])
        level *= 1 + (percent / 100 + Fraction(spread)) * (day - eve).days / basis
        published[day] = half_up(level, places)
        if carry:
            level = published[day]
    return published
