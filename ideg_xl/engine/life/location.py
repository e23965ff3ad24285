"""Fits with a failure-free time: the three-parameter Weibull and the two-parameter exponential.

The location is searched as its closeness to the first failure, -ln(1 - location / first failure), which is 0 for
no location and spreads out the last fraction before that failure, where the likelihood changes fastest.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from ideg_xl.engine.life.families import EXPONENTIAL2, WEIBULL3
from ideg_xl.engine.life.likelihood import log_likelihood
from ideg_xl.engine.life.mle import Maximum, maximise, require_failures
from ideg_xl.engine.life.models import Exponential
from ideg_xl.engine.life.sample import LifeSample
from ideg_xl.engine.numerics import Floats, peak, root
from ideg_xl.errors import NoEstimateError

CLOSENESS_GRID = np.append(np.linspace(0, 3, 11)[:-1], np.geomspace(3, 24, 14))


def location_at(closeness: float, first_failure: float) -> float:
    return -first_failure * math.expm1(-closeness)


@dataclass(frozen=True)
class WeibullProfile:
    """The best two-parameter Weibull at each location."""

    sample: LifeSample

    def at(self, closeness: float) -> Maximum:
        return maximise(self.sample, WEIBULL3, location=location_at(closeness, self.sample.first_failure))

    def slope(self, closeness: float) -> float:
        """The derivative of the profile log-likelihood in the location; NaN where there is no fit."""
        try:
            found = self.at(closeness)
        except NoEstimateError:
            return math.nan
        shifted = found.likelihood.sample
        shape = found.b / found.likelihood.spread

        def used_and_hazard(age: Floats) -> tuple[Floats, Floats]:
            safe = np.where(age > 0, age, shifted.first_failure)
            used = np.exp(np.minimum(found.a + found.b * found.likelihood.standardise(safe), 600)) * (age > 0)
            return used, shape * used / safe

        used, terms = used_and_hazard(shifted.lower)
        if shifted.has_intervals:
            rows = shifted.inspected
            used_by_end, hazard_at_end = used_and_hazard(shifted.upper[rows])
            terms[rows] -= (hazard_at_end - terms[rows]) / np.expm1(np.clip(used_by_end - used[rows], 1e-300, 700))
        terms[shifted.exact] -= (shape - 1) / shifted.lower[shifted.exact]
        if shifted.truncated:
            terms -= used_and_hazard(shifted.entry)[1]
        return float(shifted.count @ terms)

    def closeness(self) -> float:
        """The highest interior maximum. The likelihood may also climb without limit, which is no estimate."""
        require_failures(self.sample, 3)
        self.at(0.0)
        slopes = np.array([self.slope(closeness) for closeness in CLOSENESS_GRID])
        # With inspection data the profile can be flat to rounding, which is no maximum either.
        flat = 1e-7 * self.sample.failures / self.sample.first_failure
        brackets = [
            (CLOSENESS_GRID[index], CLOSENESS_GRID[index + 1])
            for index in np.flatnonzero((slopes[:-1] > 0) & (slopes[1:] <= 0) & (-np.diff(slopes) > flat))
        ]
        if not brackets:
            brackets = self._narrow_maximum(slopes, flat)
        if not brackets:
            raise NoEstimateError("fit.no_location" if slopes[0] < -flat else "fit.location_runs_away")
        peaks = [root(self.slope, low, high, 1e-10) for low, high in brackets]
        return max(peaks, key=lambda closeness: self.at(closeness).expansion.value)

    def _narrow_maximum(self, slopes: Floats, flat: float) -> list[tuple[float, float]]:
        """A maximum and the dip after it can both fall between two grid points."""
        if not (slopes > 0).all():
            return []
        per_closeness = slopes * np.exp(-CLOSENESS_GRID)
        dips = np.flatnonzero((per_closeness[1:-1] < per_closeness[:-2]) & (per_closeness[1:-1] < per_closeness[2:]))
        if not dips.size:
            return []
        low, high = CLOSENESS_GRID[dips[0]], CLOSENESS_GRID[dips[0] + 2]
        lowest = peak(lambda closeness: -self.slope(closeness) * math.exp(-closeness), low, high, 1e-2)
        return [(low, lowest)] if self.slope(lowest) < -flat else []


def shifted_exponential(sample: LifeSample, location: float) -> Exponential:
    """The best exponential that starts at `location`."""
    if sample.has_intervals:
        # A failure exactly at the location has no logarithm.
        inside = min(location, sample.first_failure * (1 - 1e-13))
        model = maximise(sample, EXPONENTIAL2, 1.0, inside).model
        return replace(model, location=location)  # type: ignore[call-arg, return-value]
    exposure = sample.count @ np.maximum(sample.lower - np.maximum(sample.entry, location), 0)
    return Exponential(sample.failures / float(exposure), location)


def fit_exponential2(sample: LifeSample) -> Exponential:
    """With exact times the likelihood rises up to the first failure and is zero beyond, so that is the maximum."""
    require_failures(sample, 2)
    first = sample.first_failure
    if sample.lower.max() <= first * (1 + 1e-12):
        raise NoEstimateError("fit.intervals_overlap" if sample.has_intervals else "fit.all_tied")
    if not sample.has_intervals:
        return shifted_exponential(sample, first)

    def profile(share: float) -> float:
        return log_likelihood(shifted_exponential(sample, share * first), sample)

    best = max(peak(profile, 0, 1), 1.0, key=profile)
    if profile(best) < profile(0.0) + 1e-9:
        raise NoEstimateError("fit.no_location")
    return shifted_exponential(sample, best * first)
