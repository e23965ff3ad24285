"""How blocks are connected. Nodes compare by identity: one object in two places is one physical thing."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ideg_xl.engine.life.models import Model


@dataclass(frozen=True, eq=False)
class Part:
    name: str
    # A life model, or a reliability that does not change with time.
    life: Model | float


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
    """One member runs, and the next takes over when it fails."""

    members: tuple["Node", ...]
    # The chance that a changeover succeeds.
    switch: float = 1.0
    # How fast a waiting member ages: 0 is cold, and 1 as if running.
    dormancy: float = 0.0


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

    def visit(node: Node) -> None:
        if node not in found:
            if not isinstance(node, Part) and (into_stages or not isinstance(node, Stage)):
                for member in node.members:
                    visit(member)
            found[node] = None

    visit(top)
    return list(found)


def parts_of_node(top: Node) -> list[Part]:
    return [node for node in nodes_under(top) if isinstance(node, Part)]
