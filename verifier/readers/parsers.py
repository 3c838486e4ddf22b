"""Makes Lark parsers, and keeps their tables in the user's cache: that is a third of a small plant's time."""

import hashlib
import io
import os
import sys
from contextlib import suppress
from pathlib import Path

import lark
from lark.lark import PostLex

from verifier.atomic import write_atomically
from verifier.plant.place import InputError


def parser_for(grammar: str, postlex: PostLex, *, positions: bool = False) -> lark.Lark:
    """A cache that is missing, damaged or read-only costs only time."""
    made_from = repr((grammar, type(postlex), postlex.always_accept, positions, lark.__version__, sys.version))
    path = _cache() / f"parser-{_digest(made_from.encode()).hex()[:32]}"
    with suppress(OSError):
        digest, _, tables = path.read_bytes().partition(b"\n")
        if digest == _digest(tables).hex().encode() and _is_own(path):
            return lark.Lark.load(io.BytesIO(tables))
    parser, saved = lark.Lark(grammar, parser="lalr", postlex=postlex, propagate_positions=positions), io.BytesIO()
    parser.save(saved)
    with suppress(InputError):
        write_atomically(path, _digest(saved.getvalue()).hex().encode() + b"\n" + saved.getvalue())
    return parser


def _digest(content: bytes) -> bytes:
    return hashlib.sha256(content).digest()


def _cache() -> Path:
    stated = (os.environ.get(name, "") for name in ("XDG_CACHE_HOME", "LOCALAPPDATA"))
    return Path(next(filter(os.path.isabs, stated), os.path.expanduser("~/.cache"))) / "dogchart"


def _is_own(path: Path) -> bool:
    """The tables are a pickle, so those of another user are never loaded."""
    return path.is_absolute() and (not hasattr(os, "getuid") or path.stat().st_uid == os.getuid())
