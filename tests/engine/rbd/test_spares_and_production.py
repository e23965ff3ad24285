"""Several running with spares, common cause under repair, production and purchases, against Markov solutions."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats
from scipy.linalg import expm
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_flow

from ideg_xl.engine.rbd.flow import Flow
from ideg_xl.engine.rbd.structure import Fixed, Network, Part
from ideg_xl.errors import InputError
from ideg_xl.functions import RBD_MTTF, RBD_PDF, RBD_RELIABILITY, RBD_SIMULATE, RBD_SIMULATE_BLOCKS, RBD_WHAT_TO_BUY
from tests.engine.rbd.test_simulation import (
    FAILS_AT,
    HORIZON_RUN,
    LIFE,
    MENDS_AT,
    REPAIR,
    alike,
    assert_covers,
    births_and_deaths,
    simulated,
    time_shares,
)
from tests.support.data import further_case
from tests.support.results import columns_of, values_of, warnings_of


@pytest.mark.parametrize(
    ("running", "spares", "dormancy", "switch"), [(2, 1, 0, 1), (2, 1, 0.3, 0.9), (3, 2, 0, 0.8), (2, 3, 0.25, 0.95)]
)
def test_constant_rates_against_a_chain_of_the_spares_left(running, spares, dormancy, switch):
    left = np.arange(spares, -1, -1)
    rates = np.diag(-(running + dormancy * left)) + np.diag(running * switch + dormancy * left[:-1], 1)
    grid = [
        *["Exponential(rate=1)"] * (running + spares),
        f"{running}oo{running + spares} standby({switch}, {dormancy})",
    ]
    for time in (0.01, 0.7, 4):
        assert RBD_RELIABILITY(grid, time) == approx(expm(rates * time)[0].sum(), rel=1e-6)
    assert RBD_MTTF(grid) == approx(-np.linalg.inv(rates)[0].sum(), rel=1e-6)


@pytest.mark.parametrize(
    ("scales", "running", "dormancy", "switch"),
    [((1, 2, 3), 2, 0.4, 0.9), ((1, 2, 1.5, 1.5), 2, 0, 0.9), ((1,) * 6, 3, 0, 1)],
)
def test_wearing_parts_against_a_plain_simulation(scales, running, dormancy, switch):
    generator, count = np.random.default_rng(0), 200_000
    lives, everyone = generator.weibull(2, (count, len(scales))) * scales, np.arange(count)
    ends = lives[:, :running].copy()
    is_over = np.zeros(count, bool)
    for spare in lives.T[running:]:
        first = ends.argmin(axis=1)
        now = ends[everyone, first]
        is_over |= generator.random(count) > switch
        ends[everyone, first] += np.maximum(spare - dormancy * now, 0) * ~is_over
    marker = f"{running}oo{len(scales)} standby({switch}, {dormancy})"
    grid = [*(f"Weibull(2, {scale})" for scale in scales), marker]
    for time in (0.6, 1.2, 2):
        assert RBD_RELIABILITY(grid, time) == approx((ends.min(axis=1) > time).mean(), abs=0.004)
        slope = (RBD_RELIABILITY(grid, time - 1e-3) - RBD_RELIABILITY(grid, time + 1e-3)) / 2e-3
        assert RBD_PDF(grid, time) == approx(slope, rel=1e-3)
    names = "ABCDEF"[: len(scales)]
    report = RBD_SIMULATE(
        [*names, marker], [["block", "model"], *zip(names, grid, strict=False)], 20, 4000, confidence=0.999
    )
    assert_covers(report, "availability", ends.min(axis=1).mean() / 20)


def test_what_has_no_exact_solution_says_so():
    with pytest.raises(InputError, match="Simulate it"):
        RBD_MTTF([*["Weibull(2, 1)"] * 4, "2oo4 standby(dormancy=0.5)"])


@pytest.mark.parametrize(("dormancy", "crews", "deaths"), [(0, None, [1, 2, 3]), (0.5, 1, [1, 1, 1])])
def test_two_running_and_a_spare_with_repair(dormancy, crews, deaths):
    report = simulated([*"ABC", f"2oo3 standby(dormancy={dormancy})"], alike("ABC"), crews=crews)
    shares = births_and_deaths(np.multiply([2 + dormancy, 2, 1], FAILS_AT), np.multiply(deaths, MENDS_AT))
    assert_covers(report, "availability", shares[:2].sum())


@pytest.mark.parametrize(("marker", "ageing"), [([], 2), (["standby"], 1)])
def test_a_common_cause_with_repair(marker, ageing):
    report = simulated([*"AB", *marker], alike("AB", "pumps", 0.3), ("common_cause", "beta"))
    failing = {(0, 1): ageing * 0.7 * FAILS_AT, (0, 2): 0.3 * FAILS_AT, (1, 2): FAILS_AT}
    assert_covers(report, "downtime", HORIZON_RUN * time_shares(failing | {(1, 0): MENDS_AT, (2, 1): 2 * MENDS_AT})[2])


def test_a_common_cause_of_wearing_parts_is_simulated_as_it_is_computed():
    blocks = [["block", "model", "common_cause", "beta"], *([name, "Weibull(3, 1)", "g", 0.4] for name in "ABC")]
    assert_covers(
        RBD_SIMULATE([*"ABC"], blocks, 5, 4000, confidence=0.999), "availability", RBD_MTTF([*"ABC"], blocks) / 5
    )


def test_the_published_three_pumps():
    case, _, answers = further_case("capacity_three_pumps")
    life, repair = (f"Exponential(rate={case[key]})" for key in ("failure_rate", "repair_rate"))
    blocks = [["block", "model", "repair", "capacity"], *([name, life, repair, case["each"]] for name in "ABC")]
    found = values_of(RBD_SIMULATE([*"ABC"], blocks, 2000, 300, downtime_rate=1, demand=case["demand"]))
    assert (found["production"], found["full_production"]) == approx((answers["delivered"], answers["meets"]), abs=5e-4)
    assert found["lost_production"] == approx(2000 * (1 - found["production"]))
    beyond = RBD_SIMULATE([*"ABC"], blocks, 2000, 300, demand=200)
    assert (200 * values_of(beyond)["production"], "only 75%" in warnings_of(beyond)) == (
        approx(answers["mean"], rel=2e-3),
        True,
    )
    unasked = RBD_SIMULATE([*"ABC"], blocks, 20, 30)
    assert (values_of(unasked)["production"], "Give a demand" in warnings_of(unasked)) == ("", True)


def test_the_loss_goes_to_the_blocks_that_cause_it():
    blocks = [["block", "model", "repair", "capacity"], *alike("A", 70), *alike("B", 30)]
    blocks += [[name, LIFE, 1e-6, 100] for name in "CD"]
    found = columns_of(RBD_SIMULATE_BLOCKS([["A", None, "C"], ["B", None, "D"]], blocks, 2000, 200, demand=100))
    assert found["production_loss"] == approx(np.array([0.7, 0.3, 0, 0]) * 4 / 14, abs=4e-3)


def test_a_shared_part_carries_its_capacity_once_and_a_waiting_spare_none():
    blocks = [["block", "model", "capacity"], *([name, "Exponential(mean=1e12)", 60] for name in "ABC")]
    for grid, share in (([["A", "B"], ["A", "C"]], 0.3), ([*"ABC", "2oo3 standby"], 0.6), ([*"ABC", "2oo3"], 0.9)):
        assert values_of(RBD_SIMULATE(grid, blocks, 1, 2, demand=200))["production"] == approx(share)


@given(st.lists(st.integers(1, 9), min_size=5, max_size=5), st.sets(st.tuples(st.integers(0, 4), st.integers(0, 4))))
def test_a_networks_flow_is_its_maximum_flow(capacities, inner):
    links = ((5, 0), (5, 1), (0, 2), (1, 3), (2, 4), (3, 6), (4, 6), *(link for link in inner if link[0] != link[1]))
    parts = tuple(Part(str(at), Fixed(1, 0), capacity=own) for at, own in enumerate(capacities))
    states = np.array(list(product((False, True), repeat=5)))
    ours = 99 * Flow(Network(parts, links), 99).share_met(lambda part: states[:, int(part.name)], None)
    for state, flow in zip(states, ours, strict=True):
        edges = np.zeros((14, 14), np.int32)
        edges[range(5), range(7, 12)] = state * capacities
        for start, end in links:
            edges[start + 7, end] = 99
        assert flow == approx(maximum_flow(csr_array(edges), 12, 6).flow_value)


def test_the_range_of_one_horizon_is_not_the_error_of_the_mean():
    blocks = [["block", "model", "repair", "cost_repair"], ["A", LIFE, 1e-3, 1]]
    found = values_of(RBD_SIMULATE([["A"]], blocks, 200, 20_000))
    few, many = stats.poisson.ppf([0.1, 0.9], 20)
    assert (found["cost_p10"], found["cost_p90"]) == (few, many)
    assert [(1 - found[f"availability_{key}"]) * 2e5 for key in ("p90", "p10")] == approx([few, many], rel=1e-3)


def test_purchases_are_ranked_by_their_true_gains():
    """With instant repair, a stock of s fails its block as Erlang's loss system with s + 1 servers."""

    def working(spares, load):
        return 1 - stats.poisson.pmf(spares + 1, load) / stats.poisson.cdf(spares + 1, load)

    stocks = {"A": (1, 4), "B": (0, 3), "C": (50, 1)}
    blocks = [["block", "model", "repair", "spares", "lead_time"], *([n, LIFE, 0, *own] for n, own in stocks.items())]
    found = columns_of(RBD_WHAT_TO_BUY([[*stocks]], blocks, 3000, 100))
    gains = [
        (working(1, 0.3) - working(0, 0.3)) * working(1, 0.4),
        (working(2, 0.4) - working(1, 0.4)) * working(0, 0.3),
        0,
    ]
    assert ([item[-1] for item in found["item"]], found["gain"]) == (["B", "A", "C"], approx(gains, rel=0.04))


