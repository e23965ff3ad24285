"""Units of time, for turning dates into durations. A month is 30 days and a year 365."""

import datetime as dt

from ideg_xl.cells.words import choose, normalised, recognise

HOURS_IN = {"minutes": 1 / 60, "hours": 1.0, "days": 24.0, "weeks": 168.0, "months": 720.0, "years": 8760.0}


def time_unit(label: str) -> dt.timedelta | None:
    """None for a label such as km."""
    key = recognise(label, "time_unit", HOURS_IN)
    return dt.timedelta(hours=HOURS_IN[key]) if key else None


def required_time_unit(cell: object) -> dt.timedelta:
    return dt.timedelta(hours=HOURS_IN[choose(cell, "time_unit", HOURS_IN)])


def unit_in(header: str) -> str:
    """The unit that a header such as "TBF (days)" names, if any."""
    return next((word for word in reversed(normalised(header).split()) if time_unit(word)), "")
