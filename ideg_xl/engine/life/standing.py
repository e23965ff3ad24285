"""How samples stand against each other where no fit can place one of them."""

import numpy as np

from ideg_xl.engine.life.nonparametric import kaplan_meier
from ideg_xl.engine.life.sample import LifeSample
from ideg_xl.engine.numerics import Floats, floats
from ideg_xl.engine.repairable.fleet import Indexes

# Survivors say little of another group's life unless they outlived so many of its failures, or else half of them.
_FAILURES_TO_OUTLIVE = 5


def _reliability(sample: LifeSample, failing_at: Floats, ages: Floats) -> Floats:
    """Kaplan and Meier's, with each failure put at one end of its interval."""
    lower = np.where(sample.suspended, sample.lower, failing_at)
    steps = kaplan_meier(LifeSample(lower, np.where(sample.suspended, np.inf, lower), sample.count, sample.entry))
    return floats(np.append(1.0, steps.reliability)[np.searchsorted(steps.time, ages, "right")])


def _service(sample: LifeSample) -> Floats:
    """Each record's time at work, with a failure at the middle of its interval."""
    return sample.count * (np.where(sample.suspended, sample.lower, (sample.lower + sample.upper) / 2) - sample.entry)


def failures_spared(survivors: LifeSample, like: LifeSample) -> float:
    """How many would have failed, had they lasted like the others. Past their oldest, those keep their mean rate."""
    ages = np.array([survivors.entry, survivors.lower])
    beyond = np.maximum(ages - like.oldest, 0) * like.failures / _service(like).sum()
    before, after = _reliability(like, like.upper, ages) * np.exp(-beyond)
    return float(survivors.count @ ((before - after) / np.maximum(before, 1e-300)))


def outlives(survivors: LifeSample, others: LifeSample) -> bool:
    outlived = others.count @ (others.upper <= survivors.oldest)
    return bool(outlived >= min(others.failures / 2, _FAILURES_TO_OUTLIVE)) and failures_spared(survivors, others) >= 1


def survivors_missed(failed: LifeSample, like: LifeSample) -> float:
    """The least that would have been found working, had they lasted like the others."""
    earliest = np.where(like.exact, like.lower, np.nextafter(like.lower, np.inf))
    return float(failed.count @ _reliability(like, earliest, failed.upper))


def by_failures(sample: LifeSample, group: Indexes, expected: Floats) -> list[int]:
    """The best first, by failures for each one expected. Adding half to both keeps a young group in the middle."""
    failures = np.bincount(group, sample.count * ~sample.suspended)
    ratios = ((failures + 0.5) / (expected + 0.5)).round(3)
    return list(map(int, np.lexsort((-np.bincount(group, _service(sample)), failures, ratios))))
