"""How samples stand against each other where no fit can place one of them."""

import numpy as np

from ideg_xl.engine.life.nonparametric import kaplan_meier
from ideg_xl.engine.life.sample import LifeSample
from ideg_xl.engine.numerics import Floats, floats


def _reliability(sample: LifeSample, failing_at: Floats, ages: Floats) -> Floats:
    """Kaplan and Meier's, with each failure put at one end of its interval."""
    lower = np.where(sample.suspended, sample.lower, failing_at)
    steps = kaplan_meier(LifeSample(lower, np.where(sample.suspended, np.inf, lower), sample.count, sample.entry))
    return floats(np.append(1.0, steps.reliability)[np.searchsorted(steps.time, ages, "right")])


def failures_spared(survivors: LifeSample, like: LifeSample) -> float:
    """The least that would have failed, had they lasted like the others."""
    before, after = _reliability(like, like.upper, np.array([survivors.entry, survivors.lower]))
    return float(survivors.count @ ((before - after) / np.maximum(before, 1e-300)))


def survivors_missed(failed: LifeSample, like: LifeSample) -> float:
    """The least that would have been found working, had they lasted like the others."""
    earliest = np.where(like.exact, like.lower, np.nextafter(like.lower, np.inf))
    return float(failed.count @ _reliability(like, earliest, failed.upper))


def crude_rate(sample: LifeSample) -> float:
    ages = np.where(sample.suspended, sample.lower, (sample.lower + sample.upper) / 2)
    return sample.failures / float(sample.count @ (ages - sample.entry))
