"""How many of the base currency an FX rate is quoted for. Central banks give the yen per 100."""

import re
import shlex
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from commands.importers.file import File
from commands.importers.unread_columns import ignoring, unread
from commands.tabular.headers import Field, key_of, shown
from commands.tabular.number_formats import COMMON_CURRENCIES, EXACT, is_no_value, looks_like_number
from commands.tabular.row_filter import filter_columns
from commands.tabular.rows import Refusal
from commands.tabular.table import Table
from ledger.values import plain

Pair = tuple[str | None, str | None]

AMOUNT = Field("amount", is_optional=True)
"""Only for --column. Other headers are found by their pattern, since a file may have several."""
_POWERS = "unitmult|exponent|poweroften"
_AMOUNTS = re.compile(
    f"{_POWERS}|(base|currency|ccy|quotation|quote|rate)?(amount|nominal|units?|quantity|qty|multiplier|scale|factor)"
    "|unitmultiplier|per|quotedper|dimension|einheit(en)?|menge|anzahl|unites?|quantite|mnozstvi|pocet|enhet|номинал"
)
_WORDS = {
    word: power
    for power, words in enumerate(
        ("one ones unit units eins", "ten tens", "hundred hundreds hundert", "thousand thousands tausend")
    )
    for word in words.split()
} | {"tenthousands": 4, "tensofthousands": 4, "million": 6, "millions": 6}
_FIGURE = r"(?:10{0,2}(?:[ ,.']000)+|10{0,6})"
_COUNTED = re.compile(rf"({_FIGURE})[ _]?([A-Za-z]{{3}})|([A-Za-z]{{3}})[ _]?\(?(?:per |x ?)?({_FIGURE})\)?")
_IN_TEXT = re.compile(
    rf"(?<![\d.,])({_FIGURE})[ _]?(?:units of )?([A-Z]{{3}})(?![A-Za-z])"
    rf"|(?<![A-Za-z])([A-Z]{{3}}) ?\(?({_FIGURE})(?![.,]?\d)"
)
_PER = re.compile(
    rf"(?:(?<![a-z])(?:per|pro|pour|je|for|pr\.?)[ _]?({_FIGURE})(?![.,]?\d)"
    rf"|(?<![\d.,])({_FIGURE}) (?:units|einheiten|(?:japanese )?yen)\b)",
    re.IGNORECASE,
)
_ROUND = re.compile(_FIGURE)
_MARKET_DATA = re.compile("vol|trades|open|high|low|bid|ask|change")
_PER_ONE = re.compile("unitrate|perunit|perone|per1$")


class Counted(NamedTuple):
    currency: str
    power: int | None
    """Of ten. None if no amount is written."""


def counted_currency(text: str) -> Counted:
    """Splits "100 JPY" or "JPY100". Any other text is returned as it is."""
    found = _COUNTED.fullmatch(text)
    return Counted(found[2] or found[3], (found[1] or found[4]).count("0")) if found else Counted(text, None)


def per_one(rate: str, power: int) -> str:
    return plain(Decimal(rate).scaleb(-power, EXACT).normalize(EXACT)) if rate and power else rate


def amount_columns(table: Table) -> list[int]:
    if (position := table.position("amount")) is not None:
        return [position]
    if "amount" in table.file.layout.columns:
        return []
    return [at for at in unread(table) if _AMOUNTS.fullmatch(key_of(table.header.names[at]))]


def powers_of_ten(
    file: File, table: Table, column: int, pairs: Sequence[Pair], written: Sequence[int | None]
) -> list[int]:
    """For each row of a column of rates. `written` is what stands beside the base currency's code."""
    name = table.header.names[column]
    if _PER_ONE.search(key_of(name)) and not file.options.per:
        return [0] * len(table)
    sources = [written, *(_in_column(file, table, at, pairs) for at in amount_columns(table))]
    sources += _in_labels(table, pairs)
    if file.options.per:
        sources.append([file.options.per.adjusted()] * len(table))
    else:
        for by_pair in _above_the_rates(file, table, column, set(pairs)):
            sources.append([by_pair.get(pair) for pair in pairs])
    sources = [each for each in sources if any(power is not None for power in each)]
    if not sources:
        _ask_about_footer(table, set(pairs))
        _ask_about_round_figures(table)
    if not any(map(any, sources)):
        return [0] * len(table)
    powers = []
    for row, stated in enumerate(zip(*sources, strict=True)):
        found = sorted({power for power in stated if power is not None}) or [0]
        if len(found) > 1:
            both = f"per {10 ** found[0]} and per {10 ** found[-1]} {pairs[row][0]}"
            table.problem(row, f"the rate is said to be both {both}. Leave out what is wrong, as with --ignore HEADER.")
        powers.append(found[0])
    for base, power in sorted(
        {(base, power) for (base, _), power in zip(pairs, powers, strict=True) if base and power}
    ):
        file.warn(f"the rates of {base} are quoted per {10**power}, and are recorded per one.")
    return powers


