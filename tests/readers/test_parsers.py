import lark
import pytest

from verifier.readers.ixl.syntax import _Brackets
from verifier.readers.parsers import parser_for

GRAMMAR = 'start: NAME "to" NAME _NL\nNAME: /[a-z]+/\n_NL: /\\n/\n%ignore " "\n'


def words(grammar=GRAMMAR, text="a to b\n"):
    return [(str(token), token.column) for token in parser_for(grammar, _Brackets()).parse(text).children]


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    return tmp_path / "dogchart"


def test_the_tables_are_made_once_for_each_grammar(cache, monkeypatch):
    assert words() == [("a", 1), ("b", 6)]
    assert words(GRAMMAR.replace('"to"', '"via"'), "a via b\n") == [("a", 1), ("b", 7)]
    monkeypatch.setattr(lark.Lark, "__init__", None)
    assert words() == [("a", 1), ("b", 6)] and len(list(cache.iterdir())) == 2


def test_damaged_tables_are_made_anew(cache):
    words()
    (file,) = cache.iterdir()
    file.write_bytes(file.read_bytes()[:-20])
    assert words() == [("a", 1), ("b", 6)]


def test_a_cache_that_cannot_be_written_is_done_without(cache):
    cache.write_text("in the way")
    assert words() == [("a", 1), ("b", 6)]
