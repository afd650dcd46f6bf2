"""What `prove` writes is held against the model, byte for byte."""

import json
import shutil
from contextlib import closing
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

from commands.open_ledger import OpenLedger
from commands.proofs.prover import LogKey, Prover
from indexledger import InputError, Ledger
from projections.transparency import level_tree
from tests import transparency_model as model
from tests.commands.verbs.audit.test_tampering import forge, replacing
from tests.machinery import ROOT, command_line, finish, start
from tests.transparency_model import ORIGIN, SIGNING

VARIANTS = '[variants.TR]\nreturns = "gross"\n[variants."PR €"]\nreturns = "price"\n'
CHECK = "verify-proof --public-key key.pub"


def assert_all_as_modelled(operator, known_at=None, leaves=None):
    leaves = leaves or model.leaves_of(operator.ledger)
    with closing(OpenLedger(operator.ledger)) as ledger:
        prover = Prover(ledger, ledger.facts(known_at), LogKey(Path("key"), ORIGIN))
        for (index, variant, day), number in model.last_words(leaves).items():
            assert prover.proof(index, variant, date.fromisoformat(day)) == model.proof(leaves, number)


def test_a_stranger_reads_what_was_proved(proved):
    position, event_hash = proved.rows("head")[0].values()
    leaf = {"index": "BASE", "variant": "BASE", "date": "2021-03-02", "level": "1050.00", "status": "ok"}
    assert model.leaf_in(Path("first").read_bytes()) == leaf | {"position": int(position), "hash": event_hash}
    assert Path("first").read_bytes() == model.proof(model.leaves_of(proved.ledger), 1)
    proved.ledger = "nowhere.db"
    said = proved.run(f"{CHECK} first").out
    assert f"{ORIGIN} published BASE at 1050.00 for 2021-03-02" in said and "does not show" in said
    assert proved.rows(f"{CHECK} first")[0].items() >= (leaf | {"tree_size": "3"}).items()
    assert not list(Path().glob("nowhere*"))


def test_without_output_the_proof_alone_is_printed(proved):
    printed = finish(start(command_line(proved, f"prove BASE 2021-03-02 {SIGNING}"), text=False))
    assert printed == (0, Path("first").read_bytes(), b"")


def test_restated_withdrawn_and_republished_levels(proved):
    before = proved.position
    proved.run("correct price A 2021-03-02 120 --reason notice\nrestate BASE --reason notice")
    proved.prices(first=date(2021, 3, 4), A=[112], B=[51])
    closes = proved.position
    proved.run(f"""
        publish BASE
        void {closes} --reason 'the wrong day'
        restate BASE --reason 'the wrong day'
        prove BASE 2021-03-02 {SIGNING} --output restated
        prove BASE 2021-03-04 {SIGNING} --output withdrawn
        prove BASE 2021-03-02 {SIGNING} --output again --known-at {before}
    """)
    assert "at 1100.00" in proved.run(f"{CHECK} restated").out
    assert "withdrew the level of BASE for 2021-03-04" in proved.run(f"{CHECK} withdrawn").out
    assert Path("again").read_bytes() == Path("first").read_bytes()
    assert_all_as_modelled(proved)
    proved.prices(first=date(2021, 3, 4), A=[114], B=[51])
    assert "at 1080.00" in proved.run(f"publish BASE\nprove BASE 2021-03-04 {SIGNING} --output anew").out
    assert_all_as_modelled(proved)


def test_variants_and_a_disrupted_day_on_each_store(anywhere):
    anywhere.start_base(VARIANTS, basket__returns=None, default_variant='"TR"')
    anywhere.prices(A=[100, 90, 90], B=[50, 50, 50])
    anywhere.run("""
        record dividend A 2021-03-02 10
        record disruption A 2021-03-03 --reason halted
        publish BASE --accept simulated
    """)
    assert "BASE (TR) at 1000.00" in anywhere.run(f"prove BASE 2021-03-02 {SIGNING} --output a").out
    assert "BASE (PR €) at 950.00" in anywhere.run(f"prove BASE 2021-03-02 --variant 'pr €' {SIGNING} --output b").out
    assert "status disrupted" in anywhere.run(f"prove BASE 2021-03-03 {SIGNING} --output c").out
    assert_all_as_modelled(anywhere)


@pytest.mark.parametrize("fixture", ["format-1", "format-1-currency-change", "release-1.0.0"])
@pytest.mark.parametrize("step", [1, 7, 10_000])
def test_every_level_of_a_released_ledger(blank, fixture, step, monkeypatch):
    monkeypatch.setattr(level_tree, "_POSITIONS_AT_A_TIME", step)
    shutil.copyfile(ROOT / "tests" / "fixtures" / f"{fixture}.db", blank.ledger)
    assert_all_as_modelled(blank)


