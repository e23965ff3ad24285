"""The policies for a part that is as good as new after every failure."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ideg_xl.engine.life.models import Model
from ideg_xl.engine.numerics import Floats
from ideg_xl.engine.policies.age import NEGLIGIBLE_SAVING, AgeReplacement, Policy

_STEPS = 1500


@dataclass(frozen=True)
class Option:
    """A policy at its best setting. With no setting it comes to running to failure."""

    key: str
    cost_rate: float
    interval: float | None = None
    count: int | None = None
    limit: float | None = None
    # For the sequential policy: each time between overhauls, the last ending in replacement.
    intervals: tuple[float, ...] = ()

    @property
    def has_setting(self) -> bool:
        return (self.interval, self.count, self.limit) != (None, None, None)


def renewal_function(model: Model, end: float) -> Floats:
    """The failures expected by each of equally spaced times up to `end`, by Xie's midpoint rule."""
    failed = model.unreliability(np.linspace(0, end, 2 * _STEPS + 1))
    on_step, between = failed[2::2], failed[1::2]
    increments = np.zeros(_STEPS)
    backwards, so_far = between[:0:-1].copy(), 0.0
    for step in range(_STEPS):
        increments[step] = (on_step[step] + increments[:step] @ backwards[_STEPS - 1 - step :] - so_far) / (
            1 - between[0]
        )
        so_far += increments[step]
    return np.cumsum(increments)


def _block(replacement: AgeReplacement, by_age: Policy) -> Option:
    """Age replacement is always the cheaper, and has its optimum nearby, so it says where to look."""
    if by_age.interval is not None:
        period = np.linspace(0, 3 * by_age.interval, _STEPS + 1)[1:]
        failures = renewal_function(replacement.model, period[-1])
        rates = (replacement.cost_preventive + replacement.cost_corrective * failures) / period
        best = int(rates.argmin())
        if 0 < best < _STEPS - 1 and rates[best] < (1 - NEGLIGIBLE_SAVING) * by_age.run_to_failure_rate:
            before, at, after = rates[best - 1 : best + 2]
            shift = (before - after) / (2 * (before - 2 * at + after))
            return Option("block", float(at - (before - after) * shift / 4), float(period[best] + shift * period[0]))
    return Option("block", by_age.run_to_failure_rate)


def renewal_options(replacement: AgeReplacement) -> list[Option]:
    """With a known model, a limit on the hazard or the reliability is another way to state an age."""
    by_age, model = replacement.optimum(), replacement.model
    age = by_age.interval
    hazard, reliability = (float(model.hazard(age)), float(model.reliability(age))) if age else (None, None)
    return [
        Option("age", by_age.cost_rate, age),
        Option("hazard_limit", by_age.cost_rate, age, limit=hazard),
        Option("reliability_limit", by_age.cost_rate, age, limit=reliability),
        _block(replacement, by_age),
        Option("run_to_failure", by_age.run_to_failure_rate),
    ]


def cheapest_first(options: Iterable[Option]) -> list[Option]:
    """Among equals, running to failure comes before the policies that amount to it."""
    return sorted(options, key=lambda option: (float(f"{option.cost_rate:.7g}"), option.key != "run_to_failure"))
