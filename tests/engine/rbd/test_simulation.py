"""Simulated availability against closed forms and Markov chains. Each must lie within the 99.9% bounds."""

import tracemalloc

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from scipy.linalg import expm

from ideg_xl.engine.rbd.simulation import SYSTEM_FIGURES
from ideg_xl.errors import InputError
from ideg_xl.functions import RBD_SIMULATE, RBD_SIMULATE_BLOCKS, RBD_UNRELIABILITY
from tests.support.results import bounds_of, columns_of, values_of, warnings_of

LIFE, REPAIR = "Exponential(mean=10)", "Exponential(mean=4)"
FAILS_AT, MENDS_AT, HORIZON_RUN = 0.1, 0.25, 300.0


def simulated(grid, rows, columns=(), horizon=HORIZON_RUN, runs=1500, **options):
    blocks = [["block", "model", "repair", *columns], *rows]
    return RBD_SIMULATE(grid, blocks, horizon, runs, confidence=0.999, **options)


def alike(names, *extra):
    return [[name, LIFE, REPAIR, *extra] for name in names]


def assert_covers(report, key, expected):
    lower, upper = bounds_of(report, key)
    assert lower <= expected <= upper
    assert upper - lower < 0.15 * expected


def time_shares(transitions):
    """Each state's share of the horizon, from state 0."""
    size = 1 + max(max(pair) for pair in transitions)
    rates = np.zeros((2 * size, 2 * size))
    for (start, end), rate in transitions.items():
        rates[start, end] += rate
        rates[start, start] -= rate
    rates[:size, size:] = np.eye(size)
    return expm(rates * HORIZON_RUN)[0, size:] / HORIZON_RUN


def births_and_deaths(births, deaths):
    return time_shares({(i, i + 1): r for i, r in enumerate(births)} | {(i + 1, i): r for i, r in enumerate(deaths)})


@pytest.mark.parametrize(
    ("grid", "options", "births", "deaths"),
    [
        (["A", "B"], {}, [2, 1], [1, 2]),
        (["A", "B"], {"crews": 1}, [2, 1], [1, 1]),
        (["A", "B", "C"], {"crews": 2}, [3, 2, 1], [1, 2, 2]),
        (["A", "B", "standby"], {"crews": 1}, [1, 1], [1, 1]),
        (["A", "B", "standby(dormancy=0.5)"], {}, [1.5, 1], [1, 2]),
        (["A", "B", "load sharing(2)"], {}, [2, 4], [1, 2]),
        ([["A", "B", "C"]], {"age_while_down": False}, [3], [1]),
    ],
)
def test_against_birth_and_death_chains(grid, options, births, deaths):
    report = simulated(grid, alike("ABC"), **options)
    shares = births_and_deaths(np.multiply(births, FAILS_AT), np.multiply(deaths, MENDS_AT))
    assert_covers(report, "availability", 1 - shares[-1])
    assert_covers(report, "downtime", shares[-1] * HORIZON_RUN)
    assert_covers(report, "failures", shares[-2] * births[-1] * FAILS_AT * HORIZON_RUN)


def test_a_failed_changeover_lasts_until_the_repair():
    # 0 both up, 1 one in repair, 2 both in repair, 3 the switch failed.
    moves = {(0, 1): 0.7 * FAILS_AT, (0, 3): 0.3 * FAILS_AT, (1, 2): FAILS_AT, (2, 1): 2 * MENDS_AT}
    shares = time_shares(moves | {(1, 0): MENDS_AT, (3, 0): MENDS_AT})
    assert_covers(simulated(["A", "B", "standby(switch=0.7)"], alike("AB")), "availability", shares[:2].sum())


@pytest.mark.parametrize("spares", [0, 1, 3])
def test_spares_follow_erlangs_loss_formula(spares):
    """With instant fitting the part is down while all `spares` + 1 units are on order."""
    load = 20 * FAILS_AT
    expected = 1 - stats.poisson.pmf(spares + 1, load) / stats.poisson.cdf(spares + 1, load)
    report = simulated(["A"], [["A", LIFE, 0, spares, 20]], ["spares", "lead_time"], horizon=20_000, runs=40)
    assert_covers(report, "availability", expected)


