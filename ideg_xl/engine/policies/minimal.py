"""The policies for a machine that a repair leaves as old as it was, so that only replacement renews it."""

import bisect
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np
from numpy.typing import ArrayLike

from ideg_xl.engine.life.models import Model
from ideg_xl.engine.numerics import Floats, floats, peak_near, root, special, with_infinities
from ideg_xl.engine.policies.age import NEGLIGIBLE_SAVING, AgeReplacement, final_hazard
from ideg_xl.engine.policies.renewal import Option, can_be_a_limit
from ideg_xl.errors import InputError

# No optimum is sought past this many repairs between replacements.
_MOST_REPAIRS = 1e9
_MOST_OVERHAULS = 60

# The tanh-sinh rule on 0 to 1, whose nodes crowd to both ends, and their distances from 1.
_STEP = np.arange(-32, 33) / 10
_SHARES, _RESTS = (1 / (1 + np.exp(sign * np.pi * np.sinh(_STEP))) for sign in (-1, 1))
_WEIGHTS = np.pi * np.cosh(_STEP) * _SHARES * _RESTS / 10


@dataclass(frozen=True)
class ImperfectOverhaul:
    cost: float
    # The share of its age that the first overhaul takes off the machine, and how that share fades with each.
    restoration: float
    decay: float

    def __post_init__(self) -> None:
        if not (0 < self.cost < math.inf and 0 < self.restoration <= 1 and 0 < self.decay < 1):
            raise InputError("policy.overhaul")


