"""One line for each issuer."""

from collections.abc import Sequence
from datetime import date

from projections.selection.worksheet import Candidate, Worksheet, ranked

ISSUER = "issuer"
WITHOUT_ISSUER = "Without issuer, each of these counts as its company's only line"


def one_line_each(sheet: Worksheet, lines: Sequence[Candidate], by: str, day: date) -> list[Candidate]:
    """Of the lines of one issuer, the one with the highest attribute `by` stays."""
    by_issuer: dict[str, list[Candidate]] = {}
    for line in lines:
        if issuer := sheet.text(line.name, ISSUER, day):
            line.working[ISSUER] = issuer
            by_issuer.setdefault(issuer.casefold(), []).append(line)
        elif day == sheet.day:
            sheet.note(WITHOUT_ISSUER, line.name)
    dropped: set[Candidate] = set()
    for rivals in (each for each in by_issuer.values() if len(each) > 1):
        figures = {line: sheet.number(line.name, by, day) for line in rivals}
        best, *others = ranked(rivals, figures.__getitem__)
        for line in rivals:
            line.working[by] = figures[line]
        for line in others:
            line.drop(f"{best.name} is the line of its issuer with the highest {by}")
        dropped.update(others)
    return [line for line in lines if line not in dropped]
