"""Reliability block diagrams and fault trees."""

import math
from typing import Annotated, Any

from ideg_xl.cells.rbd.blocks import UPKEEP_KEYS, BlockTable, block_records, lives_unit
from ideg_xl.cells.rbd.diagram import Diagrams
from ideg_xl.cells.rbd.drawing import drawings_in
from ideg_xl.cells.rbd.upkeep import PURCHASE_KEYS, doubt_about, purchase_row, read_upkeep, upkeep_of
from ideg_xl.cells.reports import Report, table
from ideg_xl.engine.rbd.simulation import BLOCK_FIGURES, PRODUCTION_FIGURES, SYSTEM_FIGURES, simulate
from ideg_xl.engine.rbd.simulation.plan import Plan
from ideg_xl.engine.rbd.simulation.purchases import purchases
from ideg_xl.engine.rbd.structure import Node
from ideg_xl.engine.rbd.system import System
from ideg_xl.errors import InputError, NoEstimateError
from ideg_xl.functions.arguments import Percentages, Seed, Times, for_each, for_each_percentage
from ideg_xl.functions.registry import Argument, Confidence, Example, number, positive, switch, worksheet_function
from ideg_xl.messages import Message, percent
from ideg_xl.reading.numbers import to_whole_number
from ideg_xl.reading.records import Records
from ideg_xl.reading.source import Source
from ideg_xl.reading.tables import refuse_what_may_matter
from ideg_xl.reading.values import Grid, as_grid

Diagram = Annotated[
    Any, Argument("A grid of blocks, a table with the headers from and to, or a fault tree: name, type, k and inputs.")
]
Blocks = Annotated[
    Any,
    Argument("A table with the headers block and model, and any of quantity, common_cause and beta.", never_zero=True),
]
MaintainedBlocks = Annotated[
    Any, Argument("A table with the headers block, model and any of capacity, " + ", ".join(UPKEEP_KEYS) + ".")
]
Horizon = Annotated[float, number("The length of each run.")]
Runs = Annotated[int, Argument("The number of runs.", to_whole_number, never_zero=True)]
Crews = Annotated[
    int | None, Argument("The repairs that can go on at once. No limit, if omitted.", to_whole_number, never_zero=True)
]
LabourRate = Annotated[float, number("Cost of a unit of time of work on a block.")]
DowntimeRate = Annotated[float, number("Production lost in a unit of time with the system down.")]
AgeWhileDown = Annotated[bool, switch("FALSE stops blocks from ageing while the system is down.")]
Demand = Annotated[float | None, positive("The output wanted, in the unit of the blocks' capacities.")]
Time = Annotated[float, number("The time.")]

MOST_CUT_SETS = 100_000
_PUMPS = [[0.9, 0.9, None, 0.9, 0.9], [0.9, 0.9, None, None, None], [0.9, 0.9, None, None, None]]
_TREE = [
    ["name", "type", "inputs", "probability"],
    ["top", "or", "pumps valve", None],
    ["pumps", "and", "A B", None],
    *([name, "event", None, chance] for name, chance in (("A", 0.1), ("B", 0.1), ("valve", 0.05))),
]
_PAIR = [["A"], ["B"]]
_BLOCKS = [["block", "model", "repair"], ["A", "Exponential(mean=100)", 25.0], ["B", "Exponential(mean=100)", 25.0]]


def _read(diagram: Any, blocks: Any) -> tuple[Diagrams, Node, Records | None]:
    drawings, records = drawings_in(as_grid(diagram), Source("diagram")), None
    if blocks is not None:
        records = refuse_what_may_matter(block_records(blocks, Source("blocks"), any(d.is_tree for d in drawings)))
    diagrams = Diagrams(drawings, BlockTable(records), unit=lives_unit(records) if records else "")
    return diagrams, diagrams.structure(), records


def _system(diagram: Any, blocks: Any) -> System:
    return System(_read(diagram, blocks)[1])


@worksheet_function("each", Example((_PUMPS, 1.0), 0.80444421, "(1 - 0.19³) × 0.81"))
def RBD_RELIABILITY(diagram: Diagram, time: Times, blocks: Blocks = None) -> Any:
    """The exact probability that a system survives a time, with no repair.

    In a grid, an empty column separates stages in series. In a stage each row is a branch, and branches are in
    parallel. A cell holds a block's name, model text or a fixed reliability. A marker under a stage makes it
    `2oo3`, `standby`, `2oo3 standby` or `load sharing`. A cell such as `Pumps:` starts a named diagram, which others
    can use as a block; the first one is computed. A fault tree's types are `and`, `or`, `atleast` and `event`, and
    its top event is the system's failure. An event's `probability` or `model` stands in the tree or in `blocks`.
    """
    return for_each(time, "time", _system(diagram, blocks).reliability)


