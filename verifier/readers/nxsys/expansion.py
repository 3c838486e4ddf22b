"""Includes and macros: from files to the plain statements that they stand for."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from verifier.plant.claims import MAX_NESTING
from verifier.plant.place import Place, Problem
from verifier.readers.files import read_text
from verifier.readers.nxsys.forms import (
    Form,
    Group,
    RelayName,
    Text,
    Word,
    fault,
    item,
    number_at,
    number_of,
    parse,
    relay_of,
    word_of,
)

MAX_FORMS = 100_000
MAX_INCLUDES = 200


class _Macro(NamedTuple):
    arity: int
    template: Form


class Expander:
    def __init__(self) -> None:
        self.macros: dict[str, _Macro] = {}
        self.sources: list[str] = []
        self.warnings: list[Problem] = []
        self._open: dict[str, Path] = {}
        self._spent = 0

    def read(self, path: Path, asked_by: Form | None = None, depth: int = 0) -> Iterator[Group]:
        """The statements of a file. A macro is known from its definition on, so take them one at a time."""
        text = read_text(path, asked_by.place if asked_by else None)
        identity = os.path.realpath(path)
        if asked_by and identity in self._open:
            cycle = [*list(self._open.values())[list(self._open).index(identity) :], path]
            raise fault(asked_by, f"the includes go round in a circle: {' -> '.join(p.name for p in cycle)}")
        if asked_by and len(self.sources) > MAX_INCLUDES:
            raise fault(asked_by, f"more than {MAX_INCLUDES} files are included")
        self.sources.append(str(path))
        self._open[identity] = path
        yield from self._statements(parse(text, str(path)), depth)
        del self._open[identity]

    def _statements(self, forms: Sequence[Form], depth: int) -> Iterator[Group]:
        for form in forms:
            self.spend(form, depth)
            if not isinstance(form, Group) or not form.head:
                raise fault(form, "expected a form such as (RELAY ...)")
            if form.head in self.macros:
                yield from self._statements([self.expand(form)], depth + 1)
            elif form.head == "DEFRMACRO":
                self._define(form)
            elif form.head == "FORMS":
                yield from self._statements(form.rest, depth + 1)
            elif form.head == "EVAL-WHEN":
                yield from self._statements(_when_interpreted(form), depth + 1)
            elif form.head == "INCLUDE":
                yield from self.read(self._included(form), form, depth + 1)
            elif form.head not in ("COMMENT", "QUIT"):
                yield form

    def spend(self, form: Form, depth: int) -> None:
        """Counts a form against the limits."""
        self._spent += 1
        if depth >= MAX_NESTING:
            raise fault(form, f"forms, macros and includes are nested more than {MAX_NESTING} deep")
        if self._spent > MAX_FORMS:
            raise fault(form, f"the plant has more than {MAX_FORMS:,} forms once its macros are expanded")

    def _included(self, form: Group) -> Path:
        name = item(form, 1, "the name of a file")
        if not isinstance(name, Text):
            raise fault(name, "expected the name of a file, in quotes")
        return next(reversed(self._open.values())).parent / name.text

    def _define(self, form: Group) -> None:
        name = item(form, 1, "a name")
        if not word_of(name)[:1].isalpha():
            raise fault(name, "the name of a macro must begin with a letter")
        macro = _Macro(number_at(form, 2, "the number of arguments"), item(form, 3, "a template"))
        known = self.macros.setdefault(word_of(name), macro)
        if known.template.place != macro.template.place:
            message = f"macro {word_of(name)} is already defined at {known.template.place.row}; NXSYS keeps that one"
            self.warnings.append(Problem(name.place, message))
        elif form.items[4:]:
            message = f"macro {word_of(name)} has more than one template; NXSYS ignores all but the first"
            self.warnings.append(Problem(form.items[4].place, message))

    def expand(self, call: Group) -> Form:
        macro = self.macros[call.head]
        if len(call.rest) != macro.arity:
            raise fault(call, f"macro {call.head} takes {macro.arity} arguments, not {len(call.rest)}")
        return self._filled(macro.template, call)

    def _filled(self, form: Form, call: Group) -> Form:
        """`(ARG 2)` is the second argument, and `2NWC` takes its number from it."""
        place = form.place._replace(used_at=call.place.used_at or call.place.row)
        self.spend(call, 0)
        if isinstance(form, Group):
            if form.head == "ARG":
                return _argument(call, number_at(form, 1, "the number of an argument"), place)
            return Group(tuple(self._filled(part, call) for part in form.items), place)
        if (name := relay_of(form)) and name.number:
            return Word(str(RelayName(_number_in(_argument(call, name.number, place)), name.letters)), place)
        return form._replace(place=place)


def _argument(call: Group, number: int, place: Place) -> Form:
    if not 1 <= number <= len(call.rest):
        raise fault(Word("", place), f"macro {call.head} has no argument {number}")
    return call.items[number]


def _number_in(argument: Form) -> int:
    name = relay_of(argument)
    number = name.number if name else number_of(argument)
    if number is None or number < 0:
        raise fault(argument, "the macro makes a relay's name from this, so it must be a number or a relay")
    return number


def _when_interpreted(form: Group) -> Sequence[Form]:
    times = item(form, 1, "a list such as (EVAL)")
    if not isinstance(times, Group):
        raise fault(times, "expected a list such as (EVAL)")
    return form.items[2:] if "EVAL" in map(word_of, times.items) else ()
