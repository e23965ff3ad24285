"""Finding a table's header, under a report's titles and in one row or two."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from ideg_xl.reading.dates import looks_like_date
from ideg_xl.reading.furniture import caption, filled, is_rule
from ideg_xl.reading.numbers import looks_numeric
from ideg_xl.reading.roles import Casting, Columns
from ideg_xl.reading.source import Source
from ideg_xl.reading.units import unit_key
from ideg_xl.reading.values import Grid, is_blank, label_of
from ideg_xl.reading.words import BRACKETED

# How far down a header is looked for, and how many rows show how wide the table is.
_SEARCH_ROWS, _WIDTH_ROWS = 50, 200
_DIGIT = re.compile(r"\d")


@dataclass(frozen=True)
class Header:
    first_row: int
    last_row: int
    titles: tuple[str, ...]
    # How many roles its words claim, and whether all the required ones are among them.
    claimed: int = 0
    is_complete: bool = False

    @property
    def rank(self) -> tuple[bool, int, int]:
        return self.is_complete, self.claimed, len(set(filter(None, self.titles)))


def titles_of(row: Sequence[Any]) -> tuple[str, ...]:
    return tuple(" ".join(label_of(cell).split()) for cell in row)


def find_header(grid: Grid, columns: Columns, source: Source) -> Header | None:
    """The likeliest, even if it names none of the columns. A title can mention one, so the fullest match wins."""
    best = (_in_a_file if source.is_file else _in_a_range)(grid, columns, source)
    return best if best and any(best.rank) else None


def _in_a_range(grid: Grid, columns: Columns, source: Source) -> Header | None:
    """Here no data stand above it."""
    best = None
    for index, row in enumerate(grid[:_SEARCH_ROWS]):
        cells = filled(row)
        if _holds_data(cells):
            break
        if cells and not is_rule(row) and not (caption(row) and _usual_width(grid) > 1):
            header = _scored(*next(_readings(grid, index, source)), columns, source)
            best = header if not best or header.rank > best.rank else best
            if header.is_complete:
                break
    return best


def _in_a_file(grid: Grid, columns: Columns, source: Source) -> Header | None:
    width, best = _usual_width(grid), None
    for index, row in enumerate(grid[:_SEARCH_ROWS]):
        cells = filled(row)
        is_wide = 2 * len(cells) >= width and (len(cells) > 1 or width == 1)
        if _holds_data(cells):
            if width == 1 or (best and is_wide and best.claimed and 2 * best.rank[2] >= width):
                break
        elif cells and not is_rule(row) and not (width > 1 and caption(row)):
            for first, last, titles in _readings(grid, index, source):
                if not is_wide and (first == last or cells == filled(row[:1])):
                    continue
                header = _scored(first, last, titles, columns, source)
                # In a list of one column, the last title is the header.
                is_last_of_list = width == 1 and header.is_complete
                if not best or header.rank > best.rank or (header.rank == best.rank and is_last_of_list):
                    best = header
    return best


def _usual_width(grid: Grid) -> int:
    widths = sorted(filter(None, (len(filled(row)) for row in grid[:_WIDTH_ROWS])))
    return widths[len(widths) * 2 // 3] if widths else 0


def _scored(first: int, last: int, titles: tuple[str, ...], columns: Columns, source: Source) -> Header:
    casting = Casting(columns, titles, answers=source.answers)
    return Header(first, last, titles, len(casting.chosen), not casting.missing)


def _holds_data(cells: Sequence[Any]) -> bool:
    """A wide header may have a year or two among its names."""
    suspects = [cell for cell in cells if not isinstance(cell, str) or _DIGIT.search(cell)]
    return any(map(looks_like_date, suspects)) or sum(map(looks_numeric, suspects)) > len(cells) // 8


def _readings(grid: Grid, index: int, source: Source) -> Iterator[tuple[int, int, tuple[str, ...]]]:
    """The row as a header by itself, and with a row of units or of subheadings under it."""
    titles = titles_of(grid[index])
    below = titles_of(grid[index + 1]) if index + 1 < len(grid) else ()
    words = list(filter(None, below))
    own = [word for word in words if word not in titles]
    if own and all(BRACKETED.fullmatch(word) or _is_unit(word) for word in own):
        units = (word if BRACKETED.fullmatch(word) else f"({word})" for word in below)
        pairs = zip(titles, below, units, strict=True)
        yield index, index + 1, tuple(f"{a} {unit}" if b in own else a for a, b, unit in pairs)
        return
    yield index, index, titles
    if source.is_file and words and not _holds_data(filled(grid[index + 1])) and _has_groups(titles, below):
        yield index, index + 1, _under_groups(titles, below)


def _is_unit(word: str) -> bool:
    return (len(word) > 1 and unit_key(word) is not None) or word in ("h", "R$", "$", "€", "%", "hh:mm")


def _has_groups(above: Sequence[str], below: Sequence[str]) -> bool:
    """Whether the lower row needs the upper: it has the same heading twice, or lacks one that the upper has."""
    repeats = any(uses > 1 for uses in Counter(filter(None, below)).values())
    lacks = any(a and (is_blank(b) or a == b) for a, b in zip(above, below, strict=True))
    spans = any(b and is_blank(a) for a, b in zip(above, below, strict=True))
    return spans and (repeats or lacks)


def _under_groups(above: Sequence[str], below: Sequence[str]) -> tuple[str, ...]:
    """A group's name stands over its first column, and runs on while its subheadings could belong to others too."""
    uses, titles, group = Counter(below), [], ""
    labels_stand_above = any(a and (not b or a == b) for a, b in zip(above, below, strict=True))
    for upper, lower in zip(above, below, strict=True):
        group = upper or (group if lower and (uses[lower] > 1 or labels_stand_above) else "")
        titles.append(" ".join(dict.fromkeys(filter(None, (group, lower)))))
    return tuple(titles)