def _power(text: str, is_exponent: bool) -> int | None:
    """None for words that give no amount, such as a currency's name."""
    if is_no_value(text):
        return None
    if is_exponent and re.fullmatch(r"[0-9]([.,]0*)?", text):
        return int(text[0])
    if found := re.fullmatch(rf"(?:per )?({_FIGURE})(?:[.,]0{{1,2}}|[.,]0{{4,}})?(?: units?)?", text, re.IGNORECASE):
        return found[1].count("0")
    if looks_like_number(text) and counted_currency(text).power is None:
        raise ValueError(text)
    return _WORDS.get(key_of(text))


def _are_exponents(name: str, texts: set[str]) -> bool:
    is_small = all(len(re.split("[.,]", text)[0]) == 1 for text in texts if text[:1].isdigit())
    may_be = re.search("mult|scale", key_of(name)) and texts & {"0", "0.0"}
    return is_small and bool(re.fullmatch(_POWERS, key_of(name)) or may_be)


def _in_column(file: File, table: Table, column: int, pairs: Sequence[Pair]) -> list[int | None]:
    name, cells = table.header.names[column], table.cells(column)
    is_exponent, by_text = _are_exponents(name, set(cells)), dict[str, int | None]()
    for text in dict.fromkeys(cells):
        try:
            by_text[text] = _power(text, is_exponent)
        except ValueError:
            raise Refusal(
                f'the column "{shown(name)}" may say how many the rate is for, but {text} is not 1, 10, 100 or the '
                f"like.\n  If it does, give the rates per one. If not, add {ignoring(name)}.",
                table.lines[cells.index(text)],
            ) from None
    powers = [by_text[text] for text in cells]
    if any(powers) and not file.options.columns.get("amount") and not key_of(name).startswith("base"):
        # The amount goes with the currency that changes from row to row.
        bases, quotes = ({pair[side] for pair in pairs} for side in (0, 1))
        only_quote_is_named = "quote" in table and "base" not in table and "pair" not in table
        follows_quote = len(bases) == 1 and len(quotes) > 1 and len(set(powers)) > 1
        if only_quote_is_named or follows_quote or (key_of(name).startswith("quote") and "quote" in table):
            row = next(row for row, power in enumerate(powers) if power)
            base, quote = pairs[row]
            raise Refusal(
                f'"{shown(name)}" has {cells[row]}, which may count {quote} or {base}.\n'
                f"  If the rate is the price of so many {quote}, {_turning_round(table, base)}.\n"
                f"  If it is that of so many {base}, add --column {shlex.quote(f'amount={name}')}. "
                f"If neither, add {ignoring(name)}.",
                table.lines[row],
            )
    return powers


def _turning_round(table: Table, base: str | None) -> str:
    names = {side: table.header.names[at] for side in ("base", "quote") if (at := table.position(side)) is not None}
    if "quote" not in names:
        return f"{base} is the quote currency: say --quote {base}, not --base {base}"
    other = f"--column {shlex.quote('quote=' + names['base'])}" if "base" in names else f"--quote {base}"
    return f"that is the base: say --column {shlex.quote('base=' + names['quote'])} {other}"


def on_the_quote(table: Table, text: str, pair: Pair, line: int) -> Refusal:
    return Refusal(
        f'"{shown(text)}" counts {pair[1]}, but the rates are read as the price of {pair[0]} in {pair[1]}.\n'
        f"  If they are the price of so many {pair[1]}, {_turning_round(table, pair[0])}.",
        line,
    )


def _in_text(table: Table, text: str, pair: Pair, line: int) -> int | None:
    """As in "100 JPY = ... CHF". A lone 1 says nothing new."""
    for found in _IN_TEXT.finditer(text):
        currency, power = found[2] or found[3], (found[1] or found[4]).count("0")
        if power and currency == pair[0]:
            return power
        # "DKK 100" may be the start of "DKK 100 units".
        if power and currency == pair[1] and not _PER.search(text[found.start() :].replace(currency, "", 1)):
            raise on_the_quote(table, text, pair, line)
    return None


