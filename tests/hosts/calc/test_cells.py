"""Worksheet functions in real Calc."""

import io
import math
import os
import signal

import openpyxl
from pytest import approx

from ideg_xl.functions import WEIBULL_MLE
from ideg_xl.functions.registry import FUNCTIONS
from tests.support.books import plain_book
from tests.support.data import reference_answers, reference_table

LIVES = [[16], [34], [53], [75], [93], [120]]
SHAPE = 1.93268  # scipy.stats


def cells(document, address):
    return document.Sheets[0].getCellRangeByName(address)


def test_the_shock_absorbers_compute_recompute_and_save(office):
    data = reference_table("shock_absorbers")
    document = office.open(
        plain_book(data, {"E1:F1": "{=WEIBULL_MLE(A2:A39,B2:B39)}", "E2": "=WEIBULL_MLE(A2:A39,B2:B39)"})
    )
    ((shape, scale),) = cells(document, "E1:F1").DataArray
    published = reference_answers("shock_absorbers")["published"]
    assert [math.log(scale), 1 / shape] == approx([published["mu"], published["sigma"]], abs=5e-5)
    assert cells(document, "E2").Value == shape

    cells(document, "A2").Value = data[1][0] = 3000
    assert list(cells(document, "E1:F1").DataArray[0]) == approx(WEIBULL_MLE(data)[0])
    saved = office.saved(document)
    assert openpyxl.load_workbook(io.BytesIO(saved))["Mine"]["E2"].value == "=WEIBULL_MLE(A2:A39,B2:B39)"


def test_bad_input_is_a_true_error(office):
    formulas = {"C1": "=ISERROR(EXPONENTIAL_MLE(A1:A3))", "C2:D2": "{=WEIBULL_MLE(A1:A3)}", "C3": "=WEIBULL_MLE(A1)"}
    formulas |= {"B2": "=1/0", "C4": "=ISERROR(WEIBULL_MLE(B1:B3))", "C5": "=ISERROR(WEIBULL_MLE(E1:E3,,B1:B3))"}
    document = office.open(
        plain_book([[10, 1, None, None, 1], ["broken", None, None, None, 2], [30, 3, None, None, 4]], formulas)
    )
    assert [cells(document, address).Value for address in ("C1", "C4", "C5")] == [1, 1, 1]
    assert [cells(document, address).String for address in ("C2", "C3")] == ["#VALUE!", "#NUM!"]
    assert 'row 2: "broken" is not a number' in cells(document, "D2").String


def test_whole_columns_and_blank_options(office):
    rows = [[life, "F"] for (life,) in LIVES]
    document = office.open(
        plain_book(rows, {"D1": "=WEIBULL_MLE(A:A,B:B)", "D2": '=REPORT_VALUE(LIFE_FIT(A1:A6,F1,,0.8),"shape")'})
    )
    assert cells(document, "D1:D2").DataArray == ((approx(SHAPE, rel=1e-5),),) * 2


def test_a_killed_worker_restarts_and_a_hung_one_times_out(office):
    document = office.open(plain_book(LIVES, {"C1:D1": "{=WEIBULL_MLE(A1:A6)}"}))

    def shape_after(sent):
        assert office.workers()
        for worker in office.workers():
            os.kill(worker, sent)
        document.calculateAll()
        return cells(document, "C1:D1").DataArray[0]

    assert shape_after(signal.SIGKILL)[0] == approx(SHAPE, rel=1e-5)
    assert "time limit" in shape_after(signal.SIGSTOP)[1]
    document.calculateAll()
    assert cells(document, "C1").Value == approx(SHAPE, rel=1e-5)


def test_the_wizard_knows_every_function_and_argument(office):
    listed = ({p.Name: p.Value for p in entry} for entry in office.service("com.sun.star.sheet.FunctionDescriptions"))
    known = {entry["Name"]: entry for entry in listed if entry["Name"] in FUNCTIONS}
    for name, function in FUNCTIONS.items():
        assert known[name]["Description"] == function.summary
        described = [(a.Name, a.Description, not a.IsOptional) for a in known[name]["Arguments"]]
        assert described == [(p.name, function.help(p), p.required) for p in function.parameters]


def test_a_module_beside_the_workbook_is_not_imported(office):
    trap = office.home / "numpy.py"
    trap.write_text("raise SystemExit")
    try:
        for worker in office.workers():
            os.kill(worker, signal.SIGKILL)
        assert cells(office.open(plain_book(LIVES, {"C1": "=WEIBULL_MLE(A1:A6)"})), "C1").Value == approx(
            SHAPE, rel=1e-5
        )
    finally:
        trap.unlink()
