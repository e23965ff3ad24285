"""Whether groups differ. A test that assumes no distribution decides, and one with a fit must often agree."""

import math

import numpy as np

from ideg_xl.engine.life.comparison import Groups
from ideg_xl.engine.life.families import EXPONENTIAL
from ideg_xl.engine.life.significance import Test

# A difference in shape is a second way to a verdict, so each of its tests is held to a level so many times as strict.
_STRICTER_FOR_SHAPES, _STRICTER_FOR_CROSSING = 10, 2
# Failures in every group. With fewer, the log-rank test is too eager.
_ENOUGH_FOR_LOGRANK = 50
# A group with no failure, and fewer than this to be expected, would only dilute the test of the others.
_TELLING_FAILURES = 0.5


def verdict_p(groups: Groups) -> float:
    """NaN if nothing failed at an age that two groups share, for a fit alone would then be comparing ages."""
    groups = _telling(groups)
    scales = groups.logrank.plain().p_value
    if math.isnan(scales):
        return scales
    if groups.failures.min() < _ENOUGH_FOR_LOGRANK:
        scales = np.fmax(scales, _same_scale(groups).p_value)
    shapes = _STRICTER_FOR_SHAPES * groups.same_shape().p_value
    if shapes < 1:
        return float(np.fmin(scales, np.fmax(shapes, _STRICTER_FOR_CROSSING * groups.logrank.crossing().p_value)))
    return float(scales)


def _telling(groups: Groups) -> Groups:
    kept = np.flatnonzero((groups.failures > 0) | (groups.logrank.expected >= _TELLING_FAILURES))
    if kept.size in (1, groups.failures.size):
        return groups
    return groups.among(kept.tolist())


def _same_scale(groups: Groups) -> Test:
    """The exponential serves where one failure a group, or one age of inspection, tells no shape."""
    sample = groups.sample
    if sample.failures <= len(groups.fitted) or (sample.is_seen_once and not np.ptp(sample.last_seen)):
        groups = Groups(sample, groups.group, EXPONENTIAL)
    return groups.same_scale()
