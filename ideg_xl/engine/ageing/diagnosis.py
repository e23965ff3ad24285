"""The whole IDeg analysis of one history: the verdict first, then the onset, then the class tests."""

import math
from dataclasses import astuple, dataclass, field
from functools import cached_property

import numpy as np

from ideg_xl.engine.ageing.classes import ClassOnset, class_mean, class_onsets
from ideg_xl.engine.ageing.curve import AgeingCurve, Preparation, curve_of_history, curve_of_lot
from ideg_xl.engine.ageing.history import History
from ideg_xl.engine.ageing.onset import Change, find_change
from ideg_xl.engine.ageing.verdict import change_test
from ideg_xl.engine.estimate import Estimate
from ideg_xl.engine.life.sample import LARGEST_TIME
from ideg_xl.engine.repairable.fleet import FAILURE, Fleet
from ideg_xl.engine.repairable.trend import Trend, lewis_robinson
from ideg_xl.errors import InputError


@dataclass(frozen=True)
class Diagnosis:
    history: History
    confidence: float = 0.95
    preparation: Preparation = field(default_factory=Preparation)
    age_at_start: float = 0.0
    # For a lot. By default about a tenth of the record.
    step: float | None = None
    # For a history that was already tested among many.
    known_trend: Trend | None = None

    def __post_init__(self) -> None:
        if not 0 <= self.age_at_start < LARGEST_TIME:
            raise InputError("cell.negative").at("age_at_start")

    @cached_property
    def trend(self) -> Trend:
        """Of every failure: preparation could make a trend or erase one, so it serves the class tests alone."""
        history = self.history
        if history.lot_size is not None:
            return change_test(history.untied().exposures, is_lot=True)
        return self.known_trend or change_test(history.exposures)

    @property
    def verdict(self) -> str:
        return self.trend.verdict(self.confidence)

    @cached_property
    def change(self) -> Change | None:
        return find_change(self.history, self.confidence) if self.verdict == "degrading" else None

    @property
    def onset(self) -> Estimate:
        return self._as_age(self.change.onset) if self.change else Estimate(math.nan)

    @property
    def onset_if_gradual(self) -> Estimate:
        """An unclear change is dated as a step. If it was gradual after all, it began well before that."""
        change = self.change
        return self._as_age(change.onset_if_gradual) if change and change.shape == "unclear" else Estimate(math.nan)

    def _as_age(self, time: Estimate) -> Estimate:
        return Estimate(*(each + self.age_at_start for each in astuple(time)))

    @property
    def mean_rate(self) -> float:
        return self.history.times.size / float(self.history.exposures.sum())

    @cached_property
    def curve(self) -> AgeingCurve:
        if self.history.lot_size is None:
            return curve_of_history(self.history, self.preparation)
        return curve_of_lot(self.history, self.step or float(f"{self.history.times[-1] / 10:.1g}"), self.preparation)

    @cached_property
    def classes(self) -> list[ClassOnset]:
        return class_onsets(self.curve)

    @property
    def class_mean(self) -> float:
        return class_mean(self.classes) + self.age_at_start

    @cached_property
    def lewis_robinson(self) -> Trend:
        ages = np.cumsum(self.history.exposures)[:-1]
        ages = np.maximum(ages, 1e-12 * ages[-1])
        return lewis_robinson(Fleet.build(np.zeros(ages.size), ages, np.full(ages.size, FAILURE)))
