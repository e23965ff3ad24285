"""The programs that hold a workbook: Excel, LibreOffice Calc, or none."""
