"""A network as layers of decisions, by eliminating its members one at a time.

Once a member is decided, all that matters is which undecided members it leaves connected. Outcomes that leave the
same connections merge, so the work grows with the network's width and not with its paths.
"""

from collections import defaultdict
from collections.abc import Sequence

from ideg_xl.engine.rbd.structure import Network
from ideg_xl.errors import InputError

MOST_STATES = 200_000
# A decision leads to one of these, or to a state of the next layer, counted from 2.
CUT, CONNECTED = 0, 1


def elimination_order(network: Network) -> list[int]:
    """Greedily, the member that brings the fewest new ones into play."""
    size = len(network.members)
    neighbours: list[set[int]] = [set() for _ in range(size)]
    for start, end in network.links:
        if start < size and end < size and start != end:
            neighbours[start].add(end)
            neighbours[end].add(start)
    unseen, order = set(range(size)), []
    for first in (end for start, end in network.links if start == network.inlet):
        in_play = [first] if first in unseen else []
        unseen.discard(first)
        while in_play:
            chosen = min(in_play, key=lambda member: len(neighbours[member] & unseen))
            in_play.remove(chosen)
            in_play += sorted(neighbours[chosen] & unseen)
            unseen -= neighbours[chosen]
            order.append(chosen)
    return order


def decision_layers(network: Network, order: Sequence[int]) -> list[list[tuple[int, int]]]:
    """For each member in `order` and each state, where its working and its failing lead."""
    successors: dict[int, int] = defaultdict(int)
    predecessors = defaultdict(list)
    for start, end in network.links:
        successors[start] |= 1 << end
        predecessors[end].append(start)
    outlet = 1 << network.outlet
    if successors[network.inlet] & outlet:
        return [[(CONNECTED, CONNECTED)]]

    # A state holds, as bits, what the inlet and each undecided member with a link into the decided ones now lead to.
    tracked, known = [network.inlet], {network.inlet, network.outlet}
    states: dict[tuple[int, ...], int] = {(successors[network.inlet],): 2}
    layers, total = [], 0
    for member in order:
        joining = [other for other in dict.fromkeys([member, *predecessors[member]]) if other not in known]
        known.update(joining)
        tracked += joining
        position, bit = tracked.index(member), 1 << member
        del tracked[position]
        own_links = [successors[other] for other in joining]
        following: dict[tuple[int, ...], int] = {}
        layer = []
        for state in states:
            leads = [*state, *own_links]
            onward = leads.pop(position) & ~bit
            working = _settled(
                [lead ^ bit | onward if lead & bit else lead for lead in leads], tracked, outlet, following
            )
            layer.append((working, _settled([lead & ~bit for lead in leads], tracked, outlet, following)))
        layers.append(layer)
        states = following
        total += len(states) * (1 + len(tracked) // 8)
        if total > MOST_STATES:
            raise InputError("rbd.too_tangled")
    return layers


def _settled(leads: list[int], tracked: list[int], outlet: int, states: dict[tuple[int, ...], int]) -> int:
    reached = leads[0]
    if reached & outlet:
        return CONNECTED
    if not reached:
        return CUT
    # A link adds nothing if it leads to itself, to what the inlet reaches, or beside a link to the outlet.
    for at in range(1, len(leads)):
        leads[at] = outlet if leads[at] & outlet else leads[at] & ~(reached | 1 << tracked[at])
    return states.setdefault(tuple(leads), len(states) + 2)
