"""The scale of a column of temperatures, from its header."""

import re

import numpy as np
from numpy.typing import NDArray

from ideg_xl.reading.words import BRACKETED, normalised, recognise, split_case

SYMBOLS = {"celsius": "°C", "fahrenheit": "°F", "kelvin": "K"}
_AFTER_DEGREES = re.compile(r"(?:[°º˚]|\b(?:deg(?:rees?)?|graus?))[\s._]*([^\W\d_]+)", re.I)


def temperature_scale(header: str) -> tuple[str, bool]:
    """With whether the header leaves no doubt. A bare letter may be an oven's name or a thermocouple's type."""
    words = normalised(split_case(header)).split()
    marked = [*_AFTER_DEGREES.findall(header.replace("_", " ")), *BRACKETED.findall(header)]
    sure = [*marked, *(word for word in words if len(word) > 1)]
    for candidates, is_sure in ((sure, True), (words[-1:], False)):
        if scale := next(filter(None, (recognise(each, "header", SYMBOLS) for each in candidates)), None):
            return scale, is_sure or scale == "celsius"
    return "celsius", False


def kelvins(levels: NDArray[np.float64], header: str) -> NDArray[np.float64]:
    scale = temperature_scale(header)[0]
    if scale == "kelvin":
        return levels
    return ((levels - 32) / 1.8 if scale == "fahrenheit" else levels) + 273.15
