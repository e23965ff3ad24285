"""Life against stresses and other columns: their relations, the life at the use level, and the checks."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from ideg_xl.cells.life.comparison import DOUBTFUL, add_test, numbered
from ideg_xl.cells.life.data import LIFE_COLUMNS, life_records, life_sample, names_of
from ideg_xl.cells.life.model_text import model_text
from ideg_xl.cells.life.report import method_note
from ideg_xl.cells.repairable.events import p_value_text
from ideg_xl.cells.reports import Report
from ideg_xl.engine.estimate import Estimate
from ideg_xl.engine.life.analysis import FEW_FAILURES
from ideg_xl.engine.life.bounds import Fisher
from ideg_xl.engine.life.comparison import Groups
from ideg_xl.engine.life.covariates import Design, Regression, UnsettledError, bounded
from ideg_xl.engine.life.families import Family
from ideg_xl.engine.life.sample import LifeSample
from ideg_xl.engine.life.significance import Test, curvature
from ideg_xl.engine.numerics import Floats, floats
from ideg_xl.errors import IdegError, InputError, NoEstimateError, refuse
from ideg_xl.messages import Message, about, listed
from ideg_xl.reading.answers import Answers
from ideg_xl.reading.numbers import to_number, without_percent_sign
from ideg_xl.reading.records import Records
from ideg_xl.reading.roles import LABEL, Columns
from ideg_xl.reading.source import Source
from ideg_xl.reading.tables import read_records
from ideg_xl.reading.temperatures import doubtful_scale, kelvins
from ideg_xl.reading.units import Unit
from ideg_xl.reading.values import as_text, is_blank, shown
from ideg_xl.reading.words import choose, normalised, says, without_accents, without_unit

RELATIONS = ("linear", "power", "arrhenius", "eyring", "reciprocal", "category")
# Meeker and Escobar's figure for one over Boltzmann's constant, in kelvins per electronvolt.
_PER_ELECTRONVOLT = 11605.0
_TERM_COLUMNS = Columns(("term_column", "relation"), ("use",))
_MOST_CELLS = 30
# A use level is far off if it lies beyond the tests by more than their span, or lasts so many times their length.
_FAR_LIVES = 30.0
_RESERVED = ("intercept", "sigma", "shape", "loglik", "b10", "median", "mttf", "model", "failures", "warning")


@dataclass(frozen=True)
class Term:
    """`key` is its column's among the records. `name` may tell its unit, and `use` is as typed."""

    key: str
    name: str
    relation: str
    use: Any
    # Puts the place of the use level in front of a problem.
    blame: Callable[[IdegError], IdegError]


@dataclass(frozen=True)
class _Effect:
    """A term's columns of the design: by record, and at the use level."""

    keys: list[str]
    columns: Floats
    offsets: Floats | float
    at_use: Floats | None
    offset_at_use: float
    # By record, as it was given.
    levels: Sequence[Any]


def stress_model(data: Any, terms: Any, family: Family, confidence: float) -> "StressModel":
    """A column that the terms name is a stress, even if its header, such as Frequency, could be a count's."""
    table = read_records(terms, _TERM_COLUMNS, Source("terms"), in_order=True)
    names = [name for name in table.texts("term_column", required=True) if LIFE_COLUMNS.claim("time", name) < LABEL]

    def read(barred: Sequence[str]) -> Records:
        return life_records(data, Source("data", answers=Answers(unused=frozenset(barred))), wanted=("others",))

    records = read(names)
    # A term may leave out its column's unit.
    if taken := [header for header in records.headers.values() if without_unit(header) in map(normalised, names)]:
        records = read([*names, *taken])
    return StressModel(records, _terms_of(table, records), family, confidence)


def _terms_of(records: Records, data: Records) -> list[Term]:
    """Each named column of the data gets a key of its own."""
    terms, relations = list[Term](), records.each("relation", lambda cell: choose(cell, "relation", RELATIONS))
    for index, name in enumerate(records.texts("term_column")):
        fitting = [header for header in data.others if normalised(name) in (normalised(header), without_unit(header))]
        if len(fitting) != 1 or any(term.name == fitting[0] for term in terms):
            problem = InputError("regress.column", found=shown(name), choices=listed(list(data.others)) or "-")
            raise problem.at(records.place(index, "term_column"))
        key, place = f"term {index}", records.place(index, "use")
        data.take(key, fitting[0])
        terms.append(
            Term(key, fitting[0], relations[index], records.column("use")[index], partial(IdegError.at, place=place))
        )
    if not terms:
        raise InputError("cell.empty").at(records.source.name)
    return terms


