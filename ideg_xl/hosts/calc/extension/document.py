"""The Book's operations on a Calc document. An area is a list: sheet, row, column, rows and columns, from 1."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from .charts import Charts

# com.sun.star.util.NumberFormat
_KINDS = ((2, "date"), (4, "duration"), (1024, "boolean"))
_ERRORS = {503: "#NUM!", 524: "#REF!", 525: "#NAME?", 532: "#DIV/0!", 32767: "#N/A"}


class Document:
    def __init__(self, model: Any) -> None:
        self._model, self._charts = model, Charts(model)
        self._indicator: Any = None

    def _cells(self, area: list[Any]) -> Any:
        sheet, row, column, rows, columns = area[:5]
        corners = (column - 1, row - 1, column + columns - 2, row + rows - 2)
        return self._model.Sheets.getByName(sheet).getCellRangeByPosition(*corners)

    def _area(self, at: Any) -> list[Any]:
        size = (at.EndRow - at.StartRow + 1, at.EndColumn - at.StartColumn + 1)
        return [self._model.Sheets.getByIndex(at.Sheet).Name, at.StartRow + 1, at.StartColumn + 1, *size]

    def from_1904(self) -> bool:
        return self._model.NullDate.Year == 1904

    def constant(self, name: str) -> str | None:
        names = self._model.NamedRanges
        return names.getByName(name).Content.strip('"') if names.hasByName(name) else None

    def find_name(self, name: str) -> list[Any] | None:
        names = self._model.NamedRanges
        cells = names.getByName(name).ReferredCells if names.hasByName(name) else None
        return self._area(cells.RangeAddress) if cells else None

    def find_table(self, name: str) -> list[Any] | None:
        if not self._model.DatabaseRanges.hasByName(name):
            return None
        table = self._model.DatabaseRanges.getByName(name)
        sheet, row, column, rows, columns = self._area(table.DataArea)
        return [sheet, row, column, rows - table.TotalsRow, columns, table.TotalsRow]

    def used(self, sheet: str) -> list[Any]:
        cursor = self._model.Sheets.getByName(sheet).createCursor()
        cursor.gotoEndOfUsedArea(False)
        return [sheet, 1, 1, cursor.RangeAddress.EndRow + 1, cursor.RangeAddress.EndColumn + 1]

    def read(self, area: list[Any]) -> dict[str, Any]:
        """The values, with an error as a list of its code, and the areas whose format gives numbers a meaning."""
        cells = self._cells(area)
        values = [list(row) for row in cells.DataArray]
        for r, row in enumerate(values):
            for c in [c for c, value in enumerate(row) if value is None] if None in row else ():
                row[c] = [_ERRORS.get(cells.getCellByPosition(c, r).getError(), "#VALUE!")]
        return {"values": values, "kinds": list(self._kinds(cells))}

    def _kinds(self, cells: Any) -> Iterator[list[Any]]:
        for alike in cells.UniqueCellFormatRanges:
            flags = self._model.NumberFormats.getByKey(alike.NumberFormat).Type
            kind = next((kind for flag, kind in _KINDS if flags & flag), None)
            for address in alike.RangeAddresses if kind else ():
                yield [kind, self._area(address)]

    def write(self, area: list[Any], rows: list[list[Any]]) -> None:
        # Unlike FormulaArray, this never parses a text.
        values = tuple(tuple(cell if isinstance(cell, str) else float(cell) for cell in row) for row in rows)
        self._cells(area).setDataArray(values)

    def resize_table(self, name: str, rows: int) -> None:
        table = self._model.DatabaseRanges.getByName(name)
        address = table.DataArea
        self._charts.follow(address, rows)
        address.EndRow = address.StartRow + rows
        table.setDataArea(address)

    def retitle_axes(self, sheet: str, data_sheet: str, titles: dict[str, str]) -> None:
        self._charts.retitle_axes(sheet, data_sheet, titles)

    def selection(self) -> list[Any] | None:
        selected = self._model.CurrentSelection
        return self._area(selected.RangeAddress) if hasattr(selected, "RangeAddress") else None

    def show(self, sheet: str) -> None:
        self._model.CurrentController.setActiveSheet(self._model.Sheets.getByName(sheet))

    def progress(self, text: str) -> None:
        """An empty text takes the indicator away."""
        if self._indicator:
            self._indicator.end()
        self._indicator = self._model.CurrentController.Frame.createStatusIndicator() if text else None
        if self._indicator:
            self._indicator.start(text, 0)
