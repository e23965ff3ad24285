"""Availability: with repairs, crews and spares, how much of the time does the system work, and at what cost?"""

from collections.abc import Iterator
from typing import Any

from ideg_xl.cells.rbd.blocks import UPKEEP_KEYS, rows_by_block
from ideg_xl.cells.rbd.upkeep import doubt_about, purchase_row, read_upkeep, upkeep_of
from ideg_xl.engine.rbd.simulation import BLOCK_FIGURES, RANGED, SYSTEM_FIGURES, Simulated, simulate
from ideg_xl.engine.rbd.simulation.plan import Plan
from ideg_xl.engine.rbd.simulation.purchases import Purchase, purchases
from ideg_xl.engine.rbd.structure import Part
from ideg_xl.errors import InputError
from ideg_xl.framework.layout import (
    Chart,
    Charts,
    Column,
    Field,
    Guide,
    Input,
    Kind,
    Listed,
    Panel,
    Series,
    Tab,
    Table,
    columns,
    confidence_input,
    list_tab,
    section,
    switch_input,
    text_input,
)
from ideg_xl.framework.sheet import Action, Results, Sheet
from ideg_xl.framework.workbook import Workbook
from ideg_xl.messages import Message, about, chance, listed, percent, text
from ideg_xl.reading.numbers import to_confidence
from ideg_xl.reading.units import amount_of, lasting, unit_key
from ideg_xl.reading.values import as_text, error_code, shown
from ideg_xl.sheets import saved
from ideg_xl.sheets.curves import estimate_row, estimates_table
from ideg_xl.sheets.examples import case
from ideg_xl.sheets.rbd import layout as rbd
from ideg_xl.sheets.rbd.compute import CHARTED_BLOCKS
from ideg_xl.sheets.rbd.reading import SheetDiagrams

_KINDS: dict[str, Kind] = {"cost_repair": "money", "cost_preventive": "money", "spares": "whole", "spare_pool": "text"}
UPKEEP = Table(
    "availability_upkeep",
    (
        Column("block", "text", Listed(rbd.BLOCKS.name, "block")),
        Column("repair", "text", saved.NAMES),
        *(Column(key, _KINDS.get(key, "number")) for key in UPKEEP_KEYS[1:]),
    ),
    is_input=True,
)
CHOSEN = text_input("availability_diagram", rbd.DIAGRAM_NAMES, "diagram")
HORIZON = Input("availability_horizon")
RUNS = Input("availability_runs", "whole", default=1000)
SEED = Input("availability_seed", "whole", like="seed", default=0)
CREWS = Input("availability_crews", "whole")
LABOUR = Input("availability_labour", "money", default=0.0)
LOST = Input("availability_lost", "money", default=0.0)
DEMAND, RANKS_PURCHASES = Input("availability_demand"), switch_input("availability_buy", True)
AGEING = switch_input("availability_ageing", True)
CONFIDENCE = confidence_input("availability_confidence")

STRUCTURE = Field("availability_structure", "text", lines=3, like="structure")
SYSTEM = estimates_table("availability_system", len(SYSTEM_FIGURES))
BY_BLOCK = Table(
    "availability_blocks",
    (
        Column("block", "text"),
        Column("availability", "availability"),
        *columns(*BLOCK_FIGURES[1:-1]),
        Column("production_loss", "availability", added_like="availability"),
    ),
    identity=("block",),
)
RANGES = Table("availability_ranges", (Column("quantity", "text"), *columns("p10", "p50", "p90")), rows=len(RANGED))
PRODUCTION = Field("availability_production", "availability")
FULL_PRODUCTION = Field("availability_full_production", "availability")
PURCHASES = Table(
    "availability_purchases",
    (
        Column("item", "text"),
        *columns("gain", "lower", "upper", kind="availability"),
        Column("downtime_saved"),
        Column("saving", "round_money"),
    ),
    identity=("item",),
)
_MOST_DOUBTS = 2
LEADERS = Table("availability_leaders", (Column("block", "text"), *columns("system_downtime", "cost")))


