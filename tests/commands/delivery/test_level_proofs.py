"""BASE holds 5 A and 10 B. The expected bytes come from the separate model of the transparency log."""

import pytest

from commands.keys import create_key
from tests import transparency_model as model
from tests.commands.delivery.folders import deliver

WITH_PROOFS = f"BASE {model.SIGNING}"


@pytest.fixture
def published(base, monkeypatch):
    monkeypatch.delenv("INDEXLEDGER_ORIGIN", raising=False)
    create_key(base.folder / "key")
    base.prices(A=[100, 110], B=[50, 50])
    base.run("publish BASE")
    return base


def proofs(folder):
    return {name: content for name, content in folder.files.items() if name.endswith(".tlog-proof")}


def evening(operator, day, close):
    operator.run(f"record price A {day} {close}\nrecord price B {day} 50\npublish BASE")


def test_a_proof_is_delivered_and_stays_the_same_as_the_tree_grows(published):
    first = deliver(published, WITH_PROOFS)
    assert proofs(first) == {"BASE.2021-03-02.tlog-proof": model.proof(model.leaves_of(published.ledger), 1)}
    assert "BASE.2021-03-02.tlog-proof" in first.manifest["sha256"]
    evening(published, "2021-03-03", 111)
    deliver(published, WITH_PROOFS)
    assert deliver(published, f"BASE 2021-03-02 {model.SIGNING}", "again").files == first.files
    line = f"verify-proof {first.path}/BASE.2021-03-02.tlog-proof --public-key {first.manifest['verifier_key']}"
    assert published.rows(line)[0]["level"] == "1050.00"


def test_restated_and_withdrawn_levels_have_theirs(published):
    evening(published, "2021-03-03", 111)
    published.run("""
        correct price A 2021-03-02 112 --reason x
        record disruption all 2021-03-03 --until 2021-03-03 --reason x
        restate BASE --reason x
    """)
    evening(published, "2021-03-04", 113)
    leaves = map(model.leaf_in, dict(sorted(proofs(deliver(published, WITH_PROOFS)).items())).values())
    assert [(each["date"][-2:], each["level"]) for each in leaves] == [
        ("02", "1060.00"),
        ("03", None),
        ("04", "1065.00"),
    ]


def test_levels_that_waited_are_delivered_and_proved_from_their_approval(published):
    published.run("controls --four-eyes all --reason x\nrecord price A 2021-03-03 55\nrecord price B 2021-03-03 50")
    published.run("publish BASE --accept real")
    assert "no published level" in published.refused("deliver BASE 2021-03-03 --output out")
    assert "no published level" in published.refused(f"prove BASE 2021-03-03 {model.SIGNING}")
    published.named("second").run(f"approve {published.position}")
    expected = model.proof(model.leaves_of(published.ledger), 2)
    assert proofs(deliver(published, WITH_PROOFS)) == {"BASE.2021-03-03.tlog-proof": expected}


def test_without_an_origin_the_log_is_named_after_its_first_event(published):
    origin = f"indexledger/{published.rows('head --known-at 1')[0]['hash'][:16]}"
    assert origin in published.run("deliver --all --output out --key key").err
    line = "verify-proof out/BASE/2021-03-02/BASE.2021-03-02.tlog-proof --public-key key.pub"
    assert published.rows(line)[0]["origin"] == origin


def test_a_wrong_key_delivers_nothing(published):
    assert "public key" in published.refused("deliver --all --output out --key key.pub")
    assert not (published.folder / "out").exists()
