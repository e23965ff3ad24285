"""Timing, and a row of the results."""

import time


def seconds(work, budget=1.5, least=3):
    """The median of as many calls as fit in the budget, after one that warms up."""
    work()
    times = []
    while len(times) < least or sum(times) < budget:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return sorted(times)[len(times) // 2]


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


def within(case, ours, peer, theirs, times, unit="s"):
    return _row(
        case, ours, peer, theirs, f"{ours / theirs:.3g} of that", f"at most {times:g}", ours <= times * theirs, unit
    )
