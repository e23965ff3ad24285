"""The sheets, in the order in which they stand and are computed. A later one may use an earlier one's results."""

from ideg_xl.sheets import evidence, lda, optimal_cost, saved

SHEETS = {sheet.key: sheet for sheet in (lda.SHEET, evidence.SHEET, optimal_cost.SHEET, saved.SHEET, saved.DATA_SHEET)}
ACTIONS = {action.key: action for sheet in SHEETS.values() for action in sheet.actions}
INTAKES = {sheet.intake.key: sheet.intake for sheet in SHEETS.values() if sheet.intake}
