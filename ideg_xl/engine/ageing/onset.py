"""Where the failure rate began to rise, and whether in a step or gradually."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ideg_xl.engine.ageing.history import History
from ideg_xl.engine.ageing.verdict import step_gains
from ideg_xl.engine.estimate import Estimate, log_symmetric
from ideg_xl.engine.numerics import Floats, floats

# One shape is named only if the data favour it by this likelihood ratio.
_CLEAR = math.log(4)
_STEP_PLACES, _RAMP_STARTS = 1000, 80


@dataclass(frozen=True)
class Change:
    # On the history's own clock.
    onset: Estimate
    # step, gradual or unclear. An unclear change is dated as a step.
    shape: str
    onset_if_gradual: Estimate
    rate_before: Estimate
    # The mean since the onset, and the rate at the end of the record.
    rate_after: Estimate
    rate_now: float


def find_change(history: History, confidence: float) -> Change:
    """Bounds on the onset are equal tails of the likelihood over where it might be, allowing for irregular gaps."""
    failures = np.cumsum(history.exposures)[:-1]
    total, count = float(history.exposures.sum()), failures.size
    # Each side keeps some failures, or a burst at the very end would be taken for an infinite rate.
    latest = min(float(failures[-2]), total * (1 - 1 / (20 * count)))
    edges = np.unique(np.append(np.linspace(0, latest, _STEP_PLACES), failures[failures < latest]))
    places, widths = (edges[1:] + edges[:-1]) / 2, np.diff(edges)
    earlier = np.searchsorted(failures, places)
    gains, is_rise = step_gains(np.clip(earlier, 1e-9, count - 1), places, count, total)
    gains *= is_rise
    dispersion = _dispersion(np.split(history.exposures[:-1], [earlier[gains.argmax()]]))

    starts = latest * (np.arange(_RAMP_STARTS) + 0.5) / _RAMP_STARTS
    # A failure that ended the record would always favour a rate that is highest there.
    ramp_gains, ramp_shares = _ramps(failures[: count - (failures[-1] >= total)] / total, starts / total)
    step_support, step_at = _summary(gains / dispersion, widths, confidence)
    ramp_support, ramp_at = _summary(ramp_gains / dispersion, np.ones(starts.size), confidence)
    lead = step_support - ramp_support
    shape = "step" if lead > _CLEAR else "gradual" if lead < -_CLEAR else "unclear"

    def rate(failed: float, exposure: float) -> Estimate:
        return log_symmetric(failed / exposure, dispersion / failed, confidence) if failed * exposure else Estimate(0.0)

    onset, low, high = (starts[ramp_at] if shape == "gradual" else places[step_at]).tolist()
    if shape != "gradual":
        # The step is dated at the last failure of the quiet period.
        at_failures, is_rise = step_gains(np.arange(1, count), failures[:-1], count, total)
        onset = float(failures[(at_failures * (is_rise & (failures[:-1] <= latest))).argmax()])
        low, high = min(low, onset), max(high, onset)
    early = int(np.searchsorted(failures, onset, "right"))
    before, after = rate(early, onset), rate(count - early, total - onset)
    now = after.value
    if shape == "gradual":
        high = max(high, float(places[step_at[2]]))
        now = count * ((1 - ramp_shares[ramp_at[0]]) / total + 2 * ramp_shares[ramp_at[0]] / (total - onset))
    bounded, if_gradual = (Estimate(*history.time_at(at).tolist()) for at in ([onset, low, high], starts[ramp_at]))
    return Change(bounded, shape, if_gradual, before, after, float(now))


def _summary(gains: Floats, widths: Floats, confidence: float) -> tuple[float, Any]:
    """The log of the mean likelihood, and the indexes of the median place and of its bounds."""
    shares = np.cumsum(np.exp(gains - gains.max()) * widths)
    tails = floats([0.5, (1 - confidence) / 2, (1 + confidence) / 2])
    return float(gains.max()) + math.log(shares[-1] / widths.sum()), np.searchsorted(shares, shares[-1] * tails)


def _dispersion(segments: Sequence[Floats]) -> float:
    """The gaps' squared coefficient of variation about their own segment's mean: 1 for a Poisson process."""
    residuals = np.concatenate([gaps / gaps.mean() - 1 for gaps in segments if gaps.any()])
    # A few gaps say little about their own spread, so the estimate leans towards 1.
    return float((residuals @ residuals + 4) / (residuals.size + 2))


def _ramps(failures: Floats, starts: Floats) -> tuple[Floats, Floats]:
    """For an even rise from each start, in a record of length 1: the gain, and the rise's share of the failures."""
    excess = 2 * np.maximum(failures - starts[:, None], 0) / (1 - starts[:, None]) ** 2 - 1
    low, high = np.zeros(starts.size), np.ones(starts.size)
    for _ in range(20):
        share = (low + high) / 2
        is_short = (excess / (1 + share[:, None] * excess)).sum(axis=1) > 0
        low, high = np.where(is_short, share, low), np.where(is_short, high, share)
    return np.log1p(low[:, None] * excess).sum(axis=1), low
