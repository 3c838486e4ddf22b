"""The one place where files are read and decoded."""

import unicodedata
from pathlib import Path

from verifier.plant.place import InputError, Place, Problem


def read_bytes(path: Path, asked_at: Place | None = None) -> bytes:
    """The file's content. A failure is placed at `asked_at`, the statement that names the file."""
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(
            Problem(asked_at or Place(str(path)), f"cannot read {path}: {error.strerror}")
        ) from None


def read_text(path: Path, asked_at: Place | None = None) -> str:
    """The file as composed Unicode text with LF line ends."""
    try:
        text = read_bytes(path, asked_at).decode("utf-8-sig")
    except UnicodeDecodeError:
        raise InputError(Problem(Place(str(path)), "the file is not UTF-8 text")) from None
    return unicodedata.normalize("NFC", text).replace("\r\n", "\n").replace("\r", "\n")
