"""Modes and mixtures on the LDA sheet and after it; the Compare and Forecast sheets."""

import pytest
from pytest import approx

from ideg_xl.cells.life.model_text import read_model
from ideg_xl.errors import InputError
from ideg_xl.sheets import forecast, optimal_cost, restoration, saved, spares
from ideg_xl.sheets.compare import layout as compare
from ideg_xl.sheets.lda import layout as lda
from ideg_xl.sheets.rbd import layout as rbd
from tests.functions.test_populations import TWO
from tests.support.books import computed, fill, format_1, imported, opened, problem_of, push, reopened, table_rows
from tests.support.data import further_case


@pytest.fixture
def two(workbook):
    fill(workbook, {lda.DATA: [{"time": time} for time in TWO], lda.NAME: "Seal"})
    fill(workbook, {optimal_cost.PREVENTIVE: 100, optimal_cost.CORRECTIVE: 1000})
    return workbook


def test_two_populations_lead_the_conclusion_and_the_mixture_pays(two):
    assert computed(two, "lda").conclusion.startswith('One distribution misleads here: choose "Mixture". There are two')
    assert computed(two, "cost").conclusion.startswith("Do not act on this")
    two.put(lda.DISTRIBUTION, "mixture")
    assert computed(two, "lda").conclusion.startswith("There are two populations: 30%")
    assert computed(two, "cost").warnings == []
    assert (800 < two.get(optimal_cost.INTERVAL) < 900, two.get(optimal_cost.SAVING)) == (True, approx(0.53, abs=0.04))


@pytest.mark.parametrize(
    ("distribution", "warning"), [("weibull", "hold two populations"), ("exponential", "fits its data badly")]
)
def test_a_poor_fits_warning_follows_its_model(two, distribution, warning):
    if distribution == "exponential":
        fill(two, {lda.DATA: [{"time": time} for time in TWO[6:]], lda.DISTRIBUTION: distribution})
    push(two, "lda_save")
    two.redraw(rbd.GRID, [["A"]])
    fill(two, {rbd.BLOCKS: [{"block": "A", "model": "Seal"}], optimal_cost.SOURCE: "Seal", restoration.SOURCE: "Seal"})
    fill(two, {restoration.GIVEN_FACTOR: 0.9, spares.STORE: [{"part": "Seal", "lead_days": 9, "life": "Seal"}]})
    for key in ("cost", "rbd", "restoration", "spares"):
        assert warning in computed(reopened(two), key).warnings[0], key


def test_modes_come_in_are_fitted_and_are_saved(workbook):
    table, _, answers = further_case("modes_device_g")
    imported(workbook, "lda", table)
    assert (
        "Designing out Surge gains most: the mean life goes from 196 h to 310 h" in computed(workbook, "lda").conclusion
    )
    assert [row["pattern"] for row in table_rows(workbook, lda.MODES)] == ["Early failures", "Wear-out", None]
    fill(workbook, {lda.DISTRIBUTION: "modes", lda.NAME: "G"})
    push(workbook, "lda_save")
    assert read_model(table_rows(workbook, saved.ANALYSES)[0]["model"]).mean() == approx(answers["mean_all"], rel=1e-6)
    push(workbook, "lda_clear")
    workbook.put(lda.NAME, "G")
    push(workbook, "lda_load")
    assert len(table_rows(workbook, lda.MODES)) == 3


@pytest.mark.parametrize(
    ("name", "distribution"),
    [("lfp_circuits", "defective"), ("mixture_100", "mixture"), ("modes_masked_100", "competing")],
)
def test_each_model_serves_the_sheets_of_either_format(workbook, name, distribution):
    for book in (workbook, opened(format_1())):
        imported(book, "lda", further_case(name)[0])
        fill(
            book,
            {
                lda.DISTRIBUTION: distribution,
                optimal_cost.PREVENTIVE: 1,
                optimal_cost.CORRECTIVE: 9,
                optimal_cost.MINIMAL: 3,
            },
        )
        computed(book, "lda")
        assert (distribution == "defective") <= computed(book, "cost").conclusion.startswith("Run to failure")
        assert book.get(optimal_cost.MODEL).lower().startswith(distribution)


def test_groups_are_compared(workbook):
    table, _, answers = further_case("compare_snubber")
    imported(workbook, "compare", table)
    assert computed(workbook, "compare").conclusion.startswith(
        "No difference is shown (p = 0.7). New seems to last 1.18"
    )
    assert [row["shape"] for row in table_rows(workbook, compare.BY_GROUP)] == approx(
        [1 / answers[f"weibull_{key}"][1] for key in ("new", "old")]
    )
    with pytest.raises(InputError, match="already holds data"):
        imported(workbook, "compare", table)


