"""The published data that the worked example is filled with. Credits are in the data's folder."""

import csv
import datetime as dt
from pathlib import Path
from typing import Any

FOLDER = Path(__file__).parent.parent / "examples"


def case(name: str) -> list[list[Any]]:
    """The rows under the header, with numbers as numbers."""
    with (FOLDER / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return [[float(cell) if cell[:1].isdigit() else cell for cell in row] for row in list(csv.reader(file))[1:]]


def dated_case(name: str) -> list[list[dt.datetime]]:
    lines = (FOLDER / f"{name}.txt").read_text(encoding="utf-8").splitlines()
    return [[dt.datetime.strptime(date.strip(), "%d/%m/%Y %H:%M") for date in line.split(",")] for line in lines]
