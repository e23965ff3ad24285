"""An order of the units that keeps a decision diagram small, where a part stands in several places."""

from collections import Counter

from ideg_xl.engine.rbd.structure import Node, Part, Stage, Vote, nodes_under

# Among more members, the choice is made once and not after each.
_MOST_TO_WEIGH_AGAIN = 30


def units_in_order(top: Node) -> list[Node]:
    """Depth first. Nothing if any order is as good.

    The next member is the one with the smallest share of units not yet placed. Among equals it is the most used,
    and then the one that brings in the fewest.
    """
    nodes = nodes_under(top, into_stages=False)
    votes = [node for node in nodes if not isinstance(node, Part | Stage)]
    if len(votes) < 2 or not all(isinstance(node, Vote) for node in votes):
        return []
    uses = Counter(member for vote in votes for member in vote.members)
    if max(uses.values()) == 1:
        return []
    under: dict[Node, int] = {node: 1 << at for at, node in enumerate(nodes) if isinstance(node, Part | Stage)}
    for vote in votes:
        under[vote] = 0
        for member in vote.members:
            under[vote] |= under[member]
    order, unseen, pending = list[Node](), under[top], [[top]]

    def rank(node: Node) -> tuple[float, int, int]:
        new = (under[node] & unseen).bit_count()
        return new / under[node].bit_count(), -uses[node], new

    while unseen:
        members = pending[-1]
        if not members:
            pending.pop()
            continue
        members.remove(node := min(members[:_MOST_TO_WEIGH_AGAIN], key=rank) if len(members) > 1 else members[0])
        if not under[node] & unseen:
            continue
        if isinstance(node, Vote):
            fresh = [member for member in node.members if under[member] & unseen]
            pending.append(sorted(fresh, key=rank) if len(fresh) > _MOST_TO_WEIGH_AGAIN else fresh)
        else:
            order.append(node)
            unseen ^= under[node]
    return order
