"""The menu in real Calc. Dispatch hides exceptions, so these tests look at cells."""

import os
import signal
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from lxml import etree
from pytest import approx

from ideg_xl.framework.book import Area
from ideg_xl.framework.workbook import Workbook
from ideg_xl.functions import LIFE_MODEL
from ideg_xl.functions.registry import FUNCTIONS
from ideg_xl.hosts.buttons import BUTTONS
from ideg_xl.hosts.calc.oxt import IDENTIFIER
from ideg_xl.hosts.file.addresses import parse_area
from ideg_xl.hosts.file.book import FileBook
from ideg_xl.hosts.file.template import empty_template, fill_example, new_workbook
from ideg_xl.hosts.self_test import VERDICTS_NAME
from ideg_xl.messages import text
from ideg_xl.sheets import SHEETS, availability, saved
from ideg_xl.sheets.lda import layout
from ideg_xl.sheets.pcm import asset, dashboard, fleet, tables
from ideg_xl.sheets.rbd import layout as rbd
from tests.support.books import (
    NOW,
    assert_same_results,
    computed,
    example_workbook,
    fill,
    opened,
    parts_of,
    plain_book,
    push,
    reopened,
    table_rows,
    template_bytes,
)
from tests.support.calc import Office, cell_at
from tests.support.results import assert_example


def live(office, document):
    return Workbook(office.book(document), NOW)


def chart_ranges(content, table_area):
    """The last rows of the ranges that charts draw from a table."""
    charts = (etree.fromstring(xml) for name, xml in parts_of(content).items() if name.startswith("xl/charts/chart"))
    areas = filter(None, (parse_area(formula.text) for chart in charts for formula in chart.iter("{*}f")))
    inside = (
        a for a in areas if a.sheet == table_area.sheet and table_area.column <= a.column <= table_area.last_column
    )
    return {area.last_row for area in inside}


def test_analyse_gives_what_the_command_gives(office, workbook):
    rng = np.random.default_rng(0)
    fill(
        workbook,
        {layout.DATA: zip(rng.weibull(2, 60), rng.choice(["F", "S"], 60).tolist(), strict=True), layout.UNIT: "km"},
    )
    document = office.open(workbook.book.to_bytes())
    office.press(document, "lda_analyse")
    computed(workbook, "lda")
    assert_same_results(live(office, document), workbook, [SHEETS["lda"]])

    content, points = office.saved(document), workbook.find(layout.POINTS)
    assert chart_ranges(content, points) == {points.last_row}
    assert b"Time (km)" in parts_of(content)["xl/charts/chart1.xml"]
    assert not document.hasControllersLocked()


def test_the_self_test_runs_every_example_and_sheet(office):
    blank = office.open(plain_book([]))
    office.press(blank, "self_test")
    book = office.book(next(document for document in office.documents() if document != blank))
    rows = book.read(replace(book.find_name(VERDICTS_NAME), column=1, columns=4))
    assert [row for row in rows if row[3] != "PASS"] == []
    assert [row[0] for row in rows[: len(FUNCTIONS)]] == list(FUNCTIONS)
    for row, function in zip(rows, FUNCTIONS.values(), strict=False):
        assert_example(row[1], function.example)


@pytest.mark.parametrize("selected", ["A1:B1048576", "B3"])
def test_analyse_selection_in_a_users_own_workbook(office, selected):
    rows = [["Horas", "Estado"], [16, "F"], [34, "S"], [53, "F"], [75, "F"]]
    own = office.open(plain_book(rows))
    own.CurrentController.select(own.Sheets[0].getCellRangeByName(selected))
    office.press(own, "analyse_selection")
    new = next(document for document in office.documents() if document != own)
    assert live(office, new).get(layout.MODEL) == LIFE_MODEL(rows)
    assert (new.URL, new.CurrentController.ActiveSheet.Name) == ("", "LDA")
    assert office.book(own).read(Area("Mine", 1, 1, 5, 2)) == rows


