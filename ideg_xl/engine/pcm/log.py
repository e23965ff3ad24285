"""The plant's log, with each asset's overlapping stops merged."""

from dataclasses import dataclass

import numpy as np

from ideg_xl.engine.life.sample import Flags, refuse
from ideg_xl.engine.numerics import Floats
from ideg_xl.engine.repairable.fleet import Indexes


@dataclass(frozen=True)
class Occurrences:
    """A column each. `end` is NaN while the asset is still down."""

    asset: Indexes
    start: Floats
    end: Floats
    is_failure: Flags
    is_replaced: Flags
    cause: Indexes
    cost: Floats


@dataclass(frozen=True)
class Stops:
    """The spans in which assets were down, in order of asset and time. An open one ends at infinity."""

    asset: Indexes
    start: Floats
    end: Floats
    is_failure: Flags
    is_replaced: Flags


class Log:
    def __init__(
        self, occurrences: Occurrences, in_service: Floats, retired: Floats, starts: float, until: float
    ) -> None:
        """The log is complete from `starts` until `until`. `in_service` and `retired` are by asset."""
        asset, start, end = occurrences.asset, occurrences.start, occurrences.end
        refuse(end < start, "restored_at", "ageing.repair_before_failure")
        refuse(start < in_service[asset], "failed_at", "log.before_service")
        refuse(start > retired[asset], "failed_at", "log.after_retirement")
        self.occurrences, self.in_service, self.until = occurrences, in_service, until
        self.watched_from, self.watched_until = np.fmax(in_service, starts), np.fmin(retired, until)

        order = np.lexsort((np.nan_to_num(end, nan=np.inf), start, asset))
        asset, start, end = asset[order], start[order], np.nan_to_num(end[order], nan=np.inf)
        follows = np.append(False, asset[1:] == asset[:-1])[: asset.size]
        left_open = np.zeros(asset.size, bool)
        left_open[order[:-1]] = follows[1:] & np.isinf(end[:-1])
        refuse(left_open, "restored_at", "log.left_open")

        runs = np.split(end, np.flatnonzero(~follows)[1:])
        down_until = np.concatenate([np.maximum.accumulate(run) for run in runs])
        before = np.where(follows, np.roll(down_until, 1), -np.inf)
        begins = start > before
        # Each occurrence's stop, and the moment from which its downtime is not already another's.
        self.stop_of, self.own_start = np.empty_like(asset), np.empty_like(start)
        self.stop_of[order], self.own_start[order] = np.cumsum(begins) - 1, np.maximum(start, before)
        count = int(begins.sum())
        flags = (
            np.bincount(self.stop_of, flag, count) > 0 for flag in (occurrences.is_failure, occurrences.is_replaced)
        )
        self.stops = Stops(asset[begins], start[begins], down_until[np.roll(begins, -1)], *flags)
        self._first_stop = np.searchsorted(self.stops.asset, np.arange(in_service.size + 1))

    @property
    def assets(self) -> int:
        return self.in_service.size

    def stops_of(self, asset: int) -> slice:
        return slice(*self._first_stop[asset : asset + 2])

    def stops_with(self, chosen: Flags) -> Flags:
        """The stops that hold any of the chosen occurrences."""
        return np.bincount(self.stop_of, chosen, self.stops.asset.size) > 0

    def silent_start(self) -> float | None:
        """The first record's moment, if so many failures were to be expected before it that the log must start late."""
        stops = self.stops
        if not stops.is_failure.any() or not (first := float(stops.start.min())) < self.until:
            return None
        watched = np.fmax(self.watched_until - np.fmax(self.watched_from, first), 1.0)
        rates = np.bincount(stops.asset, stops.is_failure, self.assets) / watched
        return first if np.nansum(rates * np.maximum(first - self.watched_from, 0)) > 10 and self.assets > 1 else None
