"""Simulated events, from code that shares nothing with the fits."""

import datetime as dt

import numpy as np


def power_law_fleet(rng, causes, systems, spells):
    """`causes` maps a name to its shape and scale. Each system runs the given spells, with an overhaul between."""
    events = [["system", "time", "state", "cause"]]
    for system in range(systems):
        start = 0.0
        for length in rng.uniform(0.5, 1.5, len(spells)) * spells:
            for cause, (shape, scale) in causes.items():
                ages = length * rng.random(rng.poisson((length / scale) ** shape)) ** (1 / shape)
                events += [[system, start + age, "F", cause] for age in ages.tolist()]
            start += length
            events.append([system, start, "PM", None])
        events[-1][2] = "END"
    return events


def kijima_fleet(rng, kind, q, systems, failures, shape=2.5, scale=100.0):
    events = [["system", "time", "state"]]
    for system in range(systems):
        age = virtual = 0.0
        for draw in rng.exponential(size=failures).tolist():
            gap = scale * ((virtual / scale) ** shape + draw) ** (1 / shape) - virtual
            age, virtual = age + gap, virtual + q * gap if kind == 1 else q * (virtual + gap)
            events.append([system, age, "F"])
    return events


def tripling_gaps(rng):
    """60 failures, the rate tripling at the 30th."""
    return rng.exponential(size=60) / np.repeat([1, 3], 30)


def gradual_gaps(rng):
    """About 120 failures by time 6,000. The rate is 0.01 until 3,000, and then rises evenly to 0.05."""
    time = np.linspace(0, 6000, 601)
    expected = 0.01 * time + 0.04 * np.maximum(time - 3000, 0) ** 2 / 6000
    shares = np.sort(rng.random(rng.poisson(expected[-1])))
    return np.diff(np.interp(shares * expected[-1], expected, time), prepend=0)


def simulated_plant(rng, assets, degrading, failures=60, shape=1.0):
    """A log and its equipment list. The first assets triple their rate halfway, and all end on one day."""
    end = dt.datetime(2026, 1, 1)
    log, equipment = [["tag", "failed_at", "restored_at"]], [["tag", "in_service"]]
    for asset in range(assets):
        gaps = (
            500
            * rng.weibull(shape, failures)
            / np.where(np.arange(failures) < failures // 2, 1, 3 if asset < degrading else 1)
        )
        hours = np.cumsum(gaps + 2)
        start = end - dt.timedelta(hours=hours[-1] + 1)
        equipment.append([f"A{asset}", start])
        log += [[f"A{asset}", start + dt.timedelta(hours=h - 2), start + dt.timedelta(hours=h)] for h in hours.tolist()]
    return log, equipment, end - dt.timedelta(minutes=1)
