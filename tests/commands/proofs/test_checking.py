"""Each part of a proof is altered in turn. The proofs are the model's, so no ledger is needed."""

import json
from base64 import b64decode
from pathlib import Path

import pytest

from commands.keys import create_key
from commands.proofs.signed_note import Refused, parse_note, parse_verifier
from indexledger import InputError, Ledger
from tests import transparency_model as model
from tests.transparency_model import ORIGIN, b64

# The example of c2sp.org/signed-note.
VKEY = "example.com/foo+530d903a+AekyeRrm56hApGFkyQR4ZCbV54Id2LKaANYcrnKv3U2k"
NOTE = (
    "This is an example message.\n\n— example.com/foo "
    "Uw2QOkn8srV1yJGh2VYRlL1Tnagv1YEq6TfXppzi2ONncAlTgK7Ztg1ERYNZXsYjOBH3mFXmRKuwHjG1Yu72IneyaQM=\n"
)

LEAF = {"index": "X", "variant": "X", "date": "2021-03-02", "level": "1.50", "status": "ok", "position": 9}
LEAF |= {"hash": "ab" * 32}
LEAVES = [b"a", b"b", model.canonical(LEAF), b"d", b"e"]
EXTRA, INDEX, PATH, GAP, NAME, SIZE, ROOT, SIGNATURE = 1, 2, 3, 6, 7, 8, 9, 11
OTHER_HASH = b64(bytes(32))
NO_ROOT, NO_MATCH = "do not lead to the root", "signature does not match"


@pytest.fixture
def sound():
    return model.proof(LEAVES, 2)


def verdict(operator, content, key="key.pub"):
    Path("proof").write_bytes(content)
    outcome = operator.attempt(f"verify-proof proof --public-key '{key}'")
    assert (outcome.code, bool(outcome.out)) in ((0, True), (1, False))
    return outcome.err or "holds"


def with_line(content, number, *new):
    lines = content.decode().split("\n")
    return "\n".join([*lines[:number], *new, *lines[number + 1 :]]).encode()


def test_the_note_of_the_specification():
    verifier = parse_verifier(VKEY)
    assert str(verifier) == VKEY
    parse_note(NOTE).check(verifier)
    with pytest.raises(Refused):
        parse_note(NOTE.replace("an example", "another")).check(verifier)


@pytest.mark.parametrize(
    "change",
    [{"index": "Y"}, {"variant": "Y"}, {"date": "2021-03-03"}, {"level": "1.5"}, {"status": "disrupted"},
     {"position": 8}, {"hash": "cd" * 32}],
)  # fmt: skip
def test_an_altered_leaf(blank, sound, change):
    assert NO_ROOT in verdict(blank, with_line(sound, EXTRA, f"extra {b64(model.canonical(LEAF | change))}"))


@pytest.mark.parametrize(
    ("number", "new", "message"),
    [
        (0, ["c2sp.org/tlog-proof@v2"], "is not a proof"),
        (EXTRA, [], "names no level"),
        (EXTRA, ["extra ***"], "the leaf in line 2 is not in standard base64"),
        (INDEX, [], 'line 3 does not start with "index"'),
        *((INDEX, [f"index {number}"], NO_ROOT) for number in (3, 5, 10, 10**19)),
        *((INDEX, [f"index {text}"], "is not a number") for text in ("02", "+2", "-2", "2 ", "٢", "9" * 5000)),
        *((PATH + at, new, NO_ROOT) for at in range(3) for new in ([], [OTHER_HASH])),
        (PATH, [b64(bytes(31))], "line 4 does not have 32 bytes"),
        (PATH, [OTHER_HASH[:-2] + "B="], "line 4 is not in standard base64"),
        (GAP, [OTHER_HASH, ""], NO_ROOT),
        (GAP, [OTHER_HASH] * 5000 + [""], NO_ROOT),
        (GAP, ["", ""], "no empty line"),
        (NAME, ["example.com/other"], "no signature of this key for example.com/other"),
        (NAME, ["\x1b[2J"], "line 8 has the control code"),
        (SIZE, ["6"], NO_MATCH),
        (SIZE, ["05"], "the tree's size is not a number"),
        (ROOT, [OTHER_HASH], NO_MATCH),
        (ROOT, [], "needs an origin, a size and a root"),
        (ROOT + 1, ["consistency 1", ""], NO_MATCH),
        (ROOT + 1, [], "no signature lines"),
        (SIGNATURE, [], "must end with a signature"),
        (SIGNATURE, [f"- {ORIGIN} AAAAAAAA"], "signature 1 does not read"),
        (SIGNATURE, [f"— {ORIGIN} AAAA"], "signature 1 is too short"),
        (SIGNATURE, [f"— {ORIGIN} {b64(bytes(68))}"], "no signature of this key"),
    ],
)
def test_an_altered_line(blank, sound, number, new, message):
    assert message in verdict(blank, with_line(sound, number, *new))