@pytest.mark.parametrize("is_approved", [True, False])
def test_a_proposal_takes_its_place_when_it_is_approved(blank, is_approved):
    blank.run("init --four-eyes")
    blank.start_base()
    blank.add_index("OTHER")
    blank.run("record recommendation OTHER 2021-03-01 A=100%\npublish BASE\npublish OTHER")
    proposal = blank.position - 1
    forge(blank, replacing(proposal, b'"recorded_at"', b'"proposal":%d,"recorded_at"' % proposal), rechain=True)
    assert "no published level" in blank.refused(f"prove BASE 2021-03-01 {SIGNING}")
    blank.run(f"prove OTHER 2021-03-01 {SIGNING} --output first")
    earlier = model.leaves_of(blank.ledger)

    def review(states):
        last = json.loads(states[-1])["event"]
        own = {"actor": "reviewer", "topic": "review.v1", "fact": {"targets": [proposal], "approved": is_approved}}
        states.append(json.dumps({"event": last | own}).encode())

    forge(blank, review, rechain=True)
    leaves = model.leaves_of(blank.ledger)
    assert [json.loads(leaf)["position"] for leaf in leaves] == [proposal + 1, proposal][: 1 + is_approved]
    assert_all_as_modelled(blank)
    assert_all_as_modelled(blank, proposal + 1, earlier)
    blank.run(f"prove OTHER 2021-03-01 {SIGNING} --since first --output later\n{CHECK} later --since first")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"BASE 2021-03-04 {SIGNING}", "indexledger publish BASE"),
        (f"BASE 2021-02-26 {SIGNING}", "levels BASE --published"),
        (f"BASE 2021-03-02 {SIGNING} --known-at 7", "as of position 7"),
        (f"BASIS 2021-03-02 {SIGNING}", "Did you mean BASE"),
        (f"BASE 2021-03-02 {SIGNING} --variant NET", 'no variant "NET"'),
        (f"BASE soon {SIGNING}", "soon"),
        (f"BASE 2021-03-02 {SIGNING} --since key.pub", "is not a proof"),
        ("BASE 2021-03-02 --key key --origin other --since first", f"is of the log {ORIGIN}, not of other"),
        (f"BASE 2021-03-02 --key key.pub --origin {ORIGIN}", "is a public key"),
        *((f"BASE 2021-03-02 --key key --origin '{name}'", "cannot name a log") for name in ("", "a b", "a+b", "a\n")),
    ],
)
def test_what_cannot_be_proved(proved, line, message):
    assert message in proved.refused(f"prove {line} --output new")
    assert not Path("new").exists()


def test_an_earlier_proof_is_never_overwritten(proved):
    first = Path("first").read_bytes()
    proved.run(f"prove BASE 2021-03-02 {SIGNING} --output first")
    assert "exists" in proved.refused(f"prove BASE 2021-03-03 {SIGNING} --output first")
    assert Path("first").read_bytes() == first


def test_in_python(proved):
    with Ledger(proved.ledger) as ledger:
        made = ledger.prove("BASE", date(2021, 3, 2), key="key", origin=ORIGIN)
    assert (made.level, made.proof) == (Decimal("1050.00"), Path("first").read_bytes())
    assert Ledger.verify_proof(Path("first"), public_key=made.verifier_key) == made
    with pytest.raises(InputError, match="is not a proof"):
        Ledger.verify_proof("key", public_key="key.pub")


# Consistency


def add_a_day(operator, day=4):
    operator.prices(first=date(2021, 3, day), A=[108 + day], B=[51])
    operator.run("publish BASE --accept simulated")


def test_a_later_proof_shows_that_the_tree_only_grew(proved):
    proved.run(f"prove BASE 2021-03-03 {SIGNING} --since first --output same\n{CHECK} same --since first")
    add_a_day(proved)
    proved.run(f"prove BASE 2021-03-04 {SIGNING} --output plain")
    add_a_day(proved, 5)
    proved.run(f"prove BASE 2021-03-05 {SIGNING} --since first --output later")
    assert Path("later").read_bytes() == model.proof(model.leaves_of(proved.ledger), 4, since=3)
    assert "begins with the earlier proof's 3 levels" in proved.run(f"{CHECK} later --since first").out
    assert "earlier" not in proved.run(f"{CHECK} later").out
    assert "does not say how its tree grew" in proved.refused(f"{CHECK} plain --since first")
    assert "does not say how its tree grew" in proved.refused(f"{CHECK} later --since plain")
    assert "swapped" in proved.refused(f"{CHECK} first --since later")
    proved.run("prove BASE 2021-03-05 --key key --origin other --output other")
    assert "is of the log other" in proved.refused(f"{CHECK} other --since first")


@pytest.mark.parametrize("has_grown", [False, True])
@pytest.mark.parametrize("change", [(0, b"1000.00", b"1000.01"), (-2, b'"actor":"ops"', b'"actor":"eve"')])
def test_a_rewritten_history_fails(proved, change, has_grown):
    back, *words = change
    position = proved.position + back
    if has_grown:
        add_a_day(proved)
    forge(proved, replacing(position, *words), rechain=True)
    assert "rewritten" in proved.refused(f"prove BASE 2021-03-02 {SIGNING} --since first")
    # Whoever has the key can still sign what the command refuses to.
    Path("forged").write_bytes(model.proof(model.leaves_of(proved.ledger), 1, since=3))
    proved.run(f"{CHECK} forged")
    assert "rewritten" in proved.refused(f"{CHECK} forged --since first")


def test_a_log_that_was_cut_short_fails(proved):
    add_a_day(proved)
    proved.run(f"prove BASE 2021-03-04 {SIGNING} --output later")
    forge(proved, list.pop)
    assert "cut short" in proved.refused(f"prove BASE 2021-03-02 {SIGNING} --since later")
