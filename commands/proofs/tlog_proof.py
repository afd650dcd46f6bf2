"""The text of a proof (c2sp.org/tlog-proof), and of the checkpoint that it ends with (c2sp.org/tlog-checkpoint)."""

import re
from codecs import BOM_UTF8, BOM_UTF16_BE, BOM_UTF16_LE
from typing import NamedTuple

from commands.proofs.signed_note import Note, Refused, from_base64, parse_note, to_base64
from projections.transparency.level_tree import Inclusion
from projections.transparency.merkle import HASH_BYTES, TreeHead

MOST_BYTES = 262_144
"""Room for the 16 signatures that a verifier must accept, even if they are post-quantum ones of 5 kB."""
_HEADER = "c2sp.org/tlog-proof@v1"
_CONSISTENCY = "consistency"
_NUMBER = re.compile("0|[1-9][0-9]{0,19}")
_CONTROL_CODE = re.compile("[\x00-\x09\x0b-\x1f]")


class Consistency(NamedTuple):
    earlier_size: int
    path: list[bytes]


class TlogProof(NamedTuple):
    """As it was read. Nothing in it is verified."""

    inclusion: Inclusion
    origin: str
    extensions: list[str]
    note: Note

    @property
    def consistency(self) -> Consistency | None:
        for line in self.extensions:
            match line.split(" "):
                case [word, size, *hashes] if word == _CONSISTENCY:
                    path = [_hash(each, "a hash of its consistency line") for each in hashes]
                    return Consistency(_number(size, "the size in its consistency line"), path)
        return None


def checkpoint_text(origin: str, head: TreeHead, consistency: Consistency | None = None) -> str:
    """`extra` is taken by the leaf, so an extension line is the one place that the formats leave for consistency."""
    lines = [origin, str(head.size), to_base64(head.root)]
    if consistency:
        lines.append(" ".join([_CONSISTENCY, str(consistency.earlier_size), *map(to_base64, consistency.path)]))
    return "".join(f"{line}\n" for line in lines)


def proof_bytes(inclusion: Inclusion, signed_checkpoint: str) -> bytes:
    lines = [_HEADER, f"extra {to_base64(inclusion.leaf)}", f"index {inclusion.number}"]
    return "\n".join([*lines, *map(to_base64, inclusion.path), "", signed_checkpoint]).encode()


def parse_proof(content: bytes) -> TlogProof:
    above, gap, below = _text(content).partition("\n\n")
    if not gap:
        raise Refused("is malformed: no empty line and checkpoint follow its path")
    _header, *lines = above.split("\n")
    if not lines or not lines[0].startswith("extra "):
        raise Refused('names no level: line 2 does not start with "extra"')
    if len(lines) < 2 or not lines[1].startswith("index "):
        raise Refused('is malformed: line 3 does not start with "index"')
    leaf = from_base64(lines[0].removeprefix("extra "), "the leaf in line 2")
    number = _number(lines[1].removeprefix("index "), "the index in line 3")
    path = [_hash(line, f"the hash in line {at}") for at, line in enumerate(lines[2:], 4)]
    note = parse_note(below)
    checkpoint = note.text.split("\n")[:-1]
    if len(checkpoint) < 3 or not all(checkpoint):
        raise Refused("is malformed: its checkpoint needs an origin, a size and a root, and no empty line")
    origin, size, root, *extensions = checkpoint
    head = TreeHead(_number(size, "the tree's size"), _hash(root, "the root"))
    return TlogProof(Inclusion(leaf, number, path, head), origin, extensions, note)


def _text(content: bytes) -> str:
    """What an editor or a mail program did is named, and not mended: other verifiers would refuse such a file."""
    header = _HEADER.encode()
    if content.startswith((BOM_UTF8, BOM_UTF16_LE, BOM_UTF16_BE)):
        raise Refused("starts with a byte order mark, which a proof must not have")
    if content.startswith(header + b"\r"):
        raise Refused("has CRLF line endings, and a proof must have LF")
    if not content.startswith(header + b"\n"):
        raise Refused(f"is not a proof: its first line is not {_HEADER}")
    if len(content) > MOST_BYTES:
        raise Refused(f"is too large for a proof: it has more than {MOST_BYTES:,} bytes")
    try:
        text = content.decode()
    except UnicodeDecodeError:
        raise Refused("is malformed: it is not UTF-8") from None
    if found := _CONTROL_CODE.search(text):
        line = text.count("\n", 0, found.start()) + 1
        raise Refused(f"is malformed: line {line} has the control code {found[0]!r}")
    if not text.endswith("\n"):
        raise Refused("was cut short: its last line has no line ending")
    if text.endswith("\n\n"):
        raise Refused("ends with an empty line, and a proof must end with a signature")
    return text


def _number(text: str, what: str) -> int:
    if not _NUMBER.fullmatch(text):
        raise Refused(f"is malformed: {what} is not a number of up to 20 digits without leading zeros")
    return int(text)


def _hash(text: str, what: str) -> bytes:
    if len(content := from_base64(text, what)) != HASH_BYTES:
        raise Refused(f"is malformed: {what} does not have {HASH_BYTES} bytes")
    return content