def _transformed(term: Term, levels: Floats) -> tuple[Floats, Floats | float]:
    """The column of the design, and the part of the log of life that is known."""
    if term.relation == "linear":
        refuse(np.abs(levels) > 1e100, term.key, "record.extreme_time")
        return levels, 0.0
    levels = kelvins(levels, term.name) if term.relation in ("arrhenius", "eyring") else levels
    refuse(~((levels > 1e-100) & (levels < 1e100)), term.key, "regress.not_positive")
    if term.relation == "power":
        return np.log(levels), 0.0
    return (1 if term.relation == "reciprocal" else _PER_ELECTRONVOLT) / levels, -np.log(levels) * (
        term.relation == "eyring"
    )


def _effect(term: Term, records: Records, sample: LifeSample) -> _Effect:
    key = f"{term.name} (effect)" if term.name in _RESERVED else term.name
    if term.relation == "category":
        records.texts(term.key, required=True)
        names, numbers = numbered(names_of(records, sample, term.key))
        wanted = without_accents(as_text(term.use)).casefold()
        used = [at for at, name in enumerate(names) if wanted in ("", without_accents(name).casefold())]
        if not used:
            raise term.blame(InputError("cell.unknown_choice", found=shown(term.use), choices=listed(names)))
        if len(names) < 2:
            raise NoEstimateError("regress.does_not_vary", name=term.name)
        if sample.failures and not (failing := np.bincount(numbers, ~sample.suspended)).all():
            raise NoEstimateError("regress.level_without_failure", name=term.name, level=names[int(failing.argmin())])
        keys, others = [key] if len(names) == 2 else [f"{key}: {name}" for name in names[1:]], np.arange(1, len(names))
        at_use = None if is_blank(term.use) else floats(others == used[0])
        return _Effect(
            keys, floats(numbers[:, None] == others), 0.0, at_use, 0.0, [names[at] for at in numbers.tolist()]
        )
    if "%" in term.name:
        # The levels are then in percent, whether or not a cell repeats the sign.
        term = replace(term, use=without_percent_sign(term.use))
        records = replace(records, cells={term.key: list(map(without_percent_sign, records.column(term.key)))})
    given = replace(records, units={term.key: Unit()}).numbers(term.key)
    with records.locating():
        column, offsets = (
            sample.of_records(each) if np.ndim(each) else each for each in map(floats, _transformed(term, given))
        )
    try:
        use, offset = (None, 0.0) if is_blank(term.use) else _transformed(term, floats([to_number(term.use)]))
    except IdegError as error:
        raise term.blame(InputError(error.message.key, **error.message.values)) from None
    return _Effect([key], column[:, None], offsets, use, float(np.sum(offset)), sample.of_records(given).tolist())