def test_an_accelerated_test_goes_from_a_file_to_a_saved_model(workbook):
    table, _, answers = further_case("arrhenius_device_a")
    assert "Taken as stresses: celsius" in imported(workbook, "compare", table)
    assert "Its relation" in problem_of(workbook, "compare")
    _, relation, use = compare.TERMS["stress_1"]
    fill(workbook, {relation: "arrhenius", use: 10, compare.DISTRIBUTION: "lognormal", compare.NAME: "Device A"})
    assert "10% fail by 61,000 h" in computed(workbook, "compare").conclusion
    push(workbook, "compare_save")
    model = read_model(table_rows(workbook, saved.ANALYSES)[0]["model"])
    assert model.quantile(0.1) == approx(answers["B10_at_10C_with_95pct_wald"][0], rel=1e-5)


@pytest.mark.parametrize(
    ("as_intervals", "returns", "said"), [(True, 15.4004, "within their period"), (False, 28.59229, "period's end")]
)
def test_warranty_returns_and_their_cost(workbook, as_intervals, returns, said):
    workbook.redraw(
        forecast.NEVADA,
        [[None, "Shipped"], ["June", 100, 3, 3, 5], ["July", 140, None, 2, 4], ["Aug", 150, None, None, 4]],
    )
    fill(workbook, {forecast.AS_INTERVALS: as_intervals, forecast.COST: 10})
    assert said in computed(workbook, "forecast").conclusion
    first = table_rows(workbook, forecast.BY_PERIOD)[0]
    assert (first["failures"], first["cost"]) == approx((returns, 10 * returns), rel=1e-5)
    workbook.put(forecast.COVERED, 3)
    computed(workbook, "forecast")
    assert (workbook.get(forecast.UNITS), table_rows(workbook, forecast.BY_PERIOD)[2]["failures"]) == (280, 0)


def test_a_forecast_from_the_lda_sheet(workbook):
    table, _, answers = further_case("fleet_bearing_cage")
    imported(workbook, "lda", table)
    fill(workbook, {forecast.PERIOD: 100, forecast.PERIODS: 3})
    assert "Of 1,697 units, expect about 5.1 to fail within 300 h" in computed(workbook, "forecast").conclusion
    assert table_rows(workbook, forecast.BY_PERIOD)[-1]["cumulative"] == approx(answers["expected_300h"])


def test_no_difference_is_not_followed_by_bounds_that_claim_one(workbook):
    lives = {"A": (300, 420, 510), "B": (480, 650, 900), "C": (350, 700, 760, 820)}
    rows = [{"time": time, "group": group} for group, times in lives.items() for time in times]
    fill(workbook, {compare.DATA: rows, compare.CONFIDENCE: 0.95})
    assert computed(workbook, "compare").conclusion.endswith("though B has done better than A so far.")


def test_a_far_forecast_gives_its_ages_a_unit(workbook):
    fill(workbook, {lda.DATA: [(10, "F"), (25, "F"), (30, "F"), (40, "S")], forecast.PERIOD: 100, forecast.PERIODS: 3})
    assert "an age of 340 h is well beyond the oldest unit (40 h)" in " ".join(computed(workbook, "forecast").warnings)


def test_a_split_that_may_be_chance_says_so_where_it_is_used(two):
    lives = (1987, 750, 1301, 529, 30, 434, 642, 115, 58, 1001, 1090, 1166, 228, 2182, 1432)
    fill(two, {lda.DATA: zip(lives), lda.DISTRIBUTION: "mixture"})
    computed(two, "lda")
    assert "may be chance" in computed(two, "cost").warnings[0]


def test_a_chart_with_totals_and_a_month_left_out_reads_as_the_plain_one(workbook):
    june, august = ["Jun", 100, 3, 3, 5, 4], ["Aug", 140, None, None, 2, 4]
    heading, forecasts = [None, "Shipped", "Jul", "Aug", "Sep", "Oct"], []
    for chart in (
        [heading, june, ["Jul", 0], august],
        [[*row[:3], None, *row[3:]] for row in (heading, june, [], [], [], august)],
        [[*heading, "Total"], [*june, 15], [*august, 6], ["Total", 240, 3, 3, 7, 8, 21]],
    ):
        workbook.redraw(forecast.NEVADA, chart)
        assert "of 4 periods" in computed(workbook, "forecast").conclusion
        forecasts.append(table_rows(workbook, forecast.BY_PERIOD))
    assert forecasts[0] == forecasts[1] == forecasts[2]


def test_a_stress_comes_in_beside_a_group(workbook):
    rows = [[100 * at, 60 + 20 * (at % 2), "AB"[at % 3 > 0], at % 4] for at in range(1, 13)]
    said = imported(workbook, "compare", [["Tempo", "Temperatura (°C)", "Fornecedor", "Bancada"], *rows])
    assert "Taken as stresses: Temperatura (°C)." in said
