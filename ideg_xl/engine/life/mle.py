"""Maximum likelihood by Newton's method. A fit either converges to a true maximum or is refused."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ideg_xl.engine.life.families import GAMMA, Family
from ideg_xl.engine.life.kernels import EXTREME_VALUE
from ideg_xl.engine.life.likelihood import Expansion, Likelihood
from ideg_xl.engine.life.models import Model
from ideg_xl.engine.life.newton import LAST_STEP, MOST_STEPS, Surface, climb
from ideg_xl.engine.life.profile import Profile
from ideg_xl.engine.life.sample import LifeSample
from ideg_xl.engine.numerics import Floats, dot, floats
from ideg_xl.errors import NoEstimateError


@dataclass(frozen=True)
class Maximum:
    likelihood: Likelihood
    a: float
    b: float
    shape_is_fixed: bool = False
    # If it was found in one dimension.
    profile: Profile | None = None

    @cached_property
    def loglik(self) -> float:
        return self.profile.loglik(self.b) if self.profile else self.expansion.value

    @cached_property
    def model(self) -> Model:
        return self.likelihood.model(self.a, self.b)

    @cached_property
    def expansion(self) -> Expansion:
        return self.likelihood.expand(self.a, self.b)


def maximise(sample: LifeSample, family: Family, shape: float | None = None, location: float = 0.0) -> Maximum:
    """The maximum at a given location. `shape` fixes a Weibull shape; an exponential's is 1."""
    require_failures(sample, 2 if shape is None else 1)
    likelihood = Likelihood(sample, family, location)
    if shape is not None:
        if not likelihood.sample.lower.any():
            raise NoEstimateError("fit.only_left_censored")
        b = shape * likelihood.spread
        return Maximum(likelihood, best_a(likelihood, b, first_a(likelihood, b)), b, shape_is_fixed=True)
    _require_spread(likelihood)
    if has_closed_form_a(likelihood) and not sample.truncated:
        profile = Profile(likelihood)
        b = profile.best_b()
        return Maximum(likelihood, profile.a(b), b, profile=profile)
    return Maximum(likelihood, *_newton(likelihood))


def require_failures(sample: LifeSample, needed: int) -> None:
    if sample.failures == 0:
        raise NoEstimateError("fit.no_failures")
    if sample.failures < needed:
        raise NoEstimateError("fit.too_few_failures", failures=sample.failures, needed=needed)


def _require_spread(likelihood: Likelihood) -> None:
    """Refuse the data whose likelihood is greatest for a spread of zero or of infinity."""
    sample = likelihood.sample
    if not sample.lower.any():
        raise NoEstimateError("fit.only_left_censored")
    if sample.lower.max() <= sample.first_failure * (1 + 1e-12):
        raise NoEstimateError("fit.intervals_overlap" if sample.has_intervals else "fit.all_tied")
    failed = ~sample.suspended
    if not sample.lower[failed].any() and not sample.truncated:
        # One inspection a unit. The failed units' mean y is 0, and the survivors must be the younger.
        mean_survivor_y = likelihood.survivor_count @ likelihood.survivor_y / likelihood.survivor_count.sum()
        if mean_survivor_y > -1e-12:
            raise NoEstimateError("fit.no_rise_with_age")


def has_closed_form_a(likelihood: Likelihood) -> bool:
    family = likelihood.family
    return family.paper is EXTREME_VALUE and family is not GAMMA and not likelihood.sample.has_intervals


def first_a(likelihood: Likelihood, b: float) -> float:
    """The a at which an extreme value kernel expects the observed number of failures."""
    sample = likelihood.sample
    if sample.has_intervals or sample.truncated:
        y = likelihood.standardise(np.where(sample.suspended, sample.lower, sample.upper))
        count = sample.count.copy()
        late = sample.entry > 0
        count[late] *= -np.expm1(b * (likelihood.standardise(sample.entry[late]) - y[late]))
    else:
        y = np.append(likelihood.exact_y, likelihood.survivor_y)
        count = np.append(likelihood.exact_count, likelihood.survivor_count)
    top = float(y.max())
    return math.log(sample.failures / dot(count, np.exp(b * (y - top)))) - b * top


def best_a(likelihood: Likelihood, b: float, start: float) -> float:
    """The a that maximises the likelihood at a given b: Newton's method, kept inside a bracket."""
    if has_closed_form_a(likelihood):
        return first_a(likelihood, b)
    a, low, high, reach = start, -math.inf, math.inf, 1.0
    for _ in range(MOST_STEPS):
        here = likelihood.expand_in_a(a, b)
        # Overflow happens only where z is far too large.
        rising = here.a > 0
        low, high = (a, high) if rising else (low, a)
        step = -here.a / here.aa if here.aa < 0 else (math.inf if rising else -math.inf)
        if abs(step) < LAST_STEP:
            return a + step
        if math.isinf(high - low):
            # Until there is a bracket, strides grow: in an exponential tail Newton's steps stay near 1.
            a += step if abs(step) < 0.5 else math.copysign(reach, step)
            reach *= 2
        else:
            a = a + step if abs(step) < (high - low) / 2 and abs(step) < 0.5 else (low + high) / 2
    raise NoEstimateError("fit.runs_away")


def _newton(likelihood: Likelihood) -> tuple[float, float]:
    b = 1.0
    a = first_a(likelihood, b)
    if likelihood.family is GAMMA:
        a, b = _gamma_start(likelihood)

    def expand(point: Floats) -> Surface:
        here = likelihood.expand(*point.tolist())
        return Surface(here.value, floats([here.a, here.b]), floats([[here.aa, here.ab], [here.ab, here.bb]]))

    a, b = climb(expand, floats([a, b]), [1]).tolist()
    return a, b


def _gamma_start(likelihood: Likelihood) -> tuple[float, float]:
    """A gamma kernel is too skewed for one first guess: log time spreads as 1 / shape when the shape is small."""
    b = max(1.0, math.sqrt(likelihood.spread))
    return best_a(likelihood, b, first_a(likelihood, 1.0)), b
