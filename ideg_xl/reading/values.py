"""Cells and grids as the hosts deliver them."""

import datetime as dt
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ideg_xl.errors import InputError
from ideg_xl.messages import Message


@dataclass(frozen=True)
class ErrorCell:
    """A cell that shows an error or, with no code, a formula whose value the file does not hold."""

    code: str


UNCALCULATED = ErrorCell("")


class Padded(float):
    """A whole number that its cell shows with leading zeros, as codes are."""

    digits = 0


Cell = None | bool | float | str | dt.date | dt.time | dt.timedelta | ErrorCell
Grid = list[list[Any]]
# What a result may hold.
Plain = bool | float | str

# Excel's error numbers. COM hands an error cell over as this offset plus the number.
_COM_ERROR_OFFSET = -2146828288
_EXCEL_ERRORS = {
    2000: "#NULL!",
    2007: "#DIV/0!",
    2015: "#VALUE!",
    2023: "#REF!",
    2029: "#NAME?",
    2036: "#NUM!",
    2042: "#N/A",
    2043: "#GETTING_DATA",
    2045: "#SPILL!",
    2046: "#CONNECT!",
    2047: "#BLOCKED!",
    2048: "#UNKNOWN!",
    2049: "#FIELD!",
    2050: "#CALC!",
}
_ERROR_TEXTS = {*_EXCEL_ERRORS.values(), "#N/D", "#VALOR!", "#NOME?", "#NÚM!", "#NULO!"}

_NOTHING = {"", "-", "--", "---", "–", "—", "?", "null", "(null)", "<null>", "none", "nan", "nat", "n/a", "n/d", "\\n"}


def error_code(cell: object) -> str | None:
    """The error that a cell shows, in whichever form its host reports it."""
    if isinstance(cell, ErrorCell):
        return cell.code
    if isinstance(cell, str):
        return cell.strip() if cell.strip() in _ERROR_TEXTS else None
    if type(cell) is int and 2000 <= cell - _COM_ERROR_OFFSET < 2100:
        return _EXCEL_ERRORS.get(cell - _COM_ERROR_OFFSET, "#VALUE!")
    return None


def refuse_error(cell: object) -> None:
    code = error_code(cell)
    if code is not None:
        raise InputError("cell.error", code=code) if code else InputError("cell.uncalculated")


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def is_missing(cell: object) -> bool:
    """Blank, or what an export writes for a blank."""
    return cell is None or (isinstance(cell, str) and cell.strip().lower() in _NOTHING) or cell != cell


def as_grid(value: Any) -> Grid:
    """A range, a flat list (taken as a column), an array or one value, as rows of equal length."""
    if hasattr(value, "columns") and hasattr(value, "to_numpy"):
        return [list(value.columns), *value.to_numpy().tolist()]
    if isinstance(value, np.ndarray) and value.dtype.kind in "mM":
        # In nanoseconds they would come out as bare integers.
        value = value.astype(f"{value.dtype.kind}8[us]")
    if hasattr(value, "tolist"):
        value = value.tolist()
    if not isinstance(value, list | tuple | range):
        return [[value]]
    kinds = set(map(type, value))
    if not kinds & {list, tuple, np.ndarray}:
        return [[cell] for cell in value] or [[None]]
    rows: Any = value if kinds == {list} else [_as_row(row) for row in value]
    widths = set(map(len, rows))
    if len(widths) == 1 and 0 not in widths:
        return rows
    width = max(1, *widths)
    return [[*row, *[None] * (width - len(row))] for row in rows]


def _as_row(row: Any) -> list[Any]:
    if isinstance(row, np.ndarray):
        return row.tolist()
    return list(row) if isinstance(row, list | tuple) else [row]


def single(value: Any) -> Any:
    """The one cell of an argument that takes one."""
    if type(value) in (float, str):
        return value
    grid = as_grid(value)
    if len(grid) > 1 or len(grid[0]) > 1:
        raise InputError("cell.one_expected")
    return grid[0][0]


def as_text(cell: object) -> str:
    """A name or label. A code typed as 7 is the same as one typed as text."""
    if type(cell) is str and (text := cell.strip()) not in _ERROR_TEXTS:
        return text
    refuse_error(cell)
    if isinstance(cell, Padded):
        return f"{int(cell):0{cell.digits}}"
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if cell is None else str(cell).strip()


def label_of(cell: object) -> str:
    """Any cell as a text, an error too."""
    code = error_code(cell)
    return as_text(cell) if code is None else code


def shown(cell: object, most: int = 40) -> str:
    """A cell as quoted in a message."""
    spelled = label_of(cell)
    return spelled if len(spelled) <= most else spelled[: most - 1] + "…"


def plain(value: object) -> Plain:
    """A value as it goes into a cell: a number that does not exist is an empty text."""
    if isinstance(value, bool | str):
        return value
    if isinstance(value, int | float | np.number):
        return float(value) if math.isfinite(value) else ""
    if isinstance(value, dt.timedelta):
        return value.total_seconds() / 3600
    if isinstance(value, ErrorCell):
        return value.code or str(Message("cell.no_value"))
    return "" if value is None else str(value)
