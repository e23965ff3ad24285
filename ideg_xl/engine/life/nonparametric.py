"""What the data say with no distribution assumed: plotting positions and the Kaplan-Meier estimate."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ideg_xl.engine.estimate import normal_reach
from ideg_xl.engine.life.sample import Flags, LifeSample
from ideg_xl.engine.numerics import Floats, floats, special, with_infinities
from ideg_xl.errors import InputError, NoEstimateError

RANKS = ("benard", "exact")
# More different ends of intervals than the first are rounded up to about the second.
_MOST_ENDS, _STEPS = 5000, 600
# Ranks give every failed unit a point of its own, and counts can stand for more units than memory holds.
MOST_RANKED_FAILURES = 1_000_000


@dataclass(frozen=True)
class Points:
    time: Floats
    probability: Floats


@dataclass(frozen=True)
class KaplanMeier:
    time: Floats
    at_risk: Floats
    failures: Floats
    reliability: Floats
    # Greenwood's; NaN once the reliability reaches 0.
    standard_error: Floats

    @with_infinities
    def bounds(self, confidence: float) -> tuple[Floats, Floats]:
        """Symmetric in ln R."""
        factor = np.exp(normal_reach(confidence) * self.standard_error / self.reliability)
        return self.reliability / factor, np.minimum(self.reliability * factor, 1)


def can_be_ranked(sample: LifeSample) -> bool:
    return not (sample.has_intervals or sample.truncated) and sample.failures <= MOST_RANKED_FAILURES


def median_ranks(sample: LifeSample, ranks: str = "benard") -> Points:
    """A point for each failed unit, from Johnson's adjusted ranks. At a tie, failures precede suspensions."""
    if not can_be_ranked(sample):
        raise InputError("fit.cannot_rank", most=float(MOST_RANKED_FAILURES))
    order = np.lexsort((sample.suspended, sample.lower))
    time, count, failed = sample.lower[order], sample.count[order], sample.exact[order]
    repeats = count[failed].astype(np.int64)
    suspended_before = np.repeat(np.cumsum(np.where(failed, 0, count))[failed], repeats)
    units = sample.units
    remaining = units - suspended_before - np.arange(sample.failures)
    rank = -(units + 1) * np.expm1(-np.cumsum(np.log1p(1 / remaining)))
    if ranks == "exact":
        return Points(np.repeat(time[failed], repeats), special().betaincinv(rank, units + 1 - rank, 0.5))
    return Points(np.repeat(time[failed], repeats), (rank - 0.3) / (units + 0.4))


@with_infinities
def kaplan_meier(sample: LifeSample) -> KaplanMeier:
    if sample.has_intervals:
        raise InputError("fit.kaplan_meier_intervals")
    if not sample.failures:
        raise NoEstimateError("fit.no_failures")
    time, step = np.unique(sample.lower[sample.exact], return_inverse=True)
    failures = np.bincount(step, sample.count[sample.exact]).astype(float)
    at_risk = _count_before(time, sample.entry, sample.count) - _count_before(time, sample.lower, sample.count)
    reliability = np.cumprod(1 - failures / at_risk)
    error = reliability * np.sqrt(np.cumsum(failures / (at_risk * (at_risk - failures))))
    return KaplanMeier(time, at_risk, failures, reliability, error)


def plotting_positions(sample: LifeSample, ranks: str = "benard") -> Points:
    """The points of a probability plot, for any data."""
    if can_be_ranked(sample) or not sample.failures:
        return median_ranks(sample, ranks) if sample.failures else Points(np.empty(0), np.empty(0))
    if sample.has_intervals:
        time, probability = _turnbull(sample)
    else:
        estimate = kaplan_meier(sample)
        time = estimate.time
        probability = 1 - (estimate.reliability + np.append(1, estimate.reliability[:-1])) / 2
    drawn = (probability > 1e-12) & (probability < 1 - 1e-9)
    return Points(time[drawn], probability[drawn])


