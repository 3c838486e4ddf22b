"""What changed since an earlier commit, for people to read."""

from collections.abc import Iterator, Sequence

from verifier.gate.change import Change, Effect
from verifier.plant.layout import grouped
from verifier.report.legible import legible
from verifier.report.text import Line

_STYLES = {Effect.CHANGED: "", Effect.WEAKENED: "bold red", Effect.ACCEPTED: "yellow"}


def lines(changes: Sequence[Change], ref: str) -> Iterator[Line]:
    for file, own in grouped((change.file, change) for change in changes).items():
        yield Line(legible(f"{file}, since {ref}"), "bold")
        for change in own:
            label = change.effect.upper() if change.effect is Effect.WEAKENED else change.effect
            yield Line(legible(f"{label:<12}{change.message}"), _STYLES[change.effect])
        yield Line("")


def refusal(changes: Sequence[Change]) -> Iterator[Line]:
    if count := sum(change.effect is Effect.WEAKENED for change in changes):
        said = "1 change weakens" if count == 1 else f"{count} changes weaken"
        yield Line(f"FAILED {said} what is proved. If that is meant, pass --accept-weakening.", "bold red")
