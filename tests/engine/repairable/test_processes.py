"""Trend, the mean cumulative function, the power law and Kijima's models."""

import math
from itertools import groupby

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import optimize, stats

from ideg_xl.errors import InputError
from ideg_xl.functions import KIJIMA_FIT, NHPP_FIT, REPAIR_MCF, TREND_TEST
from tests.support.data import assert_published, reference_answers, reference_table
from tests.support.histories import kijima_fleet
from tests.support.results import bounds_of, columns_of, values_of

HEADER = ["system", "time", "state"]


def power_figures(events):
    found = values_of(NHPP_FIT(events))
    return {"beta": found["shape"], "theta": found["scale"], "lambda": found["lambda"], "loglik": found["loglik"]}


def test_crow_amsaa():
    events = reference_table("crow_amsaa_22")
    assert_published("crow_amsaa_22", power_figures(events) | {"mtbf_at_end": values_of(NHPP_FIT(events))["mtbf"]})


def test_laplace_truncated_at_a_failure():
    events = reference_table("laplace_30")
    assert_published("laplace_30", power_figures(events) | {"laplace_u": values_of(TREND_TEST(events))["laplace"]})


def test_valve_seats():
    events = reference_table("valve_seats")
    curve = columns_of(REPAIR_MCF(events))
    ages = [f"{time:.0f}" for time in curve["time"]]
    ours = {
        key: dict(zip(ages, curve[column], strict=True)) for key, column in (("mcf", "mcf"), ("se", "standard_error"))
    }
    ours |= {"power_law": power_figures(events), "laplace_u_pooled": values_of(TREND_TEST(events))["laplace"]}
    assert_published("valve_seats", ours)


def test_mettas_and_zhaos_six_systems():
    events = reference_table("mettas_zhao_kijima1")
    first, second, trend = (
        values_of(KIJIMA_FIT(events)),
        values_of(KIJIMA_FIT(events, 2)),
        values_of(TREND_TEST(events)),
    )
    to_last_failure = values_of(TREND_TEST([row for row in events if row[2] != "END"]))["laplace"]
    ours = {"q": first["q"], "beta": first["shape"], "loglik": first["loglik"], "power_law": power_figures(events)}
    ours |= {"lr_p_q0": first["p_as_new"], "lr_p_q1": first["p_as_old"], "laplace_u_pooled": trend["laplace"]}
    ours |= {"lewis_robinson": trend["lewis_robinson"], "gap_cv": to_last_failure / trend["lewis_robinson"]}
    assert_published("mettas_zhao_kijima1", ours, digits=5)
    expected = reference_answers("mettas_zhao_kijima1")["recomputed"]["kijima2"]
    assert [second[key] for key in ("q", "shape", "scale", "loglik")] == approx(
        [expected[key] for key in ("q", "beta", "eta", "loglik")], rel=1e-5
    )


@pytest.mark.parametrize(("size", "method"), [(12, "exact"), (200, "asymptotic")])
def test_mann_is_kendalls_test_of_the_gaps(size, method):
    gaps = np.random.default_rng(0).exponential(size=size) * np.linspace(2, 1, size)
    kendall, found = stats.kendalltau(range(size), gaps, method=method), values_of(TREND_TEST(np.cumsum(gaps)))
    assert found["mann_p"] == approx(kendall.pvalue)
    assert found["mann"] * kendall.statistic < 0


def test_mil_hdbk_189():
    found = values_of(TREND_TEST([HEADER, *([1, age, "F"] for age in (60, 85, 95)), [1, 100, "END"]]))
    statistic = -2 * math.log(0.6 * 0.85 * 0.95)
    assert [found["mil_hdbk_189"], found["mil_hdbk_189_p"]] == approx([statistic, 2 * stats.chi2.cdf(statistic, 6)])


def test_a_long_quiet_time_is_no_degradation():
    events = [HEADER, *([1, age, "F"] for age in np.cumsum([90, 80, 70, 50, 30, 10, 5, 3, 2, 1]).tolist())]
    assert values_of(TREND_TEST(events))["verdict"] == "degrading"
    assert values_of(TREND_TEST([*events, [1, 2000, "END"]]))["verdict"] == "improving"


def test_power_law_bounds_and_prediction_in_closed_form():
    ages = [60, 70, 80, 85, 90, 95]
    report = NHPP_FIT([HEADER, *([1, age, "F"] for age in ages), [1, 100, "END"]], 0.9, 10)
    shape = 6 / np.log(100 / np.array(ages)).sum()
    assert bounds_of(report, "shape") == approx(shape * np.exp(stats.norm.ppf([0.05, 0.95]) / math.sqrt(6)))
    assert values_of(report)["failures_ahead"] == approx(6 * (1.1**shape - 1))


