"""Notices local midnights that were saved in UTC: east of Greenwich, each stands on the day before its own."""

from collections.abc import Mapping
from datetime import date, time

from commands.tabular.date_formats import clock_in
from commands.tabular.rows import Refusal
from commands.tabular.table import Table

_EARLIEST = time(10)
"""Midnight in the zone furthest east."""
_EUROPEAN = {time(22), time(23)}
"""No stock exchange closes then."""
_FRIDAY, _SUNDAY = 4, 6


def refuse_shifted_days(table: Table) -> None:
    has_times = any(":" in cell for cell in table.cells("date")[:3])
    if has_times and not table.file.layout.zone and (text := _shifted_day(table.days_by_text())):
        raise Refusal(
            f'"{text}" looks like a local midnight that was saved in UTC. Every row would then be a day early.\n'
            "  Name the exchange's time zone, such as --zone Europe/Berlin. If the days are right, add --zone UTC.",
            table.line_with(text),
        )


def _shifted_day(days: Mapping[str, date]) -> str | None:
    """Given the day that each text is written with: the first text, if all look a day early."""
    clocks: set[time] = set()
    for text in days:
        try:
            clock = clock_in(text)
        except ValueError:
            return None
        if not clock or clock.utcoffset() or clock.second or clock.minute % 15:
            return None
        clocks.add(clock)
    times = {clock.replace(tzinfo=None) for clock in clocks}
    # London's midnight is UTC's in winter, and an hour before it in summer.
    late = times - {time.min} if time(23) in times else times
    if not late or min(late) < _EARLIEST or len(late) > 3:
        return None
    early = {text: day for text, day in days.items() if (clock := clock_in(text)) and clock.hour}
    weekdays = [day.weekday() for day in early.values()]
    fridays, sundays = weekdays.count(_FRIDAY), weekdays.count(_SUNDAY)
    is_european = late <= _EUROPEAN and any(clock.tzinfo for clock in clocks)
    if sundays > 2 * fridays or (is_european and (sundays or not fridays)):
        return next(iter(early))
    return None
