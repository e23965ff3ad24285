"""From drawings and a block table to a structure, with a message for whatever could be misread."""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import cached_property, partial

from ideg_xl.cells.life.model_text import looks_like_model, read_model
from ideg_xl.cells.rbd.blocks import BlockTable, block_life
from ideg_xl.cells.rbd.drawing import Drawing, Place
from ideg_xl.cells.rbd.echo import Echo
from ideg_xl.cells.rbd.markers import marked_stage
from ideg_xl.cells.rbd.parts import PartMaker, merged
from ideg_xl.cells.rbd.tree import DEEPEST, Tree
from ideg_xl.engine.life.models import Model
from ideg_xl.engine.rbd.structure import (
    LoadSharing,
    Network,
    Node,
    Part,
    Stage,
    Vote,
    in_series,
    nodes_under,
)
from ideg_xl.errors import IdegError, InputError
from ideg_xl.messages import Message
from ideg_xl.reading.numbers import looks_numeric
from ideg_xl.reading.values import as_text, shown
from ideg_xl.reading.words import recognise

MOST_BLOCKS, MOST_LINKS, DEEPEST_NESTING = 5000, 50_000, 20


class Diagrams:
    def __init__(
        self,
        drawings: Sequence[Drawing],
        blocks: BlockTable,
        other: Callable[[str], Model | None] = lambda name: None,
        read: Callable[[object], Model] = read_model,
        unit: str = "",
    ) -> None:
        """`other` may know a name that neither the table nor the drawings do. `read` and `unit` serve trees."""
        self._drawings = {drawing.name.casefold(): drawing for drawing in drawings}
        self._blocks, self._other, self._read, self.unit = blocks, other, read, unit
        self._named: dict[str, Node] = {}
        self._trees: dict[str, Tree] = {}
        self._places: dict[Node, Message] = {}
        self._open: list[str] = []
        self._parts = 0
        self.echo = Echo()
        self.notes: list[Message] = []

    def structure(self, name: str = "") -> Node:
        """Of the named diagram, or else the first."""
        if not self._drawings:
            raise InputError("rbd.empty")
        drawing = self._drawings.get(name.casefold()) if name else next(iter(self._drawings.values()))
        if drawing is None:
            raise InputError(
                "cell.unknown_choice", found=shown(name), choices=[d.name for d in self._drawings.values()]
            )
        self._open.clear()
        top = self._diagram(drawing)
        if self._trees:
            _check_depth(top)
        if self._places:
            self._check_stages(top)
        return top

    def _diagram(self, drawing: Drawing) -> Node:
        key = drawing.name.casefold()
        if key not in self._named:
            if drawing.title and (not drawing.cells or key in self._blocks.rows):
                problem = InputError("rbd.name_twice", name=drawing.name) if drawing.cells else InputError("rbd.empty")
                raise problem.at(drawing.place(drawing.title))
            self._open.append(key)
            build = self._network if drawing.link_columns else self._fault_tree if drawing.is_tree else self._grid
            node = build(drawing)
            self._open.pop()
            self._named[key] = node
            self.echo.titles.setdefault(node, drawing.name)
        return self._named[key]

    def _grid(self, drawing: Drawing) -> Node:
        chain: list[Node] = []
        for stage in drawing.stages():
            branches = [[self._block(drawing, place) for place in branch] for branch in stage.branches]
            if stage.marker:
                try:
                    chain.append(marked_stage(drawing.cells[stage.marker], tuple(map(in_series, branches))))
                except IdegError as error:
                    raise error.at(drawing.place(stage.marker)) from None
                self._places[chain[-1]] = drawing.place(stage.marker)
            else:
                chain += branches[0] if len(branches) == 1 else [Vote(1, tuple(map(in_series, branches)))]
        return in_series(chain)

    def _block(self, drawing: Drawing, place: Place, by_name_only: bool = False) -> Node:
        cell = drawing.cells[place]
        try:
            name = as_text(cell)
            is_a_life = not (by_name_only or self._is_name(name)) and (looks_numeric(cell) or looks_like_model(name))
            if is_a_life:
                self._count(1)
                # With no name, it is a part of its own even if another cell says the same.
                return Part(f"{name} [{drawing.source.address(*place)}]", block_life(cell))
        except IdegError as error:
            raise error.at(drawing.place(place)) from None
        return self._by_name(name, cell, lambda: drawing.place(place))

    def _is_name(self, name: str) -> bool:
        return name.casefold() in self._blocks.rows or name.casefold() in self._drawings

    def _count(self, parts: int) -> None:
        self._parts += parts
        if self._parts > MOST_BLOCKS:
            raise InputError("rbd.too_many_blocks", most=float(MOST_BLOCKS))

    def _by_name(self, name: str, cell: object, place: Callable[[], Message]) -> Node:
        key = name.casefold()
        if key in self._named:
            return self._named[key]
        if key in self._open:
            raise InputError("rbd.contains_itself", name=name).at(place())
        if len(self._open) > DEEPEST_NESTING:
            raise InputError("rbd.too_deep", most=DEEPEST_NESTING).at(place())
        rows = [row for table in self._tables if (row := table.block(name))]
        block = merged(rows) if rows else None
        if key in self._drawings:
            if block and block.life:
                raise InputError("rbd.name_twice", name=name).at(block.place("block"))
            return self._diagram(self._drawings[key])
        life = block and (block.life or self._other(name))
        if block and not life:
            raise InputError("rbd.no_model", name=block.name).at(block.place("model"))
        parts = self._maker.parts(block, life) if block and life else []
        try:
            self._count(len(parts) or 1)
            self._named[key] = in_series(parts or [self._found_elsewhere(cell, name)])
        except IdegError as error:
            raise error.at(place()) from None
        return self._named[key]

    @cached_property
    def _maker(self) -> PartMaker:
        return PartMaker(self._tables)

    @cached_property
    def _tables(self) -> list[BlockTable]:
        """An event of one tree may stand in any diagram. A tree that cannot be read says so when it is used."""
        for drawing in (drawing for drawing in self._drawings.values() if drawing.is_tree):
            with suppress(IdegError):
                self._tree(drawing)
        return [*(tree.events for tree in self._trees.values()), self._blocks]

    def _names(self) -> set[str]:
        return set(self._drawings).union(*(table.rows for table in self._tables))

    def _tree(self, drawing: Drawing) -> Tree:
        if drawing.name not in self._trees:
            self._trees[drawing.name] = Tree(drawing, self.unit, self._read, self._names)
            self.unit = self.unit or self._trees[drawing.name].unit
        return self._trees[drawing.name]

    def _fault_tree(self, drawing: Drawing) -> Node:
        """A gate that k of n failures open is a stage that works while n - k + 1 do."""
        tree, nodes = self._tree(drawing), dict[str, Node]()
        self.notes += tree.notes
        for key, gate in tree.gates.items():
            if key in self._blocks.rows:
                raise InputError("tree.gate_is_block", name=gate.name).at(gate.place("block"))
            place = partial(gate.place, "inputs")
            inputs = {name: nodes.get(name.casefold()) or self._by_name(name, name, place) for name in gate.inputs}
            nodes[key] = Vote(len(inputs) - gate.needed + 1, tuple(inputs.values()))
            self.echo.gates[nodes[key]] = gate, inputs
        *inner, top = nodes.values()
        self.echo.titles |= {node: self.echo.gates[node][0].name for node in inner}
        return top

    def _found_elsewhere(self, cell: object, name: str) -> Part:
        if model := self._other(name):
            return Part(name, model)
        if isinstance(cell, dt.date) or re.fullmatch(r"\d+ ?/ ?\d+", name):
            raise InputError("rbd.slash_marker")
        raise InputError("rbd.unknown_block", name=shown(name))

    def _network(self, drawing: Drawing) -> Node:
        assert drawing.link_columns
        header, *rows = sorted({row for row, _ in drawing.cells})
        if len(rows) > MOST_LINKS:
            raise InputError("rbd.too_many_links", most=float(MOST_LINKS)).at(drawing.place((rows[MOST_LINKS], 0)))
        for place in drawing.cells:
            if place[1] not in drawing.link_columns:
                raise InputError("rbd.beside_links").at(drawing.place(place))
        places: dict[Node | str, Place] = {}
        known: dict[object, Node | str] = {}

        def end(place: Place) -> Node | str:
            if place not in drawing.cells:
                raise InputError("cell.empty").at(drawing.place(place))
            cell = drawing.cells[place]
            if cell not in known:
                terminal = recognise(cell, "terminal", ("in", "out")) if isinstance(cell, str) else None
                is_own_name = str(cell).strip().casefold() in self._blocks.rows
                known[cell] = (
                    terminal if terminal and not is_own_name else self._block(drawing, place, by_name_only=True)
                )
                places.setdefault(known[cell], place)
            return known[cell]

        pairs = [(end((row, drawing.link_columns[0])), end((row, drawing.link_columns[1]))) for row in rows]
        members = tuple(node for node in places if not isinstance(node, str))
        numbers: dict[Node | str, int] = {node: at for at, node in enumerate((*members, "in", "out"))}
        links = tuple(dict.fromkeys((numbers[start], numbers[stop]) for start, stop in pairs))
        fed, feeding = _reached(numbers["in"], links), _reached(numbers["out"], [(b, a) for a, b in links])
        if numbers["out"] not in fed or not members:
            raise InputError("rbd.no_path").at(drawing.place((header, drawing.link_columns[0])))
        for member in members:
            if numbers[member] not in fed or numbers[member] not in feeding:
                raise InputError("rbd.dead_end", name=self.echo.name(member)).at(drawing.place(places[member]))
        return Network(members, links)

    def _check_stages(self, top: Node) -> None:
        """A stage is computed as one unit, which holds only if its members are its own."""
        units = nodes_under(top, into_stages=False)
        taken = {unit for unit in units if isinstance(unit, Part)}
        for stage in (unit for unit in units if isinstance(unit, Stage)):
            for member in stage.members:
                inside = nodes_under(member)
                parts = [node for node in inside if isinstance(node, Part)]
                if any(isinstance(node, Stage) for node in inside):
                    raise InputError("rbd.stage_in_stage").at(self._places[stage])
                if isinstance(stage, LoadSharing) and not all(map(_can_share_load, inside)):
                    raise InputError("rbd.sharing_members").at(self._places[stage])
                if shared := [part.name for part in parts if part in taken]:
                    raise InputError("rbd.shared_with_stage", name=shared[0]).at(self._places[stage])
                taken.update(parts)


def _check_depth(top: Node) -> None:
    depths: dict[Node, int] = {}
    for node in nodes_under(top):
        depths[node] = 0 if isinstance(node, Part) else 1 + max(map(depths.__getitem__, node.members))
    if depths[top] > DEEPEST + DEEPEST_NESTING:
        raise InputError("rbd.too_deep", most=DEEPEST)


def _can_share_load(node: Node) -> bool:
    if isinstance(node, Part):
        return isinstance(node.life, Model)
    return isinstance(node, Vote) and node.needed == len(node.members)


def _reached(start: int, links: Iterable[tuple[int, int]]) -> set[int]:
    onward = defaultdict(list)
    for tail, head in links:
        onward[tail].append(head)
    reached, pending = {start}, [start]
    while pending:
        fresh = [head for head in onward[pending.pop()] if head not in reached]
        reached.update(fresh)
        pending += fresh
    return reached
