import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from ideg_xl.engine.ageing.control_chart import ControlChart
from ideg_xl.functions import AGEING_CLASSES, AGEING_CURVE, AGEING_LOT, AGEING_TABLE
from ideg_xl.sheets.examples import case
from tests.support.data import study
from tests.support.results import columns_of


def published(column):
    expected = columns_of(study("ageing_onsets"))
    return expected["class"], [cell if cell == "none" else approx(cell, abs=0.005) for cell in expected[column]]


def onsets(table):
    found = columns_of(table)
    return found["class"], found["onset"]


@pytest.mark.parametrize("shape", [1.2, 0.8, 1.0])
def test_the_three_weibull_curves(shape):
    time = np.arange(10.0)
    with np.errstate(divide="ignore"):
        hazard = shape * time ** (shape - 1)
    assert onsets(AGEING_CURVE(time, hazard, np.exp(-(time**shape)))) == published(f"weibull_{shape}")


@pytest.mark.parametrize("name", ["thermal_unit_1", "thermal_unit_3"])
def test_the_thermal_units(name):
    assert onsets(AGEING_CLASSES(case(name))) == published(name)


def test_the_lot_of_40():
    found = [onset for onset in onsets(AGEING_LOT(case("lot_40"), 40, 500))[1] if onset != "none"]
    assert np.mean(found) == approx(3000, abs=100)


def test_daltros_reliabilities():
    assert columns_of(AGEING_TABLE([357, 234, 653, 402, 873]))["reliability"] == approx(
        [1, 0.3679, 0.1608, 0.0242, 0.0108, 0.0022], abs=5e-5
    )


def by_definition(t, rate, h):
    """The conditions as the study states them, in R itself."""
    n, r = len(t) - 1, np.exp(-h)
    area = [np.trapezoid(r[i:], t[i:]) for i in range(n + 1)]
    m = area / r
    return {
        "IFR1": [all(h[i + 1 + x] - h[i + 1] > h[i + x] - h[i] for x in range(1, n - i)) for i in range(n - 1)],
        "NBU": [all(h[i + k] >= h[i] + h[k] for k in range(n - i + 1)) for i in range(n)],
        "NBUE1": [area[i] <= area[0] * r[i] for i in range(n)],
        "DMRL2": [all(m[i + 1 :] <= m[i]) for i in range(n)],
        "HNBUE": [area[i] <= area[0] * math.exp(-t[i] / area[0]) for i in range(n)],
    }


@given(st.integers(0, 10**6), st.integers(4, 25))
def test_the_quick_forms_agree_with_the_definitions(seed, size):
    gaps = np.random.default_rng(seed).weibull(2, size) * np.linspace(1.5, 1, size)
    table, found = columns_of(AGEING_TABLE(gaps, 1, 0)), {row[0]: row[2] for row in AGEING_CLASSES(gaps, 1, 0)}
    for name, holds in by_definition(
        *(np.array(table[key]) for key in ("time", "hazard", "cumulative_hazard"))
    ).items():
        assert found[name] == next((i for i in range(len(holds)) if all(holds[i:])), "none")


def test_ten_thousand_failures_do_not_underflow():
    found = {row[0]: row[2] for row in AGEING_CLASSES(np.linspace(2, 1, 10_000))}
    assert [found[name] for name in ("IFR3", "NBUE1", "DMRL1", "HNBUE")] == [0] * 4


def test_each_step_says_what_it_left_out():
    table = columns_of(AGEING_TABLE([100, 2, 2, 96, 200, 50, 50], group=2))
    assert table["time"] == [0, 104, 400, 500, 102]
    assert table["hazard"][1:4] == approx([2 / 104, 2 / 296, 2 / 100])
    assert "Too soon" in table["removed"][-1]
    assert "whole group" in AGEING_TABLE([10] * 7, group=2)[-1][-1]


@pytest.mark.parametrize(("smoothing", "rates"), [("simple", [1.5, 3, 6]), ("exponential", [1.5, 2.125, 3.59375])])
def test_smoothing(smoothing, rates):
    table = columns_of(AGEING_TABLE([1, 1 / 2, 1 / 4, 1 / 8], smoothing=smoothing, order=2, alpha=0.25))
    assert table["hazard"][1:4] == approx(rates)
    assert "moving average" in table["removed"][-1]


@pytest.mark.parametrize(
    ("rule", "pattern"),
    [
        ("beyond_3", [9]),
        ("run_of_8", [0.1] * 8),
        ("10_of_11", [0.1] * 5 + [-0.1] + [0.1] * 5),
        ("12_of_14", [0.1] * 4 + [-0.1] + [0.1] * 4 + [-0.1] + [0.1] * 4),
        ("16_of_20", [0.1] * 4 + ([-0.1] + [0.1] * 3) * 4),
        ("2_of_3", [2.6, 0, 2.6]),
        ("4_of_5", [1.5, 1.5, 0, 1.5, 1.5]),
    ],
)
def test_each_rule_of_the_control_chart(rule, pattern):
    rate = 20 + np.array([1, -1] * 200 + [-1] + pattern)
    assert ControlChart(np.arange(rate.size), rate).broken_rules.get(rate.size - 1) == rule


def test_flagged_points_are_removed_only_on_request():
    gaps = [10, 11] * 10 + [1]
    assert AGEING_TABLE(gaps)[-1][-1] == ""
    assert "beyond 3σ" in " ".join(columns_of(AGEING_TABLE(gaps, control_chart=True))["removed"])
