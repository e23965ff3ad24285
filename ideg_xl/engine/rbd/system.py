"""A system's exact reliability, with no repair."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike

from ideg_xl.engine.life.models import Exponential, Weibull
from ideg_xl.engine.numerics import Floats, floats, with_infinities
from ideg_xl.engine.quadrature import area_under
from ideg_xl.engine.rbd.common_cause import with_causes_apart
from ideg_xl.engine.rbd.cut_sets import CutSets
from ideg_xl.engine.rbd.decision_diagram import DecisionDiagram
from ideg_xl.engine.rbd.decisions import FAILS, WORKS
from ideg_xl.engine.rbd.lives import Curves, Life, ages_at, life_of_part
from ideg_xl.engine.rbd.load_sharing import load_sharing_life
from ideg_xl.engine.rbd.several_running import several_running_life
from ideg_xl.engine.rbd.standby import standby_life
from ideg_xl.engine.rbd.structure import LoadSharing, Node, Part, Stage, Standby, Vote, parts_of_node


@dataclass(frozen=True)
class Importance:
    unit: Part | Stage
    reliability: float
    # The system's reliability with this unit working, less that with it failed.
    birnbaum: float
    # The chance that this unit is what has the system down, given that it is down.
    criticality: float
    gain_if_perfect: float


@dataclass(frozen=True)
class CutSet:
    units: tuple[Part | Stage, ...]
    probability: float

    @property
    def order(self) -> int:
        """A stage counts as the branches whose failure ends it."""
        return sum(1 if isinstance(unit, Part) else len(unit.members) - unit.needed + 1 for unit in self.units)


class System:
    def __init__(self, structure: Node, inner: Sequence[Node] = ()) -> None:
        """`inner` are for `inner_failures`."""
        apart = with_causes_apart(structure)
        self._diagram = DecisionDiagram(apart.get(structure, structure), [apart.get(node, node) for node in inner])
        # Blocks with equal models are many, and need computing only once.
        kinds: dict[Hashable, int] = {}
        self._kind_of_unit = [kinds.setdefault(_likeness(unit), len(kinds)) for unit in self._diagram.units]
        examples = dict(zip(self._kind_of_unit, self._diagram.units, strict=True))
        self._lives = [_life(examples[kind]) for kind in range(len(kinds))]

    def _unit_curves(self, time: Floats) -> Floats:
        curves = np.array([life(time.ravel()) for life in self._lives]).reshape(-1, 3, time.size)
        return curves[self._kind_of_unit].transpose(1, 0, 2)

    def _chances(self, time: ArrayLike) -> tuple[Floats, Floats]:
        time = floats(time)
        up, down, _ = self._unit_curves(time)
        alive, failed, _ = self._diagram.probabilities(up, down, with_importance=False)
        return np.minimum(alive, 1).reshape(time.shape), np.minimum(failed, 1).reshape(time.shape)

    @with_infinities
    def curves(self, time: ArrayLike) -> Curves:
        time = floats(time)
        up, down, densities = self._unit_curves(time)
        alive, failed, importance = self._diagram.probabilities(up, down, with_importance=True)
        density = (importance * densities).sum(axis=0)
        return alive.reshape(time.shape), failed.reshape(time.shape), density.reshape(time.shape)

    def _chance(self, outcome: int, time: Floats) -> Floats:
        if time.size != 1:
            alive, failed = self._chances(time)
            return alive if outcome == WORKS else failed
        up, down, _ = self._unit_curves(time)[:, :, 0]
        return np.full(time.shape, np.minimum(self._diagram.chance(outcome, up, down), 1))

    def reliability(self, time: ArrayLike) -> Floats:
        return self._chance(WORKS, floats(time))

    def unreliability(self, time: ArrayLike) -> Floats:
        return self._chance(FAILS, floats(time))

    def density(self, time: ArrayLike) -> Floats:
        return self.curves(time)[2]

    @with_infinities
    def hazard(self, time: ArrayLike) -> Floats:
        alive, _, density = self.curves(time)
        return np.where(alive > 1e-290, density / alive, np.nan)

    def quantile(self, probability: ArrayLike) -> Floats:
        """Infinite where that share never fails, and 0 where it has failed from the start."""
        ages = ages_at(lambda time: (*self._chances(time), time), -np.log1p(-floats(probability)))
        return np.select([ages < 1e-280, ages > 1e280], [0.0, np.inf], ages)

    def mean(self) -> float:
        return area_under(self.reliability)

    def importance(self, time: float) -> list[Importance]:
        """The most critical first."""
        up, down, _ = self._unit_curves(floats([time]))
        _, (failed,), birnbaum = self._diagram.probabilities(up, down, with_importance=True)
        figures = zip(self._diagram.units, *(column[:, 0].tolist() for column in (up, down, birnbaum)), strict=True)
        found = [Importance(unit, p, b, b * q / failed if failed else math.nan, b * q) for unit, p, q, b in figures]
        return sorted(found, key=lambda each: (-float(f"{each.gain_if_perfect:.10g}"), -float(f"{each.birnbaum:.10g}")))

    def inner_failures(self, time: float) -> list[float]:
        return list(np.minimum(self._diagram.inner_failures(*self._unit_curves(floats([time]))[:2])[:, 0], 1))

    @cached_property
    def _cut_sets(self) -> CutSets:
        return CutSets(self._diagram)

    def cut_set_count(self) -> int:
        return self._cut_sets.count()

    def _as_cut_sets(self, sets: Iterable[tuple[int, ...]], failed: list[float]) -> list[CutSet]:
        units = self._diagram.units
        found = [CutSet(tuple(units[at] for at in own), math.prod(failed[at] for at in own)) for own in sets]
        return sorted(found, key=lambda each: -float(f"{each.probability:.12g}"))

    def cut_sets(self, time: float, most: int) -> list[CutSet]:
        """The likeliest, in order."""
        failed = self._unit_curves(floats([time]))[1][:, 0].tolist()
        return self._as_cut_sets(islice(self._cut_sets.likeliest_first(failed), most), failed)

    def single_points(self, time: float) -> list[CutSet]:
        failed = self._unit_curves(floats([time]))[1][:, 0].tolist()
        return [each for each in self._as_cut_sets(zip(self._cut_sets.singles()), failed) if each.order == 1]


def _likeness(node: Node) -> Hashable:
    """Equal for nodes that have the same life. Only those with no part in two places are compared."""
    if isinstance(node, Part):
        return node.life, node.share
    if not all(isinstance(member, Part) for member in node.members) or len(set(node.members)) < len(node.members):
        return node
    settings = tuple(value for name, value in vars(node).items() if name != "members")
    return type(node).__name__, settings, tuple(map(_likeness, node.members))


def _life(node: Node) -> Life:
    if isinstance(node, Part):
        return life_of_part(node.life, node.share)
    if isinstance(node, Standby) and node.needed > 1:
        kinds = list(map(_likeness, node.members))
        lives = {kind: _life(member) for kind, member in dict(zip(kinds, node.members, strict=True)).items()}
        return several_running_life(node, [lives[kind] for kind in kinds], list(map(_constant_rate, node.members)))
    if isinstance(node, Standby):
        return standby_life(list(map(_life, node.members)), node.switch, node.dormancy)
    if isinstance(node, LoadSharing):
        alike = defaultdict(list)
        for member in node.members:
            alike[_likeness(member)].append(member)
        return load_sharing_life(node, [(_life(members[0]), len(members)) for members in alike.values()])
    return System(node).curves


def _constant_rate(node: Node) -> float | None:
    if isinstance(node, Vote) and node.needed == len(node.members) == len(set(node.members)):
        rates = list(map(_constant_rate, node.members))
        return sum(filter(None, rates)) if all(rates) and len(parts_of_node(node)) == len(rates) else None
    life = node.life if isinstance(node, Part) else None
    if isinstance(node, Part) and (isinstance(life, Exponential) or (isinstance(life, Weibull) and life.shape == 1)):
        return None if life.location else node.share / life.mean()
    return None
