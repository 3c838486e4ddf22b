"""The `dogchart` command. Each subcommand has a module of its name, imported when it is asked for."""

import gc
import importlib
import io
import os
import sys
import traceback

import click

from verifier.cli.exits import Exit
from verifier.plant.place import InputError

_COMMANDS = ("verify", "init", "draw", "derive", "convert", "recheck", "export", "mutate", "play", "test-plan", "panel")


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        name = cmd_name.replace("-", "_")
        command: click.Command = getattr(importlib.import_module(f"verifier.cli.{name}"), name)
        return command

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            # Left to click, a closed pipe would exit 1, which means a violation.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return Exit.BROKEN_PIPE


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="dogchart", prog_name="dogchart")
def dogchart() -> None:
    """Proves a railway interlocking safe, or shows how it fails.

    \b
    Examples:
      dogchart init elm.ixl       write a small plant to start from
      dogchart verify elm.ixl     prove it, or get a counterexample
      dogchart verify tables/     verify every plant in a folder

    dogchart is not a certified tool. A proof is about the layout and logic as written.
    """


def main() -> None:
    """Runs the command. A subcommand returns its `Exit`, or None for success."""
    gc.set_threshold(1_000_000)  # Start-up makes many objects and next to no garbage.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        code = dogchart.main(prog_name="dogchart", standalone_mode=False)
    except InputError as error:
        click.echo(str(error), err=True)
        code = Exit.BAD_INPUT
    except click.ClickException as error:
        error.show()
        code = Exit.BAD_INPUT
    except (click.Abort, KeyboardInterrupt):
        code = Exit.INTERRUPTED
    except Exception:
        traceback.print_exc()
        click.echo("dogchart failed. This is a fault in dogchart, and says nothing about the plant.", err=True)
        code = Exit.INTERNAL_ERROR
    gc.freeze()  # Spares the last collection, which would only delay the exit.
    sys.exit(int(code or 0))
