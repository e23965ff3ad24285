"""The fleet review: for every asset a verdict, a model that suits it, its risk, and the policy that pays."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ideg_xl.engine.ageing.diagnosis import Diagnosis
from ideg_xl.engine.ageing.history import History
from ideg_xl.engine.ageing.verdict import FEWEST_FAILURES, change_test
from ideg_xl.engine.life.fit import Recipe, fit
from ideg_xl.engine.life.models import Exponential, Model
from ideg_xl.engine.life.sample import Flags, LifeSample
from ideg_xl.engine.numerics import Floats, floats
from ideg_xl.engine.pcm.service import Service
from ideg_xl.engine.policies.age import AgeReplacement
from ideg_xl.engine.policies.limits import DegradingAsset, degrading_asset, replacement_limits
from ideg_xl.engine.repairable.trend import Trend
from ideg_xl.errors import IdegError, InputError

HOURS_IN_A_YEAR = 8760.0
# For assets picked out by hand, the level of the Degradation sheet, so that the two agree.
STRICT_SHARE = 0.05
VERDICTS = ("degrading", "wear_out", "early", "random", "improving", "too_little_data")


@dataclass(frozen=True)
class Costs:
    """NaN where not known."""

    replacement: float = math.nan
    failure: float = math.nan


@dataclass(frozen=True)
class Assessment:
    verdict: str
    failures: int
    # Of a trend, before allowing for the number of assets.
    p_value: float = math.nan
    model: Model | None = None
    # The age on the model's clock.
    age: float = 0.0
    # None if it was replaced after its degradation began, so that age is not the cause or is already mended,
    # or if the rise is too close to an end of its life to measure.
    degrading: DegradingAsset | None = None

    def chance_of_failure(self, period: float) -> float:
        if not self.model:
            return math.nan
        return -math.expm1(
            float(self.model.cumulative_hazard(self.age) - self.model.cumulative_hazard(self.age + period))
        )


@dataclass(frozen=True)
class Advice:
    # A catalogue key under `advice`.
    policy: str
    # The replacement age, or the limit on the failure rate.
    setting: float = math.nan
    yearly_saving: float = math.nan


def discoveries(p_values: Floats, false_share: float) -> Flags:
    """Benjamini and Hochberg: on average no more than `false_share` of those picked are false. NaN is no test."""
    ranked = np.sort(p_values[~np.isnan(p_values)])
    passing = ranked[ranked <= false_share * np.arange(1, ranked.size + 1) / max(ranked.size, 1)]
    return p_values <= passing.max(initial=-1)


def assess(
    services: Sequence[Service], false_share: float = 0.1, progress: Callable[[float], None] = lambda share: None
) -> list[Assessment]:
    """A life distribution is fitted only where there is no trend, and its shape is believed only when shown."""
    trends, shapes = [], []
    for done, service in enumerate(services):
        is_testable = service.failures >= FEWEST_FAILURES and service.exposures[:-1].any()
        trends.append(change_test(service.exposures, 1500, 20) if is_testable else Trend())
        shapes.append(_weibull(service) if is_testable else (None, Trend()))
        progress(done / len(services))
    has_trend = discoveries(floats([trend.p_value for trend in trends]), false_share)
    has_shape = discoveries(np.where(has_trend, np.nan, [test.p_value for _, test in shapes]), false_share)

    found = []
    for service, trend, is_trending, (weibull, test), is_shaped in zip(
        services, trends, has_trend, shapes, has_shape, strict=True
    ):
        plain = Assessment("too_little_data", service.failures, trend.p_value)
        if is_trending:
            found.append(_trending(service, trend, plain))
        elif is_shaped:
            found.append(
                replace(
                    plain,
                    verdict="wear_out" if test.is_rising else "early",
                    model=weibull,
                    age=float(service.lives[0][-1]),
                )
            )
        else:
            is_tested = not math.isnan(test.p_value)
            found.append(
                replace(plain, verdict="random", model=Exponential(service.failures / service.total))
                if is_tested
                else plain
            )
    return found


def _weibull(service: Service) -> tuple[Model | None, Trend]:
    """The fit, and a likelihood-ratio test of its shape against 1."""
    lives, failed = service.lives
    try:
        sample = LifeSample.build(lives[lives > 0], failed[lives > 0])
        weibull = fit(sample, Recipe())
    except IdegError:
        return None, Trend()
    gain = weibull.loglik - sample.failures * (math.log(sample.failures / lives.sum()) - 1)
    signed_root = math.copysign(math.sqrt(max(2 * gain, 0)), weibull.model.parameters["shape"] - 1)
    # With few failures the shape comes out too high, by about this much on this scale.
    return weibull.model, Trend.normal(signed_root - 1 / math.sqrt(sample.failures))


def _trending(service: Service, trend: Trend, plain: Assessment) -> Assessment:
    if not trend.is_rising:
        recent = service.exposures[service.failures // 2 :]
        return replace(plain, verdict="improving", model=Exponential((recent.size - 1) / float(recent.sum())))
    history = History.of_gaps(service.exposures[:-1], float(service.exposures[-1]))
    diagnosis = Diagnosis(history, known_trend=replace(trend, p_value=0.0))
    assert diagnosis.change
    onset, asset = diagnosis.onset.value, None
    if not service.replaced[service.time > onset].any():
        with suppress(InputError):
            asset = degrading_asset(diagnosis, service.age_at(onset) - onset)
    rate = diagnosis.change.rate_now or diagnosis.mean_rate
    return replace(plain, verdict="degrading", model=Exponential(rate), degrading=asset)


def advise(assessment: Assessment, costs: Costs) -> Advice:
    if assessment.verdict not in ("degrading", "wear_out"):
        policy = {"too_little_data": "keep_recording", "early": "check_work"}.get(assessment.verdict, "run_to_failure")
        return Advice(policy)
    if assessment.verdict == "degrading" and not assessment.degrading:
        return Advice("find_cause")
    if not (costs.replacement > 0 and costs.failure > 0):
        return Advice("give_costs")
    if assessment.degrading:
        limits = replacement_limits(assessment.degrading, costs.replacement, costs.failure)
        if not limits.is_due:
            return Advice("watch", limits.failure_rate)
        return Advice("replace_now", limits.failure_rate, (limits.cost_rate_now - limits.cost_rate) * HOURS_IN_A_YEAR)
    assert assessment.model
    best = AgeReplacement(assessment.model, costs.replacement, costs.failure).optimum()
    if best.interval is None:
        return Advice("run_to_failure")
    return Advice("replace_at", best.interval, (best.run_to_failure_rate - best.cost_rate) * HOURS_IN_A_YEAR)
