"""Life as it depends on stresses or groups: the log of its scale is linear in a design matrix, and its shape is one."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ideg_xl.engine.estimate import Estimate, normal_reach
from ideg_xl.engine.life.bounds import Fisher, along_axes
from ideg_xl.engine.life.diagnostics import POOR_FIT, misfit_of
from ideg_xl.engine.life.families import EXPONENTIAL, GAMMA, Family
from ideg_xl.engine.life.likelihood import Likelihood
from ideg_xl.engine.life.mle import require_failures
from ideg_xl.engine.life.models import Model
from ideg_xl.engine.life.newton import Surface, climb
from ideg_xl.engine.life.sample import LifeSample
from ideg_xl.engine.numerics import Floats, floats, with_infinities
from ideg_xl.errors import InputError, NoEstimateError

# In units of the ages' own spread. Past it the failures lie exactly on the relation.
_SHARPEST = 1e7
# And short of this, age makes no difference to the share that has failed.
_FLATTEST = 1e-9
# A standard error, of a log. Past it the climb has ended on a plain, and not on a summit.
_VAGUEST = 100.0


class UnsettledError(NoEstimateError):
    """The failures do not tell one column's effect."""

    column = 0


@dataclass(frozen=True)
class Design:
    """By record: a column for each effect, and a part of the log of life that is known."""

    columns: Floats
    offsets: Floats | float = 0.0


class Guess(NamedTuple):
    """Each record's log of the scale, and the kernel's slope in the transformed time."""

    log_scales: Floats
    slope: float


