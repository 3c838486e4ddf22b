"""Puts the field, the logic and the properties together as one system."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from verifier.model.acceptances import Accepting, mutable
from verifier.model.areas import areas_of
from verifier.model.controller import Controller, Story
from verifier.model.field_lemmas import field_guesses, field_lemmas
from verifier.model.goals import Goal, rule_goals, state, switch_goal
from verifier.model.hazards import Hazards
from verifier.model.movements import Movements
from verifier.model.table.controller import TableController
from verifier.model.track import Track
from verifier.model.trains import Trains
from verifier.plant.circuits import BEFORE_THE_START
from verifier.plant.events import Event, Field
from verifier.plant.layout import Setting, grouped
from verifier.plant.plant import Plant
from verifier.plant.properties import BY_THE_LAMPS, Property
from verifier.symbolic.system import Action, Slice, System, Target
from verifier.symbolic.terms import FALSE, TRUE, Term


@dataclass(frozen=True)
class Model:
    """Actions are labelled with events. A hazard's group is its property, or starts with it."""

    system: System
    controller: Controller
    goals: tuple[Goal, ...]
    accepted: tuple[Target, ...] = ()
    """The hazards at which a run is left, since the plant accepts them."""

    def slice(self, story: Story, targets: Iterable[Target] | None = None) -> Slice:
        """The actions of a story, with these targets or else the hazards on its track."""
        if targets is None:
            targets = (t for t in self.system.hazards if t.subject is None or t.subject in story.sections)
        return Slice(self._labelled(story.moves), self._labelled(story.eager), tuple(targets))

    def _labelled(self, events: Iterable[Event]) -> tuple[Action, ...]:
        return tuple(action for event in dict.fromkeys(events) for action in self.by_label.get(event, ()))

    @cached_property
    def by_label(self) -> dict[Hashable, tuple[Action, ...]]:
        return grouped((action.label, action) for action in self.system.actions)

    @cached_property
    def mutable_hazards(self) -> tuple[Target, ...]:
        """The hazards, whether accepted or not, over signals that can be muted."""
        twin, lit = mutable(self.controller), self.controller.as_lit()
        return _hazards(twin, Movements(twin), self.system.actions, lit and mutable(lit))


def build(plant: Plant, *, for_proof: bool = True) -> Model:
    """A model that is only to be run needs no lemmas, and no hazard that takes a mark to see."""
    controller = _controller(Track(plant))
    controller.for_proof = for_proof
    movements = Movements(controller)
    trains = Trains(movements)
    possible = (action for action in (*controller.actions(), *trains.actions()) if action.guard is not FALSE)
    actions = tuple(controller.react(trains.react(_starting(action, controller.track))) for action in possible)
    guesses = (*field_guesses(movements), *controller.guesses(movements)) if for_proof else ()
    system = System(
        initial=controller.initial,
        actions=actions,
        hazards=_hazards(controller, movements, actions, controller.as_lit()),
        candidates=(*field_lemmas(movements), *controller.lemmas(movements), *guesses) if for_proof else (),
        doubtful=frozenset(guesses),
        areas=areas_of(plant, actions) if for_proof else {},
        companions=_at_rest(controller.track),
    )
    model = Model(system, controller, tuple(_goals(controller, movements)))
    if not plant.acceptances:
        return model
    accepting = Accepting(controller, model.mutable_hazards, actions)
    return Model(accepting.system(system), controller, tuple(accepting.goals(model.goals)), accepting.targets())


def _hazards(
    controller: Controller, movements: Movements, actions: Sequence[Action], lit: Controller | None
) -> tuple[Target, ...]:
    hazards, plant = Hazards(movements), controller.plant
    claims = (Target(f"{Property.INVARIANT} {c.title}", ~controller.term(c.expression)) for c in plant.invariants)
    found = hazards.all()
    if lit:
        hazards = Hazards(Movements(lit))
        found = (own if own.group in BY_THE_LAMPS else seen for own, seen in zip(hazards.all(), found, strict=True))
    judged = [_when_judged(target, controller) for target in found]
    judged += (replace(claim, term=claim.term & controller.settled) for claim in claims)
    judged += (*hazards.of_starting(actions), *controller.hazards(movements))
    return tuple(target for target in judged if target.term is not FALSE)


def _at_rest(track: Track) -> dict[Term, Term]:
    """How a switch lies says more once it has come to rest, since the locking has been judged by then."""
    settings = (setting for switch in track.layout.switches for setting in Setting.both(switch))
    return {track.lies(own): ~track.moving[own.switch] for own in settings if track.moving[own.switch] is not FALSE}


def _when_judged(target: Target, controller: Controller) -> Target:
    moment = controller.lets(target.finale) if isinstance(target.finale, Event) else controller.judged
    return replace(target, term=target.term & moment)


def _goals(controller: Controller, movements: Movements) -> Iterator[Goal]:
    plant = controller.plant
    yield from controller.goals()
    for claim in plant.reachables:
        feat = state(controller.term(claim.expression) & controller.settled, f'no run reaches "{claim.title}"')
        yield Goal(Property.REACHABLE, claim.title, (feat,), claim.place, claim)
    for switch in plant.own_sections:
        by_hand = [Event(Field.HAND, *setting) for setting in Setting.both(switch)]
        yield switch_goal(movements, switch, by_hand if switch in plant.hand_thrown else controller.throws(switch))
    yield from rule_goals(movements)


def _controller(track: Track) -> Controller:
    plant = track.plant
    if plant.circuits:
        from verifier.model.circuits import circuit_controller

        return circuit_controller(track, plant.circuits)
    if plant.frame:
        from verifier.model.levers import frame_controller

        return frame_controller(track, plant.frame)
    if plant.table:
        return TableController(track, plant.table)
    raise ValueError("the plant has no logic")


def _starting(action: Action, track: Track) -> Action:
    """Trains may be put in their berths only until something is done, other than by a relay or timer."""
    if action.internal or (isinstance(action.label, Event) and action.label.kind in BEFORE_THE_START):
        return action
    return Action(action.label, action.guard, {**action.updates, track.started: TRUE})
