"""From a structure to the decisions of a reduced, ordered binary decision diagram."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from ideg_xl.engine.rbd.network import decision_layers, elimination_order
from ideg_xl.engine.rbd.structure import Network, Node, Part, Stage, Vote
from ideg_xl.errors import InputError

MOST_DECISIONS = 400_000
FAILS, WORKS = 0, 1
_LAST, _DEEPEST = sys.maxsize, 30_000
# Its unit, and what follows if that unit works and if it fails.
Decision = tuple[int, int, int]


class Halves(NamedTuple):
    """Two decisions that are still to be joined."""

    one: int
    other: int
    # The outcome of one that settles both: FAILS in series, and WORKS in parallel.
    decisive: int


@contextmanager
def deep_recursion() -> Iterator[None]:
    """A chain of decisions is as deep as the blocks are many. Calls from Python to Python use no machine stack."""
    usual = sys.getrecursionlimit()
    sys.setrecursionlimit(usual + _DEEPEST)
    try:
        yield
    finally:
        sys.setrecursionlimit(usual)


class Builder:
    def __init__(self) -> None:
        self.decisions: list[Decision] = [(_LAST, FAILS, FAILS), (_LAST, WORKS, WORKS)]
        self.units: list[Part | Stage] = []
        self._numbers: dict[Decision, int] = {}
        # What has been worked out, by its operands: choices, and joins in series and in parallel.
        self._chosen: dict[tuple[int, int, int], int] = {}
        self._joins: tuple[dict[int, int], ...] = ({}, {})
        self._built: dict[Node, int] = {}
        # How many places for units each node has under it.
        self._sizes: dict[Node, int] = {}

    def build(self, node: Node) -> int:
        if node not in self._built:
            if isinstance(node, Vote):
                self._built[node] = self._vote(node)
            elif isinstance(node, Network):
                self._built[node] = self._network(node)
            else:
                self._built[node] = self._decision(len(self.units), WORKS, FAILS)
                self.units.append(node)
        return self._built[node]

    def halves(self, node: Node) -> Halves:
        """All of a node but its last join, which is usually the largest."""
        if not isinstance(node, Vote) or node.needed not in (1, len(node.members)):
            return Halves(self.build(node), WORKS, FAILS)
        first, *others = self._members(node)
        decisive = WORKS if node.needed == 1 else FAILS
        rest = others.pop() if others else first
        for member in reversed(others):
            rest = self._join(rest, member, decisive)
        return Halves(rest, first, decisive)

    def _members(self, vote: Vote) -> list[int]:
        """They are joined from the last unit up and, of those that begin alike, from the smallest."""
        built = [(self.build(member), self._sizes.get(member, 1)) for member in vote.members]
        self._sizes[vote] = sum(size for _, size in built)
        built.sort(key=lambda member: (self.decisions[member[0]][0], -member[1]))
        return [number for number, _ in built]

    def _vote(self, vote: Vote) -> int:
        if vote.needed in (1, len(vote.members)):
            return self._join(*self.halves(vote))
        members, needed = self._members(vote), vote.needed
        at_least = {0: WORKS}
        for at in reversed(range(len(members))):
            counts = range(max(1, needed - at), min(needed, len(members) - at) + 1)
            at_least = {0: WORKS} | {
                n: self._choose(members[at], at_least[n - 1], at_least.get(n, FAILS)) for n in counts
            }
        return at_least[needed]

    def _network(self, network: Network) -> int:
        order = elimination_order(network)
        members = [self.build(network.members[index]) for index in order] or [WORKS]
        outcomes: list[int] = []
        for member, layer in reversed(list(zip(members, decision_layers(network, order), strict=False))):
            below = [FAILS, WORKS, *outcomes]
            outcomes = [self._choose(member, below[working], below[failed]) for working, failed in layer]
        return outcomes[0]

    def _decision(self, unit: int, working: int, failed: int) -> int:
        if working == failed:
            return working
        decision, fresh = (unit, working, failed), len(self.decisions)
        if (number := self._numbers.setdefault(decision, fresh)) == fresh:
            self.decisions.append(decision)
        return number

    def _choose(self, condition: int, then: int, otherwise: int) -> int:
        """If-then-else."""
        if then == WORKS:
            return self._join(condition, otherwise, WORKS)
        if otherwise == FAILS:
            return self._join(condition, then, FAILS)
        if condition <= WORKS or then == otherwise:
            return then if condition else otherwise
        if (found := self._chosen.get(key := (condition, then, otherwise))) is not None:
            return found
        decisions = self.decisions
        unit, if_working, if_failed = decisions[condition]
        then_unit, then_working, then_failed = decisions[then]
        else_unit, else_working, else_failed = decisions[otherwise]
        if then_unit < unit or else_unit < unit:
            unit, if_working, if_failed = then_unit if then_unit < else_unit else else_unit, condition, condition
        if then_unit != unit:
            then_working = then_failed = then
        if else_unit != unit:
            else_working = else_failed = otherwise
        working = self._choose(if_working, then_working, else_working)
        found = self._chosen[key] = self._decision(unit, working, self._choose(if_failed, then_failed, else_failed))
        if len(self._chosen) > MOST_DECISIONS:
            raise InputError("rbd.too_tangled")
        return found

    def _join(self, one: int, other: int, decisive: int) -> int:
        return _joined(one, other, decisive, self._joins[decisive], self.decisions, self._numbers)


def _joined(
    one: int, other: int, decisive: int, known: dict[int, int], decisions: list[Decision], numbers: dict[Decision, int]
) -> int:
    """In series, where FAILS is decisive, or in parallel, where WORKS is.

    Most of the time is spent here, so it keeps to local names and calls only itself.
    """
    if one > other:
        one, other = other, one
    if one <= WORKS:
        return one if one == decisive else other
    if one == other:
        return one
    # No two pairs give the same, and a number is looked up faster than a pair.
    key = other * other + one
    if key in known:
        return known[key]
    unit, working, failed = decisions[one]
    other_unit, other_working, other_failed = decisions[other]
    if unit < other_unit:
        other_working = other_failed = other
    elif unit > other_unit:
        unit, working, failed = other_unit, one, one
    found = _joined(working, other_working, decisive, known, decisions, numbers)
    failed = _joined(failed, other_failed, decisive, known, decisions, numbers)
    if found != failed:
        decision, fresh = (unit, found, failed), len(decisions)
        if (found := numbers.setdefault(decision, fresh)) == fresh:
            decisions.append(decision)
    known[key] = found
    if len(known) > MOST_DECISIONS:
        raise InputError("rbd.too_tangled")
    return found
