"""How each block is maintained: its repairs, planned work and spares."""

from collections.abc import Callable, Mapping
from dataclasses import astuple
from typing import Any

from ideg_xl.cells.life.model_text import looks_like_model, read_model
from ideg_xl.cells.rbd.blocks import TIME_KEYS, lives_unit, rows_by_block, time_unit_of
from ideg_xl.engine.life.models import Model
from ideg_xl.engine.rbd.simulation.plan import Duration, Stock, Upkeep
from ideg_xl.engine.rbd.simulation.purchases import Purchase
from ideg_xl.engine.rbd.structure import Node, Part, parts_of_node
from ideg_xl.errors import InputError
from ideg_xl.messages import Message
from ideg_xl.reading.numbers import looks_numeric, to_whole_number
from ideg_xl.reading.records import Records
from ideg_xl.reading.units import conversion, pieces_of_amount, unit_label
from ideg_xl.reading.values import as_text

MOST_SPARES = 1000
PURCHASE_KEYS = ("item", "gain", "lower", "upper", "downtime_saved", "saving")


def read_upkeep(records: Records, read: Callable[[object], Model] = read_model, unit: str = "") -> dict[str, Upkeep]:
    """By the block's name in lower case. `unit` is that of the models, if it is known apart from the table."""
    is_assumed = not unit and not lives_unit(records)
    unit = unit or time_unit_of(records)
    if unit and is_assumed:
        records.notes.append(Message("rbd.unit_assumed", unit=unit_label(unit)))

    def amount(key: str, most: float = 1e100, or_zero: bool = True) -> Callable[[object], float]:
        number = records.amount_reader(key, unit, unit) if key in TIME_KEYS else records.number_reader(key)

        def checked(cell: object) -> float:
            value = number(cell)
            if value < 0 or (value == 0 and not or_zero):
                raise InputError("cell.negative" if or_zero else "cell.not_positive")
            if value > most:
                raise InputError("cell.at_most", limit=most)
            return value

        return checked

    def duration(key: str) -> Callable[[object], Duration]:
        fixed = amount(key)
        stated = records.stated_unit(key)

        def either(cell: object) -> Duration:
            if looks_numeric(cell) or pieces_of_amount(as_text(cell)):
                return fixed(cell)
            # A saved analysis has its own unit, and comes converted.
            is_as_headed = stated.is_known and looks_like_model(as_text(cell))
            return read(cell).rescaled(conversion(stated.name, unit)) if is_as_headed else read(cell)

        return either

    readers: dict[str, Callable[[object], Any]] = {
        **{key: duration(key) for key in ("repair", "pm_duration")},
        **{key: amount(key) for key in ("cost_repair", "cost_preventive", "lead_time")},
        "restoration": amount("restoration", 1.0),
        "pm_age": amount("pm_age", or_zero=False),
        "spares": lambda cell: to_whole_number(amount("spares", float(MOST_SPARES))(cell)),
        "spare_pool": lambda cell: as_text(cell).casefold(),
    }
    columns: dict[str, list[Any]] = {key: records.optional(key, reader) for key, reader in readers.items()}
    stocks = _stocks(records, *(columns.pop(key) for key in ("spare_pool", "spares", "lead_time")))
    return {
        name: Upkeep(**{key: cells[at] for key, cells in columns.items() if cells[at] is not None}, stock=stocks[at])
        for name, at in rows_by_block(records).items()
    }


def _stocks(records: Records, pools: list[Any], spares: list[Any], lead_times: list[Any]) -> list[Stock | None]:
    stocks: dict[object, Stock] = {}
    for index, (pool, *settings) in enumerate(zip(pools, spares, lead_times, strict=True)):
        if settings != [None, None]:
            if None in settings:
                raise InputError("rbd.spares_and_lead_time").at(records.place(index, "spares"))
            name = as_text(records.column("spare_pool" if pool else "block")[index])
            stock = stocks.setdefault(pool or index, Stock(settings[0], settings[1], name))
            if [stock.spares, stock.lead_time] != settings:
                raise InputError("rbd.pool_differs").at(records.place(index, "spares"))
    for index, pool in enumerate(pools):
        if pool and pool not in stocks:
            raise InputError("rbd.spares_and_lead_time").at(records.place(index, "spare_pool"))
    return [stocks.get(pool or index) for index, pool in enumerate(pools)]


def upkeep_of(structure: Node, by_name: Mapping[str, Upkeep]) -> dict[Part, Upkeep]:
    return {part: by_name.get((part.block or part.name).casefold(), Upkeep()) for part in parts_of_node(structure)}


def purchase_row(purchase: Purchase) -> tuple[object, ...]:
    item = Message("rbd.one_spare", name=purchase.stock.name) if purchase.stock else Message("rbd.one_crew")
    return item, *astuple(purchase.gain), purchase.downtime_saved, purchase.saving


def doubt_about(purchase: Purchase, best: Purchase) -> Message | str:
    if not purchase.is_in_doubt(best):
        return ""
    return Message("rbd.seldom_needed", item=purchase_row(purchase)[0], runs=purchase.runs_helped)
