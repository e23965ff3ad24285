"""Tests of whether a difference between lives could be chance."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import ParamSpec

import numpy as np

from ideg_xl.engine.life.covariates import Design, Regression
from ideg_xl.engine.life.families import EXPONENTIAL, Family
from ideg_xl.engine.life.nonparametric import life_tables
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


class Logrank:
    """Mantel's test, with the hypergeometric variance. With intervals that overlap it errs on the side of chance."""

    def __init__(self, sample: LifeSample, group: Indexes) -> None:
        seen, at_risk = life_tables(sample, group)
        failures, total = seen.sum(axis=0), at_risk.sum(axis=0)
        self._shares, self._so_far = at_risk / total, failures.cumsum() / failures.sum()
        self._spread = failures * np.maximum(total - failures, 0) / np.maximum(total - 1, 1)
        self._excess = seen - self._shares * failures
        # Each group's failures, were they all alike.
        self.expected = floats(self._shares @ failures)

    def plain(self) -> Test:
        return self._weighted([np.ones(self._so_far.size)])

    def crossing(self) -> Test:
        """It also sees a group that fails sooner at first, and later at last."""
        return self._weighted([np.ones(self._so_far.size), self._so_far - 0.5])

    def _covariance(self, weight: Floats) -> Floats:
        weighed = self._shares * weight * self._spread
        return floats(np.diag(weighed.sum(axis=1)) - weighed @ self._shares.T)

    def _weighted(self, weights: list[Floats]) -> Test:
        excess = np.concatenate([self._excess @ weight for weight in weights])
        variances, axes = np.linalg.eigh(np.block([[self._covariance(a * b) for a in weights] for b in weights]))
        varies = variances > 1e-9 * max(variances[-1], 1)
        statistic = float(((excess @ axes[:, varies]) ** 2 / variances[varies]).sum())
        return Test(statistic, int(varies.sum())) if varies.any() else Test()
