"""Whether groups of lives differ, and by how much."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ideg_xl.engine.estimate import Estimate
from ideg_xl.engine.life.covariates import Design, Guess, Regression
from ideg_xl.engine.life.families import EXPONENTIAL, WEIBULL, Family
from ideg_xl.engine.life.likelihood import Likelihood
from ideg_xl.engine.life.mle import Maximum, maximise
from ideg_xl.engine.life.profile import Profile, loglik_with_one_shape
from ideg_xl.engine.life.sample import LifeSample
from ideg_xl.engine.numerics import Floats, floats, special
from ideg_xl.engine.repairable.fleet import Indexes
from ideg_xl.errors import NoEstimateError


@dataclass(frozen=True)
class Test:
    """A chi-square statistic. NaN where it cannot be made."""

    statistic: float = math.nan
    freedom: int = 0

    @classmethod
    def of_gain(cls, gain: float, freedom: int) -> "Test":
        return cls(max(2 * gain, 0.0), freedom)

    @property
    def p_value(self) -> float:
        return float(special().chdtrc(self.freedom, self.statistic)) if self.freedom > 0 else math.nan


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


class Groups:
    """`group` numbers each record's, from 0. Those with no failure take no part in the fits."""

    def __init__(self, sample: LifeSample, group: Indexes, family: Family, near: Guess | None = None) -> None:
        self.sample, self.group, self.family, self._near = sample, group, family, near
        self.failures = np.bincount(group, sample.count * ~sample.suspended).astype(np.int64)
        self.fitted = np.flatnonzero(self.failures).tolist()
        self._shape = 1.0 if family is EXPONENTIAL else None

    def _sample_of(self, group: int) -> LifeSample:
        return self.sample.only(self.group == group)

    @cached_property
    def separate(self) -> dict[int, Maximum | NoEstimateError]:
        found: dict[int, Maximum | NoEstimateError] = {}
        for each in self.fitted:
            try:
                found[each] = maximise(self._sample_of(each), self.family, self._shape)
            except NoEstimateError as error:
                found[each] = error
        return found

    def _together(self, groups: list[int]) -> Regression:
        chosen = np.isin(self.group, groups)
        design = Design(floats(self.group[chosen, None] == groups[1:]))
        near = (
            Guess(self._near.log_scales[chosen], self._near.slope) if self._near and self.family.logarithmic else None
        )
        return Regression(self.sample.only(chosen), self.family, design, near)

    @cached_property
    def common(self) -> Regression:
        """A scale for each group, and one shape."""
        return self._together(self.fitted)

    def indicator(self, group: int) -> Floats:
        return floats(np.equal(self.fitted[1:], group))

    def ratio(self, group: int, to: int, confidence: float) -> Estimate:
        logs = self.common.effect(self.indicator(group) - self.indicator(to), confidence)
        return Estimate(*np.exp(np.minimum([logs.value, logs.lower, logs.upper], 700)).tolist())

    @cached_property
    def _own_fits(self) -> dict[int, Maximum]:
        return {each: fit for each, fit in self.separate.items() if isinstance(fit, Maximum)}

    @property
    def _separate_loglik(self) -> float:
        return sum(fit.loglik for fit in self._own_fits.values())

    @cached_property
    def common_loglik(self) -> float:
        return self._loglik_with_one_shape(self.fitted)

    def _loglik_with_one_shape(self, groups: list[int]) -> float:
        """A Weibull's scales have a closed form, so its cost grows with the records alone, and not with the groups."""
        own = self._own_fits
        if self.family is not WEIBULL or self.sample.has_intervals or self.sample.truncated or not own:
            return (self.common if groups == self.fitted else self._together(groups)).loglik
        profiles = [
            (own[each].profile if each in own else None) or Profile(Likelihood(self._sample_of(each), WEIBULL))
            for each in groups
        ]
        surest = own[max(own, key=self.failures.__getitem__)]
        return loglik_with_one_shape(profiles, surest.b / surest.likelihood.spread)

    def same_shape(self) -> Test:
        """Among the groups that have a shape of their own."""
        own = self._own_fits
        if len(own) < 2 or self._shape:
            return Test()
        common = self.common_loglik if len(own) == len(self.fitted) else self._loglik_with_one_shape(list(own))
        return Test.of_gain(self._separate_loglik - common, len(own) - 1)

    def same_life(self) -> Test:
        """Separate fits against one for all, if every group has its own."""
        if len(self._own_fits) < self.failures.size:
            return Test()
        pooled = maximise(self.sample, self.family, self._shape).loglik
        return Test.of_gain(self._separate_loglik - pooled, (self.failures.size - 1) * (1 if self._shape else 2))
