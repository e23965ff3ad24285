"""The columns of the equipment list and of the log, as typed values."""

import datetime as dt
import math
from typing import Any

from ideg_xl.cells.dates import to_time_of_day
from ideg_xl.cells.records import Columns, Records
from ideg_xl.cells.units import HOURS_IN, required_time_unit, unit_in
from ideg_xl.cells.values import as_text, is_blank, shown
from ideg_xl.cells.words import choose, recognise, yes_or_no
from ideg_xl.engine.life.sample import refuse
from ideg_xl.engine.numerics import Floats
from ideg_xl.engine.pcm.tags import LEVELS
from ideg_xl.errors import InputError
from ideg_xl.messages import Message

EQUIPMENT_COLUMNS = Columns((), ("tag", *LEVELS, "group", "in_service", "retired", "cost_replacement", "cost_failure"))
# An export may keep the time of day in a column of its own, or give the downtime in place of the end.
OCCURRENCE_COLUMNS = Columns(
    ("tag", "failed_at"),
    ("restored_at", "failed_time", "restored_time", "downtime", "cause", "work", "planned", "cost", "note", "order"),
)
WORK = ("repaired", "replaced")
_EPOCH, _HOUR = dt.datetime(1970, 1, 1), dt.timedelta(hours=1)


def hours_of(moment: dt.datetime | None) -> float:
    return math.nan if moment is None else (moment - _EPOCH) / _HOUR


def moment_at(hours: float) -> dt.datetime:
    return _EPOCH + dt.timedelta(seconds=round(hours * 3600))


def end_of_day(moment: dt.datetime) -> dt.datetime:
    """A date with no time, as the end of a period, takes in its whole day."""
    return moment + dt.timedelta(days=1) if moment.time() == dt.time() else moment


def read_tag(cell: object) -> str:
    if isinstance(cell, dt.date):
        raise InputError("log.tag_is_date", found=shown(cell))
    if is_blank(cell):
        raise InputError("cell.empty")
    return as_text(cell)


def read_cost(records: Records, key: str) -> Floats:
    costs = records.numbers(key, math.nan)
    with records.locating():
        refuse((costs < 0) | (costs > 1e100), key, "cell.negative")
    return costs


def occurrence_columns(records: Records) -> dict[str, list[Any]]:
    """With no column for the end of a stop, stops take no time."""
    read = records.date_reader("failed_at", "restored_at")
    failed = _with_time(records, records.each("failed_at", read), "failed_time")
    if "restored_at" in records.cells:
        restored = _with_time(records, records.optional("restored_at", read), "restored_time")
    elif "downtime" in records.cells:
        restored = _after_downtime(records, failed)
    elif "restored_time" in records.cells:
        raise InputError("log.time_without_date").at(records.source.name)
    else:
        restored = failed
        records.notes.append(Message("log.no_downtime"))
    for index, (start, end) in enumerate(zip(failed, restored, strict=True)):
        if end and end < start:
            raise InputError("ageing.repair_before_failure").at(records.place(index, "restored_at"))
    return {
        "tag": records.each_distinct("tag", read_tag),
        "failed_at": failed,
        "restored_at": restored,
        "cause": records.each_distinct("cause", as_text),
        "work": records.each_distinct("work", lambda cell: None if is_blank(cell) else choose(cell, "work", WORK)),
        "planned": records.each_distinct("planned", _is_planned),
        "cost": read_cost(records, "cost").tolist(),
    }


def _is_planned(cell: object) -> bool | None:
    if is_blank(cell):
        return None
    regime = recognise(as_text(cell), "regime", ("preventive", "corrective"))
    return regime == "preventive" if regime else yes_or_no(cell)


def _with_time(records: Records, dates: list[Any], key: str) -> list[Any]:
    if not records.has(key):
        return dates
    times = records.optional(key, to_time_of_day)
    return [
        date if date is None or time is None else dt.datetime.combine(date, dt.time()) + time
        for date, time in zip(dates, times, strict=True)
    ]


def _after_downtime(records: Records, failed: list[dt.datetime]) -> list[Any]:
    header = records.headers.get("downtime", "")
    is_clock = any(isinstance(cell, dt.timedelta) or ":" in str(cell) for cell in records.column("downtime"))
    unit = "hours" if is_clock else unit_in(header) or "hours"
    records.notes.append(
        Message("log.downtime_unit", column=header, unit=Message(f"time_unit.{choose(unit, 'time_unit', HOURS_IN)}"))
    )
    amounts = records.numbers("downtime", math.nan) * (required_time_unit(unit) / _HOUR)
    with records.locating():
        refuse(amounts < 0, "downtime", "cell.negative")
        refuse(amounts > 1e6, "downtime", "record.extreme_time")
    return [
        None if math.isnan(hours) else start + hours * _HOUR
        for start, hours in zip(failed, amounts.tolist(), strict=True)
    ]
