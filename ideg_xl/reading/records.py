"""A table's records: their cells by role, read as typed values, with the place of every bad cell."""

import datetime as dt
import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ideg_xl.errors import IdegError, InputError, RecordError, refuse
from ideg_xl.messages import Message, listed
from ideg_xl.reading.answers import Question
from ideg_xl.reading.date_columns import DateColumns
from ideg_xl.reading.numbers import decimal_mark, is_duration, is_no_amount, to_number, usual_mark_holds
from ideg_xl.reading.source import Source
from ideg_xl.reading.units import Unit, conversion, header_unit, pieces_of_amount, unit_label, unit_name
from ideg_xl.reading.values import as_text, is_blank, is_missing, label_of, shown

Floats = NDArray[np.float64]
T = TypeVar("T")

_MOST_NAMED = 10
_MAY_HOLD_A_UNIT = re.compile(r"[^\d.,]")


@dataclass
class Records:
    """The non-blank rows of a table, by column."""

    source: Source
    # A clean column may be an array, which `column` turns into a list for whatever goes cell by cell.
    cells: dict[str, list[Any]]
    # Each record's row in the grid, and each column's place in it.
    rows: Sequence[int]
    positions: dict[str, int]
    headers: dict[str, str] = field(default_factory=dict)
    # The columns that have no role of their own, by header.
    others: dict[str, list[Any]] = field(default_factory=dict)
    notes: list[Message] = field(default_factory=list)
    # Overrides `source` for columns that were gathered from a block or from another range.
    places: dict[str, Callable[[int], Message]] = field(default_factory=dict)
    # Those of `others` that were used all the same: as part of a role, or to pick rows.
    used: set[str] = field(default_factory=set)
    # The units of columns whose cells have been worked out, and so are no longer in their headers'.
    units: dict[str, Unit] = field(default_factory=dict)

    # The unit that its times are wanted in, and that of those which state none.
    wanted: str = ""
    bare: str = ""

    def __len__(self) -> int:
        return len(self.rows)

    def has(self, key: str) -> bool:
        return not all(map(is_blank, self.cells.get(key, ())))

    def column(self, key: str) -> list[Any]:
        cells: Any = self.cells.get(key)
        return cells.tolist() if isinstance(cells, np.ndarray) else cells or [None] * len(self)

    def by_header(self) -> dict[str, list[Any]]:
        return {**{header: self.cells[key] for key, header in self.headers.items() if key in self.cells}, **self.others}

    def subset(self, indexes: Sequence[int]) -> "Records":
        cells = {key: [column[index] for index in indexes] for key, column in self.cells.items()}
        others = {header: [column[index] for index in indexes] for header, column in self.others.items()}
        rows = [self.rows[index] for index in indexes]
        return replace(self, cells=cells, others=others, rows=rows, notes=list(self.notes))

    def split(self, key: str) -> dict[str, "Records"]:
        """By the name in a column, in any letter case. Either every record has one, or none."""
        names, groups = self.texts(key), defaultdict(list)
        if "" in names and any(names):
            raise InputError("data_sets.unnamed").at(self.place(names.index(""), key))
        for index, name in enumerate(names):
            groups[name.casefold()].append(index)
        return {names[indexes[0]]: self.subset(indexes) for indexes in groups.values()}

    def into(self, unit: str, bare: str = "") -> "Records":
        """With its times converted, by the units' labels. Those that state no unit are in `bare`, or else in `unit`."""
        return replace(self, wanted=unit_name(unit), bare=unit_name(bare or unit), notes=list(self.notes))

    def renamed(self, old: str, new: str) -> "Records":
        def moved(by_key: Mapping[str, T]) -> dict[str, T]:
            return {new if key == old else key: value for key, value in by_key.items()}

        return replace(
            self,
            cells=moved(self.cells),
            positions=moved(self.positions),
            headers=moved(self.headers),
            places=moved(self.places),
        )

    def release(self, key: str) -> None:
        """The column turns out not to have that role."""
        cells, header = self.cells.pop(key), self.headers.pop(key, key)
        self.positions.pop(key, None)
        self.others[header] = cells

    def take(self, key: str, header: str) -> None:
        """Give a role to one of the other columns."""
        source = self.source
        self.cells[key] = self.others[header]
        self.places[key] = lambda row: Message("place.problem", place=source.place(row, 0, wide=False), problem=header)
        self.used.add(header)

    def recast(self, old: str, new: str) -> None:
        vars(self).update(vars(self.renamed(old, new)))

    def join(self, key: str, columns: Mapping[str, list[Any]], holds: str) -> None:
        """Several columns as one: amounts are added, and names run together."""
        self.used |= columns.keys()
        if holds in ("number", "amount"):
            parts = [replace(self, cells={key: cells}, headers={key: header}) for header, cells in columns.items()]
            unit = next(filter(None, (part.unit_of(key) for part in parts)), "") if holds == "amount" else ""
            readers = [
                part.amount_reader(key, unit) if holds == "amount" else part.number_reader(key) for part in parts
            ]
            self.cells[key] = [_sum_of(readers, row) for row in zip(*columns.values(), strict=True)]
            self.units[key] = Unit(unit)
        else:
            self.cells[key] = [_run_together(row, holds == "name") for row in zip(*columns.values(), strict=True)]

    # Places and problems

    def place(self, index: int, key: str) -> Message:
        if key in self.places:
            return self.places[key](self.rows[index])
        position = self.positions.get(key, min(self.positions.values(), default=0))
        return self.source.place(self.rows[index], position, wide=len(self.positions) + len(self.others) > 1)

    def row_list(self, indexes: Iterable[int]) -> list[object]:
        return self.source.row_list(self.rows[index] for index in indexes)

    @contextmanager
    def locating(self, **keys: str) -> Iterator[None]:
        """Give the engine's complaint about a record its row. `keys` maps the engine's fields to columns."""
        try:
            yield
        except RecordError as error:
            place = self.place(error.index, keys.get(error.field, error.field))
            raise InputError("place.problem", place=place, problem=error.message) from None

    def refusal(self, problems: Sequence[tuple[int, str, IdegError]]) -> IdegError:
        """Each problem's record, column and error, all named at once."""
        placed = [error.at(self.place(index, key)) for index, key, error in problems[:_MOST_NAMED]]
        if len(problems) == 1:
            return placed[0]
        more = [f"… (+{len(problems) - len(placed)})"] * (len(problems) > len(placed))
        return InputError("table.problems", count=len(problems), problems=_Lines([*placed, *more]))

    def attempt(self, key: str, read: Callable[[Any], T]) -> tuple[list[T | None], dict[int, IdegError]]:
        """Each cell's value, and the errors by record. A question concerns the whole column, and is raised."""
        values: list[T | None] = []
        errors = {}
        for index, cell in enumerate(self.column(key)):
            try:
                values.append(read(cell))
            except Question as question:
                raise question.at(self.place(index, key)) from None
            except IdegError as error:
                values.append(None)
                errors[index] = error
        return values, errors

    def each(self, key: str, read: Callable[[Any], T]) -> list[T]:
        values, errors = self.attempt(key, read)
        if errors:
            raise self.refusal([(index, key, error) for index, error in errors.items()])
        return values  # type: ignore[return-value]

    def each_distinct(self, key: str, read: Callable[[Any], T]) -> list[T]:
        """For a long column that holds few different cells."""
        return self.each(key, lru_cache(None, typed=True)(read))

    @property
    def unused(self) -> list[str]:
        return [header for header in self.others if header not in self.used]

    def unused_notes(self) -> list[Message]:
        return [Message("note.other_columns", headers=listed(self.unused, 30))] if self.unused else []

    def all_notes(self) -> list[Message]:
        return list({str(note): note for note in [*self.notes, *self.unused_notes()]}.values())

    # Typed values

    def optional(self, key: str, read: Callable[[Any], T]) -> list[T | None]:
        return self.each(key, lambda cell: None if is_blank(cell) else read(cell))

    def texts(self, key: str, required: bool = False) -> list[str]:
        def read(cell: object) -> str:
            if required and is_blank(cell):
                raise InputError("cell.empty")
            return as_text(cell)

        return self.each(key, read)

    def stated_unit(self, key: str) -> Unit:
        """By the user, or else by the header."""
        if key in self.units:
            return self.units[key]
        said = self.source.answers.units.get(key)
        return header_unit(f"({said})" if said else self.headers.get(key, ""))

    def unit_of(self, *keys: str) -> str:
        """The first that any of these columns states: in its header, or else in its cells."""
        if self.wanted:
            return self.wanted
        for unit in map(self.stated_unit, keys):
            if unit.is_known:
                return unit.name
        found = set().union(*(self._units_in_cells(key) for key in keys))
        if found:
            return "hours" if "hours" in found else min(found)
        return next(filter(None, (self.stated_unit(key).name for key in keys)), "")

    def _units_in_cells(self, key: str) -> set[str]:
        cells = self.cells.get(key, ())
        if _are_numbers(cells) or (kinds := set(map(type, cells))) <= {float, int, type(None)}:
            return set()
        worded = set(filter(_MAY_HOLD_A_UNIT.search, [cell for cell in cells if isinstance(cell, str)]))
        units = {unit for cell in worded for _, unit in pieces_of_amount(cell)}
        has_duration = any(issubclass(kind, dt.timedelta) for kind in kinds) or any(map(is_duration, worded))
        return units | ({"hours"} if has_duration else set())

    def number_reader(self, key: str, default: float | None = None) -> Callable[[Any], float]:
        """It applies the header's multiplier."""
        cells, factor = self.column(key), self.stated_unit(key).factor
        mark = decimal_mark(cells) or self._mark_of_table
        usual = self.source.usual_mark if mark or usual_mark_holds(cells) else None
        if factor != 1:
            self.notes.append(Message("note.multiplied", column=self.headers.get(key, key), factor=factor))

        def read(cell: object) -> float:
            if default is not None and is_blank(cell):
                return default
            is_percentage = factor == 0.01 and isinstance(cell, str) and "%" in cell
            return to_number(cell, mark, usual) * (1 if is_percentage else factor)

        return read

    def amount_reader(self, key: str, unit: str, bare: str = "") -> Callable[[Any], float]:
        """Gives `unit`s. A number with no unit of its own is in its header's, or else in `bare`."""
        number, stated, own = self.number_reader(key), self.stated_unit(key), self._units_in_cells(key)
        bare = stated.name if stated.is_known else bare or (next(iter(own)) if len(own) == 1 else "")
        if own - {stated.name}:
            self.notes.append(Message("note.unit", column=self.headers.get(key, key), unit=unit_label(unit or bare)))
        elif stated.is_known and unit and stated.name != unit:
            self.notes.append(
                Message("note.converted", column=self.headers.get(key, key), unit=unit_label(stated.name))
            )
        digits = (piece[0] for cell in self.column(key) if isinstance(cell, str) for piece in pieces_of_amount(cell))
        mark = (decimal_mark(digits) or self._mark_of_table) if own else None

        def read(cell: object) -> float:
            if own and isinstance(cell, str) and (pieces := pieces_of_amount(cell)):
                return sum(to_number(size, mark, self.source.usual_mark) * conversion(of, unit) for size, of in pieces)
            if own and is_duration(cell):
                return to_number(cell) * conversion("hours", unit)
            value = number(cell)
            if own and not bare and value:
                raise InputError("cell.no_unit", found=shown(cell))
            return value * conversion(bare, unit)

        return read

    def numbers(self, key: str, default: float | None = None) -> Floats:
        """`default` fills blank cells; with none, they are refused."""
        if (values := self._plain_numbers(key)) is not None:
            return values
        return np.array(self.each(key, self.number_reader(key, default)), dtype=float)

    def amounts(self, key: str, unit: str | None = None, default: float | None = None) -> Floats:
        """Times or distances, in `unit` or else in the column's own."""
        unit, stated = self.unit_of(key) if unit is None else unit, self.stated_unit(key)
        try:
            conversion(stated.name if stated.is_known else self.bare, unit)
        except InputError as error:
            raise error.at(self.place(0, key) if len(self) else self.source.name) from None
        if (not stated.is_known or stated.name == unit) and (values := self._plain_numbers(key)) is not None:
            return values if stated.is_known else values * conversion(self.bare, unit)
        read = self.amount_reader(key, unit, self.bare)
        return np.array(self.each(key, lambda c: default if default is not None and is_blank(c) else read(c)), float)

    def _plain_numbers(self, key: str) -> Floats | None:
        cells = self.cells[key] if _are_numbers(self.cells.get(key)) else self.column(key)
        kinds = {float} if _are_numbers(cells) else set(map(type, cells))
        if not kinds <= {float, int} or self.stated_unit(key).factor != 1:
            return None
        try:
            values = np.array(cells, dtype=float)
        except OverflowError:
            return None
        # A large negative integer may be an error cell.
        return values if np.isfinite(values).all() and (int not in kinds or values.min() > -2e9) else None

    def cost_reader(self, key: str) -> Callable[[Any], float]:
        """NaN where there is none."""
        number = self.number_reader(key)
        return lambda cell: math.nan if is_no_amount(cell) else number(cell)

    def costs(self, key: str, required: bool = False) -> Floats:
        costs = self.numbers(key) if required else np.array(self.each(key, self.cost_reader(key)), dtype=float)
        with self.locating():
            refuse((costs < 0) | (costs > 1e100), key, "cell.negative")
        return costs

    def dates(self, *keys: str) -> DateColumns:
        try:
            columns = DateColumns([cell for key in keys for cell in self.cells.get(key, ())], self.source.is_file)
        except Question as question:
            raise question.at(self.source.name) from None
        self.notes += columns.notes
        return columns

    def date_reader(self, *keys: str) -> Callable[[Any], dt.datetime]:
        return self.dates(*keys).read

    @cached_property
    def _mark_of_table(self) -> str | None:
        """In a text file one program wrote every column of numbers, so any of them can prove the decimal mark."""
        if not self.source.is_file:
            return None
        names = ("tag", "order", "system", "asset", "note", "description")
        return decimal_mark(cell for key, cells in self.cells.items() if key not in names for cell in cells)


class _Lines:
    """Worded only when shown."""

    def __init__(self, lines: Sequence[object]) -> None:
        self._lines = lines

    def __str__(self) -> str:
        return "\n".join(map(str, self._lines))


def _are_numbers(cells: object) -> bool:
    return isinstance(cells, np.ndarray) and cells.dtype.kind in "fiu"


def _run_together(cells: Sequence[Any], is_name: bool) -> str | None:
    """Half a name is no name."""
    texts = [label_of(cell) for cell in cells if not is_missing(cell)]
    if is_name:
        return "-".join(texts) if len(texts) == len(cells) else None
    return " ".join(texts) or None


def _sum_of(readers: Sequence[Callable[[Any], float]], cells: Sequence[Any]) -> Any:
    """A cell that is no number stands for the sum, to be reported in its turn."""
    amounts = []
    for read, cell in zip(readers, cells, strict=True):
        try:
            amounts += [] if is_no_amount(cell) else [read(cell)]
        except Question:
            raise
        except IdegError:
            return cell
    return sum(amounts) if amounts else None
