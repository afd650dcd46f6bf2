"""One column that holds a dividend's amount in one row, and a split's ratio in the next."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from fractions import Fraction
from math import prod

from commands.importers.adjusted_closes import parse_split, times
from commands.importers.fields import VALUES
from commands.importers.file import File
from commands.tabular.headers import Field
from commands.tabular.number_formats import is_no_value
from commands.tabular.rows import Refusal
from commands.tabular.table import Numbers, Table
from ledger.facts.action_terms import KINDS, ActionKind, is_dividend
from ledger.values import parse_ratio

VALUE = Field("value", VALUES, "numbers", is_optional=True)


def spread_values(table: Table, kinds: Sequence[ActionKind | None], amounts: Numbers, ratios: list[str | None]) -> None:
    """Gives each row's value to the term that its kind needs, if that has no column of its own."""
    has_terms = any(term in table for term in ("amount", "ratio", "price"))
    for row, (kind, text) in enumerate(zip(kinds, table.cells("value"), strict=True)):
        if not kind or is_no_value(text):
            continue
        try:
            if is_dividend(kind) and "amount" not in table:
                amounts.values[row], unit = table.number(text, "not negative")
                amounts.units.update({row: unit} if unit else {})
            elif "ratio" in KINDS[kind].needs and "ratio" not in table:
                ratios[row] = _ratio(table, kind, text)
            elif not has_terms:
                raise ValueError(
                    f"may be a price, a ratio or a company's worth for this {KINDS[kind].label}. "
                    "Give it a column of its own, or choose other rows with --where"
                )
        except ValueError as fault:
            table.complain(row, "value", fault)


def _ratio(table: Table, kind: ActionKind, text: str) -> str:
    written = text.lower().replace("-", " ").replace(" for ", ":").replace("/", ":") if text[0].isdigit() else text
    if ":" in written:
        return str(parse_ratio(written))
    # For a stock dividend, vendors write the same terms as 0.05, 5 or 1.05.
    ratio = parse_split(table.number(text, "positive").plain) if kind in ("split", "capital_reduction") else None
    if not ratio:
        raise ValueError(f"is no ratio for this {KINDS[kind].label}; write NEW:HELD")
    return f"{ratio.numerator}:{ratio.denominator}" if ratio.denominator <= 100 else f"{times('1', ratio)}:1"


def undo_split_adjustment(
    file: File,
    table: Table,
    rows: Sequence[tuple[str | None, date | None, ActionKind | None]],
    amounts: list[str],
    ratios: Sequence[str | None],
) -> None:
    """Vendors of such lists may divide earlier dividends by each later split."""
    splits: defaultdict[str | None, dict[date, Fraction]] = defaultdict(dict)
    for (instrument, day, kind), ratio in zip(rows, ratios, strict=True):
        if day and ratio and kind == "split":
            new, held = map(Fraction, parse_ratio(ratio))
            splits[instrument][day] = new / held
    for row, (instrument, day, _) in enumerate(rows):
        later = [ratio for on, ratio in splits[instrument].items() if day and on > day]
        if not (later and instrument and amounts[row] and table.is_wanted(day)):
            continue
        if file.options.split_adjusted is None:
            raise Refusal(
                f"this dividend of {instrument} may be adjusted for a later split.\n"
                "  Add --as-traded if it is as it was paid, or else --split-adjusted.",
                table.lines[row],
            )
        if file.options.split_adjusted:
            amounts[row] = times(amounts[row], prod(later, start=Fraction(1)))
            file.warn(f"the dividends of {instrument} are adjusted for splits. They are multiplied back.")
