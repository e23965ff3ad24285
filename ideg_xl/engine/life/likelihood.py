"""The log-likelihood of censored and truncated data, with analytic derivatives.

Times are standardised to y, so that nothing depends on their unit, and z = a + b y follows the kernel. In (a, b)
the log-likelihood of untruncated data is concave, so its maximum is unique and Newton's method finds it.
"""

import math
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ideg_xl.engine.life.families import GAMMA, Family
from ideg_xl.engine.life.kernels import Derivatives, Kernel, LogGamma
from ideg_xl.engine.life.models import Model, Weibull
from ideg_xl.engine.life.sample import LifeSample
from ideg_xl.engine.numerics import Floats, dot, floats, log1mexp, with_infinities
from ideg_xl.errors import InputError, NoEstimateError


class Expansion(NamedTuple):
    """The log-likelihood at a point, with its gradient and Hessian in (a, b)."""

    value: float
    a: float
    b: float
    aa: float
    ab: float
    bb: float


class Terms(NamedTuple):
    """Each term's record and count, where each kind stands among them, and the constant that their sum lacks."""

    records: NDArray[np.intp]
    counts: Floats
    exact: slice
    survivors: slice
    jacobian: float

    @property
    def intervals(self) -> slice:
        return slice(self.survivors.stop, None)


def in_a_and_b(in_z: Derivatives, y: Floats) -> tuple[Floats, ...]:
    value, slope, curve = in_z
    curve_y = curve * y
    return value, slope, slope * y, curve, curve_y, curve_y * y