def _count_before(time: Floats, ages: Floats, count: Floats) -> Floats:
    """For each time, the units whose age is below it."""
    return np.cumsum(np.bincount(np.searchsorted(time, ages, "right"), count, time.size + 1), dtype=float)[:-1]


class _Spans(NamedTuple):
    """The ages at which failures can be put, and the run of those that each failed record may take."""

    time: Floats
    start: NDArray[np.intp]
    stop: NDArray[np.intp]

    @classmethod
    def of(cls, sample: LifeSample) -> "_Spans":
        failed = ~sample.suspended
        time = np.unique(sample.upper[failed])
        if time.size > _MOST_ENDS and sample.has_intervals:
            # A probability plot stretches its tails.
            tail = np.geomspace(1, time.size / 10, _STEPS // 4)
            kept = np.r_[tail - 1, np.linspace(0, time.size - 1, _STEPS), time.size - tail]
            time = time[np.unique(kept.astype(int))]
        stop = np.searchsorted(time, sample.upper[failed]) + 1
        return cls(time, np.minimum(np.searchsorted(time, sample.lower[failed], "right"), stop - 1), stop)

    def only(self, chosen: Flags | NDArray[np.intp]) -> "_Spans":
        return _Spans(self.time, self.start[chosen], self.stop[chosen])

    def shared_out(self, count: Floats, reliability: Floats) -> Floats:
        """The failures at each age, each record's being shared as the reliability falls over its span."""
        share, size = count / np.maximum(reliability[self.start] - reliability[self.stop], 1e-12), reliability.size
        covering = np.cumsum(np.bincount(self.start, share, size) - np.bincount(self.stop, share, size))
        return floats(-np.diff(reliability) * covering[:-1])


def _at_risk(sample: LifeSample, time: Floats) -> Callable[[Floats], Floats]:
    """At each time, given the failures at each."""
    left = sample.suspended
    watched = _count_before(time, sample.entry, sample.count)
    watched -= _count_before(time, sample.lower[left], sample.count[left])
    return lambda failures: np.maximum(watched - np.cumsum(failures) + failures, 1e-12)


def _self_consistent(sample: LifeSample, spans: _Spans) -> tuple[Floats, Floats]:
    """Turnbull's failures and reliability, to the accuracy of a drawing.

    Each interval's failures are shared among the failure times inside it by the current estimate, and the
    product-limit estimate of those shares is the next one.
    """
    size, at_risk = spans.time.size, _at_risk(sample, spans.time)
    _, first, alike = np.unique(spans.start * (size + 1) + spans.stop, return_index=True, return_inverse=True)
    spans, count = spans.only(first), floats(np.bincount(alike, sample.count[~sample.suspended]))
    reliability = np.linspace(1, 0, size + 2)[:-1]
    for _ in range(2000):
        failures = spans.shared_out(count, reliability)
        previous, reliability = reliability, np.append(1, np.cumprod(np.clip(1 - failures / at_risk(failures), 0, 1)))
        if np.abs(reliability - previous).max() < 1e-7:
            break
    return failures, reliability


def _turnbull(sample: LifeSample) -> tuple[Floats, Floats]:
    spans = _Spans.of(sample)
    failures, reliability = _self_consistent(sample, spans)
    steps = failures > 0.01
    return spans.time[steps], 1 - reliability[1:][steps]


def life_tables(sample: LifeSample, group: NDArray[np.int64]) -> tuple[Floats, Floats]:
    """The failures and the units at risk, by group and age. An interval's are shared out as if the groups were one."""
    spans, failed, tables = _Spans.of(sample), ~sample.suspended, []
    reliability = -np.arange(spans.time.size + 1.0)
    if sample.has_intervals:
        # The slope leaves room for the failures of late entrants, after an estimate that has reached 0.
        reliability = _self_consistent(sample, spans)[1] + 1e-8 * reliability
    for own in (group == each for each in range(int(group.max()) + 1)):
        failures = spans.only(own[failed]).shared_out(sample.count[own & failed], reliability)
        tables.append((failures, _at_risk(sample.only(own), spans.time)(failures)))
    return floats(tables)[:, 0], floats(tables)[:, 1]
