"""Standard distributions of z, with the derivatives that Newton's method needs.

Every life distribution here is one of these kernels on a shifted and scaled time, or log time.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from ideg_xl.engine.numerics import Floats, gamma_log_density, gamma_log_survival, log1mexp, special

Derivatives = tuple[Floats, Floats, Floats]


class Kernel(ABC):
    @abstractmethod
    def density(self, z: Floats) -> Derivatives:
        """The log density, with its first and second derivatives."""

    @abstractmethod
    def log_survival(self, z: Floats) -> Floats: ...

    def log_cdf(self, z: Floats) -> Floats:
        return log1mexp(self.log_survival(z))

    def survival(self, z: Floats) -> Derivatives:
        """The log survival, with its first and second derivatives."""
        log_survival = self.log_survival(z)
        log_density, slope, _ = self.density(z)
        hazard = np.exp(log_density - log_survival)
        return log_survival, -hazard, -hazard * (slope + hazard)


class Paper(Kernel):
    """A kernel with no shape of its own, so that it can be the vertical scale of a probability plot."""

    @abstractmethod
    def z_at(self, cumulative_hazard: Floats) -> Floats: ...

    def z_of_probability(self, probability: Floats) -> Floats:
        return self.z_at(-np.log1p(-probability))


class SmallestExtremeValue(Paper):
    def density(self, z: Floats) -> Derivatives:
        exp_z = np.exp(z)
        return z - exp_z, 1 - exp_z, -exp_z

    def log_survival(self, z: Floats) -> Floats:
        return -np.exp(z)

    def log_cdf(self, z: Floats) -> Floats:
        return np.where(z < -40, z, super().log_cdf(z))

    def survival(self, z: Floats) -> Derivatives:
        log_survival = -np.exp(z)
        return log_survival, log_survival, log_survival

    def z_at(self, cumulative_hazard: Floats) -> Floats:
        return np.log(cumulative_hazard)


class StandardNormal(Paper):
    def density(self, z: Floats) -> Derivatives:
        return -0.5 * (z * z + math.log(2 * math.pi)), -z, np.full_like(z, -1.0)

    def log_survival(self, z: Floats) -> Floats:
        return special().log_ndtr(-z)

    def log_cdf(self, z: Floats) -> Floats:
        return special().log_ndtr(z)

    def hazard(self, z: Floats) -> Floats:
        return math.sqrt(2 / math.pi) / special().erfcx(z / math.sqrt(2))

    def survival(self, z: Floats) -> Derivatives:
        hazard = self.hazard(z)
        return self.log_survival(z), -hazard, hazard * (z - hazard)

    def z_at(self, cumulative_hazard: Floats) -> Floats:
        return -special().ndtri_exp(-cumulative_hazard)


class StandardLogistic(Paper):
    def density(self, z: Floats) -> Derivatives:
        log_density = self.log_survival(z) + self.log_cdf(z)
        return log_density, -np.tanh(z / 2), -2 * np.exp(log_density)

    def log_survival(self, z: Floats) -> Floats:
        return -np.logaddexp(0, z)

    def log_cdf(self, z: Floats) -> Floats:
        return -np.logaddexp(0, -z)

    def z_at(self, cumulative_hazard: Floats) -> Floats:
        return cumulative_hazard + log1mexp(-cumulative_hazard)


@dataclass(frozen=True)
class LogGamma(Kernel):
    """z = sqrt(shape) log(X / mean) for a gamma X. It tends to the standard normal as the shape grows."""

    root_shape: float

    def density(self, z: Floats) -> Derivatives:
        log_ratio = z / self.root_shape
        log_density = gamma_log_density(self.root_shape**2, log_ratio) - math.log(self.root_shape)
        return log_density, -self.root_shape * np.expm1(log_ratio), -np.exp(log_ratio)

    def log_survival(self, z: Floats) -> Floats:
        return gamma_log_survival(self.root_shape**2, z / self.root_shape)


EXTREME_VALUE = SmallestExtremeValue()
NORMAL = StandardNormal()
LOGISTIC = StandardLogistic()