@dataclass(frozen=True)
class MinimalRepair:
    """`cost_corrective` is that of a replacement at a failure. Repair costs are gamma, of the given spread."""

    model: Model
    cost_preventive: float
    cost_corrective: float
    cost_repair: float
    # The standard deviation of a repair's cost over its mean.
    repair_spread: float = 1.0
    overhaul: ImperfectOverhaul | None = None

    def __post_init__(self) -> None:
        if not (0 < self.cost_repair < math.inf and 0.05 <= self.repair_spread <= 5):
            raise InputError("policy.repair_cost")

    @with_infinities
    def options(self) -> list[Option]:
        never = AgeReplacement(self.model, self.cost_preventive, self.cost_corrective).optimum().run_to_failure_rate
        period = self._period()
        if period is None:
            return [self._always("repair_always"), Option("run_to_failure", never)]
        rate = (self.cost_preventive + self.cost_repair * float(self._repairs(period))) / period
        periodic = Option("periodic", rate, period)
        by_hazard = Option("hazard_limit", rate, period, limit=float(self.model.hazard(period)))
        by_count = self._by_count()
        return [
            periodic,
            *([by_hazard] if can_be_a_limit(self.model, period) else []),
            by_count,
            self._by_age_or_count(periodic, by_count),
            self._by_repair_limit(never),
            *([self._sequential(periodic, self.overhaul)] if self.overhaul else []),
            Option("run_to_failure", never),
        ]

    def _always(self, key: str) -> Option:
        """No machine's failure rate dies away, so one that would is held at its peak, or at the median age."""
        held_at = float(self._wear.max(initial=float(self._age(math.log(2)))))
        rate = final_hazard(self.model)
        rate = rate if 0 < rate < math.inf else float(self.model.hazard(held_at))
        return Option(key, self.cost_repair * rate, never_replaces=True)

    def _repairs(self, age: ArrayLike) -> Floats:
        return self.model.cumulative_hazard(age) - self.model.cumulative_hazard(0.0)

    def _age(self, repairs: ArrayLike) -> Floats:
        return self.model.time_at(floats(repairs) + self.model.cumulative_hazard(0.0))

    @cached_property
    def _wear(self) -> Floats:
        """Ages up to the failure rate's peak. Past a lognormal's, repairs grow ever cheaper, which no machine's do."""
        ages = self._age(np.geomspace(1e-12 * min(1, self.cost_preventive / self.cost_repair), _MOST_REPAIRS, 1500))
        ages = ages[np.isfinite(ages) & (ages > 0)]
        rates = np.nan_to_num(self.model.hazard(ages))
        at_peak = np.flatnonzero(rates >= (1 - 1e-9) * rates.max(initial=0))
        return ages[: at_peak.max(initial=0) + 1]

    def _period(self) -> float | None:
        def slope(age: ArrayLike) -> Floats:
            return floats(age) * self.model.hazard(age) - self._repairs(age) - self.cost_preventive / self.cost_repair

        rising = np.flatnonzero(slope(self._wear) > 0)
        if not rising.size:
            return None
        if rising[0] == 0:
            return float(self._wear[0])
        low, high = self._wear[rising[0] - 1 : rising[0] + 1]
        return root(lambda age: float(slope(age)), low, high, 1e-14 * high)

    def _rate(self, count: int, age: float = math.inf) -> float:
        """Replacing at the `count`th failure, or at `age` if that comes first."""
        expected, gamma = float(self._repairs(age)), special()
        by_failure, by_age = gamma.gammainc(count, expected), gamma.gammaincc(count, expected)
        early, late = (
            gamma.gammaincinv(count, _SHARES * by_failure),
            gamma.gammainccinv(count, by_age + _RESTS * by_failure),
        )
        service = by_failure * _WEIGHTS @ self._age(np.where(_SHARES * by_failure < 0.5, early, late))
        repairs = (count - 1) * by_failure
        if by_age:
            service += by_age * age
            repairs += expected * gamma.gammaincc(count - 1, expected) if count > 1 else 0
        return float(
            (self.cost_repair * repairs + self.cost_corrective * by_failure + self.cost_preventive * by_age) / service
        )

    def _best_count(self, rate: Callable[[int], float], most: float) -> int | None:
        """The first dip, on counts that grow by a third and then by bisection. None if there is none."""
        low, count = 1, 1
        while not rate(following := math.ceil(1.3 * count)) >= rate(count):
            if following > most:
                return None
            low, count = count, following
        return low + bisect.bisect_left(range(low, following), True, key=lambda n: rate(n + 1) >= rate(n))

    def _by_count(self) -> Option:
        count = self._best_count(cache(self._rate), float(self._repairs(self._wear[-1])))
        return Option("repair_count", self._rate(count), count=count) if count else self._always("repair_count")

    def _by_age_or_count(self, periodic: Option, by_count: Option) -> Option:
        assert periodic.interval
        ages = periodic.interval * np.geomspace(0.03, 10, 25)

        @cache
        def best(count: int) -> Option:
            rates = [self._rate(count, age) for age in ages]
            age = peak_near(lambda age: -self._rate(count, age), ages, int(np.argmin(rates)), 1e-7 * ages[0])
            return Option("age_or_count", self._rate(count, age), age, count)

        # A count that is hardly ever reached changes nothing.
        expected = float(self._repairs(periodic.interval))
        count = self._best_count(lambda count: best(count).cost_rate, expected + 8 * math.sqrt(expected) + 8)
        alone = min(periodic, by_count, key=lambda option: option.cost_rate)
        both = best(count) if count else alone
        return both if both.cost_rate < (1 - 1e-6) * alone.cost_rate else replace(alone, key="age_or_count")

    def _by_repair_limit(self, never: float) -> Option:
        shape, gamma = self.repair_spread**-2, special()

        def limit(log_share: float) -> float:
            """The cost that this share of repairs passes."""
            return float(gamma.gammainccinv(shape, math.exp(log_share))) * self.cost_repair / shape

        def rate(log_share: float) -> float:
            spent = self.cost_repair * gamma.gammainc(shape + 1, limit(log_share) * shape / self.cost_repair)
            share = math.exp(log_share)
            return float((self.cost_corrective + spent / share) / (_WEIGHTS @ self._age(-np.log(_RESTS) / share)))

        shares = np.linspace(0, -math.log(max(float(self._repairs(self._wear[-1])), 2)), 120)
        dips = np.flatnonzero(np.diff([rate(share) for share in shares]) > 0)
        if dips.size:
            best = peak_near(lambda share: -rate(share), shares, int(dips[0]))
            if rate(best) < (1 - NEGLIGIBLE_SAVING) * never:
                return Option("repair_limit", rate(best), limit=limit(best))
        always = self._always("repair_limit")
        return always if always.cost_rate < never else Option("repair_limit", never)

    def _sequential(self, periodic: Option, overhaul: ImperfectOverhaul) -> Option:
        """Dinkelbach's method: at a trial cost rate, each overhaul's age can be chosen by itself."""
        assert periodic.interval
        removed = np.append(1, overhaul.restoration * (1 - overhaul.decay) ** np.arange(_MOST_OVERHAULS))[:, None]
        # Row 0 is the replacement, and the others are the overhauls in turn.
        fixed = np.where(np.arange(len(removed)) == 0, self.cost_preventive, overhaul.cost)[:, None]
        chosen_ages = np.full(len(removed), periodic.interval)
        rate, rows = periodic.cost_rate, np.arange(len(removed))
        for around in (np.geomspace(1e-3, 1, 400), np.linspace(0.95, 1.05, 201), np.linspace(0.999, 1.001, 201)):
            ages = chosen_ages[:, None] * around
            costs = fixed + self.cost_repair * (self._repairs(ages) - self._repairs((1 - removed) * ages))
            for _ in range(30):
                at = (costs - rate * removed * ages).argmin(axis=1)
                chosen_ages = ages[rows, at]
                rates = np.cumsum(costs[rows, at]) / np.cumsum(removed[:, 0] * chosen_ages)
                count, rate = int(rates.argmin()), float(rates.min())
        order = [*range(1, count + 1), 0]
        intervals = chosen_ages[order] - np.append(0, ((1 - removed[:, 0]) * chosen_ages)[order[:-1]])
        return Option("sequential", rate, float(intervals[0]), count, intervals=tuple(intervals.tolist()))
