"""The text that a reader of an annual filing sees."""

import re
from collections.abc import Mapping
from datetime import date
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from commands.importers.research.documents import MEGABYTE, decoded, submission_in, too_large, unzipped
from commands.tabular.rows import Refusal
from projections.selection.corpus import packed

MOST_BYTES = 250 * MEGABYTE

_UNSEEN = frozenset(("script", "style", "title", "template", "ix:header", "ix:hidden"))
_BLOCK_TAGS = (
    "address article aside blockquote body br caption center dd div dl dt figcaption figure footer form h1 h2 h3 h4 "
    "h5 h6 header hr html img li main nav ol p page pre section table tbody td tfoot th thead tr ul"
)
_BREAKS = frozenset(_BLOCK_TAGS.split())
_HIDING = re.compile(r"display\s*:\s*none|visibility\s*:\s*hidden", re.IGNORECASE)
_HTML = re.compile(r"<(?:html|body|div|p|span|font|br|td|h[1-6]|!doctype html)[\s>/]", re.IGNORECASE)
_OPENED, _CLOSED = re.compile(r"<html[\s>]", re.IGNORECASE), re.compile(r"</(?:html|body)\s*>", re.IGNORECASE)
_TEXT_TAG = re.compile(r"</?(?:PAGE|TABLE|CAPTION|S|C|FN|F\d+)>")
_ZERO_WIDTH = re.compile("[\u00ad\u200c\u200d\u2060\ufeff]")
_NEAR_AN_END = 20_000


class Extract(NamedTuple):
    document: str
    """Its SHA-256."""
    packed_text: str
    filed: date | None
    form: str | None
    """The date and form that a full submission states."""
    seems_cut_short: bool


class Unreadable(NamedTuple):
    why: str


def extract(path: Path) -> Extract | Unreadable:
    """A fault is returned, not raised, so that one run of the workers finds those of every document."""
    try:
        if not path.is_file():
            return Unreadable("is no file. A path is relative to the list that names it.")
        if path.stat().st_size > MOST_BYTES:
            raise too_large(MOST_BYTES)
        return extract_from(path.read_bytes())
    except Refusal as refusal:
        return Unreadable(f"cannot be read: {refusal.message}")
    except (OSError, ValueError) as error:
        return Unreadable(f"cannot be read: {getattr(error, 'strerror', None) or error}.")


def extract_from(data: bytes) -> Extract:
    """Of a full submission it takes the report itself, so that the exhibits make no difference."""
    data = unzipped(data, MOST_BYTES)
    source, filed, form = decoded(data), None, None
    if submission := submission_in(source):
        filed, (form, source) = submission.filed, submission.documents[0]
    text = visible_text(source)
    if not text:
        raise Refusal("it has no visible text.")
    is_open = _OPENED.search(source, 0, _NEAR_AN_END) and not _CLOSED.search(source[-_NEAR_AN_END:])
    return Extract(sha256(data).hexdigest(), packed(text), filed, form, bool(is_open))


def visible_text(source: str) -> str:
    text = _of_html(source) if _HTML.search(source) else _TEXT_TAG.sub(" ", source)
    return " ".join(_ZERO_WIDTH.sub("", text).split())


def _of_html(source: str) -> str:
    from lxml import etree

    # With a target no tree is built, so tags that are never closed cannot reach a limit of depth.
    parser = etree.HTMLParser(target=_Collector(), encoding="utf-8", no_network=True, huge_tree=True)
    try:
        text: str = etree.fromstring(source.encode(), parser)
    except etree.LxmlError as error:
        raise Refusal(f"its HTML is damaged ({error}).") from None
    if fatal := parser.error_log.filter_from_fatals():
        raise Refusal(f"its HTML is damaged ({fatal[0].message.strip()}).")
    return text


class _Collector:
    """Inline tags may stand in the middle of a word, so only the others part the text."""

    def __init__(self) -> None:
        self._pieces: list[str] = []
        self._hidden_depth = self._hidden_from = 0
        self._hides: dict[str | None, bool] = {None: False}
        # The parser calls this for every run of text, so what is hidden is taken out afterwards.
        self.data = self._pieces.append

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        if self._hidden_depth:
            self._hidden_depth += 1
        elif tag in _UNSEEN or (attributes and self._is_hidden(attributes)):
            self._hidden_depth, self._hidden_from = 1, len(self._pieces)
        elif tag in _BREAKS:
            self._pieces.append(" ")

    def _is_hidden(self, attributes: Mapping[str, str]) -> bool:
        style = attributes.get("style")
        if style not in self._hides:
            self._hides[style] = bool(_HIDING.search(style or ""))
        return self._hides[style] or "hidden" in attributes

    def end(self, tag: str) -> None:
        if self._hidden_depth:
            self._hidden_depth -= 1
            del self._pieces[self._hidden_from :]
        elif tag in _BREAKS:
            self._pieces.append(" ")

    def close(self) -> str:
        text = "".join(self._pieces)
        # The parser and its target refer to each other, so they live until the next collection of cycles.
        self._pieces.clear()
        self._hides.clear()
        return text
