"""Splits text into words, modelled on the default word boundaries of Unicode Standard Annex 29."""

import re
import unicodedata

# Each character becomes the letter of its class: Letter, Number, Katakana, Ideograph, connector (_), what
# joins two letters (:), two numbers (,) or either (.), what Extends the character before it, or a space.
_PUNCTUATION = {
    **dict.fromkeys(":\u00b7\u0387\u055f\u05f4\u2027\ufe13\ufe55\uff1a", ":"),
    **dict.fromkeys(",;\u037e\u0589\u060c\u060d\u066c\u07f8\u2044\ufe50\ufe54\uff0c\uff1b", ","),
    **dict.fromkeys(".'\u2018\u2019\u2024\ufe52\uff07\uff0e", "."),
    "\u200b": " ",
}
_CATEGORIES = {"Nd": "N", "Nl": "L", "Pc": "_", "Cf": "E", "Mc": "E", "Me": "E", "Mn": "E"}
_RUN = r"(?:L[LE]*+(?:[:.]E*+(?=L))?|N[NE]*+(?:[,.]E*+(?=N))?)++|K[KE]*+"
_WORD = re.compile(rf"(?:_[_E]*+)?+(?:{_RUN})(?:_[_E]*+(?:{_RUN})?+)*+|IE*+|(?P<connectors>_[_E]*+)")
_POSSESSIVE = re.compile("['\u2019\uff07][sS]$")


class _Classes(dict[int, str]):
    def __missing__(self, code: int) -> str:
        character = chr(code)
        category = unicodedata.category(character)
        found = _PUNCTUATION.get(character) or _CATEGORIES.get(category, " ")
        if category.startswith("L"):
            name = unicodedata.name(character, "")
            found = "K" if "KATAKANA" in name else "I" if name.startswith(("CJK", "HIRAGANA")) else "L"
        self[code] = found
        return found


_CLASSES = _Classes()


def segments(text: str) -> list[str]:
    """The pieces that hold a letter or a digit."""
    if text.isascii() and text.isalnum():
        return [text]
    return [text[slice(*found.span())] for found in _WORD.finditer(text.translate(_CLASSES)) if not found["connectors"]]


def words(text: str) -> list[str]:
    """In lower case, and without possessive endings."""
    return [_POSSESSIVE.sub("", segment).lower() for segment in segments(text)]
