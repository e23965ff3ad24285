"""What a button needs from the spreadsheet program, besides a Book."""

import tempfile
from pathlib import Path
from typing import Protocol

from ideg_xl.sheets.book import Book


class Desktop(Protocol):
    def active_book(self) -> Book | None: ...

    def open_copy(self, path: Path) -> Book:
        """Open a file as a new, unsaved workbook, and bring it to the front."""

    def recalculate(self) -> None: ...


def open_new(desktop: Desktop, content: bytes) -> Book:
    # A program may keep the file locked, and then the system clears it away later.
    with tempfile.TemporaryDirectory(prefix="ideg-xl-", ignore_cleanup_errors=True) as folder:
        path = Path(folder, "IDeg.xlsx")
        path.write_bytes(content)
        return desktop.open_copy(path)
