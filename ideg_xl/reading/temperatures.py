"""The scale of a column of temperatures, from its header."""

import re
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ideg_xl.reading.words import BRACKETED, normalised, recognise, split_case

SYMBOLS = {"celsius": "°C", "fahrenheit": "°F", "kelvin": "K"}
# Not after the n of a number's sign, nº.
_AFTER_DEGREES = re.compile(r"(?:(?<!\bn)[°º˚]|\b(?:deg(?:rees?)?|graus?)|\b(?-i:o(?=[CF]\b)))[\s._]*([^\W\d_]+)", re.I)
# A letter before a number is part of a tag, such as F-101.
_AFTER_TEMPERATURE = re.compile(r"\b(?:temp(?:eratur[ae])?|t) (?:(?:in|em) )?(\w)\b(?! \d\d)")
# Tests this cold are rarer than thermocouples of type K.
_COLD_KELVINS = 200.0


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
    following = _scales(_AFTER_TEMPERATURE.findall(plain))
    found = [*following, *bracketed, *_scales(words[-1:])]
    if not found:
        return "celsius", False
    return found[0], len(set(found)) == 1 and (bool(bracketed) or following == ["celsius"])


def doubtful_scale(header: str, lowest: float) -> str:
    """The symbol of the scale that is taken, unless it is beyond doubt."""
    scale, is_sure = temperature_scale(header)
    return "" if is_sure and not (scale == "kelvin" and lowest < _COLD_KELVINS) else SYMBOLS[scale]


def kelvins(levels: NDArray[np.float64], header: str) -> NDArray[np.float64]:
    scale = temperature_scale(header)[0]
    if scale == "kelvin":
        return levels
    return ((levels - 32) / 1.8 if scale == "fahrenheit" else levels) + 273.15
