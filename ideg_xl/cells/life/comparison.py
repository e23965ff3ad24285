"""Groups of life data compared, in words and as a report."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property

import numpy as np

from ideg_xl.cells.life.data import life_sample, names_of
from ideg_xl.cells.life.report import method_note
from ideg_xl.cells.repairable.events import p_value_text
from ideg_xl.cells.reports import Report
from ideg_xl.engine.estimate import Estimate
from ideg_xl.engine.life.analysis import FEW_FAILURES, Analysis, Options
from ideg_xl.engine.life.comparison import Groups
from ideg_xl.engine.life.families import FAMILIES, GAMMA, Family
from ideg_xl.engine.life.fit import Recipe
from ideg_xl.engine.life.mle import Maximum
from ideg_xl.engine.life.significance import Test
from ideg_xl.engine.life.standing import by_failures, failures_spared, outlives, survivors_missed
from ideg_xl.engine.life.verdict import verdict_p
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
# Groups are watched to unlike ages if one's oldest unit is so many times another's.
_UNLIKE_AGES = 1.5
# A p-value up to so many times the level is a near miss.
_NEAR_MISS = 2.5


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
    report.add(key, test.statistic, note if math.isnan(test.p_value) else "")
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
        self.logrank = Test() if self.sample.has_intervals else self.groups.logrank.plain()
        self.same_life, self.same_shape = self.groups.same_life(), self.groups.same_shape()
        self.ratio, self.no_ratio = Estimate(math.nan), Message("compare.too_few_groups")
        # The longest-lived first. It leaves out those that the data do not place.
        self.order = self._with_the_unfitted(self._fitted_in_order())

    @cached_property
    def _by_failures(self) -> list[int]:
        return by_failures(self.sample, self.groups.group, self.groups.logrank.expected)

    def _fitted_in_order(self) -> list[int]:
        """It also sizes the ratio, or says why there is none."""
        groups, fitted = self.groups, self.groups.fitted
        if len(fitted) < 2:
            return fitted
        try:
            # Rounded, so that equals keep the table's order.
            order = sorted(fitted, key=lambda each: -about(groups.ratio(each, fitted[0], self.confidence).value, 9))
        except NoEstimateError as error:
            self.no_ratio = error.message
        else:
            if not (self._unlike_ages and self._is_belied(order[0], order[-1])):
                self.ratio = groups.ratio(order[0], order[-1], self.confidence)
                return order
            self.no_ratio = Message("compare.belied")
        return [each for each in self._by_failures if each in fitted]

    def _is_belied(self, longer: int, shorter: int) -> bool:
        """Whether the one that the fit favours has done clearly worse at the ages that they share."""
        pair = self.groups.among([longer, shorter])
        return bool(pair.failures[0] > pair.logrank.expected[0]) and pair.logrank.plain().p_value < 1 - self.confidence

    @cached_property
    def _ends_share_no_age(self) -> bool:
        return math.isnan(self.groups.among([self.order[0], self.order[-1]]).logrank.plain().p_value)

    def _with_the_unfitted(self, order: list[int]) -> list[int]:
        """A group with no failure leads only if, living like the best, it would have had one. Likewise at the foot."""
        groups, sample_of = self.groups, self.groups.sample_of
        if not order:
            return self._by_failures
        best, worst = sample_of(order[0]), sample_of(order[-1])
        unfailed = [at for at, count in enumerate(groups.failures) if not count and outlives(sample_of(at), best)]
        unfailed.sort(key=lambda at: -sample_of(at).oldest)
        spared = {at: failures_spared(sample_of(at), best) for at in unfailed}
        missed = {at: survivors_missed(sample_of(at), worst) for at in groups.found_failed}
        first, last = (
            [max(by, key=by.__getitem__)] if max(by.values(), default=0) >= 1 else [] for by in (spared, missed)
        )
        if first or last:
            self.ratio, self.no_ratio = Estimate(math.nan), self._why_not_alone([*first, *last][0])
        order = [*first, *order, *last]
        return order if len(order) > 1 else self._by_failures

    @property
    def shapes_differ(self) -> bool:
        return self.same_shape.p_value < DOUBTFUL

    @cached_property
    def _unlike_ages(self) -> bool:
        """Whether the fits compare a group's later life with what a distribution supposes of another's."""
        samples = [self.groups.sample_of(each) for each in self.groups.fitted]
        oldest = max((each.oldest for each in samples), default=0)
        return any(_UNLIKE_AGES * each.oldest < oldest and each.suspended.any() for each in samples)

    @cached_property
    def p_value(self) -> float:
        return verdict_p(self.groups)

    @property
    def _ratio_overstates(self) -> bool:
        """The best and the worst of several can seem apart by chance, and so can two whose fits are wrong."""
        is_near_miss = len(self.names) == 2 and self.p_value < _NEAR_MISS * (1 - self.confidence)
        return self.ratio.lower > 1 and not self.is_shown and not is_near_miss

    @property
    def is_shown(self) -> bool:
        return self.p_value < 1 - self.confidence

    @cached_property
    def analyses(self) -> dict[int, Analysis]:
        """Of the groups that can be fitted alone."""
        options, groups = Options(Recipe(self.groups.family), False, self.confidence, "adjusted"), self.groups
        found = {}
        for each in (each for each, fit in groups.separate.items() if isinstance(fit, Maximum)):
            # With late entry, a maximum can lie at a scale too small to write.
            with suppress(NoEstimateError):
                found[each] = Analysis(groups.sample_of(each), options)
        return found

    def _why_not_alone(self, group: int) -> Message:
        if isinstance(error := self.groups.separate.get(group), NoEstimateError):
            return Message("compare.not_alone", group=self.names[group], reason=error.message)
        key = "found_failed" if self.groups.failures[group] else "no_failure"
        return Message(f"compare.{key}", group=self.names[group])

    def _not_alone(self) -> Iterator[Message]:
        alone = self.groups.separate
        return (self._why_not_alone(at) for at in range(len(self.names)) if not isinstance(alone.get(at), Maximum))

    @property
    def ends(self) -> dict[str, str]:
        return {"longest": self.names[self.order[0]], "shortest": self.names[self.order[-1]]}

    def sentences(self, unit: str) -> Iterator[Message]:
        if math.isnan(self.p_value):
            yield Message("compare.cannot_tell")
            return
        is_shown, p = self.is_shown, p_value_text(self.p_value)
        if is_shown and self.shapes_differ:
            yield Message("compare.differ_in_shape", p=p, lives=listed(list(self._early_lives(unit)), 4))
        elif math.isnan(self.ratio.value) or self._ratio_overstates:
            yield Message("compare.longer_unsized" if is_shown else "compare.not_shown_unsized", p=p, **self.ends)
        else:
            ratio = {"ratio": self.ratio.value, "lower": self.ratio.lower, "upper": self.ratio.upper}
            figures = {key: about(value, 3) for key, value in ratio.items()}
            # The test and the bounds rest on different things, and can fall on either side of the line.
            is_borderline = len(self.names) == 2 and is_shown != (self.ratio.lower > 1)
            key = "borderline" if is_borderline else "longer" if is_shown else "not_shown"
            yield Message(f"compare.{key}", p=p, level=percent(self.confidence), **self.ends, **figures)

    def _early_lives(self, unit: str) -> Iterator[Message]:
        for each, analysis in self.analyses.items():
            early, median = (about(float(analysis.model.quantile(share)), 3) for share in (0.1, 0.5))
            yield Message(
                "compare.lives", group=self.names[each], early=amount_of(early, unit), median=amount_of(median, unit)
            )

    def warnings(self) -> list[Message]:
        found = [*self._notes, *self._not_alone()]
        if self._ends_share_no_age:
            found.append(Message("compare.no_shared_age", **self.ends))
        elif self._unlike_ages and not self.is_shown and (self.shapes_differ or self.ratio.lower > 1):
            found.append(Message("compare.unlike_ages"))
        elif self.shapes_differ:
            key = "shapes_differ" if self.is_shown else "shapes_may_differ"
            found.append(Message(f"compare.{key}", p=p_value_text(self.same_shape.p_value)))
        if few := [
            name for name, count in zip(self.names, self.groups.failures, strict=True) if 0 < count < FEW_FAILURES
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
        for key, name in self.ends.items():
            report.add(key, name)
        add_test(report, "common_shape", self.same_shape)
        verdict = "different" if self.is_shown else "not shown"
        report.add("verdict", verdict, Message("compare.cannot_tell") if math.isnan(self.p_value) else "")
        report.add("verdict_p", self.p_value)
        report.warn(self.warnings())
        return report
