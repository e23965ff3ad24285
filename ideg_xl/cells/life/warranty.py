"""Life data from a Nevada chart: a row for each period's shipment, and a column for each later period's returns."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

from ideg_xl.errors import IdegError, InputError
from ideg_xl.reading.numbers import to_whole_number
from ideg_xl.reading.values import Grid, is_blank, label_of
from ideg_xl.reading.words import normalised

LIFE_KEYS = ("time", "state", "count", "time_end")


def _count(cell: object, place: object) -> int:
    try:
        if (count := 0 if is_blank(cell) else to_whole_number(cell)) < 0:
            raise InputError("cell.negative")
    except IdegError as error:
        raise error.at(place) from None
    return count


def first_columns(shipments: Sequence[Any], headings: Sequence[Any]) -> list[int]:
    """Each shipment's. One that is named as a later column is, stands there, so periods with none may be left out."""
    names, columns = ([normalised(label_of(cell)) for cell in cells] for cells in (shipments, headings))
    # A chart's first column is the first shipment's own period, or else the next.
    lag, starts, last_named = int(names[:1] != columns[:1]), [0], 0
    for before, name in pairwise(names):
        later = (at + lag for at, column in enumerate(columns) if column == name and at + lag > last_named)
        starts.append(starts[-1] + 1 if not name else starts[-1] if name == before else next(later, starts[-1] + 1))
        last_named = starts[-1] if name else last_named
    return starts


def _ends_in_totals(chart: Sequence[Sequence[int]], has_spare_column: bool) -> bool:
    """`has_spare_column` is whether every shipment starts before the last column, as it would before totals."""
    rows = [row for row in chart if any(row)]
    if any(sum(row[:-1]) != row[-1] for row in rows):
        return False
    # That two Poisson counts of this size agree, in every row.
    chance = math.prod((2 * math.pi * (2 * row[-1] + 1)) ** -0.5 for row in rows)
    added = sum(count > 0 for row in rows for count in row[:-1])
    return chance < (0.1 if has_spare_column and added > 2 else 0.01)


def nevada_lives(
    shipped: Sequence[Any],
    returns: Grid,
    place: Callable[[int, int], object],
    as_intervals: bool,
    covered: float = math.inf,
    starts: Sequence[int] = (),
) -> Grid:
    """Rows of LIFE_KEYS, in periods. `place` takes a row and a column of the returns, or -1 for the shipment.

    The first column is the period after the first shipment. Past the age `covered`, a failure would not come back.
    `starts` has each shipment's first column, if that is not one further than the last's.
    """
    periods = 1 + max((at for row in returns for at, cell in enumerate(row) if not is_blank(cell)), default=-1)
    lots = 1 + max((at for at, cell in enumerate(shipped) if not is_blank(cell)), default=-1)
    failed, running = Counter[int](), Counter[float]()
    chart = [[_count(cell, place(lot, at)) for at, cell in enumerate(row[:periods])] for lot, row in enumerate(returns)]
    is_vouched_for = lots > periods and not _count(shipped[lots - 1], place(lots - 1, -1))
    if not is_vouched_for and _ends_in_totals(chart, (starts[-1] if starts else lots - 1) < periods - 1):
        raise InputError("warranty.totals").at(place(0, periods - 1))
    for lot, counts in enumerate([*chart, *[[]] * (lots - len(chart))]):
        units = _count(shipped[lot] if lot < lots else None, place(lot, -1))
        start = starts[lot] if starts else lot
        for at in (at for at, count in enumerate(counts) if count):
            if not 0 < at - start + 1 <= covered:
                raise InputError("warranty.before_shipment" if at < start else "warranty.not_covered").at(
                    place(lot, at)
                )
            failed[at - start + 1] += counts[at]
        if sum(counts) > units:
            raise InputError("warranty.more_than_shipped", returned=sum(counts), shipped=units).at(place(lot, -1))
        running[min(max(periods - start, 0), covered)] += units - sum(counts)
    rows: Grid = [
        [float(age - as_intervals), "F", float(count), float(age) if as_intervals else ""]
        for age, count in sorted(failed.items())
    ]
    rows += [[float(age), "S", float(count), ""] for age, count in sorted(running.items()) if count]
    if not rows:
        raise InputError("cell.empty").at(place(0, -1))
    return rows
