"""Diagrams, policies and repairable systems beside the peers. Ours get lists, as cells deliver them."""

import math
import subprocess
import sys
from functools import partial
from itertools import chain, pairwise, product

import numpy as np

from benchmarks.timing import faster, in_turns, race, seconds, within
from ideg_xl.functions import (
    AGEING_CLASSES,
    AGEING_ONSET,
    KIJIMA_FIT,
    PM_AGE,
    RBD_RELIABILITY,
    RBD_SIMULATE,
)
from tests.support.histories import kijima_fleet
from tests.support.results import bounds_of, values_of


def _ladder(rungs):
    """Two rails, with a block between each pair of their joints."""
    links = [("in", "a0"), ("in", "b0"), (f"a{rungs}", "out"), (f"b{rungs}", "out")]
    for at, rail in product(range(rungs), "ab"):
        links += [(f"{rail}{at}", f"{rail}{at + 1}"), (f"{rail}{at}", f"r{at}"), (f"r{at}", f"{rail}{at + 1}")]
    return links, list(dict.fromkeys(end for _, end in links if end != "out"))


def ladder():
    import surpyval
    from repyability import NonRepairableRBD

    def ours(rungs):
        links, blocks = _ladder(rungs)
        rows = [["block", "model"], *([name, "Weibull(2, 1000)"] for name in blocks)]
        return partial(RBD_RELIABILITY, [["from", "to"], *map(list, links)], 300.0, rows)

    links, blocks = _ladder(19)
    model = surpyval.Weibull.from_params([1000, 2])

    def theirs():
        return float(np.ravel(NonRepairableRBD(links, dict.fromkeys(blocks, model)).sf(300.0))[0])

    assert math.isclose(ours(19)(), theirs())
    small, large, peer = in_turns(ours(19), ours(196), theirs)
    yield faster("59-block ladder, built and evaluated", small, "RePyability", peer, 2)
    yield within("590-block ladder", large, "59 blocks", small, 15)


def simulation():
    import surpyval
    from repyability import RepairableRBD

    pairs = [(f"a{at}", f"b{at}") for at in range(8)]
    grid = [[cell for pair in pairs for cell in (pair[row], None)] for row in (0, 1)]
    blocks = [
        ["block", "model", "repair"],
        *([name, "Weibull(2, 1000)", "Exponential(mean=50)"] for name in chain(*pairs)),
    ]
    links = [link for before, after in pairwise([("in",), *pairs, ("out",)]) for link in product(before, after)]
    part = {
        "reliability": surpyval.Weibull.from_params([1000, 2]),
        "repairability": surpyval.Exponential.from_params([1 / 50]),
    }
    for crews, engine, target in ((None, "numba", 1.5), (2, "python", 2)):
        system = RepairableRBD(links, dict.fromkeys(chain(*pairs), part), repair_crews=crews)
        theirs = partial(system.availability, 87_600, mc_samples=1000, seed=0, engine=engine, n_jobs=1)
        ours = partial(RBD_SIMULATE, grid, blocks, 87_600, 1000, 0, crews, confidence=0.9999)
        lower, upper = bounds_of(ours(), "availability")
        assert 2 * lower - upper < float(theirs().system_uptime) / 87_600 / 1000 < 2 * upper - lower
        case = f"Eight pairs, 87,600 h, 1,000 runs{', two crews' if crews else ''}"
        yield race(case, ours, f"RePyability, {engine} engine", theirs, target)


def age_replacement():
    import surpyval
    from repyability import NonRepairable

    def theirs():
        part = NonRepairable(surpyval.Weibull.from_params([384.647, 3.66]))
        part.set_costs_planned_and_unplanned(1000, 5000)
        return part.find_optimal_replacement()

    ours = partial(PM_AGE, "Weibull(3.66, 384.647)", 1000.0, 5000.0)
    assert math.isclose(values_of(ours())["interval"], theirs(), rel_tol=1e-3)
    yield race("PM_AGE", ours, "RePyability", theirs, 10)


def kijima():
    from surpyval.recurrent import GeneralizedRenewal

    events = kijima_fleet(np.random.default_rng(0), 1, 0.3, 20, 50)
    systems, times, _ = zip(*events[1:], strict=True)
    ours, theirs = (
        partial(KIJIMA_FIT, events),
        partial(GeneralizedRenewal.fit, np.array(times), np.unique(systems, return_inverse=True)[1]),
    )
    gain = values_of(ours())["loglik"] - theirs().log_likelihood
    assert gain > -1e-6
    yield race(f"Kijima I, 20 systems of 50 (log-likelihood {gain:+.0e})", ours, "SurPyval", theirs, 3)


def ageing():
    def diagnose(size):
        gaps = np.random.default_rng(0).exponential(size=size) / np.repeat([1, 3], size // 2)
        return seconds(lambda: (AGEING_ONSET(gaps.tolist()), AGEING_CLASSES(gaps.tolist())))

    yield within(
        "Degradation verdict and classes, 10,000 failures", diagnose(10_000), "1,000 failures", diagnose(1000), 15
    )


def first_call():
    def fresh(code):
        timed = f"import time; start = time.perf_counter(); {code}; print(time.perf_counter() - start)"
        return sorted(float(subprocess.check_output([sys.executable, "-c", timed])) for _ in range(9))[4]

    ours = fresh("from ideg_xl.functions import WEIBULL_MLE; WEIBULL_MLE([16, 34, 53, 75, 93, 120])")
    yield within("Import and the first WEIBULL_MLE", ours, "import scipy.stats", fresh("import scipy.stats"), 0.5)


ALL = (ladder, simulation, age_replacement, kijima, ageing, first_call)
