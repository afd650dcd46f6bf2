"""What a user says about files that cannot say it themselves. Each option is declared here, and only here."""

import datetime
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from decimal import Decimal
from typing import Annotated, Any, Literal, get_args

from commands.arguments import checked
from commands.parameters import FieldsAsOptions, Option, refuse_reversed, switch
from commands.tabular.headers import key_of
from commands.tabular.layout import DateOrder, DecimalMark
from ledger.errors import InputError
from ledger.facts.action_terms import ACTION_KINDS, ActionKind
from ledger.facts.research import AmendmentKind
from ledger.validation import parsed
from ledger.values import parse_currency, parse_day, parse_name
from ledger.wording import did_you_mean, listed

_PANEL = "How to read the file"


@dataclass(frozen=True)
class Parsed:
    """Marks an option with the function that reads its value, or refuses it."""

    parse: Callable[[object], object]
    has_choices: bool = False
    """A value outside a closed list is refused even where the option is needless."""


def parse_amendment(text: object) -> AmendmentKind:
    kinds: dict[str, AmendmentKind] = {"restatement": "restatement", "newholdings": "new_holdings"}
    if key_of(str(text)) not in kinds:
        raise ValueError("is no kind of amendment; use restatement or new_holdings")
    return kinds[key_of(str(text))]


def parse_unit(text: object) -> Literal["dollars", "thousands"]:
    if str(text).lower() not in ("dollars", "thousands"):
        raise ValueError("is neither dollars nor thousands")
    return "dollars" if str(text).lower() == "dollars" else "thousands"


def _mapped_columns(pairs: Sequence[str]) -> dict[str, str]:
    for pair in pairs:
        if "=" not in pair:
            raise InputError(f'--column "{pair}" is not FIELD=HEADER, such as close=PX_LAST.')
    return {name.strip(): header.strip() for name, _, header in (pair.partition("=") for pair in pairs)}


def _wanted_values(pairs: Sequence[str]) -> dict[str, list[str]]:
    wanted: dict[str, list[str]] = {}
    for pair in pairs:
        if "=" not in pair:
            raise InputError(f'--where "{pair}" is not COLUMN=VALUE, such as SERIES=EQ.')
        column, _, value = pair.partition("=")
        wanted.setdefault(column.strip(), []).append(value.strip())
    return wanted


def _parse_where(given: object) -> dict[str, list[str]]:
    if not isinstance(given, Mapping):
        raise ValueError('is no dict from a header to a value or a list, such as {"SERIES": "EQ"}')
    return {
        str(column): [str(each) for each in (values if isinstance(values, list | tuple | set) else [values])]
        for column, values in given.items()
    }


def _parse_zone(given: object) -> datetime.tzinfo:
    if isinstance(given, datetime.tzinfo):
        return given
    from zoneinfo import ZoneInfo, available_timezones

    names = {name.lower(): name for name in available_timezones()}
    if str(given).lower() not in names:
        places = {name.rpartition("/")[2]: name for name in sorted(names.values()) if "/" in name}
        meant = places.get(str(given).title().replace(" ", "_"))
        hint = f" Did you mean {meant}?" if meant else did_you_mean(str(given), names.values())
        raise ValueError(f"is no time zone.{hint} Write one like Europe/Berlin or Asia/Tokyo")
    return ZoneInfo(names[str(given).lower()])


def _parse_headers(given: object) -> list[str]:
    return [str(each) for each in (given if isinstance(given, list | tuple | set) else [given])]


def _meanings(pairs: Sequence[str]) -> dict[str, str]:
    for pair in pairs:
        if "=" not in pair:
            raise InputError(f'--code "{pair}" is not CODE=KIND, such as SC=special_dividend.')
    return {code.strip(): kind.strip() for code, _, kind in (pair.rpartition("=") for pair in pairs)}


def _parse_codes(given: object) -> dict[str, ActionKind]:
    if not isinstance(given, Mapping):
        raise ValueError('is no dict from a code to a kind of action, such as {"SC": "special_dividend"}')
    kinds = {key_of(kind): kind for kind in ACTION_KINDS}
    for kind in given.values():
        if key_of(str(kind)) not in kinds:
            raise ValueError(f"has {kind}, which is no kind of action. The kinds are {listed(ACTION_KINDS, 20)}")
    return {key_of(str(code)): kinds[key_of(str(kind))] for code, kind in given.items()}


def _parse_per(given: object) -> Decimal:
    if not re.fullmatch("10{0,6}", str(given)):
        raise ValueError("is not 1, 10, 100 or the like")
    return Decimal(str(given))


_NAME, _CURRENCY, _DAY = Parsed(parse_name), Parsed(parse_currency), Parsed(parse_day)


