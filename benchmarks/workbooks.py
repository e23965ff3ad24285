"""Whole workbooks: a large plant on disk, and many cells in real Calc."""

import datetime as dt
import pickle
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.plants import Scenario, simulate
from benchmarks.timing import faster, in_turns, seconds, within
from ideg_xl.framework.runner import run_sheet
from ideg_xl.framework.workbook import Workbook
from ideg_xl.functions import PCM_ACTIONS, WEIBULL_MLE
from ideg_xl.hosts.file.book import FileBook
from ideg_xl.hosts.file.template import new_workbook
from ideg_xl.messages import text
from ideg_xl.sheets import ACTIONS, SHEETS
from ideg_xl.sheets.condition.tables import POINTS, READINGS
from ideg_xl.sheets.pcm import reviewing, tables
from tests.support.books import plain_book
from tests.support.calc import Office
from tests.support.histories import simulated_plant


def _plant_workbook(assets, example=False):
    log, equipment, until = simulated_plant(np.random.default_rng(0), assets, assets // 20, 50)
    book = FileBook(new_workbook(example=example))
    workbook = Workbook(book)
    levels = {"company": "Mill", "sector": "Rolling"}
    rows = [
        {**levels, "tag": tag, "function": f"Line {at // 20}", "equipment": f"Pump {at}", "in_service": start}
        for at, (tag, start) in enumerate(equipment[1:])
    ]
    workbook.replace(tables.EQUIPMENT, rows)
    workbook.replace(
        tables.OCCURRENCES,
        [(*row, f"Cause {at % 7}", "repaired", False, 100 + at % 900) for at, row in enumerate(log[1:])],
    )
    for field, value in ((tables.LOG_UNTIL, until), (reviewing.COST_REPLACEMENT, 5000)):
        workbook.put(field, value)
    return book.to_bytes()


def _process(code):
    """The seconds and the peak gigabytes of a fresh Python that runs the code. It needs Linux."""
    start = time.perf_counter()
    peak = "print([line.split()[1] for line in open('/proc/self/status') if line.startswith('VmHWM')][0])"
    printed = subprocess.check_output([sys.executable, "-Wignore", "-c", f"{code}; {peak}"])
    return time.perf_counter() - start, int(printed.split()[-1]) / 1e6


def plant():
    with tempfile.TemporaryDirectory() as folder:
        measured = {}
        for assets in (200, 2000):
            path = Path(folder, f"{assets}.xlsx")
            path.write_bytes(_plant_workbook(assets))
            measured[assets] = _process(
                run := f"from ideg_xl.cli import main; assert main(['run', {str(path)!r}]) == 0"
            )
        again, _ = _process(run)
        theirs, _ = _process(f"import openpyxl; openpyxl.load_workbook({str(path)!r}).save({str(path)!r})")
    first, memory = measured[2000]
    peer = "openpyxl's load and save"
    yield faster("Regenerating 2,000 assets and 100,000 occurrences", again, peer, theirs, 3)
    yield faster("Its first run, which also fills in the assets' names", first, peer, theirs, 3)
    yield within("The same", first, "a tenth of it", measured[200][0], 12)
    yield within("Its peak memory", memory, "the limit", 1, 1, "GB")


def review():
    """In a fresh process each, so that the memory is the review's own."""
    measured = {}
    for assets in (500, 5000):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "plant")
            path.write_bytes(pickle.dumps(simulate(0, Scenario(assets))[0]))
            given = f"pickle.load(open({str(path)!r}, 'rb'))"
            memory = _process(f"import pickle; from ideg_xl.functions import *; PCM_ACTIONS(*{given})")[1]
            measured[assets] = seconds(partial(PCM_ACTIONS, *pickle.loads(path.read_bytes())))
    yield within("PCM_ACTIONS, 5,000 assets with their parts", measured[5000], "500 assets", measured[500], 12)
    yield within("Its peak memory", memory, "the limit", 1, 1, "GB")


def rounds():
    """A third of the points are calm, a third wear steadily, and a third begin to rise late."""

    def computing(points):
        generator, workbook, weeks = np.random.default_rng(0), Workbook(FileBook(new_workbook())), np.arange(50)
        shapes = (0 * weeks, weeks / 20, np.maximum(weeks - 40, 0) / 3)
        names = [{"tag": f"P-{at // 4}", "point": f"Bearing {at % 4}"} for at in range(points)]
        workbook.replace(POINTS, [{**name, "unit": "mm/s", "alarm": 4.5, "limit": 7.1} for name in names])
        readings = [
            {**name, "date": workbook.now - dt.timedelta(weeks=50 - week), "reading": value}
            for at, name in enumerate(names)
            for week, value in enumerate((2 + shapes[at % 3] + generator.normal(0, 0.15, 50)).tolist())
        ]
        workbook.replace(READINGS, readings)
        content = workbook.book.to_bytes()

        def compute():
            assert run_sheet(Workbook(FileBook(content)), SHEETS["condition"]).state == "computed"

        return compute

    large, small = in_turns(computing(2000), computing(200), turns=5)
    yield within("The Condition sheet, 2,000 points of 50 readings", large, "200 points", small, 12)


def calc():
    """The trivial call is the cheapest of ours: its cost is nearly all Calc's and the pipe's."""
    samples = (100 * np.random.default_rng(0).weibull(2, (1000, 30))).tolist()
    office = Office()
    try:
        office.start()

        def recalculation(formula):
            document = office.open(plain_book(samples, {f"AF{row}": formula.format(row=row) for row in range(1, 1001)}))
            taken = seconds(document.calculateAll)
            assert document.Sheets[0].getCellRangeByName("AF1000").Value > 0
            document.close(True)
            return taken

        fits, trivial = (
            recalculation("=WEIBULL_MLE(A{row}:AD{row})"),
            recalculation('=LIFE_MTTF("Exponential(mean={row})")'),
        )
    finally:
        office.stop()
    direct = seconds(lambda: [WEIBULL_MLE([sample]) for sample in samples])
    yield within(
        "1,000 cells of 30-point fits in Calc",
        fits,
        "the calls from Python, and 1,000 trivial cells",
        direct + trivial,
        2,
    )


def buttons():
    """The example workbook, with its own small plant and with the large one."""
    office, keys, taken = Office(), ("lda_analyse", "cost_optimise", "rbd_analyse"), []
    try:
        office.start()
        for content in (new_workbook(example=True), _plant_workbook(2000, example=True)):
            document = office.open(content)
            taken.append([seconds(partial(office.press, document, key)) for key in keys])
            workbook = Workbook(office.book(document))
            assert all(workbook.get(SHEETS[ACTIONS[key].then].status).startswith("Computed") for key in keys)
            document.close(True)
    finally:
        office.stop()
    for key, small, large in zip(keys, *taken, strict=True):
        yield within(f"{text(f'action.{key}')} in Calc, beside 100,000 occurrences", large, "the example", small, 2)


ALL = (plant, review, rounds, calc, buttons)
