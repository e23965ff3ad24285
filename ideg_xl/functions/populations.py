"""Life data past one distribution: modes, groups, stresses, forecasts and demonstration tests."""

import math
from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from ideg_xl.cells.life.comparison import REGRESSED, Comparison
from ideg_xl.cells.life.data import life_records, life_sample, names_of
from ideg_xl.cells.life.model_text import looks_like_model, model_text, read_model
from ideg_xl.cells.life.populations import ModeRow, mode_rows
from ideg_xl.cells.life.report import DISTRIBUTIONS, analysis_of, life_options, wanted_for
from ideg_xl.cells.life.stresses import stress_model
from ideg_xl.cells.life.warranty import LIFE_KEYS, nevada_lives
from ideg_xl.cells.reports import Report, table
from ideg_xl.engine.life.demonstration import time_to_test, units_to_test
from ideg_xl.engine.life.families import FAMILIES, MODES
from ideg_xl.engine.life.fit import Recipe, fit
from ideg_xl.engine.life.forecast import Forecast, likely_models
from ideg_xl.engine.life.models import Model
from ideg_xl.engine.life.sample import LARGEST_TIME
from ideg_xl.errors import InputError, NoEstimateError
from ideg_xl.functions.arguments import Data
from ideg_xl.functions.registry import (
    Argument,
    Confidence,
    Example,
    choice,
    number,
    positive,
    switch,
    whole,
    worksheet_function,
)
from ideg_xl.messages import Message, percent
from ideg_xl.reading.numbers import to_confidence
from ideg_xl.reading.source import Source
from ideg_xl.reading.tables import refuse_what_may_matter
from ideg_xl.reading.values import Grid, as_grid, as_text
from ideg_xl.reading.words import choose

Distribution = Annotated[str, choice(", ".join(REGRESSED) + ".", "distribution", REGRESSED)]
OneSided = Annotated[float, Argument("One-sided confidence level, such as 0.9.", to_confidence, never_zero=True)]
Failures = Annotated[int, whole("The failures that the test may have and still pass.")]

_MODES = [["time", "mode"], [10.0, "leak"], [20.0, "wear"], [30.0, "leak"], [40.0, "wear"]]
_GROUPS = [["time", "group"], [10.0, "A"], [30.0, "A"], [40.0, "B"], [80.0, "B"]]
_LOADS = [["time", "load"], [10.0, 4.0], [30.0, 4.0], [40.0, 2.0], [120.0, 2.0]]
_MODE_KEYS = (
    *("mode", "failures", "shape", "scale", "model", "shape_lower", "shape_upper", "scale_lower", "scale_upper"),
    *(f"{life}{end}" for life in ("b10", "mttf", "b10_without", "mttf_without") for end in ("", "_lower", "_upper")),
    "note",
)


def _mode_cells(row: ModeRow) -> list[object]:
    figures = {
        **row.parameters,
        "b10": row.b10,
        "mttf": row.mean,
        "b10_without": row.b10_without,
        "mttf_without": row.mean_without,
    }
    cells: dict[str, object] = {
        "mode": row.name,
        "failures": row.failures,
        "model": model_text(row.model),
        "note": row.note,
    }
    for key, figure in figures.items():
        cells |= {key: figure.value, f"{key}_lower": figure.lower, f"{key}_upper": figure.upper}
    return [cells.get(key) for key in _MODE_KEYS]


@worksheet_function(
    "table", Example((_MODES, "exponential"), 25.0, "a total time of 100 over 4 failures", (3, 12)), slow=True
)
def LIFE_MODES(
    data: Annotated[Any, Argument("Life data with a column mode, which names each failure's.")],
    distribution: Distribution = "weibull",
    confidence: Confidence = 0.9,
) -> Grid:
    """A fit for each failure mode, with the others as suspensions, and the life gained by designing it out.

    Columns: `mode`, `failures`, `shape`, `scale` and `model`; `b10` and `mttf` of the mode alone; `b10_without` and
    `mttf_without`, the part's if that mode were gone; each figure's Fisher bounds, as `shape_lower` and so on; and
    `note`. The last row, `all`, is the part as it is. The modes are taken to be independent.
    """
    records = refuse_what_may_matter(life_records(data, Source("data"), wanted=("mode",)))
    sample = life_sample(records)
    recipe = Recipe(MODES, modes=names_of(records, sample, "mode"), of_each_mode=FAMILIES[distribution])
    *modes, whole = mode_rows(fit(sample, recipe), confidence, "fisher")
    return table(_MODE_KEYS, map(_mode_cells, [*modes, replace(whole, note=" ".join(map(str, records.all_notes())))]))


