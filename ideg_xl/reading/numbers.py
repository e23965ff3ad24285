"""Numbers, also when stored as text with either decimal mark and with thousands separators."""

import datetime as dt
import math
import numbers
import re
from collections.abc import Iterable
from decimal import Decimal

from ideg_xl.errors import InputError
from ideg_xl.reading.answers import Question, either
from ideg_xl.reading.conventions import MARKS, conventions
from ideg_xl.reading.values import is_blank, is_missing, refuse_error, shown


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(?:[1-9]\d{{0,2}}(?:[{thousands} '’]\d{{3}})+|\d+)"
    return re.compile(rf"[+-]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d{{1,4}})?", re.ASCII)


_NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_PLAIN = re.compile(r"-?\d+(?:([.,])\d+)?", re.ASCII)
_DURATION = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d))?", re.ASCII)
_CURRENCY = re.compile(r"(?:R\$|US\$|[$€£]|\b(?:BRL|USD|EUR|GBP)\b)")
_ACCOUNTING = re.compile(r"\((.+)\)|(.+?) ?-|- (.+)")
_LOOKALIKES = str.maketrans({"\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u2212": "-", "\u200b": "", "\ufeff": ""})


def _bare(text: str) -> tuple[str, float]:
    """The digits alone, and what to divide them by."""
    if _PLAIN.fullmatch(text):
        return text, 1.0
    text = _CURRENCY.sub("", text.translate(_LOOKALIKES).removeprefix("'"), count=1).strip()
    if negative := _ACCOUNTING.fullmatch(text):
        text = "-" + negative[negative.lastindex or 0].strip()
    return (text[:-1].rstrip(), 100.0) if text.endswith("%") else (text, 1.0)


def possible_marks(text: str) -> list[str]:
    if (plain := _PLAIN.fullmatch(text)) and (not plain[1] or text[-4:-3] != plain[1]):
        return [plain[1]] if plain[1] else list(_NUMBER)
    digits, _ = _bare(text)
    marks = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(digits)]
    if len(marks) == 2 and _CURRENCY.search(text):
        # Money is not written to three decimals.
        return [mark for mark in marks if mark not in digits]
    return marks


def is_no_amount(cell: object) -> bool:
    """Also the dash that accounts write for nothing, and the NA of statistics."""
    return is_missing(cell) or (isinstance(cell, str) and _CURRENCY.sub("", cell).strip() in ("-", "NA"))


def is_open_end(cell: object) -> bool:
    """The end of an interval that has none."""
    return is_no_amount(cell) or str(cell).strip().lower().lstrip("+-") in ("*", ".", "inf", "infinity", "∞")


def is_duration(cell: object) -> bool:
    return isinstance(cell, dt.timedelta) or (isinstance(cell, str) and _DURATION.fullmatch(cell.strip()) is not None)


def usual_mark_holds(cells: Iterable[object]) -> bool:
    """Not for 1.250 beside 870, or beside 2.300 alone: the file's usual decimal mark may be marking thousands."""
    digits = [_bare(cell)[0] for cell in set(cells) if isinstance(cell, str) and len(possible_marks(cell)) == 2]
    marked = [re.split("[.,]", number) for number in digits if re.search("[.,]", number)]
    bare = [int(number) for number in digits if number.isdigit() and len(number) < 4]
    if not marked:
        return True
    return max(bare, default=0) < 10 * min(abs(int(whole)) for whole, *_ in marked) and not all(
        fraction.endswith("0") for _, fraction in marked
    )


def looks_numeric(cell: object) -> bool:
    if cell is None or type(cell) is float:
        return cell is not None
    if isinstance(cell, str):
        return bool(possible_marks(cell) or _DURATION.fullmatch(cell.strip()))
    return isinstance(cell, numbers.Real | Decimal | dt.timedelta) and not isinstance(cell, bool)


def decimal_mark(cells: Iterable[object]) -> str | None:
    """The user's choice of mark, or else the only one that these cells prove."""
    if chosen := conventions().decimal:
        return chosen
    texts = {cell for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell)}
    proven = {marks[0] for marks in map(possible_marks, texts) if len(marks) == 1}
    return proven.pop() if len(proven) == 1 else None


def to_number(cell: object, mark: str | None = None, usual_mark: str | None = None) -> float:
    """`mark` is the known decimal mark. Failing that, 1.250 is read only if its mark is the `usual_mark`.

    A duration counts in hours.
    """
    if type(cell) is float and abs(cell) < 1e308:
        return cell
    refuse_error(cell)
    if isinstance(cell, str) and not is_blank(cell):
        value = _parse(cell, mark or conventions().decimal, usual_mark)
    elif isinstance(cell, dt.timedelta):
        value = cell.total_seconds() / 3600
    elif isinstance(cell, dt.date | dt.time):
        raise InputError("cell.date_for_number", found=shown(cell))
    elif is_blank(cell):
        raise InputError("cell.empty")
    elif looks_numeric(cell):
        value = float(cell) if abs(cell) < 1e308 else math.inf  # type: ignore[arg-type]
    else:
        value = math.nan
    if not math.isfinite(value):
        raise InputError("cell.not_a_number", found=shown(cell))
    return value


def to_whole_number(cell: object) -> int:
    value = to_number(cell)
    if not value.is_integer():
        raise InputError("cell.not_whole", found=shown(cell))
    return int(value)


def without_percent_sign(cell: object) -> object:
    return cell.strip().removesuffix("%") if isinstance(cell, str) else cell


def to_percentage(cell: object) -> float:
    """The text 10% is the percentage 10, where any other number would read it as 0.1."""
    return to_number(without_percent_sign(cell))


def to_confidence(cell: object) -> float:
    value = to_number(cell)
    if not 0.5 <= value <= 0.999999:
        raise InputError("cell.confidence", found=shown(cell))
    return value


def _parse(text: str, mark: str | None, usual_mark: str | None) -> float:
    if (plain := _PLAIN.fullmatch(text)) and plain[1] in (None, mark):
        return float(text.replace(",", "."))
    if duration := _DURATION.fullmatch(text.strip()):
        hours, minutes, seconds = (int(part or 0) for part in duration.groups())
        return hours + minutes / 60 + seconds / 3600
    digits, divisor = _bare(text)
    marks = possible_marks(text)
    if not marks:
        return math.nan
    if mark and mark not in marks:
        raise InputError("cell.other_decimal_mark", found=shown(text), mark=mark)
    if not mark and len(marks) == 2 and ("." in digits or "," in digits):
        mark = conventions().usual_decimal or (usual_mark if usual_mark and usual_mark in digits else None)
        if not mark:
            options = either([f"--decimal {name}" for name in MARKS])
            raise Question("cell.ambiguous_number", found=shown(text)).on("decimal", options, "", tuple(MARKS))
    mark = mark or marks[0]
    return float(re.sub(rf"[^\d{mark}eE+-]", "", digits).replace(",", ".")) / divisor
