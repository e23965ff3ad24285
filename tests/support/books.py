"""Workbooks in memory."""

import datetime as dt
import io
import re
import tempfile
import zipfile
from functools import cache
from pathlib import Path

import openpyxl
import xlsxwriter
from openxml_audit import OpenXmlValidator
from pytest import approx

from ideg_xl.framework.layout import Canvas, Input, Table
from ideg_xl.framework.named_cells import filled_cells
from ideg_xl.framework.runner import run_sheet
from ideg_xl.framework.workbook import Workbook, rows_of
from ideg_xl.hosts.file.book import FileBook
from ideg_xl.hosts.file.template import new_workbook
from ideg_xl.hosts.file.upgrade import upgrade
from ideg_xl.reading.answers import Answers
from ideg_xl.reading.dates import to_serial
from ideg_xl.reading.files.page import Page
from ideg_xl.reading.source import Source
from ideg_xl.reading.values import as_grid
from ideg_xl.sheets import ACTIONS, INTAKES, SHEETS, importing
from ideg_xl.sheets.importing.loading import Import
from ideg_xl.sheets.running import press, run_all

NOW = dt.datetime(2026, 6, 30, 12, 0)


@cache
def template_bytes(language="en", example=False):
    return new_workbook(language, example, NOW)


def opened(content):
    return Workbook(FileBook(content), NOW)


def blank_workbook(language="en"):
    return opened(template_bytes(language))


def example_workbook(language="en"):
    return opened(template_bytes(language, True))


def reopened(workbook):
    return opened(workbook.book.to_bytes())


def fill(workbook, values):
    for part, value in values.items():
        (workbook.replace if isinstance(part, Table) else workbook.put)(part, value)


def computed(workbook, key):
    outcome = run_sheet(workbook, SHEETS[key])
    assert outcome.state == "computed", outcome.conclusion
    return outcome


def problem_of(workbook, key):
    outcome = run_sheet(workbook, SHEETS[key])
    assert outcome.state == "failed", outcome.conclusion
    assert "unexpected" not in outcome.conclusion
    return outcome.conclusion


def push(workbook, action):
    said, outcome = press(workbook, ACTIONS[action])
    assert not outcome or outcome.state != "failed", outcome.conclusion
    return " ".join(said)


def table_rows(workbook, table):
    return rows_of(workbook.records(table), table.keys)


def all_results(workbook, sheets=None):
    """Every result cell, by its name, row and column."""
    found = {}
    for sheet in sheets or SHEETS.values():
        for part in [*sheet.outputs(), sheet.conclusion, sheet.warnings] if sheet.compute else ():
            area = workbook.find(part)
            for place, cell in filled_cells(workbook.book.read(area) if area else []).items():
                found[part.name, *place] = to_serial(cell, False) if isinstance(cell, dt.datetime) else cell
    return found


DECIMAL = re.compile(r"(?<![\w$])-?\d+\.\d+(?:e[+-]?\d+)?")


def assert_same_results(one, other, sheets=None):
    """Apart from the last digits, also of the decimals in a text."""

    def parts(cell):
        return (
            (DECIMAL.sub("#", cell), list(map(float, DECIMAL.findall(cell)))) if isinstance(cell, str) else ("", [cell])
        )

    found, expected = all_results(one, sheets), all_results(other, sheets)
    assert found.keys() == expected.keys()
    for place, cell in expected.items():
        words, figures = parts(cell)
        assert parts(found[place]) == (words, approx(figures, rel=1e-6, abs=1e-9)), place


def parts_of(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(parts):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return output.getvalue()


def edited_with_openpyxl(content, edit):
    book, output = openpyxl.load_workbook(io.BytesIO(content)), io.BytesIO()
    edit(book)
    book.save(output)
    return output.getvalue()


def plain_book(rows, formulas=None, from_1904=False):
    """A user's own workbook, with one sheet."""
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"date_1904": from_1904}) as book:
        sheet = book.add_worksheet("Mine")
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
        for cells, formula in (formulas or {}).items():
            (sheet.write_array_formula if ":" in cells else sheet.write_formula)(cells, formula)
    return output.getvalue()


def named_cell(title, name, address):
    output = io.BytesIO()
    with xlsxwriter.Workbook(output) as book:
        book.add_worksheet(title)
        book.define_name(name, f"='{title}'!${address[0]}${address[1:]}")
    return output.getvalue()


TITLE = "Plant's log"


def sample_workbook():
    """One of each kind of name, table and cell."""
    output = io.BytesIO()
    with xlsxwriter.Workbook(output) as book:
        sheet = book.add_worksheet(TITLE)
        sheet.add_table(
            "B2:C4",
            {"name": "lives", "columns": [{"header": "Time"}, {"header": "State"}], "data": [[1, "F"], [2, "S"]]},
        )
        sheet.add_table("J2:J4", {"name": "summed", "total_row": True})
        sheet.write_row("E2", [1.5, "text", True])
        sheet.write_formula("E3", "=1/0", None, "#DIV/0!")
        sheet.write_number("F3", 45382.5, book.add_format({"num_format": "dd/mm/yyyy hh:mm"}))
        sheet.write_number("F4", 2.5, book.add_format({"num_format": "[h]:mm"}))
        sheet.write_number("F5", 2.5)
        sheet.merge_range("B12:B14", "merged")
        sheet.set_selection("E2:F3")
        book.define_name("setting", "='Plant''s log'!$E$2")
        book.define_name("deleted", "=#REF!")
        book.define_name("edition", "=1")
        book.define_name("tongue", '="pt"')
    return output.getvalue()


def imported(workbook, into, rows, name="export.csv", **answers):
    """As the command does it. Gives all that it says."""
    source = Source(name, is_file=True, answers=Answers(**answers))
    with workbook.in_use():
        if into in INTAKES:
            return " ".join(map(str, INTAKES[into].take(workbook, as_grid(rows), source)))
        taken = Import(workbook, [Page(as_grid(rows), source)], into)
        if taken.problem:
            raise taken.problem
        return " ".join(map(str, [*importing.finish(taken, name), *taken.notes]))


def kept(name):
    return (Path(__file__).parent.parent / "data" / f"{name}.xlsx").read_bytes()


def format_1(language="en"):
    return kept(f"format-1-{language}")


def upgraded(content):
    """Computed and opened again, and what the upgrade said."""
    done = upgrade(content)
    workbook = opened(done.content)
    assert [outcome.conclusion for outcome in run_all(workbook) if outcome.state == "failed"] == []
    return reopened(workbook), " ".join(map(str, done.notes))


def typed_in(workbook):
    """Every input that holds anything, as it stands."""
    found = {}
    for part in filter(workbook.find, (part for sheet in SHEETS.values() for part in sheet.parts())):
        if isinstance(part, Input):
            found[part.name] = workbook.book.read(workbook.find(part))[0][0]
        elif isinstance(part, Canvas):
            found[part.name] = filled_cells(workbook.canvas(part)[1])
        elif isinstance(part, Table) and part.is_input:
            columns = {(part.name, key): list(workbook.records(part).column(key)) for key in part.keys}
            found |= {key: cells for key, cells in columns.items() if any(cell is not None for cell in cells)}
    return found


def schema_errors(content):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "book.xlsx").write_bytes(content)
        return [error.description for error in OpenXmlValidator().validate(Path(folder, "book.xlsx")).errors]