def test_common_random_numbers_see_a_gain_that_separate_runs_lose_in_noise():
    blocks = [["block", "model", "repair"], *([name, "Exponential(mean=400)", REPAIR] for name in "AB")]
    found = columns_of(RBD_WHAT_TO_BUY([[*"AB"]], blocks, 4000, 400, 0, 1))
    lower, upper = RBD_SIMULATE([[*"AB"]], blocks, 4000, 400, 0, 1)[1][2:4]
    assert found["gain"][0] == approx(1 / 1.01**2 - 1 / (1 + 0.02 + 2e-4), rel=0.4)
    assert found["upper"][0] - found["lower"][0] < (upper - lower) / 5


@pytest.mark.parametrize("seed", range(4))
def test_a_spare_that_is_seldom_needed_is_not_called_worthless(seed):
    rate, lead, horizon = 1 / 200_000, 4000, 8760
    blocks = [["block", "model", "repair", "spares", "lead_time"], ["A", f"Exponential(rate={rate})", 0, 1, lead]]
    found = columns_of(RBD_WHAT_TO_BUY([["A"]], blocks, horizon, 300, seed))
    # A second failure within the lead time of a first waits for the rest of it.
    waiting = rate**2 * (lead**3 / 6 + (horizon - lead) * lead**2 / 2)
    assert found["lower"][0] <= waiting / horizon <= found["upper"][0]
    assert "Raise the runs" in found["note"][0]


