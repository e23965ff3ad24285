"""Availability by Monte Carlo. Runs come in batches, of which only the sums and a few figures of each run are kept."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ideg_xl.engine.estimate import Estimate, normal_reach
from ideg_xl.engine.numerics import Floats, floats, seeded
from ideg_xl.engine.rbd.simulation.coupled import coupled_batches
from ideg_xl.engine.rbd.simulation.independent import blocks_are_independent, independent_batches
from ideg_xl.engine.rbd.simulation.luck import Luck
from ideg_xl.engine.rbd.simulation.plan import Plan, Tally
from ideg_xl.engine.rbd.simulation.production import NOTHING
from ideg_xl.engine.rbd.structure import Part, parts_of_node
from ideg_xl.messages import Message, chance, listed, percent

SYSTEM_FIGURES = ("availability", "failures", "planned_stops", "downtime", "cost", "labour", "parts", "lost_production")
# The shares of the demand that is met, and of the time for which all of it is.
PRODUCTION_FIGURES = ("production", "full_production")
BLOCK_FIGURES = (
    *("availability", "failures", "replacements", "downtime", "system_failures", "system_downtime", "cost"),
    "production_loss",
)
RANGED = ("availability", "cost", "production")
_ENOUGH_FOR_A_RANGE = 20_000
_FIGURES, _SHARES = (*SYSTEM_FIGURES, *PRODUCTION_FIGURES), ("availability", *PRODUCTION_FIGURES)


@dataclass(frozen=True)
class Simulated:
    """Means over the runs, each for the whole horizon. The bounds show only the error of sampling."""

    system: dict[str, Estimate]
    # The median of a single horizon, between the figures that 10% and 90% of them fall below.
    ranges: dict[str, Estimate]
    # A block's cost includes the production that is put down to it.
    blocks: dict[Part, dict[str, float]]
    warnings: list[Message]


def simulate(plan: Plan, confidence: float = 0.9, progress: Callable[[float], None] = lambda share: None) -> Simulated:
    if blocks_are_independent(plan):
        batches = independent_batches(plan, seeded(plan.seed))
    else:
        batches = coupled_batches(plan, Luck(plan.seed), progress)
    done, by_block = 0, np.zeros((len(BLOCK_FIGURES), len(plan.parts)))
    (means, squares), by_run = np.zeros((2, len(_FIGURES))), np.empty((len(RANGED), 0))
    for tally in batches:
        figures, blocks = figures_of(plan, tally)
        system = floats([figures[key] for key in _FIGURES])
        runs, shift = system.shape[1], system.mean(axis=1) - means
        if done < _ENOUGH_FOR_A_RANGE:
            by_run = np.hstack([by_run, [figures[key] for key in RANGED]])
        done += runs
        means += shift * runs / done
        squares += system.var(axis=1) * runs + shift**2 * runs * (done - runs) / done
        by_block += blocks.sum(axis=1)
        progress(done / plan.runs)

    reach = normal_reach(confidence) * np.sqrt(squares / (done - 1) / done)
    lower, upper = (
        np.maximum(means - reach, 0),
        np.minimum(means + reach, [1 if key in _SHARES else np.inf for key in _FIGURES]),
    )
    estimates = dict(zip(_FIGURES, map(Estimate, means.tolist(), lower.tolist(), upper.tolist()), strict=True))
    ranges = {
        key: Estimate(*np.quantile(own, [0.5, 0.1, 0.9]).tolist()) for key, own in zip(RANGED, by_run, strict=True)
    }
    rows = (dict(zip(BLOCK_FIGURES, row, strict=True)) for row in (by_block / done).T.tolist())
    return Simulated(
        estimates, ranges, dict(zip(plan.parts, rows, strict=True)), list(_warnings(plan, estimates, ranges))
    )


def _warnings(plan: Plan, estimates: dict[str, Estimate], ranges: dict[str, Estimate]) -> Iterator[Message]:
    if (stops := round(plan.runs * (estimates["failures"].value + estimates["planned_stops"].value))) < 30:
        yield Message("rbd.few_stops", stops=stops)
    elif estimates["availability"].upper < ranges["availability"].lower - NOTHING:
        yield Message("rbd.beyond_the_range", mean=chance(estimates["availability"].value))
    if abandoned := [p.name for p, upkeep in zip(plan.parts, plan.upkeeps, strict=True) if upkeep.repair == math.inf]:
        yield Message("rbd.never_repaired", names=listed(abandoned))
    if bool(plan.demand) != plan.has_capacities:
        yield Message("rbd.no_capacities" if plan.demand else "rbd.no_demand")
    if plan.met_at_best < 1 - NOTHING:
        yield Message("rbd.short_at_best", share=percent(plan.met_at_best))
    if plan.flow and (free := [parts_of_node(branch)[0].name for branch in plan.flow.unlimited_branches()]):
        yield Message("rbd.unlimited", names=listed(free))


def figures_of(plan: Plan, tally: Tally) -> tuple[dict[str, Floats], Floats]:
    """The system's by run, and BLOCK_FIGURES by run and block."""
    is_repaired = [upkeep.repair != math.inf for upkeep in plan.upkeeps]
    parts = tally.failures * plan.each("cost_repair") * is_repaired + tally.replacements * plan.each("cost_preventive")
    loss = tally.production_loss if plan.flow else tally.system_downtime
    labour, lost = tally.work * plan.labour_rate, loss * plan.downtime_rate
    cost = parts + labour + lost
    summed = np.sum(
        [tally.system_failures, tally.planned_stops, tally.system_downtime, cost, labour, parts, lost], axis=2
    )
    availability, loss = 1 - summed[2] / plan.horizon, loss / plan.horizon
    shares = [np.maximum(1 - tally.unmet / plan.horizon, 0), np.maximum(1 - tally.time_short / plan.horizon, 0)]
    if not plan.flow:
        shares = [availability * (math.nan if plan.has_capacities else 1)] * 2
    own = [1 - tally.downtime / plan.horizon, tally.failures, tally.replacements, tally.downtime]
    blocks = np.array([*own, tally.system_failures, tally.system_downtime, cost, loss])
    return dict(zip(_FIGURES, [availability, *summed, *shares], strict=True)), blocks
