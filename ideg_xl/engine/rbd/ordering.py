"""An order of the units that keeps a decision diagram small, where a part stands in several places."""

from collections import Counter

from ideg_xl.engine.rbd.structure import Node, Part, Stage, Vote, nodes_under

# Among more members, the choice is made once and not after each.
_MOST_TO_WEIGH_AGAIN = 30


def units_in_order(top: Node) -> list[Node]:
    """Depth first, each time into the member that brings in the fewest new units. Nothing if any order is as good."""
    nodes = nodes_under(top, into_stages=False)
    votes = [node for node in nodes if not isinstance(node, Part | Stage)]
    if len(votes) < 2 or not all(isinstance(node, Vote) for node in votes):
        return []
    if max(Counter(member for vote in votes for member in vote.members).values()) == 1:
        return []
    under: dict[Node, int] = {node: 1 << at for at, node in enumerate(nodes) if isinstance(node, Part | Stage)}
    for vote in votes:
        under[vote] = 0
        for member in vote.members:
            under[vote] |= under[member]
    order, unseen, pending = [], under[top], [[top]]

    def newness(node: Node) -> int:
        return (under[node] & unseen).bit_count()

    while unseen:
        if not (members := pending[-1]):
            pending.pop()
            continue
        members.remove(node := min(members[:_MOST_TO_WEIGH_AGAIN], key=newness))
        if newness(node) and isinstance(node, Vote):
            pending.append(sorted(node.members, key=newness))
        elif newness(node):
            order.append(node)
            unseen ^= under[node]
    return order
