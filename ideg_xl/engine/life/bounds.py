"""Two-sided confidence bounds on any quantity of a fitted model.

A quantity is given as a measure: a function of the model, on a scale on which it has no limits (the logarithm of
a positive quantity, the probability paper's z for a reliability). Bounds come back on the same scale.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from ideg_xl.engine.estimate import normal_reach
from ideg_xl.engine.life.families import EXPONENTIAL, EXPONENTIAL2, GAMMA, WEIBULL3
from ideg_xl.engine.life.fit import Fit, Recipe
from ideg_xl.engine.life.likelihood import log_likelihood
from ideg_xl.engine.life.location import CLOSENESS_GRID, WeibullProfile, fit_exponential2, shifted_exponential
from ideg_xl.engine.life.mle import Maximum, maximise
from ideg_xl.engine.life.models import Model
from ideg_xl.engine.life.modes import in_series
from ideg_xl.engine.life.posterior import Posterior
from ideg_xl.engine.life.region import Measure, Region
from ideg_xl.engine.life.sample import LifeSample
from ideg_xl.engine.numerics import Floats, peak_near, root, special, with_infinities
from ideg_xl.errors import InputError, NoEstimateError

BOUND_METHODS = ("fisher", "lr", "exact", "adjusted")
# With more failures than this the adjustment is too small to see.
_MOST_TO_ADJUST = 500


class Bounds(ABC):
    method: str

    @abstractmethod
    def outline(self, measure: Measure) -> tuple[Floats, Floats]:
        """Bounds on many quantities at once, accurate enough to draw."""

    def interval(self, measure: Measure) -> tuple[float, float]:
        low, high = self.outline(measure)
        return float(low), float(high)


@dataclass(frozen=True)
class Fisher(Bounds):
    """The delta method, from pairs of models a small step either way along each axis of the covariance."""

    centre: Model
    # Each pair, with the number of such half-steps that make up the bound.
    axes: list[tuple[Model, Model, float]]
    method = "fisher"

    @with_infinities
    def outline(self, measure: Measure) -> tuple[Floats, Floats]:
        value = measure(self.centre)
        reach = np.sqrt(sum(((measure(up) - measure(down)) / 2 * steps) ** 2 for down, up, steps in self.axes))
        return value - reach, value + reach


@dataclass(frozen=True)
class Envelope(Bounds):
    """The extremes over a few models."""

    models: list[Model]
    method: str

    def outline(self, measure: Measure) -> tuple[Floats, Floats]:
        values = np.array([measure(model) for model in self.models])
        return values.min(axis=0), values.max(axis=0)


@dataclass(frozen=True)
class LikelihoodRatio(Bounds):
    region: Region
    method = "lr"

    def outline(self, measure: Measure) -> tuple[Floats, Floats]:
        return self.region.outline(measure)

    def interval(self, measure: Measure) -> tuple[float, float]:
        return self.region.extreme(measure, -1), self.region.extreme(measure, 1)


@dataclass(frozen=True)
class Adjusted(Bounds):
    """They hold their level with few failures."""

    posterior: Posterior
    tails: tuple[float, float]
    # Where suspensions keep them from being exact, each bound is the wider of theirs and of these.
    at_least: Bounds | None
    method = "adjusted"

    def outline(self, measure: Measure) -> tuple[Floats, Floats]:
        low, high = self.posterior.quantiles(measure, self.tails, 50)
        other_low, other_high = self.at_least.outline(measure) if self.at_least else (low, high)
        return np.minimum(low, other_low), np.maximum(high, other_high)

    def interval(self, measure: Measure) -> tuple[float, float]:
        low, high = self.posterior.quantiles(measure, self.tails, min(max(200, round(5 / self.tails[0])), 1000))
        other_low, other_high = self.at_least.interval(measure) if self.at_least else (low, high)
        return float(min(low, other_low)), float(max(high, other_high))


class LikelihoodRatioWithLocation(Bounds):
    """The three-parameter region, as a stack of two-parameter ones."""

    method = "lr"

    def __init__(self, profile: WeibullProfile, closeness: float, drop: float) -> None:
        floor = profile.at(closeness).expansion.value - drop

        def excess(at: float) -> float:
            return profile.at(at).expansion.value - floor

        beyond = next((at for at in CLOSENESS_GRID if at > closeness and excess(at) < 0), None)
        if beyond is None:
            raise NoEstimateError("bounds.location_open")
        low = root(excess, 0, closeness) if excess(0) < 0 else 0.0
        high = root(excess, closeness, beyond)
        self._grid = np.linspace(0, math.pi, 13)
        self._slice = cache(
            lambda angle: Region(profile.at(low + (high - low) * math.sin(angle / 2) ** 2), floor, nodes=16)
        )
        self._slices = [self._slice(angle) for angle in self._grid]

    def outline(self, measure: Measure) -> tuple[Floats, Floats]:
        lows, highs = zip(*(region.outline(measure) for region in self._slices), strict=True)
        return np.min(lows, axis=0), np.max(highs, axis=0)

    def interval(self, measure: Measure) -> tuple[float, float]:
        return self._extreme(measure, -1), self._extreme(measure, 1)

    def _extreme(self, measure: Measure, sign: float) -> float:
        def signed(angle: float) -> float:
            return sign * self._slice(angle).extreme(measure, sign)

        rough = [sign * float(region.outline(measure)[sign > 0]) for region in self._slices]
        best = int(np.argmax(rough))
        if math.isinf(rough[best]):
            return sign * rough[best]
        angle = peak_near(lambda angle: max(signed(angle), -1e300), self._grid, best, 1e-3)
        return sign * max(signed(angle), signed(self._grid[best]))


def confidence_bounds(sample: LifeSample, recipe: Recipe, method: str, confidence: float) -> Bounds:
    """Bounds come from the likelihood, whatever method gave the estimate."""
    family, shape = recipe.family, recipe.known_shape
    if method == "adjusted":
        return _adjusted(sample, recipe, confidence) or confidence_bounds(sample, recipe, "lr", confidence)
    if method == "exact" and shape is None and family is not EXPONENTIAL2:
        raise InputError("bounds.exact_needs_shape")
    if family is EXPONENTIAL2:
        return _exponential2(sample, method, confidence)
    if method == "exact" and shape is not None:
        return Envelope(chi_square_models(sample, recipe, confidence), "exact")
    z = normal_reach(confidence)
    if family is WEIBULL3:
        return _weibull3(sample, method, z)
    maximum = maximise(sample, family, shape)
    if method == "lr":
        return LikelihoodRatio(Region(maximum, maximum.expansion.value - z * z / 2))
    return Fisher(maximum.model, _covariance_axes(maximum, z))


def compound_bounds(fit: Fit, confidence: float) -> Fisher:
    """Modes are fitted apart, so their errors are independent."""
    z = normal_reach(confidence)
    if peak := fit.peak:
        return Fisher(fit.model, along_axes(peak.surface.axes(), peak.point, peak.surfaces.model, z))
    models = [mode.maximum.model for mode in fit.modes]

    def with_one(at: int, model: Model) -> Model:
        return in_series([*models[:at], model, *models[at + 1 :]])

    own = ((at, axis) for at, mode in enumerate(fit.modes) for axis in _covariance_axes(mode.maximum, z))
    return Fisher(fit.model, [(with_one(at, down), with_one(at, up), steps) for at, (down, up, steps) in own])


def along_axes(
    axes: Floats, point: Floats, model: Callable[[Floats], Model], z: float
) -> list[tuple[Model, Model, float]]:
    steps = [(axis, 1e-5 / max(float(np.abs(axis).max()), 1e-2)) for axis in axes]
    return [(model(point - step * axis), model(point + step * axis), z / step) for axis, step in steps]


def _adjusted(sample: LifeSample, recipe: Recipe, confidence: float) -> Bounds | None:
    """Only a family of location and spread has them, and only where its likelihood dies away."""
    if recipe.family.has_location or recipe.family is GAMMA or sample.failures > _MOST_TO_ADJUST or confidence > 0.998:
        return None
    maximum = maximise(sample, recipe.family, recipe.known_shape)
    try:
        posterior = Posterior(maximum.likelihood, maximum.b, maximum.shape_is_fixed)
    except NoEstimateError:
        return None
    is_exact = _stopped_at_a_failure(sample) and not sample.truncated
    at_least = None if is_exact else confidence_bounds(sample, recipe, "lr", confidence)
    return Adjusted(posterior, ((1 - confidence) / 2, (1 + confidence) / 2), at_least)


def _stopped_at_a_failure(sample: LifeSample) -> bool:
    if sample.has_intervals or not sample.failures:
        return False
    return bool((sample.lower[sample.suspended] == sample.lower[sample.exact].max()).all())


def chi_square_models(sample: LifeSample, recipe: Recipe, confidence: float) -> list[Model]:
    """The pessimistic model and, if anything failed, the optimistic one, when time ** shape is exponential."""
    if sample.has_intervals:
        raise InputError("bounds.exact_intervals")
    shape, oldest, failures = recipe.known_shape or 1.0, sample.oldest, sample.failures
    exposure = sample.count @ ((sample.lower / oldest) ** shape - (sample.entry / oldest) ** shape)
    tail = (1 - confidence) / 2
    expected = [special().gammainccinv(failures + (not _stopped_at_a_failure(sample)), tail)]
    if failures:
        expected.append(special().gammaincinv(failures, tail))
    try:
        return [
            recipe.family.build(math.log(oldest) + math.log(exposure / count) / shape, 1 / shape) for count in expected
        ]
    except (OverflowError, ValueError):
        raise NoEstimateError("fit.runs_away") from None


def _covariance_axes(maximum: Maximum, z: float) -> list[tuple[Model, Model, float]]:
    here, a, b = maximum.expansion, maximum.a, maximum.b
    directions = [(1 / math.sqrt(-here.aa), 0.0)]
    if not maximum.shape_is_fixed:
        error_b = 1 / math.sqrt(here.ab**2 / here.aa - here.bb)
        directions.append((-here.ab / here.aa * error_b, error_b))
    axes = []
    for along_a, along_b in directions:
        step = 1e-5 / max(abs(along_a), along_b / b)
        down, up = (maximum.likelihood.model(a + s * along_a, b + s * along_b) for s in (-step, step))
        axes.append((down, up, z / step))
    return axes


def _weibull3(sample: LifeSample, method: str, z: float) -> Bounds:
    profile = WeibullProfile(sample)
    closeness = profile.closeness()
    if method == "lr":
        return LikelihoodRatioWithLocation(profile, closeness, z * z / 2)
    # The third axis of the covariance runs along the profile, whose curvature gives the location's variance.
    step = min(1e-4, closeness / 2)
    down, centre, up = (profile.at(closeness + offset) for offset in (-step, 0, step))
    width = up.likelihood.location - down.likelihood.location
    curvature = (profile.slope(closeness - step) - profile.slope(closeness + step)) / width
    if not curvature > 0:
        raise NoEstimateError("bounds.open")
    along_profile = (down.model, up.model, z / math.sqrt(curvature) / (width / 2))
    return Fisher(centre.model, [*_covariance_axes(centre, z), along_profile])


def _exponential2(sample: LifeSample, method: str, confidence: float) -> Bounds:
    """The rate's bounds at either end of the location's interval, which errs on the wide side.

    The location is not a regular parameter: its log-likelihood drop is exponential, not half a chi-square.
    """
    best, first = fit_exponential2(sample), sample.first_failure
    spare = sample.failures - 1
    # Exact for complete data, where the drop is r ln(1 + F / (r - 1)) with F on 2 and 2r - 2 degrees of freedom.
    floor = log_likelihood(best, sample) + math.log(1 - confidence) * (spare + 1) / spare

    def excess(share: float) -> float:
        return max(log_likelihood(shifted_exponential(sample, share * first), sample) - floor, -1e6)

    centre = best.location / first
    ends = [end if excess(end) >= 0 else root(excess, centre, end) for end in (0.0, 1.0)]
    models: list[Model] = []
    for share in ends:
        shifted = sample.after(min(share, 1 - 1e-13) * first)
        rates = confidence_bounds(shifted, Recipe(EXPONENTIAL), method, confidence).interval(
            lambda model: np.log(model.parameters["rate"])
        )
        models += [replace(best, rate=math.exp(rate), location=share * first) for rate in rates]
    return Envelope(models, method)