@worksheet_function("each", Example((_PAIR, 100.0, _BLOCKS), 0.399576401, "(1 - 1/e)²"))
def RBD_UNRELIABILITY(diagram: Diagram, time: Times, blocks: Blocks = None) -> Any:
    """The probability that a system fails within a time. It keeps its digits when tiny."""
    return for_each(time, "time", _system(diagram, blocks).unreliability)


@worksheet_function("each", Example((_PAIR, 100.0, _BLOCKS), 0.00465088316, "0.02 (1 - 1/e) / e"))
def RBD_PDF(diagram: Diagram, time: Times, blocks: Blocks = None) -> Any:
    """The probability density of a system's failure at a time."""
    return for_each(time, "time", _system(diagram, blocks).density)


@worksheet_function("each", Example(([["A", "B"]], 100.0, _BLOCKS), 0.02, "the sum of the rates"))
def RBD_HAZARD(diagram: Diagram, time: Times, blocks: Blocks = None) -> Any:
    """A system's failure rate at a time."""
    return for_each(time, "time", _system(diagram, blocks).hazard)


@worksheet_function("number", Example(([*_PAIR, ["standby"]], _BLOCKS), 200.0, "the sum of the means"))
def RBD_MTTF(diagram: Diagram, blocks: Blocks = None) -> float:
    """A system's mean time to failure, with no repair."""
    mean = _system(diagram, blocks).mean()
    if math.isinf(mean):
        raise NoEstimateError("rbd.no_mean")
    return mean


@worksheet_function("each", Example(([["A", "B"]], 10.0, _BLOCKS), 5.26802578, "-50 ln 0.9"))
def RBD_BX(diagram: Diagram, percent: Percentages, blocks: Blocks = None) -> Any:
    """The time by which a given percentage of such systems has failed."""
    return for_each_percentage(percent, _system(diagram, blocks).quantile)


@worksheet_function("table", Example(([[0.9, 0.8]], 1.0), 0.9, "the other block's reliability", (1, 1)))
def RBD_IMPORTANCE(diagram: Diagram, time: Time, blocks: Blocks = None) -> Grid:
    """Which block to improve first: each one's importance at a time, the most critical first.

    Columns: `block`, `birnbaum`, `criticality` (the chance that it is what has a failed system down),
    `gain_if_perfect` (in system reliability) and `reliability`. A standby or load-sharing stage is one row.
    """
    if time < 0:
        raise InputError("cell.negative").at("time")
    diagrams, structure, _ = _read(diagram, blocks)
    rows = (
        (diagrams.echo.name(each.unit), each.birnbaum, each.criticality, each.gain_if_perfect, each.reliability)
        for each in System(structure).importance(time)
    )
    return table(("block", "birnbaum", "criticality", "gain_if_perfect", "reliability"), rows)


@worksheet_function("table", Example((_TREE, 0.0), 0.05, "the valve alone", (1, 2)), slow=True)
def RBD_CUT_SETS(
    diagram: Diagram,
    time: Time,
    blocks: Blocks = None,
    most: Annotated[int, Argument("The most to list.", to_whole_number, never_zero=True)] = 100,
) -> Grid:
    """The smallest sets of blocks whose failure fails the system, the likeliest by a time first.

    Columns: `blocks`, `order` (how many must fail: 1 is a single point of failure), `probability`, and `share`, the
    chance that they have all failed when the system has. Sets overlap, so the shares can add up to more than 1. A
    standby or load-sharing stage is one member, and so is a common cause.
    """
    if time < 0:
        raise InputError("cell.negative").at("time")
    if not 0 < most <= MOST_CUT_SETS:
        raise InputError("cell.at_most" if most > 0 else "cell.not_positive", limit=float(MOST_CUT_SETS)).at("most")
    diagrams, structure, _ = _read(diagram, blocks)
    return table(("blocks", "order", "probability", "share"), diagrams.echo.cut_sets(System(structure), time, most))


@worksheet_function("number", Example((_PUMPS,), 10.0, "2³ in the pumps, and the last two blocks"), slow=True)
def RBD_CUT_SET_COUNT(diagram: Diagram, blocks: Blocks = None) -> float:
    """The number of minimal cut sets. They are counted without being listed."""
    count = _system(diagram, blocks).cut_set_count()
    if count > 1e300:
        raise NoEstimateError("rbd.countless")
    return float(count)


@worksheet_function("text", Example(([["A"]], _BLOCKS), "A", "by eye"))
def RBD_STRUCTURE(diagram: Diagram, blocks: Blocks = None) -> str:
    """The structure that was understood, in words. Check it before trusting a result."""
    diagrams, structure, _ = _read(diagram, blocks)
    return diagrams.echo.whole(structure)


def _plan(diagram: Any, blocks: Any, *settings: Any) -> tuple[Plan, Diagrams, list[Message]]:
    diagrams, structure, records = _read(diagram, blocks)
    if records is None:
        raise InputError("cell.empty").at("blocks")
    plan = Plan(structure, upkeep_of(structure, read_upkeep(records, unit=diagrams.unit)), *settings)
    return plan, diagrams, [*records.all_notes(), *diagrams.notes]


