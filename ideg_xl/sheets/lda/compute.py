"""What the LDA sheet shows for its data and settings."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from ideg_xl.cells.life.model_text import model_in_words, model_text
from ideg_xl.cells.life.populations import design_out_sentence
from ideg_xl.cells.life.report import analysis_of, bounds_note, life_options, pattern_sentence, rank_verdict
from ideg_xl.engine.life.analysis import Analysis
from ideg_xl.engine.life.compound import Defective
from ideg_xl.engine.life.models import Exponential
from ideg_xl.engine.life.nonparametric import kaplan_meier
from ideg_xl.framework.layout import Field, Table
from ideg_xl.framework.sheet import Results
from ideg_xl.framework.workbook import Workbook
from ideg_xl.messages import Message
from ideg_xl.reading.numbers import to_confidence
from ideg_xl.reading.records import Records
from ideg_xl.reading.units import amount_of, lasting
from ideg_xl.sheets.curves import calculator_rows, curve_rows, estimate_row
from ideg_xl.sheets.lda import layout
from ideg_xl.sheets.lda.modes import mode_cells, modes_of
from ideg_xl.sheets.lda.plot import MOST_POINTS, probability_plot
from ideg_xl.sheets.saved import pattern_label


def life_data(workbook: Workbook) -> Records:
    return workbook.records(layout.DATA).into(workbook.get(layout.UNIT))


def analyse(workbook: Workbook, records: Records) -> Analysis:
    get = workbook.get
    settings = (get(layout.DISTRIBUTION), get(layout.METHOD), get(layout.CONFIDENCE, to_confidence), get(layout.BOUNDS))
    options = life_options(*settings, get(layout.SHAPE), get(layout.CORRECTION), get(layout.RANK_METHOD))
    return analysis_of(records, options)


def compute(workbook: Workbook) -> Results | None:
    if not workbook.records(layout.DATA):
        return None
    records, unit = life_data(workbook), workbook.get(layout.UNIT)
    analysis = analyse(workbook, records)
    fit, model, sample = analysis.fit, analysis.model, analysis.sample
    share = workbook.percentage(layout.PERCENT)
    time = workbook.positive(layout.TIME, required=False, or_zero=True)
    if time is None:
        time = float(f"{min(max(model.quantile(0.5), 0), sample.oldest):.2g}")

    life, mean_life = analysis.life(share / 100), analysis.mean_life()
    summary = [estimate_row(Message(f"parameter.{name}"), value) for name, value in analysis.parameters.items()]
    if fit:
        figures = {"deviation": model.standard_deviation(), "sample_deviation": sample.standard_deviation}
        figures |= {"loglik": fit.loglik, "r2": analysis.r2, "misfit": analysis.misfit}
        # The table has room for two parameters, and in format 1 it is a row shorter.
        room = area.rows - 1 if (area := workbook.find(layout.SUMMARY)) else math.inf
        for key in ("sample_deviation", "r2", "deviation"):
            if len(summary) + len(figures) > room or (key == "sample_deviation" and np.isnan(figures[key])):
                del figures[key]
        summary += [estimate_row(Message(f"quantity.{key}", unit=unit), value) for key, value in figures.items()]
    at_time = (analysis.reliability(time), analysis.unreliability(time), float(model.hazard(time)) if fit else np.nan)
    values: dict[Field | Table, Any] = {
        layout.PATTERN: pattern_label(analysis),
        layout.COUNTS: Message("lda.counts", failures=sample.failures, suspensions=sample.suspensions),
        layout.BOUNDS_USED: bounds_note(analysis),
        layout.SUMMARY: summary,
        layout.CALCULATOR: calculator_rows(time, share, unit, *at_time, mean_life, life),
        **probability_plot(analysis),
    }
    if fit:
        # To where nearly all have failed, but not so far that the data shrink into a corner.
        end = max(min(float(model.quantile(0.995)), 3 * sample.oldest), sample.oldest)
        values |= {layout.MODEL: model_text(model), layout.FITTED: model_in_words(model, unit)}
        values[layout.CURVES] = curve_rows(model, end)
        values |= {layout.RANKING: _ranking(analysis), layout.OBSERVED: _observed(analysis)}
        lives = Message("lda.lives", mean=lasting(mean_life.value, unit), percent=share, life=lasting(life.value, unit))
    else:
        lives = Message("lda.life_at_least", percent=share, life=lasting(life.lower, unit))
    conclusion = [pattern_sentence(analysis, unit)]
    if not analysis.two_populations and not isinstance(model, Defective):
        conclusion.append(lives)
    if modes := modes_of(analysis, records):
        values[layout.MODES] = list(map(mode_cells, modes))
        conclusion.append(design_out_sentence(modes, unit))
    if analysis.options.best:
        conclusion.append(Message("lda.best", name=Message(f"distribution.{analysis.recipe.family.key}")))
    if fit and analysis.pattern.key in ("wear_out", "early") and isinstance(model, Exponential):
        conclusion[1:1] = [Message("lda.ageless")]
    far = [
        each
        for age in (time, float(model.quantile(share / 100)))
        if age < math.inf
        for each in analysis.extrapolation(age, lambda amount: amount_of(amount, unit))
    ]
    return Results(conclusion, values, [*records.notes, *analysis.warnings(), *far], unit)


def _ranking(analysis: Analysis) -> list[tuple[object, ...]]:
    ranking = analysis.ranking
    rows: list[tuple[Any, ...]] = [(e.family, e.fit.aicc, e.weight, rank_verdict(e, ranking)) for e in ranking.ranked]
    rows += [(family, None, None, "none") for family in ranking.refused]
    return [(Message(f"distribution.{f.key}"), aicc, w, Message(f"rank.{verdict}")) for f, aicc, w, verdict in rows]


def _observed(analysis: Analysis) -> Iterable[tuple[float, float]]:
    """The Kaplan-Meier staircase or, for inspection data, the plotted points joined."""
    if analysis.sample.has_intervals:
        return zip(analysis.points.time, 1 - analysis.points.probability, strict=True)
    curve = kaplan_meier(analysis.sample)
    time = np.concatenate([[0], np.repeat(curve.time, 2), [analysis.sample.oldest]])
    reliability = np.repeat(np.append(1, curve.reliability), 2)
    stride = 1 + time.size // (MOST_POINTS // 10)
    return zip(time[::stride], reliability[::stride], strict=True)
