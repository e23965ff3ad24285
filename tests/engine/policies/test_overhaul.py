import math

import numpy as np
import pytest
from pytest import approx
from scipy import optimize

from ideg_xl.errors import InputError
from ideg_xl.functions import PM_PERIODIC, PM_PERIODIC_FIT
from tests.support.histories import power_law_fleet
from tests.support.results import bounds_of, values_of, warnings_of

SWITCHES = {"one": (1.143, 131.297), "two": (2.063, 143.3)}


@pytest.mark.parametrize(
    ("costs", "published", "exact"),
    [
        ((1000, 1500, 1300), 123, 123.18),
        ((5, 3, 1), 67, 67.16),
        ((3, 5, 1), 58, 58.27),
        ((30, 15, 1), 23, 23.77),
        ((15, 30, 1), 22, 22.69),
        ((30, 0, 1), 36, 36.72),
        ((0, 30, 1), 26, 26.75),
    ],
)
def test_mottas_switches(costs, published, exact):
    period = values_of(PM_PERIODIC([[*SWITCHES["one"], costs[0]], [*SWITCHES["two"], costs[1]]], costs[2]))["interval"]
    assert (math.floor(period), period) == (published, approx(exact, abs=0.005))


def test_a_falling_cause_lengthens_the_period():
    causes = [["shape", "scale", "cost"], [0.5, 10, 4], [3, 100, 2]]
    best = optimize.minimize_scalar(
        lambda t: (1 + 4 * (t / 10) ** 0.5 + 2 * (t / 100) ** 3) / t, bounds=(1, 1e4), method="bounded"
    )
    found = values_of(PM_PERIODIC(causes, 1))
    assert [found["interval"], found["cost_rate"]] == approx([best.x, best.fun])


def test_with_no_rising_cause_it_is_run_to_failure():
    found = values_of(PM_PERIODIC([[1, 50, 100], [2, 10, 0]], 1))
    assert (found["decision"], found["cost_rate"]) == ("run to failure", 2)


def test_the_bounds_cover_the_true_period():
    rng, covered = np.random.default_rng(0), 0
    for _ in range(300):
        report = PM_PERIODIC_FIT(power_law_fleet(rng, SWITCHES, 40, [150, 120]), [["one", 1000], ["two", 1500]], 1300)
        lower, upper = bounds_of(report, "interval")
        covered += lower != "" and lower <= 123.18 <= upper
    assert 0.86 <= covered / 300 <= 0.94


def test_no_trend_justifies_no_overhaul():
    events = [["system", "time", "state"], *([1, age, "F"] for age in (14, 35, 52, 75, 93)), [1, 100, "END"]]
    found = values_of(PM_PERIODIC_FIT(events, 40, 1))
    assert (found["decision"], found["interval"], found["cost_rate"]) == ("run to failure", "", 2)


def test_a_period_beyond_the_data_gets_a_warning():
    events = power_law_fleet(np.random.default_rng(1), SWITCHES, 60, [150])
    assert "beyond the oldest" in warnings_of(PM_PERIODIC_FIT(events, 1, 100))


def test_a_cause_with_no_cost_names_its_row():
    events = [["time", "cause"], [10, "seal"], [20, "Shaft"], [30, "SEAL"]]
    with pytest.raises(InputError, match='row 3.*"Shaft" has no cost'):
        PM_PERIODIC_FIT(events, [["cause", "cost"], ["Seal", 5]], 1)
