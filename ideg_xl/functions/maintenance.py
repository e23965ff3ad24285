"""When to act: maintenance policies and their cost."""

from ideg_xl.cells.life_report import policy_report
from ideg_xl.cells.values import Grid
from ideg_xl.engine.policies.age import AgeReplacement
from ideg_xl.functions.arguments import EXAMPLE_MODEL, CostCorrective, CostPreventive, LifeModel
from ideg_xl.functions.registry import Example, worksheet_function


@worksheet_function("report", Example((EXAMPLE_MODEL, 1000.0, 5000.0), 202.1486, "direct minimisation", "interval"))
def PM_AGE(model: LifeModel, cost_preventive: CostPreventive, cost_corrective: CostCorrective) -> Grid:
    """The replacement age that costs least, or the advice to run to failure.

    Keys: `decision` (`replace` or `run to failure`), `interval`, `cost_rate`, `run_to_failure_rate` and `saving`,
    a fraction of the cost of running to failure.
    """
    return policy_report(AgeReplacement(model, cost_preventive, cost_corrective).optimum()).rows()
