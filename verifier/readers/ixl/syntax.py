"""Parses `.ixl` text into statements, and turns Lark's complaints into located errors."""

import os
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from lark import Lark, Token, Tree
from lark.exceptions import UnexpectedCharacters, UnexpectedInput, UnexpectedToken
from lark.lark import PostLex

from verifier.plant.claims import MAX_NESTING
from verifier.plant.place import InputError, Place, Problem, suggest, unquote
from verifier.readers.parsers import parser_for

_MAX_SYNTAX_ERRORS = 20
_PLAIN_WORDS = {"NAME": "a name", "_NL": "the end of the line", "ROW": "a table row", "$END": "the end"}
_PLAIN_WORDS |= {"_WIRING": "a line of wiring, such as `B -- front A -- coil X -- C`", "_DASHES": "`--`"}
_PLAIN_WORDS |= {"SECTION_LOCKING": "`section locking`"}


Locator = Callable[[int, int], Place]


@dataclass(frozen=True)
class Node:
    """A statement or a part of one, with the file that it was written in."""

    tree: Tree[Token]
    file: str
    used_at: str | None = None
    """In a template, the row of the statement that expanded it."""
    cells: Locator | None = None
    """In a workbook, finds the cell of a line and column."""

    @property
    def rule(self) -> str:
        return str(self.tree.data)

    @property
    def place(self) -> Place:
        meta = self.tree.meta
        return self.spot(getattr(meta, "line", 1), getattr(meta, "column", 1))

    @property
    def tokens(self) -> list[Token]:
        return [child for child in self.tree.children if isinstance(child, Token)]

    @property
    def words(self) -> list[str]:
        """The names that stand directly in this node."""
        return [unquote(str(token)) for token in self.tokens]

    @property
    def path(self) -> Path:
        """The file that the first word names. A backslash parts folders, unless a file really has one in its name."""
        folder, name = Path(self.file).parent, self.words[0]
        if "\\" in name and os.path.isfile(folder / name):
            return folder / name
        written = str(self.tokens[0]).removeprefix('"').removesuffix('"').replace('\\"', '"')
        return folder / ("/" * written.startswith("\\\\") + re.sub(r"\\+", "/", written))  # Two start a network path.

    @property
    def parts(self) -> list["Node"]:
        return [Node(c, self.file, self.used_at, self.cells) for c in self.tree.children if isinstance(c, Tree)]

    def at(self, token: Token) -> Place:
        return self.spot(token.line or 1, token.column or 1)

    def spot(self, line: int, column: int) -> Place:
        if self.cells:
            return self.cells(line, column)._replace(used_at=self.used_at)
        return Place(self.file, line, column, used_at=self.used_at)

    @property
    def places(self) -> list[Place]:
        """Where each of `words` stands."""
        return [self.at(token) for token in self.tokens]


class _TooDeepError(Exception):
    """Its argument is the bracket that goes past the limit."""


class _Brackets(PostLex):
    """Lets a line go on while a bracket is open."""

    # With NAME in every lexer state, a keyword matches only as a whole word.
    always_accept = ("NAME", "_NL")

    def process(self, stream: Iterator[Token]) -> Iterator[Token]:
        opened: list[Token] = []
        for token in stream:
            if token.type == "LPAR":
                opened.append(token)
                if len(opened) > MAX_NESTING:
                    raise _TooDeepError(token)
            elif token.type == "RPAR" and opened:
                opened.pop()
            if token.type != "_NL" or not opened:
                yield token


def grammar_folder() -> Path:
    package = Path(__file__).resolve().parents[2]
    return package / "grammar" if (package / "grammar").is_dir() else package.parent / "grammar"


def _grammar() -> str:
    return "\n".join(path.read_text(encoding="utf-8") for path in sorted(grammar_folder().glob("*.lark")))


@cache
def _parser() -> Lark:
    return parser_for(_grammar(), _Brackets(), positions=True)


