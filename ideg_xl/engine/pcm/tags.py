"""Tags such as 10-01-01-12: a code for each of company, sector, function and equipment."""

import re
from collections.abc import Sequence

LEVELS = ("company", "sector", "function", "equipment")
_FIRST_CODES = (10, 1, 1, 1)
_CODES = re.compile(r"\d{1,6}(?:-\d{1,6}){0,3}", re.ASCII)


class TagRegister:
    """Every code that was ever given, so that none is given again."""

    def __init__(self) -> None:
        self._by_name: dict[tuple[str, str], str] = {}
        self._last: dict[str, int] = {}
        self.names: dict[str, str] = {}

    def note(self, code: str, names: Sequence[str] = ()) -> None:
        """A tag or a level's code that is in use, with the names of as many of its last levels as are known."""
        if _CODES.fullmatch(code):
            for name in [*reversed(names), *[""] * len(LEVELS)][: code.count("-") + 1]:
                parent, _, number = code.rpartition("-")
                self._last[parent] = max(self._last.get(parent, 0), int(number))
                self.names[code] = self.names.get(code) or name
                if name:
                    self._by_name.setdefault((parent, name.casefold()), code)
                code = parent

    def issue(self, names: Sequence[str]) -> str:
        code = ""
        for depth, name in enumerate(names):
            # Two machines may have one name, but two sectors may not.
            known = self._by_name.get((code, name.casefold())) if depth < len(LEVELS) - 1 else None
            code = known or f"{code}-{max(self._last.get(code, 0) + 1, _FIRST_CODES[depth]):02}".lstrip("-")
            self.note(code, [name])
        return code
