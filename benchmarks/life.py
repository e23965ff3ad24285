"""Life data beside the peers. Ours get lists, as cells deliver them, and each peer gets what suits it best."""

import io
import math
import tempfile
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.timing import faster, in_turns, race, seconds, within
from ideg_xl.cli import main
from ideg_xl.functions import LIFE_FIT, LIFE_RANK, LIFE_REGRESS, WEIBULL_MLE
from tests.support.data import further_case
from tests.support.results import values_of


def _censored(size):
    """As arrays, and as cells."""
    rng = np.random.default_rng(size)
    times, failed = 1000 * rng.weibull(2, size), rng.random(size) > 0.3
    return times, failed, ([[time] for time in times.tolist()], [["F" if flag else "S"] for flag in failed])


def _bare_fit(times, states):
    """The least that a fit from cells can do: no check, and Newton's method on the shape."""
    logs, failed = np.log([row[0] for row in times]), np.array([row[0] == "F" for row in states])
    logs -= logs.max()
    shape, mean, step = 1.0, logs[failed].mean(), 1.0
    while abs(step) > 1e-7 * shape:
        weights = np.exp(shape * logs)
        first, second = weights @ logs / weights.sum(), weights @ logs**2 / weights.sum()
        shape += (step := (1 / shape + mean - first) / (1 / shape**2 + second - first**2))
    return shape


def weibull():
    import predictr
    import surpyval

    def by_predictr(failures, suspensions):
        analysis = predictr.Analysis(df=failures, ds=suspensions)
        analysis.mle()
        return analysis.beta

    for size, target in ((30, 1.5), (1000, 5)):
        times, failed, cells = _censored(size)
        ours, theirs = (
            partial(WEIBULL_MLE, *cells),
            partial(by_predictr, times[failed].tolist(), times[~failed].tolist()),
        )
        assert math.isclose(ours()[0][0], theirs(), rel_tol=1e-3)
        yield race(f"WEIBULL_MLE, n = {size:,}, 30% censored", ours, "predictr", theirs, target)
    times, failed, cells = _censored(100_000)
    theirs, shape = partial(surpyval.Weibull.fit, x=times, c=(~failed).astype(int)), _bare_fit(*cells)
    assert np.allclose([WEIBULL_MLE(*cells)[0][0], WEIBULL_MLE(times, failed)[0][0], theirs().params[1]], shape, 1e-4)
    from_cells, from_arrays, bare, peer = in_turns(
        partial(WEIBULL_MLE, *cells), partial(WEIBULL_MLE, times, failed), partial(_bare_fit, *cells), theirs
    )
    yield faster("WEIBULL_MLE, n = 100,000, 30% censored", from_cells, "SurPyval", peer, 5)
    yield within("The same", from_cells, "a bare numpy fit from the same lists", bare, 1.7)
    yield faster("The same, from arrays", from_arrays, "SurPyval", peer, 10)


def ranking():
    import surpyval

    names = ["Weibull", "Exponential", "LogNormal", "Normal", "Gamma", "LogLogistic", "Logistic", "Gumbel"]
    times, failed, cells = _censored(100)
    table, flags = (
        [["time", "state"], *(time + state for time, state in zip(*cells, strict=True))],
        (~failed).astype(int),
    )

    def theirs():
        return [getattr(surpyval, name).fit(x=times, c=flags).aic_c() for name in names]

    yield race("LIFE_RANK, eight distributions, n = 100", partial(LIFE_RANK, table, names), "SurPyval", theirs, 5)


def write_inspections(path, size):
    """Each unit is inspected at a period and a phase of its own."""
    rng = np.random.default_rng(size)
    lives, periods = 1000 * rng.weibull(2, size), rng.uniform(50, 400, size)
    starts = lives - periods * rng.random(size)
    rows = (f"{max(start, 0):.3f},{start + period:.3f}" for start, period in zip(starts, periods, strict=True))
    path.write_text("\n".join(["time,time_end", *rows]))


def inspections():
    """The `fit` command, within this process, so that starting Python does not hide the growth."""

    def taken(size, *options):
        with tempfile.TemporaryDirectory() as folder, redirect_stdout(io.StringIO()):
            write_inspections(path := Path(folder, "lives.csv"), size)
            assert main(["fit", str(path), *options]) == 0
            return seconds(partial(main, ["fit", str(path), *options]))

    large = taken(50_000)
    yield within("`fit` of 50,000 distinct inspection intervals", large, "5,000", taken(5000), 12)
    yield within("The same", large, "Fisher bounds", taken(50_000, "--bounds", "fisher"), 3)


def _beside(case, ours, theirs, their_loglik, target):
    gain = values_of(ours())["loglik"] - their_loglik(theirs())
    assert -1e-6 < gain < 0.01
    return race(f"{case} (log-likelihood {gain:+.0e})", ours, "SurPyval", theirs, target)


def _arrays(table):
    times, states, counts, *others = map(np.array, zip(*table[1:], strict=True))
    return {"x": times, "c": (states == "S").astype(int), "n": counts.astype(int)}, others


def populations():
    import surpyval

    generator = np.random.default_rng(0)
    lives = np.r_[100 * generator.weibull(1.5, 400), 500 * generator.weibull(4, 600)]
    yield _beside(
        "A mixture of 1,000",
        partial(LIFE_FIT, [[life] for life in lives.tolist()], "mixture"),
        partial(surpyval.MixtureModel.fit, lives, dist=surpyval.Weibull, m=2),
        lambda model: np.log(model.df(lives)).sum(),
        5,
    )
    table = further_case("arrhenius_device_a")[0]
    arrays, (celsius,) = _arrays(table)
    theirs = partial(surpyval.WeibullAFT.fit, Z=11605 / (celsius[:, None] + 273.15), center=True, **arrays)
    yield _beside(
        "Arrhenius-Weibull, 165 units",
        partial(LIFE_REGRESS, table, [["celsius", "arrhenius", 10.0]]),
        theirs,
        lambda model: -model.neg_ll(),
        20,
    )
    table = further_case("defective_13645")[0]
    yield _beside(
        "The defective fraction, 13,645 units",
        partial(LIFE_FIT, table, "defective"),
        partial(surpyval.Weibull.fit, lfp=True, **_arrays(table)[0]),
        lambda model: -model.neg_ll(),
        5,
    )


ALL = (weibull, ranking, inspections, populations)
