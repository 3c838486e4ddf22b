"""The faults that circuits may declare. Each is one function, whose docstring is its sentence in docs/circuits.md."""

from collections.abc import Iterator

from verifier.model.track import Track, named
from verifier.plant.circuits import Circuit
from verifier.plant.events import Event
from verifier.plant.moments import section_entered
from verifier.plant.network import Item, Network
from verifier.symbolic.system import Action
from verifier.symbolic.terms import FALSE, TRUE, Term, any_of, at_least, substitute


class Breaks:
    def __init__(self, network: Network) -> None:
        self._broken = {item: named(f"broken feed of {item.family}", item.name) for item in network.breakable}
        self.so_far = named("a feed has broken") if self._broken else FALSE
        self.all_whole = ~any_of(self._broken.values())
        self.one_at_most = ~at_least(2, self._broken.values())

    def whole(self, item: Item) -> Term:
        return ~self._broken.get(item, FALSE)

    def open_circuits(self) -> Iterator[Action]:
        """Any one feed may break, at any time and for any time."""
        for (family, name), broken in self._broken.items():
            yield Action(Event(Circuit.BREAK, name, family), self.all_whole, {broken: TRUE, self.so_far: TRUE})
            yield Action(Event(Circuit.MEND, name, family), broken, {broken: FALSE})


def late_shunt(track: Track, event: Event, action: Action) -> Action:
    """A train may be in a section that long before it shows. It shows before it leaves."""
    guard, updates = action.guard, dict(action.updates)
    for section, unseen in track.unseen.items():
        if section == section_entered(track.layout, event):
            updates[unseen] = unseen | ~track.occupied[section]
        elif any(updates.get(track.train[way]) is FALSE for way in track.layout.ways_in[section]):
            guard &= unseen >> substitute([track.occupied[section]], action.updates)[0]
    return Action(event, guard, updates, action.internal)


def shunts(track: Track) -> Iterator[Action]:
    return (Action(Event(Circuit.SHUNT, section), bit, {bit: FALSE}) for section, bit in track.unseen.items())
