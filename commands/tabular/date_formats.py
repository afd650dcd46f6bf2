"""Dates as people write them. The order of day and month is settled once for a whole file."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Mapping
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import cached_property, lru_cache
from itertools import compress
from operator import attrgetter
from typing import NamedTuple

from commands.tabular.layout import DateOrder
from ledger.values import EARLIEST_DAY, LATEST_DAY, parse_day

_MONTH_NAMES = (
    "january jan januar janner janvier janv",
    "february feb februar fevrier fevr fev",
    "march mar marz maerz mrz mars",
    "april apr avril avr",
    "may mai",
    "june jun juni juin",
    "july jul juli juillet juil",
    "august aug aout",
    "september sep sept septembre",
    "october oct oktober okt octobre",
    "november nov novembre",
    "december dec dezember dez decembre",
)
_MONTHS = {name: month for month, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_WEEKDAY = re.compile(
    r"((mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?|(mon|diens|donners|frei|sams|sonn)tag|mittwoch"
    r"|(lun|mar|mercre|jeu|vendre|same)di|dimanche|mo|di|mi|do|fr|sa|so)\.?,? "
)
_CLOCK = re.compile(
    r"(t|,? +|, ?)(?P<hour>[01]?\d|2[0-3]):(?P<minute>[0-5]\d)(:(?P<second>[0-5]\d)([.,]\d+)?)?"
    r"( ?(?P<half>[ap])m)?( ?(?P<zone>[a-z]{1,4}))?( ?(?P<sign>[+-])(?P<hours>\d\d)(:?(?P<minutes>\d\d))?)?$"
)
_YEAR_FIRST = re.compile(r"(\d{4})([-/.])(\d\d?)\2(\d\d?)")
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)(\.0)?")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)")
_NAMED = (
    re.compile(r"(?P<day>\d\d?)(st|nd|rd|th|er)?[-/. ]*(?P<month>[a-z]+)[-/., ]*(?P<year>\d{4}|\d\d)"),
    re.compile(r"(?P<month>[a-z]+)[-/. ]*(?P<day>\d\d?)(st|nd|rd|th)?[-/., ]+'?(?P<year>\d{4}|\d\d)"),
    re.compile(r"(?P<year>\d{4})[-/. ]*(?P<month>[a-z]+)[-/. ]*(?P<day>\d\d?)"),
)
_SERIAL = re.compile(r"(\d{5})([.,]\d+)?")
_UNIX = re.compile(r"(\d{9,10})(000){0,3}")
_UNIX_MOMENT = re.compile(r"(1\d{9}|[1-9]\d{8})(\d{3}){0,3}(\.\d+)?")
_SERIAL_ZERO, _UNIX_ZERO, _SECONDS_A_DAY = date(1899, 12, 30), date(1970, 1, 1), 86400
_FIRST_SHORT_YEAR = 69
_MOST_DATES_KEPT = 1 << 15
"""File after file has the same dates."""
_NO_DATE = "is not a date; write it as YYYY-MM-DD"
_SERIAL_FORM, _NUMERIC_FORM, _SHORT_FORM = "Excel day numbers", "day and month in figures", "NN-NN-NN"


class WrittenDate(NamedTuple):
    """A date as it reads with the day first and with the month first. Most forms read alike."""

    form: str
    day_first: date | None
    month_first: date | None

    def read(self, order: DateOrder) -> date | None:
        return self.day_first if order == "day-first" else self.month_first


class AmbiguousDates(Exception):
    def __init__(self, text: str) -> None:
        super().__init__(text)
        self.text = text


def folded(text: str) -> str:
    """In lower case, without accents and full-width forms."""
    if text.isascii():
        return text.lower()
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))


@lru_cache(maxsize=_MOST_DATES_KEPT)
def written(text: str) -> WrittenDate | None:
    """None if the text has no date's form. A time of day is dropped: the day is the one written."""
    if len(text) > 60:
        return None
    text = _CLOCK.sub("", folded(text))
    if weekday := _WEEKDAY.match(text):
        text = text[weekday.end() :]
    if not text.isascii():
        return None
    if found := _YEAR_FIRST.fullmatch(text):
        return _alike("year first", _day(found[1], found[3], found[4]))
    if found := _COMPACT.fullmatch(text):
        return _alike("YYYYMMDD", _day(found[1], found[2], found[3]))
    if found := _YEAR_LAST.fullmatch(text):
        form = _SHORT_FORM if found[2] == "-" and len(found[4]) == 2 else _NUMERIC_FORM
        return WrittenDate(form, _day(found[4], found[3], found[1]), _day(found[4], found[1], found[3]))
    for pattern in _NAMED:
        if (found := pattern.fullmatch(text)) and found["month"] in _MONTHS:
            return _alike("month names", _day(found["year"], _MONTHS[found["month"]], found["day"]))
    if found := _SERIAL.fullmatch(text):
        return _alike(_SERIAL_FORM, _SERIAL_ZERO + timedelta(int(found[1])))
    # Any other time than midnight falls on a day that depends on the exchange's time zone.
    if (found := _UNIX.fullmatch(text)) and int(found[1]) % _SECONDS_A_DAY == 0:
        return _alike("Unix times", _UNIX_ZERO + timedelta(int(found[1]) // _SECONDS_A_DAY))
    return None


def looks_like_date(text: str) -> bool:
    """Bare figures do not count: they may as well be an amount or a ticker."""
    return not text.replace(".", "", 1).replace(",", "", 1).isdigit() and written(text) is not None


def may_be_date(text: str) -> bool:
    """Like `looks_like_date`, but eight figures count too if they are a day of our times."""
    found = _COMPACT.fullmatch(text)
    return bool(text[:2] in ("19", "20") and _day(*found.group(1, 2, 3))) if found else looks_like_date(text)


def clock_in(text: str) -> time | None:
    """The time behind a date, with its zone if that is UTC or an offset. Raises ValueError for another zone."""
    if not (found := _CLOCK.search(folded(text))):
        return None
    hour, zone = int(found["hour"]), None
    if found["half"]:
        hour = hour % 12 + (12 if found["half"] == "p" else 0)
    if found["sign"]:
        offset = timedelta(hours=int(found["hours"]), minutes=int(found["minutes"] or 0))
        zone = timezone(offset if found["sign"] == "+" else -offset)
    elif found["zone"] in ("z", "utc", "gmt"):
        zone = UTC
    elif found["zone"]:
        raise ValueError("has the name of a time zone, which --zone cannot convert; leave the option out")
    return time(hour, int(found["minute"]), int(found["second"] or 0), tzinfo=zone)


def _alike(form: str, day: date | None) -> WrittenDate:
    return WrittenDate(form, day, day)


def _day(year: str, month: str | int, day: str) -> date | None:
    century = 0 if len(year) > 2 else 1900 if int(year) >= _FIRST_SHORT_YEAR else 2000
    try:
        return date(century + int(year), int(month), int(day))
    except ValueError:
        return None


class DateReader:
    """Reads the dates of one file. It is given all their texts first, to settle the order of day and month."""

    def __init__(
        self,
        texts: Collection[str],
        order: DateOrder | None,
        zone: tzinfo | None = None,
        counts_from_1904: bool = False,
    ) -> None:
        """With a zone, the day is the one on which a time fell there."""
        self._zone, self._counts_from_1904 = zone, counts_from_1904
        found = list(map(written, texts))
        self._written = dict(zip(compress(texts, found), filter(None, found), strict=True))
        forms = Counter(map(attrgetter("form"), self._written.values()))
        # Five figures are a day number only if most dates are written so. Otherwise they are a damaged date.
        if forms[_SERIAL_FORM] <= forms.total() / 2:
            del forms[_SERIAL_FORM]
        self._forms = forms.keys()
        self._is_plain = forms.total() == len(found) and _SERIAL_FORM not in forms
        self._order = order or self._evident_order()

    @property
    def description(self) -> str:
        """The forms that were found; empty if there are none."""
        return ", ".join(self._order if form == _NUMERIC_FORM else form for form in self._forms)

    def _evident_order(self) -> DateOrder:
        if self._forms.isdisjoint((_NUMERIC_FORM, _SHORT_FORM)):
            return "day-first"
        votes: Counter[DateOrder] = Counter()
        doubtful: dict[str, tuple[date, date]] = {}
        for text, (form, day_first, month_first) in self._written.items():
            if form == _SHORT_FORM:  # The year may come first, too.
                raise AmbiguousDates(text)
            if day_first and month_first and day_first != month_first:
                doubtful[text] = (day_first, month_first)
            elif day_first != month_first:
                votes["day-first" if day_first else "month-first"] += 1
        order, count = votes.most_common(1)[0] if votes else ("day-first", 0)
        if not doubtful or count > 1 or len(votes) > 1:
            return order
        # One date that fits only one order may be a typo. Trust it only if the others span no more time in that order.
        by_day, by_month = (max(days) - min(days) for days in zip(*doubtful.values(), strict=True))
        if count and (by_day <= by_month if order == "day-first" else by_month <= by_day):
            return order
        raise AmbiguousDates(next(iter(doubtful)))

    @cached_property
    def all_days(self) -> Mapping[str, date] | None:
        """What `read` gives for each text, if that is quickly told and none has a fault."""
        if self._zone or not self._is_plain:
            return None
        days = list(map(attrgetter(self._order.replace("-", "_")), self._written.values()))
        if not (days and all(days) and min(days) >= EARLIEST_DAY and max(days) <= LATEST_DAY):
            return None
        return dict(zip(self._written, days, strict=True))

    def read(self, text: str) -> date:
        each = self._written.get(text) or written(text)
        if not each and (unix := _UNIX_MOMENT.fullmatch(text)):
            if not self._zone:
                raise ValueError(f"{_NO_DATE}. If it is a Unix time, name the exchange's time zone with --zone")
            return parse_day(datetime.fromtimestamp(int(unix[1]), self._zone).date())
        if not each or each.form not in self._forms:
            raise ValueError(_NO_DATE)
        if each.form == _SERIAL_FORM and self._counts_from_1904:
            raise ValueError("may count from 1900, or from 1904 as this workbook does; format the cell as a date")
        if day := each.read(self._order):
            return parse_day(self._local_day(parse_day(day), text))
        if each.day_first or each.month_first:
            raise ValueError(f"is not {self._order}, as the file's dates are read (--dates)")
        raise ValueError("is not a day of the calendar")

    def _local_day(self, day: date, text: str) -> date:
        """Midnight is how a bare day is written, in whatever zone. Another time without a zone is in UTC."""
        clock = clock_in(text) if self._zone else None
        if not clock or clock.replace(tzinfo=None) == time.min:
            return day
        return datetime.combine(day, clock, clock.tzinfo or UTC).astimezone(self._zone).date()


date_reader = lru_cache(maxsize=4)(DateReader)
"""Most downloads have the very dates of the one before."""


def parse_moment(text: str, day: date | None) -> datetime:
    """An ISO date and time, or a time on `day`. It has a time zone only if it is written with one."""
    iso = re.sub(r" ?(UTC|GMT)$", "Z", text)
    try:
        if ":" in iso[:3] and day:
            return datetime.combine(day, time.fromisoformat(iso))
        if ":" in iso:
            return datetime.fromisoformat(iso)
    except ValueError:
        pass
    raise ValueError("is not a time; write it like 2021-03-01T19:30+01:00")
