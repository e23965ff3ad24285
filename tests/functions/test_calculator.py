import math

import pytest
from pytest import approx

from ideg_xl.errors import InputError, NoEstimateError
from ideg_xl.functions import LIFE_BX, LIFE_HAZARD, LIFE_MTTF, LIFE_PDF, LIFE_RELIABILITY, LIFE_UNRELIABILITY

MODEL_TEXT = "Weibull(shape=2, scale=100)"


def test_a_range_of_times_gives_a_range_of_that_shape():
    found = LIFE_RELIABILITY(MODEL_TEXT, [[0, 100], [None, 200]])
    assert found == [[1, approx(math.exp(-1))], ["", approx(math.exp(-4))]]


def test_a_mission_from_an_age():
    assert LIFE_RELIABILITY(MODEL_TEXT, 100, 100) == approx(math.exp(-3))
    assert LIFE_UNRELIABILITY(MODEL_TEXT, 100, 100) == approx(1 - math.exp(-3))
    assert LIFE_HAZARD(MODEL_TEXT, 100, 100) == approx(0.04)
    assert LIFE_PDF(MODEL_TEXT, 100, 100) == approx(0.04 * math.exp(-3))


@pytest.mark.parametrize(
    ("call", "kind", "message"),
    [
        (lambda: LIFE_RELIABILITY(MODEL_TEXT, [1, -1]), InputError, "row 2.*negative"),
        (lambda: LIFE_BX(MODEL_TEXT, 100), InputError, "below 100"),
        (lambda: LIFE_HAZARD("Weibull(0.5, 1)", 0), NoEstimateError, "infinite"),
        (lambda: LIFE_MTTF("Loglogistic(0.9, 1)"), NoEstimateError, "infinite"),
        (lambda: LIFE_MTTF(None), InputError, "model.*missing"),
    ],
)
def test_refusals(call, kind, message):
    with pytest.raises(kind, match=message):
        call()


def test_a_percentage_typed_with_its_sign():
    assert LIFE_BX("Exponential(mean=100)", "10%") == approx(-100 * math.log(0.9))
