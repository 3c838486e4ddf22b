"""The notation inside a table's cells: lists of names, `(reverse)`, `when`, and times."""

import re
import unicodedata
from collections.abc import Container, Iterator
from functools import lru_cache
from typing import NamedTuple

from verifier.plant.layout import Lie, Setting
from verifier.plant.place import BARE_NAME, QUOTED_NAME, InputError, Place, Problem, unquote
from verifier.readers.sheet import Cell

_NAME = f"(?:{QUOTED_NAME}|{BARE_NAME})"
_ITEM = re.compile(rf"(?P<plain>{_NAME})|\(\s*(?P<bracketed>{_NAME})\s*\)|(?P<stray>[^\s,;])")
_DURATION = re.compile(r"([0-9]{1,9}(?:\.[0-9]+)?)\s*([a-zA-Z]*)\.?")
_UNITS = dict.fromkeys(("", "s", "sec", "secs", "second", "seconds"), 1)
_UNITS |= dict.fromkeys(("min", "mins", "minute", "minutes"), 60)
CIRCLED = re.compile("[\u2460-\u2487\u24ea-\u24ff\u2776-\u2793\u3251-\u325f\u32b1-\u32bf][A-Za-z]?|[0-9A-Za-z]+\u20dd")
_NOTHING = ("-", "\N{EN DASH}", "\N{EM DASH}")


class Word(NamedTuple):
    name: str
    bracketed: bool
    place: Place


class Item(NamedTuple):
    """An entry of a list, with the words of its condition: `5 when (3) and 7`."""

    word: Word
    when: tuple[Word, ...] = ()


def items(cell: Cell) -> list[Item]:
    """The entries of a cell. Commas and semicolons count as spaces, and a lone dash as nothing."""
    found: list[Item] = []
    words = _words(cell)
    for text, word in words:
        joins = found and (text == "when" or (text == "and" and found[-1].when))
        if joins and (following := next(words, None)):
            found[-1] = Item(found[-1].word, (*found[-1].when, following[1]))
        else:
            found.append(Item(word))
    return found


def _words(cell: Cell) -> Iterator[tuple[str, Word]]:
    if cell.text in _NOTHING:
        return
    for match in _ITEM.finditer(cell.text):
        plain, bracketed, stray = match.groups()
        if stray:
            hint = "Reverse is one name in brackets: `(1)`." if stray in "()" else "A name that holds it needs quotes."
            message = f"unexpected character {stray!r}. {hint}"
            raise InputError(Problem(cell.at(match.start()), message))
        yield match[0], Word(unquote(plain or bracketed), plain is None, cell.at(match.start()))


def bare_names(cell: Cell) -> list[str] | None:
    """The entries of a cell that is nothing but different names with spaces between, which is quick to tell."""
    words = cell.text.split()
    is_bare = not cell.sources and len(set(words)) == len(words) and all(map(_is_bare, words))
    return words if is_bare and cell.text not in _NOTHING else None


@lru_cache(maxsize=10_000)
def _is_bare(word: str) -> bool:
    return re.fullmatch(BARE_NAME, word) is not None


def names(cell: Cell) -> list[Word]:
    """The entries of a cell that holds plain names."""
    words = [word for _, word in _words(cell)]
    for word in words:
        if word.bracketed:
            raise InputError(Problem(word.place, f"brackets mean reverse, which {word.name} cannot be here"))
    return words


def setting(word: Word, known: Container[str]) -> Setting:
    """`1` and `1N` are normal; `(1)`, `1R` and a circled 1 reverse. A name known as it stands wins."""
    name = word.name
    if name not in known and (inside := uncircled(name)):
        return Setting(inside, Lie.REVERSE)
    if not word.bracketed and name not in known and name[-1:] in ("N", "R") and name[:-1] in known:
        return Setting(name[:-1], Lie.NORMAL if name[-1] == "N" else Lie.REVERSE)
    return Setting(name, Lie.REVERSE if word.bracketed else Lie.NORMAL)


def uncircled(text: str) -> str | None:
    """The number or name inside a circle, if the text is that and nothing else."""
    if not CIRCLED.fullmatch(text):
        return None
    if text.endswith("\N{COMBINING ENCLOSING CIRCLE}"):
        return text[:-1]
    return f"{unicodedata.numeric(text[0]):.0f}{text[1:]}"


def seconds(cell: Cell) -> float | None:
    """A time such as `120 s`, `2 min` or `120`; None for an empty cell."""
    if not cell.text or cell.text in _NOTHING:
        return None
    match = _DURATION.fullmatch(cell.text)
    if not match or match[2].lower() not in _UNITS:
        raise InputError(Problem(cell.place, f"expected a time such as `120 s` or `2 min`, but found `{cell.text}`"))
    return float(match[1]) * _UNITS[match[2].lower()]
