"""The one place where files are read and decoded."""

import codecs
import re
import unicodedata
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from verifier.plant.place import InputError, Place, Problem

MEGABYTE = 1 << 20
MAX_BYTES = 16 * MEGABYTE

_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_CODE_PAGES = (1252, 1250, 1251, 1253, 1254, 1257, 1255, 1256, 874, 932, 936, 949, 950, 850, 437)
_INVISIBLE = re.compile("[\ufeff\u200b\u2060\u00ad\u200e\u200f]")


class Decoded(NamedTuple):
    """A file's text, with a warning if its encoding had to be guessed."""

    text: str
    warnings: tuple[Problem, ...] = ()


def read_bytes(path: Path, asked_at: Place | None = None, limit: int = MAX_BYTES) -> bytes:
    """The file's content. A failure is placed at `asked_at`, the statement that names the file."""
    place = asked_at or Place(str(path))
    try:
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except (OSError, ValueError) as error:
        reason = error.strerror if isinstance(error, OSError) else error
        raise InputError(Problem(place, f"cannot read {path}: {reason}")) from None
    if len(content) > limit:
        raise InputError(Problem(place, f"cannot read {path}: it is larger than {limit // MEGABYTE} MB"))
    return content


def read_text(path: Path, asked_at: Place | None = None) -> str:
    """The file as composed Unicode text with LF line ends."""
    return decode(read_bytes(path, asked_at), str(path)).text


def decode(content: bytes, file: str, names: Collection[str] = ()) -> Decoded:
    """Text that is not Unicode is read in the code page in which it spells most of `names`."""
    mark, encoding = next((m for m in _MARKS if content.startswith(m[0])), (b"", _unmarked(content)))
    content = content[len(mark) :]
    try:
        decoded = Decoded(content.decode(encoding))
    except UnicodeDecodeError as error:
        place = _place_after(tidy(content[: error.start].decode(encoding)), file)
        if mark or encoding != "utf-8" or _is_mostly_utf8(content):
            message = f"the file is {encoding.upper()} up to here, but byte {content[error.start]:#04x} is not"
            raise InputError(Problem(place, f"{message}. Retype this character, and save it as UTF-8.")) from None
        decoded = _in_code_page(content, place, names)
    if "\0" in decoded.text:
        raise InputError(Problem(Place(file), "this is not a text file"))
    return Decoded(tidy(decoded.text).removesuffix("\x1a"), decoded.warnings)


def tidy(text: str) -> str:
    """Composes accents, ends lines in LF, and drops the characters that cannot be seen."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _unmarked(content: bytes) -> str:
    """UTF-16 without a mark shows by its zero bytes, which stand all on one side."""
    even, odd = content[0:2000:2].count(0), content[1:2000:2].count(0)
    if max(even, odd) > 10 * min(even, odd) + min(len(content), 2000) // 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def _is_mostly_utf8(content: bytes) -> bool:
    text = content.decode("utf-8", "replace")
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    return 2 * text.count("\N{REPLACEMENT CHARACTER}") <= beyond_ascii


def _place_after(text: str, file: str) -> Place:
    return Place(file, text.count("\n") + 1, len(text) - text.rfind("\n"))


def _in_code_page(content: bytes, place: Place, names: Collection[str]) -> Decoded:
    telling = sorted(name for name in names if not name.isascii())[:50]
    best: tuple[int, int, str] = (-1, 0, "")
    for page in _CODE_PAGES:
        try:
            text = content.decode(f"cp{page}")
        except UnicodeDecodeError:
            continue
        if (spelled := sum(name in text for name in telling)) > best[0]:
            best = (spelled, page, text)
        if spelled == len(telling):
            break
    spelled, page, text = best
    if spelled:
        return Decoded(text)
    sample = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)
    message = (
        f"the file is not UTF-8, so it is read in code page {page}, as in `{sample[0] if sample else ''}`. "
        "If that is misspelled, save the file as UTF-8."
    )
    return Decoded(text, (Problem(place, message),))
