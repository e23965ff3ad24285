"""A figure with its confidence bounds."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Estimate:
    """NaN stands for a value or bound that does not exist, and infinity for a bound that the data leave open."""

    value: float
    lower: float = math.nan
    upper: float = math.nan
