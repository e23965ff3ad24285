"""What one more spare of each part, or one more crew, would gain. Every alternative meets the same failures."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from ideg_xl.engine.estimate import Estimate, normal_reach
from ideg_xl.engine.numerics import Floats, floats, special
from ideg_xl.engine.rbd.simulation import figures_of
from ideg_xl.engine.rbd.simulation.coupled import coupled_batches
from ideg_xl.engine.rbd.simulation.luck import CommonLuck
from ideg_xl.engine.rbd.simulation.plan import Plan, Stock
from ideg_xl.errors import InputError

MOST_ALTERNATIVES = 50
# A spare that helps in fewer runs has a gain that their scatter does not bound.
_FEW_RUNS = 10
# Failures may bunch to so many times their mean rate.
_BUNCHING = 3.0
_NO_GAIN = 1e-9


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


class _Trial(NamedTuple):
    # Each run's output, downtime and cost.
    figures: Floats
    # What some repair had to wait for.
    awaited: set[Stock | None]
    # By block, over all the runs.
    failures: Floats


def _tried(plan: Plan, progress: Callable[[float], None]) -> _Trial:
    found, awaited, failures = [], set[Stock | None](), np.zeros(len(plan.parts))
    for tally in coupled_batches(plan, CommonLuck(plan.seed), progress):
        figures = figures_of(plan, tally)[0]
        found.append([figures[key] for key in ("production" if plan.flow else "availability", "downtime", "cost")])
        awaited |= {plan.upkeeps[block].stock for block in np.flatnonzero(tally.without_spare.any(axis=0))}
        awaited |= {None} if tally.without_crew.any() else set()
        failures += tally.failures.sum(axis=0)
    return _Trial(floats(np.hstack(found)), awaited, failures)


def _unseen_gain(plan: Plan, stock: Stock, today: _Trial, confidence: float) -> float:
    """The most waits that the runs could miss by chance, each of one whole lead time."""
    waits, lead = -math.log((1 - confidence) / 2) / plan.runs, min(stock.lead_time / plan.horizon, 1)
    users = [upkeep.stock is stock for upkeep in plan.upkeeps]
    # Even if its users fail together, so many failures within a lead time must come before one that waits.
    before = stock.spares // sum(users)
    if before and stock not in today.awaited:
        demand = today.failures[users].sum() / plan.runs + waits
        # Parts that fail young can do so one after another.
        young = max(1 - float(model.reliability(floats(stock.lead_time))) for model in compress(plan.models, users))
        bunched = float(special().pdtrc(before - 1, _BUNCHING * demand * lead))
        waits = min(waits, demand * max(bunched, young**before))
    return waits * lead if waits * lead > _NO_GAIN else 0.0


def purchases(plan: Plan, confidence: float, progress: Callable[[float], None] = lambda share: None) -> list[Purchase]:
    """The greatest gain first."""
    alternatives = dict(_alternatives(plan))
    if not alternatives:
        return []
    today = _tried(plan, lambda share: progress(share / (1 + len(alternatives))))
    if len(today.awaited) > MOST_ALTERNATIVES:
        raise InputError("rbd.too_many_purchases", most=MOST_ALTERNATIVES)
    found = []
    for done, (stock, other) in enumerate(alternatives.items(), 1):

        def onward(share: float, done: int = done) -> None:
            progress((done + share) / (1 + len(alternatives)))

        gains, downtimes, costs = (_tried(other, onward) if stock in today.awaited else today).figures - today.figures
        gain, reach = float(gains.mean()), normal_reach(confidence) * float(gains.std(ddof=1)) / math.sqrt(plan.runs)
        helped = int(np.count_nonzero(gains > 1e-12))
        unseen = _unseen_gain(plan, stock, today, confidence) if stock and helped < _FEW_RUNS else 0.0
        bounded = Estimate(gain, gain - reach, min(gain + reach + unseen, 1))
        found.append(Purchase(stock, bounded, 0 - float(downtimes.mean()), 0 - float(costs.mean()), helped))
    return sorted(found, key=lambda each: -each.gain.value)
