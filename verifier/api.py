"""The two public functions. They import the pipeline when first called, to keep `import verifier` light."""

import os

from verifier.plant.plant import Plant
from verifier.results import Report


def load(path: str | os.PathLike[str]) -> Plant:
    """Reads and checks one plant. Raises `InputError` with every fault found."""
    from verifier.readers import loading

    return loading.load(path)


def verify(plant: Plant, *, timeout: float | None = None, jobs: int | None = None) -> Report:
    """Proves the plant safe, or finds how it fails.

    What is not decided within `timeout` seconds is reported undecided. `jobs` is the number of
    processes to work with, by default one for each core; it has no bearing on the report.
    """
    from verifier.analysis.examination import Options
    from verifier.analysis.supervision import supervise
    from verifier.engine.workers import available_cores

    if (timeout is not None and not timeout > 0) or (jobs is not None and jobs < 1):
        raise ValueError("timeout and jobs must be positive")
    return supervise(plant, Options(jobs or available_cores()), timeout)
