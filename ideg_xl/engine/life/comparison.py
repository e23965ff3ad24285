"""Whether groups of lives differ, and by how much."""

import math
from functools import cached_property

import numpy as np

from ideg_xl.engine.estimate import Estimate
from ideg_xl.engine.life.covariates import Design, Guess, Regression
from ideg_xl.engine.life.families import EXPONENTIAL, WEIBULL, Family
from ideg_xl.engine.life.likelihood import Likelihood
from ideg_xl.engine.life.mle import Maximum, maximise
from ideg_xl.engine.life.profile import Profile, loglik_with_one_shape
from ideg_xl.engine.life.sample import LifeSample
from ideg_xl.engine.life.significance import Logrank, Test, nested, or_no_test, overfit
from ideg_xl.engine.numerics import Floats, floats
from ideg_xl.engine.repairable.fleet import Indexes
from ideg_xl.errors import NoEstimateError

# Of the log-likelihood. A level with no failure, that costs a relation less than this, has not put it to the test.
_TELLING_GAIN = 1.0


class Groups:
    """`group` numbers each record's, from 0.

    Those with no failure fit best with an endless life, and those that had all failed when first seen with none. They
    then add nothing to the likelihood, and take no part in the fits.
    """

    def __init__(self, sample: LifeSample, group: Indexes, family: Family, near: Guess | None = None) -> None:
        self.sample, self.group, self.family, self._near = sample, group, family, near
        self.failures = np.bincount(group, sample.count * ~sample.suspended).astype(np.int64)
        has_worked = np.bincount(group, sample.lower > sample.entry) > 0
        self.fitted = np.flatnonzero(self.failures * has_worked).tolist()
        self.found_failed = np.flatnonzero(~has_worked).tolist()
        self._shape = 1.0 if family is EXPONENTIAL else None

    def sample_of(self, group: int) -> LifeSample:
        return self.sample.only(self.group == group)

    def among(self, groups: list[int]) -> "Groups":
        """These alone, numbered in the order given."""
        chosen, numbers = np.isin(self.group, groups), np.zeros(self.failures.size, np.int64)
        numbers[groups] = np.arange(len(groups))
        return Groups(self.sample.only(chosen), numbers[self.group[chosen]], self.family)

    @cached_property
    def logrank(self) -> Logrank:
        return Logrank(self.sample, self.group)

    @cached_property
    def separate(self) -> dict[int, Maximum | NoEstimateError]:
        found: dict[int, Maximum | NoEstimateError] = {}
        for each in self.fitted:
            try:
                found[each] = maximise(self.sample_of(each), self.family, self._shape)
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
        return self._loglik_with_one_shape(self.fitted) if self.fitted else 0.0

    def _loglik_with_one_shape(self, groups: list[int]) -> float:
        """A Weibull's scales have a closed form, so its cost grows with the records alone, and not with the groups."""
        own = self._own_fits
        if self.family is not WEIBULL or self.sample.has_intervals or self.sample.truncated or not own:
            return (self.common if groups == self.fitted else self._together(groups)).loglik
        profiles = [
            (own[each].profile if each in own else None) or Profile(Likelihood(self.sample_of(each), WEIBULL))
            for each in groups
        ]
        surest = own[max(own, key=self.failures.__getitem__)]
        return loglik_with_one_shape(profiles, surest.b / surest.likelihood.spread)

    @cached_property
    def _pooled_loglik(self) -> float:
        sample = self.sample
        try:
            return maximise(sample, self.family, self._shape).loglik
        except NoEstimateError as error:
            if error.message.key != "fit.no_rise_with_age":
                raise
        # The best that one distribution can then do is the same share failed at every age.
        counts = sample.failures, sample.units - sample.failures
        return sum(count * math.log(count / sample.units) for count in counts)

    @or_no_test
    def same_shape(self) -> Test:
        """Among the groups that have a shape of their own."""
        own = self._own_fits
        if len(own) < 2 or self._shape:
            return Test()
        common = self.common_loglik if len(own) == len(self.fitted) else self._loglik_with_one_shape(list(own))
        failures = self.failures[list(own)].tolist()
        apart = sum(overfit(each, 1, self.family) for each in failures)
        by_chance = apart - overfit(sum(failures), len(own), self.family)
        return Test.of_gain(self._separate_loglik - common, len(own) - 1, by_chance)

    @or_no_test
    def same_life(self) -> Test:
        """Separate fits against one for all, if every group has its own."""
        if len(self._own_fits) < self.failures.size:
            return Test()
        freedom = (self.failures.size - 1) * (1 if self._shape else 2)
        return Test.of_gain(self._separate_loglik - self._pooled_loglik, freedom)

    @or_no_test
    def same_scale(self) -> Test:
        """With one shape for all."""
        gain, groups = self.common_loglik - self._pooled_loglik, self.failures.size
        return nested(gain, self.sample.failures, 1, groups, self.family, groups - len(self.fitted))

    @or_no_test
    def lack_of_fit(self, fit: Regression) -> Test:
        """Of a relation between the groups' scales. Those with no failure seldom test it, and count only if needed."""
        gain = self.common_loglik - fit.loglik
        if len(self.fitted) <= fit.scales < self.failures.size and gain < _TELLING_GAIN:
            return Test.of_gain(gain, 0)
        scales = max(len(self.fitted) + len(self.found_failed), min(fit.scales + 1, self.failures.size))
        return nested(gain, self.sample.failures, fit.scales, scales, self.family, scales - len(self.fitted))
