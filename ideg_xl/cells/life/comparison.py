"""Groups of life data compared, in words and as a report."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ideg_xl.cells.life.data import life_sample, names_of
from ideg_xl.cells.life.report import method_note
from ideg_xl.cells.repairable.events import p_value_text
from ideg_xl.cells.reports import Report
from ideg_xl.engine.estimate import Estimate
from ideg_xl.engine.life.analysis import FEW_FAILURES, Analysis, Options
from ideg_xl.engine.life.comparison import Groups, Test, logrank
from ideg_xl.engine.life.families import FAMILIES, GAMMA, Family
from ideg_xl.engine.life.fit import Recipe
from ideg_xl.engine.life.mle import Maximum
from ideg_xl.engine.repairable.fleet import Indexes
from ideg_xl.errors import InputError, NoEstimateError
from ideg_xl.messages import Message, about, listed, percent
from ideg_xl.reading.records import Records
from ideg_xl.reading.units import amount_of

# Those that are a kernel on a shifted and scaled time.
REGRESSED = tuple(key for key, family in FAMILIES.items() if not family.has_location and family is not GAMMA)
MOST_GROUPS = 50
# A check fails below this p-value.
DOUBTFUL = 0.05


def numbered(names: tuple[str, ...]) -> tuple[list[str], Indexes]:
    """The distinct names in any letter case, in their order, and each one's number."""
    spelled: dict[str, str] = {}
    for name in dict.fromkeys(names):
        spelled.setdefault(name.casefold(), name)
    numbers = {name: list(spelled).index(name.casefold()) for name in set(names)} if len(spelled) <= MOST_GROUPS else {}
    if not numbers:
        raise InputError("compare.too_many", groups=len(spelled), most=MOST_GROUPS)
    return list(spelled.values()), np.array([numbers[name] for name in names], dtype=np.int64)


def add_test(report: Report, key: str, test: Test, note: Message | str = "") -> None:
    report.add(key, test.statistic, note if math.isnan(test.statistic) else "")
    report.add(f"{key}_p", test.p_value)