@dataclass(frozen=True)
class ReadOptions:
    """The annotations are those of the parsed values."""

    instrument: Annotated[str | None, Option("ID", "The one instrument that the file is about."), _NAME] = None
    index: Annotated[str | None, Option("ID", "The index that the file is for."), _NAME] = None
    name: Annotated[str | None, Option("NAME", "The name of the rate."), _NAME] = None
    base: Annotated[str | None, Option("CODE", "The base currency."), _CURRENCY] = None
    quote: Annotated[str | None, Option("CODE", "The quote currency."), _CURRENCY] = None
    currency: Annotated[str | None, Option("CODE", "The currency, if the file has none."), _CURRENCY] = None
    date: Annotated[datetime.date | None, Option("DATE", "The date, if the file has none."), _DAY] = None
    start: Annotated[datetime.date | None, Option("DATE", "Leave out earlier rows.", flag="--from"), _DAY] = None
    to: Annotated[datetime.date | None, Option("DATE", "Leave out later rows."), _DAY] = None
    split_adjusted: Annotated[
        bool | None, switch("Whether later splits are worked into the figures.", "--split-adjusted/--as-traded")
    ] = None
    skip_unknown: Annotated[bool, switch("Leave out unregistered instruments.")] = False

    manager: Annotated[str | None, Option("ID", "The manager's id; by default a filing's CIK."), _NAME] = None
    period: Annotated[datetime.date | None, Option("DATE", "The day of the holdings, if the file has none."), _DAY] = (
        None
    )
    filed: Annotated[
        datetime.date | None, Option("DATE", "The day when they became public, if the file has none."), _DAY
    ] = None
    amendment: Annotated[
        str | None,
        Option("NAME", "restatement or new_holdings, if the file does not say."),
        Parsed(parse_amendment, has_choices=True),
    ] = None
    unit: Annotated[
        str | None,
        Option("NAME", "dollars or thousands: what the values are in."),
        Parsed(parse_unit, has_choices=True),
    ] = None

    columns: Annotated[
        Mapping[str, str],
        Option(
            "FIELD=HEADER",
            "Maps a header, such as close=PX_LAST.",
            flag="--column",
            repeated=_mapped_columns,
            panel=_PANEL,
        ),
    ] = field(default_factory=dict)
    """From our field to the file's header. An empty header leaves the field unread."""
    where: Annotated[
        Mapping[str, Sequence[str]],
        Option(
            "COLUMN=VALUE",
            "Read only such rows. Repeat it for further values or columns.",
            repeated=_wanted_values,
            panel=_PANEL,
        ),
        Parsed(_parse_where),
    ] = field(default_factory=dict)
    zone: Annotated[
        datetime.tzinfo | None,
        Option("NAME", "The exchange's time zone, such as Europe/Berlin, where times are in another.", panel=_PANEL),
        Parsed(_parse_zone),
    ] = None
    dates: Annotated[DateOrder | None, Option(None, "How to read 03/04/2021.", panel=_PANEL)] = None
    decimal: Annotated[DecimalMark | None, Option(None, "How to read 1,234.", panel=_PANEL)] = None
    encoding: Annotated[str | None, Option("NAME", "Such as cp1252.", panel=_PANEL)] = None
    separator: Annotated[str | None, Option("CHARACTER", "Between cells.", panel=_PANEL)] = None
    sheet: Annotated[
        str | None, Option("NAME", "The worksheet, member of a zip archive, or key in JSON.", panel=_PANEL)
    ] = None
    ignore: Annotated[
        Sequence[str],
        Option("HEADER", "A column that plays no part. Repeat it for further ones.", repeated=list, panel=_PANEL),
        Parsed(_parse_headers),
    ] = ()
    codes: Annotated[
        Mapping[str, ActionKind],
        Option(
            "CODE=KIND", "What a vendor's code means, such as SC=special_dividend.", flag="--code", repeated=_meanings
        ),
        Parsed(_parse_codes),
    ] = field(default_factory=dict)
    extras: Annotated[
        Literal["included", "separate"] | None,
        Option(None, "Whether the dividends include the capital gains or special amounts beside them."),
    ] = None
    per: Annotated[
        Decimal | None, Option("N", "How many of the base currency the rates are for, such as 100."), Parsed(_parse_per)
    ] = None

    def __post_init__(self) -> None:
        for name, marker in _PARSED.items():
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, parsed(_FLAGS[name], value, marker.parse))
        refuse_reversed(self.start, self.to)


_ANNOTATIONS = {each.name: each.type for each in fields(ReadOptions)}
_PARSED = {name: each for name, hint in _ANNOTATIONS.items() for each in get_args(hint) if isinstance(each, Parsed)}
_FLAGS = {
    name: each.flag or f"--{name}"
    for name, hint in _ANNOTATIONS.items()
    for each in get_args(hint)
    if isinstance(each, Option)
}


def table_options(*names: str) -> FieldsAsOptions:
    """The named options, and those that say how any table is written."""
    return FieldsAsOptions(
        ReadOptions, (*names, "columns", "where", "ignore", "dates", "decimal", "encoding", "separator", "sheet")
    )


def read_options(given: Mapping[str, object], offered: FieldsAsOptions, kind: str) -> tuple[ReadOptions, list[str]]:
    """The options, and a warning for each that a kind of file has no use for. Those are left out."""
    if unknown := given.keys() - _ANNOTATIONS.keys():
        hint = did_you_mean(min(unknown), offered.names)
        raise InputError(f"There is no option {min(unknown)}.{hint} The options: {', '.join(offered.names)}.")
    defaults, warnings = ReadOptions(), []
    values: dict[str, Any] = {}
    for name, value in given.items():
        if value is None or value is getattr(defaults, name):
            continue
        if name in offered.names:
            values[name] = value if name in _PARSED else checked(name, value, _ANNOTATIONS[name])
            continue
        if name in _PARSED and _PARSED[name].has_choices:
            parsed(f"--{name}", value, _PARSED[name].parse)
        warnings.append(f"The option {name} has no effect on {kind}. Leave it out.")
    return ReadOptions(**values), warnings
