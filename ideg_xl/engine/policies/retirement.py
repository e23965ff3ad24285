"""A part fails shortly before its mandatory retirement: repair it once more, or replace it now?

A repair puts off the next new part, and every one after it, until the part retires or fails again. That is worth
the running cost of owning such parts, over the discounted service that the repair buys.
"""

import math
from dataclasses import dataclass

import numpy as np

from ideg_xl.engine.numerics import Floats, root, with_infinities
from ideg_xl.engine.quadrature import area_under
from ideg_xl.engine.repairable.restoration import Restoration
from ideg_xl.errors import InputError


@dataclass(frozen=True)
class LastRepair:
    # The cost of owning these parts, as an even rate with the same present value.
    ownership_rate: float
    # Discounted, until retirement or the next failure.
    service: float
    # The repair's worth less its cost, as a present value. Replacing is cheaper if it is negative.
    saving: float
    # The least time left to retirement for which this repair pays. Infinite if it never does.
    break_even: float


def last_repair(
    restoration: Restoration,
    age: float,
    repairs: int,
    retirement: float,
    cost_repair: float,
    cost_new: float,
    interest: float,
) -> LastRepair:
    """`repairs` were made before this one. `interest` is continuous, for a unit of the model's time."""
    if not (0 < cost_repair < 1e100 and 0 < cost_new < 1e100):
        raise InputError("policy.cost_not_positive")
    lives = restoration.mean_lives
    if not 0 < age < retirement < 10_000 * lives.min():
        raise InputError("restoration.ages")
    if not 0 <= repairs <= 10_000:
        raise InputError("restoration.repairs")
    # Past the table, lives are taken to be like its last.
    failures = np.cumsum(np.append(lives, np.full(int(retirement / lives[-1]), lives[-1])))
    # Later parts are repaired for as long as that pays, so the rate is the least over where their lives might end.
    ends = np.append(failures[failures < retirement], retirement)
    costs = cost_new + cost_repair * np.cumsum(np.append(0, np.exp(-interest * ends[:-1])))
    rate = float((costs / (-np.expm1(-interest * ends) / interest if interest else ends)).min())

    model, start = restoration.model, float(restoration.age_after(repairs + 1, age))

    @with_infinities
    def worth_serving(time: Floats) -> Floats:
        used = model.cumulative_hazard(start + time) - model.cumulative_hazard(start)
        return np.nan_to_num(np.exp(-used - interest * time))

    def service(limit: float) -> float:
        return area_under(lambda time: worth_serving(time) * (time <= limit))

    break_even = math.inf
    if rate * service(retirement) > cost_repair:
        break_even = root(lambda limit: rate * service(limit) - cost_repair, 0.0, retirement, 1e-8 * retirement)
    bought = service(retirement - age)
    return LastRepair(rate, bought, rate * bought - cost_repair, break_even)


def continuous_interest(yearly_rate: float, units_per_year: float) -> float:
    if not (0 <= yearly_rate <= 1 and 1e-6 < units_per_year < 1e100):
        raise InputError("restoration.discount")
    return math.log1p(yearly_rate) / units_per_year
