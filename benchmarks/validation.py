"""The seeded simulations behind docs/validation.md. Run: python -m benchmarks.validation [NAME ...]"""

import math
import sys
import warnings
from collections import Counter
from contextlib import suppress
from functools import partial
from itertools import product

import numpy as np
from scipy import stats

from benchmarks.few_failures import small_bounds, small_decisions
from benchmarks.plants import plants
from benchmarks.populations import false_differences, forecasts, mixtures, single_populations
from benchmarks.real_logs import backtests, keywords
from benchmarks.wear import wear
from ideg_xl.cells.life.model_text import read_model
from ideg_xl.errors import NoEstimateError
from ideg_xl.functions import (
    AGEING_CLASSES,
    AGEING_ONSET,
    KIJIMA_FIT,
    LIFE_FIT,
    LIFE_RANK,
    NHPP_FIT,
    PCM_REVIEW,
    PM_PERIODIC_FIT,
    TREND_TEST,
)
from tests.support.data import reference_answers, reference_table
from tests.support.distributions import frozen
from tests.support.histories import gradual_gaps, power_law_fleet, simulated_plant, tripling_gaps
from tests.support.results import bounds_of, columns_of, values_of, warnings_of


def _life_table(times, failed):
    return [
        ["time", "state"],
        *([time, "F" if flag else "S"] for time, flag in zip(times.tolist(), failed, strict=True)),
    ]


def _random_data_set(rng):
    """2 to 500 failures, 0 to 99% censored, and shapes from 0.2 to 50."""
    failures, shape = round(2 * 250 ** rng.random()), 0.2 * 250 ** rng.random()
    lives = np.sort(10 ** rng.uniform(-2, 6) * rng.weibull(shape, round(failures / (1 - rng.uniform(0, 0.99)))))
    failed = np.arange(lives.size) < failures
    # Half are stopped at one time, and half censored at times of their own.
    stops = lives[failures - 1] * (1 if rng.random() < 0.5 else rng.weibull(shape, lives.size))
    return np.where(failed, lives, np.minimum(stops, lives)), failed


def likelihoods():
    """Every fit is scored by scipy's densities, so that no library's own likelihood is trusted."""
    import surpyval

    def score(law, times, failed):
        return np.nan_to_num(law.logpdf(times[failed]).sum() + law.logsf(times[~failed]).sum(), nan=-np.inf)

    def peers(times, failed):
        with suppress(Exception):
            scale, shape = surpyval.Weibull.fit(x=times, c=(~failed).astype(int)).params
            yield "weibull", stats.weibull_min(shape, 0, scale)
        with suppress(Exception):
            mu, sigma = surpyval.LogNormal.fit(x=times, c=(~failed).astype(int)).params
            yield "lognormal", stats.lognorm(sigma, 0, math.exp(mu))
        for name, family in (("weibull", stats.weibull_min), ("lognormal", stats.lognorm)):
            with suppress(Exception):
                yield name, family(*family.fit(stats.CensoredData(times[failed], right=times[~failed]), floc=0))

    rng, behind, refused = np.random.default_rng(0), [], Counter()
    for _ in range(1000):
        times, failed = _random_data_set(rng)
        table = _life_table(times, failed)
        ours = {
            name: score(frozen(read_model(values_of(LIFE_FIT(table, name))["model"])), times, failed)
            for name in ("weibull", "lognormal")
        }
        behind += [score(law, times, failed) - ours[name] for name, law in peers(times, failed)]
        with suppress(NoEstimateError):
            ranked = columns_of(LIFE_RANK(table))
            refused.update(
                name for name, model in zip(ranked["distribution"], ranked["model"], strict=True) if not model
            )
    print(
        f"{len(behind)} comparisons: ours behind by at most {max(behind):.1e},",
        f"and ahead by over 1e-6 in {np.mean(np.less(behind, -1e-6)):.1%}",
    )
    print("LIFE_RANK gave no estimate for:", dict(refused))


def life_bounds():
    rng, truth = np.random.default_rng(0), {"shape": 2, "scale": 1, "b10": math.sqrt(-math.log(0.9))}
    for censored, method in product((0.0, 0.3), ("lr", "fisher")):
        covered, poor = Counter(), 0
        for lives in rng.weibull(2, (2000, 25)):
            stop = math.sqrt(-math.log(censored)) if censored else math.inf
            report = LIFE_FIT(_life_table(np.minimum(lives, stop), lives < stop), bounds=method)
            covered.update(
                key for key, true in truth.items() if bounds_of(report, key)[0] <= true <= bounds_of(report, key)[1]
            )
            poor += "Poor fit" in warnings_of(report)
        print(
            f"n = 25, {censored:.0%} censored, {method}:",
            {key: f"{covered[key] / 2000:.1%}" for key in truth},
            f"poor fit {poor / 2000:.1%}",
        )


def overhaul_bounds():
    rng, causes = np.random.default_rng(0), {"one": (1.143, 131.297), "two": (2.063, 143.3)}
    for systems in (15, 40):
        reports = (
            PM_PERIODIC_FIT(power_law_fleet(rng, causes, systems, [150, 120]), [["one", 1000], ["two", 1500]], 1300)
            for _ in range(2000)
        )
        bounds = [pair for report in reports if "" not in (pair := bounds_of(report, "interval"))]
        print(
            f"{systems} systems: a period in {len(bounds) / 2000:.1%},",
            f"covering in {np.mean([a <= 123.18 <= b for a, b in bounds]):.1%}",
        )


