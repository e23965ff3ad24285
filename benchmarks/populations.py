"""Mixtures beside SurPyval, false second populations, how often bounds hold, and false differences between groups."""

from contextlib import suppress

import numpy as np

from ideg_xl.errors import NoEstimateError
from ideg_xl.functions import LIFE_COMPARE, LIFE_FIT, LIFE_FORECAST, LIFE_REGRESS
from tests.support.results import bounds_of, values_of


def _table(lives, ends):
    return [
        ["time", "state"],
        *([min(life, end), "FS"[life > end]] for life, end in zip(lives.tolist(), ends.tolist(), strict=True)),
    ]


def _mixture(generator):
    """Its table, and its shapes, scales and first share."""
    size, share, shapes = (
        generator.integers(40, 400),
        generator.uniform(0.15, 0.85),
        generator.uniform([0.7, 1.5], [4, 8]),
    )
    scales = 100 * np.array([1, generator.uniform(2, 12)])
    kind = (generator.random(size) > share).astype(int)
    lives = scales[kind] * generator.weibull(shapes[kind])
    ends = scales[1] * generator.uniform(0.5, 3, size) if generator.random() < 0.5 else np.full(size, np.inf)
    return _table(lives, ends), {
        "shape1": shapes[0],
        "scale1": scales[0],
        "shape2": shapes[1],
        "scale2": scales[1],
        "share1": share,
    }


def mixtures(count=300):
    from scipy.stats import weibull_min
    from surpyval import MixtureModel, Weibull

    generator, gains, held, called, spikes, refused = np.random.default_rng(0), [], [], [], 0, 0
    for _ in range(count):
        table, truth = _mixture(generator)
        times, is_out = np.array([row[0] for row in table[1:]]), np.array([row[1] == "S" for row in table[1:]])
        theirs = MixtureModel.fit(times, is_out.astype(int), dist=Weibull, m=2)
        parts = [
            (share, weibull_min(shape, 0, scale)) for share, (scale, shape) in zip(theirs.w, theirs.params, strict=True)
        ]
        terms = np.array([share * np.where(is_out, part.sf(times), part.pdf(times)) for share, part in parts])
        called.append(values_of(LIFE_FIT(table))["pattern"] == "mixed")
        if theirs.params[:, 1].max() > 50 or (terms / terms.sum(axis=0))[:, ~is_out].sum(axis=1).min() < 2.5:
            spikes += 1
            continue
        try:
            report = LIFE_FIT(table, "mixture")
        except NoEstimateError:
            refused += 1
            continue
        gains.append(values_of(report)["loglik"] - np.log(terms.sum(axis=0)).sum())
        held.append([bounds_of(report, key)[0] <= value <= bounds_of(report, key)[1] for key, value in truth.items()])
    print(f"{spikes} spikes of theirs, {refused} refusals of ours; least gain {min(gains):.1e}")
    print(f"higher by 1e-4 in {np.mean(np.greater(gains, 1e-4)):.1%}; called two in {np.mean(called):.1%}")
    print("bounds hold:", dict(zip(truth, np.mean(held, axis=0).round(3).tolist(), strict=True)))


def single_populations(samples=1000):
    generator = np.random.default_rng(1)
    for name, size in (("weibull", 15), ("weibull", 50), ("weibull", 300), ("lognormal", 100)):
        called = 0
        for _ in range(samples):
            lives = (
                generator.weibull(generator.uniform(0.6, 5), size)
                if name == "weibull"
                else generator.lognormal(0, 1, size)
            )
            ends = np.full(size, np.quantile(lives, generator.uniform(0.5, 1)))
            called += values_of(LIFE_FIT(_table(lives, ends)))["pattern"] == "mixed"
        print(f"| {name} | {size} | {called / samples:.1%} |", flush=True)


def forecast_coverage(units, oldest, samples=1000):
    """Of 90% bounds, with the fit's uncertainty and without; and the mean failures seen."""
    generator, held, seen = np.random.default_rng(units), [], []
    while len(held) < samples:
        lives, ages = generator.weibull(2, units), oldest * generator.uniform(0.05, 1, units)
        if (failures := (lives < ages).sum()) >= 3:
            table, coming = _table(lives, ages), ((lives > ages) & (lives < ages + oldest / 2)).sum()
            fitted = LIFE_FORECAST(table, oldest / 2)
            reports = fitted, LIFE_FORECAST(table, oldest / 2, values_of(fitted)["model"])
            held.append(
                [bounds_of(each, "failures")[0] <= coming <= bounds_of(each, "failures")[1] for each in reports]
            )
            seen.append(failures)
    return *np.mean(held, axis=0), np.mean(seen)


def forecasts():
    for units, oldest in ((200, 0.3), (600, 0.3), (300, 1.0)):
        print("| {} | {:.1%} | {:.1%} | {:.0f} |".format(units, *forecast_coverage(units, oldest)), flush=True)


def _in_groups(generator, groups, units, kind, ratio):
    """Weibull lives of shape 2, unless mixed. The first group lasts `ratio` times as long as the rest."""
    rows = [["time", "state", "time_end", "group"]]
    for group in range(groups):
        lives = 1000 * generator.weibull(2, units) * (ratio if group == 0 else 1)
        ends = {"suspended": 1200 - 800 * group / groups, "inspected": 1500, "mixed": 3000 if group == 0 else 600}
        if kind == "mixed":
            lives *= np.where(generator.random(units) < 0.15, 0.03, 1)
        for life in lives.tolist():
            start, end = (
                300 * (life // 300),
                generator.uniform(200, 2000) if kind == "seen once" else ends.get(kind, np.inf),
            )
            failure = {"inspected": [start, "F", start + 300], "seen once": [0, "F", end]}.get(kind, [life, "F", None])
            rows.append([*([end, "S", None] if life > end else failure), 1.0 + group])
    return rows


def alarm_rates(groups, units, kind, samples=1000, ratio=1.0):
    """Of the verdict and the log-rank test at 10%, and of the checks of the shape and of a power relation at 5%."""
    generator, alarms = np.random.default_rng([groups, units]), []
    levels = {"verdict_p": 0.1, "logrank_p": 0.1, "common_shape_p": 0.05, "lack_of_fit_p": 0.05}
    for _ in range(samples):
        rows, found = _in_groups(generator, groups, units, kind, ratio), {}
        with suppress(NoEstimateError):
            found |= values_of(LIFE_COMPARE(rows))
            found |= values_of(LIFE_REGRESS(rows, [["group", "power", 1]]))
        alarms.append([found.get(key, "") != "" and found[key] < level for key, level in levels.items()])
    return np.mean(alarms, axis=0)


def false_differences():
    cases = [(2, 5), (2, 50), (5, 5), (10, 3), (5, 20)]
    others = [(2, 10, "suspended"), (5, 10, "suspended"), (2, 10, "inspected"), (5, 10, "inspected")]
    others += [(2, 30, "seen once"), (2, 40, "mixed")]
    for groups, units, kind in [*((*case, "complete") for case in cases), *others]:
        rates = " | ".join(f"{rate:.1%}" if rate else "-" for rate in alarm_rates(groups, units, kind))
        doubled = alarm_rates(groups, units, kind, 300, ratio=2.0)[0]
        print(f"| {groups} of {units}, {kind} | {rates} | {doubled:.0%} |", flush=True)
