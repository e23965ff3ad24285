"""The area under a reliability curve of any shape and any scale."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from ideg_xl.engine.numerics import Floats, floats

_ORDER = 16


@cache
def _rule(order: int) -> Floats:
    """Clenshaw-Curtis weights on -1 to 1."""
    moments = [2 / (1 - degree**2) if degree % 2 == 0 else 0 for degree in range(order + 1)]
    angles = np.arange(order + 1) * np.pi / order
    return floats(np.linalg.solve(np.cos(np.outer(np.arange(order + 1), angles)), moments))


def area_under(reliability: Callable[[Floats], Floats]) -> float:
    """From 0 to infinity, in log time. The rule has nodes on its panels' ends, so no drop can slip between them."""
    decades = math.log(10) * np.arange(-150, 291, 1.0)
    heights = reliability(np.exp(decades)) * np.exp(decades)
    if heights[-1] > 1e-9 * heights.max():
        return math.inf
    counted = np.flatnonzero(heights > 1e-14 * heights.max())
    if not counted.size:
        return 0.0
    starts, width, total = decades[counted[0] : counted[-1] + 1], math.log(10), 0.0
    for last in [False] * 30 + [True]:
        time = np.exp(starts[:, None] + width * (1 + np.cos(np.arange(_ORDER + 1) * np.pi / _ORDER)) / 2)
        values = reliability(time) * time * width / 2
        fine, coarse = values @ _rule(_ORDER), values[:, ::2] @ _rule(_ORDER // 2)
        is_rough = (np.abs(fine - coarse) > 1e-10 * heights.max()) & (not last)
        total += fine[~is_rough].sum()
        width /= 2
        starts = np.append(starts[is_rough], starts[is_rough] + width)
        if not starts.size:
            break
    return float(total)