def compute(workbook: Workbook) -> Results | None:
    if workbook.get(HORIZON) is None:
        return None
    sheet, records = SheetDiagrams(workbook), workbook.records(UPKEEP)
    structure, unit = sheet.structure(CHOSEN), sheet.unit
    drawn = {
        as_text(cell).casefold()
        for drawing in sheet.drawings
        for cell in drawing.cells.values()
        if not error_code(cell)
    }
    for name, index in rows_by_block(records).items():
        if name not in sheet.blocks.rows and name not in drawn:
            raise InputError("rbd.unknown_block", name=shown(records.column("block")[index])).at(
                records.place(index, "block")
            )
    titles = {title.casefold() for node, title in sheet.diagrams.echo.titles.items() if not isinstance(node, Part)}
    titles |= {gate.name.casefold() for gate, _ in sheet.diagrams.echo.gates.values()}
    if wholes := [name for name in records.texts("block") if name.casefold() in titles]:
        sheet.warnings.append(Message("rbd.upkeep_of_whole", names=listed(wholes)))
    plan = Plan(
        *(
            structure,
            upkeep_of(structure, read_upkeep(records, sheet.model, unit_key(unit) or unit)),
            workbook.positive(HORIZON),
        ),
        *(workbook.get(RUNS), workbook.positive(SEED, or_zero=True), workbook.positive(CREWS, required=False)),
        *(workbook.positive(LABOUR, or_zero=True), workbook.positive(LOST, or_zero=True), workbook.get(AGEING)),
        workbook.positive(DEMAND, required=False) if workbook.find(DEMAND) else None,
    )
    confidence = workbook.get(CONFIDENCE, to_confidence)
    result = simulate(plan, confidence, workbook.progress_of("rbd.simulating"))

    system = result.system
    ranked = sorted(result.blocks.items(), key=lambda pair: (-pair[1]["production_loss"], -pair[1]["downtime"]))
    is_wanted = workbook.find(PURCHASES) and workbook.optional(RANKS_PURCHASES)
    to_buy = purchases(plan, confidence, workbook.progress_of("rbd.comparing")) if is_wanted else []
    values: dict[Field | Table, Any] = {
        STRUCTURE: sheet.diagrams.echo.of(structure),
        RANGES: [
            (Message(f"simulated.{key}", unit=unit), figure.lower, figure.value, figure.upper)
            for key, figure in result.ranges.items()
            if key != "production" or plan.flow
        ],
        SYSTEM: [estimate_row(Message(f"simulated.{key}", unit=unit), system[key]) for key in SYSTEM_FIGURES],
        BY_BLOCK: [{"block": part.name, **row} for part, row in ranked],
        PURCHASES: list(map(purchase_row, to_buy)),
        LEADERS: [
            {"block": shown(part.name), "system_downtime": row["production_loss"] * plan.horizon, "cost": row["cost"]}
            for part, row in ranked[:CHARTED_BLOCKS]
        ],
    }
    if plan.flow:
        values |= {PRODUCTION: system["production"].value, FULL_PRODUCTION: system["full_production"].value}
    conclusion = list(_outlook(plan, result, unit))
    # There is room for this only without both the production and a purchase. The chart shows it too.
    if (loss := sum(row["production_loss"] for _, row in ranked)) and len(ranked) > 1 and not (plan.flow and to_buy):
        worst = {"name": ranked[0][0].name, "share": percent(ranked[0][1]["production_loss"] / loss, 2)}
        conclusion.append(Message("rbd.worst_loss" if plan.flow else "rbd.worst", **worst))
    if to_buy:
        conclusion.append(_to_buy(to_buy[0], plan, unit))
    warnings = [*records.notes, *sheet.diagrams.notes, *sheet.warnings, *result.warnings]
    doubts = [doubt for each in to_buy if isinstance(doubt := doubt_about(each, to_buy[0]), Message)]
    return Results(conclusion, values, [*warnings, *doubts[:_MOST_DOUBTS]], unit)


