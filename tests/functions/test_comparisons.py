"""Groups, stresses, forecasts and test plans, against published cases and simulated truths."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from benchmarks.populations import forecast_coverage
from ideg_xl.errors import InputError, NoEstimateError
from ideg_xl.functions import (
    LIFE_COMPARE,
    LIFE_FIT,
    LIFE_FORECAST,
    LIFE_REGRESS,
    NHPP_FIT,
    TEST_TIME,
    TEST_UNITS,
    WARRANTY_DATA,
)
from tests.functions.test_populations import TWO
from tests.support.data import further_case, read_csv, reference_folder
from tests.support.results import bounds_of, values_of, warnings_of


def test_the_logrank_test():
    table, _, answers = further_case("logrank_aml")
    found = values_of(LIFE_COMPARE(table))
    assert (found["logrank"], found["logrank_p"], found["longest"]) == (
        approx(answers["chi2"]),
        approx(answers["p"]),
        "Maintained",
    )


@pytest.mark.parametrize("distribution", ["weibull", "normal"])
def test_two_designs(distribution):
    table, _, answers = further_case("compare_snubber")
    found = values_of(LIFE_COMPARE(table, distribution))
    expected = [
        answers["logrank"]["chi2"],
        *(answers[f"{distribution}_LR_{key}"] for key in ("identical_2df", "same_sigma")),
    ]
    assert [found[key] for key in ("logrank", "likelihood_ratio", "common_shape")] == approx(expected, rel=1e-5)
    assert (found["verdict"], found["longest"]) == ("not shown", "New")
    assert distribution == "normal" or np.log(found["ratio"]) == approx(answers["weibull_shift"], rel=1e-5)


def test_titans_two_batches_are_told_apart():
    found = LIFE_COMPARE(read_csv(reference_folder() / "logs/titan_gpu_lives.csv"))
    assert [values_of(found)[key] for key in ("verdict", "longest")] == ["different", "new"]
    assert max(values_of(found)[f"{key}_p"] for key in ("logrank", "likelihood_ratio")) < 1e-6
    assert "shapes differ" in warnings_of(found)


def test_a_group_with_no_failure_gets_a_reason():
    rows = [["time", "state", "supplier"], *([time, "F", "A"] for time in range(10, 90, 10)), *[[100, "S", "B"]] * 8]
    found = LIFE_COMPARE(rows)
    expected = stats.logrank(range(10, 90, 10), stats.CensoredData(right=[100] * 8)).pvalue
    assert [values_of(found)[key] for key in ("logrank_p", "ratio", "longest")] == [approx(expected), "", "B"]
    assert "B has no failure" in warnings_of(found)


@pytest.mark.parametrize(
    ("name", "terms", "distribution", "prefix"),
    [
        ("regression_capacitor", [["celsius", "linear", 170], ["volts", "linear", 200]], "weibull", ""),
        ("arrhenius_device_a", [["celsius", "arrhenius", 10]], "lognormal", ""),
        ("arrhenius_device_a", [["celsius", "arrhenius", 10]], "weibull", "weibull_"),
        ("arrhenius_interval_ic", [["celsius", "arrhenius", 100]], "lognormal", ""),
        ("power_mylar", [["kv_per_mm", "power", 50]], "lognormal", ""),
    ],
)
def test_published_regressions(name, terms, distribution, prefix):
    table, _, answers = further_case(name)
    table = [row for row in table if row[-1] != 361.4]
    report = LIFE_REGRESS(table, terms, distribution, 0.95)
    found = values_of(report)
    ours = [found["intercept"], *(found[term[0]] for term in terms), found["loglik"]]
    assert ours == approx([*answers[f"{prefix}b"], answers[f"{prefix}loglik"]], rel=2e-6)
    if "b1_ci" in answers:
        for key, theirs in (("intercept", "b0_ci"), ("kv_per_mm", "b1_ci"), ("sigma", "sigma_ci")):
            assert bounds_of(report, key) == approx(answers[theirs], rel=1e-5)
    if "LR" in answers:
        assert found["common_shape"] + found["lack_of_fit"] == approx(answers["LR"], rel=1e-5)
    if name == "arrhenius_device_a" and not prefix:
        assert [found["b10"], *bounds_of(report, "b10")] == approx(answers["B10_at_10C_with_95pct_wald"], rel=1e-5)


def test_motorettes():
    table, _, answers = further_case("arrhenius_motorettes")
    rows = [["time", "state", "count", "T (K)"], *([*row[:3], row[3] + 273.2] for row in table[1:] if row[3] != 150)]
    report = LIFE_REGRESS(rows, [["T", "arrhenius", 403.2]], "lognormal", 2 * stats.norm.cdf(1.64) - 1)
    for at, key in enumerate(("b10", "median")):
        assert [values_of(report)[key], *bounds_of(report, key)] == approx(
            [answers[each][at] for each in ("life", "lower", "upper")], rel=1e-5
        )


@pytest.mark.parametrize(
    ("name", "terms", "distribution", "keys"),
    [
        (
            "groups_fluid",
            [["kv", "power", 20]],
            "weibull",
            {"shape": "power_shape", "common_shape": "LR_common_shape_3df"},
        ),
        ("power_load", [["load", "power", 60]], "weibull", {"load": "n", "shape": "shape", "mttf": "mean_at_60"}),
        ("eyring_weibull", [["kelvin", "eyring", 323]], "weibull", {"shape": "shape", "mttf": "mean_at_323"}),
        (
            "two_stress",
            [["kelvin", "reciprocal", 330], ["volts", "reciprocal", 2.5]],
            "normal",
            {"kelvin": "a", "volts": "b", "sigma": "sigma", "mttf": "mean_at_use"},
        ),
    ],
)
def test_other_relations(name, terms, distribution, keys):
    table, _, answers = further_case(name)
    found = values_of(LIFE_REGRESS(table, [["column", "relation", "use"], *terms], distribution))
    assert [found[key] for key in keys] == approx([answers[key] for key in keys.values()], rel=5e-6)


@given(
    st.lists(
        st.tuples(st.floats(1, 1e4), st.integers(1, 9)), min_size=8, max_size=30, unique_by=lambda row: round(row[0])
    )
)
def test_complete_lognormal_lives_give_least_squares(rows):
    rows = [*rows, (5, 1), (700, 9)]
    line = stats.linregress(*np.log(rows).T[::-1])
    found = values_of(LIFE_REGRESS([["time", "load"], *rows], [["load", "power", 1]], "lognormal"))
    assert (found["load"], found["intercept"]) == approx((line.slope, line.intercept), abs=1e-6)


def at_levels(*levels):
    return [
        ["time", "state", "heat", "maker"],
        *(
            [100 * at + 900 / (1 + n), state, heat, maker]
            for n, (state, heat, maker) in enumerate(levels)
            for at in range(1, 5)
        ),
    ]


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        (at_levels(("F", 80, "A"), ("F", 80, "B")), "heat does not vary"),
        (at_levels(("S", 40, "A"), ("F", 80, "A"), ("F", 80, "B")), "needs failures at each level"),
        (at_levels(("F", 40, "A"), ("F", 80, "B")), "cannot be told apart"),
    ],
)
def test_what_cannot_be_found_gets_a_reason(rows, reason):
    with pytest.raises(NoEstimateError, match=reason):
        LIFE_REGRESS(rows, [["heat", "arrhenius", 20], ["maker", "category", "A"]])


def test_far_extrapolation_and_a_bare_temperature_are_named():
    rows = at_levels(("F", 150, "A"), ("F", 170, "A"))
    assert "far extrapolation" not in warnings_of(LIFE_REGRESS(rows, [["heat", "arrhenius", 145]]))
    said = warnings_of(LIFE_REGRESS(rows, [["heat", "arrhenius", 20]]))
    assert ("far extrapolation" in said, "taken in °C" in said) == (True, True)
    with pytest.raises(InputError, match=r"terms.*heat, maker"):
        LIFE_REGRESS(rows, [["hot", "arrhenius", 20]])


@pytest.mark.parametrize("as_intervals", [False, True])
def test_a_nevada_chart(as_intervals):
    case, _, answers = further_case("nevada")
    lives, answers = (
        WARRANTY_DATA(case["shipped"], case["returns"], as_intervals),
        answers["as_intervals"] if as_intervals else answers,
    )
    found = values_of(LIFE_FIT(lives)) | {"total": values_of(LIFE_FORECAST(lives, 1))["failures"]}
    assert [found[key] for key in ("shape", "scale", "total")] == approx(
        [answers[key] for key in ("shape", "scale", "total")], rel=5e-6
    )


def test_a_nevada_charts_faults_and_its_warranty():
    with pytest.raises(InputError, match=r"row 2.*before its units"):
        WARRANTY_DATA([100, 140], [[3, 4], [2, None]])
    with pytest.raises(InputError, match="7 were returned of 5"):
        WARRANTY_DATA([5, 140], [[3, 4], [None, 2]])
    assert [row[:3] for row in WARRANTY_DATA([100, 50, 20], [[3, 0], [0, 2]], False, 1)[1:]] == [
        [1, "F", 5],
        [0, "S", 20],
        [1, "S", 145],
    ]


def test_a_fleets_forecast():
    table, _, answers = further_case("fleet_bearing_cage")
    fitted = LIFE_FORECAST(table, 300)
    exact = LIFE_FORECAST(table, 300, values_of(fitted)["model"])
    assert (values_of(fitted)["failures"], bounds_of(exact, "failures")) == (
        approx(answers["expected_300h"]),
        answers["plug_in_5_and_95_pct"],
    )
    lower, upper = bounds_of(fitted, "failures")
    assert lower < answers["plug_in_5_and_95_pct"][0] < answers["plug_in_5_and_95_pct"][1] < upper


def test_prediction_bounds_hold_their_level():
    assert 0.86 <= forecast_coverage(400, 0.3, samples=120)[0] <= 0.97


def test_published_test_plans():
    cases, published, _ = further_case("success_run")
    assert [TEST_UNITS(case["R"], case["C"]) for case in cases] == published["n"]
    case, _, answers = further_case("parametric_binomial")
    assert TEST_UNITS(case["R"], case["C"], 0, case["shape"], case["test_hours"] / case["at"]) == answers["n"]
    case, _, answers = further_case("chi_square_test_time")
    assert TEST_TIME(-case["at"] / np.log(case["R"]), case["C"], case["failures"]) == approx(answers["hours"])
    cases, published, _ = further_case("chi_square_mtbf")
    levels = [(1 + case["C"]) / 2 if case["sides"] == 2 else case["C"] for case in cases]
    assert [c["T"] / TEST_TIME(1, level, c["r"]) for c, level in zip(cases, levels, strict=True)] == approx(
        published["mtbf"]
    )


@given(st.floats(0.5, 0.999), st.floats(0.5, 0.99), st.integers(0, 20))
def test_the_fewest_units_that_show_it(reliability, confidence, failures):
    units = TEST_UNITS(reliability, confidence, failures)
    passes = stats.binom.cdf(failures, [units, units - 1], 1 - reliability)
    assert passes[0] - 1e-9 <= 1 - confidence < passes[1] + 1e-9


@pytest.mark.parametrize(("end", "factors"), [([[100, "END"]], (0.261, 18.66)), ([], (0.8065, 33.76))])
def test_crows_factors_for_two_failures_as_in_the_handbook(end, factors):
    report = NHPP_FIT([["time", "state"], [20, "F"], [70, "F"], *end], 0.8, None, "crow")
    assert np.divide(bounds_of(report, "mtbf"), values_of(report)["mtbf"]) == approx(factors, rel=2e-3)


def test_crows_bounds_hold_their_level():
    generator, held = np.random.default_rng(1), []
    for _ in range(300):
        times = generator.exponential(size=8).cumsum() ** (1 / 0.6)
        report = NHPP_FIT(times, 0.9, None, "crow")
        truths = {"shape": 0.6, "mtbf": times[-1] ** 0.4 / 0.6}
        held.append([bounds_of(report, key)[0] < truth < bounds_of(report, key)[1] for key, truth in truths.items()])
    assert np.mean(held, axis=0) == approx([0.9, 0.9], abs=0.04)


@pytest.mark.parametrize("name", ["growth_helicopter", "growth_four_runs"])
def test_growth_from_counts(name):
    case, _, answers = further_case(name)
    found = values_of(NHPP_FIT([["time", "count"], *zip(case["ends"], case["failures"], strict=True)]))
    assert [found[key] for key in ("shape", "lambda", "mtbf")] == approx(list(answers.values()), rel=2e-6)


def test_the_group_that_outlasts_all_with_no_failure_is_the_longest():
    lives = (400, 600, 800, 900, 1000, 1200, 1500)
    rows = [
        *([life + more, "F", name] for name, more in (("A", 0), ("B", 50)) for life in lives),
        *[[3000, "S", "C"]] * 7,
    ]
    found = values_of(LIFE_COMPARE([["time", "state", "group"], *rows]))
    assert [found[key] for key in ("longest", "ratio", "verdict")] == ["C", "", "different"]


@pytest.mark.parametrize(
    ("lives", "is_poor"), [(TWO * 2, True), (stats.weibull_min.ppf(np.arange(0.5, 40) / 40, 2), False)]
)
def test_a_regression_checks_its_distribution(lives, is_poor):
    rows = [["time", "RH (%)"], *([life * factor, level] for factor, level in ((1, 50), (0.3, 90)) for life in lives)]
    report = LIFE_REGRESS(rows, [["RH", "power", "50%"]])
    assert ("fits these lives badly" in warnings_of(report)) == is_poor
    assert values_of(report)["b10"] == approx(values_of(LIFE_FIT(list(lives)))["b10"])


def test_a_forecasts_best_has_no_failure_free_time():
    lives = WARRANTY_DATA([100, 140, 150], [[3, 3, 5], [None, 2, 4], [None, None, 4]])
    assert "location" not in values_of(LIFE_FORECAST(lives, 1, "best"))["model"]
