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
    # With no setting, whether it comes to repairing for ever instead.
    never_replaces: bool = False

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
    never = Option("block", by_age.run_to_failure_rate)
    if by_age.interval is None:
        return never
    period = np.linspace(0, 3 * by_age.interval, _STEPS + 1)[1:]
    failures = renewal_function(replacement.model, period[-1])
    rates = (replacement.cost_preventive + replacement.cost_corrective * failures) / period
    best, corner = int(rates.argmin()), replacement.model.failure_free_time
    found = [Option("block", replacement.cost_preventive / corner, corner)] if corner else []
    if 0 < best < _STEPS - 1:
        before, at, after = rates[best - 1 : best + 2]
        # A parabola through the three best points would cut across the corner that a failure-free time makes.
        is_smooth = abs(period[best] - corner) > 1.5 * period[0]
        shift = (before - after) / (2 * (before - 2 * at + after)) if is_smooth else 0
        found.append(Option("block", float(at - (before - after) * shift / 4), float(period[best] + shift * period[0])))
    paying = [option for option in found if option.cost_rate < (1 - NEGLIGIBLE_SAVING) * never.cost_rate]
    return cheapest_first(paying)[0] if paying else never


def can_be_a_limit(model: Model, age: float) -> bool:
    """Until a failure-free time ends, the hazard and the reliability give no sign that it is about to."""
    return age > (1 + 1e-9) * model.failure_free_time


def renewal_options(replacement: AgeReplacement) -> list[Option]:
    """With a known model, a limit on the hazard or the reliability is another way to state an age."""
    by_age, model = replacement.optimum(), replacement.model
    age = by_age.interval
    hazard, reliability = (float(model.hazard(age)), float(model.reliability(age))) if age else (None, None)
    limits = [
        Option("hazard_limit", by_age.cost_rate, age, limit=hazard),
        Option("reliability_limit", by_age.cost_rate, age, limit=reliability),
    ]
    return [
        Option("age", by_age.cost_rate, age),
        *(limits if age is None or can_be_a_limit(model, age) else []),
        _block(replacement, by_age),
        Option("run_to_failure", by_age.run_to_failure_rate),
    ]


def cheapest_first(options: Iterable[Option]) -> list[Option]:
    """Among equals, running to failure comes before the policies that amount to it."""
    return sorted(options, key=lambda option: (float(f"{option.cost_rate:.7g}"), option.key != "run_to_failure"))
