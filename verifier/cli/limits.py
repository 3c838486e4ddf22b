"""The options that bound the time and the processes of a command."""

import math

import click


def _a_number(_: click.Context, __: click.Parameter, value: float | None) -> float | None:
    if value is not None and math.isnan(value):
        raise click.BadParameter("nan is not a number of seconds.")
    return value


timeout_option = click.option(
    "--timeout",
    metavar="SECONDS",
    type=click.FloatRange(min=0, min_open=True),
    callback=_a_number,
    help="Time for the whole command. What is still open then is undecided.",
)
jobs_option = click.option("--jobs", metavar="N", type=click.IntRange(min=1), help="Cores to use. Default: all.")
