"""The block table: each block's life, and its quantity, capacity and common cause."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from ideg_xl.cells.life.model_text import looks_like_model, read_model
from ideg_xl.engine.life.models import Exponential, Model, Weibull
from ideg_xl.engine.rbd.structure import Fixed
from ideg_xl.errors import IdegError, InputError, refuse
from ideg_xl.messages import Message
from ideg_xl.reading.numbers import looks_numeric, to_number, to_whole_number, without_percent_sign
from ideg_xl.reading.records import Records
from ideg_xl.reading.roles import Columns, Role
from ideg_xl.reading.source import Source
from ideg_xl.reading.tables import headed_records, read_records
from ideg_xl.reading.units import Unit, conversion
from ideg_xl.reading.values import as_grid, as_text, is_blank, label_of, shown
from ideg_xl.reading.words import normalised, without_unit

UPKEEP_KEYS = (
    "repair",
    "restoration",
    "pm_age",
    "pm_duration",
    "cost_repair",
    "cost_preventive",
    "spares",
    "lead_time",
    "spare_pool",
)
TIME_KEYS = ("repair", "pm_age", "pm_duration", "lead_time")
# The other ways to give a block's life.
_LIFE_ROLES = (
    Role("failure_rate", cues={6: "failure rate", 5: "=rate"}, never="repair cost"),
    Role("mean_life"),
    Role("failure_probability", cues={6: "failure probability"}),
    "shape",
    "scale",
)
_LIFE_KEYS = ("model", "failure_rate", "mean_life", "failure_probability", "probability", "shape")
_QUANTITY = Role("quantity", cues={5: "count", 4.5: "number units"}, never="part", is_count=True)
TRAIT_KEYS = ("quantity", "capacity", "common_cause", "beta_factor")
_ROLES = (Role("note", matters=False), *_LIFE_ROLES, _QUANTITY, *TRAIT_KEYS[1:])
# A fault tree's probabilities are of failure, whether or not the header says so.
EVENT_ROLES = ("model", "probability", *_ROLES)
_BLOCK_COLUMNS = Columns(("block",), ("model", *UPKEEP_KEYS, *_ROLES))
_EVENT_COLUMNS = Columns(("block",), (*UPKEEP_KEYS, *EVENT_ROLES))
_OTHER_LIVES = Columns((), _LIFE_ROLES)
_IN_ORDER = Columns(("block", "model"), (*UPKEEP_KEYS, "note"))
MOST_ALIKE = 1000
# Failure rates whose name says their size.
_RATE_UNITS = {"fit": Unit("hours", 1e-9), "fits": Unit("hours", 1e-9), "fpmh": Unit("hours", 1e-6)}


def block_records(blocks: Any, source: Source, of_events: bool = False) -> Records:
    """The events of a fault tree may have their lives in its own table."""
    grid, columns = as_grid(blocks), _EVENT_COLUMNS if of_events else _BLOCK_COLUMNS
    records = headed_records(grid, columns, source)
    if records is None and not columns.names(grid[0][0]) and any(map(_OTHER_LIVES.names, grid[0][1:])):
        # Read by position, a chance of failure or a rate would pass for a reliability.
        records = headed_records([["block", *grid[0][1:]], *grid[1:]], columns, source)
    if of_events and (records is None or len(records.cells) < 2) and _is_a_header(grid[0]):
        raise InputError("table.no_header", headers=["block", "probability", "model"]).at(source.name)
    if records is None or not records.cells.keys() & {*_LIFE_KEYS, *(_EVENT_COLUMNS.keys[1:] if of_events else ())}:
        return read_records(blocks, _IN_ORDER, source, in_order=True)
    return with_lives(records)


def _is_a_header(row: list[Any]) -> bool:
    return len(row) > 1 and not (is_blank(row[1]) or looks_numeric(row[1]) or looks_like_model(label_of(row[1])))


def _find_beta_factor(records: Records) -> None:
    """A bare "beta" is a Weibull's shape, unless it stands beside groups and no scale needs it."""

    def is_beta(header: str) -> bool:
        return without_unit(header) in ("beta", "β")

    if "beta_factor" in records.cells or "common_cause" not in records.cells:
        return
    if is_beta(records.headers.get("shape", "")) and "scale" not in records.cells:
        records.recast("shape", "beta_factor")
    elif header := next(filter(is_beta, records.unused), ""):
        records.take("beta_factor", header)
        records.headers["beta_factor"] = header


def with_lives(records: Records) -> Records:
    """With each block's life under `model`, whichever way its header gave it."""
    _find_beta_factor(records)
    for word in normalised(records.headers.get("failure_rate", "")).split():
        if word in _RATE_UNITS or word == "ppm":
            records.units["failure_rate"] = _RATE_UNITS.get(word, Unit(records.unit_of("failure_rate"), 1e-6))
    for key in ("probability", "failure_probability"):
        if "ppm" in normalised(records.headers.get(key, "")).split():
            records.units[key] = Unit("", 1e-6)
    lives: list[Any] = list(records.column("model"))
    if (factor := records.stated_unit("model").factor) != 1:
        lives = [to_number(without_percent_sign(cell)) * factor if looks_numeric(cell) else cell for cell in lives]
    for key in _LIFE_KEYS[1:]:
        for index, life in enumerate(_lives_from(records, key) if records.has(key) else ()):
            if life is not None and is_blank(lives[index]):
                lives[index] = life
            elif life is not None and "gate_type" in records.cells:
                raise InputError("tree.two_lives").at(records.place(index, key))
            elif life is not None:
                records.notes.append(Message("rbd.second_life", header=records.headers[key]))
    records.cells["model"] = lives
    return records


