"""Tests of whether a difference between lives could be chance."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import wraps
from typing import ParamSpec

import numpy as np

from ideg_xl.engine.life.covariates import Design, Regression
from ideg_xl.engine.life.families import EXPONENTIAL, Family
from ideg_xl.engine.life.sample import LifeSample
from ideg_xl.engine.numerics import Floats, floats, special
from ideg_xl.engine.repairable.fleet import Indexes
from ideg_xl.errors import NoEstimateError

_Arguments = ParamSpec("_Arguments")


@dataclass(frozen=True)
class Test:
    """A chi-square statistic. NaN where it cannot be made."""

    statistic: float = math.nan
    freedom: int = 0
    # How many times too large it is on average, when nothing is amiss. Its p-value allows for that (Bartlett).
    excess: float = 1.0

    @classmethod
    def of_gain(cls, gain: float, freedom: int, by_chance: float | None = None) -> "Test":
        """`by_chance` is the statistic's mean where the failures are few."""
        excess = max(by_chance / freedom, 1.0) if by_chance and freedom > 0 else 1.0
        return cls(max(2 * gain, 0.0), freedom, excess)

    @property
    def p_value(self) -> float:
        return float(special().chdtrc(self.freedom, self.statistic / self.excess)) if self.freedom > 0 else math.nan


def overfit(failures: int, scales: int, family: Family) -> float:
    """Twice the log-likelihood that a fit gains on the truth, on average.

    It is exact for complete lognormal lives, and near enough for the rest. With many failures it is the number of
    parameters.
    """
    if family is EXPONENTIAL:
        return scales
    return failures * (math.log(failures / 2) - float(special().digamma(max(failures - scales, 1) / 2)))


def nested(gain: float, failures: int, fewer: int, more: int, family: Family, unfitted: int = 0) -> Test:
    """Of two fits with one shape, by their numbers of scales. The `unfitted` ones take nothing from the shape."""
    if more <= fewer:
        return Test()
    by_chance = overfit(failures, more - unfitted, family) + unfitted - overfit(failures, fewer, family)
    return Test.of_gain(gain, more - fewer, by_chance)


def or_no_test(make: Callable[_Arguments, Test]) -> Callable[_Arguments, Test]:
    """A fit that a test needs may not exist, and the rest of a report stands without it."""

    @wraps(make)
    def made(*arguments: _Arguments.args, **named: _Arguments.kwargs) -> Test:
        try:
            return make(*arguments, **named)
        except NoEstimateError:
            return Test()

    return made


@or_no_test
def curvature(fit: Regression, design: Design) -> Test:
    """For levels too many to be fitted one by one: whether the columns' squares would fit better."""
    varied = design.columns[:, [np.unique(column).size > 2 for column in design.columns.T]]
    squares = ((varied - varied.mean(axis=0)) / varied.std(axis=0)) ** 2
    curved = Regression(fit.sample, fit.family, Design(np.hstack([design.columns, squares]), design.offsets))
    return nested(curved.loglik - fit.loglik, fit.sample.failures, fit.scales, curved.scales, fit.family)


def logrank(sample: LifeSample, group: Indexes) -> tuple[Test, Floats]:
    """Mantel's test with the hypergeometric variance, and each group's expected failures. It needs exact times."""
    groups = int(group.max()) + 1
    if sample.has_intervals or not sample.failures:
        return Test(), np.full(groups, np.nan)
    times = np.unique(sample.lower[sample.exact])

    def below(ages: Floats) -> Floats:
        cells = group * (times.size + 1) + np.searchsorted(times, ages, "right")
        return floats(
            np.bincount(cells, sample.count, groups * (times.size + 1)).reshape(groups, -1).cumsum(axis=1)[:, :-1]
        )

    at_risk = below(sample.entry) - below(sample.lower)
    failures, total = (
        np.bincount(np.searchsorted(times, sample.lower[sample.exact]), sample.count[sample.exact]),
        at_risk.sum(axis=0),
    )
    shares, spread = at_risk / total, failures * (total - failures) / np.maximum(total - 1, 1)
    expected, variance = shares @ failures, np.diag(shares @ spread) - (shares * spread) @ shares.T
    excess, freedom = (
        np.bincount(group, sample.count * sample.exact) - expected,
        int(np.linalg.matrix_rank(variance, 1e-9)),
    )
    return Test(float(excess @ np.linalg.pinv(variance, 1e-10) @ excess), freedom) if freedom else Test(), expected


def logrank_by_period(sample: LifeSample, group: Indexes) -> Test:
    """For inspections at shared ages, so that no record begins or ends inside another's interval."""
    ages, inspected = np.unique([sample.entry, sample.lower, sample.upper]), sample.inspected
    if (np.searchsorted(ages, sample.upper[inspected]) - np.searchsorted(ages, sample.lower[inspected]) > 1).any():
        return Test()
    return logrank(replace(sample, lower=sample.last_seen), group)[0]