def test_a_selection_with_hidden_rows_is_not_analysed(office):
    own = office.open(plain_book([["Hours"], [16], [34], [53], [75]]))
    own.Sheets[0].Rows[2].IsVisible = False
    own.CurrentController.select(own.Sheets[0].getCellRangeByName("A1:A5"))
    office.press(own, "analyse_selection")
    assert office.documents() == [own]
    for book in (office.book(own), FileBook(office.saved(own))):
        assert [book.has_hidden_rows(Area("Mine", row, 1, 2)) for row in (1, 2, 4)] == [False, True, False]


def test_save_clear_load_and_undo(office):
    document = office.open(template_bytes("en", True))
    workbook = live(office, document)
    model = workbook.get(layout.MODEL)
    workbook.put(layout.NAME, "=Seal")
    for key in ("lda_save", "lda_clear"):
        office.press(document, key)
    assert "=Seal" in workbook.records(saved.ANALYSES).column("name")
    assert workbook.get(layout.MODEL) is None
    document.UndoManager.undo()
    assert len(workbook.records(layout.DATA)) == 8
    office.press(document, "lda_clear")
    workbook.put(layout.NAME, "=Seal")
    office.press(document, "lda_load")
    assert workbook.get(layout.MODEL) == model


@pytest.mark.parametrize("address", ["C1", "D2"])
def test_explain_enters_the_formula_again_unchanged(office, address):
    from ideg_xl.hosts.calc.extension.menu import explain

    document = office.open(
        plain_book([[10], ["x"]], {"C1": "=EXPONENTIAL_MLE(A1:A2)", "C2:D2": "{=WEIBULL_MLE(A1:A2)}"})
    )
    cell = document.Sheets[0].getCellRangeByName(address)
    document.CurrentController.select(cell)
    formula, killed = cell.Formula, office.workers()
    for worker in killed:
        os.kill(worker, signal.SIGKILL)
    explain(document, SimpleNamespace(problem=""))
    # A new worker shows that the function was called.
    assert set(office.workers()) - set(killed)
    assert cell.Formula == formula


def test_every_button_is_in_the_menu(office):
    provider = office.service("com.sun.star.configuration.ConfigurationProvider")
    path = f"/org.openoffice.Office.Addons/AddonUI/OfficeMenuBar/{IDENTIFIER}/Submenu"
    menu = provider.createInstanceWithArguments(
        "com.sun.star.configuration.ConfigurationAccess", office.properties(nodepath=path)
    )
    entries = [menu[group].Submenu[item] for group in menu.ElementNames for item in menu[group].Submenu.ElementNames]
    assert {e.URL.partition("?")[2]: e.Title for e in entries} == {key: text(f"action.{key}") for key in BUTTONS}


def test_install_doctor_and_uninstall():
    office = Office()
    try:
        assert "not installed" in office.command("doctor").stdout
        assert office.command("install").returncode == 0
        doctor = office.command("doctor")
        assert (doctor.returncode, doctor.stdout.count("ok ")) == (0, 3), doctor.stdout
        assert "Removed" in office.command("uninstall").stdout
        assert office.command("doctor").returncode == 1
    finally:
        office.stop()


def test_the_diagram_buttons(office):
    document = office.open(template_bytes())
    workbook = live(office, document)
    area = workbook.find(rbd.GRID)
    workbook.put(rbd.NEW_MODEL, "Exponential(mean=100)")
    for row in (0, 2):
        document.CurrentController.select(
            document.Sheets[area.sheet].getCellByPosition(area.column, area.row - 1 + row)
        )
        office.press(document, "rbd_create")
    fill(workbook, {availability.UPKEEP: [("B1", 25), ("B2", 25)], availability.HORIZON: 20_000})
    for key in ("rbd_connect", "rbd_analyse", "rbd_simulate"):
        office.press(document, key)
    assert "│" in workbook.canvas(rbd.GRID)[1][1][0]
    assert (workbook.get(rbd.STRUCTURE), table_rows(workbook, rbd.CALCULATOR)[3]["value"]) == (
        "parallel(B1, B2)",
        approx(150),
    )
    assert table_rows(workbook, availability.SYSTEM)[0]["value"] == approx(0.96, abs=0.002)
    office.press(document, "rbd_clear")
    assert workbook.get(rbd.STRUCTURE) is None


