"""Colour and progress, where there is a terminal to show them."""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

import click

from verifier.report.legible import legible
from verifier.report.text import Line


def show(lines: Iterable[Line]) -> None:
    if not sys.stdout.isatty():
        click.echo("\n".join(line.text for line in lines))
        return
    from rich.console import Console
    from rich.text import Text

    Console(soft_wrap=True).print(Text("\n").join(Text(line.text, line.style) for line in lines))


@contextmanager
def progress(subject: str) -> Iterator[Callable[[str], None] | None]:
    """Gives a function that says what is being done, on one line of standard error."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    # No refresh thread: this process is about to fork.
    with Live(console=Console(stderr=True), auto_refresh=False, transient=True, redirect_stdout=False) as live:
        yield lambda doing: live.update(Text(legible(f"{subject}: {doing} ..."), "dim"), refresh=True)
