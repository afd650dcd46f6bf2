"""People with keys, and a writer who goes straight to the database. It follows docs/format.md, not our code."""

import json
from hashlib import sha256
from pathlib import Path

from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from tests.commands.verbs.audit.test_tampering import forge
from tests.machinery import execute

NAMES = ("ada", "ben", "ben-2", "cy", "eve")


def key_of(name):
    return Ed25519PrivateKey.from_private_bytes(sha256(name.encode()).digest())


def public(name):
    return key_of(name).public_key().public_bytes_raw().hex()


def with_keys(operator):
    """Writes NAME.key and NAME.key.pub for each name. Returns an operator who gives no --actor."""
    for name in NAMES:
        key, file = key_of(name), Path(operator.folder, f"{name}.key")
        form = serialization.PrivateFormat.OpenSSH
        file.write_bytes(key.private_bytes(serialization.Encoding.PEM, form, serialization.NoEncryption()))
        line = key.public_key().public_bytes(serialization.Encoding.OpenSSH, serialization.PublicFormat.OpenSSH)
        file.with_suffix(".key.pub").write_bytes(line)
    return operator.named("")


def with_ada_and_ben(operator):
    operator = with_keys(operator)
    operator.run("actor add ada ada.key.pub --sign-with ada.key\nactor add ben ben.key.pub --sign-with ada.key")
    return operator


def stored(operator):
    rows = execute(operator.ledger, "SELECT state FROM stored_events ORDER BY originator_version")
    return [json.loads(state) for (state,) in rows]


def signed(event, key, domain=b"indexledger-event.v1\n"):
    content = {name: value for name, value in event.items() if name != "signature"}
    body = json.dumps(content, sort_keys=True, separators=(",", ":"), ensure_ascii=False).encode()
    return content | {"signature": key_of(key).sign(domain + body).hex()}


def next_event(operator, actor, topic="note.v1", fact=None, **more):
    last = stored(operator)[-1]
    place = {"position": last["event"]["position"] + 1, "previous": last["hash"]}
    origin = {"actor": actor, "recorded_at": last["event"]["recorded_at"], "source": {"name": "SQL"}}
    return place | origin | {"topic": topic, "fact": fact or {"text": "hello", "category": "note"}} | more


def insert(operator, event):
    forge(operator, lambda states: states.append(json.dumps({"event": event})), rechain=True)
    return operator.position


def write(operator, actor, *content, key=None, **more):
    """Appends an event that is signed, by default with its actor's key."""
    return insert(operator, signed(next_event(operator, actor, *content, **more), key or actor))


def propose(operator, actor, *content):
    return write(operator, actor, *content, proposal=operator.position + 1)


def adding(name, key=None, supersedes=None):
    old = {"supersedes": public(supersedes)} if supersedes else {}
    return "actor.v1", {"name": name, "public_key": public(key or name), **old}


def revoking(name):
    return "revocation.v1", {"name": name, "public_key": public(name)}


def approving(*positions):
    return "review.v1", {"targets": positions, "approved": True}
