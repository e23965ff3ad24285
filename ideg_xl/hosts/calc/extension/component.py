"""The two UNO services: the worksheet functions, and the buttons."""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import Any

import unohelper
from com.sun.star.lang import XServiceName
from com.sun.star.task import XJobExecutor
from org.ideg.xl import XFunctions

from .cells import Cells
from .menu import Menu

_SETTINGS = json.loads(Path(__file__).with_name("settings.json").read_text(encoding="utf-8"))
_SETTINGS["cell_seconds"] = float(os.environ.get("IDEG_XL_CELL_SECONDS", _SETTINGS["cell_seconds"]))
_CELLS = Cells(_SETTINGS)
_MENU = Menu(_SETTINGS, _CELLS)


class Functions(unohelper.Base, XFunctions, XServiceName):  # type: ignore[misc]
    def __init__(self, context: Any) -> None:
        pass

    def getServiceName(self) -> str:
        return "org.ideg.xl.Functions"


def _method(function: dict[str, Any]) -> Any:
    return lambda self, *arguments: _CELLS.call(function, arguments)


for _name, _function in _SETTINGS["functions"].items():
    setattr(Functions, _name, _method(_function))


class Buttons(unohelper.Base, XJobExecutor):  # type: ignore[misc]
    def __init__(self, context: Any) -> None:
        self._context = context

    def trigger(self, key: str) -> None:
        _MENU.press(key, self._context)


IMPLEMENTATIONS = unohelper.ImplementationHelper()
IMPLEMENTATIONS.addImplementation(Functions, "org.ideg.xl.Functions", ("com.sun.star.sheet.AddIn",))
IMPLEMENTATIONS.addImplementation(Buttons, "org.ideg.xl.Buttons", ("com.sun.star.task.Job",))