class Regression:
    """A point is the effects of the columns, centred and scaled, and then b unless the shape is known."""

    def __init__(self, sample: LifeSample, family: Family, design: Design, near: Guess | None = None) -> None:
        if family.has_location or family is GAMMA:
            raise InputError("regress.distribution")
        self.sample, self.family, self._has_shape = sample, family, family is not EXPONENTIAL
        # The intercept and the effects.
        self.scales = design.columns.shape[1] + 1
        require_failures(sample, self.scales + self._has_shape)
        self._likelihood = likelihood = Likelihood(sample, family)
        weights = sample.count * ~sample.suspended / sample.failures
        self._middle = weights @ design.columns
        self._spread = np.sqrt(weights @ (design.columns - self._middle) ** 2)
        self._require_effects(design.columns, weights)
        rows, offsets = self._rows(design.columns), np.broadcast_to(design.offsets, weights.shape)
        self._by_term, self._offsets = rows[likelihood.terms.records], offsets[likelihood.terms.records]

        self._require_shape(rows)
        effects, b = self._start(rows, offsets, weights, near)
        self._point = self._climb_straight(effects, b) if family.logarithmic else self._climb_curved(effects, b)
        self.found = Guess(rows @ self._point[: rows.shape[1]] + offsets, self._slope(self._point) / likelihood.spread)

    def _start(self, rows: Floats, offsets: Floats, weights: Floats, near: Guess | None) -> tuple[Floats, float]:
        """By least squares on the failures."""
        sample, likelihood = self.sample, self._likelihood
        ages = np.where(sample.suspended, sample.lower, (sample.lower + sample.upper) / 2)
        weighed, logs = rows.T * weights, (near.log_scales if near else np.log(ages)) - offsets
        effects = floats(np.linalg.solve(weighed @ rows, weighed @ logs))
        if near:
            return effects, near.slope * likelihood.spread
        misses = likelihood.standardise(ages) - likelihood.standardise(np.exp(rows @ effects + offsets))
        b = 1 / max(math.sqrt(weights @ misses**2), float(misses.max()) / 2, 1e-3)
        if self.family.logarithmic:
            # Suspensions lengthen the life, about to where as many failures are expected as were seen.
            b = b if self._has_shape else likelihood.spread
            expected = sample.count @ np.exp(np.minimum(b * misses, 300))
            effects[0] += math.log(expected / sample.failures) * likelihood.spread / b
        return effects, b

    def _is_lost(self, point: Floats) -> bool:
        if self._slope(point) < _FLATTEST and self._has_shape:
            raise NoEstimateError("fit.no_rise_with_age")
        return bool(point[-1] > _SHARPEST)

    def _climb_curved(self, effects: Floats, b: float) -> Floats:
        return climb(self._expand, np.append(effects, b), [effects.size], self._is_lost, stride=3.0)

    @with_infinities
    def _climb_straight(self, effects: Floats, b: float) -> Floats:
        """In log time z is linear in b and in b times the effects, so without truncation this climb is concave."""
        likelihood, terms, size = self._likelihood, self._likelihood.terms, effects.size + self._has_shape
        # Each term's a is its row of these, times the point. The effects are measured from where they start.
        slopes = np.column_stack([self._by_term, -self._places(self._by_term @ effects + self._offsets)[0]])

        def expand(point: Floats) -> Surface:
            whole = point if self._has_shape else np.append(point, b)
            by_term = likelihood.by_term(slopes @ whole, float(whole[-1])) * terms.counts
            # The first column is of ones, and so gives plain sums.
            value, gradient, by_b, _, ab, bb = by_term @ slopes
            hessian = slopes.T * by_term[3] @ slopes
            gradient[-1] += by_b[0]
            hessian[-1] += ab
            hessian[:, -1] += ab
            hessian[-1, -1] += bb[0]
            return Surface.checked(float(value[0]), gradient[:size], hessian[:size, :size])

        start = floats([0.0] * effects.size + [b] * self._has_shape)
        top = climb(expand, start, [effects.size] * self._has_shape, self._is_lost)
        top[: effects.size] = effects - top[: effects.size] * likelihood.spread / self._slope(top)
        return top

    def _require_effects(self, columns: Floats, weights: Floats) -> None:
        is_fixed = self._spread <= 1e-12 * np.abs(self._middle)
        if not is_fixed.any() and columns.shape[1] > 1:
            scaled = (columns - self._middle) / self._spread * np.sqrt(weights)[:, None]
            is_fixed = np.abs(np.diagonal(np.linalg.qr(scaled)[1])) < 1e-7
        if is_fixed.any():
            error = UnsettledError("fit.runs_away")
            error.column = int(is_fixed.argmax())
            raise error

    def _require_shape(self, rows: Floats) -> None:
        """Units that are each seen once, failed or not, tell it only if their ages vary apart from the columns."""
        sample = self.sample
        if self._has_shape and sample.is_seen_once:
            logs = np.log(sample.last_seen)
            if np.abs(logs - rows @ np.linalg.lstsq(rows, logs, rcond=None)[0]).max() < 1e-9:
                raise NoEstimateError("regress.one_inspection")

    def _rows(self, columns: Floats) -> Floats:
        return np.column_stack([np.ones(len(columns)), (columns - self._middle) / self._spread])

    @cached_property
    def _origin(self) -> float:
        """Where the transformed time is 0, once standardised."""
        return float(self._likelihood.standardise(floats(1.0 if self.family.logarithmic else 0.0)))

    def _places(self, log_scales: Floats) -> tuple[Floats, Floats | float, Floats | float]:
        """The standardised scale, with its first and second derivatives in the log of the scale."""
        likelihood = self._likelihood
        if self.family.logarithmic:
            return self._origin + log_scales / likelihood.spread, 1 / likelihood.spread, 0.0
        with np.errstate(over="ignore"):
            places = likelihood.standardise(np.exp(log_scales))
        return places, places - self._origin, places - self._origin

    def _slope(self, point: Floats) -> float:
        return float(point[-1]) if self._has_shape else self._likelihood.spread

    @with_infinities
    def _expand(self, point: Floats) -> Surface:
        rows, b, terms = self._by_term, self._slope(point), self._likelihood.terms
        effects = rows.shape[1]
        place, slope, bend = self._places(rows @ point[:effects] + self._offsets)
        # Each term's a is minus b times its place.
        value, by_a, by_b, aa, ab, bb = self._likelihood.by_term(-b * place, b) * terms.counts
        gradient, hessian = np.empty(effects + 1), np.empty((effects + 1, effects + 1))
        gradient[:-1], gradient[-1] = -b * slope * by_a @ rows, by_b.sum() - by_a @ place
        hessian[:-1, :-1] = rows.T * (aa * (b * slope) ** 2 - b * bend * by_a) @ rows
        hessian[-1, :-1] = hessian[:-1, -1] = -slope * (by_a + b * (ab - aa * place)) @ rows
        hessian[-1, -1] = bb.sum() + (aa * place - 2 * ab) @ place
        return Surface.checked(
            float(value.sum()) + terms.jacobian, gradient[: point.size], hessian[: point.size, : point.size]
        )

    @cached_property
    def _surface(self) -> Surface:
        return self._expand(self._point)

    @cached_property
    @with_infinities
    def axes(self) -> Floats:
        """Of the covariance. Refused where the likelihood is as great along a whole ridge or plain."""
        if self._surface.value > -math.inf and self._surface.hessian.diagonal().max() < 0:
            axes = self._surface.axes()
            errors = np.sqrt((axes * axes).sum(axis=0))
            errors[-1] /= self._slope(self._point) if self._has_shape else 1
            if errors.max() < _VAGUEST:
                return axes
        raise NoEstimateError("fit.runs_away")

    @property
    def loglik(self) -> float:
        return self._surface.value

    @cached_property
    def is_poor(self) -> bool:
        """Whether the lives stray from the distribution, each record being taken at its own level."""
        places, b = self._places(self.found.log_scales)[0], self._slope(self._point)

        def used(ages: Floats) -> Floats:
            return -self.family.paper.log_survival(b * (self._likelihood.standardise(ages) - places))

        return not misfit_of(self.sample, used) <= POOR_FIT[1 + self._has_shape]

    def effect(self, weights: Floats, confidence: float, intercept: bool = False) -> Estimate:
        """Of a weighted sum of the columns' effects, on the log of life."""
        scaled = (weights - intercept * self._middle) / self._spread
        of_point = np.concatenate([[float(intercept)], scaled, [0.0] * self._has_shape])
        value, reach = float(of_point @ self._point), normal_reach(confidence) * math.hypot(*self.axes @ of_point)
        return Estimate(value, value - reach, value + reach)

    def sigma(self, confidence: float) -> Estimate:
        """Of the log of life or, for the families that reach below zero, of life itself."""
        likelihood, b = self._likelihood, self._slope(self._point)
        unit = (
            likelihood.spread
            if self.family.logarithmic
            else 1 / float(np.diff(likelihood.standardise(floats([0, 1])))[0])
        )
        if not self._has_shape:
            return Estimate(1.0)
        factor = math.exp(min(normal_reach(confidence) * math.hypot(*self.axes[:, -1]) / b, 300))
        return Estimate(unit / b, unit / b / factor, unit / b * factor)

    def at(self, levels: Floats, offset: float, confidence: float) -> Fisher:
        """The model at these levels of the columns, with its bounds."""
        row = self._rows(levels[None])[0]

        def model(point: Floats) -> Model:
            b = self._slope(point)
            return self._likelihood.model(-b * float(self._places(floats(row @ point[: row.size] + offset))[0]), b)

        return Fisher(model(self._point), along_axes(self.axes, self._point, model, normal_reach(confidence)))


@with_infinities
def bounded(bounds: Fisher, of: Callable[[Model], float]) -> Estimate:
    """A life, with bounds that are symmetric in its log where lives are positive."""
    forth, back = (np.log, np.exp) if bounds.centre.positive else (floats, floats)
    return Estimate(of(bounds.centre), *back(floats(bounds.interval(lambda model: forth(of(model))))).tolist())
