"""Rank regression: the straight line through a probability plot."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ideg_xl.engine.life.families import EXPONENTIAL, EXPONENTIAL2, GAMMA, Family
from ideg_xl.engine.life.location import CLOSENESS_GRID, location_at
from ideg_xl.engine.life.models import Exponential, Model
from ideg_xl.engine.life.nonparametric import Points
from ideg_xl.engine.numerics import Floats, peak_near
from ideg_xl.errors import InputError, NoEstimateError


@dataclass(frozen=True)
class Line:
    model: Model
    r2: float


def regress(points: Points, family: Family, on_time: bool, shape: float | None = None) -> Line:
    """Least squares in time (`on_time`, regression on X) or in probability (on Y)."""
    if family is GAMMA:
        raise InputError("fit.gamma_regression")
    needed = len(family.parameters) - (shape is not None)
    distinct = np.unique(points.time).size
    if distinct < needed:
        raise NoEstimateError("fit.too_few_points", points=distinct, needed=needed)
    if family is EXPONENTIAL or family is EXPONENTIAL2:
        return _exponential_line(points, family, on_time)

    location = _best_location(points, family) if family.has_location else 0.0
    x, z = _axes(points, family, location)
    sigma = _slope(x, z, on_time) if shape is None else 1 / shape
    try:
        model = family.build(float(x.mean() - sigma * z.mean()), sigma)
    except (OverflowError, InputError):
        raise NoEstimateError("fit.runs_away") from None
    if location:
        model = replace(model, location=location)  # type: ignore[call-arg]
    return Line(model, _r2(x, z))


def straightness(points: Points, family: Family, model: Model) -> float:
    """r² of the probability plot, for a model obtained in any way."""
    if family is GAMMA:
        return _r2(np.log(points.time), np.log(np.maximum(model.quantile(points.probability), 1e-300)))
    location = 0.0 if family is EXPONENTIAL2 else model.failure_free_time
    return _r2(*_axes(points, family, location))


def _axes(points: Points, family: Family, location: float) -> tuple[Floats, Floats]:
    if family.kind is Exponential:
        return points.time, -np.log1p(-points.probability)
    x = np.log(points.time - location) if family.logarithmic else points.time
    return x, family.paper.z_of_probability(points.probability)


def _slope(x: Floats, z: Floats, on_time: bool) -> float:
    """The change in x for a unit of z."""
    x, z = x - x.mean(), z - z.mean()
    if not x @ z > 0:
        raise NoEstimateError("fit.flat_points")
    return float(x @ z / (z @ z) if on_time else x @ x / (x @ z))


def _r2(x: Floats, z: Floats) -> float:
    if x.size < 2 or np.ptp(x) == 0 or np.ptp(z) == 0:
        return math.nan
    x, z = x - x.mean(), z - z.mean()
    return min(float((x @ z) ** 2 / (x @ x) / (z @ z)), 1.0)


def _exponential_line(points: Points, family: Family, on_time: bool) -> Line:
    time, used = _axes(points, family, 0.0)
    if family is EXPONENTIAL:
        # Through the origin: an intercept would be a location, which this distribution does not have.
        rate = used @ used / (time @ used) if on_time else time @ used / (time @ time)
        return Line(Exponential(float(rate)), _r2(time, used))
    mean = _slope(time, used, on_time)
    location = float(time.mean() - mean * used.mean())
    if location < 0:
        raise NoEstimateError("fit.no_location")
    if location > time.min():
        raise NoEstimateError("fit.location_after_failure")
    return Line(Exponential(1 / mean, location), _r2(time, used))


def _best_location(points: Points, family: Family) -> float:
    """The location, zero or more, that makes the plot straightest."""
    first = float(points.time.min())

    def r2(closeness: float) -> float:
        return _r2(*_axes(points, family, location_at(closeness, first)))

    scan = np.array([r2(closeness) for closeness in CLOSENESS_GRID])
    if np.isnan(scan).any():
        raise NoEstimateError("fit.flat_points")
    best = int(scan.argmax())
    if best == scan.size - 1:
        raise NoEstimateError("fit.location_runs_away")
    return location_at(max(0.0, peak_near(r2, CLOSENESS_GRID, best), key=r2), first)
