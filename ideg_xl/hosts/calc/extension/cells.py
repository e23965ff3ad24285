"""A cell's call: Calc's values to JSON, and the worker's answer to values or a true error."""

from __future__ import annotations

import struct
from typing import Any

from .pipe import Worker, WorkerError

# Calc reads an error's number from the payload of a NaN.
_ERRORS = {
    code: struct.unpack("<d", struct.pack("<Q", 0x7FF8000000000000 | number))[0]
    for code, number in (("#NUM!", 503), ("#VALUE!", 519))
}
_TALL_RANGE = 20_000


class Cells:
    def __init__(self, settings: dict[str, Any]) -> None:
        self._settings = settings
        self._worker = Worker(settings["python"], settings["cell_seconds"])
        # The first failure since this was cleared. Explain reads it.
        self.problem = ""

    def call(self, function: dict[str, Any], arguments: tuple[Any, ...]) -> tuple[tuple[Any, ...], ...]:
        request = {"function": function["name"], "language": self._settings["language"], "from_1904": False}
        if function["dated"]:
            request["from_1904"], arguments = arguments[0].NullDate.Year == 1904, arguments[1:]
        try:
            answer = self._worker.ask({**request, "arguments": _clipped(arguments)})
        except WorkerError as error:
            answer = {"code": "#VALUE!", "message": self._settings[error.args[0]]}
        if isinstance(answer, list):
            return tuple(map(tuple, answer))
        self.problem = self.problem or answer["message"]
        value = _ERRORS[answer["code"]]
        return ((value, answer["message"]),) if function["has_several_cells"] else ((value,),)


def _clipped(arguments: tuple[Any, ...]) -> list[Any]:
    """Whole columns are cut to one height, so that their rows still pair up."""
    tall = [at for at, argument in enumerate(arguments) if isinstance(argument, tuple) and len(argument) > _TALL_RANGE]
    height = max((_height(arguments[at]) for at in tall), default=0)
    return [argument[:height] if at in tall else argument for at, argument in enumerate(arguments)]


def _height(rows: tuple[tuple[Any, ...], ...]) -> int:
    blank, height = ("",) * len(rows[0]), len(rows)
    while height > 1 and rows[height - 1] == blank:
        height -= 1
    return height
