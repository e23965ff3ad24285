"""The Degradation sheet's cells, tables and charts."""

from ideg_xl.engine.ageing.curve import SMOOTHINGS
from ideg_xl.sheets.curves import estimates_table
from ideg_xl.sheets.data_sets import DataSets
from ideg_xl.sheets.layout import (
    Chart,
    Charts,
    Column,
    Field,
    Guide,
    Input,
    Listed,
    Panel,
    Series,
    Table,
    choice_input,
    columns,
    confidence_input,
    section,
    switch_input,
    text_input,
    unit_input,
)

HISTORY = Table(
    "degradation_history",
    (Column("asset", "text"), Column("gap"), *columns("failed_at", "restored_at", kind="datetime"), Column("lot_age")),
    is_input=True,
)
ASSETS = Table(
    "degradation_assets",
    (
        *columns("asset", "unit", kind="text"),
        *columns("age_at_start", "since_last"),
        Column("lot_size", "whole"),
        Column("step"),
    ),
    is_input=True,
)
ALL_ASSETS = Table(
    "degradation_verdicts", (*columns("asset", "verdict", kind="text"), *columns("p_value", "onset", "class_mean"))
)
CHOSEN = text_input("degradation_asset", Listed(ALL_ASSETS.name, "asset"))
HISTORIES = DataSets(HISTORY, "asset", CHOSEN)
UNIT, CONFIDENCE = unit_input("degradation_unit"), confidence_input("degradation_confidence", 0.95)
CALENDAR = switch_input("degradation_calendar")

# In the order of `Preparation`.
PREPARATION = (
    Input("degradation_group", "whole", default=1),
    Input("degradation_min_gap", "percent", default=0.05),
    switch_input("degradation_remove"),
    choice_input("degradation_smoothing", "smoothing", SMOOTHINGS),
    Input("degradation_order", "whole", default=3),
    Input("degradation_alpha"),
)
COST_REPLACEMENT, COST_FAILURE = Input("degradation_replacement", "money"), Input("degradation_failure", "money")
COST_DOWNTIME = Input("degradation_downtime", "money", like="availability_lost", default=0.0)
REPAIR_TIME = Input("degradation_repair_time")

FIGURES = estimates_table("degradation_figures", 8)
RATE_LIMIT, REPAIR_LIMIT, BEST_AGE = (Field(f"degradation_{key}") for key in ("rate_limit", "repair_limit", "best_age"))
CLASSES = Table("degradation_classes", (Column("class", "text"), Column("onset"), Column("index", "whole")), rows=15)
CURVE = Table("degradation_curve", columns("time", "hazard", "gap", "reliability", "cumulative_hazard"))
REMOVED = Table("degradation_removed", (*columns("time", "value"), Column("reason", "text")))

RATES = Table("degradation_rates", columns("time", "hazard", "reliability"))
FITTED = Table("degradation_fitted", columns("time", "hazard"))
COUNTED = Table("degradation_counted", columns("time", "failures"))
ONSET = Table("degradation_onset", columns("time", "failures"))
CONTROL = Table("degradation_control", columns("index", "hazard", "centre", "upper"))
FLAGGED = Table("degradation_flagged", columns("index", "hazard"))
YEARS = Table("degradation_years", (Column("year", "text"), Column("failures")))
CHART_DATA = (RATES, FITTED, COUNTED, ONSET, CONTROL, FLAGGED, YEARS)

_COUNTED = Chart(
    "cumulative",
    "record_time",
    "failures_so_far",
    (
        Series("failures", COUNTED, "time", "failures", "marked"),
        Series("onset", ONSET, "time", "failures", "highlight", 1),
    ),
)
_RATES = Chart(
    "hazard",
    "record_time",
    "hazard",
    (Series("observed", RATES, "time", "hazard", "points", 4), Series("fitted", FITTED, "time", "hazard", colour=1)),
    is_log=True,
)
_RELIABILITY = Chart(
    "reliability",
    "record_time",
    "reliability",
    (Series("observed", RATES, "time", "reliability"),),
    y_format="0%",
    y_max=1,
)
_CONTROL = Chart(
    "control",
    "point",
    "hazard",
    (
        Series("observed", CONTROL, "index", "hazard", "marked"),
        Series("centre", CONTROL, "index", "centre", "dashed", 2),
        Series("three_sigma", CONTROL, "index", "upper", "dashed", 4),
        Series("flagged", FLAGGED, "index", "hazard", "points", 1),
    ),
)
_YEARS = Chart("yearly", "year", "failures", (Series("failures", YEARS, "year", "failures", "bars"),), "column")

PANELS = (
    Panel((116, 70, 118, 118, 66), section("history", Guide("ageing_history", 4), HISTORY)),
    Panel(
        (196, 80, 80, 80),
        (
            *section("settings", CHOSEN, UNIT, CONFIDENCE, CALENDAR),
            *section("results", FIGURES),
            *section(
                "next_step",
                COST_REPLACEMENT,
                COST_FAILURE,
                COST_DOWNTIME,
                REPAIR_TIME,
                RATE_LIMIT,
                REPAIR_LIMIT,
                BEST_AGE,
            ),
            *section("preparation", *PREPARATION),
            *section("classes", Guide("classes"), CLASSES),
        ),
    ),
    Panel(
        (170, 130, 120, 120, 120),
        (
            Charts((_COUNTED,), 14),
            Charts((_RATES,), 14),
            Charts((_CONTROL,), 13),
            Charts((_YEARS, _RELIABILITY), 13),
            *section("all_assets", ALL_ASSETS),
        ),
    ),
    Panel((116, 56, 86, 106, 62, 56), section("assets", Guide("assets", 4), ASSETS)),
    Panel((76, 84, 76, 84, 124), section("curve", CURVE)),
    Panel((76, 76, 290), section("removed", REMOVED)),
)