def _outlook(plan: Plan, result: Simulated, unit: str) -> Iterator[Message]:
    """The range of one horizon comes first: it is what its user will live through."""
    system, horizon = result.system, lasting(plan.horizon, unit)

    def shares(key: str) -> dict[str, str]:
        figures = {"low": result.ranges[key].lower, "high": result.ranges[key].upper, "value": system[key].value}
        return {name: chance(figure) for name, figure in figures.items()}

    expected = {
        "failures": about(system["failures"].value),
        "downtime": amount_of(about(system["downtime"].value), unit),
    }
    yield Message("rbd.available", horizon=horizon, **shares("availability"), **expected)
    if plan.flow:
        yield Message("rbd.produces", **shares("production"))
    if system["cost"].value:
        costs = result.ranges["cost"]
        yield Message("rbd.costs", low=about(costs.lower), high=about(costs.upper))


def _to_buy(best: Purchase, plan: Plan, unit: str) -> Message:
    if best.gain.lower <= 0:
        return Message("rbd.buy_nothing")
    item, time = purchase_row(best)[0], amount_of(about(best.gain.value * plan.horizon), unit)
    if plan.downtime_rate and best.saving > 0:
        return Message("rbd.buy_to_save", item=item, saving=about(best.saving))
    return Message("rbd.buy", item=item, time=time)


def example(workbook: Workbook) -> None:
    rows = [
        {"block": text(f"coil_car.{at}"), "repair": "Lognormal(mu=1, sigma=0.6)", "cost_repair": 800}
        for at in range(1, len(case("coil_car")) + 1)
    ]
    rows[10] |= {"cost_repair": 2500, "spares": 1, "lead_time": 72}
    workbook.replace(UPKEEP, rows)
    for field, value in ((HORIZON, 8760), (RUNS, 500), (CREWS, 1), (LABOUR, 120), (LOST, 2000)):
        workbook.put(field, value)


def _ranked(key: str) -> Chart:
    return Chart(
        f"by_block_{key}", "block", key, (Series(key, LEADERS, "block", key, "bars", int(key == "cost")),), "bar"
    )


SHEET = Sheet(
    "availability",
    (
        Tab(
            "availability",
            (
                Panel(
                    (190, 120),
                    section(
                        "settings",
                        CHOSEN,
                        HORIZON,
                        RUNS,
                        SEED,
                        CREWS,
                        LABOUR,
                        LOST,
                        DEMAND,
                        AGEING,
                        RANKS_PURCHASES,
                        CONFIDENCE,
                    ),
                ),
                Panel(
                    (196, 82, 82, 82),
                    (
                        *section("one_horizon", RANGES),
                        *section("on_average", SYSTEM, PRODUCTION, FULL_PRODUCTION, STRUCTURE, Guide("simulated", 3)),
                    ),
                ),
                Panel((225, 225), (Charts((_ranked("system_downtime"),), 17), Charts((_ranked("cost"),), 17))),
                Panel((230, 80, 80, 80, 110, 100), section("to_buy", PURCHASES)),
                Panel((140, 86, 76, 100, 84, 110, 120, 90, 110), section("by_block", BY_BLOCK)),
            ),
            on_screen=3,
        ),
        list_tab("upkeep", "upkeep", UPKEEP, (170, 260, 96, 80, 96, 100, 100, 80, 90, 110)),
    ),
    compute,
    (Action("rbd_simulate", "MacroPlay", then="availability"),),
    (LEADERS,),
    example,
    task="system",
    needs=("rbd",),
    added=(RANGES, PRODUCTION, FULL_PRODUCTION, PURCHASES),
    key_figures=(RANGES, SYSTEM),
)
