"""What `convert` and `derive` share: sending a plant or its table to a file."""

from collections.abc import Callable, Iterable
from pathlib import Path

import click

from verifier.atomic import write_atomically
from verifier.plant.place import InputError, Place, Problem
from verifier.plant.plant import Plant
from verifier.readers.files import MAX_BYTES, read_bytes
from verifier.writers.levers import frame_companions, locking_grid
from verifier.writers.spreadsheet import SUFFIXES, is_own_workbook, spreadsheet_bytes
from verifier.writers.tables import companions, route_grid


def _known_suffix(_: click.Context, __: click.Parameter, path: Path | None) -> Path | None:
    if path and path.suffix.lower() not in (".ixl", *SUFFIXES):
        raise click.BadParameter(f"{path} must end in .ixl, .csv or .xlsx.")
    return path


output_option = click.option(
    "-o",
    "--output",
    metavar="FILE",
    type=click.Path(path_type=Path, readable=False),
    callback=_known_suffix,
    help="A .ixl file for the whole plant, or a .csv or .xlsx file for its table. Default: standard output.",
)
force_option = click.option(
    "--force", is_flag=True, help="Replace a workbook that dogchart did not write, or that has been edited since."
)


def save(plant: Plant, output: Path | None, text: Callable[[], str], *, force: bool = False) -> None:
    """Writes the plant's table to a spreadsheet, or else the text."""
    _tell(f"{warning.place}: warning: {warning.message}" for warning in plant.warnings)
    if output is None:
        click.echo(text().encode("utf-8"), nl=False)
        return
    if output.exists() and any(output.samefile(source) for source in plant.sources):
        raise InputError(Problem(Place(str(output)), "the plant was read from this file: write to another"))
    if not force:
        spare_workbook(output)
    if output.suffix.lower() in SUFFIXES:
        _save_table(plant, output)
    else:
        write_atomically(output, text())


def spare_workbook(output: Path) -> None:
    size = output.stat().st_size if output.suffix.lower() == ".xlsx" and output.is_file() else 0
    if size > MAX_BYTES or (size and not is_own_workbook(read_bytes(output))):
        message = (
            "this workbook is not one that this command may replace, or it has been edited since: "
            "write to another file, or give --force to replace it with all its sheets"
        )
        raise InputError(Problem(Place(str(output)), message))


def _save_table(plant: Plant, output: Path) -> None:
    if plant.table:
        title, grid, beside = "Routes", route_grid(plant.table), list(companions(plant.table))
    elif frame := plant.frame:
        title, grid, beside = "Locking", locking_grid(frame), list(frame_companions(plant, frame))
    else:
        message = "the plant has no route table or locking sheet to put in a spreadsheet"
        raise InputError(Problem(Place(plant.file), message))
    write_atomically(output, spreadsheet_bytes(grid, title, output))
    if beside:
        _tell([f"{output} holds the rows alone. The .ixl file that uses it needs this too:", *beside])


def _tell(lines: Iterable[str]) -> None:
    for line in lines:
        click.echo(line, err=True)
