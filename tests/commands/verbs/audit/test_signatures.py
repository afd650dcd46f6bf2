"""Events that were written past the keys, straight into the database, with the chain rebuilt."""

import json
import re
import shutil

import pytest
from cryptography.exceptions import InvalidSignature

from tests.commands.verbs.audit.test_forged_controls import rewrite
from tests.machinery import ROOT
from tests.operator import Operator
from tests.signers import (
    adding,
    approving,
    insert,
    next_event,
    propose,
    revoking,
    signed,
    stored,
    with_ada_and_ben,
    write,
)
from tests.test_manual import page

DOES_NOT_FIT = "has a signature that does not fit the key of ada"


def failure(operator, line="verify"):
    outcome = operator.attempt(line)
    assert outcome.code == 1 and "were signed" not in outcome.out
    return outcome.out + outcome.err


ALTERATIONS = {
    "actor": ("ben", "has a signature that does not fit the key of ben"),
    "fact": ({"date": "2021-03-01", "instruments": "A", "values": "1"}, DOES_NOT_FIT),
    "proposal": (None, DOES_NOT_FIT),
    "reason": ("another", DOES_NOT_FIT),
    "recorded_at": ("2199-01-01T00:00:00.000000Z", DOES_NOT_FIT),
    "replaces": ([4, 5], DOES_NOT_FIT),
    "signature": ("0" * 128, DOES_NOT_FIT),
    "source": ({"name": "elsewhere"}, DOES_NOT_FIT),
    "topic": ("volumes.v1", DOES_NOT_FIT),
}


@pytest.mark.parametrize("part", ALTERATIONS)
def test_each_part_of_a_signed_event_is_altered_in_turn(watched, part):
    for line in ("record instrument A USD", "record price A 2021-03-01 5", "correct price A 2021-03-01 6 --reason r"):
        watched.run(f"{line} --sign-with ada.key")
    # The next two tests have the other parts.
    assert stored(watched)[-1]["event"].keys() == {*ALTERATIONS, "position", "previous"}
    watched.run("verify")
    value, message = ALTERATIONS[part]
    rewrite(watched, lambda events: events[-1].update({part: value}) if value else events[-1].pop(part))
    assert f"Position 6 {message}" in failure(watched)
    assert watched.rows("log --last 1")[0]["signed_by"].startswith(f"NOBODY, for it {message}")


def test_an_event_fits_no_other_position(team):
    team.run("record note x --sign-with ada.key")
    insert(team, stored(team)[-1]["event"])
    assert f"Position 5 {DOES_NOT_FIT}" in failure(team)


def test_an_event_fits_no_other_ledger_though_its_keys_and_position_are_the_same(team):
    other = Operator(team.folder, str(team.folder / "other.db"))
    other.run("init")
    other = with_ada_and_ben(other)
    team.run("record note x --sign-with ada.key")
    insert(other, stored(team)[-1]["event"])
    assert f"Position 4 {DOES_NOT_FIT}" in failure(other)


def test_the_first_signature_seals_the_unsigned_events_before_it(team):
    team.run("record note x --sign-with ben.key")
    rewrite(team, lambda events: events[0].update(actor="eve"))
    said = failure(team)
    assert f"Position 2 {DOES_NOT_FIT}" in said and "fails at positions 3–4 too" in said


def test_signed_events_do_not_pass_without_their_actors(team):
    team.run("record note x --sign-with ada.key")
    rewrite(team, lambda events: events.__delitem__(slice(1, 3)))
    assert "Position 2 belongs to a ledger with actors, but none was added before it" in failure(team)


@pytest.mark.parametrize(
    "change", [str.upper, lambda text: text[:-2], lambda text: text + "00", lambda _: "", lambda _: "é" * 64]
)
def test_a_malformed_signature_fails(team, change):
    rewrite(team, lambda events: events[-1].update(signature=change(events[-1]["signature"])))
    assert f"Position 3 {DOES_NOT_FIT}" in failure(team)


def test_a_signature_made_for_another_purpose_fails(team):
    insert(team, signed(next_event(team, "ada"), "ada", domain=b""))
    assert f"Position 4 {DOES_NOT_FIT}" in failure(team)


def as_pack(operator):
    (operator.folder / "pack").mkdir()
    lines = (json.dumps(each, separators=(",", ":"), ensure_ascii=False) + "\n" for each in stored(operator))
    (operator.folder / "pack" / "events.jsonl").write_bytes("".join(lines).encode())
    return "pack"