def _in_labels(table: Table, pairs: Sequence[Pair]) -> list[list[int | None]]:
    """A series' name or description may hold the amount."""
    sources = []
    where = filter_columns(table.header, table.file.layout.where)
    for column in table.with_words([*unread(table), *where]):
        labelled, found = list(zip(table.cells(column), pairs, strict=True)), {}
        for (text, pair), line in dict(zip(labelled, table.lines, strict=True)).items():
            found[text, pair] = _in_text(table, text, pair, line) or _per(text, pair) or None
        sources.append([found[each] for each in labelled])
    return sources


def _per(text: str, pair: Pair) -> int:
    """As in "per 100 units", unless the text is about other currencies."""
    named = set(re.findall(r"(?<![A-Za-z])[A-Z]{3}(?![A-Za-z])", text)) & set(COMMON_CURRENCIES)
    named |= {"JPY"} if "yen" in text.lower() else set()
    found = _PER.search(text)
    if not found or (named - {pair[1]} and pair[0] not in named):
        return 0
    return (found[1] or found[2]).count("0")


def _above_the_rates(file: File, table: Table, column: int, pairs: set[Pair]) -> Iterator[dict[Pair, int]]:
    """What each of the header, the metadata and the titles says."""
    header, ignored = table.header, set(map(key_of, file.options.ignore))
    own = [(header.names[column], header.line)]
    titles = [(" ".join(row.filled), row.line) for row in header.titles if len(row.cells) != len(header.names)]
    for row in (*header.titles, *header.metadata):
        label, _, rest = row.filled[0].partition(":") if row.filled else ("", "", "")
        is_by_column = (len(row.cells) >= len(header.names) and len(row.filled) > 1) or row in header.metadata
        text = "".join(row.cells[column : column + 1]) if is_by_column else " ".join([rest, *row.filled[1:]]).strip()
        if key_of(label) in ignored:
            continue
        if is_by_column:
            own.append((text, row.line))
        elif len(row.cells) == len(header.names):
            titles.append((" ".join(row.filled), row.line))
        if _AMOUNTS.fullmatch(key_of(label)):
            try:
                power = _power(text, _are_exponents(label, {text}))
            except ValueError:
                raise _open(f"{label} {text}", row.line) from None
            if power and _quote_is_named(file, table, column, pairs):
                raise on_the_quote(table, f"{label} {text}", next(iter(pairs)), row.line)
            if power:
                yield dict.fromkeys(pairs, power)
    is_one_series = len(pairs) == 1 and sum(each.name == "rate" for each in table.fields.values()) == 1
    for text, line in (*own, *titles):
        found = {}
        for pair in pairs:
            if power := _in_text(table, text, pair, line):
                found[pair] = power
            elif power := _per(text, pair):
                if _quote_is_named(file, table, column, pairs) or ((text, line) not in own and not is_one_series):
                    raise _open(text, line)
                found[pair] = power
        yield found


def _ask_about_round_figures(table: Table) -> None:
    """Whatever its header and language, a column of 1s and 100s beside rates is likely to count the currency."""
    if "amount" in table.file.layout.columns:
        return
    for column in unread(table):
        name = table.header.names[column]
        first = [cell for row in table.header.first_rows for cell in row.cells[column : column + 1] if cell]
        if _MARKET_DATA.search(key_of(name)) or not first or not all(map(_ROUND.fullmatch, first)):
            continue
        cells = table.cells(column)
        amounts = [cell for cell in dict.fromkeys(cells) if cell not in ("", "1")]
        if amounts and all(map(_ROUND.fullmatch, amounts)):
            raise Refusal(
                f'the column "{shown(name)}" is not read, but may say how many the rate is for: it has {amounts[0]}.\n'
                f"  If it counts the base currency, add --column {shlex.quote(f'amount={name}')}. "
                f"If it plays no part, add {ignoring(name)}.",
                table.lines[cells.index(amounts[0])],
            )


def _ask_about_footer(table: Table, pairs: set[Pair]) -> None:
    """A footnote may hold for only some of the years, so it settles nothing."""
    for row in table.footer:
        text = " ".join(row.filled)
        if any(_per(text, pair) for pair in pairs):
            raise _open(text, row.line)


def _quote_is_named(file: File, table: Table, column: int, pairs: set[Pair]) -> bool:
    """The file names only the quote currency, so an amount is likely to be of that."""
    is_header = any(key_of(table.header.names[column]).startswith(key_of(quote or "?")) for _, quote in pairs)
    return (
        bool(file.options.base) and not file.options.quote and "base" not in table and (is_header or "quote" in table)
    )


def _open(text: str, line: int) -> Refusal:
    return Refusal(
        f'"{shown(text)}" may mean that rates are not per one, but leaves open which, or of what.\n'
        "  Say how many of the base currency they are for, with --per 100 or --per 1.",
        line,
    )
