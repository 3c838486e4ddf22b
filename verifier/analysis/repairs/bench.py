"""Runs many edited copies of a plant's model at once. Each variable is an integer, with a bit, or lane, for each."""

from collections.abc import Hashable, Iterable, Sequence
from functools import reduce
from operator import or_
from typing import TypeVar, cast

from verifier.analysis.repairs.edits import Edit, How, Spot, bridge, cut, with_every_edit, with_its_edits
from verifier.model.build import build
from verifier.model.circuits.controller import CircuitController
from verifier.plant.circuits import Circuit, Pace
from verifier.plant.claims import Or
from verifier.plant.events import Event
from verifier.plant.layout import grouped
from verifier.plant.plant import Plant
from verifier.symbolic.system import Action
from verifier.symbolic.terms import AND, FALSE, NOT, Term, nodes, positive, substitute, support

Key = TypeVar("Key", bound=Hashable)


class Rig:
    """The model of the plant with every edit in it."""

    def __init__(self, plant: Plant, spots: list[Spot]) -> None:
        model = build(edited := with_every_edit(plant, spots), for_proof=False)
        self.term, self.initial, self.settled = model.controller.term, model.system.initial, model.controller.settled
        self.extra = {s: (self.term(cut(n, s.place)), self.term(bridge(n, s.place))) for n, s in enumerate(spots)}
        self.actions = [a for a in model.system.actions if isinstance(a.label, Event) and a.label.kind != Circuit.MARK]
        self.hazards = [hazard.term for hazard in model.system.hazards]
        controller, signals = cast(CircuitController, model.controller), plant.layout.signal
        shows = [aspect(name) for name in signals for aspect in (controller.proceed, controller.restricting)]
        self.sights = [term for term in shows if term is not FALSE]
        self.sights += [self.term(claim.expression) for claim in plant.reachables]
        self.branches = {
            spot: self.term(with_its_edits(edited, spot))
            for spot in spots
            if spot.within is Or and spot.feed[1] == "relays"
        }
        self.quick = {move.event for move in controller.moves if move.pace is Pace.QUICK}
        self.starts_at_once = bool(controller.network.feeding_controls)
        """Whether a switch may start before the relays have answered a control."""


