"""A fault tree: a table of gates and events, checked and put in order."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import filterfalse

from ideg_xl.cells.life.model_text import looks_like_model
from ideg_xl.cells.rbd.blocks import EVENT_ROLES, TRAIT_KEYS, BlockTable, lives_unit, rows_by_block, with_lives
from ideg_xl.cells.rbd.drawing import Drawing
from ideg_xl.engine.life.models import Model
from ideg_xl.errors import IdegError, InputError
from ideg_xl.messages import Message, listed
from ideg_xl.reading.numbers import looks_numeric, to_whole_number
from ideg_xl.reading.records import Records
from ideg_xl.reading.roles import Columns
from ideg_xl.reading.tables import headed_records, refuse_what_may_matter
from ideg_xl.reading.units import between
from ideg_xl.reading.values import as_text, is_blank, shown
from ideg_xl.reading.words import choose

MOST_ROWS, MOST_INPUTS, DEEPEST = 10_000, 50_000, 200
TYPES = ("and", "or", "atleast", "event")
_COLUMNS = Columns(("tree_name", "gate_type", "inputs"), ("k", *EVENT_ROLES), loose=False)
_OF_GATES, _OF_EVENTS = ("inputs", "k"), ("model", *TRAIT_KEYS)
_SEPARATOR, _WORD = re.compile(r"[,;\n]"), re.compile(r"[^,;\s]+")
# In words.
_LONGEST_NAME = 12


@dataclass(frozen=True)
class Gate:
    """It occurs when `needed` of its inputs do."""

    name: str
    kind: str
    needed: int
    inputs: tuple[str, ...]
    place: Callable[[str], Message]


class Tree:
    def __init__(
        self, drawing: Drawing, unit: str, read: Callable[[object], Model], outside: Callable[[], set[str]]
    ) -> None:
        """`outside` gives the names of other blocks and diagrams, and `unit` is that of their lives, if it is known."""
        self._records = records = _records_of(drawing, unit, read)
        self._rows, self._outside = rows_by_block(records), outside
        self._kinds = records.each_distinct("gate_type", _kind)
        self.events = BlockTable(records.subset([at for at, kind in enumerate(self._kinds) if kind == "event"]), read)
        self.notes, self.unit = records.all_notes(), lives_unit(records)

    @cached_property
    def gates(self) -> dict[str, Gate]:
        """By name in lower case, each after its inputs. The last is the top."""
        records, gates, inputs = self._records, {}, 0
        of_gates, of_events = ([key for key in keys if key in records.cells] for keys in (_OF_GATES, _OF_EVENTS))
        for name, at in self._rows.items():
            is_event = self._kinds[at] == "event"
            for key in of_gates if is_event else of_events:
                if not is_blank(records.cells[key][at]):
                    problem = InputError("tree.event_with_inputs" if is_event else "tree.gate_with_life")
                    raise problem.at(records.place(at, key if is_event else "gate_type"))
            if not is_event:
                gates[name] = self._gate(at)
                if (inputs := inputs + len(gates[name].inputs)) > MOST_INPUTS:
                    raise _too_large().at(records.place(at, "inputs"))
        ordered = _inputs_first(gates)
        self._require_one_top(gates)
        return ordered

    def _gate(self, at: int) -> Gate:
        records, kind, key = self._records, self._kinds[at], "inputs"
        try:
            inputs = self._names_in(as_text(records.column("inputs")[at]))
            distinct = tuple({name.casefold(): name for name in inputs}.values())
            if not inputs or (kind == "atleast" and len(distinct) < len(inputs)):
                raise InputError("tree.input_twice" if inputs else "tree.no_inputs")
            key, k = "k" if "k" in records.cells else "gate_type", records.column("k")[at]
            needed = {"and": len(distinct), "or": 1}.get(kind) or (0 if is_blank(k) else to_whole_number(k))
            if not 1 <= needed <= len(distinct):
                raise InputError("tree.k", inputs=len(distinct))
            if not is_blank(k) and to_whole_number(k) != needed:
                raise InputError("tree.k_unused")
        except IdegError as error:
            raise error.at(records.place(at, key)) from None
        return Gate(as_text(records.column("block")[at]), kind, needed, distinct, lambda key: records.place(at, key))

    @cached_property
    def _names(self) -> set[str]:
        return (self._rows.keys() | self._outside()) - {""}

    @cached_property
    def _spaced_names(self) -> dict[str, str]:
        """Those of several words, by their words with one space between."""
        return {" ".join(words): name for name in self._names if len(words := name.split()) > 1}

    def _names_in(self, typed: str) -> list[str]:
        """Commas part them, and so do spaces, except within a name."""
        if typed.casefold() in self._names:
            return [typed]
        if not self._spaced_names and self._names.issuperset(map(str.casefold, words := _WORD.findall(typed))):
            return words
        return [name for piece in _SEPARATOR.split(typed) for name in self._longest(piece, typed)]

    def _longest(self, piece: str, typed: str) -> Iterator[str]:
        """Each name takes as many words as it can."""
        words, start = piece.split(), 0
        while start < len(words):
            for end in range(min(len(words), start + _LONGEST_NAME), start, -1):
                name = " ".join(words[start:end])
                if found := name if name.casefold() in self._names else self._spaced_names.get(name.casefold()):
                    break
            else:
                name = piece.strip() if _SEPARATOR.search(typed) else words[start]
                raise InputError("tree.unknown_input", name=shown(name))
            yield found
            start = end

    def _require_one_top(self, gates: dict[str, Gate]) -> None:
        used = {name.casefold() for gate in gates.values() for name in gate.inputs}
        tops = [gate for name, gate in gates.items() if name not in used]
        if not tops:
            raise InputError("tree.no_gate").at(self._records.source.name)
        if len(tops) > 1:
            raise InputError("tree.tops", names=listed([gate.name for gate in tops])).at(tops[1].place("block"))
        for name, at in self._rows.items():
            if name not in used and name not in gates:
                problem = InputError("tree.unused", name=shown(self._records.column("block")[at]))
                raise problem.at(self._records.place(at, "block"))


def _kind(cell: object) -> str:
    return "event" if is_blank(cell) else choose(cell, "gate", TYPES)


def _too_large() -> InputError:
    return InputError("tree.too_large", rows=float(MOST_ROWS), inputs=float(MOST_INPUTS))


def _records_of(drawing: Drawing, unit: str, read: Callable[[object], Model]) -> Records:
    rows = sorted({row for row, _ in drawing.cells})
    if len(rows) > MOST_ROWS + 1:
        raise _too_large().at(drawing.place((rows[MOST_ROWS + 1], 0)))
    width = 1 + max(column for _, column in drawing.cells)
    by_row: dict[int, list[object]] = {row: [None] * width for row in rows}
    header = by_row[rows[0]]
    for (row, column), cell in drawing.cells.items():
        by_row[row][column] = cell
        if header[column] is None:
            raise InputError("tree.no_header").at(drawing.place((row, column)))
    found = headed_records(list(by_row.values()), _COLUMNS, drawing.source)
    if found is None:
        raise InputError("table.no_header", headers=["name", "type", "k", "inputs"]).at(
            drawing.place(min(drawing.cells))
        )
    records = replace(found.renamed("tree_name", "block"), rows=[rows[at] for at in found.rows])
    records = records.into(unit) if unit else records
    for at, cell in enumerate(records.column("model")):
        if looks_numeric(cell):
            raise InputError("tree.number_as_model").at(records.place(at, "model"))
    if unit and (headed := records.stated_unit("model")).is_known:
        factor = between(headed.name, unit)
        records.cells["model"] = records.optional(
            "model", lambda cell: read(cell).rescaled(factor) if looks_like_model(as_text(cell)) else cell
        )
    return refuse_what_may_matter(with_lives(records))


def _inputs_first(gates: dict[str, Gate]) -> dict[str, Gate]:
    ordered: dict[str, Gate] = {}
    depths: dict[str, int] = {}
    below = {key: [name for name in map(str.casefold, gate.inputs) if name in gates] for key, gate in gates.items()}
    for first in (key for key in gates if key not in ordered):
        path = {first: iter(below[first])}
        while path:
            key = next(reversed(path))
            onward = next(filterfalse(ordered.__contains__, path[key]), None)
            if onward in path:
                loop = [gates[name].name for name in list(path)[list(path).index(onward) :]]
                names = " → ".join(map(str, [*listed(loop), loop[0]]))
                raise InputError("tree.loop", names=names).at(gates[key].place("inputs"))
            if onward:
                path[onward] = iter(below[onward])
                continue
            path.popitem()
            ordered[key], depths[key] = gates[key], 1 + max(map(depths.__getitem__, below[key]), default=0)
            if depths[key] > DEEPEST:
                raise InputError("rbd.too_deep", most=DEEPEST).at(gates[key].place("inputs"))
    return ordered
