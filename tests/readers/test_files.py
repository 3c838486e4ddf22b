import unicodedata

import pytest

from tests.support import TABLES
from verifier.plant.place import InputError
from verifier.readers.loading import load

TEXT = (TABLES / "junction.ixl").read_text().replace("Elm Junction", "Süd")
CLEAN = load(TABLES / "junction.ixl").table.routes


@pytest.fixture
def saved(tmp_path):
    def saved(content):
        (tmp_path / "plant.ixl").write_bytes(content)
        return load(tmp_path / "plant.ixl")

    return saved


@pytest.mark.parametrize(
    "content",
    [
        *(TEXT.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        *(TEXT.replace("\n", end).encode() for end in ("\r\n", "\r", "\r\r\n")),
        unicodedata.normalize("NFD", TEXT).encode(),
        TEXT.replace("1T", "1\u200bT").encode() + b"\x1a",
    ],
    ids=range(10),
)
def test_a_plant_reads_the_same_however_it_was_saved(saved, content):
    plant = saved(content)
    assert (plant.name, plant.table.routes, plant.warnings) == ("Süd", CLEAN, ())


def test_a_code_page_is_guessed_aloud(saved):
    plant = saved(TEXT.encode("cp1252"))
    (warning,) = plant.warnings
    assert (plant.name, warning.place[1:3]) == ("Süd", (2, 9))
    assert warning.message.startswith("the file is not UTF-8, so it is read in code page 1252, as in `Süd`.")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("# ü\n# ".encode() + b"\xfc", "2:3: the file is UTF-8 up to here, but byte 0xfc is not"),
        (b"# \xfc" + "ü".encode(), "1:3: the file is UTF-8 up to here, but byte 0xfc is not"),
        (b"\x89PNG\0\0\0\r", "1:1: this is not a text file"),
        (b" " * (17 << 20), "it is larger than 16 MB"),
    ],
    ids=range(4),
)
def test_what_cannot_be_decoded_is_refused(saved, content, message):
    with pytest.raises(InputError, match=message):
        saved(content)
