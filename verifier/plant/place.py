"""Where things were written, and how faults in the input are told."""

import difflib
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

_NAME_CHARACTER = r"[^\s\x00-\x2f\x3a-\x40\x5b-\x5e\x60\x7b-\x7f]"
BARE_NAME = rf"{_NAME_CHARACTER}(?:{_NAME_CHARACTER}|[./]|-(?!>))*"
QUOTED_NAME = r'"(?:[^"\\\n]|\\.)*"'
_BARE = re.compile(BARE_NAME)


class Place(NamedTuple):
    """A spot in a file. In a workbook, `cell` is its address, such as `Control table!D17`."""

    file: str
    line: int = 1
    column: int = 1
    cell: str | None = None
    used_at: str | None = None
    """In a template, the row of the statement that expanded it."""

    def __str__(self) -> str:
        return f"{self.file}:{self.cell}" if self.cell else f"{self.file}:{self.line}:{self.column}"

    @property
    def expansion(self) -> str:
        """What to add to a message, for a place in a template."""
        return f" (in the template used at {self.used_at})" if self.used_at else ""

    @property
    def row(self) -> str:
        """The place without its column."""
        return str(self) if self.cell else f"{self.file}:{self.line}"


@dataclass(frozen=True)
class Problem:
    """An error or a warning, with its place."""

    place: Place
    message: str

    def __str__(self) -> str:
        return f"{self.place}: {self.message}{self.place.expansion}"


class InputError(Exception):
    """The input cannot be verified. `problems` holds every fault found, in file order."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = tuple(sorted(dict.fromkeys(problems), key=lambda problem: problem.place[:3]))

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, with its leading space; or nothing."""
    folded = {name.casefold(): name for name in sorted(known)}
    nearest = difflib.get_close_matches(word.casefold(), folded, n=1, cutoff=0.5)
    return f" Did you mean {folded[nearest[0]]}?" if nearest else ""


def quote(name: str) -> str:
    """The name as it is written in a `.ixl` file."""
    if _BARE.fullmatch(name):
        return name
    return '"' + name.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'


def unquote(text: str) -> str:
    """The name that a bare or quoted word stands for."""
    if not text.startswith('"'):
        return text
    return re.sub(r"\\(.)", lambda match: "\n" if match[1] == "n" else match[1], text[1:-1])


def listing(names: Iterable[str]) -> str:
    """Names as in a sentence: `a, b and c`."""
    *most, last = [*names] or ["nothing"]
    return f"{', '.join(most)} and {last}" if most else last


def called(kind: str, name: str) -> str:
    """`signal 2R`, but not `signal signal2`."""
    return name if name.casefold().startswith(kind) else f"{kind} {name}"
