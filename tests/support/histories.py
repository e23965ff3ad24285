"""Simulated events, from code that shares nothing with the fits."""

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
