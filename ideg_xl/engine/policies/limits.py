"""When to replace a degrading asset: once keeping it costs more, for a unit of time, than its life has on average."""

import math
from dataclasses import dataclass

from ideg_xl.engine.ageing.diagnosis import Diagnosis
from ideg_xl.errors import InputError


@dataclass(frozen=True)
class DegradingAsset:
    """Its failure rate was constant until the age `onset`. Then it stepped to `rate_now`, or has risen evenly to it."""

    rate_before: float
    onset: float
    rate_now: float
    age: float
    is_gradual: bool = False

    def __post_init__(self) -> None:
        if not (0 <= self.rate_before < self.rate_now < 1e100 and 1e-100 < self.onset < self.age < 1e100):
            raise InputError("limits.asset")

    @property
    def slope(self) -> float:
        return (self.rate_now - self.rate_before) / (self.age - self.onset)

    @property
    def failures_spared(self) -> float:
        """How many more it would have had, if it had always failed at today's rate."""
        return (self.rate_now - self.rate_before) * ((self.onset + self.age) / 2 if self.is_gradual else self.onset)

    def failures_by(self, age: float) -> float:
        since = age - self.onset
        added = self.slope * since * since / 2 if self.is_gradual else (self.rate_now - self.rate_before) * since
        return self.rate_before * age + added


@dataclass(frozen=True)
class Limits:
    # The age at which replacing costs least, or None if the cost goes on falling, and the cost rate then or so far.
    age: float | None
    cost_rate: float
    cost_rate_now: float
    # Where the decision turns, while the other figure stays as it is now. NaN if downtime costs nothing.
    failure_rate: float
    repair_time: float

    @property
    def is_due(self) -> bool:
        return self.cost_rate_now > self.cost_rate


def replacement_limits(
    asset: DegradingAsset,
    cost_replacement: float,
    cost_repair: float,
    repair_time: float = 0.0,
    downtime_rate: float = 0.0,
) -> Limits:
    per_failure = cost_repair + downtime_rate * repair_time
    if not (
        0 < cost_replacement < 1e100
        and 1e-100 < per_failure < 1e100
        and min(cost_repair, repair_time, downtime_rate) >= 0
    ):
        raise InputError("policy.cost_not_positive")
    worth = cost_replacement / per_failure
    best: float | None = None
    if asset.is_gradual:
        best = math.sqrt(asset.onset**2 + 2 * worth / asset.slope)
    elif (asset.rate_now - asset.rate_before) * asset.onset > worth:
        best = asset.onset
    rate = (cost_replacement + per_failure * asset.failures_by(best or asset.age)) / (best or asset.age)
    failure_rate = rate / per_failure if asset.is_gradual else asset.rate_before + worth / asset.onset
    dearest_failure = cost_replacement / asset.failures_spared
    longest_repair = max(dearest_failure - cost_repair, 0) / downtime_rate if downtime_rate else math.nan
    return Limits(best, rate, per_failure * asset.rate_now, failure_rate, longest_repair)


def degrading_asset(diagnosis: Diagnosis, older_by: float = 0.0) -> DegradingAsset:
    """Before its record began, it is taken to have failed at the early rate. `older_by` is added to every age."""
    change, history = diagnosis.change, diagnosis.history
    assert change
    age = older_by + diagnosis.age_at_start + float(history.times[-1]) + history.since_last
    return DegradingAsset(
        change.rate_before.value, older_by + diagnosis.onset.value, change.rate_now, age, change.shape == "gradual"
    )