@worksheet_function(
    "report", Example((_PAIR, _BLOCKS, 50_000.0, 200.0), 0.96, "1 - 0.2²", "availability", 2e-3), slow=True
)
def RBD_SIMULATE(
    diagram: Diagram,
    blocks: MaintainedBlocks,
    horizon: Horizon,
    runs: Runs = 1000,
    seed: Seed = 0,
    crews: Crews = None,
    labour_rate: LabourRate = 0.0,
    downtime_rate: DowntimeRate = 0.0,
    age_while_down: AgeWhileDown = True,
    confidence: Confidence = 0.9,
    demand: Demand = None,
) -> Grid:
    """A repairable system's availability, failures, downtime and cost, by seeded simulation.

    Keys, each a mean over the horizon: `availability`, `failures`, `planned_stops`, `downtime`, `cost`, and its
    parts `labour`, `parts` and `lost_production`; then `structure`. Their bounds are only the error of the mean. A
    single horizon falls between `availability_p10` and `availability_p90` eight times in ten, and so for `cost_p10`
    and `cost_p90`. `production` is the share of the demand that is met, with its own `…_p10` and `…_p90`, and
    `full_production` the share of the time for which all of it is. A `repair` or `pm_duration` is model text or a
    fixed time. A block with no `repair` stays failed.
    """
    settings = (horizon, runs, seed, crews, labour_rate, downtime_rate, age_while_down, demand)
    plan, diagrams, notes = _plan(diagram, blocks, *settings)
    result, report = simulate(plan, confidence), Report()
    note = Message("rbd.bounds_note", level=percent(confidence, 6), runs=float(runs))
    for key in SYSTEM_FIGURES:
        report.add(key, result.system[key], note)
    report.add("structure", diagrams.echo.whole(plan.structure))
    for key in PRODUCTION_FIGURES:
        report.add(key, result.system[key], "" if math.isnan(result.system[key].value) else note)
    for key, figure in result.ranges.items():
        report.add(f"{key}_p10", figure.lower)
        report.add(f"{key}_p90", figure.upper)
    report.warn([*result.warnings, *notes])
    return report.rows()


@worksheet_function("table", Example((_PAIR, _BLOCKS, 50_000.0, 200.0), 0.8, "100 / 125", (1, 1), 4e-3), slow=True)
def RBD_SIMULATE_BLOCKS(
    diagram: Diagram,
    blocks: MaintainedBlocks,
    horizon: Horizon,
    runs: Runs = 1000,
    seed: Seed = 0,
    crews: Crews = None,
    labour_rate: LabourRate = 0.0,
    downtime_rate: DowntimeRate = 0.0,
    age_while_down: AgeWhileDown = True,
    demand: Demand = None,
) -> Grid:
    """The simulation of RBD_SIMULATE, block by block.

    Columns: `block`, its own `availability`, `failures`, `replacements` and `downtime`, the `system_failures` and
    `system_downtime` that it began, its `cost`, with the production lost by it, and `production_loss`, that loss as
    a share of the demand.
    """
    plan = _plan(diagram, blocks, horizon, runs, seed, crews, labour_rate, downtime_rate, age_while_down, demand)[0]
    return table(("block", *BLOCK_FIGURES), ((part.name, *row.values()) for part, row in simulate(plan).blocks.items()))


_STOCKED = [["block", "model", "repair", "spares", "lead_time"], ["A", "Exponential(mean=100)", 0.0, 0.0, 25.0]]


@worksheet_function(
    "table", Example(([["A"]], _STOCKED, 10_000.0, 200.0), 0.17561, "40 / 41 - 0.8, by Erlang", (1, 1), 2e-2), slow=True
)
def RBD_WHAT_TO_BUY(
    diagram: Diagram,
    blocks: MaintainedBlocks,
    horizon: Horizon,
    runs: Runs = 1000,
    seed: Seed = 0,
    crews: Crews = None,
    labour_rate: LabourRate = 0.0,
    downtime_rate: DowntimeRate = 0.0,
    age_while_down: AgeWhileDown = True,
    confidence: Confidence = 0.9,
    demand: Demand = None,
) -> Grid:
    """What one more spare of each part, or one more crew, would gain. The greatest gain comes first.

    Columns: `item`; `gain` in availability or, with a demand, in the share of it that is met, with the simulation's
    error as `lower` and `upper`; and `downtime_saved` and `saving` over the horizon, before the item's own price.
    Every alternative is simulated on the same random lives and repairs. A `note` marks a spare that is too seldom
    needed to be ranked in so few runs.
    """
    plan = _plan(diagram, blocks, horizon, runs, seed, crews, labour_rate, downtime_rate, age_while_down, demand)[0]
    if not (found := purchases(plan, confidence)):
        raise InputError("rbd.nothing_to_buy")
    return table((*PURCHASE_KEYS, "note"), ((*purchase_row(each), doubt_about(each, found[0])) for each in found))
