"""Actors, and the keys with which they append."""

import os
import re
import select
import shutil
import subprocess
import sys

import pytest
from cryptography.hazmat.primitives import serialization

import indexledger
from commands.open_ledger import OpenLedger
from projections.known.actors import Actors
from tests.commands.cli.test_command_line import LISTING_IMPORTS
from tests.machinery import command_line, finish, require, start
from tests.signers import adding, key_of, propose, public, revoking, signed, stored, with_ada_and_ben, with_keys, write
from tests.test_manual import follow

ADA, BEN = "--sign-with ada.key", "--sign-with ben.key"


def keys(operator, options=""):
    return [(row["actor"], row["state"], row["since"], row["until"]) for row in operator.rows(f"actor list {options}")]


def protect(operator, name):
    protection = serialization.BestAvailableEncryption(b"sesame")
    pem = key_of(name).private_bytes(serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, protection)
    (operator.folder / f"{name}.key").write_bytes(pem)


def test_the_manuals_page(operator):
    assert follow(with_keys(operator), "signing") == 8


def test_every_event_of_every_command_is_signed_as_the_format_says(base):
    team, first = with_ada_and_ben(base), base.position - 1
    team.prices(A=[100, 110, 111], B=[50, 50, 51], options=BEN)
    team.run(f"""
        publish BASE {ADA}
        correct price A 2021-03-02 112 --reason 'Zürich said ",\\"source\\":{{' {BEN}
        restate BASE --reason late {ADA}
    """)
    events = [each["event"] for each in stored(team)]
    assert not any("signature" in event for event in events[: first - 1])
    assert [event["actor"] for event in events[first - 1 :]] == ["ada", "ada", "ben", "ben", "ada", "ben", "ada"]
    assert all(event == signed(event, event["actor"]) for event in events[first - 1 :])
    assert "7 events were signed" in team.run("verify").out


def test_signing_works_on_every_store(anywhere):
    assert "2 events were signed" in with_ada_and_ben(anywhere).run("verify").out


@pytest.mark.parametrize(
    ("options", "message"),
    [("", "no key was given"), (BEN, "is not the key that is added for ada")],
)
def test_the_first_actor_signs_their_own(operator, options, message):
    assert message in with_keys(operator).refused(f"actor add ada ada.key.pub {options}")
    assert "The actor is ops, but ada.key is the key of ada" in operator.refused(f"actor add ada ada.key.pub {ADA}")


@pytest.mark.parametrize(
    ("actor", "options", "message"),
    [
        ("ada", "", "no key was given"),
        ("ada", BEN, "The actor is ada, but ben.key is the key of ben"),
        ("eve", "--sign-with eve.key", "is the key of no actor"),
        ("ada", "--sign-with ada.key.pub", "is a public key"),
        ("ada", "--sign-with absent.key", "absent.key: No such file"),
    ],
)
def test_only_a_dry_run_does_without_the_actors_key(team, actor, options, message):
    prices = team.write("instruments.csv", "instrument,currency\nA,USD\n")
    for line in ("record note hello", f"import instruments {prices}", "actor add eve eve.key.pub"):
        refusal = team.named(actor).refused(f"{line} {options}")
        assert message in refusal and "Nothing was recorded" in refusal
        assert message in team.named(actor).run(f"{line} {options} --dry-run").err
    assert team.position == 3


@pytest.mark.parametrize("line", [f"{BEN} record note x", f"record {BEN} note x", "record note x --sign-with=ben.key"])
def test_the_option_stands_anywhere_and_is_not_recorded(team, monkeypatch, line):
    monkeypatch.setenv("INDEXLEDGER_SIGNING_KEY", "ada.key")
    team.run(f"{line}\nrecord note -- --sign-with")
    by_option, by_environment = team.rows("log --last 2")
    assert (by_option["signed_by"], by_option["source"]) == ("ben", "indexledger record note x")
    assert (by_environment["signed_by"], by_environment["statement"]) == ("ada", "'--sign-with")
    assert "requires an argument" in team.refused("record note y --sign-with")


def test_a_passphrase_comes_from_the_environment(team, monkeypatch):
    protect(team, "ben")
    assert "is protected by a passphrase" in team.refused(f"record note x {BEN}")
    monkeypatch.setenv("INDEXLEDGER_KEY_PASSPHRASE", "sesame")
    team.run(f"record note x {BEN}")


