"""Publishes and restates levels."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Annotated, NamedTuple

from commands.append.pipeline import Receipt, append_facts
from commands.open_ledger import OpenLedger
from commands.parameters import Argument, DryRun, IndexId, Jobs, LastDay, Option, Reason, optional_day, switch
from commands.results import Cell, ResultTable
from commands.verbs.per_index import for_each_index
from ledger.errors import InputError
from ledger.facts import Publication, Restatement
from ledger.facts.publications import RestatedLevel
from ledger.readable import one_line
from ledger.values import plain
from ledger.version import VERSION
from ledger.wording import counted, listed, plural
from projections.arithmetic import ZERO
from projections.audit.differences import Difference, as_published, unrestated
from projections.checks.findings import REMINDERS, UNACCEPTABLE, findings
from projections.index.published import published
from projections.known.facts import Facts
from projections.market.calendars import DAY

_MOST_FINDINGS_SHOWN = 20


class _Prepared(NamedTuple):
    publication: Publication | None
    refusals: Sequence[str] = ()


def publish(
    ledger: OpenLedger,
    *indices: Annotated[str, Argument("[INDEX]...", default=None)],
    all: Annotated[bool, switch("Every index, or none if one is refused.")] = False,
    to: LastDay = None,
    accept: Annotated[str | None, Option("REASON", "Records check's findings as accepted.")] = None,
    jobs: Jobs = 1,
    reason: Reason = None,
    dry_run: DryRun = False,
) -> Receipt:
    """Record the unpublished levels of all variants, with the position and version that they came from.

    Example: indexledger publish VENN --to 2021-05-12 --accept "the jump is real"
    """
    if all == bool(indices):
        raise InputError("Name the indices to publish, or give --all (in Python, all=True).")
    last_day, accept = optional_day("--to", to), (accept or "").strip() or None

    def publications(facts: Facts) -> list[Publication]:
        ids = sorted(facts.rulebooks) if all else [facts.rulebook(index).id for index in indices]
        arguments = last_day, accept is not None, ledger.clock().date()
        prepared = for_each_index(ledger, facts, ids, "Publishing", _prepare, arguments, jobs)
        if refusals := [refusal for each in prepared for refusal in each.refusals]:
            raise InputError(*refusals)
        return [each.publication for each in prepared if each.publication]

    receipt = append_facts(ledger, publications, "; ".join(filter(None, (reason, accept))), dry_run)
    return receipt if receipt.positions else replace(receipt, summary="Nothing to publish: no level is unpublished.")


def _prepare(ledger: OpenLedger, facts: Facts, index: str, until: date | None, accepts: bool, today: date) -> _Prepared:
    calculation = ledger.calculation(facts, index)
    found = [each for each in findings(calculation, until, today) if each.kind not in REMINDERS]
    if barring := [each for each in found if each.kind in UNACCEPTABLE]:
        return _Prepared(None, [f"{index}: {each.text}\n  {each.remedy}" for each in barring])
    inputs, variants = calculation.inputs, calculation.rulebook.variant_names
    levels = {variant: calculation.levels(variant, until) for variant in variants}
    last = max((each.dates[-1] for each in levels.values() if each.dates), default=None)
    if until and last and inputs.days.later(last, 1) <= min(until, inputs.terminated_on or date.max):
        return _Prepared(
            None,
            [f"{index} cannot be published to {until}: its closes end on {last}.\n  Import them, or leave out --to."],
        )
    first = (published(facts, index).last_day or date.min) + DAY
    given = {variant: as_published(each, first, date.max) for variant, each in levels.items()}
    if last is None or last < first:
        return _Prepared(None)
    if found and not accepts:
        shown = [f"{index}: {each.text}\n  {each.remedy}" for each in found[:_MOST_FINDINGS_SHOWN]]
        advice = (
            f"{index} has {counted(len(found), 'finding')}; see indexledger check {index}.\n"
            '  Mend them, or publish with --accept "REASON".'
        )
        return _Prepared(None, [*shown, advice])
    publication = Publication(
        index=index,
        calculated_at=facts.position,
        product_version=VERSION,
        first=min(date.fromisoformat(each.dates[:10]) for each in given.values() if each.dates),
        last=last,
        variants=given,
        accepted=tuple(each.text for each in found),
    )
    return _Prepared(publication)


def restate(ledger: OpenLedger, index: IndexId, *, reason: Reason = None, dry_run: DryRun = False) -> Receipt:
    """Record the old and new value of each published level that has changed, and word a notice.

    Example: indexledger restate VENN --reason "a wrong close for one stock"
    """
    changes: list[Difference] = []

    def restatement(facts: Facts) -> list[Restatement]:
        changes[:] = unrestated(ledger.calculation(facts, index))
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
    rows: list[list[Cell]] = [
        [each.variant, each.date, each.old, each.new, each.bp, each.new_status or "withdrawn"] for each in changes
    ]
    table = ResultTable(("variant", "date", "old", "new", "bp", "status"), rows)
    return replace(receipt, details=_notice(ledger, index, changes, reason), table=table)


def _notice(ledger: OpenLedger, index: str, changes: list[Difference], reason: str | None) -> tuple[str, ...]:
    rulebook, days = ledger.facts().rulebook(index), sorted({each.date for each in changes})
    codes = [*rulebook.codes.values(), *(code for each in rulebook.variants.values() for code in each.codes.values())]
    largest = max(changes, key=lambda each: (each.bp or ZERO).copy_abs())
    span = f"of {days[0]} is" if len(days) == 1 else f"of {len(days)} days from {days[0]} to {days[-1]} are"
    return (
        f"Notice of restatement, {ledger.clock().date()}",
        one_line(f"{rulebook.name} ({listed([index, *codes], 20)})"),
        "",
        f"The {plural('level', len(days))} {span} restated. Reason: {one_line(reason or '…')}",
        *([f"The largest change is {largest.bp:+f} basis points, on {largest.date}."] if largest.bp else []),
        "",
    )