@pytest.mark.parametrize(
    ("actor", "key", "content", "message"),
    [
        ("ada", None, (), "is not signed"),
        ("ada", "eve", (), DOES_NOT_FIT),
        ("cy", "ada", (), "names the actor cy, but is signed with the key of ada"),
        ("ADA", "ada", (), "names the actor ADA, but is signed with the key of ada"),
        ("ben", "ben", (), "is signed with a key of ben that was revoked at position 4"),
        ("eve", "eve", (), "names the actor eve, who had no key then"),
        ("eve", "eve", adding("eve"), "is signed with a key of eve that counts only after position 5"),
        ("ada", "ada", adding("cy", "ben"), "changes keys against the rules. The key"),
        ("ada", "ada", revoking("ada"), "changes keys against the rules. ada has the last key"),
        ("ada", "ada", ("void.v1", {"target": 4, "only": []}), "voids, corrects or overrides"),
        ("ada", "ada", ("override.v1", {"index": "X", "target": 3, "treatment": "restate"}), "voids, corrects or"),
    ],
)
def test_what_no_command_would_write_fails_in_a_ledger_a_pack_and_since_a_checkpoint(
    team, actor, key, content, message
):
    team.run("actor revoke ben --sign-with ada.key\ncheckpoint --key cy.key --output head.json")
    event = next_event(team, actor, *content, reason="why")
    insert(team, signed(event, key) if key else event)
    for line in ("verify", "verify --since head.json", f"verify {as_pack(team)}"):
        assert f"Position 5 {message}" in failure(team, line)


def test_an_event_that_other_code_signed_by_the_format_passes(team):
    team.run("checkpoint --key cy.key --output head.json")
    write(team, "ben")
    assert "3 events were signed" in team.run("export pack\nverify pack").out
    said = team.run("verify --since head.json").out
    assert "1 event was signed" in said and "up to position 3 were not checked again" in said


def test_a_key_change_is_not_corrected(team):
    write(team, "ada", replaces=[3], reason="why")
    assert "Position 4 voids, corrects or overrides" in failure(team)


def test_the_first_actor_is_not_added_by_another(operator):
    write(operator, "eve", *adding("ada"), key="ada")
    assert "Position 2 names the actor eve, but is signed with the key of ada" in failure(operator)


def test_a_proposed_key_does_not_approve_itself(watched):
    write(watched, "eve", *approving(propose(watched, "ada", *adding("eve"))))
    assert "Position 5 is signed with a key of eve that counts only after position 5" in failure(watched)


def test_an_approval_does_not_take_the_last_key(watched):
    write(watched, "ben", *approving(*(propose(watched, "ada", *revoking(name)) for name in ("ada", "ben"))))
    assert "Position 6 changes keys against the rules. ben has the last key" in failure(watched)


def test_a_filings_text_is_signed_too(team):
    team.run("record instrument A USD --sign-with ada.key")
    team.write("a.txt", "We make robots that learn. " * 50)
    team.load("filings", "instrument,filed,form,path\nA,2021-03-01,10-K,a.txt\n", "--sign-with ada.key")
    text = stored(team)[4]["event"]
    assert text["topic"] == "filing-text.v1" and text == signed(text, "ada")
    assert [row["signed_by"] for row in team.rows("log --last 2")] == ["ada", "ada"]
    assert "5 events were signed" in team.run("verify").out
    rewrite(team, lambda events: events[4].update(reason="another"))
    assert f"Position 5 {DOES_NOT_FIT}" in failure(team)


def test_the_formats_script_checks_a_pack_without_our_code(watched, monkeypatch, capsys):
    propose(watched, "ada", *adding("ben", "ben-2", supersedes="ben"))
    watched.run("approve 4 --sign-with ben.key\nrecord note Zürich --sign-with ben-2.key\nexport whole")
    write(watched, "ben")
    as_pack(watched)
    script = re.findall(r"```python\n(.*?)```", page("format"), re.S)[1]
    monkeypatch.chdir(watched.folder / "whole")
    exec(script, {})
    assert capsys.readouterr().out == "5 signed\n"
    monkeypatch.chdir(watched.folder / "pack")
    with pytest.raises(InvalidSignature):
        exec(script, {})


def test_a_ledger_that_an_earlier_release_signed_verifies(blank):
    shutil.copyfile(ROOT / "tests" / "fixtures" / "format-1-actors.db", blank.ledger)
    assert "5 events were signed" in blank.run("verify").out