def test_a_terminal_asks_for_the_passphrase(team):
    pty = pytest.importorskip("pty")
    protect(team, "ben")
    ours, theirs = pty.openpty()
    # In a session of its own it has no other terminal to ask on.
    process = start(command_line(team, f"record note x {BEN}"), stdin=theirs, start_new_session=True)
    assert select.select([process.stderr], [], [], 120)[0]
    os.write(ours, b"sesame\n")
    code, _, err = finish(process)
    os.close(ours)
    os.close(theirs)
    assert (code, err.strip()) == (0, "Passphrase for ben.key:")


def test_names_that_differ_in_case_or_unicode_form_are_one_actor(team):
    team.run(f"actor add Zo\u00eb cy.key.pub {ADA}")
    team.named("ZOE\u0308").run("record note x --sign-with cy.key")
    team.run(f"actor add \uff3aoe\u0308 eve.key.pub {ADA}\nactor revoke zo\u00cb {ADA}")
    assert keys(team)[2:] == [("Zo\u00eb", "replaced", "4", "6"), ("Zo\u00eb", "revoked", "6", "7")]
    assert team.rows("log 5")[0]["actor"] == "Zo\u00eb"


def test_an_ended_key_signs_no_more_but_its_events_stay_valid(team):
    team.run(f"record note x {BEN}\nactor add ben ben-2.key.pub {BEN}")
    assert "was replaced at position 5" in team.refused(f"record note y {BEN}")
    team.run("actor revoke ben --sign-with ben-2.key")
    assert "was revoked at position 6" in team.refused("record note y --sign-with ben-2.key")
    team.run(f"actor add ben cy.key.pub {ADA}\nrecord note y --sign-with cy.key")
    assert "7 events were signed" in team.run("verify").out
    rows = team.rows("log")
    assert [row["signed_by"] for row in rows] == ["", "ada", "ada", "ben", "ben", "ben", "ada", "ben"]
    assert [rows[at]["state"] for at in (1, 2, 4)] == ["stands", "replaced by 5", "revoked by 6"]
    assert keys(team, "--known-at 4") == [("ada", "valid", "2", ""), ("ben", "valid", "3", "")]


def test_a_key_is_added_once(team):
    assert "is ben's, and a key is added only once" in team.refused(f"actor add cy ben.key.pub {ADA}")
    team.run(f"actor revoke ben {ADA}")
    for name in ("cy", "ben", "ada"):
        assert "was ben's until position 4" in team.refused(f"actor add {name} ben.key.pub {ADA}")


def test_a_repeat_records_nothing_and_the_last_key_stays(team):
    team.run(f"actor add BEN ben.key.pub {ADA}\nactor revoke ben {ADA}\nactor revoke ben {ADA}")
    assert team.position == 4
    assert "ada has the last key" in team.refused(f"actor revoke ada {ADA}")
    assert "Did you mean ada?" in team.refused(f"actor revoke adda {ADA}")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [("cy cy.key", "is a private key"), ("' ' cy.key.pub", "is empty"), ("'c\u200by' cy.key.pub", "printable")],
)
def test_a_bad_name_or_key_is_refused(team, arguments, message):
    assert message in team.refused(f"actor add {arguments} {ADA}")


def test_actors_touch_no_published_day_and_cannot_be_withdrawn(base):
    base.run("publish BASE")
    team = with_ada_and_ben(base)
    assert team.run(f"actor revoke ben {ADA}").err == ""
    for position in (team.position - 1, team.position):
        for line, message in {
            f"void {position}": "cannot be voided",
            f"undo {position}": "cannot be undone",
            f"override {position} --index BASE --treatment restate": "has no treatment",
            f"correct price A 2021-03-01 99 --replaces {position}": "cannot replace",
        }.items():
            assert message in team.refused(f"{line} --reason why {ADA}")
    team.run("check\nverify")


def test_nobody_approves_their_own_proposal_under_another_name(watched):
    watched.run(f"record note x {ADA}\nvoid 4 --reason slip {ADA}")
    for name, message in [("", "another actor must"), ("\uff41da", "another actor must"), ("ben", "is the key of ada")]:
        assert message in watched.named(name).refused(f"approve 5 {ADA}")
    watched.run(f"approve 5 {BEN}\nverify")


def test_a_proposed_key_counts_from_its_approval(watched):
    propose(watched, "ada", *adding("ben", "eve", supersedes="ben"))
    assert "Position 4 waits for approval: the key of ben" in watched.run("actor list").err
    assert "is the key of no actor" in watched.refused("approve 4 --sign-with eve.key")
    watched.run(f"approve 4 {BEN}\nrecord note x --sign-with eve.key\nverify")
    assert keys(watched)[1:] == [("ben", "replaced", "3", "5"), ("ben", "valid", "5", "")]


