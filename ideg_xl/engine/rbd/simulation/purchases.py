"""What one more spare of each part, or one more crew, would gain. Every alternative meets the same failures."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ideg_xl.engine.estimate import Estimate, normal_reach
from ideg_xl.engine.numerics import Floats, floats
from ideg_xl.engine.rbd.simulation import figures_of
from ideg_xl.engine.rbd.simulation.coupled import coupled_batches
from ideg_xl.engine.rbd.simulation.luck import CommonLuck
from ideg_xl.engine.rbd.simulation.plan import Plan, Stock
from ideg_xl.errors import InputError

MOST_ALTERNATIVES = 50
# A spare that helps in fewer runs has a gain that their scatter does not bound.
_FEW_RUNS = 10


@dataclass(frozen=True)
class Purchase:
    # None is a crew.
    stock: Stock | None
    # In the share of the demand that is met or, with no capacities, in availability.
    gain: Estimate
    # Over the horizon, and before its own price.
    downtime_saved: float
    saving: float
    runs_helped: int

    def is_in_doubt(self, best: "Purchase") -> bool:
        """Whether it is a spare so seldom needed that more runs could make it the best."""
        return bool(self.stock) and self.runs_helped < _FEW_RUNS and self.gain.upper > best.gain.value


def _alternatives(plan: Plan) -> Iterator[tuple[Stock | None, Plan]]:
    for stock in dict.fromkeys(upkeep.stock for upkeep in plan.upkeeps if upkeep.stock):
        more = replace(stock, spares=stock.spares + 1)
        upkeep = {part: replace(own, stock=more) if own.stock is stock else own for part, own in plan.upkeep.items()}
        yield stock, replace(plan, upkeep=upkeep)
    if plan.crews:
        yield None, replace(plan, crews=plan.crews + 1)


def _tried(plan: Plan, progress: Callable[[float], None]) -> tuple[Floats, set[Stock | None]]:
    """Each run's output, downtime and cost; and what some repair had to wait for."""
    found, awaited = [], set[Stock | None]()
    for tally in coupled_batches(plan, CommonLuck(plan.seed), progress):
        figures = figures_of(plan, tally)[0]
        found.append([figures[key] for key in ("production" if plan.flow else "availability", "downtime", "cost")])
        awaited |= {plan.upkeeps[block].stock for block in np.flatnonzero(tally.without_spare.any(axis=0))}
        awaited |= {None} if tally.without_crew.any() else set()
    return floats(np.hstack(found)), awaited


def purchases(plan: Plan, confidence: float, progress: Callable[[float], None] = lambda share: None) -> list[Purchase]:
    """The greatest gain first."""
    alternatives = dict(_alternatives(plan))
    if not alternatives:
        return []
    today, awaited = _tried(plan, lambda share: progress(share / (1 + len(alternatives))))
    if len(awaited) > MOST_ALTERNATIVES:
        raise InputError("rbd.too_many_purchases", most=MOST_ALTERNATIVES)
    found = []
    for done, (stock, other) in enumerate(alternatives.items(), 1):

        def onward(share: float, done: int = done) -> None:
            progress((done + share) / (1 + len(alternatives)))

        gains, downtimes, costs = (_tried(other, onward)[0] if stock in awaited else today) - today
        gain, reach = float(gains.mean()), normal_reach(confidence) * float(gains.std(ddof=1)) / math.sqrt(plan.runs)
        helped, unseen = int(np.count_nonzero(gains > 1e-12)), 0.0
        if stock and helped < _FEW_RUNS:
            # The most runs in which it could be missed by chance, each with a wait of one whole lead time.
            unseen = -math.log((1 - confidence) / 2) / plan.runs * min(stock.lead_time / plan.horizon, 1)
        bounded = Estimate(gain, gain - reach, gain + reach + unseen)
        found.append(Purchase(stock, bounded, 0 - float(downtimes.mean()), 0 - float(costs.mean()), helped))
    return sorted(found, key=lambda each: -each.gain.value)
