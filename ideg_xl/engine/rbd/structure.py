"""How blocks are connected. Nodes compare by identity: one object in two places is one physical thing."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ideg_xl.engine.life.models import Model


class Fixed(NamedTuple):
    """Chances that do not change with time. Both are kept, so that a tiny one keeps its digits."""

    works: float
    fails: float


@dataclass(frozen=True, eq=False)
class Cause:
    """What fails several like parts at once. It makes up the share `beta` of each one's failures."""

    name: str
    beta: float


@dataclass(frozen=True, eq=False)
class Part:
    name: str
    life: Model | Fixed
    # The name of its row in the block table, which a quantity of parts shares.
    block: str = ""
    capacity: float = math.inf
    cause: Cause | None = None
    # The share of the life's failure rate, or of a fixed chance of failure, that this part stands for.
    share: float = 1.0


@dataclass(frozen=True, eq=False)
class Vote:
    """Works while `needed` of its members do: all of them in series, and one in parallel."""

    needed: int
    members: tuple["Node", ...]


@dataclass(frozen=True, eq=False)
class Network:
    """Works while working members lead from the inlet to the outlet. Links are pairs of indexes into `members`."""

    members: tuple["Node", ...]
    links: tuple[tuple[int, int], ...]

    @property
    def inlet(self) -> int:
        return len(self.members)

    @property
    def outlet(self) -> int:
        return len(self.members) + 1


@dataclass(frozen=True, eq=False)
class Standby:
    """The first `needed` members run, and the next takes over when one fails."""

    members: tuple["Node", ...]
    # The chance that a changeover succeeds.
    switch: float = 1.0
    # How fast a waiting member ages: 0 is cold, and 1 as if running.
    dormancy: float = 0.0
    needed: int = 1


@dataclass(frozen=True, eq=False)
class LoadSharing:
    """With m of n members left, each one's failure rate is (n / m) ** exponent times its own."""

    needed: int
    members: tuple["Node", ...]
    exponent: float = 1.0

    def stress(self, working: Any) -> Any:
        return (len(self.members) / working) ** self.exponent


# The members of these depend on each other, so the stage enters a system as one unit.
Stage = Standby | LoadSharing
Node = Part | Vote | Network | Stage


def in_series(members: Sequence[Node]) -> Node:
    return members[0] if len(members) == 1 else Vote(len(members), tuple(members))


def nodes_under(top: Node, into_stages: bool = True) -> list[Node]:
    """Each node once, and after its members."""
    found: dict[Node, None] = {}
    path: list[tuple[Node, Iterator[Node]]] = [(top, iter([top]))]
    while path:
        for member in path[-1][1]:
            if isinstance(member, Part) or (not into_stages and isinstance(member, Stage)):
                found[member] = None
            elif member not in found:
                path.append((member, iter(member.members)))
                break
        else:
            found[path.pop()[0]] = None
    return list(found)


def parts_of_node(top: Node) -> list[Part]:
    return [node for node in nodes_under(top) if isinstance(node, Part)]
