"""The calculator: what a model says about a time or an age."""

import math
from typing import Annotated, Any

import numpy as np

from ideg_xl.engine.life.models import Model
from ideg_xl.engine.numerics import Floats, with_infinities
from ideg_xl.errors import InputError, NoEstimateError
from ideg_xl.functions.arguments import EXAMPLE_MODEL, LifeModel, Percentages, Times, for_each, for_each_percentage
from ideg_xl.functions.registry import Argument, Example, number, worksheet_function

Age = Annotated[float, number("The age already survived. The time then counts from this age.")]


@with_infinities
def _used(model: Model, time: Floats, age: float) -> Floats:
    """The cumulative hazard of a mission that starts at `age`."""
    if age < 0:
        raise InputError("cell.negative").at("age")
    return model.cumulative_hazard(age + time) - (model.cumulative_hazard(age) if age else 0.0)


@worksheet_function("each", Example((EXAMPLE_MODEL, 250.0), 0.813344, "exp(-(250 / 384.647) ^ 3.66)"))
def LIFE_RELIABILITY(model: LifeModel, time: Times, age: Age = 0.0) -> Any:
    """The probability of surviving a time."""
    return for_each(time, "time", lambda times: np.exp(-_used(model, times, age)))


@worksheet_function("each", Example((EXAMPLE_MODEL, 250.0), 0.186656, "1 - 0.813344", tolerance=1e-5))
def LIFE_UNRELIABILITY(model: LifeModel, time: Times, age: Age = 0.0) -> Any:
    """The probability of failing within a time."""
    return for_each(time, "time", lambda times: -np.expm1(-_used(model, times, age)))


@worksheet_function("each", Example(("Exponential(mean=500)", 500.0), 0.000735758882, "exp(-1) / 500"))
def LIFE_PDF(model: LifeModel, time: Times, age: Age = 0.0) -> Any:
    """The probability density of failure at a time."""

    @with_infinities
    def density(times: Floats) -> Floats:
        surviving = np.exp(-_used(model, times, age))
        return np.where(surviving == 0, 0.0, model.hazard(age + times) * surviving)

    return for_each(time, "time", density)


@worksheet_function("each", Example(("Weibull(shape=2, scale=1000)", 500.0), 0.001, "2 × 500 / 1000²"))
def LIFE_HAZARD(model: LifeModel, time: Times, age: Age = 0.0) -> Any:
    """The failure rate at a time, among the units that have survived to it."""
    if age < 0:
        raise InputError("cell.negative").at("age")
    return for_each(time, "time", lambda times: model.hazard(age + times))


@worksheet_function("number", Example(("Weibull(shape=2, scale=1000)",), 886.226925, "1000 √π / 2"))
def LIFE_MTTF(model: LifeModel) -> float:
    """The mean life."""
    if math.isinf(model.mean()):
        raise NoEstimateError("cell.infinite_result")
    return model.mean()


@worksheet_function("each", Example(("Weibull(shape=2, scale=1000)", 10.0), 324.592846, "1000 √(-ln 0.9)"))
def LIFE_BX(model: LifeModel, percent: Percentages) -> Any:
    """The age by which a given percentage of units has failed."""
    return for_each_percentage(percent, model.quantile)


@worksheet_function("each", Example(("Exponential(mean=500)", 200.0), 500.0, "an exponential has no memory"))
def LIFE_MRL(model: LifeModel, age: Annotated[Any, Argument("An age, or a range of ages.")]) -> Any:
    """The mean remaining life of a unit that has reached an age."""
    return for_each(age, "age", model.mean_residual_life)