def test_the_plant_goes_from_its_log_to_review_diagram_and_plan(office):
    on_file = opened(empty_template())
    fill_example(on_file)
    on_file.replace(tables.TASKS, [])
    on_file.put(rbd.CHOSEN, "From the log")
    document = office.open(on_file.book.to_bytes())
    keys = ("equipment_tags", "log_check", "log_to_lda", "log_to_degradation", "log_to_repairable", "dashboard_update")
    for key in (*keys, "fleet_review", "rbd_analyse", "fleet_plan", "plan_generate", "orders_update"):
        office.press(document, key)
        push(on_file, key)
    workbook = live(office, document)
    assert workbook.records(tables.TASKS).column("activity") == ["Replace (fleet review)"]
    assert_same_results(workbook, reopened(on_file))
    pareto = on_file.find(dashboard.BY_CAUSE)
    assert chart_ranges(office.saved(document), pareto) == {pareto.last_row}


def looks(document, page):
    """The names of a sheet's series, and what its conditional formats do."""
    systems = [chart.EmbeddedObject.FirstDiagram.CoordinateSystems[0] for chart in page.Charts]
    series = [each for system in systems for kind in system.ChartTypes for each in kind.DataSeries]
    names = [data.Label.Data for each in series for data in each.DataSequences if data.Label]
    rules = [each.getByIndex(at) for each in page.ConditionalFormats.ConditionalFormats for at in range(each.Count)]
    styles = [document.StyleFamilies["CellStyles"][rule.StyleName] for rule in rules]
    # The automatic colour, -1, is black too.
    formats = [
        (document.NumberFormats.getByKey(each.NumberFormat).FormatString, max(each.CharColor, 0)) for each in styles
    ]
    assert ("Forecast",) in names
    assert formats
    return names, sorted(formats)


def test_a_small_workbook_gains_each_sheet_from_its_button(office):
    first = office.open(new_workbook(start="plant", now=NOW))
    workbook, example = live(office, first), example_workbook()
    for table in (tables.EQUIPMENT, tables.OCCURRENCES):
        workbook.replace(table, table_rows(example, table))
    workbook.put(tables.LOG_UNTIL, NOW)
    office.press(first, "fleet_review")
    row = workbook.find(fleet.RANKING)
    first.CurrentController.select(cell_at(first, row, 3, 2))
    assert not first.Sheets.hasByName("Asset")
    office.press(first, "asset_show")

    workbook, page = live(office, first), first.CurrentController.ActiveSheet
    assert page.Name == "Asset"
    assert workbook.get(asset.SHEET.conclusion).startswith(cell_at(first, row, 3).String)
    counted = workbook.find(asset.COUNTED)
    assert chart_ranges(office.saved(first), counted) == {counted.last_row}
    assert page.Charts.Count == 2
    whole = office.open(template_bytes("en", False))
    for document in (first, office.open(office.saved(first))):
        assert looks(document, document.Sheets["Asset"]) == looks(whole, whole.Sheets["Asset"])

    office.press(first, "lda_analyse")
    assert first.CurrentController.ActiveSheet.Name == "Life data"
    assert first.CurrentController.hasFrozenPanes()


def test_report_writes_beside_the_workbook(office):
    document = office.open(template_bytes("pt", True))
    office.press(document, "report")
    path = Path(office.uno.fileUrlToSystemPath(document.URL)).with_suffix(".html")
    assert "<h2>Decisões</h2>" in path.read_text("utf-8")
