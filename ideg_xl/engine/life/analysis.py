"""A whole life data analysis: the fit, its bounds, the failure pattern and the warnings that go with them."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ideg_xl.engine.estimate import Estimate
from ideg_xl.engine.life.bounds import Bounds, Envelope, chi_square_models, compound_bounds, confidence_bounds
from ideg_xl.engine.life.diagnostics import Pattern, is_poor, misfit
from ideg_xl.engine.life.families import COMPOUNDS, DEFECTIVE, EXPONENTIAL2, WEIBULL
from ideg_xl.engine.life.fit import Fit, Recipe, fit
from ideg_xl.engine.life.models import Model
from ideg_xl.engine.life.nonparametric import Points, plotting_positions
from ideg_xl.engine.life.ranking import CLOSE, Ranking, rank, second_population
from ideg_xl.engine.life.region import Measure
from ideg_xl.engine.life.regression import straightness
from ideg_xl.engine.life.sample import LifeSample
from ideg_xl.engine.numerics import Floats, floats, special, with_infinities
from ideg_xl.errors import InputError, NoEstimateError
from ideg_xl.messages import Message, percent

FEW_FAILURES = 10
# An answer this many times beyond the oldest unit, or before the first failure, rests on the model alone.
FAR_BEYOND, FAR_BEFORE = 2.0, 10.0


@dataclass(frozen=True)
class Options:
    recipe: Recipe
    # Let the ranking choose the distribution.
    best: bool = False
    confidence: float = 0.9
    bounds: str = "fisher"

    def __post_init__(self) -> None:
        if self.best and (self.recipe.shape is not None or self.recipe.correct_bias):
            raise InputError("fit.best_takes_no_shape")

    # Whether the best may have a failure-free time.
    allows_location: bool = True


class Analysis:
    def __init__(self, sample: LifeSample, options: Options) -> None:
        self.sample, self.options, self.recipe = sample, options, options.recipe
        if options.best:
            usable = [each for each in self.ranking.ranked if options.allows_location or not each.family.has_location]
            best = usable[0] if usable else self.ranking.best()
            two = second_population(best.fit, best.misfit) if self.recipe.method == "mle" else None
            self.recipe = replace(self.recipe, family=two.recipe.family if two else best.family)
        # With a known shape, running time without failure still gives a lower bound on life, but no estimate.
        only_a_bound = sample.failures == 0 and self.recipe.known_shape is not None
        self.fit: Fit | None = None if only_a_bound else fit(sample, self.recipe)

    @property
    def model(self) -> Model:
        """The fitted model or, with no failure, the pessimistic one that the lower bounds come from."""
        return self.fit.model if self.fit else chi_square_models(self.sample, self.recipe, self.confidence)[0]

    @property
    def confidence(self) -> float:
        return self.options.confidence

    @cached_property
    def ranking(self) -> Ranking:
        return rank(self.sample)

    @property
    def is_compound(self) -> bool:
        return self.recipe.family.key in COMPOUNDS

    @cached_property
    def two_populations(self) -> Fit | None:
        """What fits well, if this one distribution does not."""
        if not self.fit or self.is_compound or self.recipe.shape is not None:
            return None
        return second_population(self.fit, self.misfit)

    @property
    def is_poor(self) -> bool:
        return bool(self.fit and is_poor(self.fit, self.misfit))

    @cached_property
    def points(self) -> Points:
        return plotting_positions(self.sample, self.recipe.ranks)

    @cached_property
    def r2(self) -> float:
        return math.nan if self.is_compound else straightness(self.points, self.recipe.family, self.model)

    @cached_property
    def misfit(self) -> float:
        return misfit(self.fit) if self.fit else math.nan

    @cached_property
    def _bounds_or_reason(self) -> Bounds | NoEstimateError:
        if not self.fit:
            return Envelope([self.model], "exact")
        if self.is_compound:
            return compound_bounds(self.fit, self.confidence)
        try:
            return confidence_bounds(self.sample, self.recipe, self.options.bounds, self.confidence)
        except NoEstimateError as error:
            return error

    @property
    def bounds(self) -> Bounds | None:
        return self._bounds_or_reason if isinstance(self._bounds_or_reason, Bounds) else None

    @with_infinities
    def _estimate(
        self, value: float, measure: Measure, back: Callable[[Floats], Floats], grows_with_life: bool = True
    ) -> Estimate:
        if not self.fit:
            return Estimate(math.nan, value, math.inf) if grows_with_life else Estimate(math.nan, 0.0, value)
        try:
            if self.bounds:
                return Estimate(value, *back(floats(self.bounds.interval(measure))).tolist())
        except NoEstimateError:
            pass  # the region's edge runs off to infinity here, so this quantity has no bounds
        return Estimate(value)

    def _quantity(self, of: Callable[[Model], float], positive: bool, grows_with_life: bool = True) -> Estimate:
        forth, back = (np.log, np.exp) if positive else (floats, floats)
        return self._estimate(of(self.model), lambda model: forth(of(model)), back, grows_with_life)

    def parameter(self, name: str) -> Estimate:
        if name == "shape" and self.recipe.shape is not None:
            return Estimate(self.recipe.shape)
        if name in ("share1", "fraction"):
            share = self.model.parameters[name]
            return self._estimate(share, lambda m: special().logit(m.parameters[name]), special().expit)
        found = self._quantity(lambda m: m.parameters[name], name not in ("mu", "location"), name != "rate")
        if name == "location":
            lower, upper = np.clip([found.lower, found.upper], 0, self.sample.first_failure).tolist()
            return Estimate(found.value, lower, upper)
        return found

    @cached_property
    def parameters(self) -> dict[str, Estimate]:
        return {name: self.parameter(name) for name in self.recipe.family.parameters}

    def mean_life(self) -> Estimate:
        return self._quantity(lambda model: model.mean(), self.model.positive)

    def life(self, failed_share: float) -> Estimate:
        """The age by which this share has failed."""
        return self._quantity(lambda model: float(model.quantile(failed_share)), self.model.positive)

    def _cumulative_hazard(self, time: float) -> Estimate:
        paper = self.model.paper
        if time == 0 and self.model.positive:
            return Estimate(0.0, 0.0, 0.0)
        return self._estimate(
            float(self.model.cumulative_hazard(time)),
            lambda model: paper.z_at(model.cumulative_hazard(time)),
            lambda z: -paper.log_survival(z),
            grows_with_life=False,
        )

    def reliability(self, time: float) -> Estimate:
        used = self._cumulative_hazard(time)
        return Estimate(math.exp(-used.value), math.exp(-used.upper), math.exp(-used.lower))

    def unreliability(self, time: float) -> Estimate:
        used = self._cumulative_hazard(time)
        return Estimate(-math.expm1(-used.value), -math.expm1(-used.lower), -math.expm1(-used.upper))

    @with_infinities
    def band(self, time: Floats) -> tuple[Floats, Floats]:
        """Bounds on the unreliability as z on the model's probability paper, for drawing."""
        nothing = np.full_like(time, np.nan)
        if not self.bounds:
            return nothing, nothing
        low, high = self.bounds.outline(lambda model: model.paper.z_at(model.cumulative_hazard(time)))
        return low if self.fit else nothing, high

    @cached_property
    def pattern(self) -> Pattern:
        """Judged on the two-parameter Weibull whatever was fitted: an exponential cannot show wear-out."""
        if self.recipe.shape is not None:
            return Pattern("assumed", self.recipe.shape)
        if self.is_compound:
            return Pattern("compound")
        if self.two_populations:
            return Pattern("mixed")
        weibull = self
        if self.recipe.family is not WEIBULL:
            method = "lr" if self.options.bounds == "exact" else self.options.bounds
            try:
                weibull = Analysis(self.sample, Options(Recipe(), False, self.confidence, method))
            except NoEstimateError:
                return Pattern("unknown")
        shape = weibull.parameter("shape")
        return Pattern.of_shape(shape.value, shape.lower, shape.upper)

    def extrapolation(self, time: float, spelled: Callable[[float], object] = float) -> list[Message]:
        """`spelled` may give an age its unit."""
        sample = self.sample
        if time > FAR_BEYOND * sample.oldest:
            return [Message("warning.beyond_data", time=spelled(time), oldest=spelled(sample.oldest))]
        if self.fit and 0 < time < sample.first_failure / FAR_BEFORE:
            return [Message("warning.before_data", time=spelled(time), first=spelled(sample.first_failure))]
        return []

    def misfit_warnings(self) -> list[Message]:
        if two := self.two_populations:
            return [Message("warning.two_populations", name=Message(f"distribution.{two.recipe.family.key}"))]
        return [Message("warning.poor_fit")] * self.is_poor

    def warnings(self) -> list[Message]:
        sample, found = self.sample, []
        if sample.unused:
            found.append(Message("warning.unused_units", units=sample.unused))
        if not self.fit:
            return [*found, Message("warning.no_failures", one_sided=percent((1 + self.confidence) / 2, 4))]
        if sample.failures < FEW_FAILURES:
            found.append(Message("warning.few_failures", failures=sample.failures))
        found += self.misfit_warnings()
        found += self._compound_warnings(self.fit)
        if self.recipe.family is not DEFECTIVE and self.model.mean() > FAR_BEYOND * sample.oldest:
            found.append(Message("warning.mean_beyond_data", oldest=sample.oldest))
        if (before_zero := float(self.model.unreliability(0.0))) > 0.01:
            found.append(Message("warning.negative_times", share=percent(before_zero, 2)))
        if self.recipe.family is EXPONENTIAL2 or self.model.failure_free_time:
            found.append(Message("warning.failure_free", location=self.model.failure_free_time))
        if isinstance(self._bounds_or_reason, NoEstimateError):
            found.append(Message("warning.no_bounds", reason=self._bounds_or_reason.message))
        if any(p.value < p.lower or p.value > p.upper for p in self.parameters.values()):
            found.append(Message("warning.outside_bounds"))
        if self.options.best and not self.is_compound and len(self.ranking.leaders) > 1:
            names = [Message(f"distribution.{entry.family.key}") for entry in self.ranking.leaders]
            found.append(Message("warning.close_leaders", names=names))
        return found

    def _compound_warnings(self, fitted: Fit) -> Iterator[Message]:
        for mode in (mode for mode in fitted.modes if mode.reason):
            yield Message("modes.constant_rate", mode=mode.name or Message("modes.blank"), reason=mode.reason)
        if self._may_be_one:
            yield Message("warning.one_is_enough")
        if self._fewest_for_a_shape < FEW_FAILURES <= self.sample.failures:
            yield Message("warning.few_in_population", failures=round(self._fewest_for_a_shape))

    @cached_property
    def _may_be_one(self) -> bool:
        return bool(self.fit and self.fit.peak and not self.fit.aicc < fit(self.sample, Recipe()).aicc - CLOSE)

    @property
    def _fewest_for_a_shape(self) -> float:
        if self.fit and (peak := self.fit.peak):
            return float(peak.surfaces.failures_of_each(peak.point).min())
        modes = self.fit.modes if self.fit else ()
        return min((mode.sample.failures for mode in modes if not mode.maximum.shape_is_fixed), default=math.inf)

    @property
    def is_doubtful(self) -> bool:
        """Of a model in several parts, which the other sheets take as exact."""
        return self._may_be_one or self._fewest_for_a_shape < FEW_FAILURES / 2