def test_a_part_that_fails_young_can_empty_a_stock_that_no_run_emptied():
    blocks = [["block", "model", "repair", "spares", "lead_time"], ["A", "Weibull(0.4, 50000)", 0, 4, 720]]
    # The first part and its four spares each fail within a tenth of the lead time, so the last waits over half of it.
    at_least = (1 - np.exp(-((72 / 50000) ** 0.4))) ** 5 * 360 / 87_600
    assert columns_of(RBD_WHAT_TO_BUY([["A"]], blocks, 87_600, 200))["upper"][0] > at_least


@pytest.mark.parametrize("model", ["Weibull(2, 1e7)", "Exponential(mean=2000)"])
def test_a_deep_stock_is_not_in_doubt(model):
    blocks = [["block", "model", "repair", "spares", "lead_time"], ["A", model, 5, 10, 100]]
    found = columns_of(RBD_WHAT_TO_BUY([["A"]], blocks, 8760, 300))
    assert (found["upper"], found["note"]) == ([0], [""])


@pytest.mark.parametrize(("mean_life", "is_named"), [(200_000, True), (500, False)])
def test_rare_stops_beyond_the_range_of_a_horizon_are_named(mean_life, is_named):
    report = RBD_SIMULATE(
        [["A"]], [["block", "model", "repair"], ["A", f"Exponential(mean={mean_life})", 400]], 8760, 2000
    )
    assert any("Rare stops" in str(row[1]) for row in report) == is_named


@pytest.mark.parametrize(("first", "second"), [(100, 40), (40, 100)])
def test_a_spare_of_another_capacity_runs_only_while_it_must(first, second):
    blocks = [["block", "model", "repair", "capacity"], *alike("A", first), ["B", "Exponential(mean=1e9)", 1, second]]
    found = values_of(RBD_SIMULATE([*"AB", "standby"], blocks, 2000, 100, demand=100))
    assert found["production"] == approx((10 * first + 4 * second) / 1400, abs=5e-3)
