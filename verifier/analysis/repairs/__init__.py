"""Names the wiring mistake behind a trace, by the one-contact repair that stops it and keeps the plant usable.

Thousands of likely edits near the hazard are tried on the trace at once. The likeliest of those that stop it go on to
other runs, unsafe and useful, and the best of those to random runs of their own. This is advice: no verdict rests on
it, and a repaired plant is not proved.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from heapq import nlargest
from itertools import islice

from verifier.analysis.repairs.bench import Bench, Rig
from verifier.analysis.repairs.edits import Edit, How, Spot, atom_of, contacts_of, opposite, spots_of
from verifier.analysis.repairs.likelihood import Likelihood
from verifier.analysis.repairs.trial import Score, Trial, stopping, survivors, telling_runs
from verifier.plant.circuits import ALWAYS, NEVER
from verifier.plant.claims import Atom, Expression, Fact, Or
from verifier.plant.events import Event
from verifier.plant.layout import grouped
from verifier.plant.network import Item, Network
from verifier.plant.place import InputError
from verifier.plant.plant import Plant

MOST_RELAYS = 500
_NEAR_FEEDS, _CONTACTS_A_FEED = 100, 28
_MOST_EDITS, _MOST_TRIED, _FINALISTS, _FINALISTS_A_FEED = 6000, 300, 27, 5
"""How many edits are tried on the trace, on other runs, and on runs of their own."""
_MOST_DRAWN, _DRAWN_TRIED = 60, 6
"""How many drawn contacts are edited on the trace, and on other runs. Each that is free makes the model larger."""
_EACH_DOUBT, _MOST_DOUBTS = 0.4, 3
"""What an edit no longer does on the runs of the faulty plant, it may yet do on runs of its own."""
_EACH_LOSS, _MOST_LOST = 0.05, 1
"""A run may do something only thanks to the mistake, so one loss is put up with."""
_MOST_HINDERED = 16
_RIVALS, _WORTH_NAMING = 2, 0.2


def repairs(plant: Plant, trace: Sequence[Event], suspects: Sequence[Item]) -> list[Edit]:
    """The best repair, and those of a few other feeds that do nearly as well. `suspects` are where to start looking."""
    if not (circuits := plant.circuits) or len(circuits.relays) > MOST_RELAYS:
        return []
    network = Network(circuits)
    near = _near(network, suspects)
    fed = set([item for item in near if item in network.feeds][:_NEAR_FEEDS])
    spots = list(spots_of(circuits, lambda items: not fed.isdisjoint(items)))
    chance = _likeliest(network, contacts_of(plant, circuits), spots, Likelihood(plant, circuits, trace))
    try:
        rig, edits = _rigged(plant, spots, list(chance), _MOST_DRAWN)
    except InputError:
        return []
    sensible = (e for e in stopping(rig, trace, edits) if not (e.leaves_idle_contacts(plant) or e.shorts(plant)))
    if not (edits := list(islice(sensible, _MOST_TRIED))):
        return []
    if sum(spot.is_drawn for spot in rig.extra) > _DRAWN_TRIED:
        rig, edits = _rigged(plant, spots, edits, _DRAWN_TRIED)
    runs = telling_runs(rig, trace)
    _, *each = Trial(Bench(rig, edits, runs.number)).run(runs.plan).scores()
    scores = {edit: _excused(network, edit, s) for edit, s in zip(edits, each, strict=True) if not s.is_unsafe}
    weight = {edit: chance[edit] / _hindrance(score) for edit, score in scores.items()}
    doubted = {edit: weight[edit] * _EACH_DOUBT ** min(len(scores[edit].lost), _MOST_DOUBTS) for edit in weight}
    if not (finalists := _best(doubted, _FINALISTS_A_FEED)[:_FINALISTS]):
        return []
    weight = {
        edit: weight[edit] * _EACH_LOSS ** min(lost + working.lacks // 2, 2)
        for edit, working in survivors(rig, trace, finalists, runs).items()
        if (lost := len(scores[edit].lost - working.does)) <= _MOST_LOST
    }
    ranked = _best(weight, 1)[: 1 + _RIVALS]
    return [edit for edit in ranked if weight[edit] >= _WORTH_NAMING * weight[ranked[0]]]


def _rigged(plant: Plant, spots: Sequence[Spot], edits: Sequence[Edit], most: int) -> tuple[Rig, list[Edit]]:
    """A rig in which only so many drawn contacts are free, those of the first edits; and the edits that it can make."""
    free = list(dict.fromkeys(edit.spot for edit in edits if edit.spot.is_drawn))[:most]
    try:
        rig = Rig(plant, [spot for spot in spots if not spot.is_drawn or spot in free])
    except InputError:  # With its contacts free to be anything, a polar coil may have too many paths.
        if not free:
            raise
        return _rigged(plant, spots, edits, len(free) // 4)
    return rig, [edit for edit in edits if edit.spot in rig.extra]


def _near(network: Network, suspects: Sequence[Item]) -> list[Item]:
    """Back from the hazard through what works each thing, and then whatever reads those."""
    found = dict.fromkeys(suspects)
    for neighbours in (network.reads, lambda item: (*network.reads(item), *network.readers.get(item, ()))):
        queue = list(found)
        for item in queue:
            queue += (fresh := [other for other in neighbours(item) if other not in found])
            found |= dict.fromkeys(fresh)
    return [*found, *(item for item in network.feeds if item not in found)]


def _likeliest(
    network: Network, contacts: Sequence[Expression], spots: Sequence[Spot], likelihood: Likelihood
) -> dict[Edit, float]:
    """Edits with the contacts that best fit each feed, the likeliest first. No wire or signal may feed itself."""
    items = {contact: Item.of(atom_of(contact)) for contact in contacts}
    behind = {item: {item, *network.contacts(item)} for item in set(items.values()) if network.is_instant(item)}
    chance: dict[Edit, float] = {}
    for (owner, _), own in grouped(((s.items[0], s.is_drawn and s.feed), s) for s in spots).items():
        usable = (c for c, item in items.items() if not (network.is_instant(owner) and owner in behind.get(item, ())))
        fit = partial(likelihood.fit_at, own[0])
        fitting = nlargest(max(_CONTACTS_A_FEED, _MOST_EDITS // len(spots)), usable, fit)
        chance |= {edit: likelihood(edit) for spot in own for edit in _edits(spot, fitting)}
    return {edit: chance[edit] for edit in nlargest(_MOST_EDITS, chance, chance.__getitem__) if chance[edit]}


def _edits(spot: Spot, contacts: Sequence[Expression]) -> Iterator[Edit]:
    against = opposite(spot.part)
    yield from (Edit(spot, how, c) for c in contacts if c not in (spot.part, against) for how in spot.hows)
    yield from [Edit(spot, How.INSTEAD, against)] * spot.is_contact
    yield from [Edit(spot, How.INSTEAD, NEVER)] * (spot.is_drawn and spot.is_contact)
    if spot.is_contact and (spot.within or spot.is_drawn):
        yield Edit(spot, How.INSTEAD, NEVER if spot.within is Or else ALWAYS)


def _excused(network: Network, edit: Edit, score: Score) -> Score:
    """A branch that is taken out, or made a stick branch, is not meant to pick its relay. One in another feed may
    have done so only through the mistake, unless that feed is all that the edited one works."""
    spot, owner = edit.spot, edit.spot.items[0]
    sticks = edit.how is How.INSTEAD and edit.contact == Atom(Fact.UP, owner.name, spot.place)

    def is_meant(branch: Spot) -> bool:
        if branch.feed != spot.feed:
            return {*network.readers.get(owner, ())} - {owner} != {*branch.items}
        is_around = spot.address[: len(branch.address)] == branch.address
        return (sticks and is_around) or (branch is spot and edit.is_removal)

    return score._replace(lost=frozenset(x for x in score.lost if not (isinstance(x, Spot) and is_meant(x))))


def _hindrance(score: Score) -> float:
    """There is a limit, since the right repair of a gross mistake hinders in most runs."""
    return (1 + min(score.hindered, _MOST_HINDERED) / 8) ** 2


def _best(weight: dict[Edit, float], a_feed: int) -> list[Edit]:
    """The heaviest first, and no more than so many of one feed."""
    ranked = sorted(weight, key=weight.__getitem__, reverse=True)
    kept = {edit for own in grouped((edit.spot.owner, edit) for edit in ranked).values() for edit in own[:a_feed]}
    return [edit for edit in ranked if edit in kept]