class Bench:
    """In each of several copies, lane 0 has no edit and lane `n` has the `n`th."""

    def __init__(self, rig: Rig, edits: Sequence[Edit], copies: int) -> None:
        self.width, self.effort, self.quick = len(edits) + 1, 0, rig.quick
        self.starts_at_once = rig.starts_at_once
        self.all = (1 << self.width * copies) - 1
        self.unedited = self.all // ((1 << self.width) - 1)
        spots = {edit.spot for edit in edits}
        unused = {extra: FALSE for spot, both in rig.extra.items() if spot not in spots for extra in both}
        roots = [term for action in rig.actions for term in (action.guard, *action.updates.values())]
        roots += [*rig.hazards, rig.settled, *rig.sights, *rig.branches.values()]
        slim = dict(zip(roots, substitute(roots, unused), strict=True))
        self.actions = [
            Action(a.label, slim[a.guard], {v: slim[x] for v, x in a.updates.items()}, a.internal) for a in rig.actions
        ]
        self.hazards, self.settled = [slim[hazard] for hazard in rig.hazards], slim[rig.settled]
        self.sights = [slim[term] for term in rig.sights]
        self.branches = grouped(
            (Event(Circuit.PICK, spot.items[0].name), (spot, slim[term])) for spot, term in rig.branches.items()
        )
        """The branches in parallel over which each relay may pick."""
        self._wire(rig, edits)
        terms = nodes([*slim.values(), *self._contacts])
        self._above = grouped((positive(arg), term) for term in terms for arg in term.args)
        self._state = dict.fromkeys(rig.initial, self.all)
        self._known: dict[Term, int] = {}
        self._each = {term: self.holds(term) & lanes for term, lanes in self._contacts.items()}
        self._closed = reduce(or_, self._each.values(), 0)
        """The lanes in which the contact that their edit brings in is closed."""

    def _wire(self, rig: Rig, edits: Sequence[Edit]) -> None:
        """Each extra contact is up in some lanes always, and in others as the edit's own is closed, or open."""
        contacts = list(dict.fromkeys(edit.contact for edit in edits))
        plain = dict.fromkeys((extra for both in rig.extra.values() for extra in both), FALSE)
        term_of = dict(zip(contacts, substitute(map(rig.term, contacts), plain), strict=True))
        self._contacts = self._lanes(term_of[edit.contact] for edit in edits)
        self._readers = grouped((variable, term) for term in self._contacts for variable in support([term]))
        self._worked = grouped((term_of[e.contact], x) for e in edits for x in rig.extra[e.spot])
        by_spot = self._lanes((edit.spot, edit.how) for edit in edits)
        self._extra: dict[Term, tuple[int, int, int]] = {}
        for spot, _ in by_spot:
            series, parallel, instead = (by_spot.get((spot, how), 0) for how in How)
            self._extra |= zip(rig.extra[spot], ((instead, 0, series), (0, instead | parallel, 0)), strict=True)

    def _lanes(self, keys: Iterable[Key]) -> dict[Key, int]:
        """For each key of the edits, the lanes of those that have it."""
        found: dict[Key, bytearray] = {}
        for lane, key in enumerate(keys, 1):
            if key not in found:
                found[key] = bytearray(self.width // 8 + 1)
            found[key][lane >> 3] |= 1 << (lane & 7)
        return {key: int.from_bytes(bits, "little") * self.unedited for key, bits in found.items()}

    def whole_copies(self, lanes: int) -> int:
        """All lanes of the copies whose unedited lane is among these."""
        return ((lanes & self.unedited) << self.width) - (lanes & self.unedited)

    def lanes_of(self, copies: int) -> int:
        """All lanes of the copies that have a bit in this number."""
        return self.whole_copies(sum(1 << n * self.width for n in range(copies.bit_length()) if copies >> n & 1))

    def in_any_copy(self, lanes: int) -> int:
        """A bit for the unedited plant and then each edit, if it is among these lanes in some copy."""
        while (length := lanes.bit_length()) > self.width:
            half = -(-length // (2 * self.width)) * self.width
            lanes = lanes >> half | lanes & (1 << half) - 1
        return lanes

    def counts(self, lanes: int) -> list[int]:
        """For the unedited plant and then each edit, in how many copies it is among these lanes."""
        bits = f"{lanes:b}"[::-1]
        return [bits[lane :: self.width].count("1") for lane in range(self.width)]

    def holds(self, root: Term) -> int:
        """The lanes in which the term holds. A conjunction is left at the first operand that leaves none."""
        known, top, every = self._known, positive(root), self.all
        stack = [] if top in known else [(top, 0, every)]
        while stack:
            term, done, lanes = stack.pop()
            self.effort += 1
            args = term.args
            while lanes and done < len(args):
                arg = args[done]
                operand = arg.negation if arg.op is NOT else arg
                if (value := known.get(operand)) is None:
                    if operand.op is AND:
                        stack += [(term, done, lanes), (operand, 0, every)]
                        break
                    value = known[operand] = self._variable(operand)
                if operand is arg:
                    lanes = value if lanes is every else lanes & value
                elif value:
                    lanes ^= value if lanes is every else lanes & value
                done += 1
            else:
                known[term] = lanes if term.op is AND else self._variable(term)
        return known[top] if top is root else self.all ^ known[top]

    def _variable(self, variable: Term) -> int:
        if variable not in self._extra:
            return self._state.get(variable, 0)
        always, if_closed, if_open = self._extra[variable]
        return always | (if_closed & self._closed) | (if_open ^ (if_open & self._closed))

    def take(self, steps: Iterable[tuple[Action, int]]) -> None:
        """Each action is taken in its lanes, which no other shares."""
        flips = [
            (variable, flipped)
            for action, lanes in steps
            for variable, value in action.updates.items()
            if lanes and (flipped := lanes & (self.holds(value) ^ self._state.get(variable, 0)))
        ]
        for variable, lanes in flips:
            self._state[variable] = self._state.get(variable, 0) ^ lanes
        self._forget(variable for variable, _ in flips)
        worked: list[Term] = []
        for term in {term: None for variable, _ in flips for term in self._readers.get(variable, ())}:
            closed = self.holds(term) & self._contacts[term]
            if closed != self._each[term]:
                self._closed ^= self._each[term] ^ closed
                self._each[term] = closed
                worked += self._worked[term]
        self._forget(worked)

    def _forget(self, variables: Iterable[Term]) -> None:
        """Only what was worked out from these is worked out again."""
        known, above = self._known, self._above
        stale = [variable for variable in variables if known.pop(variable, None) is not None]
        for term in stale:
            for reader in above.get(term, ()):
                if reader in known:
                    del known[reader]
                    stale.append(reader)
