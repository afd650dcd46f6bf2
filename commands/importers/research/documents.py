"""A document as EDGAR serves it: perhaps gzipped, in any encoding, and perhaps inside a full submission."""

import codecs
import gzip
import io
import re
import zlib
from datetime import date
from typing import NamedTuple

from commands.tabular.rows import Refusal
from ledger.values import parse_day

MEGABYTE = 1_000_000
GZIP = b"\x1f\x8b"
_MARKS = ((codecs.BOM_UTF8, "utf-8-sig"), (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"))
_SUBMISSION = re.compile(r"<SEC-DOCUMENT>|<SEC-HEADER>|<SUBMISSION>|^\s*<DOCUMENT>\s*<TYPE>", re.MULTILINE)
_TYPE = re.compile(r"<TYPE>([^<\r\n]*)")
_HEAD = 5000
_OTHER_FORMATS = {b"%PDF": "a PDF document", b"PK\x03\x04": "a zip archive or an Office file"}


class Submission(NamedTuple):
    header: str
    documents: list[tuple[str, str]]
    """Each with its type, the main one first."""

    def stated(self, label: str, tag: str) -> str | None:
        """EDGAR writes its header with labels, and its feeds write the same with tags."""
        found = re.search(rf"(?:{label}:|<{tag}>)[ \t]*(\S[^\r\n]*)", self.header)
        return found[1].strip() if found else None

    @property
    def filed(self) -> date | None:
        text = self.stated("FILED AS OF DATE", "FILING-DATE")
        try:
            return parse_day(f"{text[:4]}-{text[4:6]}-{text[6:]}") if text else None
        except ValueError as fault:
            raise Refusal(f'the filing date "{text}" in its header {fault}.') from None


def too_large(most: int) -> Refusal:
    return Refusal(f"the document is larger than the limit of {most / MEGABYTE:g} MB. Is it the right file?")


def unzipped(data: bytes, most: int) -> bytes:
    if data.startswith(GZIP):
        try:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(most + 1)
        except (OSError, EOFError, zlib.error) as error:
            raise Refusal(f"the archive is damaged or cut short ({error}). Fetch it again.") from None
    if len(data) > most:
        raise too_large(most)
    return data


def decoded(data: bytes) -> str:
    """Older filings declare ASCII or Latin-1 and mean cp1252, so what a document declares is of no use."""
    for start, other in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise Refusal(f"this is {other}. Give the filing as EDGAR serves it: HTML, XML or text.")
    marked = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    try:
        text = data.decode(marked or "utf-8")
    except UnicodeError:
        if marked:
            raise Refusal("the text is not in the encoding that it is marked with. Fetch it again.") from None
        text = data.decode("cp1252", "replace")
    if "\0" in text:
        raise Refusal(
            "there is a NUL character: the file is damaged, or is not text.", text.count("\n", 0, text.index("\0")) + 1
        )
    return text


def submission_in(text: str) -> Submission | None:
    """None if the text is a single document."""
    if not _SUBMISSION.search(text, 0, _HEAD):
        return None
    header, *parts = text.split("<DOCUMENT>")
    if not parts:
        raise Refusal("the submission holds no document. Fetch it again.")
    documents = []
    for part in parts:
        front, _, rest = part.partition("<TEXT>")
        body, end, _ = rest.rpartition("</TEXT>")
        if not end:
            raise Refusal("the submission is cut short. Fetch it again.")
        kind = _TYPE.search(front)
        documents.append((kind[1].strip().upper() if kind else "", body))
    return Submission(header, documents)
