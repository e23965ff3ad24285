import datetime as dt

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from ideg_xl.engine.ageing.diagnosis import Diagnosis
from ideg_xl.engine.ageing.history import History
from ideg_xl.errors import IdegError
from ideg_xl.functions import AGEING_ONSET, AGEING_TABLE
from ideg_xl.sheets.examples import case
from tests.support.histories import gradual_gaps, tripling_gaps
from tests.support.results import bounds_of, columns_of, values_of

GENERATORS = {
    "thermal_unit_1": 2.733,
    "thermal_unit_2": 2.901,
    "thermal_unit_3": 2.127,
    "machine_a": 3.007,
    "machine_b": 2.065,
}


def diagnosed(gaps, since_last=0.0):
    return Diagnosis(History.of_gaps(gaps, since_last))


@pytest.mark.parametrize("name", GENERATORS)
def test_the_five_generators_degrade(name):
    found = values_of(AGEING_ONSET(case(name)))
    assert (found["verdict"], found["lewis_robinson"]) == ("degrading", approx(GENERATORS[name], abs=5e-4))


@pytest.mark.parametrize("shape", [1, 0.7])
def test_false_alarms(shape):
    verdicts = [diagnosed(gaps).verdict for gaps in np.random.default_rng(0).weibull(shape, (1000, 60))]
    assert 0.03 < 1 - verdicts.count("no evidence") / 1000 <= 0.065


def test_a_tripling_is_found_and_dated():
    rng = np.random.default_rng(0)
    found = [each for each in (diagnosed(tripling_gaps(rng)) for _ in range(300)) if each.change]
    assert len(found) >= 0.9 * 300
    assert np.median([abs(d.onset.value - d.history.times[29]) / d.history.times[-1] for d in found]) <= 0.02
    assert 0.9 <= np.mean([d.onset.lower <= d.history.times[29] <= d.onset.upper for d in found]) <= 0.99


def test_a_step_is_told_from_a_gradual_rise():
    evenly = np.random.default_rng(0).gamma(4, 0.25, 400)
    step = values_of(AGEING_ONSET(evenly / np.repeat([1, 4], 200)))
    assert (step["change"], [step["rate_before"], step["rate_after"]]) == ("step", approx([1, 4], rel=0.1))
    time = np.linspace(0, 300, 3000)
    ramp = values_of(
        AGEING_ONSET(np.diff(np.interp(np.cumsum(evenly), time + np.maximum(time - 100, 0) ** 2 / 50, time), prepend=0))
    )
    assert (ramp["change"], [ramp["onset"], ramp["rate_now"]]) == ("gradual", approx([100, 5], rel=0.15))


def test_with_no_evidence_there_is_no_onset():
    found = values_of(AGEING_ONSET([5, 9, 4, 12, 6, 8, 3, 11, 7, 6]))
    assert (found["verdict"], found["onset"], found["rate_after"]) == ("no evidence", "", "")
    assert values_of(AGEING_ONSET([10] * 20))["verdict"] == "no evidence"
    assert values_of(AGEING_ONSET(case("thermal_unit_1")[::-1]))["verdict"] == "improving"


def test_failure_free_time_counts_against_degradation():
    assert values_of(AGEING_ONSET(case("thermal_unit_3"), since_last=400))["verdict"] != "degrading"


def test_the_age_at_the_start_moves_the_onsets():
    young, old = (values_of(AGEING_ONSET(case("machine_a"), age_at_start=age)) for age in (0, 1000))
    assert [old["onset"] - young["onset"], old["class_mean"] - young["class_mean"]] == approx([1000, 1000])


def test_a_lot_is_judged_by_its_hazard_and_not_by_its_counts():
    shares = (np.arange(60) + 0.5) / 100
    assert values_of(AGEING_ONSET(stats.expon.ppf(shares), lot_size=100))["verdict"] == "no evidence"
    assert values_of(AGEING_ONSET(stats.weibull_min.ppf(shares, 3), lot_size=100))["verdict"] == "degrading"


@given(st.lists(st.sampled_from([0.0, 1e-9, 1.0, 1.0, 7.0, 1e6]), min_size=6, max_size=30), st.sampled_from([0, 1e7]))
def test_odd_histories_give_an_ordered_answer(gaps, since_last):
    assume(any(gaps))
    report = AGEING_ONSET(gaps, since_last=since_last)
    assert 0 < values_of(report)["p_value"] <= 1
    if values_of(report)["verdict"] == "degrading":
        assert bounds_of(report, "onset")[0] <= values_of(report)["onset"] <= bounds_of(report, "onset")[1]


def outage(day, hours=12):
    return [dt.datetime(2024, 1, day), dt.datetime(2024, 1, day) + dt.timedelta(hours=hours)]


def test_dates_give_gaps_from_repair_to_failure():
    outages = [outage(day) for day in (11, 1, 5, 20)]
    assert columns_of(AGEING_TABLE(outages))["gap"][1:] == [84, 132, 204]
    assert columns_of(AGEING_TABLE(outages, unit="days", calendar=True))["gap"][1:] == [4, 6, 9]


@pytest.mark.parametrize(
    ("history", "message"),
    [
        ([outage(1), outage(5, -1), outage(9)], "row 2, column 2: The repair comes before"),
        ([outage(1), outage(5, 200), outage(9)], "row 3, column 1.*before the repair.*row 2"),
        ([["01/02/2024", "02/02/2024"], ["03/04/2024", "04/04/2024"]], "row 1.*day-first or month-first"),
        ([5, 4, 3, 2], "too short"),
        ([5, -4, 3, 2], "row 2.*negative"),
    ],
)
def test_a_bad_history_names_the_row_or_the_cause(history, message):
    with pytest.raises(IdegError, match=message):
        AGEING_ONSET(history)


def test_a_gradual_onset_lies_within_one_of_its_two_readings():
    rng, covered = np.random.default_rng(0), []
    for report in (AGEING_ONSET(gradual_gaps(rng)) for _ in range(100)):
        readings = [bounds_of(report, key) for key in ("onset", "onset_if_gradual") if values_of(report)[key] != ""]
        assert len(readings) == 1 + (values_of(report)["change"] == "unclear")
        covered.append(any(low <= 3000 <= high for low, high in readings))
    assert np.mean(covered) >= 0.8


def test_sharp_wear_out_is_seen_in_a_lots_first_failures():
    assert values_of(AGEING_ONSET([480, 490, 490, 500, 505, 510, 520, 530], lot_size=80))["verdict"] == "degrading"


@pytest.mark.parametrize("inspected_every", [1e-9, 0.25])
def test_false_alarms_in_lots(inspected_every):
    lives = np.sort(np.random.default_rng(0).exponential(size=(600, 40)))[:, :30]
    found = np.ceil(lives / inspected_every) * inspected_every
    verdicts = [Diagnosis(History.of_lot(times, 40)).verdict for times in found]
    assert 0 < verdicts.count("degrading") / 600 <= 0.06
