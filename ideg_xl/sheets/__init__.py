"""The sheets, in the order in which they stand and are computed. A later one may use an earlier one's results."""

from ideg_xl.sheets import availability, degradation, evidence, lda, optimal_cost, rbd, repairable, restoration, saved

_ANALYSES = (lda, evidence, optimal_cost, degradation, repairable, restoration, rbd, availability)
SHEETS = {sheet.key: sheet for sheet in (*(module.SHEET for module in _ANALYSES), saved.SHEET, saved.DATA_SHEET)}
ACTIONS = {action.key: action for sheet in SHEETS.values() for action in sheet.actions}
INTAKES = {sheet.intake.key: sheet.intake for sheet in SHEETS.values() if sheet.intake}
