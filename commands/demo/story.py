"""Builds the demo's ledger, and tells what happens in it."""

import csv
from collections.abc import Iterator
from contextlib import nullcontext
from datetime import date
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory

from commands.demo.selections import SETTINGS, select_on_simulated_inputs
from commands.demo.shipped_indices import SIMULATED, set_up
from commands.demo.simulation import LAST_DAY
from commands.keys import create_key
from commands.open_ledger import OpenLedger
from commands.results import Cell, ResultTable
from commands.verbs.audit.explaining import explain
from commands.verbs.audit.proving import verify_proof
from commands.verbs.audit.verifying import verify
from commands.verbs.creating import create
from commands.verbs.delivering import deliver
from commands.verbs.levels import levels
from commands.verbs.publishing import publish, restate
from commands.verbs.record.correcting import correct
from ledger.errors import InputError
from ledger.store import store_exists
from ledger.wording import listed
from projections.working import Working

Scene = str | ResultTable | Working
_ERROR_DAY, _SHOWN_FROM = date(2021, 11, 18), date(2021, 12, 28)


def demo(ledger: OpenLedger, inputs: Path | None = None) -> Iterator[Scene]:
    """With `inputs`, the simulated files are kept in that folder."""
    if store_exists(ledger.location):
        raise InputError("The demo needs a new ledger, and never overwrites one.\n  Name a new one with --ledger.")
    if inputs:
        inputs.mkdir(parents=True, exist_ok=True)
        if any(inputs.iterdir()):
            raise InputError(f"{inputs} is not empty, and nothing is overwritten.\n  Name a new folder.")
    create(ledger, SIMULATED, simulated=True)
    yield f"Building {ledger.store.name}. Every price, rate and decision in it is SIMULATED. The rulebooks are real."
    with nullcontext(inputs) if inputs else TemporaryDirectory() as folder:
        set_up(ledger, Path(folder), SETTINGS)
        publish(ledger, all=True, accept="simulated history")
        yield from _the_indices(ledger)
        yield from _one_error(ledger)
        yield from _selections(ledger, Path(folder))
    with TemporaryDirectory() as outbox:
        yield from _delivery(ledger, Path(outbox))
    yield "\n" + "\n".join(verify(ledger).proved)
    yield "\nTry next:\n" + "\n".join(
        f"  indexledger --ledger {ledger.store.name} {command}"
        for command in (
            "levels AI8 --from 2021-12-20 --detail",
            "holdings H2O 2020-10-14",
            f"explain FINVEX {_ERROR_DAY} --variant AR",
            "log --last 10",
            "report VENN",
            "deliver --all --output outbox",
        )
    )


def _the_indices(ledger: OpenLedger) -> Iterator[Scene]:
    facts, rows, days = ledger.facts(), list[list[Cell]](), list[str]()
    for index, rulebook in facts.rulebooks.items():
        for variant in rulebook.variant_names:
            latest = levels(ledger, index, variant=variant, start=_SHOWN_FROM).rows
            days = [str(day) for day, _, _ in latest]
            marks = " ".join(str(day) for day, _, status in latest if status != "ok")
            rows.append([index, variant if rulebook.variants else "", *(level for _, level, _ in latest), marks])
    yield "\nFive indices, published to the end of their data. H2O has had a side pocket since 2020-10-13.\n"
    yield ResultTable(("index", "variant", *days, "disrupted"), rows)


def _one_error(ledger: OpenLedger) -> Iterator[Scene]:
    before = ledger.facts()
    component = ledger.calculation(before, "VENN").holdings("VENN", _ERROR_DAY).components[0]
    true_close = (component.price * Decimal("1.09")).quantize(Decimal("0.01"))
    yield (
        f"\nOne error. VENN was published with a close of {component.price} for {component.instrument} "
        f"on {_ERROR_DAY}, the day of a rebalancing.\nAn exchange notice then shows that it was {true_close}. "
        "The operator corrects it, and restates:\n"
    )
    reason = "simulated exchange notice"
    yield correct(ledger, "price", component.instrument, _ERROR_DAY, true_close, reason=reason).summary
    restated = restate(ledger, "VENN", reason=reason)
    assert restated.table is not None
    yield restated.summary + "\n"
    yield ResultTable(restated.table.columns, restated.table.rows[:3])
    (then,) = levels(ledger, "VENN", start=_ERROR_DAY, to=_ERROR_DAY, known_at=before.position).rows
    yield f"\nAs known at position {before.position}, that day's level is still {then[1]}. Now it is explained as:\n"
    yield explain(ledger, "VENN", _ERROR_DAY).focused_on(component.instrument)


def _selections(ledger: OpenLedger, folder: Path) -> Iterator[Scene]:
    yield "\nFour guidelines say how their components are chosen. On simulated filings, holdings and attributes:\n"
    tables = select_on_simulated_inputs(ledger, folder)
    rows: list[list[Cell]] = [
        [index, len(table.rows), listed((row[0] for row in table.rows), 3)] for index, table in tables.items()
    ]
    notes = [f"{index}: {note}" for index, table in tables.items() for note in table.notes]
    yield ResultTable(("index", "chosen", "instruments"), rows, notes)


def _delivery(ledger: OpenLedger, outbox: Path) -> Iterator[Scene]:
    public_key = create_key(key := outbox / "simulated.key")
    deliver(ledger, "VENN", output=outbox, key=key, origin="example.com/simulated")
    folder = outbox / "VENN" / str(LAST_DAY)
    files = sorted(path.name for path in folder.glob("*.csv"))
    yield (
        f"\nVENN's licensees get a folder for {LAST_DAY}, with a manifest, a proof for each level, and these:\n"
        f"{', '.join(files)}. The closing file begins:\n"
    )
    columns = ("instrument", "units", "price", "currency")
    with (folder / "closing.csv").open(encoding="utf-8", newline="") as file:
        yield ResultTable(columns, [[row[name] for name in columns] for row in csv.DictReader(file)][:3])
    proof = folder / f"VENN.{LAST_DAY}.tlog-proof"
    yield f"\nWith only a public key, a stranger learns this from the {proof.stat().st_size:,} bytes of the proof:\n"
    yield str(verify_proof(ledger, proof, public_key=public_key))
