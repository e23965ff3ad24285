"""Availability by Monte Carlo. Runs come in batches, and only their sums are kept."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ideg_xl.engine.estimate import Estimate, normal_reach
from ideg_xl.engine.numerics import Floats, seeded
from ideg_xl.engine.rbd.simulation.coupled import coupled_batches
from ideg_xl.engine.rbd.simulation.independent import blocks_are_independent, independent_batches
from ideg_xl.engine.rbd.simulation.plan import Plan, Tally
from ideg_xl.engine.rbd.structure import Part
from ideg_xl.messages import Message, listed

SYSTEM_FIGURES = ("availability", "failures", "planned_stops", "downtime", "cost", "labour", "parts", "lost_production")
BLOCK_FIGURES = ("availability", "failures", "replacements", "downtime", "system_failures", "system_downtime", "cost")


@dataclass(frozen=True)
class Simulated:
    """Means over the runs, each for the whole horizon. The bounds show only the error of sampling."""

    system: dict[str, Estimate]
    # A block's cost includes the production lost in the stops that it began.
    blocks: dict[Part, dict[str, float]]
    warnings: list[Message]


def simulate(plan: Plan, confidence: float = 0.9, progress: Callable[[float], None] = lambda share: None) -> Simulated:
    generator = seeded(plan.seed)
    if blocks_are_independent(plan):
        batches = independent_batches(plan, generator)
    else:
        batches = coupled_batches(plan, generator, progress)
    done, by_block = 0, np.zeros((len(BLOCK_FIGURES), len(plan.parts)))
    means, squares = np.zeros((2, len(SYSTEM_FIGURES)))
    for tally in batches:
        system, blocks = _figures(plan, tally)
        runs, shift = system.shape[1], system.mean(axis=1) - means
        done += runs
        means += shift * runs / done
        squares += system.var(axis=1) * runs + shift**2 * runs * (done - runs) / done
        by_block += blocks.sum(axis=1)
        progress(done / plan.runs)

    reach = normal_reach(confidence) * np.sqrt(squares / (done - 1) / done)
    lower, upper = np.maximum(means - reach, 0), np.append(min(means[0] + reach[0], 1), (means + reach)[1:])
    estimates = dict(zip(SYSTEM_FIGURES, map(Estimate, means.tolist(), lower.tolist(), upper.tolist()), strict=True))
    warnings = []
    if (stops := round(done * (estimates["failures"].value + estimates["planned_stops"].value))) < 30:
        warnings.append(Message("rbd.few_stops", stops=stops))
    if abandoned := [p.name for p, upkeep in zip(plan.parts, plan.upkeeps, strict=True) if upkeep.repair == math.inf]:
        warnings.append(Message("rbd.never_repaired", names=listed(abandoned)))
    rows = (dict(zip(BLOCK_FIGURES, row, strict=True)) for row in (by_block / done).T.tolist())
    return Simulated(estimates, dict(zip(plan.parts, rows, strict=True)), warnings)


def _figures(plan: Plan, tally: Tally) -> tuple[Floats, Floats]:
    is_repaired = [upkeep.repair != math.inf for upkeep in plan.upkeeps]
    parts = tally.failures * plan.each("cost_repair") * is_repaired + tally.replacements * plan.each("cost_preventive")
    labour, lost = tally.work * plan.labour_rate, tally.system_downtime * plan.downtime_rate
    cost = parts + labour + lost
    summed = np.sum(
        [tally.system_failures, tally.planned_stops, tally.system_downtime, cost, labour, parts, lost], axis=2
    )
    own = [1 - tally.downtime / plan.horizon, tally.failures, tally.replacements, tally.downtime]
    return np.vstack([1 - summed[2] / plan.horizon, summed]), np.array(
        [*own, tally.system_failures, tally.system_downtime, cost]
    )
