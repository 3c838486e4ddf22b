"""Gathers the statements of a `.ixl` file."""

from pathlib import Path

from verifier.readers.draft import Draft
from verifier.readers.files import read_text
from verifier.readers.syntax import parse


def gather(path: Path) -> Draft:
    return Draft(parse(read_text(path), str(path)), [str(path)])
