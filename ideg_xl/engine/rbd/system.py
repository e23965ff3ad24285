"""A system's exact reliability, with no repair."""

import math
from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ideg_xl.engine.numerics import Floats, floats, with_infinities
from ideg_xl.engine.quadrature import area_under
from ideg_xl.engine.rbd.decision_diagram import DecisionDiagram
from ideg_xl.engine.rbd.lives import Curves, Life, ages_at, life_of_part
from ideg_xl.engine.rbd.load_sharing import load_sharing_life
from ideg_xl.engine.rbd.standby import standby_life
from ideg_xl.engine.rbd.structure import LoadSharing, Node, Part, Stage, Standby


@dataclass(frozen=True)
class Importance:
    unit: Part | Stage
    reliability: float
    # The system's reliability with this unit working, less that with it failed.
    birnbaum: float
    # The chance that this unit is what has the system down, given that it is down.
    criticality: float
    gain_if_perfect: float


class System:
    def __init__(self, structure: Node) -> None:
        self._diagram = DecisionDiagram(structure)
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

    def reliability(self, time: ArrayLike) -> Floats:
        return self._chances(time)[0]

    def unreliability(self, time: ArrayLike) -> Floats:
        return self._chances(time)[1]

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
        return sorted(found, key=lambda each: (-float(f"{each.gain_if_perfect:.10g}"), -each.birnbaum))


def _likeness(node: Node) -> Hashable:
    """Equal for nodes that have the same life. Only those with no part in two places are compared."""
    if isinstance(node, Part):
        return node.life
    if not all(isinstance(member, Part) for member in node.members) or len(set(node.members)) < len(node.members):
        return node
    settings = tuple(value for name, value in vars(node).items() if name != "members")
    return type(node).__name__, settings, tuple(map(_likeness, node.members))


def _life(node: Node) -> Life:
    if isinstance(node, Part):
        return life_of_part(node.life)
    if isinstance(node, Standby):
        return standby_life(list(map(_life, node.members)), node.switch, node.dormancy)
    if isinstance(node, LoadSharing):
        alike = defaultdict(list)
        for member in node.members:
            alike[_likeness(member)].append(member)
        return load_sharing_life(node, [(_life(members[0]), len(members)) for members in alike.values()])
    return System(node).curves
