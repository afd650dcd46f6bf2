"""Parses JSON or JSON Lines within the limits. Numbers stay text, so that they keep their digits."""

import json
import re
from typing import Any

from commands.tabular import limits
from commands.tabular.rows import Exact, Refusal

_START = re.compile(r'\s*+((?:```|//|/\*|#).*\s*+)*+(\{\s*["}]|\[\s*[\[\]{])')
"""Comments above it are no JSON, but the parser says so better than a reader of CSV would."""
_SPACE = re.compile(r"\s*")
_UNFINISHED = re.compile(r"[\w.+\\-]*\s*")


class NotANumber(str):
    """A bare NaN, which Python writes for a gap. It reads as an empty cell."""

    __slots__ = ()


class _WithRepeatedKey(dict[str, Any]):
    key: str


def is_json(text: str) -> bool:
    return bool(_START.match(text))


def parse_json(text: str) -> Any:
    """Several documents in a row make a list."""
    limits.check_cells(sum(map(text.count, ",[{")), "the file")
    decoder = json.JSONDecoder(parse_float=Exact, parse_int=Exact, parse_constant=_constant, object_pairs_hook=_object)
    documents, at = [], 0
    try:
        while (space := _SPACE.match(text, at)) and space.end() < len(text):
            document, at = decoder.raw_decode(text, space.end())
            documents.append(document)
    except RecursionError:
        raise limits.too_deep() from None
    except json.JSONDecodeError as error:
        if error.msg.startswith("Unterminated") or _UNFINISHED.fullmatch(text, error.pos):
            raise Refusal("the JSON ends too early: the file is cut short. Fetch it again.", error.lineno) from None
        near = text[max(0, error.pos - 20) : error.pos + 20]
        raise Refusal(f"the JSON is damaged at character {error.colno}, near {near!r}.", error.lineno) from None
    if len(documents) > 1 and not all(isinstance(each, dict | list) for each in documents):
        raise Refusal("other text follows the JSON. Remove it.")
    whole = documents[0] if len(documents) == 1 else documents
    _check(whole, ())
    return whole


def _constant(word: str) -> str:
    return NotANumber() if word == "NaN" else word


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        for key, value in pairs:
            if found[key] != value:
                marked = _WithRepeatedKey(found)
                marked.key = key
                return marked
    return found


def _check(node: Any, path: tuple[str | int, ...]) -> None:
    if len(path) >= limits.MOST_LEVELS:
        raise limits.too_deep()
    if isinstance(node, _WithRepeatedKey):
        steps = (f" in record {step}" if isinstance(step, int) else f' under "{storable(step)}"' for step in path[::-1])
        raise Refusal(f'the key "{storable(node.key)}" stands twice{"".join(steps)}, with different values. Keep one.')
    for step, child in node.items() if isinstance(node, dict) else enumerate(node, 1):
        if isinstance(child, dict | list):
            _check(child, (*path, step))


def storable(text: str) -> str:
    """JSON can spell half a character, which could be neither printed nor stored."""
    return text if text.isascii() else text.encode(errors="replace").decode()
