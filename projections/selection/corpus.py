"""Counts keywords in the texts of filings, one text at a time, and scores the counts by BM25."""

import zlib
from base64 import b64decode, b64encode
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from ledger.errors import IntegrityError
from ledger.event import Event, decode
from ledger.facts import AnnualFiling, FilingText
from projections.arithmetic import exact_sum
from projections.known.log import Log
from projections.selection.words import words

_HALF = Decimal("0.5")
_STOP_WORD, _OTHER_WORD = "\0", "\1"
_MOST_REMEMBERED = 200_000
_ZLIB_LEVEL = 4
"""Higher levels take far longer, for a few per cent."""


def packed(text: str) -> str:
    return b64encode(zlib.compress(text.encode(), _ZLIB_LEVEL)).decode("ascii")


def unpacked(text: str) -> str:
    return zlib.decompress(b64decode(text)).decode()


def text_of(log: Log, filing: Event[AnnualFiling]) -> str:
    """A filing's packed text. It is the event before the filing, and is read from the store, being large."""
    record = log.record(filing.position - 1)
    text = decode(record).fact
    if record.hash != filing.previous or not isinstance(text, FilingText) or text.document != filing.fact.document:
        raise IntegrityError(filing.position, "is a filing that does not follow its text")
    return text.text


class Counts(NamedTuple):
    words: int
    """Stop words included."""
    hits: dict[int, int]
    """By the keyword's number, for those that occur."""


@dataclass(frozen=True)
class Search:
    """What to look for. It is small, since it travels to other processes with each text."""

    keywords: tuple[str, ...]
    stop_words: str
    stemmer: str

    def __call__(self, packed_text: str) -> Counts | None:
        """None if the text cannot be unpacked."""
        try:
            text = unpacked(packed_text)
        except (ValueError, zlib.error):
            return None
        return self.count(text)

    def count(self, text: str) -> Counts:
        return _coder(self).count(text)

    def empty_keywords(self) -> list[str]:
        return [keyword for keyword, phrase in zip(self.keywords, _coder(self).phrases, strict=True) if not phrase]


Spread = Callable[[Search, Iterable[str], int], Iterator[Counts | None]]
"""Runs a search on packed texts, perhaps on several cores, and yields the results in order. It is told their number."""


def one_by_one(search: Search, texts: Iterable[str], _count: int) -> Iterator[Counts | None]:
    return map(search, texts)


class _Coder(dict[str, str]):
    """Writes each word as one character, so that counting a phrase is a search for a short string.

    It remembers the code of each run of text between spaces, since filings use the same words over and over.
    """

    def __init__(self, search: Search) -> None:
        self._stem: Callable[[str], str] = str
        if search.stemmer != "none":
            from Stemmer import Stemmer

            self._stem = Stemmer(search.stemmer, 0).stemWord
        self._stop_words = frozenset(words(search.stop_words))
        stems = {self._stem(word) for keyword in search.keywords for word in words(keyword)}
        self._characters = {stem: chr(code) for code, stem in enumerate(sorted(stems), 2)}
        self.phrases = [self[keyword].replace(_STOP_WORD, "") for keyword in search.keywords]

    def __missing__(self, run: str) -> str:
        if len(self) > _MOST_REMEMBERED:
            self.clear()
        code = self[run] = "".join(
            _STOP_WORD if word in self._stop_words else self._characters.get(self._stem(word), _OTHER_WORD)
            for word in words(run)
        )
        return code

    def count(self, text: str) -> Counts:
        coded = "".join(map(self.__getitem__, text.split()))
        searched = coded.replace(_STOP_WORD, "")
        hits = {number: _occurrences(phrase, searched) for number, phrase in enumerate(self.phrases) if phrase}
        return Counts(len(coded), {number: count for number, count in hits.items() if count})


_coder = lru_cache(maxsize=2)(_Coder)


def _occurrences(phrase: str, text: str) -> int:
    """`str.count` would skip those that overlap."""
    count, at = 0, text.find(phrase)
    while at >= 0:
        count, at = count + 1, text.find(phrase, at + 1)
    return count


def bm25(corpus: Sequence[Counts], k: Decimal, b: Decimal) -> list[Decimal]:
    """Σ TF × IDF, with TF = (k + 1) tf / (k (1 − b + b L) + tf) and IDF = ln(1 + (N − n + ½) / (n + ½))."""
    found_in = Counter(number for counts in corpus for number in counts.hits)
    idf = {number: (1 + (len(corpus) - n + _HALF) / (n + _HALF)).ln() for number, n in found_in.items()}
    all_words = sum(counts.words for counts in corpus) or 1

    def score(counts: Counts) -> Decimal:
        saturation = k * (1 - b + b * counts.words * len(corpus) / all_words)
        return exact_sum((k + 1) * tf / (saturation + tf) * idf[number] for number, tf in counts.hits.items())

    return [score(counts) for counts in corpus]
