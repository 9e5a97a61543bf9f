"""Spellings that mean the same, reduced to one: Müller, MÜLLER and Mueller."""

import re
import unicodedata
from functools import lru_cache

from customers.models.customers import WORD_LENGTH

_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
# Letters that Unicode does not take apart into a base letter and an accent.
_LETTERS = str.maketrans(
    {"ł": "l", "ø": "o", "đ": "d", "ı": "i", "æ": "ae", "œ": "oe", "þ": "th", "ð": "d"}
)
_WORD = re.compile(r"[0-9]+|[^\W0-9_]+")


def folded_words(text: str) -> list[str]:
    """Split a text into lower-case ASCII words and numbers, which every database sorts alike."""
    return _plain_words(unicodedata.normalize("NFKC", text).casefold().translate(_UMLAUTS))


def comparable(text: str) -> str:
    """Reduce a text so that `Hauptstr. 5 a` and `Haupt-Straße 5A` are equal."""
    return "".join(map(_spelled_out, folded_words(text)))


@lru_cache(maxsize=4096)  # an import meets the same names, streets and towns again and again
def index_words(text: str) -> frozenset[str]:
    """Return all words under which a text is found: also Muller for Müller, and 815 for 0815."""
    words = {_spelled_out(word) for word in folded_words(text) + _plain_words(text.casefold())}
    return frozenset((words | {word.lstrip("0") for word in words}) - {""})


def _plain_words(text: str) -> list[str]:
    if text.isascii():
        return [word[:WORD_LENGTH] for word in _WORD.findall(text)]
    letters = unicodedata.normalize("NFKD", text.translate(_LETTERS))
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return [
        "".join(letter if letter.isascii() else f"u{ord(letter):x}" for letter in word)[
            :WORD_LENGTH
        ]
        for word in _WORD.findall(bare)
    ]


def _spelled_out(word: str) -> str:
    return f"{word}asse"[:WORD_LENGTH] if word.endswith("str") else word
