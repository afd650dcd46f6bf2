"""The commands that withdraw some closes of a day."""

from collections.abc import Iterable
from datetime import date

from projections.known.facts import Facts
from projections.market.figures import closes_in


def by_position(facts: Facts, instruments: Iterable[str], day: date) -> dict[int, list[str]]:
    names: dict[int, list[str]] = {}
    for name in sorted(instruments):
        names.setdefault(closes_in(facts).position_of(name, day), []).append(name)
    return names


def voiding(facts: Facts, position: int, instruments: list[str]) -> str:
    is_whole = len(instruments) == len(facts.log.event(position).fact.instruments_named)
    only = "" if is_whole else "".join(f" --only {name}" for name in instruments)
    return f'indexledger void {position}{only} --reason "…"'
