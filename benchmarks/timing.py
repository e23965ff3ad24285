"""Timing, and a row of the results."""

import gc
import time
from statistics import mean, median


def _times(work, budget, least=1):
    times = []
    while len(times) < least or sum(times) < budget:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return times


def seconds(work):
    """The median of at least three calls, after one that warms up."""
    work()
    return median(_times(work, 1.5, least=3))


def in_turns(*works, turns=10):
    """For each, the mean of its turns' medians. A machine's speed drifts, and in turns all meet the same drift."""
    for work in works:
        work()
    # One sweep of all that the peers import outlasts a turn, and would be charged to whichever side met it.
    gc.collect()
    gc.freeze()
    try:
        taken = [[median(_times(work, 0.2)) for work in works] for _ in range(turns)]
    finally:
        gc.unfreeze()
    return [mean(own) for own in zip(*taken, strict=True)]


def _spelled(value, unit):
    return f"{1000 * value:.3g} ms" if unit == "s" and value < 1 else f"{value:.3g} {unit}"


def _row(case, ours, peer, theirs, ratio, target, is_met, unit):
    cells = (case, _spelled(ours, unit), peer, _spelled(theirs, unit), ratio, target, "yes" if is_met else "NO")
    return f"| {' | '.join(cells)} |"


def faster(case, ours, peer, theirs, times):
    return _row(
        case,
        ours,
        peer,
        theirs,
        f"{theirs / ours:.3g} times as fast",
        f"at least {times:g}",
        theirs >= times * ours,
        "s",
    )


def race(case, ours, peer, theirs, times):
    """Of two pieces of work, where `faster` is of two times."""
    our_time, their_time = in_turns(ours, theirs)
    return faster(case, our_time, peer, their_time, times)


def within(case, ours, peer, theirs, times, unit="s"):
    return _row(
        case, ours, peer, theirs, f"{ours / theirs:.3g} of that", f"at most {times:g}", ours <= times * theirs, unit
    )
