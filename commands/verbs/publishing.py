"""Publishes and restates levels."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date
from typing import Annotated, NamedTuple

from commands.append.pipeline import Receipt, append_facts
from commands.delivery.notices import CHANGE_COLUMNS, change_row, notice
from commands.open_ledger import OpenLedger
from commands.parameters import Argument, DryRun, IndexId, Jobs, LastDay, Option, Reason, optional_day, switch
from commands.results import ResultTable
from commands.verbs.per_index import for_each_index
from ledger.errors import InputError
from ledger.facts import Publication, Restatement
from ledger.facts.publications import RestatedLevel
from ledger.values import plain
from ledger.version import VERSION
from ledger.wording import counted, listed, plural
from projections.audit.differences import Difference, as_published, unrestated
from projections.calculation import Calculation
from projections.checks.divided_corrections import divided_corrections
from projections.checks.findings import FUTURE, REMINDERS, STRAYS, UNACCEPTABLE, findings, last_level_before_future_data
from projections.checks.labels import FINDING_ID, by_id, with_names
from projections.checks.window import Finding
from projections.index.close_dates import date_of
from projections.index.inputs import IndexInputs
from projections.index.published import published
from projections.known.facts import Facts
from projections.market.calendars import DAY

_MOST_FINDINGS_SHOWN = 20


class _Prepared(NamedTuple):
    publication: Publication | None
    refusals: Sequence[str] = ()
    finding_ids: Collection[str] = ()
    held_back: str | None = None


class _Request(NamedTuple):
    until: date | None
    today: date
    accepts_all: bool
    accepted_ids: Collection[str]


def publish(
    ledger: OpenLedger,
    *indices: Annotated[str, Argument("[INDEX]...", default=None)],
    all: Annotated[bool, switch("Every index, or none if one is refused.")] = False,
    to: LastDay = None,
    accept: Annotated[str | None, Option("REASON", "Records check's findings as accepted.")] = None,
    finding: Annotated[
        str | Sequence[str] | None,
        Option("ID...", "Accept just these, by the ids that check shows.", repeated=lambda ids: ids or None),
    ] = None,
    jobs: Jobs = 1,
    reason: Reason = None,
    dry_run: DryRun = False,
) -> Receipt:
    """Record the unpublished levels of all variants, with the position and version that they came from.

    Example: indexledger publish VENN --to 2021-05-12 --accept "the jump is real"
    """
    indices, ids = _indices_and_ids(ledger, indices, finding)
    if all == bool(indices):
        raise InputError("Name the indices to publish, or give --all (in Python, all=True).")
    last_day, accept = optional_day("--to", to), (accept or "").strip() or None
    if ids and not accept:
        raise InputError('--finding needs the reason why they are accepted.\n  Add --accept "REASON".')
    prepared: list[_Prepared] = []

    def publications(facts: Facts) -> list[Publication]:
        names = sorted(facts.rulebooks) if all else [facts.rulebook(index).id for index in indices]
        request = _Request(last_day, date_of(ledger.clock()), accept is not None and finding is None, ids)
        prepared[:] = for_each_index(ledger, facts, names, "Publishing", _prepare, (request,), jobs)
        refusals = [refusal for each in prepared for refusal in each.refusals]
        if unknown := sorted(ids.difference(*(each.finding_ids for each in prepared))):
            fault = f"No finding of {listed(names, 5)} has the {plural('id', len(unknown))} {listed(unknown)}."
            refusals.insert(
                0,
                f"{fault}\n  It may have changed or gone; see indexledger check, with the same --to.",
            )
        if refusals:
            raise InputError(*refusals)
        return [each.publication for each in prepared if each.publication]

    receipt = append_facts(ledger, publications, "; ".join(filter(None, (reason, accept))), dry_run)
    held_back = [each.held_back for each in prepared if each.held_back]
    if not any(each.publication for each in prepared):
        why = "the next level's day has not come" if held_back else "no level is unpublished"
        receipt = replace(receipt, summary=f"Nothing to publish: {why}.")
    return replace(receipt, warnings=(*receipt.warnings, *held_back))


def _indices_and_ids(
    ledger: OpenLedger, words: tuple[str, ...], finding: str | Sequence[str] | None
) -> tuple[tuple[str, ...], set[str]]:
    """Further ids after one --finding arrive among the indices. A word that names an index is never an id."""
    given = [finding] if isinstance(finding, str) else finding
    if not given:
        return words, set()
    further = {word for word in words if FINDING_ID.fullmatch(word)}.difference(ledger.facts().rulebooks)
    ids = {each.strip() for several in given for each in several.split(",")}
    return tuple(word for word in words if word not in further), ids | further


def _prepare(ledger: OpenLedger, facts: Facts, index: str, request: _Request) -> _Prepared:
    calculation, until = ledger.calculation(facts, index), request.until
    every = by_id(index, findings(calculation, until, request.today))
    found = {name: each for name, each in every.items() if each.kind not in REMINDERS}
    if any(each.kind in UNACCEPTABLE for each in found.values()):
        # What is undecided may be the reason why a restatement seems due.
        barring = {name: each for name, each in found.items() if each.kind in (*UNACCEPTABLE, *STRAYS, "undecided")}
        refusals = _shown(facts, index, barring)
        if any(each.kind in FUTURE for each in barring.values()):
            before = min(last_level_before_future_data(calculation.inputs, request.today), request.today)
            refusals.append(
                "No day is published before it has come.\n"
                f"  For the days before: indexledger publish {index} --to {before}"
            )
        return _Prepared(None, refusals, set(every))
    prepared = _levels_to_publish(calculation, until, request.today)._replace(finding_ids=set(every))
    if prepared.publication is None:
        return prepared
    remaining = {name: each for name, each in found.items() if name not in request.accepted_ids}
    if remaining and not request.accepts_all:
        count = counted(len(remaining), "more finding" if request.accepted_ids else "finding")
        advice = (
            f"{index} has {count}; see indexledger check {index}.\n"
            '  Mend them, or publish with --accept "REASON"; --finding ID… accepts just those.'
        )
        return _Prepared(None, [*_shown(facts, index, remaining), advice], set(every))
    accepted = tuple(each.text for each in found.values())
    return prepared._replace(publication=prepared.publication.model_copy(update={"accepted": accepted}))


def _shown(facts: Facts, index: str, found: dict[str, Finding]) -> list[str]:
    first = list(found.items())[:_MOST_FINDINGS_SHOWN]
    return [f"{index}: {with_names(facts, each)} ({name})\n  {each.remedy}" for name, each in first]


def _levels_to_publish(calculation: Calculation, until: date | None, today: date) -> _Prepared:
    inputs, index = calculation.inputs, calculation.inputs.id
    levels = {variant: calculation.levels(variant, until) for variant in calculation.rulebook.variant_names}
    last = max((each.dates[-1] for each in levels.values() if each.dates), default=None)
    if last is None:
        return _Prepared(None)
    if until and inputs.days.later(last, 1) <= min(until, inputs.terminated_on or date.max):
        why = "its fixings give no level after" if inputs.cash else "its closes end on"
        fault = f"{index} cannot be published to {until}: {why} {last}."
        return _Prepared(None, [f"{fault}\n  Import them, or leave out --to."])
    if until and last > today:
        return _Prepared(None, [f"{index} cannot be published to {until}: {last} has not come.\n  Leave out --to."])
    # Under a valuation lag, tonight's closes give the level of a later day.
    held_back = f"{index}: the levels after {today} wait until their days have come." if last > today else None
    first = (published(inputs.facts, index).last_day or date.min) + DAY
    given = {variant: as_published(each.between(first, today)) for variant, each in levels.items()}
    dates = [each.dates for each in given.values() if each.dates]
    if not dates:
        return _Prepared(None, held_back=held_back)
    publication = Publication(
        index=index,
        calculated_at=inputs.facts.position,
        product_version=VERSION,
        first=min(date.fromisoformat(each[:10]) for each in dates),
        last=max(date.fromisoformat(each[-10:]) for each in dates),
        variants=given,
    )
    return _Prepared(publication, held_back=held_back)


def restate(ledger: OpenLedger, index: IndexId, *, reason: Reason = None, dry_run: DryRun = False) -> Receipt:
    """Record the old and new value of each published level that has changed, and word a notice.

    Example: indexledger restate VENN --reason "a wrong close for one stock"
    """
    changes: list[Difference] = []
    doubts: list[Finding] = []

    def restatement(facts: Facts) -> list[Restatement]:
        calculation = ledger.calculation(facts, index)
        changes[:] = unrestated(calculation)
        doubts[:] = (each.finding for each in divided_corrections(calculation.inputs))
        _refuse_days_to_come(calculation.inputs, changes, date_of(ledger.clock()))
        levels = tuple(
            RestatedLevel(
                variant=each.variant,
                date=each.date,
                old=None if each.old is None else plain(each.old),
                new=None if each.new is None else plain(each.new),
                status=each.new_status or "ok",
            )
            for each in changes
        )
        if not levels:
            return []
        return [Restatement(index=index, calculated_at=facts.position, product_version=VERSION, levels=levels)]

    receipt = append_facts(ledger, restatement, reason, dry_run)
    if not changes:
        return replace(receipt, summary=f"Nothing to restate: the published levels of {index} are what the facts give.")
    warnings = (*receipt.warnings, *(f"{each.text}\n  {each.remedy}" for each in doubts))
    receipt = replace(receipt, table=ResultTable(CHANGE_COLUMNS, list(map(change_row, changes))), warnings=warnings)
    if receipt.waiting or not receipt.positions:
        return receipt  # A notice must not go out before the restatement counts.
    return replace(receipt, details=notice(ledger.facts().rulebook(index), changes, reason, ledger.clock().date()))


def _refuse_days_to_come(inputs: IndexInputs, changes: list[Difference], today: date) -> None:
    """Such a day can only be withdrawn."""
    index = inputs.id
    if early := [each.date for each in changes if each.date > today and each.new is not None]:
        raise InputError(
            f"{index} cannot be restated: that would give a level for {min(early)}, which has not come.\n"
            f"  Wait for that day, or void the {inputs.market_data} that were recorded early; "
            f"see indexledger check {index}"
        )
