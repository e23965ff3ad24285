"""The one type that holds life data, validated when built."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ideg_xl.engine.numerics import Floats, floats
from ideg_xl.errors import InputError, refuse

Flags = NDArray[np.bool_]

# Far beyond any unit of time, and far enough from overflow to square.
SMALLEST_TIME, LARGEST_TIME = 1e-100, 1e100
LARGEST_COUNT = 1e12


@dataclass(frozen=True)
class LifeSample:
    """Each record says that `count` units, watched from the age `entry`, failed in (lower, upper].

    The two ends are equal for a failure whose time is known. The upper is infinite for a suspension, and the
    lower is 0 for a left-censored failure.
    """

    lower: Floats
    upper: Floats
    count: Floats
    entry: Floats
    # Units suspended before any running time. They say nothing about life, so they have no record.
    unused: int = 0
    # Which of the given rows have a record, unless all do.
    kept: Flags | None = None

    @classmethod
    def build(
        cls,
        time: ArrayLike,
        failed: ArrayLike | None = None,
        count: ArrayLike | None = None,
        time_end: ArrayLike | None = None,
        entry: ArrayLike | None = None,
    ) -> Self:
        """Validate columns of equal length. NaN in `time_end` means that the record has none."""
        lower = floats(time)
        if lower.size == 0:
            raise InputError("life.no_data")
        is_failure = np.ones(lower.size, bool) if failed is None else np.asarray(failed, bool)
        upper = np.where(is_failure, lower, np.inf)
        refuse(lower < 0, "time", "record.negative_time")
        refuse(_out_of_range(lower), "time", "record.extreme_time")
        if time_end is not None:
            end = floats(time_end)
            has_end = ~np.isnan(end)
            refuse(has_end & ~is_failure, "time_end", "record.suspension_with_end")
            refuse(end < lower, "time_end", "record.end_before_time")
            refuse(has_end & _out_of_range(end), "time_end", "record.extreme_time")
            upper = np.where(has_end, end, upper)

        units = np.ones(lower.size)
        if count is not None:
            units = floats(count)
            refuse((units < 0) | (units != np.floor(units)) | (units > LARGEST_COUNT), "count", "record.count")
        refuse((upper == 0) & (units > 0), "time", "record.failure_at_zero")

        start = np.zeros(lower.size)
        if entry is not None:
            start = floats(entry)
            refuse(start < 0, "entry", "record.negative_time")
            refuse(_out_of_range(start), "entry", "record.extreme_time")
            # A left-censored unit is known to have worked when observation began.
            lower = np.where(is_failure & (lower == 0), start, lower)
            refuse((start > lower) | (start >= upper), "entry", "record.entry_after_time")

        idle = ~is_failure & (lower == start)
        keep = ~idle & (units > 0)
        if keep.all():
            return cls(lower, upper, units, start)
        if not keep.any():
            raise InputError("life.no_running_time")
        return cls(lower[keep], upper[keep], units[keep], start[keep], int(units[idle].sum()), keep)

    @cached_property
    def exact(self) -> Flags:
        return self.lower == self.upper

    @cached_property
    def suspended(self) -> Flags:
        return np.isinf(self.upper)

    @cached_property
    def inspected(self) -> Flags:
        """Failures known only to lie in an interval."""
        return ~(self.exact | self.suspended)

    @cached_property
    def has_intervals(self) -> bool:
        return bool(self.inspected.any())

    @property
    def is_seen_once(self) -> bool:
        """Whether each unit ran from new to one inspection, and was then found failed or working."""
        return self.has_intervals and not self.truncated and not self.lower[~self.suspended].any()

    @cached_property
    def truncated(self) -> bool:
        return bool(self.entry.any())

    @cached_property
    def failures(self) -> int:
        return int((self.count * ~self.suspended).sum())

    @cached_property
    def units(self) -> int:
        return int(self.count.sum())

    @property
    def suspensions(self) -> int:
        return self.units - self.failures + self.unused

    @property
    def standard_deviation(self) -> float:
        """Of the lives themselves, with n - 1. NaN unless every one is known, and was watched from new."""
        if self.units < 2 or self.truncated or (self.lower != self.upper).any():
            return float("nan")
        mean = np.average(self.lower, weights=self.count)
        return float(np.sqrt(self.count @ (self.lower - mean) ** 2 / (self.units - 1)))

    @property
    def first_failure(self) -> float:
        return float(self.upper.min())

    @property
    def last_seen(self) -> Floats:
        return np.where(self.suspended, self.lower, self.upper) if self.has_intervals else self.lower

    @property
    def oldest(self) -> float:
        return float(self.last_seen.max())

    def of_records(self, by_row: NDArray[Any]) -> NDArray[Any]:
        """A column of the rows that it was built from, for those that have a record."""
        return by_row if self.kept is None else by_row[self.kept]

    def only(self, chosen: Flags | NDArray[np.intp]) -> Self:
        return type(self)(self.lower[chosen], self.upper[chosen], self.count[chosen], self.entry[chosen])

    def failing_by(self, is_own: Flags) -> Self:
        """For one mode. Another's failure is a suspension, when the unit was last known to work."""
        own = replace(self, upper=np.where(is_own, self.upper, np.inf))
        return own.only(is_own | (self.lower > self.entry))

    def after(self, location: float) -> Self:
        """The same data on a clock that starts at `location`, which is no later than the first failure."""
        lower = np.maximum(self.lower - location, 0)
        keep = ~self.suspended | (lower > 0)
        return replace(
            self,
            lower=lower[keep],
            upper=self.upper[keep] - location,
            count=self.count[keep],
            entry=np.maximum(self.entry[keep] - location, 0),
        )


def _out_of_range(times: Floats) -> Flags:
    return ~(times <= LARGEST_TIME) | ((times > 0) & (times < SMALLEST_TIME))
