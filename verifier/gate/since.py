"""Finds the plants that have changed since a commit, and says how."""

import os
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from verifier.certificate.document import digest, folder_of, sources_of
from verifier.gate.change import Change, Effect
from verifier.gate.comparison import compare
from verifier.gate.history import Snapshot, check_out, root_of
from verifier.plant.layout import grouped
from verifier.plant.place import InputError, Place
from verifier.plant.plant import Plant
from verifier.readers.loading import find_plants, load


@dataclass(frozen=True)
class Affected:
    """A plant that the gate must look at. One that is deleted has no `path`, and one that is unreadable no `plant`."""

    path: Path | None
    plant: Plant | None = None
    changes: tuple[Change, ...] = ()


def affected(ref: str, searched: Sequence[Path], found: Sequence[Path]) -> list[Affected]:
    """Those of the plants found that differ from what they were, and those that a search found then but not now."""
    homes = {path: root_of(path) for path in searched}
    by_folder = {folder: root_of(folder) for folder in dict.fromkeys(map(folder_of, found))}
    homes_of_found = grouped((by_folder[folder_of(path)], path) for path in found)
    everything: list[Affected] = []
    for root in dict.fromkeys(homes.values()):
        with tempfile.TemporaryDirectory(prefix="dogchart-") as scratch:
            survey = _Survey(check_out(root, ref, Path(scratch)), ref)
            everything += survey.affected([p for p in searched if homes[p] == root], homes_of_found.pop(root, ()))
    note = "it is in a submodule, so it is verified without being compared"
    for path in (path for paths in homes_of_found.values() for path in paths):
        everything.append(Affected(path, None, (_whole(str(path), Effect.CHANGED, note),)))
    return everything


class _Survey:
    def __init__(self, snapshot: Snapshot, ref: str) -> None:
        self.snapshot, self.ref = snapshot, ref
        self.gone: dict[Path, Plant] = {}

    def affected(self, searched: Sequence[Path], found: Sequence[Path]) -> Iterator[Affected]:
        self.gone = self._gone(searched, found)
        for path in found:
            plant = _readable(path)
            if plant is None:
                yield Affected(path)
            elif not self._is_unchanged(plant):
                yield Affected(path, plant, tuple(self._changes(plant)))
        for path, plant in self.gone.items():
            message = f"the plant {plant.name} is deleted, so nothing of it is checked"
            yield Affected(None, None, (_whole(os.path.relpath(path), Effect.WEAKENED, message),))

    def _gone(self, searched: Sequence[Path], found: Sequence[Path]) -> dict[Path, Plant]:
        """A file that was no readable plant was never checked, so nothing is lost with it."""
        earlier: list[Path] = []
        for path in searched:
            with suppress(InputError):
                earlier += find_plants(self.snapshot.then(path))
        present = {path.resolve() for path in found}
        missing = (path for path in earlier if self.snapshot.now(path).resolve() not in present)
        return {self.snapshot.now(path): plant for path in missing if (plant := _readable(path))}

    def _is_unchanged(self, plant: Plant) -> bool:
        """The same files include the same files, so it is enough to look at those that are read now."""
        then = self.snapshot.then(folder_of(Path(plant.file)))
        try:
            return self._is_tracked(plant) and all(digest(then / s.name) == s.digest for s in sources_of(plant))
        except InputError:
            return False

    def _is_tracked(self, plant: Plant) -> bool:
        return all(self.snapshot.tracks(Path(source)) for source in plant.sources)

    def _changes(self, plant: Plant) -> list[Change]:
        then = self.snapshot.then(Path(plant.file))
        if old := _readable(then):
            unseen = "its text changed, but none of its track, logic or rules"
            if not self._is_tracked(plant):
                unseen = "it reads a file that this repository does not hold, so it is always verified"
            return compare(old, plant) or [_whole(plant.file, Effect.CHANGED, unseen)]
        if os.path.lexists(then) and not self._is_tracked(plant):
            message = f"it cannot be compared with {self.ref}, since it reads a file that this repository does not hold"
            return [_whole(plant.file, Effect.WEAKENED, message)]
        if os.path.lexists(then):
            return [_whole(plant.file, Effect.CHANGED, f"it could not be read at {self.ref}, so it counts as new")]
        if source := self._moved_from(plant):
            moved = _whole(plant.file, Effect.CHANGED, f"it is moved from {os.path.relpath(source)}")
            return [moved, *compare(self.gone.pop(source), plant)]
        return [_whole(plant.file, Effect.CHANGED, f"the plant {plant.name} is new")]

    def _moved_from(self, plant: Plant) -> Path | None:
        """A plant that is gone and had the same name, or else the same files."""
        digests = [source.digest for source in sources_of(plant)]
        alike = [path for path, old in self.gone.items() if [source.digest for source in sources_of(old)] == digests]
        return next(iter([*alike, *(path for path, old in self.gone.items() if old.name == plant.name)]), None)


def _readable(path: Path) -> Plant | None:
    try:
        return load(path)
    except InputError:
        return None


def _whole(file: str, effect: Effect, message: str) -> Change:
    return Change(file, effect, message, Place(file))
