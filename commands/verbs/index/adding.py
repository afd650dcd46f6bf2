"""Adds an index to the ledger."""

import codecs
import json
import shlex
from collections.abc import Iterator, Mapping
from datetime import date
from hashlib import sha256
from os import fspath
from pathlib import Path
from typing import Annotated, Any

from commands.append.admission import Admission, admit
from commands.append.corrected_rules import corrected_rules
from commands.append.drafts import Draft
from commands.append.pipeline import TO_CORRECT, Receipt, append, supposing
from commands.calendars.resolving import calendars_for
from commands.open_ledger import OpenLedger
from commands.parameters import Argument, DryRun, Option, Place, Reason, switch
from commands.verbs.index.listed_instruments import assumed_currencies, new_instruments, terms_not_taken
from ledger.errors import CalculationError, InputError
from ledger.event import Source
from ledger.facts import Amendment, Fact, IndexAdded
from ledger.rulebook.loading import build_rulebook, differences, parse_settings, parse_toml, shipped_names, shipped_toml
from ledger.rulebook.model import Rulebook
from ledger.rulebook.revisions import EARLIER_VALUES
from ledger.wording import did_you_mean, listed
from projections.index.inputs import inputs_of
from projections.index.published import published
from projections.known.facts import Facts
from projections.market.calendars import DAY, business_days

Settings = Annotated[
    Mapping[str, Any] | None,
    Option("KEY=VALUE", "Sets a rulebook key, such as rounding.level=4.", flag="--set", repeated=parse_settings),
]

_MOST_BYTES = 10_000_000


def add_index(
    ledger: OpenLedger,
    rulebook: Annotated[Place, Argument("NAME|FILE", "A TOML file, or venn, ensemble, finvex, h2o or ai8.")],
    settings: Settings = None,
    *,
    correct: Annotated[
        bool, switch("Replace the rulebook from its start. Published levels are then restated.")
    ] = False,
    reason: Reason = None,
    dry_run: DryRun = False,
) -> Receipt:
    """Add an index, with the calendars and instruments that its rulebook names.

    Example: indexledger index add finvex --set start_date=2019-01-03 --set start_level=1000
    """
    rules, source = read_rulebook(rulebook, settings or {})

    def decide(facts: Facts) -> Admission:
        instruments = new_instruments(rules, facts, facts.rulebooks.get(rules.id) if correct else None)
        needed: list[Fact] = [*calendars_for(rules, facts, ledger.clock().year), *instruments]
        prepared = supposing(ledger, facts, needed)
        _check_start(rules, prepared)
        earlier = _earlier_form(rulebook, settings or {}, rules, facts)
        if correct and not published(facts, rules.id).last_day:
            earlier = None
        drafts = [Draft(fact, source) for fact in (*needed, IndexAdded(rulebook=earlier or rules))]
        remedy = f"To change it from a date, use index amend. {TO_CORRECT}"
        admission = admit(drafts, facts, correct, remedy)
        if correct and admission.conflicting:
            _check_amendments(ledger, facts, needed, rules)
        admission.warnings += [*assumed_currencies(rules, facts), *terms_not_taken(rules, prepared)]
        for each in admission.admitted:
            if changes := corrected_rules(facts, each.replaces, each.fact):
                admission.details.append(f"It changes {changes}.")
        if earlier:
            admission.warnings += _how_to_update(earlier, rules, facts)
        return admission

    return append(ledger, decide, reason, dry_run)


def _check_amendments(ledger: OpenLedger, facts: Facts, needed: list[Fact], rulebook: Rulebook) -> None:
    try:
        inputs_of(supposing(ledger, facts, [*needed, IndexAdded(rulebook=rulebook)]), rulebook.id)
    except InputError as error:
        remedy = (
            "  An amendment no longer fits this rulebook. Correct or void it first: indexledger log --kind amendment"
        )
        raise InputError(*error.problems, remedy) from None


def _earlier_form(name_or_file: Place, settings: Mapping[str, Any], wanted: Rulebook, facts: Facts) -> Rulebook | None:
    """The ledger's rulebook, if it is what an earlier release made of this very command."""
    standing, name = facts.rulebooks.get(wanted.id), _shipped_name(name_or_file)
    if standing is None or name is None or standing == wanted:
        return None
    earlier = EARLIER_VALUES.get(name, {})
    changed = differences(wanted, standing)
    is_earlier = all(key in earlier and key not in settings and earlier[key] == value for key, value in changed.items())
    return standing if is_earlier else None


def _how_to_update(earlier: Rulebook, wanted: Rulebook, facts: Facts) -> Iterator[str]:
    inputs = inputs_of(facts, wanted.id)
    lacking = differences(inputs.rules.periods[-1].rulebook, wanted)
    settings = [f"{key}={_as_toml(value)}" for key, value in differences(earlier, wanted).items() if key in lacking]
    if settings:
        amended_on = [each.fact.date for each in facts.of_index(Amendment, wanted.id)]
        since = max(published(facts, wanted.id).last_day or date.min, earlier.basket_start, *amended_on) + DAY
        options = " ".join(f"--set {shlex.quote(setting)}" for setting in settings)
        yield (
            f"{wanted.id} keeps the earlier form of its shipped rulebook, as it was added.\n  To bring it up to date: "
            f'indexledger index amend {wanted.id} {since} {options} --reason "…"'
        )


def _as_toml(value: object) -> str:
    return value if isinstance(value, str) else json.dumps(value)


def _shipped_name(name_or_file: Place) -> str | None:
    name = fspath(name_or_file).lower()
    return name if name in shipped_names() and not Path(name_or_file).is_file() else None


def read_rulebook(name_or_file: Place, settings: Mapping[str, Any]) -> tuple[Rulebook, Source]:
    path, name = Path(name_or_file), fspath(name_or_file).lower()
    if _shipped_name(name_or_file):
        content, where = shipped_toml(name), f"{name}.toml"
    else:
        try:
            with path.open("rb") as file:
                content, where = file.read(_MOST_BYTES + 1), path.name
        except OSError as error:
            raise InputError(
                f"{path}: {error.strerror}.{did_you_mean(name, shipped_names())}\n"
                f"  Name a TOML file, or a shipped rulebook: {listed(shipped_names())}."
            ) from None
    rulebook = build_rulebook(parse_toml(_text(content, where), where), settings, where)
    return rulebook, Source(name=where, sha256=sha256(content).hexdigest())


def _text(content: bytes, where: str) -> str:
    if len(content) > _MOST_BYTES:
        raise InputError(f"{where} is larger than {_MOST_BYTES:,} bytes, which no rulebook is.")
    is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return content.decode("utf-16" if is_utf16 else "utf-8-sig").replace("\r\n", "\n").replace("\r", "\n")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"{where}, line {line}: this is not UTF-8.\n  Save the file as UTF-8.") from None


def _check_start(rulebook: Rulebook, facts: Facts) -> None:
    calendar = business_days(facts, rulebook.calendar)
    starts = {"start_date": rulebook.start_date, "basket.start_date": rulebook.basket_start}
    starts |= {
        f"the {each.kind} overlay's start_date": each.start_date for each in rulebook.every_overlay if each.start_date
    }
    for key, day in starts.items():
        try:
            if not calendar.is_open(day):
                raise InputError(
                    f"{key} {day} is no calculation day of {rulebook.calendar}.\n"
                    f"  The next one is {calendar.on_or_after(day)}."
                )
        except CalculationError as error:
            raise InputError(f"{key} {day}: {error.fault}") from None