def test_a_shared_pool_serves_both_blocks():
    rows = [["A", "Weibull(1000, 10)", 0, 1, 100, "seals"], ["B", "Weibull(1000, 12)", 0, None, None, "Seals"]]
    blocks = [["block", "model", "repair", "spares", "lead_time", "spare_pool"], *rows]
    # A takes the one spare at 10 and fails again at 20, and B waits from 12.
    assert columns_of(RBD_SIMULATE_BLOCKS(["A", "B"], blocks, 50, 20))["downtime"] == approx([30, 38], rel=2e-3)


def test_minimal_repair_gives_the_cumulative_hazard():
    report = simulated(["A"], [["A", "Weibull(2, 60)", 0, 0]], ["restoration"])
    assert_covers(report, "failures", 25)


@pytest.mark.parametrize("age_while_down", [True, False], ids=["independent", "coupled"])
def test_preventive_replacement_costs_what_the_age_policy_says(age_while_down):
    columns, row = (
        ["pm_age", "cost_repair", "cost_preventive"],
        ["A", "Weibull(3.66, 384.647)", 0, 202.1486, 5000, 1000],
    )
    report = simulated(["A"], [row], columns, horizon=200_000, runs=40, age_while_down=age_while_down)
    assert_covers(report, "cost", 6.875388 * 200_000)


@pytest.mark.parametrize("age_while_down", [True, False], ids=["independent", "coupled"])
def test_costs_and_planned_stops_of_a_clockwork_block(age_while_down):
    columns, row = ["pm_age", "pm_duration", "cost_preventive"], ["A", "Weibull(50, 1e6)", 99, 40, 10, 7]
    found = values_of(
        simulated(["A"], [row], columns, 145, 2, labour_rate=2, downtime_rate=100, age_while_down=age_while_down)
    )
    assert [found[key] for key in SYSTEM_FIGURES] == approx([120 / 145, 0, 3, 25, 2571, 50, 21, 2500])


@pytest.mark.parametrize("marker", ["2oo3", "standby(0.9, 0)", "warm standby(0.3)", "load sharing"])
def test_with_no_repair_it_is_the_exact_reliability(marker):
    grid, rows = (
        [*"ABC", marker],
        [[name, f"Weibull({shape}, 100)", None] for name, shape in zip("ABC", (1, 2, 3), strict=True)],
    )
    report = simulated(grid, rows, horizon=200 if "standby" in marker else 90, runs=30_000)
    assert_covers(report, "failures", RBD_UNRELIABILITY(grid, 200 if "standby" in marker else 90, rows))
    assert "stay failed" in warnings_of(report)


def test_forty_blocks_in_series_and_their_shares():
    names = [f"b{n}" for n in range(40)]
    blocks = [["block", "model", "repair"], *([name, "Exponential(mean=100)", "Exponential(mean=1)"] for name in names)]
    report = RBD_SIMULATE([names], blocks, 5000, 100, confidence=0.999)
    assert_covers(report, "availability", (100 / 101) ** 40)
    shares = columns_of(RBD_SIMULATE_BLOCKS([names], blocks, 5000, 100))
    assert sum(shares["system_downtime"]) == approx(values_of(report)["downtime"])


@pytest.mark.parametrize("crews", [None, 1])
def test_it_is_seeded_and_its_memory_does_not_grow(crews):
    def run(runs, seed=0):
        tracemalloc.start()
        report = simulated(["A", "B"], alike("AB"), horizon=50, runs=runs, seed=seed, crews=crews)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return report, peak

    assert run(50)[0] == run(50)[0] != run(50, 1)[0]
    assert run(100_000)[1] < 1.2 * run(20_000)[1]


@pytest.mark.parametrize("crews", [None, 1])
def test_a_simulation_past_the_limit_is_refused(crews):
    with pytest.raises(InputError, match="too many events"):
        simulated(["A", "B"], alike("AB"), horizon=1e9, crews=crews)
