"""Which library knows a calendar in which years. Both are slow to import, so each is imported where it is asked."""

from collections.abc import Callable
from datetime import date
from functools import cache, partial
from importlib.metadata import version
from typing import TYPE_CHECKING, NamedTuple

from commands.calendars.exchange_names import NAMES
from ledger.errors import InputError
from ledger.rulebook.dates import WEEKDAYS, calendar_kind
from ledger.wording import did_you_mean
from projections.market.calendars import days_in

if TYPE_CHECKING:
    from holidays import HolidayBase

_SYNONYMS = {
    "TARGET": "XECB",
    "SIFMA": "XSIF",
    # The MICs of market segments, which vendors give in place of the exchange's.
    "XNGS": "XNAS",
    "XNMS": "XNAS",
    "XNCM": "XNAS",
    "MTAA": "XMIL",
    "XMCE": "XMAD",
    "XMSM": "XDUB",
    "XVTX": "XSWX",
    "MISX": "XMOS",
}
_IN_EXCHANGE_CALENDARS = {"XJPX": "XTKS", "XATH": "ASEX", "XCME": "CMES"}
_IN_HOLIDAYS = {theirs: ours for ours, theirs in _IN_EXCHANGE_CALENDARS.items()}
_MICS_WITHOUT_AN_X = ("AIXK", "ARCX", "ASEX", "BATS", "BVMF", "CMES", "DSMD", "IEPA", "IFEU", "MISX", "MTAA", "OOTC")
_YEARS_OF_PANDAS_RULES = range(1970, 2101)
"""Before 1970, exchange_calendars silently leaves out every regular holiday. `holidays` ends in 2100."""


class Library(NamedTuple):
    """What one library knows of one calendar."""

    release: str
    years: range
    open_days: Callable[[range], set[date]]


@cache
def libraries_of(name: str) -> list[Library]:
    """The best comes first."""
    if calendar_kind(name) in ("country", "region"):
        found = [_from_holidays(name)]
    else:
        code = _code_of(name)
        exchange = _exchange_names().get(_IN_EXCHANGE_CALENDARS.get(code, code))
        fallback = next((each for each in (code, _IN_HOLIDAYS.get(exchange or "", exchange)) if each in _markets()), "")
        found = [_from_exchange_calendars(exchange) if exchange else None, _from_holidays(fallback)]
    if libraries := [each for each in found if each]:
        return libraries
    raise InputError(
        f'The calendar "{name}" is unknown.{did_you_mean(name, [*market_names(), *countries(), WEEKDAYS])}\n'
        '  Use an exchange such as XNYS, a country such as FR, a region such as DE-NW, or "weekdays".\n'
        "  To list them: indexledger calendars"
    )


def known_years(name: str) -> range:
    spans = [each.years for each in libraries_of(name)]
    return range(min(span.start for span in spans), max(span.stop for span in spans))


def market_names() -> list[str]:
    """Exchanges and payment systems, under all their names."""
    return sorted({*_SYNONYMS, *_markets(), *_exchange_names()})


def countries() -> dict[str, str]:
    """Their names, by code."""
    from holidays.registry import COUNTRIES

    return {codes[1]: name.replace("_", " ").title() for name, codes in COUNTRIES.items()}


def regions(country: str) -> list[str]:
    import holidays

    return [f"{country}-{code}" for code in holidays.country_holidays(country).subdivisions if code == code.upper()]


def description(name: str) -> str:
    from holidays.registry import FINANCIAL

    code = _code_of(name)
    exchange = _exchange_names().get(code, code)
    for wanted in (code, exchange, _IN_HOLIDAYS.get(exchange, exchange)):
        if wanted in NAMES:
            return NAMES[wanted]
        for market, codes in FINANCIAL.items():
            if wanted in codes[1:]:
                return market.replace("_", " ").title()
    return ""


def is_known_mic(code: str) -> bool:
    """Words such as NYSE or HKEX name a calendar and have four letters, but are no MICs."""
    is_mic = len(code) == 4 and (code.startswith("X") or code in _MICS_WITHOUT_AN_X)
    return is_mic and calendar_kind(code) == "exchange" and code in market_names()


def mic_hint(word: str) -> str:
    """A sentence that names the MIC that is probably meant, with a leading space."""
    code = _code_of(word.upper())
    meant = _exchange_names().get(code, code) if word.upper() != "NASDAQ" else "XNAS"
    return (
        f" Did you mean {meant}?" if is_known_mic(meant) else did_you_mean(word, filter(is_known_mic, market_names()))
    )


def _code_of(name: str) -> str:
    """Where the libraries differ on an abbreviation, `holidays` decides: OSE is Osaka, not Oslo."""
    name = _SYNONYMS.get(name, name)
    return name if len(name) == 4 and name.startswith("X") else _markets().get(name, name)


@cache
def _markets() -> dict[str, str]:
    """The main code in `holidays` for each of its names."""
    from holidays.registry import FINANCIAL

    return {code: codes[1] for codes in FINANCIAL.values() for code in codes[1:] if code.isupper()}


@cache
def _exchange_names() -> dict[str, str]:
    """The main code in exchange_calendars for each of its names."""
    import exchange_calendars

    names = exchange_calendars.get_calendar_names(include_aliases=True)
    return {name: exchange_calendars.resolve_alias(name) for name in names if name.isalpha() and name.isupper()}


def _from_exchange_calendars(code: str) -> Library:
    # Only the class tells its bounds without building twenty years of sessions first.
    from exchange_calendars.calendar_utils import _default_calendar_factories

    exchange = _default_calendar_factories[code]
    earliest, latest = exchange.bound_min(), exchange.bound_max()
    first, last = _YEARS_OF_PANDAS_RULES[0], _YEARS_OF_PANDAS_RULES[-1]
    if earliest is not None:
        first = max(first, earliest.year if earliest.month == 1 else earliest.year + 1)
    if latest is not None:
        last = min(last, latest.year if latest.is_year_end else latest.year - 1)

    def sessions(years: range) -> set[date]:
        start = max(date(years[0], 1, 1), date.min if earliest is None else earliest.date())
        return set(exchange(start=start, end=date(years[-1], 12, 31)).sessions.date)

    return Library(f"exchange_calendars {version('exchange_calendars')}", range(first, last + 1), cache(sessions))


def _from_holidays(name: str) -> Library | None:
    known = _holidays(name, range(0))
    if known is None:
        return None
    years = range(known.start_year, known.end_year + 1)
    return Library(f"holidays {version('holidays')}", years, partial(_working_days, name))


def _working_days(name: str, years: range) -> set[date]:
    closed = _holidays(name, years)
    assert closed is not None
    return {day for year in years for day in days_in(year) if not closed.is_weekend(day) and day not in closed}


def _holidays(name: str, years: range) -> "HolidayBase | None":
    import holidays

    country, _, region = name.partition("-")
    if name in _markets():
        return holidays.financial_holidays(name, years=years)
    try:
        return holidays.country_holidays(country, region or None, years) if country in countries() else None
    except NotImplementedError:
        return None
