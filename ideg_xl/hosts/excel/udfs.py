"""What the add-in's VBA calls through xlwings: a UDF for each worksheet function, and `press` for the buttons."""

from collections.abc import Callable
from typing import Any

import xlwings as xw

from ideg_xl.functions import FUNCTIONS
from ideg_xl.hosts.calls import Failure, call_function
from ideg_xl.hosts.excel import FAILURE_MARK

# Excel turns a returned array that holds a longer text into #VALUE!.
_LONGEST_TEXT = 255


def _udf(name: str) -> Callable[..., Any]:
    def udf(language: Any, from_1904: Any, *arguments: Any) -> Any:
        result = call_function(name, arguments, language, bool(from_1904))
        if isinstance(result, Failure):
            return f"{FAILURE_MARK}{result.code} {result.message}"
        return [[_fitted(cell) for cell in row] for row in result]

    udf.__name__ = name
    # By default an error cell would arrive as a blank, and a column as a flat list.
    return xw.arg("arguments", ndim=2, err_to_str=True)(xw.func(udf))


def _fitted(cell: object) -> object:
    return cell[: _LONGEST_TEXT - 1] + "…" if isinstance(cell, str) and len(cell) > _LONGEST_TEXT else cell


@xw.func
def press(key: Any, language: Any, process: Any) -> Any:
    # Imported here, because cells need none of it.
    from ideg_xl.hosts.excel.desktop import press_in_excel

    reply = press_in_excel(key, xw.apps[int(process)], language)
    return (FAILURE_MARK if reply.failed else "") + reply.message


globals().update({name: _udf(name) for name in FUNCTIONS})