@worksheet_function("report", Example((_GROUPS, "exponential"), 3.0, "the mean lives, 60 / 20", "ratio"), slow=True)
def LIFE_COMPARE(
    data: Annotated[Any, Argument("Life data with a column group, such as the supplier, batch or design.")],
    distribution: Distribution = "weibull",
    confidence: Confidence = 0.9,
) -> Grid:
    """Whether some groups last longer than others, and by how much.

    Keys: `logrank`, `likelihood_ratio` (separate fits against one) and `common_shape`, each with a `…_p`; `ratio`, the
    life of the group `longest` over that of `shortest`, with one shape for all; and `verdict` (`different` or
    `not shown`) with `verdict_p`, which allows for few failures as the first two tests do not. Where the shapes
    differ, no one ratio holds at every age, and a warning says so.
    """
    records = life_records(data, Source("data"), wanted=("group",))
    return Comparison(records, FAMILIES[distribution], confidence).report().rows()


@worksheet_function(
    "report", Example((_LOADS, [["load", "power", 1.0]], "exponential"), 320.0, "80 × 80 / 20", "mttf"), slow=True
)
def LIFE_REGRESS(
    data: Annotated[Any, Argument("Life data with a column for each stress or other covariate.")],
    terms: Annotated[
        Any, Argument("A table column, relation, use: each column's header, its relation and its use level.")
    ],
    distribution: Distribution = "weibull",
    confidence: Confidence = 0.9,
) -> Grid:
    """Life against stresses, as in an accelerated test, and the life at the use level.

    Relations: `linear`, `power`, `reciprocal`, `category`, and `arrhenius` and `eyring`, which are in eV and take °C
    unless the header says kelvin or °F. Keys: `intercept` and each column's header, as effects on the log of life;
    `sigma`, `shape` and `loglik`; `b10`, `median`, `mttf` and `model` at the use level; and the checks `common_shape`
    and `lack_of_fit`, each with a `…_p`. A category's effects are against its first level, and with over two levels
    their keys are such as `supplier: B`.
    """
    return stress_model(data, terms, FAMILIES[distribution], confidence).report().rows()


def _model_or_distribution(cell: object) -> Model | str:
    is_text = isinstance(cell, Model) or looks_like_model(as_text(cell)) or "(" in as_text(cell)
    return read_model(cell) if is_text else choose(cell, "distribution", DISTRIBUTIONS)


_RUNNING = [["time", "state", "count"], [50.0, "F", 2.0], [100.0, "S", 9.0]]


@worksheet_function(
    "report", Example((_RUNNING, 100.0, "exponential"), 1.6314232, "9 (1 − exp(−0.2))", "failures"), slow=True
)
def LIFE_FORECAST(
    data: Data,
    horizon: Annotated[float, number("The further running time of each unit that still works.")],
    model: Annotated[
        Any,
        Argument(
            "A distribution to fit, or model text to take as exact. Blank fits a Weibull.", _model_or_distribution, True
        ),
    ] = "weibull",
    confidence: Confidence = 0.9,
) -> Grid:
    """The failures to expect among the units that still work, with prediction bounds.

    Keys: `failures`, `units` and `model`. Every suspension is taken to be in service, and a unit that fails is not
    replaced. The bounds allow for chance and, unless model text is given, for the fit's uncertainty.
    """
    if not 0 < horizon < LARGEST_TIME:
        raise InputError("cell.not_positive").at("horizon")
    records, report = life_records(data, Source("data"), wanted=wanted_for(model)), Report()
    if isinstance(model, Model):
        forecast, warnings = Forecast.of_survivors(life_sample(records), model), []
    else:
        analysis = analysis_of(records, replace(life_options(model, confidence=confidence), allows_location=False))
        if not analysis.fit:
            raise NoEstimateError("fit.no_failures")
        forecast = Forecast.of_survivors(analysis.sample, analysis.model, likely_models(analysis.fit))
        warnings = [*analysis.misfit_warnings(), *analysis.extrapolation(float(forecast.ages.max()) + horizon)]
    note = Message("forecast.bounds" if forecast.likely else "forecast.bounds_exact", level=percent(confidence, 6))
    report.add("failures", forecast.failures(np.array([horizon]), confidence)[0][0], note)
    report.add("units", forecast.counts.sum())
    report.add("model", model_text(forecast.model))
    report.warn([*records.notes, *warnings])
    return report.rows()


