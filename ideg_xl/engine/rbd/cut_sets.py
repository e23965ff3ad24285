"""Minimal cut sets, held as a zero-suppressed decision diagram (Rauzy, 1993), so that none need be listed."""

import heapq
import math
import sys
from collections.abc import Iterator, Sequence

from ideg_xl.engine.rbd.decision_diagram import DecisionDiagram
from ideg_xl.engine.rbd.decisions import FAILS, MOST_DECISIONS, WORKS, deep_recursion
from ideg_xl.errors import InputError

# The family of no sets, and that of the empty set alone.
_NONE, _EMPTY = 0, 1
# A set's cost is minus the log of its probability. Each member adds a little, so the smaller of equal sets is first.
_EACH, _NEVER = 1e-9, 1e4


class CutSets:
    """A set is of indexes into the diagram's units."""

    def __init__(self, diagram: DecisionDiagram) -> None:
        self._decisions = diagram.decisions
        # Each family's first unit, its sets that have that unit (less the unit), and those that lack it.
        self._families = [(sys.maxsize, _NONE, _NONE), (sys.maxsize, _NONE, _EMPTY)]
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._pruned: dict[tuple[int, int], int] = {}
        minimal = [_EMPTY, _NONE]
        with deep_recursion():
            for unit, working, failed in self._decisions[2 : diagram.root + 1]:
                minimal.append(self._family(unit, self._survived(minimal[failed], working), minimal[working]))
        self._root = minimal[diagram.root]

    def _family(self, unit: int, having: int, lacking: int) -> int:
        if having == _NONE:
            return lacking
        number = self._numbers.setdefault((unit, having, lacking), len(self._families))
        if number == len(self._families):
            self._families.append((unit, having, lacking))
        return number

    def _survived(self, family: int, decision: int) -> int:
        """Those of the family's sets whose failure leaves the decision working."""
        if decision == FAILS:
            return _NONE
        if decision == WORKS or family <= _EMPTY:
            return family
        if (found := self._pruned.get(key := (family, decision))) is not None:
            return found
        unit, having, lacking = self._families[family]
        decided, working, failed = self._decisions[decision]
        if decided < unit:
            found = self._survived(family, working)
        else:
            if decided > unit:
                working = failed = decision
            found = self._family(unit, self._survived(having, failed), self._survived(lacking, working))
        self._pruned[key] = found
        if len(self._pruned) > 2 * MOST_DECISIONS:
            raise InputError("rbd.too_tangled")
        return found

    def count(self) -> int:
        counts = [0, 1]
        for _, having, lacking in self._families[2 : self._root + 1]:
            counts.append(counts[having] + counts[lacking])
        return counts[self._root]

    def singles(self) -> list[int]:
        found, family = [], self._root
        while family > _EMPTY:
            unit, having, family = self._families[family]
            found += [unit] * (having == _EMPTY)
        return found

    def likeliest_first(self, failed: Sequence[float]) -> Iterator[tuple[int, ...]]:
        """Each set is the cheapest way on from a fork that an earlier one passed by."""
        costs = [_EACH + (-math.log(chance) if chance > 0 else _NEVER) for chance in failed]
        least = [math.inf, 0.0]
        for unit, having, lacking in self._families[2 : self._root + 1]:
            least.append(min(costs[unit] + least[having], least[lacking]))
        # The members so far are a linked list, which forks share.
        forks: list[tuple[float, int, float, int, int]] = [(least[self._root], 0, 0.0, self._root, -1)]
        links: list[tuple[int, int]] = []
        while forks and forks[0][0] < math.inf:
            _, _, spent, family, last = heapq.heappop(forks)
            while family > _EMPTY:
                unit, having, lacking = self._families[family]
                links.append((unit, last))
                ways = [(spent + costs[unit], having, len(links) - 1), (spent, lacking, last)]
                (spent, family, last), other = sorted(ways, key=lambda way: way[0] + least[way[1]])
                if other[1] != _NONE:
                    heapq.heappush(forks, (other[0] + least[other[1]], len(links), *other))
            members = []
            while last >= 0:
                unit, last = links[last]
                members.append(unit)
            yield tuple(reversed(members))
