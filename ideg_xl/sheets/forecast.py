"""Forecast: how many of the units in service will fail in each coming period, and what will that cost?"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ideg_xl.cells.life.data import life_records
from ideg_xl.cells.life.model_text import model_in_words
from ideg_xl.cells.life.report import DISTRIBUTIONS, analysis_of, life_options
from ideg_xl.cells.life.warranty import LIFE_KEYS, first_columns, nevada_lives
from ideg_xl.engine.life.forecast import Forecast, likely_models
from ideg_xl.errors import InputError, NoEstimateError
from ideg_xl.framework.layout import (
    Canvas,
    Chart,
    Charts,
    Column,
    Field,
    Input,
    Panel,
    Series,
    Tab,
    Table,
    choice_input,
    columns,
    confidence_input,
    list_tab,
    section,
    switch_input,
)
from ideg_xl.framework.named_cells import source_of
from ideg_xl.framework.sheet import Action, Results, Sheet
from ideg_xl.framework.workbook import Workbook
from ideg_xl.messages import Message, about, percent, text
from ideg_xl.reading.numbers import looks_numeric, to_confidence
from ideg_xl.reading.records import Records
from ideg_xl.reading.source import Source
from ideg_xl.reading.units import amount_of
from ideg_xl.reading.values import Grid, is_blank, label_of
from ideg_xl.reading.words import says
from ideg_xl.sheets.curves import fitted_field
from ideg_xl.sheets.lda import layout as lda
from ideg_xl.sheets.lda.compute import life_data

NEVADA = Canvas("forecast_nevada", 24)
PERIOD, PERIODS = Input("forecast_period"), Input("forecast_periods", "whole", default=12)
DISTRIBUTION = choice_input("forecast_distribution", "distribution", DISTRIBUTIONS, like="lda_distribution")
CONFIDENCE, COST = confidence_input("forecast_confidence"), Input("forecast_cost", "money")
COVERED, AS_INTERVALS = Input("forecast_covered"), switch_input("forecast_intervals", True)
FITTED, UNITS = replace(fitted_field("forecast"), lines=3), Field("forecast_units", "whole")
_BOUNDS = columns("lower", "upper", kind="whole")
BY_PERIOD = Table(
    "forecast_by_period",
    (
        Column("period_number", "whole"),
        Column("failures"),
        *_BOUNDS,
        Column("cumulative"),
        Column("cost", "round_money"),
    ),
)
DRAWN = Table("forecast_drawn", columns("period_number", "failures", "lower", "upper"))
_MOST_PERIODS = 120


@dataclass(frozen=True)
class _Data:
    records: Records
    unit: str
    period: float
    # How they were read.
    said: list[Message]


def _returns(workbook: Workbook, as_intervals: bool, covered: float) -> _Data | None:
    """A name, the units shipped, and then the returns. A first row whose second cell is no number is a heading."""
    area, grid = workbook.canvas(NEVADA)
    filled = [at for at, row in enumerate(grid) if not all(map(is_blank, row))]
    if not filled:
        return None
    is_headed, source = not looks_numeric(grid[filled[0]][1]), source_of(area)
    headings = grid[filled[0]] if is_headed else [None] * len(grid[0])
    rows = [at for at in range(filled[0] + is_headed, filled[-1] + 1) if not _is_total(grid[at][0])]
    periods = [at for at in range(2, len(headings)) if not _is_total(headings[at])]
    if not all(is_blank(headings[at]) for at in periods):
        # Among headed columns, an empty one is only spacing.
        periods = [at for at in periods if not all(is_blank(row[at]) for row in grid)]
    if not rows:
        return None

    def place(row: int, column: int) -> object:
        return source.place(rows[row], periods[column] if column >= 0 else 1)

    starts = first_columns([grid[row][0] for row in rows], [headings[at] for at in periods])
    returns = [[grid[row][at] for at in periods] for row in rows]
    lives = nevada_lives([grid[row][1] for row in rows], returns, place, as_intervals, covered, starts)
    read = max((at + 1 for row in returns for at, cell in enumerate(row) if not is_blank(cell)), default=0)
    said = [Message("forecast.as_intervals" if as_intervals else "forecast.as_exact", periods=read)]
    said += [Message("forecast.totals")] * any(map(_is_total, [*headings, *(row[0] for row in grid)]))
    return _Data(life_records([list(LIFE_KEYS), *lives], Source(area.sheet)), text("forecast.periods"), 1.0, said)


def _is_total(label: object) -> bool:
    return says(label_of(label), "header", "total")


def _in_service(workbook: Workbook) -> _Data | None:
    if workbook.get(PERIOD) is None:
        return None
    with workbook.blaming(PERIOD):
        if not workbook.find(lda.DATA) or not workbook.records(lda.DATA):
            raise InputError("forecast.no_data")
    return _Data(life_data(workbook), workbook.get(lda.UNIT), workbook.positive(PERIOD), [Message("forecast.from_lda")])


def compute(workbook: Workbook) -> Results | None:
    covered = workbook.positive(COVERED, required=False) or math.inf
    returns = _returns(workbook, workbook.get(AS_INTERVALS), covered)
    if not (data := returns or _in_service(workbook)):
        return None
    confidence, periods, cost = (
        workbook.get(CONFIDENCE, to_confidence),
        workbook.positive(PERIODS),
        workbook.positive(COST, required=False),
    )
    with workbook.blaming(PERIODS):
        if periods > _MOST_PERIODS:
            raise InputError("cell.at_most", limit=_MOST_PERIODS)
    options = life_options(workbook.get(DISTRIBUTION), confidence=confidence)
    analysis = analysis_of(data.records, replace(options, allows_location=False))
    if not analysis.fit:
        raise NoEstimateError("fit.no_failures")
    forecast = Forecast.of_survivors(
        analysis.sample, analysis.model, likely_models(analysis.fit), covered * data.period
    )
    each, so_far = forecast.failures(data.period * np.arange(1, periods + 1), confidence)
    rows = [
        (number, own.value, own.lower, own.upper, total.value, cost and cost * own.value)
        for number, (own, total) in enumerate(zip(each, so_far, strict=True), 1)
    ]
    units, total = float(forecast.counts[forecast.ages < forecast.last_age].sum()), so_far[-1]
    values: dict[Field | Table, Any] = {BY_PERIOD: rows, DRAWN: [row[:4] for row in rows], UNITS: units}
    values[FITTED] = model_in_words(analysis.model, data.unit)
    figures = {"failures": about(total.value), "lower": total.lower, "upper": total.upper, "level": percent(confidence)}
    horizon = amount_of(periods * data.period, data.unit)
    said = [Message("forecast.conclusion", units=units, horizon=horizon, first=about(each[0].value), **figures)]
    if cost:
        said.append(
            Message(
                "forecast.cost",
                cost=about(cost * total.value),
                lower=about(cost * total.lower),
                upper=about(cost * total.upper),
            )
        )
    if covered < math.inf:
        said.append(Message("forecast.covered", age=amount_of(covered * data.period, data.unit)))
    oldest = min(float(forecast.ages.max()) + periods * data.period, forecast.last_age)
    unused = [Message("forecast.period_unused")] * bool(returns and workbook.get(PERIOD))
    far = analysis.extrapolation(oldest, lambda age: amount_of(age, data.unit))
    return Results([*said, *data.said], values, [*analysis.misfit_warnings(), *far, *unused])


def example(workbook: Workbook) -> None:
    """Made up: eight months of shipments, under a warranty of twelve."""
    shipped = (400, 420, 380, 450, 470, 440, 480, 500)
    by_age = (
        (1, 3, 4, 6, 5, 8, 7, 9),
        (2, 2, 5, 4, 7, 6, 9),
        (1, 4, 3, 5, 6, 7),
        (2, 3, 6, 5, 8),
        (1, 4, 4, 7),
        (2, 3, 5),
        (1, 4),
        (2,),
    )
    months = [text("example.month", number=number) for number in range(1, len(shipped) + 2)]
    rows: Grid = [
        [month, units, *[None] * at, *own]
        for at, (month, units, own) in enumerate(zip(months, shipped, by_age, strict=False))
    ]
    workbook.redraw(NEVADA, [[None, text("forecast.shipped"), *months[1:]], *rows])
    for field, value in ((COVERED, 12), (COST, 180), (PERIODS, 6)):
        workbook.put(field, value)


_SERIES = (
    Series("forecast", DRAWN, "period_number", "failures", "marked"),
    *(Series(key, DRAWN, "period_number", key, "dashed", 4) for key in ("lower", "upper")),
)
SHEET = Sheet(
    "forecast",
    (
        Tab(
            "forecast",
            (
                Panel(
                    (200, 130),
                    (
                        *section("settings", PERIOD, PERIODS, DISTRIBUTION, CONFIDENCE, COST, COVERED, AS_INTERVALS),
                        *section("results", FITTED, UNITS),
                    ),
                ),
                Panel((60, 66, 60, 60, 84, 76), section("by_period", BY_PERIOD)),
                Panel((200, 200), (Charts((Chart("forecast", "coming_period", "failures", _SERIES),), 18),)),
            ),
            on_screen=3,
        ),
        list_tab("nevada", "nevada", NEVADA, (100, 80, *(66,) * 36)),
    ),
    compute,
    (Action("forecast_failures", "ChartTrendline", then="forecast"),),
    (DRAWN,),
    example,
    task="life",
    needs=("lda",),
    key_figures=(FITTED, UNITS),
)