def _lives_from(records: Records, key: str) -> list[Model | Fixed | float | None]:
    unit, number = time_unit_of(records), records.number_reader(key)
    if key.endswith("probability"):
        return records.optional(key, lambda cell: _failing(number(cell), cell))
    if key == "failure_rate":
        stated = records.stated_unit(key)
        per = conversion(unit, stated.name) if stated.is_known else 1.0
        return records.optional(key, lambda cell: Exponential(number(cell) * per) if number(cell) else 1.0)
    if key == "mean_life":
        mean = records.amount_reader(key, unit)
        return records.optional(key, lambda cell: Exponential(1 / _positive(mean(cell))))
    shapes, scale = records.optional(key, lambda cell: _positive(number(cell))), records.amount_reader("scale", unit)
    scales = records.optional("scale", lambda cell: _positive(scale(cell)))
    with records.locating():
        refuse(np.array([bool(a) != bool(b) for a, b in zip(shapes, scales, strict=True)]), "scale", "cell.empty")
    return [Weibull(a, b) if a and b else None for a, b in zip(shapes, scales, strict=True)]


def lives_unit(records: Records) -> str:
    unit = records.unit_of("model", "mean_life", "scale", "failure_rate")
    return unit if Unit(unit).is_known else ""


def time_unit_of(records: Records) -> str:
    """That of the lives or, if they state none, the first that any time does."""
    unit = lives_unit(records) or records.unit_of(*TIME_KEYS)
    return unit if Unit(unit).is_known else ""


def _positive(value: float) -> float:
    if value <= 0:
        raise InputError("cell.not_positive")
    return value


def _fixed(probability: float, cell: object) -> float:
    if not 0 <= probability <= 1:
        raise InputError("rbd.fixed_range", found=shown(cell))
    return probability


def _failing(probability: float, cell: object) -> Fixed:
    if not 0 <= probability <= 1:
        raise InputError("rbd.probability_range", found=shown(cell))
    return Fixed(1 - probability, probability)


def block_life(cell: object, read: Callable[[object], Model] = read_model) -> Model | Fixed:
    if isinstance(cell, Fixed | Model):
        return cell
    return Fixed(works := _fixed(to_number(cell), cell), 1 - works) if looks_numeric(cell) else read(cell)


def rows_by_block(records: Records) -> dict[str, int]:
    """By name, in any letter case."""
    rows: dict[str, int] = {}
    for index, name in enumerate(records.texts("block", required=True)):
        if rows.setdefault(name.casefold(), index) != index:
            raise InputError("rbd.name_twice", name=name).at(records.place(index, "block"))
    return rows


class Block(NamedTuple):
    """A row of the table. What it leaves blank is None."""

    name: str
    life: Model | Fixed | None
    quantity: int | None
    capacity: float | None
    common_cause: str | None
    beta_factor: float | None
    place: Callable[[str], Message]


class BlockTable:
    """A model is read only when its block is used, so that an unfinished row stops nothing else."""

    def __init__(self, records: Records | None, read: Callable[[object], Model] = read_model) -> None:
        self._records, self._life = records, lru_cache(None, typed=True)(partial(block_life, read=read))
        self.rows = rows_by_block(records) if records else {}
        self._traits = _traits_of(records) if records else []

    def members_of(self, group: str) -> list[str]:
        rows = zip(self.rows, self._traits, strict=True)
        return [name for name, (_, _, own, _) in rows if own and own.casefold() == group]

    def block(self, name: str) -> Block | None:
        records, index = self._records, self.rows.get(name.casefold())
        if records is None or index is None:
            return None
        cell, name = records.column("model")[index], as_text(records.column("block")[index])
        try:
            life = None if is_blank(cell) else self._life(cell)
        except IdegError as error:
            raise error.at(records.place(index, "model")) from None
        return Block(name, life, *self._traits[index], lambda key: records.place(index, key))


def _traits_of(records: Records) -> list[tuple[int | None, float | None, str | None, float | None]]:
    """A group's beta need stand on one of its rows only."""
    if not records.cells.keys() & set(TRAIT_KEYS):
        return [(None,) * 4] * len(records)
    capacity, share = records.number_reader("capacity"), records.number_reader("beta_factor")

    def quantity(cell: object) -> int:
        if (count := int(_positive(to_whole_number(cell)))) > MOST_ALIKE:
            raise InputError("cell.at_most", limit=float(MOST_ALIKE))
        return count

    def beta(cell: object) -> float:
        if not 0 <= share(cell) <= 1:
            raise InputError("rbd.beta_range", found=shown(cell))
        return share(cell)

    groups, betas = records.optional("common_cause", as_text), records.optional("beta_factor", beta)
    of_group: dict[str, float] = {}
    for index, (group, own) in enumerate(zip(groups, betas, strict=True)):
        if group and own is not None and of_group.setdefault(group.casefold(), own) != own:
            raise InputError("rbd.beta_differs", name=group).at(records.place(index, "beta_factor"))
    betas = [of_group.get(group.casefold()) if group else own for group, own in zip(groups, betas, strict=True)]
    capacities = records.optional("capacity", lambda cell: _positive(capacity(cell)))
    return list(zip(records.optional("quantity", quantity), capacities, groups, betas, strict=True))
