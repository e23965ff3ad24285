"""What the Compare sheet shows: of groups, or of life against stresses."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ideg_xl.cells.life.comparison import Comparison
from ideg_xl.cells.life.model_text import model_in_words, model_text
from ideg_xl.cells.life.stresses import StressModel, Term
from ideg_xl.engine.estimate import Estimate
from ideg_xl.engine.life.covariates import bounded
from ideg_xl.engine.life.families import FAMILIES
from ideg_xl.engine.life.models import Model
from ideg_xl.engine.life.nonparametric import plotting_positions
from ideg_xl.engine.life.sample import LifeSample
from ideg_xl.engine.life.significance import Test
from ideg_xl.errors import IdegError
from ideg_xl.framework.layout import Field, Table
from ideg_xl.framework.sheet import Results
from ideg_xl.framework.workbook import Row, Workbook
from ideg_xl.messages import Message, about, joined, number, percent, text
from ideg_xl.reading.numbers import to_confidence
from ideg_xl.reading.records import Records
from ideg_xl.reading.units import lasting
from ideg_xl.sheets.compare import layout
from ideg_xl.sheets.curves import estimate_row

_MOST_POINTS, _MOST_EFFECTS = 200, 4


@dataclass(frozen=True)
class _Level:
    """A group, a level of the stresses, or the use level, which has no data."""

    name: str
    sample: LifeSample | None
    model: Model | None = None
    b10: Estimate | None = None

    def row(self) -> Row:
        row: dict[str, object] = {"group": self.name}
        if self.sample:
            row |= {"units": self.sample.units, "failures": self.sample.failures}
        if self.model and self.b10:
            row |= {"shape": self.model.parameters.get("shape"), "median": float(self.model.quantile(0.5))}
            row |= {"b10": self.b10.value, "lower": self.b10.lower, "upper": self.b10.upper}
        return row


def _terms(workbook: Workbook, records: Records) -> Iterator[Term]:
    for key, (name, relation, use) in layout.TERMS.items():
        if records.has(key):
            label, blame = (
                workbook.get(name) or text(f"column.{key}"),
                partial(IdegError.at, place=workbook.place_of(use)),
            )
            yield Term(key, label, workbook.require(relation), workbook.get(use, lambda cell: cell), blame)
    if records.has("group") and any(map(records.has, layout.STRESSES)):
        blame = partial(IdegError.at, place=workbook.place_of(layout.GROUP_IN_USE))
        yield Term("group", text("column.group"), "category", workbook.get(layout.GROUP_IN_USE), blame)


def analysed(workbook: Workbook) -> Comparison | StressModel:
    records = workbook.records(layout.DATA).into(workbook.get(layout.UNIT))
    settings = FAMILIES[workbook.get(layout.DISTRIBUTION)], workbook.get(layout.CONFIDENCE, to_confidence)
    terms = list(_terms(workbook, records))
    return StressModel(records, terms, *settings) if terms else Comparison(records, *settings)


def compute(workbook: Workbook) -> Results | None:
    if not workbook.records(layout.DATA):
        return None
    found, unit = analysed(workbook), workbook.get(layout.UNIT)
    return _compared(found, unit) if isinstance(found, Comparison) else _stressed(found, unit)


def _p_rows(**tests: Test) -> list[tuple[object, ...]]:
    return [estimate_row(Message(f"compare.p_{key}"), test.p_value) for key, test in tests.items() if test.freedom > 0]


def _compared(found: Comparison, unit: str) -> Results:
    levels = [
        _Level(name, own.sample, own.model, own.life(0.1))
        if (own := found.analyses.get(at))
        else _Level(name, found.groups.sample_of(at))
        for at, name in enumerate(found.names)
    ]
    summary = (
        [] if math.isnan(found.ratio.value) else [estimate_row(Message("compare.ratio", **found.ends), found.ratio)]
    )
    if not math.isnan(found.p_value) and found.p_value != found.logrank.p_value:
        summary.append(estimate_row(Message("compare.p_verdict"), found.p_value))
    summary += _p_rows(logrank=found.logrank, same_life=found.same_life, common_shape=found.same_shape)
    return Results(list(found.sentences(unit)), {layout.SUMMARY: summary, **_shown(levels)}, found.warnings(), unit)


def _levels(found: StressModel) -> Iterator[_Level]:
    if found.in_use:
        yield _Level(text("compare.in_use"), None, found.in_use.centre, found.life(0.1))
    if cells := found.cells:
        for at, record in enumerate(np.unique(cells.group, return_index=True)[1].tolist()):
            name = " / ".join(each if isinstance(each, str) else number(each, 6) for each in found.levels_of(record))
            own = found.at_record(record)
            early = bounded(own, lambda model: float(model.quantile(0.1)))
            yield _Level(name, cells.sample_of(at), own.centre, early)


def _stressed(found: StressModel, unit: str) -> Results:
    lives = {"b10": found.life(0.1), "mean_life": found.mean_life} if found.in_use else {}
    summary = [estimate_row(Message(f"compare.{key}_in_use", unit=unit), life) for key, life in lives.items()]
    summary += [
        estimate_row(Message("compare.effect", name=key), found.effects[key]) for key in found.keys[:_MOST_EFFECTS]
    ]
    summary += [estimate_row(Message("parameter.sigma"), found.sigma), *_p_rows(**found.checks)]
    values, said = {layout.SUMMARY: summary, **_shown(list(_levels(found)))}, []
    if found.in_use:
        model, early = found.in_use.centre, lives["b10"]
        values |= {layout.MODEL: model_text(model), layout.FITTED: model_in_words(model, unit)}
        bounds = {"lower": about(early.lower), "upper": about(early.upper), "level": percent(found.confidence)}
        said.append(
            Message(
                "compare.at_use",
                life=lasting(about(early.value), unit),
                mean=lasting(about(model.mean()), unit),
                **bounds,
            )
        )
    shown = [key for key in found.keys if found.effects[key].lower * found.effects[key].upper > 0]
    unshown = [key for key in found.keys if key not in shown]
    said += [
        Message(f"compare.{key}", names=joined(own)) for key, own in (("matters", shown), ("unshown", unshown)) if own
    ]
    return Results(said, values, found.warnings(), unit)


def _shown(levels: Sequence[_Level]) -> dict[Field | Table, Any]:
    """Each curve has its name beside it, and its own points."""
    lines: list[Row] = []
    points: list[Row] = []
    named = []
    drawn = [(each, each.model) for each in levels if each.model and (not each.sample or each.sample.failures)]
    for at, (level, model) in enumerate(drawn[: layout.MOST_CURVES], 1):
        seen = plotting_positions(level.sample) if level.sample else None
        most = min(2 * seen.probability.max(initial=0.01), 0.99) if seen else 0.6
        shares = np.geomspace(min(0.01, most / 20), most, 60)
        lines += [
            {"time": time, f"curve_{at}": share}
            for time, share in zip(model.quantile(shares), shares, strict=True)
            if time > 0
        ]
        # At different heights, so that the names do not overlap.
        share = most * (0.9 - 0.15 * at)
        named.append((level.name, max(float(model.quantile(share)), 0) or None, share))
        pairs = np.c_[seen.time, seen.probability][:: 1 + seen.time.size // _MOST_POINTS].tolist() if seen else []
        points += [{"time": time, f"curve_{at}": share} for time, share in pairs]
    return {
        layout.BY_GROUP: [level.row() for level in levels],
        layout.CURVES: lines,
        layout.SEEN: points,
        layout.NAMED: named,
    }