def parse(text: str, file: str, cells: Locator | None = None) -> list[Node]:
    """The statements of a text whose lines end in LF. A faulty line is skipped, to find the rest."""
    lines = [*text.split("\n"), ""]
    problems: list[Problem] = []
    while len(problems) < _MAX_SYNTAX_ERRORS:
        try:
            tree = _parser().parse("\n".join(lines))
        except _TooDeepError as error:
            place = Place(file, error.args[0].line, error.args[0].column)
            problems.append(Problem(place, f"this expression is nested more than {MAX_NESTING} deep"))
            break
        except UnexpectedInput as error:
            line = min(max(error.line, 1), len(lines))
            problem = _explain(error, Place(file, line, max(error.column, 1)), lines)
            problems.append(problem)
            if not _blank_statement(lines, problem.place.line - 1):
                break
        else:
            if not problems:
                return Node(tree, file, cells=cells).parts
            break
    raise InputError(*(replace(p, place=cells(p.place.line, p.place.column)) if cells else p for p in problems))


def _blank_statement(lines: list[str], index: int) -> bool:
    """Empties a line and the table rows under it. False if what follows cannot be read on its own."""
    line = lines[index]
    if not line.strip() or line.count("(") != line.count(")") or line[0].isspace():
        return False
    lines[index] = ""
    while index + 1 < len(lines) and re.match(r"\s*(\||#|$)", lines[index + 1]):
        index += 1
        lines[index] = ""
    return True


def _explain(error: UnexpectedInput, place: Place, lines: list[str]) -> Problem:
    if unclosed := _unclosed_bracket(lines[: place.line], place, at_end=_found(error) == "the end"):
        return unclosed
    if isinstance(error, UnexpectedCharacters):
        if lines[place.line - 1].lstrip().startswith("|"):
            return _stray_row(place)
        if error.char == '"':
            return Problem(place, "this quotation mark is never closed")
        return Problem(place, f"unexpected character {error.char!r}. A name that holds it needs quotes.")
    if not isinstance(error, UnexpectedToken):
        return Problem(place, "the file ends in the middle of a statement")
    if error.token.type == "ROW":  # It starts with the line end before it.
        return _stray_row(Place(place.file, place.line + error.token.count("\n"), 1))
    expected = sorted({_describe(name) for name in error.accepts or error.expected})
    keywords = [word.strip("`") for word in expected if word.startswith("`")]
    hint = suggest(str(error.token), keywords) if error.token.type != "_NL" else ""
    if "`section`" in expected:
        if error.token.type == "$END":
            return Problem(place, "a template is never closed with `end`")
        if "--" in lines[place.line - 1].partition("#")[0]:
            hint = " Wiring stands under a line `circuit NAME`, with spaces around each `--`."
        return Problem(place, f"no statement starts with {_found(error)}.{hint}")
    return Problem(place, f"expected {' or '.join(expected)}, but found {_found(error)}.{hint}")


def _stray_row(place: Place) -> Problem:
    return Problem(place, "this row belongs to no table. A route table starts with the line `routes`.")


def _unclosed_bracket(lines: list[str], place: Place, *, at_end: bool) -> Problem | None:
    """A bracket left open above the fault, where the faulty line looks like a new statement."""
    opened: list[Place] = []
    for number, line in enumerate(lines if at_end else lines[:-1], 1):
        for match in re.finditer(r'"(?:[^"\\]|\\.)*"|#.*|^\s*\|.*|[()]', line):
            if match[0] == "(":
                opened.append(Place(place.file, number, match.start() + 1))
            elif match[0] == ")" and opened:
                opened.pop()
    return Problem(opened[-1], "this bracket is never closed") if opened and (at_end or place.column == 1) else None


def _found(error: UnexpectedInput) -> str:
    if not isinstance(error, UnexpectedToken):
        return ""
    return _PLAIN_WORDS[error.token.type] if error.token.type in ("_NL", "$END") else f"`{error.token}`"


def _describe(terminal: str) -> str:
    return _PLAIN_WORDS.get(terminal) or f"`{_parser().get_terminal(terminal).pattern.value}`"
