"""A transparency log written straight from RFC 6962, C2SP and docs/proofs.md. It uses none of the product's code."""

import json
from base64 import b64decode, b64encode
from hashlib import sha256
from pathlib import Path

from cryptography.hazmat.primitives.serialization import load_pem_private_key

from tests.machinery import execute

ORIGIN = "example.com/indices"
SIGNING = f"--key key --origin {ORIGIN}"


def split(count):
    return max(2**power for power in range(64) if 2**power < count)


def root(leaves):
    if len(leaves) == 1:
        return sha256(b"\0" + leaves[0]).digest()
    k = split(len(leaves))
    return sha256(b"\1" + root(leaves[:k]) + root(leaves[k:])).digest()


def path(m, leaves):
    if len(leaves) == 1:
        return []
    k = split(len(leaves))
    return [*path(m, leaves[:k]), root(leaves[k:])] if m < k else [*path(m - k, leaves[k:]), root(leaves[:k])]


def subproof(m, leaves, is_known=True):
    if m == len(leaves):
        return [] if is_known else [root(leaves)]
    k = split(len(leaves))
    if m <= k:
        return [*subproof(m, leaves[:k], is_known), root(leaves[k:])]
    return [*subproof(m - k, leaves[k:], False), root(leaves[:k])]


def levels_in(fact):
    for variant, given in sorted(fact.get("variants", {}).items()):
        for day, level in zip(given["dates"].split(","), given["levels"].split(","), strict=True):
            if day:
                yield variant, day, level, "disrupted" if day in given.get("disrupted", ()) else "ok"
    for each in fact.get("levels", ()):
        yield each["variant"], each["date"], each.get("new"), each["status"] if "new" in each else "withdrawn"


def leaves_of(ledger):
    leaves, waiting = [], {}
    for (state,) in execute(ledger, "SELECT state FROM stored_events ORDER BY originator_version"):
        record = json.loads(bytes(state))
        event, fact = record["event"], record["event"]["fact"]
        if event["topic"] == "review.v1" and fact["approved"]:
            leaves += [leaf for target in sorted(fact["targets"]) for leaf in waiting.pop(target, ())]
        elif event["topic"] in ("publication.v1", "restatement.v1"):
            common = {"index": fact["index"], "position": event["position"], "hash": record["hash"]}
            own = [dict(zip(("variant", "date", "level", "status"), row, strict=True)) for row in levels_in(fact)]
            into = waiting.setdefault(event["position"], []) if "proposal" in event else leaves
            into += [canonical(common | each) for each in own]
    return leaves


def canonical(value):
    return json.dumps(value, sort_keys=True, separators=(",", ":"), ensure_ascii=False).encode()


def last_words(leaves):
    """The number of the last leaf about each index, variant and date."""
    return {(each["index"], each["variant"], each["date"]): at for at, each in enumerate(map(json.loads, leaves))}


def b64(content):
    return b64encode(content).decode()


def signature_line(text, name=ORIGIN, key_file="key"):
    key = load_pem_private_key(Path(key_file).read_bytes(), None)
    key_id = sha256(name.encode() + b"\n\1" + key.public_key().public_bytes_raw()).digest()[:4]
    return f"\u2014 {name} {b64(key_id + key.sign(text.encode()))}\n"


def proof(leaves, number, since=None, extension=""):
    text = f"{ORIGIN}\n{len(leaves)}\n{b64(root(leaves))}\n{extension}"
    if since:
        text += " ".join(["consistency", str(since), *map(b64, subproof(since, leaves))]) + "\n"
    hashes = "".join(f"{b64(each)}\n" for each in path(number, leaves))
    above = f"c2sp.org/tlog-proof@v1\nextra {b64(leaves[number])}\nindex {number}\n{hashes}"
    return f"{above}\n{text}\n{signature_line(text)}".encode()


def leaf_in(content):
    return json.loads(b64decode(content.split(b"\n")[1].removeprefix(b"extra ")))
