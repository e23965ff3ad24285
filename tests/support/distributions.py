"""scipy.stats' form of each of our models, as an independent implementation."""

import math

import numpy as np
from scipy import stats


def frozen(model):
    p = model.parameters
    return {
        "Weibull": lambda: stats.weibull_min(p["shape"], p["location"], p["scale"]),
        "Exponential": lambda: stats.expon(p["location"], 1 / p["rate"]),
        "Lognormal": lambda: stats.lognorm(p["sigma"], 0, math.exp(p["mu"])),
        "Normal": lambda: stats.norm(p["mu"], p["sigma"]),
        "Gamma": lambda: stats.gamma(p["shape"], 0, p["scale"]),
        "Loglogistic": lambda: stats.fisk(p["shape"], 0, p["scale"]),
        "Logistic": lambda: stats.logistic(p["mu"], p["sigma"]),
        "Gumbel": lambda: stats.gumbel_l(p["mu"], p["sigma"]),
    }[type(model).__name__]()


@np.errstate(all="ignore")
def scipy_loglik(model, table):
    """Of a table with the columns time, state, count, time_end and entry."""
    law, total = frozen(model), 0.0
    for start, state, count, end, entry in table[1:]:
        if end:
            term = np.log(law.cdf(end) - (law.cdf(max(start, entry)) if start or entry else 0))
        else:
            term = law.logpdf(start) if state == "F" else law.logsf(start)
        total += count * (term - (law.logsf(entry) if entry else 0))
    return total
