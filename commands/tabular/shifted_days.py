"""Notices local midnights that were saved in UTC: east of Greenwich, each stands on the day before its own."""

from collections.abc import Iterable, Mapping
from datetime import date, time

from commands.tabular.date_formats import clock_in
from commands.tabular.rows import Refusal
from commands.tabular.table import Table

_EARLIEST = time(10)
"""Midnight in the zone furthest east."""
_EUROPEAN = {time(22), time(23)}
"""No stock exchange closes then."""
_FURTHER_EAST = {
    **dict.fromkeys(("JPY", "KRW"), (time(15),)),
    **dict.fromkeys(("CNY", "HKD", "MYR", "PHP", "SGD", "TWD"), (time(16),)),
    **dict.fromkeys(("IDR", "THB", "VND"), (time(17),)),
    "INR": (time(18, 30),),
    "PKR": (time(19),),
    "AUD": (time(13), time(14)),
    "NZD": (time(11), time(12)),
    **dict.fromkeys(("ILS", "RUB", "SAR", "TRY"), (time(21),)),
}
"""Midnight in UTC where each currency is at home. Exchanges elsewhere do close at these times."""
_FRIDAY, _SUNDAY = 4, 6


def refuse_shifted_days(table: Table, currencies: Iterable[str | None] = ()) -> None:
    """`currencies` are those of the file's instruments. They tell even where there are too few days for a pattern."""
    cells = table.cells("date")
    has_times = any(":" in cell for cell in cells[:3])
    if not has_times or table.file.layout.zone or _are_all_at_midnight(cells):
        return
    midnights = _EUROPEAN.union(*(_FURTHER_EAST.get(currency or "", ()) for currency in set(currencies)))
    if text := _shifted_day(table.days_by_text(), midnights):
        raise Refusal(
            f'"{text}" looks like a local midnight that was saved in UTC. Every row would then be a day early.\n'
            "  Name the exchange's time zone, such as --zone Europe/Berlin. If the days are right, add --zone UTC.",
            table.line_with(text),
        )


def _are_all_at_midnight(cells: list[str]) -> bool:
    """A quick test for how most downloads write a bare day."""
    clock = cells[0][10:19]
    return clock in (" 00:00:00", "T00:00:00") and "\n".join(cells).count(clock) == len(cells)


def _shifted_day(days: Mapping[str, date], midnights: set[time]) -> str | None:
    """Given the day that each text is written with: the first text, if all look a day early."""
    clocks: dict[str, time] = {}
    for text in days:
        try:
            clock = clock_in(text)
        except ValueError:
            return None
        if not clock or clock.utcoffset() or clock.second or clock.minute % 15:
            return None
        clocks[text] = clock
    times = {clock.replace(tzinfo=None) for clock in clocks.values()}
    # London's midnight is UTC's in winter, and an hour before it in summer.
    late = times - {time.min} if time(23) in times else times
    if not late or min(late) < _EARLIEST or len(late) > 3:
        return None
    early = {text: day for text, day in days.items() if clocks[text].hour}
    weekdays = [day.weekday() for day in early.values()]
    fridays, sundays = weekdays.count(_FRIDAY), weekdays.count(_SUNDAY)
    is_midnight = late <= midnights and any(clock.tzinfo for clock in clocks.values())
    if sundays > 2 * fridays or (is_midnight and (sundays or not fridays)):
        return next(iter(early))
    return None