class StressModel:
    def __init__(self, records: Records, terms: Sequence[Term], family: Family, confidence: float) -> None:
        self.sample, self.terms, self.confidence = life_sample(records), terms, confidence
        self._effects = effects = [_effect(term, records, self.sample) for term in terms]
        self._notes = records.all_notes()
        if says(counts := records.headers.get("count", ""), "header", "frequency"):
            self._notes.append(Message("regress.as_counts", header=counts))
        self.design = Design(np.hstack([each.columns for each in effects]), sum(each.offsets for each in effects))
        self.keys = [key for each in effects for key in each.keys]
        try:
            self.fit = Regression(self.sample, family, self.design)
        except UnsettledError as error:
            raise self._why_unsettled(error.column) from None
        self.sigma, self.effects = self.fit.sigma(confidence), self._estimated_effects()

    def _why_unsettled(self, column: int) -> NoEstimateError:
        values = self.design.columns[:, column]
        is_level = np.ptp(values[~self.sample.suspended]) == 0
        key = "does_not_vary" if np.ptp(values) == 0 else "fails_at_one_level" if is_level else "goes_with_another"
        return NoEstimateError(f"regress.{key}", name=self.keys[column])

    def _estimated_effects(self) -> dict[str, Estimate]:
        rows = np.eye(len(self.keys))
        found = {key: self.fit.effect(row, self.confidence) for key, row in zip(self.keys, rows, strict=True)}
        return {"intercept": self.fit.effect(0 * rows[0], self.confidence, intercept=True), **found}

    @cached_property
    def _use(self) -> Floats | None:
        levels = [each.at_use for each in self._effects if each.at_use is not None]
        return np.concatenate(levels) if len(levels) == len(self._effects) else None

    @cached_property
    def in_use(self) -> Fisher | None:
        offset = sum(each.offset_at_use for each in self._effects)
        return None if self._use is None else self.fit.at(self._use, offset, self.confidence)

    def life(self, share: float) -> Estimate:
        return bounded(self.in_use, lambda model: float(model.quantile(share))) if self.in_use else Estimate(math.nan)

    @property
    def mean_life(self) -> Estimate:
        return bounded(self.in_use, lambda model: model.mean()) if self.in_use else Estimate(math.nan)

    @cached_property
    def cells(self) -> Groups | None:
        """The records by their levels, unless these are too many."""
        numbers: dict[tuple[Any, ...], int] = {}
        cell = [
            numbers.setdefault(levels, len(numbers))
            for levels in zip(*(each.levels for each in self._effects), strict=True)
        ]
        return (
            Groups(self.sample, np.array(cell), self.fit.family, self.fit.found)
            if len(numbers) <= _MOST_CELLS
            else None
        )

    def levels_of(self, record: int) -> list[Any]:
        return [each.levels[record] for each in self._effects]

    def at_record(self, record: int) -> Fisher:
        offset = float(np.broadcast_to(self.design.offsets, self.sample.count.shape)[record])
        return self.fit.at(self.design.columns[record], offset, self.confidence)

    @cached_property
    def checks(self) -> dict[str, Test]:
        cells = self.cells
        lack_of_fit = cells.lack_of_fit(self.fit) if cells else Test()
        if not lack_of_fit.freedom and (not cells or len(cells.fitted) > self.fit.scales):
            lack_of_fit = curvature(self.fit, self.design)
        return {"common_shape": cells.same_shape() if cells else Test(), "lack_of_fit": lack_of_fit}

    def far_off(self) -> Iterator[Message]:
        if self._use is None or not self.in_use:
            return
        failing, oldest = self.design.columns[~self.sample.suspended], self.sample.oldest
        beyond = np.maximum(failing.min(axis=0) - self._use, self._use - failing.max(axis=0)) / np.ptp(failing, axis=0)
        times = float(self.in_use.centre.quantile(0.1)) / oldest
        if beyond.max() > 1 or (beyond.max() > 0 and times > _FAR_LIVES):
            yield Message(
                "regress.far", name=self.keys[int(beyond.argmax())], oldest=oldest, life=about(times * oldest, 3)
            )

    def warnings(self) -> list[Message]:
        found = [*self._notes, *self.far_off(), *[Message("regress.poor_fit")] * self.fit.is_poor]
        for key, test in self.checks.items():
            found += [Message(f"regress.{key}", p=p_value_text(test.p_value))] if test.p_value < DOUBTFUL else []
        for term, effect in zip(self.terms, self._effects, strict=True):
            if term.relation in ("arrhenius", "eyring"):
                scale = doubtful_scale(term.name, min(effect.levels))
                found += [Message("regress.taken_in", name=term.name, scale=scale)] * bool(scale)
                found += [Message("regress.heat_helps", name=term.name)] * (self.effects[effect.keys[0]].value < 0)
        if self.sample.failures < FEW_FAILURES + 2 * len(self.keys):
            found.append(Message("warning.few_failures", failures=self.sample.failures))
        if not self.checks["lack_of_fit"].freedom and any(term.relation != "category" for term in self.terms):
            found.append(Message("regress.relation_unchecked"))
        return found + [Message("regress.no_use")] * (self.in_use is None)

    def report(self) -> Report:
        report, note, sigma = Report(), method_note("fisher", self.confidence), self.sigma
        for key, effect in (self.effects | {"sigma": sigma}).items():
            report.add(key, effect, "" if math.isnan(effect.lower) else note)
        if "shape" in self.fit.family.parameters:
            report.add("shape", Estimate(1 / sigma.value, 1 / sigma.upper, 1 / sigma.lower), note)
        report.add("loglik", self.fit.loglik)
        for key, life in (("b10", self.life(0.1)), ("median", self.life(0.5)), ("mttf", self.mean_life)):
            report.add(key, life, note if self.in_use else "")
        report.add("model", model_text(self.in_use.centre) if self.in_use else "")
        for key, test in self.checks.items():
            add_test(report, key, test, Message("regress.unchecked"))
        report.add("failures", self.sample.failures)
        report.warn(self.warnings())
        return report