def test_no_byte_can_be_changed_or_left_out():
    sound = model.proof(LEAVES, 2, since=3)
    Path("proof").write_bytes(sound)
    assert Ledger.verify_proof("proof", public_key="key.pub").position == 9
    for at, byte in enumerate(sound):
        for middle in (b"", bytes([byte ^ 1])):
            Path("proof").write_bytes(sound[:at] + middle + sound[at + 1 :])
            with pytest.raises(InputError):
                Ledger.verify_proof("proof", public_key="key.pub")


@pytest.mark.parametrize(
    ("save", "message"),
    [
        (lambda proof: proof.replace(b"\n", b"\r\n"), "CRLF"),
        (lambda proof: b"\xef\xbb\xbf" + proof, "byte order mark"),
        (lambda proof: proof.decode().encode("utf-16"), "byte order mark"),
        (lambda proof: proof.decode().encode("cp1252"), "not UTF-8"),
        (lambda proof: proof + b"\n", "ends with an empty line"),
        (lambda proof: proof[:-1], "cut short"),
        (lambda proof: b"", "is not a proof"),
        (lambda proof: proof + b"A" * 10**7, "too large"),
        (lambda proof: proof + "— witness AAAAAAAA\n".encode() * 100, "more than 100 signatures"),
    ],
)
def test_a_badly_saved_or_oversized_file(blank, sound, save, message):
    assert message in verdict(blank, save(sound))


def test_other_signatures_and_extension_lines_are_passed_over(blank, sound):
    create_key(Path("next"))
    own = sound.decode().split("\n")[SIGNATURE]
    same_name = model.signature_line("another text\n", key_file="next").strip()
    same_id = own.replace(ORIGIN, "witness.example")
    large = [f"— witness{number}.example {b64(bytes(5000))}" for number in range(16)]
    assert verdict(blank, with_line(sound, SIGNATURE, same_name, same_id, own, *large)) == "holds"
    assert "no signature of this key" in verdict(blank, with_line(sound, SIGNATURE, same_name, same_id))
    assert verdict(blank, model.proof(LEAVES, 2, extension="anything else\n")) == "holds"


@pytest.mark.parametrize(
    "leaf",
    [
        b"", b"\xff", b"[" * 50_000, json.dumps(LEAF).encode(), model.canonical(list(LEAF.values())),
        *(model.canonical(LEAF | each) for each in (
            {"level": None}, {"status": "withdrawn"}, {"level": "1e999999999"}, {"level": 1.5}, {"position": "9"},
            {"actor": "ops"}, {"date": 0},
        )),
    ],
    ids=lambda leaf: str(len(leaf)),
)  # fmt: skip
def test_a_signed_leaf_that_is_no_level(blank, leaf):
    assert "not a published level" in verdict(blank, model.proof([leaf], 0))


def test_a_signed_name_cannot_forge_a_line(blank):
    Path("proof").write_bytes(model.proof([model.canonical(LEAF | {"variant": "X\nVerified."})], 0))
    assert "X\\nVerified." in blank.run("verify-proof proof --public-key key.pub").out


def test_the_verifier_key_serves_as_the_public_key(blank, sound):
    Path("proof").write_bytes(sound)
    (vkey,) = (word for word in blank.run("verify-proof proof --public-key key.pub").out.split() if "+" in word)
    name, key_id, key = vkey.split("+", 2)
    raw = b64decode("".join(Path("key.pub").read_text().splitlines()[1:-1]))[-32:]
    assert (name, key_id, b64decode(key)) == (ORIGIN, b64decode(sound.split()[-1])[:4].hex(), b"\1" + raw)
    Path("vkey").write_bytes(f"\ufeff{vkey}\r\n\r\n".encode())
    assert verdict(blank, sound, vkey) == verdict(blank, sound, "vkey") == "holds"


@pytest.mark.parametrize(
    ("key", "message"),
    [
        (VKEY, "not of example.com/foo"),
        (VKEY.replace("foo", "fob"), "was mistyped"),
        (VKEY[:-1], "not in standard base64"),
        (VKEY[:-4], "no Ed25519 key"),
        (VKEY.replace("+Ae", "+BO"), "no Ed25519 key"),
        ("other.pub", "no signature of this key"),
        ("key", "is a private key"),
        ("proof", "is no public key"),
        ("large", "is not a key"),
        ("missing", "No such file"),
        ("x" * 5000, "too long"),
        (".", "directory"),
    ],
    ids=lambda text: text[-20:],
)
def test_a_wrong_key(blank, sound, key, message):
    create_key(Path("other"))
    Path("large").write_bytes(b"a" * 10**7)
    assert message in verdict(blank, sound, key)
