"""A figure with its confidence bounds."""

import math
from dataclasses import dataclass
from statistics import NormalDist


@dataclass(frozen=True)
class Estimate:
    """NaN stands for a value or bound that does not exist, and infinity for a bound that the data leave open."""

    value: float
    lower: float = math.nan
    upper: float = math.nan


def normal_reach(confidence: float) -> float:
    """The standard deviations that two-sided bounds lie from the middle."""
    return NormalDist().inv_cdf((1 + confidence) / 2)


def log_symmetric(value: float, log_variance: float, confidence: float) -> Estimate:
    reach = normal_reach(confidence) * math.sqrt(log_variance)
    factor = math.inf if reach > 700 else math.exp(reach)
    return Estimate(value, value / factor, value * factor)