class Likelihood:
    def __init__(self, sample: LifeSample, family: Family, location: float = 0.0) -> None:
        self.family, self.location = family, location
        self.sample = sample = sample.after(location) if location else sample

        last_seen = sample.last_seen
        self._reference = float(last_seen.max())
        x = self._transform(last_seen)
        weight = sample.count * ~sample.suspended if sample.failures else sample.count
        self._centre = dot(weight, x) / float(weight.sum())
        deviation = x - self._centre
        # Early suspensions say little about the spread, and late ones must not overflow the first guess.
        self.spread = max(math.sqrt(dot(weight, deviation**2) / weight.sum()), float(deviation.max()) / 4)
        if self.spread < 1e-14:
            self.spread = 1.0
        y = deviation / self.spread

        # Indexes pick several times as fast as flags do.
        exact, suspended = np.flatnonzero(sample.exact), np.flatnonzero(sample.suspended)
        self.exact_y, self.exact_count = y[exact], sample.count[exact]
        self.exact_total = float(self.exact_count.sum())
        # Truncation divides by R(entry), which is a suspension with a negative count.
        self.survivor_y, self.survivor_count = y[suspended], sample.count[suspended]
        if sample.truncated:
            late = sample.entry > 0
            self.survivor_y = np.append(self.survivor_y, self.standardise(sample.entry[late]))
            self.survivor_count = np.append(self.survivor_count, -sample.count[late])
        if sample.has_intervals:
            start = sample.lower[sample.inspected]
            self._left_censored = start == 0
            self._upper_y, self._interval_count = y[sample.inspected], sample.count[sample.inspected]
            self._lower_y = self.standardise(np.where(self._left_censored, self._reference, start))

        self.jacobian = -self.exact_total * math.log(self.spread * self._reference)
        if family.logarithmic:
            self.jacobian -= dot(self.exact_count, x[exact])

    def _transform(self, time: Floats) -> Floats:
        return np.log(time / self._reference) if self.family.logarithmic else time / self._reference

    def standardise(self, time: Floats) -> Floats:
        return (self._transform(time) - self._centre) / self.spread

    def coordinates(self, model: Weibull) -> tuple[float, float]:
        b = model.shape * self.spread
        return -b * float(self.standardise(floats(model.scale))), b

    def model(self, a: float, b: float) -> Model:
        mu, sigma = self._centre - a * self.spread / b, self.spread / b
        try:
            if self.family.logarithmic:
                model = self.family.build(mu + math.log(self._reference), sigma)
            else:
                model = self.family.build(mu * self._reference, sigma * self._reference)
        except (OverflowError, InputError):
            raise NoEstimateError("fit.runs_away") from None
        return replace(model, location=self.location) if self.location else model  # type: ignore[call-arg]

    def expand(self, a: float, b: float) -> Expansion:
        """Value and derivatives. The value is -inf wherever the data are impossible or arithmetic overflows."""
        here = self.expand_in_a(a, b)
        if self.family is not GAMMA or here.value == -math.inf:
            return here
        # The gamma kernel changes with b, and the incomplete gamma function has no derivative in its shape.
        step = 1e-4 * b
        above, below = self.expand_in_a(a, b + step), self.expand_in_a(a, b - step)
        return here._replace(
            b=(above.value - below.value) / (2 * step),
            ab=(above.a - below.a) / (2 * step),
            bb=(above.value - 2 * here.value + below.value) / step**2,
        )

    @with_infinities
    def expand_in_a(self, a: float, b: float) -> Expansion:
        """As `expand`, for when only the derivatives in a are needed."""
        if not 1e-100 < b < 1e100:
            return _IMPOSSIBLE
        kernel: Kernel = LogGamma(b / self.spread) if self.family is GAMMA else self.family.paper
        failures = self.exact_total
        total = np.array([self.jacobian + failures * math.log(b), 0, failures / b, 0, 0, -failures / b**2])
        for y, count, terms in (
            (self.exact_y, self.exact_count, kernel.density),
            (self.survivor_y, self.survivor_count, kernel.survival),
        ):
            if y.size:
                value, slope, curve = terms(a + b * y)
                count_y = count * y
                total += (
                    count @ value,
                    count @ slope,
                    count_y @ slope,
                    count @ curve,
                    count_y @ curve,
                    (count_y * y) @ curve,
                )
        if self.sample.has_intervals:
            total += self._interval_terms(kernel, a, b) @ self._interval_count
        return Expansion(*total.tolist()) if math.isfinite(total.sum()) else _IMPOSSIBLE

    @cached_property
    def terms(self) -> Terms:
        """In the order of `by_term`: exact failures, suspensions, late entries and intervals."""
        sample = self.sample
        kinds = (sample.exact, sample.suspended, sample.entry > 0, sample.inspected)
        records = np.concatenate([np.flatnonzero(kind) for kind in kinds])
        counts = np.concatenate([self.exact_count, self.survivor_count, sample.count[sample.inspected]])
        exact = self.exact_y.size
        return Terms(records, counts, slice(0, exact), slice(exact, exact + self.survivor_y.size), self.jacobian)

    @with_infinities
    def by_term(self, a: Floats | float, b: float) -> Floats:
        """The rows of an Expansion for one unit of each term, less the Jacobian. `a` may differ by term."""
        terms, kernel = self.terms, self.family.paper
        found, a = np.empty((6, terms.counts.size)), np.full(terms.counts.size, a)
        for part, y, of in (
            (terms.exact, self.exact_y, kernel.density),
            (terms.survivors, self.survivor_y, kernel.survival),
        ):
            found[:, part] = in_a_and_b(of(a[part] + b * y), y)
        for row, of_b in ((0, math.log(b)), (2, 1 / b), (5, -1 / b**2)):
            found[row, terms.exact] += of_b
        if self.sample.has_intervals:
            found[:, terms.intervals] = self._interval_terms(kernel, a[terms.intervals], b)
        return found

    @with_infinities
    def surviving(self, a: float, b: float, at_the_end: bool) -> Floats:
        """As `by_term`, for a unit that still works at each term's time, or at its interval's start or end."""
        y = np.concatenate([self.exact_y, self.survivor_y])
        if self.sample.has_intervals:
            y = np.append(y, self._upper_y if at_the_end else self._lower_y)
        found = floats(in_a_and_b(self.family.paper.survival(a + b * y), y))
        if self.sample.has_intervals and not at_the_end:
            found[:, self.terms.intervals] *= ~self._left_censored
        return found

    def _interval_terms(self, kernel: Kernel, a: Floats | float, b: float) -> Floats:
        low_y, high_y = self._lower_y, self._upper_y
        low, high = a + b * low_y, a + b * high_y
        below_low = np.where(self._left_censored, -np.inf, kernel.log_cdf(low))
        below_high, above_low = kernel.log_cdf(high), kernel.log_survival(low)
        value = np.where(
            below_low < -math.log(2),
            below_high + log1mexp(below_low - below_high),
            above_low + log1mexp(kernel.log_survival(high) - above_low),
        )

        def edge(z: Floats) -> tuple[Floats, Floats]:
            log_density, slope, _ = kernel.density(z)
            ratio = np.exp(log_density - value)
            return ratio, np.where(ratio > 0, ratio * slope, 0.0)

        at_high, bend_high = edge(high)
        at_low, bend_low = (np.where(self._left_censored, 0.0, term) for term in edge(low))
        by_a, by_b = at_high - at_low, at_high * high_y - at_low * low_y
        return np.array(
            [
                value,
                by_a,
                by_b,
                bend_high - bend_low - by_a * by_a,
                bend_high * high_y - bend_low * low_y - by_a * by_b,
                bend_high * high_y**2 - bend_low * low_y**2 - by_b * by_b,
            ]
        )


_IMPOSSIBLE = Expansion(-math.inf, 0, 0, 0, 0, 0)


@with_infinities
def log_likelihood(model: Model, sample: LifeSample) -> float:
    """The log-likelihood of any model, however it was obtained."""

    def used(age: Floats) -> Floats:
        return np.where(age > 0, model.cumulative_hazard(age), 0.0)

    at_lower = used(sample.lower)
    terms = used(sample.entry) - at_lower if sample.truncated else -at_lower
    terms[sample.exact] += np.log(model.hazard(sample.lower[sample.exact]))
    if sample.has_intervals:
        inspected = sample.inspected
        terms[inspected] += log1mexp(at_lower[inspected] - used(sample.upper[inspected]))
    return float(sample.count @ terms)
