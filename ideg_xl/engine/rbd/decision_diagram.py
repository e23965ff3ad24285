"""A structure as a binary decision diagram over its independent units, and the chances that it gives."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from ideg_xl.engine.life.sample import Flags
from ideg_xl.engine.numerics import Floats, floats
from ideg_xl.engine.rbd.decisions import FAILS, WORKS, Builder, Decision, deep_recursion
from ideg_xl.engine.rbd.halves import chance_of
from ideg_xl.engine.rbd.ordering import units_in_order
from ideg_xl.engine.rbd.structure import Node

# Times are taken in batches, so that the probabilities of all decisions fit in about this many floats.
_FLOATS_AT_ONCE = 4_000_000


class DecisionDiagram:
    def __init__(self, structure: Node, inner: Sequence[Node] = ()) -> None:
        """`inner` are the nodes within it whose own chances are wanted."""
        self._builder, self._nodes = Builder(), (structure, *inner)
        with deep_recursion():
            for unit in units_in_order(structure):
                self._builder.build(unit)
            self._halves = self._builder.halves(structure)
            for node in inner:
                self._builder.build(node)
        # These include the decisions that only a step of the building needed.
        self.units, self._made = self._builder.units, self._builder.decisions

    @cached_property
    def _roots(self) -> list[int]:
        with deep_recursion():
            roots = [self._builder.build(node) for node in self._nodes]
        del self._builder
        return roots

    @cached_property
    def _renumbered(self) -> dict[int, int]:
        """Only what the roots reach, with the last unit's decisions first."""
        reached = {FAILS, WORKS, *self._roots}
        for number in range(max(self._roots), WORKS, -1):
            if number in reached:
                reached.update(self._made[number][1:])
        kept = sorted(sorted(reached), key=lambda number: -self._made[number][0])
        return {old: new for new, old in enumerate(kept)}

    @cached_property
    def decisions(self) -> list[Decision]:
        new = self._renumbered
        return [(unit, new[working], new[failed]) for unit, working, failed in map(self._made.__getitem__, new)]

    @property
    def root(self) -> int:
        return self._renumbered[self._roots[0]]

    @cached_property
    def _layers(self) -> list[tuple[int, slice, Any, Any]]:
        units, working, failed = np.array(self.decisions).T
        edges = [*(np.flatnonzero(np.diff(units)) + 1).tolist(), len(units)]
        return [(self.decisions[a][0], slice(a, b), working[a:b], failed[a:b]) for a, b in pairwise(edges)]

    def chance(self, outcome: int, up: Floats, down: Floats) -> float:
        """Of WORKS or of FAILS, at one time. For one answer, this is quicker than finishing the diagram."""
        return chance_of(outcome, self._halves, self._made, up.tolist(), down.tolist())

    def probabilities(self, up: Floats, down: Floats, with_importance: bool) -> tuple[Floats, Floats, Floats]:
        """The chances of working and of failing, and each unit's Birnbaum importance.

        `up` and `down` have a row a unit and a column a time. Both chances are sums of products, with no
        subtraction, so each keeps its digits when the other is nearly 1.
        """
        if up.shape[1] == 1 and not with_importance:
            works, fails = self._at_one_time(up[:, 0].tolist(), down[:, 0].tolist())
            return floats([works]), floats([fails]), np.zeros_like(up)
        step = max(1, _FLOATS_AT_ONCE // len(self.decisions))
        results, importance = np.empty((2, up.shape[1])), np.zeros_like(up)
        for start in range(0, up.shape[1], step):
            times = slice(start, start + step)
            p, q = up[:, times], down[:, times]
            chances = self._chances(p, q)
            results[:, times] = chances[self.root]
            if with_importance:
                importance[:, times] = self._importance(p, q, chances)
        return results[0], results[1], importance

    def _at_one_time(self, up: list[float], down: list[float]) -> tuple[float, float]:
        """For a search, where arrays cost more than they save. Each decision's chance flows down from the root."""
        root = self._roots[0]
        reach = [0.0] * (max(root, WORKS) + 1)
        reach[root] = 1.0
        for number in range(root, WORKS, -1):
            if chance := reach[number]:
                unit, working, failed = self._made[number]
                reach[working] += chance * up[unit]
                reach[failed] += chance * down[unit]
        return reach[WORKS], reach[FAILS]

    def _chances(self, up: Floats, down: Floats) -> Floats:
        chances = np.empty((len(self.decisions), 2, up.shape[1]))
        chances[:2] = np.array([[0, 1], [1, 0]])[:, :, None]
        for unit, own, working, failed in self._layers:
            chances[own] = up[unit] * chances[working] + down[unit] * chances[failed]
        return chances

    def inner_failures(self, up: Floats, down: Floats) -> Floats:
        return self._chances(up, down)[[self._renumbered[root] for root in self._roots[1:]], 1]

    def _importance(self, up: Floats, down: Floats, chances: Floats) -> Floats:
        reach, importance = np.zeros_like(chances[:, 0]), np.zeros_like(up)
        reach[self.root] = 1
        for unit, own, working, failed in reversed(self._layers):
            better, worse = chances[working], chances[failed]
            # The same difference can be taken in R or in F. The smaller pair loses less.
            gain = np.where(better[:, 0] < worse[:, 1], better[:, 0] - worse[:, 0], worse[:, 1] - better[:, 1])
            importance[unit] = (reach[own] * np.maximum(gain, 0)).sum(axis=0)
            np.add.at(reach, working, reach[own] * up[unit])
            np.add.at(reach, failed, reach[own] * down[unit])
        return importance

    def works(self, up: Iterable[Flags], size: int) -> Flags:
        """For many states at once, given each unit's flags. Each state is a bit of one long integer."""
        units = [int.from_bytes(np.packbits(flags).tobytes()) for flags in up]
        length = (size + 7) // 8
        values = [0, (1 << 8 * length) - 1]
        for unit, working, failed in self.decisions[2:]:
            values.append(values[failed] | units[unit] & values[working])
        return np.unpackbits(np.frombuffer(values[self.root].to_bytes(length), np.uint8), count=size).view(bool)

    def __len__(self) -> int:
        return len(self.decisions)
