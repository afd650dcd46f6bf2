"""Which of a file's dividends are special, by the columns that mark them."""

import re
import shlex
from collections.abc import Callable

from commands.importers.file import File
from commands.importers.unread_columns import ignoring, unread
from commands.tabular.date_formats import folded
from commands.tabular.headers import key_of, shown
from commands.tabular.number_formats import is_no_value
from commands.tabular.row_filter import filter_columns
from commands.tabular.table import Table
from ledger.facts.action_terms import DividendKind

TYPE_HEADERS = re.compile(
    "(dividend|div|distribution|dist|payment|payout)(type|kind|code|class|category|marker)(code)?|typeofdividend|distcd"
    "|dividendenart|dividendentyp"
)
_VAGUE_HEADERS = re.compile("(sub)?type|kind|art|category|nature")
_FREQUENCY_HEADERS = re.compile("(dividend|div|payment|payout)?(frequency|freq|period)")
_FLAG_HEADERS = re.compile("(is)?(special|extra|extraordinary)(dividend|div)?(flag|indicator|ind|yn)?")
_FILLERS = {"cash", "dividend", "dividends", "div", "distribution", "dividende", "payment"}
_SPECIAL = re.compile(
    "sc|sd|spc|spec|spl|(final|interim)?(special|extra|extraordinary)(onetime|final|interim)?|onetimespecial"
    "|sonder(dividende|ausschuttung)?|exceptionnel(le)?|12[0-9]?7[0-9]"
)
_ORDINARY = re.compile(
    "|cd|reg|regular|ordinary|ord|normal|recurring|income|ordinaire|ordentlich|(regular|ordinary|1st|2nd|3rd|4th)?"
    "(interim|final|weekly|monthly|quarter(ly)?|(semi|bi)?annual(ly)?|(half)?yearly)|q[1-4]|12[0-68][0-9]"
    "|lt|st|(lt|st|longterm|shortterm)?cap(ital)?gains?(lt|st)?"
)
_IRREGULAR = re.compile("0+|onetime|oneoff|once|irregular|nonrecurring|supplemental|bonus")
_MENTION = re.compile(r"(special|extra(ordinary)?)\W+(\w+\W+)?(div|cash|distribution)|sonder(div|aussch)")
_YES, _NO = {"y", "yes", "t", "true", "1", "10", "x", "ja", "oui"}, {"n", "no", "f", "false", "0", "00", "nein", "non"}


def is_flag(text: str) -> bool:
    return text.isalpha() and key_of(text) in _YES | _NO


def kind_in(text: str) -> DividendKind | None:
    """What a word or a code says. A fund's capital gains are ordinary."""
    key = gist(text)
    if _SPECIAL.fullmatch(key):
        return "special_dividend"
    return "dividend" if _ORDINARY.fullmatch(key) else None


def gist(text: str) -> str:
    return "".join(word for word in re.findall(r"[^\W_]+", folded(text)) if word not in _FILLERS)


def special_rows(file: File, table: Table, is_dividend: Callable[[int], object], flags: int | None = None) -> set[int]:
    """`flags` is a column that was taken for special amounts, and holds none."""
    rows = [row for row in range(len(table)) if is_dividend(row)]
    if not rows:
        return set()
    header = table.header
    chosen_by = filter_columns(header, file.options.where)
    columns = [*unread(table), *(at for at in chosen_by if at not in table.fields), *([] if flags is None else [flags])]
    keys = {at: key_of(header.names[at]) for at in columns}
    has_type = any(map(TYPE_HEADERS.fullmatch, keys.values()))
    patterns = (TYPE_HEADERS, _VAGUE_HEADERS, _FREQUENCY_HEADERS, _FLAG_HEADERS)
    named = [at for at, key in keys.items() if at == flags or any(each.fullmatch(key) for each in patterns)]
    special = set()
    for column in sorted({*named, *table.with_words(columns)}):
        name, cells = header.names[column], table.cells(column)
        key = "special" if column == flags else keys[column]
        for row in rows:
            text = cells[row]
            kind = file.options.codes.get(key_of(text)) if column in named or _MENTION.search(folded(text)) else None
            kind = kind or _marked(key, text, has_type)
            if kind == "special_dividend":
                special.add(row)
            elif kind != "dividend":
                code = shlex.quote(text)
                table.problem(
                    row,
                    f'"{shown(name)}" has "{shown(text)}", which leaves open whether the dividend is special.\n'
                    f"  Add --code {code}=dividend or --code {code}=special_dividend, "
                    f"choose rows with --where, or add {ignoring(name)}.",
                )
    if special:
        file.note(f"marked as special: {len(special):,} of the dividends.")
    return special


def _marked(header: str, text: str, has_type: bool) -> DividendKind | None:
    """None if the cell leaves it open."""
    if is_no_value(text):
        return "dividend"
    if _FLAG_HEADERS.fullmatch(header) and key_of(text) in _YES | _NO:
        return "special_dividend" if key_of(text) in _YES else "dividend"
    if TYPE_HEADERS.fullmatch(header) or _FLAG_HEADERS.fullmatch(header):
        return kind_in(text)
    # Elsewhere a short code or a number may mean anything, such as a ticker or a kind of security.
    is_vague, word = bool(_VAGUE_HEADERS.fullmatch(header)), gist(text)
    if kind_in(text) == "special_dividend" and (is_vague or (len(word) > 4 and word.isalpha())):
        return "special_dividend"
    if is_vague and word in ("stock", "scrip", "split", "stocksplit"):
        return None
    is_irregular = _IRREGULAR.fullmatch(word) and (is_vague or _FREQUENCY_HEADERS.fullmatch(header)) and not has_type
    return None if is_irregular or _MENTION.search(folded(text)) else "dividend"
