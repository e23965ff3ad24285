"""The chance of two decision diagrams in series or in parallel, without building the diagram of both."""

from ideg_xl.engine.rbd.decisions import MOST_DECISIONS, WORKS, Decision, Halves, deep_recursion
from ideg_xl.errors import InputError


def chance_of(outcome: int, halves: Halves, decisions: list[Decision], up: list[float], down: list[float]) -> float:
    """A sum of products, over the pairs of decisions that the units' states lead to."""
    with deep_recursion():
        return _Pairs(outcome, halves.decisive, decisions, up, down).chance(halves.one, halves.other)


class _Pairs:
    def __init__(
        self, outcome: int, decisive: int, decisions: list[Decision], up: list[float], down: list[float]
    ) -> None:
        self._decisive, self._decisions, self._up, self._down = decisive, decisions, up, down
        self._if_settled, self._count = float(outcome == decisive), len(decisions)
        neutral = WORKS - decisive
        self._known = {neutral * self._count + neutral: 1 - self._if_settled}
        # Enough for any join that could be built: its pairs both ways round, and each decision alone or with itself.
        self._most = 2 * MOST_DECISIONS + 3 * self._count

    def chance(self, one: int, other: int) -> float:
        if one == self._decisive or other == self._decisive:
            return self._if_settled
        key, known = one * self._count + other, self._known
        if key in known:
            return known[key]
        unit, working, failed = self._decisions[one]
        other_unit, other_working, other_failed = self._decisions[other]
        if unit < other_unit:
            other_working = other_failed = other
        elif unit > other_unit:
            unit, working, failed = other_unit, one, one
        if_up, if_down = self.chance(working, other_working), self.chance(failed, other_failed)
        known[key] = found = self._up[unit] * if_up + self._down[unit] * if_down
        if len(known) > self._most:
            raise InputError("rbd.too_tangled")
        return found
