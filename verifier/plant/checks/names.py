"""Names that are unknown, or given twice."""

from collections.abc import Collection, Iterable, Iterator

from verifier.plant.place import Place, Problem, suggest


def unknown(name: str, known: Collection[str], place: Place, sentence: str) -> Iterator[Problem]:
    """Complains unless the name is known. The sentence ends before the name: `flank names section`."""
    if name not in known:
        yield Problem(place, f"{sentence} {name}, which the layout does not have.{suggest(name, known)}")


def repeated(what: str, named: Iterable[tuple[str, Place]]) -> Iterator[Problem]:
    """Complains at each later definition of a name, and names the first."""
    first: dict[str, Place] = {}
    for name, place in named:
        if name in first:
            yield Problem(place, f"{what} {name} is defined twice: first at {first[name].used_at or first[name].row}")
        first.setdefault(name, place)