def degradation():
    rng = np.random.default_rng(0)
    kinds = {
        "Poisson": lambda: rng.weibull(1, 60),
        "Weibull 0.7": lambda: rng.weibull(0.7, 60),
        "Tripling": lambda: tripling_gaps(rng),
    }
    for kind, draw in kinds.items():
        counts, errors, class_errors = Counter(), [], []
        for gaps in (draw() for _ in range(2000)):
            report, onsets = AGEING_ONSET(gaps), [row[1] for row in AGEING_CLASSES(gaps)[1:] if row[1] != "none"]
            found, true = values_of(report), gaps[:30].sum()
            counts.update(
                [
                    found["verdict"],
                    found["change"],
                    *["any class"] * bool(onsets),
                    *["most classes"] * (len(onsets) > 7),
                ]
            )
            class_errors.append(abs(found["class_mean"] - true) / gaps.sum())
            if found["verdict"] == "degrading":
                errors.append(abs(found["onset"] - true) / gaps.sum())
                counts["covered"] += bounds_of(report, "onset")[0] <= true <= bounds_of(report, "onset")[1]
        print(kind, {key: f"{count / 2000:.1%}" for key, count in counts.items() if key not in ("", "covered")})
        if kind == "Tripling":
            print(
                f"median error {np.median(errors):.1%}, of the class mean {np.median(class_errors):.1%};",
                f"covered {counts['covered'] / len(errors):.1%}",
            )


def gradual_onsets():
    rng, counts = np.random.default_rng(0), Counter()
    for report in (AGEING_ONSET(gradual_gaps(rng)) for _ in range(2000)):
        readings = [bounds_of(report, key) for key in ("onset", "onset_if_gradual") if values_of(report)[key] != ""]
        covers = [low <= 3000 <= high for low, high in readings]
        counts.update(
            [values_of(report)["change"], *["first covers"] * any(covers[:1]), *["either covers"] * any(covers)]
        )
    print({key: f"{count / 2000:.1%}" for key, count in counts.items()})


def trend_verdicts():
    rng = np.random.default_rng(0)
    for failures, (shape, power) in product((8, 15, 40), ((1, 1), (0.7, 1), (1, 3))):
        histories = rng.weibull(shape, (2000, failures)).cumsum(axis=1) ** (1 / power)
        counts = Counter(values_of(TREND_TEST(ages))["verdict"] for ages in histories)
        print(
            f"{failures} failures, gaps of shape {shape}, power law {power}:",
            {k: f"{n / 2000:.1%}" for k, n in counts.items()},
        )


def lots():
    rng = np.random.default_rng(0)
    for failures, size, shape in ((10, 100, 1), (30, 40, 1), (10, 100, 3), (30, 40, 3)):
        lives = np.sort(rng.weibull(shape, (2000, size)))[:, :failures]
        counts = Counter(values_of(AGEING_ONSET(times, lot_size=size))["verdict"] for times in lives)
        print(f"{failures} of {size}, shape {shape}:", {key: f"{count / 2000:.1%}" for key, count in counts.items()})


def fleet_review():
    rng = np.random.default_rng(0)
    for degrading in (25, 0):
        found, false, others = [], [], []
        for _ in range(30):
            rows = PCM_REVIEW(*simulated_plant(rng, 500, degrading))[1:]
            flagged = [int(row[0][1:]) < degrading for row in rows if row[1] == "degrading"]
            found.append(sum(flagged))
            false.append(flagged.count(False))
            others.append(sum(row[1] in ("wear_out", "early", "improving") for row in rows))
        share = np.mean(np.divide(false, np.maximum(np.add(found, false), 1)))
        print(
            f"{degrading} degrading: {np.mean(found):.1f} found, {np.mean(false):.1f} false ({share:.1%}),",
            f"{np.mean(others):.1f} other flags",
        )


def published():
    """Needs IDEG_XL_REFERENCE. The tests hold every figure of every case; these are one or two of each."""
    cases = {
        "ball_bearings": (LIFE_FIT, (), {"beta": "shape", "eta": "scale"}),
        "insulating_fluid_34kv": (LIFE_FIT, (), {"beta": "shape", "eta": "scale"}),
        "diesel_fans": (LIFE_FIT, (), {"beta": "shape", "eta": "scale"}),
        "bearing_cage": (LIFE_FIT, (), {"beta": "shape", "eta": "scale"}),
        "turbine_cracks": (LIFE_FIT, (), {"b10": "b10"}),
        "turbine_wheels": (LIFE_FIT, ("lognormal",), {"mu": "mu"}),
        "circuit_breakers": (LIFE_FIT, (), {"beta": "shape"}),
        "reliawiki_lognormal_rry": (partial(LIFE_FIT, ranks="exact"), ("lognormal", "rry"), {"sigma": "sigma"}),
        "crow_amsaa_22": (NHPP_FIT, (), {"beta": "shape", "mtbf_at_end": "mtbf"}),
        "laplace_30": (TREND_TEST, (), {"laplace_u": "laplace"}),
        "mettas_zhao_kijima1": (KIJIMA_FIT, (), {"q": "q"}),
    }
    for name, (function, arguments, keys) in cases.items():
        found, answers = values_of(function(reference_table(name), *arguments)), reference_answers(name)
        for theirs, ours in keys.items():
            print(f"| {answers['source']} | {ours} | {answers['published'][theirs]} | {found[ours]:.9g} |")


CHECKS = {
    check.__name__: check
    for check in (
        likelihoods,
        life_bounds,
        small_bounds,
        small_decisions,
        mixtures,
        single_populations,
        false_differences,
        forecasts,
        overhaul_bounds,
        trend_verdicts,
        degradation,
        gradual_onsets,
        lots,
        fleet_review,
        plants,
        backtests,
        keywords,
        wear,
        published,
    )
}

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for name in sys.argv[1:] or CHECKS:
        print(f"# {name}", flush=True)
        CHECKS[name]()
