"""Life data against published answers and the inputs that broke other tools."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from ideg_xl.errors import InputError, NoEstimateError
from ideg_xl.functions import (
    EXPONENTIAL_MLE,
    LIFE_BOUNDS,
    LIFE_BX,
    LIFE_FIT,
    LIFE_KM,
    LIFE_RANK,
    LOGNORMAL_MLE,
    WEIBULL_MLE,
    WEIBULL_RR,
)
from tests.support.data import assert_published, hard_input, reference_table
from tests.support.results import bounds_of, columns_of, values_of

Z95 = 1.959963984540054


def weibull_figures(data, distribution="weibull"):
    report = LIFE_FIT(data, distribution, "mle", 0.95)
    fitted, lr = values_of(report), LIFE_FIT(data, distribution, "mle", 0.95, "lr")
    if distribution == "lognormal":
        mu, sigma, mu_range = fitted["mu"], fitted["sigma"], bounds_of(report, "mu")
        log_sigma_range, figures = np.log(bounds_of(report, "sigma")), {}
    else:
        mu, sigma, mu_range = math.log(fitted["scale"]), 1 / fitted["shape"], np.log(bounds_of(report, "scale"))
        log_sigma_range = np.log(bounds_of(report, "shape"))
        figures = {"beta": fitted["shape"], "eta": fitted["scale"], "rate": 1 / fitted["scale"], "b10": fitted["b10"]}
        figures |= {"lr95_beta": bounds_of(lr, "shape"), "lr95_eta": bounds_of(lr, "scale")}
        # The published bounds take z as 1.96.
        rounded = LIFE_FIT(data, confidence=2 * stats.norm.cdf(1.96) - 1)
        figures |= {"published_beta": bounds_of(rounded, "shape"), "published_eta": bounds_of(rounded, "scale")}
    figures |= {"mu": mu, "sigma": sigma, "log_sigma": math.log(sigma), "loglik": fitted["loglik"]}
    figures |= {"se_mu": np.ptp(mu_range) / 2 / Z95, "se_log_sigma": np.ptp(log_sigma_range) / 2 / Z95}
    return figures | {"aic": 4 - 2 * fitted["loglik"], "b50": LIFE_BX(fitted["model"], 50)}


@pytest.mark.parametrize("name", ["ball_bearings", "diesel_fans", "bearing_cage", "turbine_cracks", "circuit_breakers"])
def test_weibull_by_maximum_likelihood(name):
    data = reference_table(name)
    figures = weibull_figures(data)
    assert_published(name, figures)
    assert WEIBULL_MLE(data) == [[figures["beta"], figures["eta"]]]


def test_fisher_bounds_of_the_insulating_fluid():
    figures = weibull_figures(reference_table("insulating_fluid_34kv"))
    figures |= {"fisher95_beta": figures["published_beta"], "fisher95_eta": figures["published_eta"]}
    assert_published("insulating_fluid_34kv", figures)


def test_shock_absorbers_by_both_methods():
    data = reference_table("shock_absorbers")
    shape, scale, r2 = WEIBULL_RR(data)[0]
    regression = {"rrx_benard_mu": math.log(scale), "rrx_benard_sigma": 1 / shape, "rrx_benard_rho": math.sqrt(r2)}
    assert_published("shock_absorbers", weibull_figures(data) | regression)


def test_lognormal_from_one_inspection_each():
    assert_published("turbine_wheels", weibull_figures(reference_table("turbine_wheels"), "lognormal"))


def test_lognormal_regression_on_exact_ranks():
    fitted = values_of(LIFE_FIT(reference_table("reliawiki_lognormal_rry"), "lognormal", "rry", ranks="exact"))
    assert_published("reliawiki_lognormal_rry", {**fitted, "rho": math.sqrt(fitted["r2"])})


def test_censored_exponential():
    assert_published("exponential_censored", {"mean": 1 / EXPONENTIAL_MLE(reference_table("exponential_censored"))})


def test_exact_exponential_bounds():
    (total, _, level), (quiet_total, _, _) = reference_table("nist_mtbf_bounds")[1:]
    data = [["time", "state"], [total / 8, "F"], [total / 4, "F"], [total * 5 / 8, "S"]]
    report = LIFE_FIT(data, "exponential", "mle", level, "exact")
    quiet = LIFE_FIT([["time", "state"], [quiet_total, "S"]], "exponential", "mle", level, "exact")
    ours = {"mtbf": values_of(report)["mttf"], "bounds90": bounds_of(report, "mttf")}
    assert_published("nist_mtbf_bounds", ours | {"zero_failure_lower": bounds_of(quiet, "mttf")[0]})


def test_likelihood_ratio_bounds():
    data = reference_table("likelihood_ratio_r")
    ours = weibull_figures(data)
    levels = {f"joint{p}_2dof": stats.chi2.cdf(stats.chi2.ppf(p / 100, 2), 1) for p in (90, 95)}
    for name, level in (levels | {"lr90_1dof": 0.9, "lr95_1dof": 0.95}).items():
        report = LIFE_FIT(data, confidence=level, bounds="lr")
        ours |= {f"{name}_eta": bounds_of(report, "scale"), f"{name}_beta": bounds_of(report, "shape")}
    assert_published("likelihood_ratio_r", ours)


def test_kaplan_meier():
    curve = columns_of(LIFE_KM(reference_table("aml_kaplan_meier"), 0.95))
    ours = {"survival": curve["reliability"], "se": curve["standard_error"], "log95_lower": curve["lower"]}
    assert_published("aml_kaplan_meier", ours | {"time": curve["time"]})


def test_heavy_censoring():
    data, right = hard_input("heavy_censoring_overflow")
    fitted = values_of(LIFE_FIT(data))
    assert {"beta": fitted["shape"], "eta": fitted["scale"], "loglik": fitted["loglik"]} == approx(right, rel=1e-8)


def test_tied_failures_have_only_an_exponential_estimate():
    data, right = hard_input("all_tied")
    for function in (WEIBULL_MLE, LOGNORMAL_MLE, WEIBULL_RR):
        with pytest.raises(NoEstimateError, match="Weibayes"):
            function(data)
    assert 1 / EXPONENTIAL_MLE(data) == approx(right["exponential_mean"])


def test_a_location_that_runs_to_the_first_failure_is_refused():
    data, right = hard_input("three_parameter_runs_to_minimum")
    with pytest.raises(NoEstimateError, match="no interior maximum"):
        LIFE_FIT(data, "weibull3")
    assert WEIBULL_MLE(data)[0] == approx([right["two_parameter"]["beta"], right["two_parameter"]["eta"]])


def test_one_model_failing_hides_no_other():
    data, right = hard_input("ties_break_fit_all")
    ranked = columns_of(LIFE_RANK(data))
    loglik = dict(zip(ranked["distribution"], ranked["loglik"], strict=True))
    assert len(loglik) == 10
    assert [loglik["weibull"], loglik["lognormal"]] == approx(
        [right["weibull"]["loglik"], right["lognormal"]["loglik"]]
    )


def test_times_below_one():
    data, right = hard_input("small_times")
    assert LOGNORMAL_MLE(data)[0] == approx([right["mu"], right["sigma"]])


def test_each_bound_names_its_method():
    data, right = hard_input("bounds_differ_between_tools")
    for method, name in (("fisher", "Fisher"), ("lr", "Likelihood ratio")):
        report = LIFE_FIT(data, confidence=0.95, bounds=method)
        assert bounds_of(report, "shape") == approx(right[f"{method}95_beta"])
        assert all(name in row[4] for row in report[1:] if row[2] != "")


@pytest.mark.parametrize("method", ["fisher", "lr"])
def test_bounds_at_time_zero(method):
    data, right = hard_input("bounds_at_time_zero")
    assert LIFE_BOUNDS(data, "reliability", 0, bounds=method)[1][1:4] == [right["reliability"], *right["bounds"]]


def test_negative_and_zero_times():
    with pytest.raises(InputError, match="row 2.*negative"):
        WEIBULL_MLE(hard_input("zero_and_negative_times")[0])
    with pytest.raises(InputError, match="row 3.*time 0"):
        WEIBULL_MLE([2, 3, 0])
    assert WEIBULL_MLE([0, 2, 3], ["S", "F", "F"]) == WEIBULL_MLE([2, 3])


def test_only_left_censored_records():
    with pytest.raises(NoEstimateError, match="Nothing can be estimated"):
        LIFE_FIT(hard_input("no_exact_failures")[0])
