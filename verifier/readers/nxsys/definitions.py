"""The relays, timers and labels that a plant defines."""

from collections.abc import Collection, Sequence

from verifier.plant.circuits import ALWAYS, NEVER, Pace, Relay, Wire
from verifier.plant.claims import And, Atom, Expression, Fact, Not, Or
from verifier.plant.place import InputError, Place, Problem, suggest
from verifier.readers.nxsys.expansion import Expander
from verifier.readers.nxsys.forms import Form, Group, fault, item, number_at, relay_at, relay_of, word_of

_CONSTANTS = {"T": ALWAYS, "1": ALWAYS, "NIL": NEVER, "0": NEVER}


class Definitions:
    """Every contact is read as a relay's, whoever works that relay."""

    def __init__(self, expander: Expander) -> None:
        self.expander = expander
        self.relays: dict[str, Relay] = {}
        self.labels: dict[str, Wire] = {}
        self.contacts: dict[str, Place] = {}
        """Where each relay is first read."""
        self.menu_buttons: dict[str, Place] = {}
        self.problems: list[Problem] = []
        self.warnings: list[Problem] = []

    def relay(self, form: Group) -> None:
        self._define(Relay(str(relay_at(form, 1)), self._series(form.items[2:], 1), form.place))

    def timer(self, form: Group) -> None:
        name, seconds = str(relay_at(form, 1)), number_at(form, 2, "the time in seconds")
        if seconds < 0:
            raise fault(form.items[2], "a time cannot be negative")
        self._define(Relay(name, self._series(form.items[3:], 1), form.place, pick=Pace.TIMED, seconds=seconds))

    def menu(self, form: Group) -> None:
        """A relay that puts up a row of buttons: `(MENU relay circuit title options ((label button lamp) ...))`."""
        name, buttons = relay_at(form, 1), item(form, 5, "its buttons")
        self._define(Relay(str(name), self._series(form.items[2:3], 1), form.place))
        self.menu_buttons[f"{name.number}MNZ"] = form.place
        for button in buttons.items if isinstance(buttons, Group) else (buttons,):
            if not isinstance(button, Group):
                raise fault(button, 'expected a button, such as ("Local" 4MNA)')
            self.menu_buttons[str(relay_at(button, 1))] = button.place

    def ties(self, switches: Collection[int]) -> dict[int, int]:
        """Switches with no detection, whose controls only repeat another's. That is how a slip is drawn."""
        ties = {}
        masters = {(f"{number}NWZ", f"{number}RWZ"): number for number in switches}
        for names, number in masters.items():
            normal, reverse = (self._repeated_by(name) for name in names)
            if (normal, reverse) in masters and self.contacts.keys().isdisjoint((f"{number}NWP", f"{number}RWP")):
                ties[number] = masters[normal, reverse]
        return {number: master for number, master in ties.items() if master not in ties}

    def _repeated_by(self, name: str) -> str:
        relay = self.relays.get(name)
        return relay.feed.name if relay and relay.pick is Pace.QUICK and isinstance(relay.feed, Atom) else ""

    def _define(self, relay: Relay) -> None:
        if earlier := self.relays.get(relay.name):
            message = f"relay {relay.name} is already defined at {earlier.place.row}; NXSYS keeps this later one"
            self.warnings.append(Problem(relay.place, message))
        self.relays[relay.name] = relay

    def _series(self, forms: Sequence[Form], depth: int) -> Expression:
        operands = tuple(self._contact(form, depth) for form in forms)
        return operands[0] if len(operands) == 1 else And(operands)

    def _contact(self, form: Form, depth: int) -> Expression:
        self.expander.spend(form, depth)
        if not isinstance(form, Group):
            return self._named(form)
        if not form.items:
            return NEVER
        if form.head == "AND":
            return self._series(form.rest, depth + 1)
        if form.head == "OR":
            return Or(tuple(self._contact(operand, depth + 1) for operand in form.rest))
        if form.head == "NOT":
            if len(form.rest) != 1:
                raise fault(form, "NOT takes one contact")
            return Not(self._contact(form.rest[0], depth + 1))
        if form.head == "LABEL":
            return self._label(form, depth)
        if form.head in self.expander.macros:
            return self._contact(self.expander.expand(form), depth + 1)
        hint = suggest(form.head, ["AND", "OR", "NOT", "LABEL", *self.expander.macros])
        return self._faulty(form, f"{form.head or 'this'} is not AND, OR, NOT, LABEL or a macro defined above.{hint}")

    def _named(self, form: Form) -> Expression:
        word = word_of(form)
        if name := relay_of(form):
            self.contacts.setdefault(str(name), form.place)
            return Atom(Fact.UP, str(name), form.place)
        if word in _CONSTANTS:
            return _CONSTANTS[word]
        if word in self.labels:
            return Atom(Fact.UP, word, form.place)
        hint = suggest(word, self.labels) if len(self.problems) < 20 else ""
        return self._faulty(form, f"{word or 'this'} is neither a relay nor a label defined above.{hint}")

    def _label(self, form: Group, depth: int) -> Expression:
        name = word_of(item(form, 1, "a name"))
        item(form, 2, "contacts")
        if not name[:1].isalpha() or name in _CONSTANTS:
            raise fault(form.items[1], "the name of a label must begin with a letter, and be neither T nor NIL")
        wire = Wire(name, self._series(form.items[2:], depth + 1), form.place)
        if self.labels.setdefault(name, wire) is not wire:
            self._faulty(form, f"label {name} is already defined at {self.labels[name].place.row}")
        return Atom(Fact.UP, name, form.place)

    def _faulty(self, form: Form, message: str) -> Expression:
        self.problems.append(Problem(form.place, message))
        if len(self.problems) >= 100:
            raise InputError(*self.problems)
        return NEVER