class Comparison:
    def __init__(self, records: Records, family: Family, confidence: float) -> None:
        self.sample, self.confidence, self._notes = life_sample(records), confidence, records.all_notes()
        if not records.has("group"):
            raise InputError("compare.no_group").at(records.source.name)
        records.texts("group", required=True)
        self.names, group = numbered(names_of(records, self.sample, "group"))
        if len(self.names) < 2:
            raise InputError("compare.one_group", group=self.names[0]).at(records.source.name)
        if not self.sample.failures:
            raise NoEstimateError("fit.no_failures")
        self.groups = Groups(self.sample, group, family)
        self.logrank, self.expected = logrank(self.sample, group)
        self.same_life, self.same_shape = self.groups.same_life(), Test()
        self.ratio, self.no_ratio = Estimate(math.nan), Message("compare.too_few_groups")
        # The longest-lived first: by the fit, or else by the failures that each had for each one expected.
        self.order = np.argsort(self.groups.failures / np.maximum(self.expected, 1e-300), kind="stable").tolist()
        # No fit can place a group that has outlasted the others with no failure.
        spared = self.expected * (self.groups.failures == 0)
        if spared.max() >= 1:
            self.order.sort(key=lambda each: each != spared.argmax())
            self.no_ratio = Message("compare.no_failure", group=self.names[self.order[0]])
        elif len(self.groups.fitted) > 1:
            try:
                self._fit()
            except NoEstimateError as error:
                self.no_ratio = error.message

    def _fit(self) -> None:
        groups, first = self.groups, self.groups.fitted[0]
        # Rounded, so that equals keep the table's order.
        self.order = sorted(groups.fitted, key=lambda each: -about(groups.ratio(each, first, self.confidence).value, 9))
        self.ratio, self.same_shape = groups.ratio(self.order[0], self.order[-1], self.confidence), groups.same_shape()

    @property
    def shapes_differ(self) -> bool:
        return self.same_shape.p_value < DOUBTFUL

    @property
    def p_value(self) -> float:
        """The log-rank test is blind to curves that cross."""
        is_blind = self.shapes_differ and not math.isnan(self.same_life.p_value)
        return self.same_life.p_value if is_blind or math.isnan(self.logrank.p_value) else self.logrank.p_value

    @cached_property
    def analyses(self) -> dict[int, Analysis]:
        """Of the groups that can be fitted alone."""
        options, groups = Options(Recipe(self.groups.family), False, self.confidence, "adjusted"), self.groups
        alone = (each for each, fit in groups.separate.items() if isinstance(fit, Maximum))
        return {each: Analysis(self.sample.only(groups.group == each), options) for each in alone}

    def _not_alone(self) -> Iterator[Message]:
        for at, name in enumerate(self.names):
            if not self.groups.failures[at]:
                yield Message("compare.no_failure", group=name)
            elif isinstance(error := self.groups.separate[at], NoEstimateError):
                yield Message("compare.not_alone", group=name, reason=error.message)

    def sentences(self, unit: str) -> Iterator[Message]:
        ends = {"longest": self.names[self.order[0]], "shortest": self.names[self.order[-1]]}
        if math.isnan(self.p_value):
            yield Message("compare.cannot_tell")
            return
        is_shown, p = self.p_value < 1 - self.confidence, p_value_text(self.p_value)
        if is_shown and self.shapes_differ:
            yield Message("compare.differ_in_shape", p=p, lives=listed(list(self._early_lives(unit)), 4))
        elif math.isnan(self.ratio.value):
            yield Message("compare.longer_unsized" if is_shown else "compare.not_shown_unsized", p=p, **ends)
        else:
            ratio = {"ratio": self.ratio.value, "lower": self.ratio.lower, "upper": self.ratio.upper}
            figures = {key: about(value, 3) for key, value in ratio.items()}
            # The test and the bounds rest on different things, and can fall on either side of the line.
            is_borderline = len(self.names) == 2 and is_shown != (self.ratio.lower > 1)
            key = "borderline" if is_borderline else "longer" if is_shown else "not_shown"
            yield Message(f"compare.{key}", p=p, level=percent(self.confidence), **ends, **figures)

    def _early_lives(self, unit: str) -> Iterator[Message]:
        for each, analysis in self.analyses.items():
            early, median = (about(float(analysis.model.quantile(share)), 3) for share in (0.1, 0.5))
            yield Message(
                "compare.lives", group=self.names[each], early=amount_of(early, unit), median=amount_of(median, unit)
            )

    def warnings(self) -> list[Message]:
        found = [*self._notes, *self._not_alone()]
        found += [Message("compare.shapes_differ", p=p_value_text(self.same_shape.p_value))] * self.shapes_differ
        if few := [
            name for name, count in zip(self.names, self.groups.failures, strict=True) if 0 < count < FEW_FAILURES / 2
        ]:
            found.append(Message("compare.few", groups=listed(few)))
        if poor := [self.names[each] for each, analysis in self.analyses.items() if analysis.is_poor]:
            found.append(Message("compare.poor_fit", groups=listed(poor)))
        return found + [Message("compare.extremes", groups=len(self.names))] * (
            len(self.groups.fitted) > 2 and not math.isnan(self.ratio.value)
        )

    def report(self) -> Report:
        report = Report()
        add_test(report, "logrank", self.logrank, Message("compare.no_logrank"))
        add_test(report, "likelihood_ratio", self.same_life, next(self._not_alone(), ""))
        report.add(
            "ratio",
            self.ratio,
            self.no_ratio if math.isnan(self.ratio.value) else method_note("fisher", self.confidence),
        )
        for key, group in (("longest", self.order[0]), ("shortest", self.order[-1])):
            report.add(key, self.names[group])
        add_test(report, "common_shape", self.same_shape)
        report.add("verdict", "different" if self.p_value < 1 - self.confidence else "not shown")
        report.warn(self.warnings())
        return report
