"""`convert` and `derive` replace their own workbook, and nobody else's."""

import io
import zipfile

import openpyxl
import pytest
from click.testing import CliRunner

from tests.support import TABLES
from verifier.cli.convert import convert
from verifier.cli.derive import derive
from verifier.cli.init import init
from verifier.plant.place import InputError

COMMANDS = pytest.mark.parametrize("command", [convert, derive], ids=lambda command: command.name)


def run(command, *arguments):
    assert CliRunner().invoke(command, list(map(str, arguments)), catch_exceptions=False).exit_code == 0


def routes_in(path):
    return [cell.value for cell in openpyxl.load_workbook(path)["Routes"]["A"]][1:]


def foreign(path):
    openpyxl.Workbook().save(path)


def damaged(path):
    path.write_bytes(b"PK\x03\x04")


def started(path):
    run(init, path)


def own(path):
    run(convert, TABLES / "wye.ixl", "-o", path)


def edited(path):
    own(path)
    book = openpyxl.load_workbook(path)
    book["Routes"]["A2"] = "mine"
    book.save(path)


def edited_under_the_seal(path):
    own(path)
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("xl/media/plan.png", "a drawing")


def unsealed(path):
    """As version 0.1.0 wrote it."""
    own(path)
    with zipfile.ZipFile(io.BytesIO(path.read_bytes())) as source, zipfile.ZipFile(path, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name))


@COMMANDS
@pytest.mark.parametrize("make", [foreign, damaged, started, edited, edited_under_the_seal])
def test_a_users_workbook_is_replaced_only_by_force(command, make, tmp_path):
    make(path := tmp_path / "t.XLSX")
    before = path.read_bytes()
    with pytest.raises(InputError, match=r"this command may replace, or it has been edited since.*--force"):
        run(command, TABLES / "junction.ixl", "-o", path)
    assert path.read_bytes() == before
    run(command, TABLES / "junction.ixl", "-o", path, "--force")
    assert "2R-east" in routes_in(path)


@COMMANDS
@pytest.mark.parametrize("make", [own, unsealed])
def test_its_own_output_is_replaced(command, make, tmp_path):
    make(path := tmp_path / "t.xlsx")
    run(command, TABLES / "junction.ixl", "-o", path)
    assert "2R-east" in routes_in(path)


@COMMANDS
def test_not_even_force_replaces_the_workbook_that_is_read(command, tmp_path):
    started(path := tmp_path / "t.xlsx")
    with pytest.raises(InputError, match="the plant was read from this file"):
        run(command, path, "-o", path, "--force")