def test_a_rejected_key_never_counts(watched):
    propose(watched, "ada", *adding("cy"))
    watched.run(f"reject 4 --reason unknown {BEN}")
    assert "is the key of no actor" in watched.refused("record note x --sign-with cy.key")


def test_two_waiting_revocations_do_not_take_the_last_key(watched):
    propose(watched, "ada", *revoking("ada"))
    propose(watched, "ada", *revoking("ben"))
    assert "ben has the last key" in watched.refused(f"approve 4 5 {BEN}")
    watched.run(f"approve 4 {BEN}")
    assert "ben has the last key" in watched.refused(f"approve 5 {BEN}")
    ledger = OpenLedger(watched.ledger)
    names = [ledger.facts().view(Actors).names_at(position) for position in range(1, 7)]
    ledger.close()
    assert names == [[], ["ada"], *[["ada", "ben"]] * 3, ["ben"]]


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        (adding("cy"), adding("eve", "cy"), "a key is added only once"),
        (adding("cy"), adding("CY", "eve"), "does not fit the key of CY"),
        (adding("ada", "cy", supersedes="ada"), revoking("ada"), "does not fit the key of ada"),
    ],
)
def test_a_proposal_that_another_has_overtaken_is_not_approved(watched, first, second, message):
    propose(watched, "ada", *first)
    propose(watched, "ada", *second)
    watched.run(f"approve 4 {BEN}")
    assert message in watched.refused(f"approve 5 {BEN}")


def test_under_four_eyes_the_last_actor_cannot_take_over_a_revoked_name(watched):
    propose(watched, "ada", *revoking("ben"))
    watched.run(f"approve 4 {BEN}")
    assert "only with an approval" in watched.refused(f"actor add Ben eve.key.pub {ADA}")
    watched.run(f"actor add ada cy.key.pub {ADA}\nverify")


def test_without_actors_a_key_signs_nothing_and_a_warning_says_so(blank):
    with_keys(blank)
    for line in ("init", "record note x"):
        assert "Nothing is signed with ada.key" in blank.run(f"{line} {ADA}").err
    assert not any("signature" in each["event"] for each in stored(blank))
    assert list(blank.rows("log")[-1].items())[-1][0] == "hash"
    assert "signed" not in blank.run("verify").out
    for line in (f"record note y {ADA}", "log", "verify", "actor list"):
        words = command_line(blank, line)
        code, _, err = finish(start([sys.executable, "-c", LISTING_IMPORTS + words[2], *words[3:]]))
        assert code == 0 and "cryptography" not in err.split()


def test_the_fingerprint_is_that_of_ssh_keygen(team):
    require(shutil.which("ssh-keygen"), "ssh-keygen")
    said = subprocess.run(["ssh-keygen", "-lf", "ada.key.pub"], capture_output=True, text=True, check=True).stdout
    row = team.rows("actor list")[0]
    assert (row["fingerprint"], row["public_key"]) == (re.search(r"SHA256:\S+", said)[0], public("ada"))


def test_python_signs_and_sees_a_revocation_by_another_process(blank):
    team = with_keys(blank)
    with indexledger.Ledger.init(team.ledger, sign_with=team.folder / "ada.key") as ledger:
        ledger.add_actor("ada", "ada.key.pub")
        ledger.add_actor("ben", team.folder / "ben.key.pub")
        team.run(f"actor revoke ada {BEN}")
        with pytest.raises(indexledger.InputError, match="was revoked at position 4"):
            ledger.revoke_actor("ben")
        assert list(ledger.list_actors()["state"]) == ["revoked", "valid"]
        assert ledger.verify().ok


@pytest.mark.parametrize("change", ["add cy cy.key.pub", "add ben ben-2.key.pub", "revoke ben"])
def test_under_four_eyes_a_change_of_two_actors_waits(watched, change):
    before = watched.rows("actor list")
    assert "another actor approves" in watched.run(f"actor {change} --sign-with ada.key").out
    position = watched.position
    assert "already proposes" in watched.run(f"actor {change} --sign-with ada.key").err
    assert "their own key" in watched.refused(f"approve {position} --sign-with ada.key")
    assert watched.rows("actor list") == before
    watched.run(f"approve {position} --sign-with ben.key\nverify")
    assert watched.rows("actor list") != before


@pytest.mark.parametrize("change", [adding("cy"), revoking("ben")], ids=["added", "revoked"])
def test_verify_fails_a_change_of_actors_that_did_not_wait(watched, change):
    write(watched, "ada", *change)
    assert "without a second actor's approval" in watched.attempt("verify").out + watched.attempt("verify").err