@given(st.randoms())
@settings(max_examples=10)
def test_order_does_not_matter_and_an_overhaul_starts_a_new_system(order):
    overhauled = [["A", 30, "F"], ["A", 50, "F"], ["A", 50, "PM"], ["A", 70, "F"], ["A", 95, "F"], ["B", 40, "END"]]
    separate = [[1, 30, "F"], [1, 50, "F"], [1, 50, "END"], [2, 20, "F"], [2, 45, "F"], [3, 40, "END"]]
    order.shuffle(overhauled)
    for function in (REPAIR_MCF, TREND_TEST, power_figures):
        assert function([HEADER, *overhauled]) == function([HEADER, *separate])


@pytest.mark.parametrize("kind", [1, 2])
def test_kijima_finds_the_maximum_of_a_plain_likelihood(kind):
    events = kijima_fleet(np.random.default_rng(kind), kind, 0.4, 8, 12)

    def loss(shape, scale, q):
        total = 0.0
        for _, rows in groupby(events[1:], lambda row: row[0]):
            virtual = 0.0
            for gap in np.diff([0, *(row[1] for row in rows)]).tolist():
                end = (virtual + gap) / scale
                total += math.log(shape / scale * end ** (shape - 1)) - end**shape + (virtual / scale) ** shape
                virtual = virtual + q * gap if kind == 1 else q * (virtual + gap)
        return -total

    def profile(q):
        return -optimize.minimize(
            lambda p: loss(*np.exp(p), q), [1, 4.6], method="Nelder-Mead", options={"fatol": 1e-9}
        ).fun

    report = KIJIMA_FIT(events, kind)
    found = values_of(report)
    assert found["loglik"] == approx(-loss(found["shape"], found["scale"], found["q"]))
    assert all(profile(q) < found["loglik"] for q in np.linspace(0, 1, 8))
    for bound in [bound for bound in bounds_of(report, "q") if bound < 1]:
        assert 2 * (found["loglik"] - profile(bound)) == approx(stats.chi2.ppf(0.9, 1), abs=1e-4)


@pytest.mark.parametrize(
    ("function", "rows", "message"),
    [
        (NHPP_FIT, [[1, 5, "F"], [1, 30, "F"], [1, 20, "END"]], "row 3.*after its system's END"),
        (NHPP_FIT, [[1, 5, "F"], [1, 30, "broke"]], "row 3.*not one of the choices"),
        (NHPP_FIT, [[1, 5, "F"], [None, 30, "F"]], "row 3.*missing"),
        (NHPP_FIT, [[1, 0, "F"], [1, 30, "F"]], "row 2.*age 0"),
        (KIJIMA_FIT, [[1, age, "F"] for age in (5, 9, 9, 20, 22)], "row 4.*same age"),
    ],
)
def test_bad_events_name_the_row(function, rows, message):
    with pytest.raises(InputError, match=message):
        function([HEADER, *rows])


def test_a_steep_trend_in_a_short_record_is_not_taken_for_irregularity():
    events = [HEADER, *(["A", age, "F"] for age in (70, 78, 85, 90, 94, 97, 99)), ["A", 100, "END"]]
    found = values_of(TREND_TEST(events))
    # Seven gaps fall in order, one way or the other, in 2 of their 7! orders.
    assert (found["verdict"], found["mann_p"]) == ("degrading", approx(2 / 5040))


def test_a_trend_that_only_laplace_sees_is_called_possible():
    assert "possible but not shown" in TREND_TEST([70, 72, 79, 80, 88, 91, 97, 99])[-1][-1]


@pytest.mark.parametrize("shape", [1, 0.7])
def test_false_alarms_of_the_trend_verdict(shape):
    histories = np.random.default_rng(0).weibull(shape, (1000, 15)).cumsum(axis=1)
    assert 0.03 < np.mean([values_of(TREND_TEST(ages))["verdict"] != "no evidence" for ages in histories]) < 0.075


def test_the_last_system_left_gets_poisson_errors():
    events = [HEADER, ["A", 5, "END"], *(["B", age, "F"] for age in (10, 25, 40, 70)), ["B", 100, "END"]]
    assert columns_of(REPAIR_MCF(events))["standard_error"] == approx(np.sqrt([1, 2, 3, 4]))


def test_rounding_does_not_end_a_spell_before_a_tied_failure():
    curve = columns_of(REPAIR_MCF([HEADER, ["A", 0.1, "PM"], ["A", 0.3, "END"], ["B", 0.2, "F"], ["B", 1, "END"]]))
    assert (curve["at_risk"], curve["mcf"]) == ([2], [0.5])


def test_times_between_failures_are_added_up_by_system():
    gaps = [["system", "TBF (h)", "state"], ["A", 50, "F"], ["B", 40, "F"], ["A", 20, "F"], ["A", 5, "END"]]
    assert REPAIR_MCF(gaps) == REPAIR_MCF([HEADER, ["A", 50, "F"], ["A", 70, "F"], ["A", 75, "END"], ["B", 40, "F"]])
