"""Fit every distribution and rank them by AICc."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from ideg_xl.engine.life.diagnostics import is_poor, misfit
from ideg_xl.engine.life.families import EXPONENTIAL2, FAMILIES, Family
from ideg_xl.engine.life.fit import Fit, Recipe, fit
from ideg_xl.engine.life.sample import LifeSample
from ideg_xl.errors import NoEstimateError

# Only from this much AICc behind the best has a model considerably less support (Burnham and Anderson).
CLOSE = 4.0


@dataclass(frozen=True)
class Ranked:
    fit: Fit
    delta: float
    weight: float
    misfit: float
    poor: bool

    @property
    def family(self) -> Family:
        return self.fit.recipe.family


@dataclass(frozen=True)
class Ranking:
    ranked: list[Ranked]
    refused: dict[Family, NoEstimateError]

    @property
    def leaders(self) -> list[Ranked]:
        return [entry for entry in self.ranked if entry.delta < CLOSE]

    def best(self) -> Ranked:
        if not self.ranked:
            raise next(iter(self.refused.values()))
        return self.ranked[0]


def rank(sample: LifeSample, families: Iterable[Family] = FAMILIES.values()) -> Ranking:
    fits, refused = [], {}
    for family in families:
        try:
            fitted = fit(sample, Recipe(family))
            if not math.isfinite(fitted.aicc):
                raise NoEstimateError(
                    "fit.too_few_to_rank", needed=len(family.parameters) + 2 + (family is EXPONENTIAL2)
                )
            fits.append(fitted)
        except NoEstimateError as error:
            refused[family] = error
    fits.sort(key=lambda fitted: fitted.aicc)
    deltas = [fitted.aicc - fits[0].aicc for fitted in fits]
    total = sum(math.exp(-delta / 2) for delta in deltas)
    ranked = []
    for fitted, delta in zip(fits, deltas, strict=True):
        distance = misfit(fitted)
        ranked.append(Ranked(fitted, delta, math.exp(-delta / 2) / total, distance, is_poor(fitted, distance)))
    return Ranking(ranked, refused)
