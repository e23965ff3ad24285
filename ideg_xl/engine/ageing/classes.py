"""Daltro's fourteen tests of ageing classes. They describe a curve, and are not a test of significance."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ideg_xl.engine.ageing.curve import AgeingCurve
from ideg_xl.engine.life.sample import Flags
from ideg_xl.engine.numerics import Floats, floats, with_infinities

# Exact ties decide the case of a constant failure rate, so what differs by less than this share is equal.
_TOLERANCE = 1e-9


@dataclass(frozen=True)
class ClassOnset:
    name: str
    # The first point from which the class's condition always holds. None if it fails at the last.
    index: int | None
    onset: float | None


def _at_least(left: Any, right: Any) -> Flags:
    return np.asarray((left >= right) | np.isclose(left, right, rtol=_TOLERANCE, atol=0))


def _above(left: Any, right: Any) -> Flags:
    return ~_at_least(right, left)


def _mean_residual_lives(curve: AgeingCurve) -> Floats:
    """Trapezoids under R from each time to the last, over R there, from ratios of R alone."""
    lives = [0.0]
    for span, ratio in zip(
        np.diff(curve.time)[::-1].tolist(), np.exp(-np.diff(curve.used))[::-1].tolist(), strict=True
    ):
        lives.append(span * (1 + ratio) / 2 + ratio * lives[-1])
    return floats(lives[::-1])


def _new_better_than_used(used: Floats) -> Flags:
    """Only the run of successes at the end matters, so the search stops at the last failure."""
    holds, lowered = np.zeros(used.size - 1, bool), used * (1 - _TOLERANCE)
    for index in reversed(range(holds.size)):
        if not (used[index:] - lowered[: used.size - index]).min() >= lowered[index]:
            break
        holds[index] = True
    return holds


@with_infinities
def class_onsets(curve: AgeingCurve) -> list[ClassOnset]:
    time, rate, used = curve.time, curve.rate, curve.used
    steps, lives = np.diff(used), _mean_residual_lives(curve)
    slopes, averages, mean = steps / np.diff(time), (used / time)[1:], lives[0] * math.exp(-used[0])
    # Each condition's flags start at index 0.
    conditions = {
        "IFR1": _above(np.minimum.accumulate(steps[::-1])[::-1][1:], steps[:-1]),
        "IFR2": _at_least(slopes[1:], slopes[:-1]),
        "IFR3": _at_least(rate[1:], rate[:-1]),
        "IFR4": _above(steps[1:], steps[:-1]),
        "IFRA1": np.append(False, _above(averages[1:], averages[:-1])),
        "IFRA2": np.append(False, _at_least(averages[1:], averages[:-1])),
        "NBU": _new_better_than_used(np.minimum(used, 1e300)),
        "NBUE1": _at_least(mean, lives[:-1]),
        "NBUE2": _at_least(lives[0], lives[:-1]),
        "NBUFR": _at_least(rate, rate[0]),
        "DMRL1": _at_least(lives[:-1], lives[1:]),
        "DMRL2": _at_least(lives[:-1], np.maximum.accumulate(lives[::-1])[::-1][1:]),
        "HNBUE": _at_least(1 + used[:-1], 1 + np.log(lives[:-1] / mean) + time[:-1] / mean),
        "NBAFR": _at_least(used, rate[0] * time),
    }
    found = []
    for name, holds in conditions.items():
        index = int(np.flatnonzero(~holds).max(initial=-1)) + 1
        found.append(ClassOnset(name, index, float(time[index])) if holds[-1] else ClassOnset(name, None, None))
    return found


def class_mean(onsets: Iterable[ClassOnset]) -> float:
    existing = [each.onset for each in onsets if each.onset is not None]
    return sum(existing) / len(existing) if existing else math.nan
