"""How a finding is shown: with its id, and with a name beside each ISIN."""

import re
from base64 import b32encode
from datetime import date
from hashlib import sha256

from ledger.facts import Alias
from ledger.readable import one_line
from projections.checks.window import OWN_ID, Finding
from projections.known.facts import Facts

FINDING_ID = re.compile(r"f-[a-z0-9]{6}")
_ISIN = re.compile(r"\b[A-Z]{2}[A-Z0-9]{9}[0-9]\b")


def by_id(index: str, found: list[Finding]) -> dict[str, Finding]:
    """An id changes with what its finding says, so that it accepts nothing but what was read."""
    named = {_id_of(index, each.kind, f"{each.date}", each.text): each for each in found}
    return {
        name: each._replace(remedy=each.remedy.replace(OWN_ID, f"--finding {name}")) for name, each in named.items()
    }


def _id_of(*parts: str) -> str:
    # The prefix keeps a spreadsheet from reading it as a number.
    return "f-" + b32encode(sha256("\n".join(parts).encode()).digest()).decode()[:6].lower()


def with_names(facts: Facts, finding: Finding) -> str:
    """The finding's text. Each ISIN has its name or ticker beside it, the first time that it appears."""
    seen: set[str] = set()

    def named(match: re.Match[str]) -> str:
        isin = match[0]
        name = None if isin in seen else _name_of(facts, isin, finding.date or date.max)
        seen.add(isin)
        return f"{isin} ({one_line(name)})" if name else isin

    return _ISIN.sub(named, finding.text)


def _name_of(facts: Facts, isin: str, day: date) -> str | None:
    if (instrument := facts.instruments.get(isin)) and instrument.name:
        return instrument.name
    aliases = [event.fact for event in facts.standing(Alias).values() if event.fact.instrument == isin]
    tickers = [each for each in aliases if not _ISIN.fullmatch(each.alias)]
    begun = [each for each in tickers if (each.date or date.min) <= day] or tickers
    return max(begun, key=lambda each: each.date or date.min).alias if begun else None
