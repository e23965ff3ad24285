"""Life data from a column, a block or a headed table."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ideg_xl.cells.life.layouts import lives_between_dates, settle_intervals
from ideg_xl.cells.life.states import failure_flags, find_states, holds_states
from ideg_xl.engine.life.sample import LifeSample
from ideg_xl.errors import InputError
from ideg_xl.messages import Message
from ideg_xl.reading.arrays import clean_list
from ideg_xl.reading.concepts import mentions
from ideg_xl.reading.contents import Contents, are_serials
from ideg_xl.reading.numbers import looks_numeric
from ideg_xl.reading.records import Records
from ideg_xl.reading.roles import Columns, Role
from ideg_xl.reading.source import Source
from ideg_xl.reading.tables import has_header, headed_records, read_list, release_numbering
from ideg_xl.reading.values import Grid, as_grid, is_blank
from ideg_xl.reading.words import normalised, says, spellings, without_accents

_TIME = Role(
    "time",
    "amount",
    {
        5.5: "last inspection",
        5: "life, age, =unit_name, =time, =span, time start, =meter",
        4: "=start, lower, start bound, time failure, span failure, unit_name failure, running unit_name",
        3: "unit_name",
    },
    never="cost rate down",
    less="repair",
)
_STATE = Role(
    "state", cues={5: "=dead, =status", 4: "status failure, status life, event type"}, never="number count time"
)
_COUNT = Role(
    "count", "number", {5: "count", 4.5: "number units, number failure, number status"}, "meter", is_count=True
)
_END = Role("time_end", "amount", {5.5: "end time, end age", 5: "=end, =halt, upper, end bound"}, never="date")
_ENTRY = Role("entry", "amount", {5: "age opened"})
_NOTE = Role("note", matters=False)
# Known by these very names alone. Under any other, they are looked for only where they are wanted.
_KINDS = tuple(Role(key, matters=False, has_synonyms=False) for key in ("mode", "group"))
LIFE_COLUMNS = Columns((_TIME,), (_STATE, _COUNT, _END, _ENTRY, _NOTE, *_KINDS))
_DATED_COLUMNS = Columns(
    (
        Role("fitted", "date", {6: "installed", 5: "start"}),
        Role("removed", "date", {6: "removed", 5: "end, failure, halt, closed"}),
    ),
    (_STATE, _COUNT, _NOTE, *_KINDS),
)


def has_life_header(grid: Grid, source: Source) -> bool:
    return has_header(grid, LIFE_COLUMNS, source) or has_header(grid, _DATED_COLUMNS, source)


def life_records(
    data: Any, source: Source, states: Any = None, counts: Any = None, wanted: Sequence[str] = ()
) -> Records:
    """`wanted` has `mode` or `group` if that is to be read, and `others` if every other column may be."""
    beside = {"state": ("states", states), "count": ("counts", counts)}
    if not source.is_file and (clean := clean_list(data, "time", source, **beside)):
        return clean
    grid = as_grid(data)
    if states is not None or counts is not None:
        if len(grid[0]) > 1 and has_header(grid, LIFE_COLUMNS, source) and len(grid) > 1:
            raise InputError("life.table_and_states")
        return read_list(grid, "time", source, **beside)
    records = _headed(grid, source, wanted)
    if records is None:
        if len(grid[0]) > 1 and len(grid) > 1:
            _refuse_table_without_header(grid, source)
        records = read_list(grid, "time", source)
    return _without_bare_total(records) if source.is_file else records


def _headed(grid: Grid, source: Source, wanted: Sequence[str]) -> Records | None:
    records = headed_records(grid, LIFE_COLUMNS, source)
    if records is None or _holds_dates(records):
        if dated := headed_records(grid, _DATED_COLUMNS, source):
            records = lives_between_dates(dated)
        elif records is None:
            return None
    named = {role.key: records.headers.get(role.key, role.key) for role in _KINDS if role.key in records.cells}
    for key in named:
        records.release(key)
    find_states(records)
    for key in (
        role.key for role in _KINDS if role.key in wanted and (role.key in named or not source.answers.says(role.key))
    ):
        if header := named.get(key) or _header_of(records, key):
            records.take(key, header)
            records.headers[key] = header
    _refuse_numbering_as_counts(records)
    release_numbering(records)
    settle_intervals(records)
    records.notes += records.unused_notes() if "others" not in wanted else []
    return records


def _header_of(records: Records, key: str) -> str:
    if key == "mode":
        return next((header for header in records.others if mentions(header, "cause")), "")
    return next((header for header in records.unused if says(header, "header", "group")), "")


def names_of(records: Records, sample: LifeSample, key: str) -> tuple[str, ...]:
    """Each record's mode or group. Nothing if the column is empty."""
    if not records.has(key):
        return ()
    names, first = records.texts(key), dict[str, str]()
    spelled = {name: first.setdefault(without_accents(name).casefold(), name) for name in dict.fromkeys(names)}
    return tuple(sample.of_records(np.array([spelled[name] for name in names], object)))


def _holds_dates(records: Records) -> bool:
    """A cell function gets dates as serials."""
    is_start = mentions(records.headers.get("time", ""), "start")
    return is_start and (Contents(records.column("time")).shows_dates or are_serials(records.column("time")))


def life_unit(records: Records) -> str:
    return records.unit_of("time", "time_end", "entry")


def life_sample(records: Records) -> LifeSample:
    unit = life_unit(records)
    time = records.amounts("time", unit)
    with records.locating():
        return LifeSample.build(
            time,
            failure_flags(records) if "state" in records.cells else None,
            records.numbers("count", 1.0) if "count" in records.cells else None,
            records.amounts("time_end", unit, math.nan) if records.has("time_end") else None,
            records.amounts("entry", unit, 0.0) if "entry" in records.cells else None,
        )


def _refuse_numbering_as_counts(records: Records) -> None:
    header = records.headers.get("count", "")
    if normalised(header) in spellings("header", "vague_count") and not records.source.answers.says("count"):
        counts = records.numbers("count", 1.0)
        # Statisticians do head their counts n, so there only 1, 2, 3 is suspect.
        is_suspect = (np.diff(counts) == 1).all() if normalised(header) == "n" else len(set(counts)) == counts.size
        if counts.size > 2 and is_suspect:
            raise InputError("life.count_or_numbering", header=header).at(records.source.name)


def _without_bare_total(records: Records) -> Records:
    """A last time that is the sum of the others is a total if its row lacks what they all have, and else may be."""
    times = records.amounts("time")
    if times.size < 4 or not math.isclose(times[-1], sum(times[:-1].tolist()), rel_tol=1e-9):
        return records
    columns, row = [*records.cells.values(), *records.others.values()], records.source.row_label(records.rows[-1])
    if any(is_blank(column[-1]) and not any(map(is_blank, column[:-1])) for column in columns):
        records.notes.append(Message("note.totals", rows=[row]))
        return records.subset(range(times.size - 1))
    records.notes.append(Message("note.maybe_total", row=row))
    return records


def _refuse_table_without_header(grid: Grid, source: Source) -> None:
    """A block is all failure times, unless it has the look of a table."""
    rows = [row for row in grid if not all(map(is_blank, row))]
    filled = [column for column in map(list, zip(*rows, strict=True)) if not all(map(is_blank, column))]
    if len(filled) < 2 or len(rows) < 2:
        return
    if source.is_file or not any(map(looks_numeric, rows[0])) or any(map(holds_states, filled[1:])):
        raise InputError("life.no_header").at(source.name)
