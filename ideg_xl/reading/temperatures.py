"""The scale of a column of temperatures, from its header."""

import re
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ideg_xl.reading.words import BRACKETED, normalised, recognise, split_case

SYMBOLS = {"celsius": "°C", "fahrenheit": "°F", "kelvin": "K"}
_AFTER_DEGREES = re.compile(r"(?:[°º˚]|\b(?:deg(?:rees?)?|graus?))[\s._]*([^\W\d_]+)", re.I)
_AFTER_TEMPERATURE = re.compile(r"\b(?:temp(?:eratur[ae])?|t) (?:(?:in|em) )?(\w)\b")


def _scales(candidates: Iterable[str]) -> list[str]:
    return [scale for each in candidates if (scale := recognise(each, "header", SYMBOLS))]


def temperature_scale(header: str) -> tuple[str, bool]:
    """With whether the header leaves no doubt. A bare letter may be an oven's name or a thermocouple's type."""
    plain = normalised(split_case(header))
    words = plain.split()
    spelled = _scales([*_AFTER_DEGREES.findall(header.replace("_", " ")), *(word for word in words if len(word) > 1)])
    if spelled:
        return spelled[0], len(set(spelled)) == 1
    bracketed = _scales(BRACKETED.findall(header))
    found = [*_scales(_AFTER_TEMPERATURE.findall(plain)), *bracketed, *_scales(words[-1:])]
    if not found:
        return "celsius", False
    return found[0], len(set(found)) == 1 and (bool(bracketed) or found[0] == "celsius")


def kelvins(levels: NDArray[np.float64], header: str) -> NDArray[np.float64]:
    scale = temperature_scale(header)[0]
    if scale == "kelvin":
        return levels
    return ((levels - 32) / 1.8 if scale == "fahrenheit" else levels) + 273.15