@worksheet_function(
    "table", Example(([[100.0], [140.0]], [[3.0, 4.0], [0.0, 2.0]]), 5.0, "3 + 2 in their first month", (1, 2))
)
def WARRANTY_DATA(
    shipped: Annotated[Any, Argument("The units shipped in each period, oldest first.")],
    returns: Annotated[
        Any, Argument("A row for each shipment, and a column for each period from the one after the first.")
    ],
    as_intervals: Annotated[
        bool, switch("TRUE takes a return to have failed within its period, and FALSE at its end.")
    ] = False,
    warranty: Annotated[float, positive("The periods for which a unit is covered, if some are older.")] = math.inf,
) -> Grid:
    """Life data, in periods, from a Nevada chart of shipments and returns.

    Columns: `time`, `state`, `count` and `time_end`. Failures at the ends of periods make the shape look steeper and
    the forecast higher than intervals do. Put 0 in the last period if it had no returns.
    """
    if not warranty > 0:
        raise InputError("cell.not_positive").at("warranty")
    lots = [cell for row in as_grid(shipped) for cell in row]

    def place(row: int, column: int) -> object:
        return Source("shipped").place(row, 0, wide=False) if column < 0 else Source("returns").place(row, column)

    return table(LIFE_KEYS, nevada_lives(lots, as_grid(returns), place, as_intervals, warranty))


def _require_failures(failures: int) -> None:
    if not 0 <= failures <= 1e9:
        raise InputError("cell.negative" if failures < 0 else "cell.at_most", limit=1e9).at("failures")


@worksheet_function("number", Example((0.8, 0.9), 11.0, "ln 0.1 / ln 0.8, rounded up"))
def TEST_UNITS(
    reliability: Annotated[float, number("The reliability to be shown, such as 0.9.")],
    confidence: OneSided,
    failures: Failures = 0,
    shape: Annotated[float | None, positive("The Weibull shape, for a test that is longer or shorter.")] = None,
    time_ratio: Annotated[
        float, positive("The test's length over the life at which the reliability is to hold.")
    ] = 1.0,
) -> float:
    """The units to test, to show a reliability at a confidence."""
    _require_failures(failures)
    for name in (name for name, value in (("shape", shape or 1), ("time_ratio", time_ratio)) if not 1e-6 < value < 1e6):
        raise InputError("cell.not_positive").at(name)
    if shape is None and time_ratio != 1:
        raise InputError("test.needs_shape").at("shape")
    return float(
        units_to_test(reliability, confidence, failures, math.exp(min((shape or 1) * math.log(time_ratio), 300)))
    )


@worksheet_function("number", Example((1000.0, 0.9), 2302.585093, "1000 ln 10"))
def TEST_TIME(
    mtbf: Annotated[float, number("The MTBF to be shown.")], confidence: OneSided, failures: Failures = 0
) -> float:
    """The running time, of all the units together, that shows an MTBF at a confidence. The rate must be constant."""
    _require_failures(failures)
    if not 0 < mtbf < LARGEST_TIME:
        raise InputError("cell.not_positive").at("mtbf")
    return time_to_test(mtbf, confidence, failures)
