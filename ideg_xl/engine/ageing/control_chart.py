"""A control chart of failure rates."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from ideg_xl.engine.numerics import Floats

# Each rule: so many points of so many in a row, on one side, beyond so many standard deviations.
RULES = {
    "beyond_3": (1, 1, 3),
    "run_of_8": (8, 8, 0),
    "10_of_11": (10, 11, 0),
    "12_of_14": (12, 14, 0),
    "16_of_20": (16, 20, 0),
    "2_of_3": (2, 3, 2),
    "4_of_5": (4, 5, 1),
}


@dataclass(frozen=True)
class ControlChart:
    time: Floats
    rate: Floats

    @cached_property
    def centre(self) -> float:
        return float(self.rate.mean())

    @cached_property
    def sigma(self) -> float:
        return float(self.rate.std())

    @cached_property
    def broken_rules(self) -> dict[int, str]:
        """The first rule that each point breaks. A point counts if it completes a pattern and is part of it."""
        broken: dict[int, str] = {}
        if self.sigma > 1e-9 * self.centre:
            for (rule, (needed, window, sigmas)), side in product(RULES.items(), (1, -1)):
                beyond = side * (self.rate - self.centre) > sigmas * self.sigma
                recent = np.convolve(beyond, np.ones(window, int))[: beyond.size]
                for index in np.flatnonzero(beyond & (recent >= needed)).tolist():
                    broken.setdefault(index, rule)
        return dict(sorted(broken.items()))
