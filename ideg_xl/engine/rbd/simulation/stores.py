"""Spare parts in many runs at once."""

from typing import Any

import numpy as np

from ideg_xl.engine.life.sample import Flags
from ideg_xl.engine.numerics import Floats
from ideg_xl.engine.rbd.simulation.plan import Plan


class Stores:
    """With s spares, each reordered when taken, a demand is met by the order placed s demands before it."""

    def __init__(self, plan: Plan, runs: int) -> None:
        stocks = dict.fromkeys(upkeep.stock for upkeep in plan.upkeeps if upkeep.stock)
        self._users = {stock: np.array([upkeep.stock is stock for upkeep in plan.upkeeps]) for stock in stocks}
        self._arrivals = {stock: np.zeros((runs, stock.spares + 1)) for stock in stocks}
        self._demands = {stock: np.zeros(runs, int) for stock in stocks}

    def delay(self, runs: Any, blocks: Any, now: Floats, wanted: Flags) -> Floats:
        delays = np.zeros(runs.size)
        for stock, users in self._users.items():
            if (at := users[blocks] & wanted).any():
                rows, arrivals = runs[at], self._arrivals[stock]
                demand = self._demands[stock][rows]
                arrivals[rows, (demand + stock.spares) % (stock.spares + 1)] = now[rows] + stock.lead_time
                delays[at] = np.maximum(arrivals[rows, demand % (stock.spares + 1)] - now[rows], 0)
                self._demands[stock][rows] += 1
        return delays
