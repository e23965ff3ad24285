"""Groups and stresses with little data, inspections, and headers that could be misread."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from benchmarks.populations import alarm_rates
from ideg_xl.engine.life.comparison import Groups
from ideg_xl.engine.life.families import LOGNORMAL, WEIBULL
from ideg_xl.engine.life.sample import LifeSample
from ideg_xl.errors import InputError, NoEstimateError
from ideg_xl.functions import LIFE_COMPARE, LIFE_REGRESS, WARRANTY_DATA
from tests.support.results import values_of, warnings_of


def inspected(*checks):
    """Each is a level, an age, and how many of 20 units were then found failed."""
    rows = [["time", "time_end", "state", "count", "group"]]
    for level, age, failed in checks:
        rows += [[0, age, "F", failed, level], [age, None, "S", 20 - failed, level]]
    return rows


@pytest.mark.parametrize("distribution", ["weibull", "lognormal", "normal"])
@pytest.mark.parametrize("ages", [(500, 500), (500, 900)])
def test_one_inspection_a_group_cannot_tell_the_shape(ages, distribution):
    rows = inspected(("A", ages[0], 4), ("B", ages[1], 11))
    with pytest.raises(NoEstimateError, match="inspected once"):
        LIFE_REGRESS(rows, [["group", "category", "A"]], distribution)
    (ratio,) = (row for row in LIFE_COMPARE(rows, distribution) if row[0] == "ratio")
    assert ratio[1:4] == ["", "", ""]
    assert "inspected once" in ratio[4]


def test_one_inspection_serves_the_exponential_and_two_tell_the_shape():
    found = values_of(LIFE_COMPARE(inspected(("A", 500, 4), ("B", 500, 11)), "exponential"))
    assert found["ratio"] == approx(np.log(9 / 20) / np.log(16 / 20))
    # Three shares and three parameters, so the fit passes through each.
    found = values_of(LIFE_REGRESS(inspected(("A", 500, 4), ("A", 1000, 12), ("B", 500, 11)), [["group", "category"]]))
    assert found["shape"] == approx(np.log2(np.log(8 / 20) / np.log(16 / 20)))


@pytest.mark.parametrize("distribution", ["weibull", "lognormal", "loglogistic", "exponential"])
def test_a_group_that_was_all_found_failed_has_no_ratio(distribution):
    found = values_of(LIFE_COMPARE(inspected(("A", 500, 4), ("A", 1000, 12), ("B", 500, 20)), distribution))
    assert found["ratio"] == ""


@given(st.integers(0, 10_000), st.integers(2, 6))
def test_groups_with_one_shape_reach_the_likelihood_of_a_design_matrix(seed, count):
    """The closed form against the general solver. The last group has one failure, and so no shape of its own."""
    generator = np.random.default_rng(seed)
    group = np.append(np.repeat(np.arange(count), 6), count)
    shapes, scales = np.exp(generator.uniform(-1, 3, count + 1)), 10 ** generator.uniform(-2, 6, count + 1)
    lives, failed = scales[group] * generator.weibull(shapes[group]), np.arange(group.size) % 6 < 4
    groups = Groups(LifeSample.build(lives, failed, generator.integers(1, 4, group.size)), group, WEIBULL)
    assert groups.common_loglik == approx(groups.common.loglik, abs=1e-7)


def ends_and_verdict(rows):
    found = values_of(LIFE_COMPARE(rows))
    return found["longest"], found["shortest"], found["verdict"]


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize(
    "checks",
    [
        [("poor", 500, 8), ("poor", 1500, 19), ("good", 1500, 0)],
        [("poor", 500, 20), ("good", 500, 1), ("good", 1500, 6)],
        [("poor", 500, 18), ("good", 500, 2)],
        [("poor", 500, 20), ("good", 500, 0)],
        [("poor", 500, 18), ("good", 520, 2)],
        [("poor", 100, 20), ("good", 1000, 2)],
        [("poor", 100, 10), ("good", 1000, 0), ("good", 50, 0)],
        [("poor", 100, 20), ("young", 10, 0), ("good", 1000, 0)],
        [("poor", 500, 8), ("poor", 1500, 19), ("good", 500, 1), ("good", 1500, 3), ("young", 5, 0)],
    ],
)
def test_inspections_tell_the_better_group_in_any_order(checks, step):
    assert ends_and_verdict(inspected(*checks[::step])) == ("good", "poor", "different")


def test_a_pass_or_fail_test_is_the_chi_square_with_one_unit_less():
    pearson = stats.chi2_contingency([[9, 11], [3, 17]], correction=False).statistic
    found = values_of(LIFE_COMPARE(inspected(("A", 500, 9), ("B", 500, 3))))
    assert found["verdict_p"] == approx(stats.chi2.sf(pearson * 39 / 40, 1))


def test_groups_that_each_fail_within_one_period_are_told_apart():
    rows = [["time", "time_end", "count", "group"], [500, 1000, 12, "poor"], [1500, 2000, 12, "good"]]
    assert ends_and_verdict(rows) == ("good", "poor", "different")
    # The first period is a table of two by two, whose chi-square is the units less one.
    assert values_of(LIFE_COMPARE(rows))["verdict_p"] == approx(stats.chi2.sf(23, 1))


def test_young_survivors_do_not_outrank_a_group_that_lasted_longer():
    rows = [["time", "state", "group"], *([life, "F", "A"] for life in range(100, 200, 10))]
    rows += [[life, "F", "B"] for life in range(5000, 10_000, 500)]
    with_young = [*rows, *[[200, "S", "C"]] * 3]
    assert ends_and_verdict(with_young) == ("B", "A", "different")
    assert values_of(LIFE_COMPARE(with_young))["ratio"] == approx(50)


def lives(group, *failures, working=()):
    """`working` is an age, and the units that have reached it."""
    return [*([life, "F", 1, group] for life in failures), *[[working[0], "S", working[1], group] for _ in working[:1]]]


HEADER = ["time", "state", "count", "group"]
SHORT = lives("A", 100, 200, 300, 400, 450)


@pytest.mark.parametrize(
    ("others", "longest"),
    [
        (lives("B", 410, 450, working=(500, 98)) + lives("C", working=(20_000, 40)), "C"),
        (lives("B", 50, *range(5000, 9001, 1000)) + lives("C", working=(60, 30)), "B"),
    ],
)
def test_survivors_lead_by_their_age_and_not_by_their_number(others, longest):
    assert ends_and_verdict([HEADER, *SHORT, *others]) == (longest, "A", "different")


def test_groups_that_tell_nothing_leave_the_verdict_as_it_was():
    rows = [HEADER, *lives("A", 100, 200, 300, 400, working=(1000, 16)), *lives("B", working=(1000, 20))]
    with_young = [*rows, *lives("C", working=(5, 1)), *lives("D", working=(110, 1))]
    assert values_of(LIFE_COMPARE(with_young))["verdict_p"] == approx(values_of(LIFE_COMPARE(rows))["verdict_p"])


@pytest.mark.parametrize("period", [0, 25])
def test_groups_that_agree_at_every_shared_age_do_not_differ(period):
    early = (10, 20, 30, 45, 60, 80)
    rows = lives("New", *early, working=(600, 34)) + lives("Old", *early, *range(1200, 2851, 50))
    for row in rows:
        row.append(None)
        if period and row[1] == "F":
            row[0], row[4] = row[0] // period * period, (row[0] // period + 1) * period
    report = LIFE_COMPARE([[*HEADER, "time_end"], *rows])
    assert (values_of(report)["verdict"], values_of(report)["verdict_p"]) == ("not shown", approx(1))
    assert "different ages" in warnings_of(report)


def test_survivors_younger_than_every_failure_are_not_called_worse():
    rows = lives("Old", 100, 110, 130, 170, 250, 400, 700, 1200, 2500, 5000, 9000) + lives("New", working=(90, 100))
    assert ends_and_verdict([HEADER, *rows]) == ("New", "Old", "not shown")


def test_groups_that_share_no_age_get_no_verdict():
    new = lives("New", 5, 20, 40, 90, 150, 300, 500, 800, working=(1000, 30))
    old = lives("Old", *range(5100, 7000, 100), working=(7000, 5))
    report = LIFE_COMPARE([[*HEADER, "entry"], *([*row, 0] for row in new), *([*row, 5000] for row in old)])
    assert values_of(report)["verdict_p"] == ""
    assert "only their ages" in warnings_of(report)


def test_a_fit_does_not_overturn_what_happened_at_the_shared_ages():
    old = lives("Old", *range(5, 100, 5), working=(1_000_000, 21))
    rows = [HEADER, *old, *lives("New", *range(5, 100, 10), working=(100, 30))]
    assert ends_and_verdict(rows)[:2] == ("New", "Old")


def test_curves_that_cross_differ_though_the_logrank_test_is_blind_to_it():
    quantiles = -np.log1p(-(np.arange(30) + 0.5) / 30)
    rows = lives("A", *(100 * quantiles).tolist()) + lives("B", *(105 * quantiles ** (1 / 4)).tolist())
    found = values_of(LIFE_COMPARE([HEADER, *rows]))
    assert found["verdict_p"] < 0.01 < 0.3 < found["logrank_p"]


def test_overlapping_intervals_are_told_from_survivors():
    rows = [["time", "time_end", "state", "count", "group"], [100, 200, "F", 5, "A"], [120, 230, "F", 5, "A"]]
    assert ends_and_verdict([*rows, [900, None, "S", 10, "B"]]) == ("B", "A", "different")


def test_like_shares_found_at_unlike_ages_show_nothing():
    assert ends_and_verdict(inspected(("A", 100, 10), ("B", 1000, 10)))[2] == "not shown"


def test_a_share_that_does_not_rise_with_age_is_refused():
    rows = inspected((80, 100, 2), (80, 200, 2), (100, 1000, 10), (120, 300, 10))
    assert values_of(LIFE_COMPARE(rows))["ratio"] == ""
    with pytest.raises(NoEstimateError, match="does not rise with age"):
        LIFE_REGRESS(rows, [["group", "category"]])


@given(st.lists(st.tuples(st.sampled_from("ABC"), st.sampled_from([100, 200, 500]), st.integers(0, 20)), max_size=5))
def test_any_pass_or_fail_table_gets_one_verdict_in_either_order(checks):
    checks = [("A", 100, 2), ("B", 1000, 10), *checks]
    forth, back = (values_of(LIFE_COMPARE(inspected(*each))) for each in (checks, checks[::-1]))
    assert (forth["verdict_p"] or 0) == approx(back["verdict_p"] or 0, abs=1e-6)


def test_groups_that_no_one_fit_suits_are_still_compared():
    rows = [["time", "state", "count", "entry", "group"], [3000, "S", 6, 1000, "B"]]
    rows += [[life, "F", 1, 1000, "A"] for life in (1020, 1050, 1090, 1140, 1200, 1260, 1350, 1500)]
    assert ends_and_verdict([*rows, [2200, "F", 1, 1000, "B"], [2800, "F", 1, 1000, "B"]]) == ("B", "A", "different")


def test_one_life_a_group_shows_nothing():
    assert ends_and_verdict([["time", "group"], *([100 + at, f"G{at}"] for at in range(20))])[2] == "not shown"


@given(st.integers(0, 10_000), st.integers(2, 5), st.integers(4, 9))
def test_small_lognormal_groups_agree_with_the_f_test_and_bartletts(seed, count, units):
    logs = np.random.default_rng(seed).normal(size=(count, units))
    groups = Groups(LifeSample.build(np.exp(logs).ravel()), np.repeat(np.arange(count), units), LOGNORMAL)
    assert groups.same_scale().p_value == approx(stats.f_oneway(*logs).pvalue, abs=0.005)
    assert groups.same_shape().p_value == approx(stats.bartlett(*logs).pvalue, abs=0.01)


def test_like_small_groups_are_seldom_called_different():
    verdict, logrank, shape, relation = alarm_rates(6, 3, "complete", 150)
    assert verdict < 0.18 < logrank
    assert max(shape, relation) < 0.11


def test_a_level_that_was_all_found_failed_counts_against_the_relation():
    rows = inspected((100, 500, 2), (100, 2000, 15), (125, 500, 4), (125, 2000, 18), (150, 100, 20))
    assert "stray from this relation" in warnings_of(LIFE_REGRESS(rows, [["group", "arrhenius", 80]]))


@pytest.mark.parametrize("bend", [0, 2])
def test_a_stress_with_a_level_for_each_unit_has_its_relation_checked(bend):
    loads = np.linspace(-1, 1, 40)
    logs = loads + bend * loads**2 + np.random.default_rng(1).normal(0, 0.3, 40)
    rows = [["time", "load"], *np.c_[np.exp(logs), loads].tolist()]
    straight, curved = (np.polyfit(loads, logs, degree, full=True)[1][0] for degree in (1, 2))
    found = values_of(LIFE_REGRESS(rows, [["load", "linear", 0]], "lognormal"))
    assert found["lack_of_fit_p"] == approx(stats.f.sf(37 * (straight / curved - 1), 1, 37), abs=1e-3)


LIVES = (100, 150, 220, 300, 400, 520, 700, 800)


def at_two_levels(header, levels=(120, 80)):
    return [["Cycles", header], *([life, levels[at // 4]] for at, life in enumerate(LIVES))]


def test_two_levels_cannot_check_a_relation():
    assert "cannot check the relation" in warnings_of(LIFE_REGRESS(at_two_levels("Load"), [["Load", "power", 8]]))


@pytest.mark.parametrize(("working", "is_checked"), [((10, 1), False), ((5000, 20), True)])
def test_a_level_with_no_failure_checks_a_relation_only_if_it_should_have_had_some(working, is_checked):
    rows = [HEADER, *lives(120, *LIVES[:4]), *lives(80, *LIVES[4:]), *lives(60, working=working)]
    assert ("cannot check" not in warnings_of(LIFE_REGRESS(rows, [["group", "arrhenius", 40]]))) == is_checked


def test_a_term_may_leave_out_its_columns_unit():
    found = values_of(LIFE_REGRESS(at_two_levels("Frequency (1/min)"), [["Frequency", "power", 8]]))
    assert found["failures"] == 8


@pytest.mark.parametrize("header", ["Frequency", "Frequência", "Quantidade de partidas", "Upper temp"])
def test_a_column_that_the_terms_name_is_a_stress(header):
    found = values_of(LIFE_REGRESS(at_two_levels(header), [[header, "power", 8]], "lognormal"))
    slope = np.diff(np.log(LIVES).reshape(2, 4).mean(axis=1))[0] / np.log(80 / 120)
    assert (found["failures"], found[header]) == (8, approx(slope))


@pytest.mark.parametrize(
    ("header", "failures", "said"), [("Freq Hz", 8, "not used"), ("Frequency", 240, "so many units")]
)
def test_a_frequency_beside_the_stress_is_never_counted_in_silence(header, failures, said):
    rows = [[*row, 30 if at else header] for at, row in enumerate(at_two_levels("Load"))]
    report = LIFE_REGRESS(rows, [["Load", "power", 8]])
    assert (values_of(report)["failures"], said in warnings_of(report)) == (failures, True)


@pytest.mark.parametrize(
    ("header", "levels", "is_named"),
    [
        ("Temp forno F (°C)", (120, 80), False),
        ("Oven temp, type K (°C)", (120, 80), False),
        ("Type K temp ºC", (120, 80), False),
        ("Temp C", (120, 80), False),
        ("Forno F temperatura", (120, 80), True),
        ("Oven C, deg F", (248, 176), False),
        ("temp_degF", (248, 176), False),
        ("Temp F", (248, 176), True),
        ("Termopar (K) Celsius", (120, 80), False),
        ("Temp F-101 (C)", (120, 80), False),
        ("Temp forno nº F (C)", (120, 80), False),
        ("Temp (oF) phase C", (248, 176), False),
        ("Temp centígrados (K)", (120, 80), False),
        ("Temperatura (forno C)", (120, 80), True),
        ("temp_f_max", (248, 176), True),
        ("Temp K (forno 2)", (393.15, 353.15), True),
        ("Temp (K, mean)", (393.15, 353.15), True),
        ("Temp. K média", (393.15, 353.15), True),
        ("Oven (C) temp K", (393.15, 353.15), True),
        ("Temp [K]", (393.15, 353.15), False),
    ],
)
def test_the_scale_of_a_temperature(header, levels, is_named):
    report = LIFE_REGRESS(at_two_levels(header, levels), [[header, "arrhenius"]], "lognormal")
    energy = np.diff(np.log(LIVES).reshape(2, 4).mean(axis=1))[0] / (11605 / 353.15 - 11605 / 393.15)
    assert (values_of(report)[header], "was taken in" in warnings_of(report)) == (approx(energy), is_named)


def test_kelvins_too_cold_for_a_test_are_named():
    header = "Termopar (K)"
    assert "was taken in K" in warnings_of(LIFE_REGRESS(at_two_levels(header), [[header, "arrhenius"]]))


def test_a_categorys_levels():
    rows = [*at_two_levels("Plant", ("São Paulo", "Recife")), [90, "sao paulo"]]
    assert "Plant" in values_of(LIFE_REGRESS(rows, [["Plant", "category", "SAO PAULO"]]))
    rows = [["time", "state", "Plant"], [50, "S", "Natal"], *([life, "F", plant] for life, plant in rows[1:])]
    with pytest.raises(NoEstimateError, match="Natal has no failure"):
        LIFE_REGRESS(rows, [["Plant", "category"]])


def test_a_blank_group_is_placed_by_its_header():
    with pytest.raises(InputError, match="row 3: Supplier"):
        LIFE_COMPARE([["time", "Supplier"], [5, "A"], [7, None], [9, "B"]])


def test_a_column_of_totals_is_no_period_of_returns():
    with pytest.raises(InputError, match=r"column 4.*totals"):
        WARRANTY_DATA([[100], [140], [150]], [[3, 3, 5, 11], ["", 2, 4, 6], ["", "", 4, 4]])
    with pytest.raises(InputError, match=r"column 5.*totals"):
        WARRANTY_DATA([[100]], [[3, 4, 5, 6, 18]])
    with pytest.raises(InputError, match=r"column 3.*totals"):
        WARRANTY_DATA([1000, 1400, 1500], [[30, 40, 70], ["", 20, 20]])


@pytest.mark.parametrize(
    ("shipped", "returns", "returned"),
    [([100, 100, 100], [[2, 3, 5], ["", 3, 3], ["", "", ""]], 16), ([100, 0, 0, 0, 0], [[2, 3, 4, 9]], 18)],
)
def test_a_period_may_equal_the_earlier_ones_by_chance(shipped, returns, returned):
    assert sum(row[2] for row in WARRANTY_DATA(shipped, returns) if row[1] == "F") == returned
