"""Switches off each device of the search in turn, and prints the processor seconds that some plants then take.

python -m benchmarks.devices [DEVICE] ...
"""

import gc
import resource
import time
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from unittest.mock import patch

import click

import verifier
from verifier.analysis.examination import Options, examine
from verifier.engine.errors import GaveUpError
from verifier.engine.workers import as_done, available_cores, spread, stream

ROOT = Path(__file__).resolve().parent.parent
RELAYS = [f"tables/{name}.ixl" for name in ("wilkinson", "western-avenue-circuits", "pacific-junction-circuits")]
TABLES = ["tables/pacific-junction.ixl", "tables/47th-street.ixl"]
TIMES_AS_LONG = 2.5
"""A run is stopped when it has taken so much longer than with every device."""


def _nothing(*_: object) -> list[object]:
    return []


DEVICES: dict[str, tuple[list[str], dict[str, Callable[..., object] | int]]] = {
    "shared-claims": (TABLES, {"induction._FEW_CORES": 0}),
    "sieve": (RELAYS, {"sifting.Sieve.sift": lambda _: False, "sifting.Sieve.survivors": lambda _: []}),
    "explanations": (RELAYS, {"contexts._EXPLANATION_DEPTH": 0}),
    "walks": (RELAYS, {"search.Search._explore": _nothing, "search.Search._walks": _nothing}),
    "wandering": (RELAYS, {"walks.Walker.wander": _nothing}),
    "hunts": (RELAYS, {"search.Search._hunts": _nothing}),
    "compiling": (RELAYS, {"search.Search._hasten": _nothing, "kernels._NANOSECONDS_TO_LOAD": 10**18}),
    "grades": (RELAYS, {"conjectures.Ways.grade": lambda *_: 0}),
    "companions": (RELAYS, {"slicing._companions": lambda *_: {}}),
    "parts": (RELAYS, {"fallback.parts_of": lambda _, targets: [list(range(len(targets)))]}),
    "gates": (RELAYS, {"gates._LARGE": 10**9}),
}


def _timed(file: str, device: str, limit: int) -> Iterator[float]:
    for name, off in DEVICES[device][1].items() if device else ():
        patch(f"verifier.engine.{name}", off).start()
    resource.setrlimit(resource.RLIMIT_CPU, (limit, limit))
    gc.disable()
    for _ in examine(verifier.load(ROOT / file), Options()):
        pass
    yield time.process_time()


def _seconds(run: tuple[str, str, int]) -> float | None:
    """None if it was stopped."""
    with suppress(GaveUpError), closing(stream([partial(_timed, *run)])) as times:
        return next(times)
    return None


@click.command(help=__doc__)
@click.argument("devices", nargs=-1, type=click.Choice(list(DEVICES)))
def main(devices: tuple[str, ...]) -> None:
    files = list(dict.fromkeys(file for device in devices or DEVICES for file in DEVICES[device][0]))
    whole = dict(zip(files, spread(_seconds, [(file, "", 600) for file in files], available_cores()), strict=True))
    click.echo(f"with all: {', '.join(f'{Path(file).stem} {seconds:.1f}' for file, seconds in whole.items())}")
    runs = [(f, d, int(TIMES_AS_LONG * (whole[f] or 0)) + 1) for d in devices or DEVICES for f in DEVICES[d][0]]
    for number, seconds in as_done(_seconds, runs, available_cores()):
        file, device, limit = runs[number]
        click.echo(f"without {device}: {Path(file).stem} {f'{seconds:.1f}' if seconds else f'over {limit}'}")


if __name__ == "__main__":
    main()
