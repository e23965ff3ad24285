"""The commonest likelihood, in one dimension: an extreme value kernel's, with a at its best for each b."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from ideg_xl.engine.life.likelihood import Likelihood
from ideg_xl.engine.life.newton import LAST_STEP, MOST_STEPS
from ideg_xl.engine.numerics import Floats, dot
from ideg_xl.errors import NoEstimateError


class Profile:
    """For exact failures and suspensions, watched from new. Its score falls steadily through zero."""

    def __init__(self, likelihood: Likelihood) -> None:
        self.likelihood, self._failures = likelihood, likelihood.exact_total
        self._count = np.concatenate([likelihood.exact_count, likelihood.survivor_count])
        # Measured from the top, so that nothing overflows.
        self._y = y = np.concatenate([likelihood.exact_y, likelihood.survivor_y])
        self._top = float(y.max())
        y -= self._top
        self._y_squared, self._scratch = y * y, np.empty_like(y)
        self._failure_mean = dot(likelihood.exact_count, likelihood.exact_y) / self._failures - self._top

    def _hazards(self, b: float) -> Floats:
        """Of one unit of each record, as a share of the oldest's. The next call overwrites them."""
        return np.exp(np.multiply(b, self._y, self._scratch), self._scratch)

    def _z_at_the_top(self, b: float) -> float:
        return math.log(self._failures / dot(self._hazards(b), self._count))

    def a(self, b: float) -> float:
        return self._z_at_the_top(b) - b * self._top

    def loglik(self, b: float) -> float:
        by_failure = math.log(b) + b * self._failure_mean + self._z_at_the_top(b) - 1
        return self.likelihood.jacobian + self._failures * by_failure

    def score(self, b: float) -> tuple[float, float]:
        """With the rate at which it falls."""
        weights = self._hazards(b)
        total = dot(weights, self._count)
        weights *= self._count
        mean = dot(weights, self._y) / total
        variance = dot(weights, self._y_squared) / total - mean * mean
        return self._failures * (1 / b + self._failure_mean - mean), self._failures * (1 / b**2 + variance)

    def best_b(self) -> float:
        return _zero_of(self.score, 1.2)


def loglik_with_one_shape(profiles: Sequence[Profile], guess: float) -> float:
    """The greatest, for Weibull samples that each have a scale of their own. One at least must tell the shape."""
    with_spreads = [(profile, profile.likelihood.spread) for profile in profiles]

    def score(shape: float) -> tuple[float, float]:
        value = fall = 0.0
        for profile, spread in with_spreads:
            own_value, own_fall = profile.score(shape * spread)
            value, fall = value + own_value * spread, fall + own_fall * spread**2
        return value, fall

    shape = _zero_of(score, guess)
    return sum(profile.loglik(shape * spread) for profile, spread in with_spreads)


def _zero_of(score: Callable[[float], tuple[float, float]], b: float) -> float:
    """Newton's method, kept inside a bracket."""
    low, high = 0.0, math.inf
    for _ in range(MOST_STEPS):
        value, fall = score(b)
        step = value / fall
        if abs(step) < LAST_STEP * b:
            return b + step
        low, high = (b, high) if value > 0 else (low, b)
        b = b + step if low < b + step < high else (low + high) / 2
    raise NoEstimateError("fit.runs_away")
